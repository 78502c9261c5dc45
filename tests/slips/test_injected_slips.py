"""No slip in a sound site's records earns credit, but for a short list that the manual gives."""

from functools import cache
from pathlib import Path

import pytest

from tests.slips.batch import computed
from tests.slips.injection import Slip, every_slip
from tests.slips.plants import KINDS, plant_of
from tests.slips.records import Plant
from tests.slips.short_list import SHORT_LIST
from transforms.methodologies import catalogue
from transforms.vocabulary.channels import split_key

MOST_GAIN = 0.002  # of the sound site's baseline
MANUAL = Path(__file__).parents[2] / "docs/wrong-values.md"


def gains(kind: str, wrong: dict[Slip, Plant]) -> dict[Slip, float]:
    """The creditable tonnes that each wrong site adds to the sound one's, as a share of its baseline, if too many."""
    batch = computed({"sound": plant_of(kind)} | {f"slip-{n}": plant for n, plant in enumerate(wrong.values())})
    sound, baseline = batch.creditable("sound"), batch.account("sound").totals["baseline"].sum()
    assert sound > baseline / 4, "a site that earns little would let every slip pass"
    gained = {slip: (batch.creditable(f"slip-{n}") - sound) / baseline for n, slip in enumerate(wrong)}
    return {slip: gain for slip, gain in gained.items() if gain > MOST_GAIN}


@cache
def earning(kind: str) -> dict[Slip, float]:
    sound = plant_of(kind)
    return gains(kind, {slip: slip.applied(sound) for slip in every_slip() if slip.kind == kind})


def test_every_methodology_channel_and_numeric_parameter_is_slipped():
    known = catalogue.methodologies()
    assert {plant_of(kind).methodology for kind in KINDS} == set(known)
    channels, parameters = (
        {split_key(slip.key)[0] for slip in every_slip() if slip.of_parameter == which} for which in (False, True)
    )
    assert {name for each in known for name in catalogue.channels(each)} - channels == set()
    numeric = ("number", "integer", "range")
    declarable = {name for each in known.values() for name, own in each.parameter.items() if own.kind in numeric}
    assert declarable - parameters == set()


@pytest.mark.parametrize("kind", KINDS)
def test_no_slip_earns_unless_it_is_listed(kind):
    unlisted = {slip: gain for slip, gain in earning(kind).items() if not any(row.holds(slip) for row in SHORT_LIST)}
    assert unlisted == {}


def test_the_list_holds_no_slip_that_is_caught():
    listed = {(channel, name) for row in SHORT_LIST for channel, names in row.slips.items() for name in names}
    assert listed - {(split_key(slip.key)[0], slip.name) for kind in KINDS for slip in earning(kind)} == set()


def test_the_record_that_the_list_names_reveals_the_slip():
    still_earning = {}
    for kind in KINDS:
        sound = plant_of(kind)
        rows = ((slip, row) for slip in earning(kind) for row in SHORT_LIST if row.remedy and row.holds(slip))
        if remedied := {slip: row.remedy(slip.applied(sound), sound, slip.key) for slip, row in rows}:
            still_earning |= gains(kind, remedied)
    assert still_earning == {}


def test_the_manual_gives_the_counts_and_the_list():
    text, tried, missed = MANUAL.read_text("utf-8"), len(every_slip()), sum(len(earning(kind)) for kind in KINDS)
    assert f"Of {tried:,} slips tried, {tried - missed:,} earn nothing" in text
    assert f"The other {missed} " in text
    for row in SHORT_LIST:
        (line,) = (line for line in text.splitlines() if line.startswith(f"| {row.words}"))
        assert [name for name in row.slips if f"`{name}`" not in line] == []
