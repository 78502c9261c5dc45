"""A reduction split by gas, so that it can be put on any set of warming potentials."""

from collections.abc import Sequence

from transforms.methodologies.model import Model
from transforms.results.evaluation import Variant, evaluate, yearly_reduction
from transforms.vocabulary.months import Floats

PROBES = ({"gwp_ch4": 0.0, "gwp_n2o": 0.0}, {"gwp_ch4": 1.0, "gwp_n2o": 0.0}, {"gwp_ch4": 0.0, "gwp_n2o": 1.0})


def by_gas(models: Sequence[Model]) -> list[dict[str, Floats]]:
    """Tonnes of each gas by year. Every term is linear in the potentials, so three runs of its equations suffice."""
    variants = [Variant(model, _in_every_year(model, probe)) for model in models for probe in PROBES]
    yearly = list(map(yearly_reduction, variants, evaluate(variants)))
    return [
        {"co2_t": co2, "ch4_t": with_ch4 - co2, "n2o_t": with_n2o - co2}
        for co2, with_ch4, with_n2o in zip(yearly[::3], yearly[1::3], yearly[2::3], strict=True)
    ]


def _in_every_year(model: Model, probe: dict[str, float]) -> dict[str, float]:
    """A probe under the names that the model has for the potentials, such as gwp_ch4.2021."""
    return {name: probe[bare] for name in model.used if (bare := name.partition(".")[0]) in probe}
