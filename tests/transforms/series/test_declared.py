"""A channel's behaviour comes from its declaration, and not from its name."""

from dataclasses import replace

import pytest

from tests.transforms.series.building import MINUTE, every, found, mapping, parsed, series, site
from transforms.series.declared import redeclared
from transforms.vocabulary.channels import Channel

GAS = mapping("biogas_to_flare", "per_row")
TIMES = every(30 * MINUTE, "2023-01-01", 60)
STEADY_THEN_HIGH = [5.0] * 50 + [4, 6, 5, 90, 4, 6, 5, 4, 6, 5]


def declared(**behaviour):
    return GAS.model_copy(update={"channel": replace(GAS.channel, **behaviour)})


@pytest.mark.parametrize("watched", [True, False])
def test_sticking_and_spikes_are_looked_for_as_declared(watched):
    sticking, spiking = (
        series(parsed(TIMES, (declared(can_stick=can_stick, spikes=watched), STEADY_THEN_HIGH)))
        for can_stick in (watched, False)
    )
    assert (len(found(sticking, "stuck")), len(found(spiking, "spike"))) == (watched, watched)


def test_a_site_stored_with_no_behaviour_takes_todays():
    older = GAS.model_copy(update={"channel": Channel("biogas_to_flare", "amount", "Nm3", "Biogas sent to flare")})
    assert redeclared(site([[parsed(TIMES, (older, STEADY_THEN_HIGH))]])).sources[0].mappings == (GAS,)
