"""Open points about the values that a site sets in place of a default, with the tonnes that each adds."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from checks.methods import UNCITED
from checks.open_points import FIXED_VALUE, LOOSENED_THRESHOLD, LOOSENS, OF_THE_PLANT
from transforms.methodologies.model import Model
from transforms.results.evaluation import Calculated, Variant, evaluate, yearly_reduction
from transforms.results.part_months import over_counted_days
from transforms.vocabulary import factors
from transforms.vocabulary.channels import split_key
from transforms.vocabulary.findings import Finding, figure, quantity
from transforms.vocabulary.messages import Message, named
from transforms.vocabulary.problems import BadInput
from transforms.vocabulary.site import Site

NOISE = 1e-6  # t CO2e


def overrides(calculated: Sequence[Calculated]) -> list[Finding]:
    """A finding on each override that is uncited and raises the reduction, or whose value the publication fixes.

    The tonnes at stake are the monitored ones; they are the plan's only where the monitored result does not gain.
    """
    trials = [
        (each, name, Variant(without))
        for each in sorted(calculated, key=lambda each: not each.model.monitored)
        for name in _in_question(each.model)
        if (without := _without(each, name))
    ]
    found: dict[tuple[str, str, str], Finding] = {}
    for (each, name, plain), values in zip(trials, evaluate([trial[2] for trial in trials]), strict=True):
        model, site = each.model, each.model.site
        gain = float((yearly_reduction(Variant(model), each.values) - yearly_reduction(plain, values)).sum())
        for finding in _judged(model, name, gain if gain > NOISE else 0.0):
            found.setdefault((site.site_id, finding.rule, name), finding.of_site(site.site_id).at(site.file))
    return list(found.values())


def _in_question(model: Model) -> list[str]:
    """The site's settings that the equations asked for, and that lack a source or replace a fixed value."""
    asked = {key for name in model.used for key in (name, split_key(name)[0])}
    settings = model.site.settings.items()
    return [name for name, own in settings if name in asked and (not own.source or _unfixes(model, name))]


def _unfixes(model: Model, name: str) -> bool:
    number, methodology = model.site.settings[name].number, model.methodology
    if name not in methodology.fixed or number is None:
        return False
    return not math.isclose(number, methodology.defaults[name].value)


def _without(calculated: Calculated, name: str) -> Model | None:
    """The model as it would be had the site not set `name`. None if it has no default, so that it overrides nothing."""
    model = calculated.model
    settings = {key: own for key, own in model.site.settings.items() if key != name}
    site = model.site.model_copy(update={"settings": settings})
    try:
        plain = Model(model.methodology, site, model.basis, model.months, model.channels)
    except BadInput:
        return None
    # A word whose absence is warned of, such as the type of a flare, states a fact: what stands in is no default.
    asks_for_it = any(each.severity != "info" and each not in model.findings for each in plain.findings)
    return None if asks_for_it and model.site.words(name) else over_counted_days(plain, calculated.channels)


def _judged(model: Model, name: str, gain: float) -> Iterator[Finding]:
    """`gain` is the t CO2e that the setting adds to the reduction over the whole basis, or 0."""
    stake = Message("open_point.at_stake", basis=named("of_basis", model.basis), tonnes=figure(gain)) if gain else ""
    if gain and not model.site.settings[name].source:
        yield replace(UNCITED.found("no_source", name=name, why=stake), at_stake_tco2e=gain)
    if _unfixes(model, name):
        default = model.methodology.defaults[name]
        fixed, methodology = quantity(default.value, default.unit), model.methodology.name
        if gain:
            finding = FIXED_VALUE.found("raises", name=name, methodology=methodology, fixed=fixed, stake=stake)
        else:
            finding = FIXED_VALUE.found("differs", name=name, methodology=methodology, fixed=fixed)
        yield replace(finding, at_stake_tco2e=gain)


def loosened(site: Site) -> list[str]:
    """The names of the QA/QC thresholds that a site sets to let more through. Facts about the plant are not such."""
    return [
        name
        for name, default in factors.defaults("quality").items()
        if (own := site.declared(name)) is not None and not math.isclose(own, default.value)
        if name not in OF_THE_PLANT
        if LOOSENS.get(name, "either") in ("either", "higher" if own > default.value else "lower")
    ]


def loosened_thresholds(model: Model) -> Iterator[Finding]:
    """A finding on each QA/QC threshold that lets more through than its default."""
    for name, default in factors.defaults("quality").items():
        own = model.site.declared(name)
        if own is None or math.isclose(own, default.value):
            continue
        if name in OF_THE_PLANT:
            if not model.site.settings[name].source:
                yield UNCITED.found("no_source", name=name, why=Message("open_point.widens_a_check"))
        elif name in loosened(model.site):
            values = quantity(own, default.unit), quantity(default.value, default.unit)
            yield LOOSENED_THRESHOLD.found("declared", name=name, own=values[0], default=values[1])


def uncited_dry_gas(model: Model) -> Iterator[Finding]:
    """Gas declared dry holds more methane. That is settled reading by reading, so the equations cannot price it."""
    site = model.site
    actual = any(mapping.actual for source in site.sources for mapping in source.mappings)
    if actual and site.word("gas_basis") == "dry" and not site.settings["gas_basis"].source:
        yield UNCITED.found("no_source", name="gas_basis", why=Message("open_point.dry_gas"))
    wet_pair = "mass_flow" in model.methodology.tool and site.word("ch4_fraction_basis") == "wet"
    if wet_pair and (actual or site.word("gas_basis") == "wet") and not site.settings["ch4_fraction_basis"].source:
        yield UNCITED.found("no_source", name="ch4_fraction_basis", why=Message("open_point.wet_fraction"))
