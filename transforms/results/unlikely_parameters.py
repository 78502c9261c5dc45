"""A declared parameter outside its likely range earns nothing: the model takes whichever value gives least credit."""

from collections.abc import Callable

from checks.wrong_values import UNLIKELY_PARAMETER
from transforms.methodologies.model import Model
from transforms.results.evaluation import Variant, evaluate, yearly_reduction
from transforms.series.result import SiteSeries
from transforms.vocabulary.channels import split_key
from transforms.vocabulary.findings import UNLIKELY, Finding, quantity
from transforms.vocabulary.likely_values import Likely, broken_range
from transforms.vocabulary.messages import Value
from transforms.vocabulary.problems import BadInput
from transforms.vocabulary.site import Site


def cautious_model(site: Site, series: SiteSeries, build: Callable[[Site], Model]) -> Model:
    """The model of a site, with a finding for each unlikely parameter.

    On the monitored basis each in turn becomes the declared value or an end of its likely range, whichever earns least.
    """
    model = build(site)
    unlikely = {key: likely for key in site.settings if (likely := broken_range(site, key))}
    for key, likely in unlikely.items():
        if model.monitored and site.declared(key) is not None:
            model = _least_earning([model, *_at_ends(model.site, key, likely, build)])
    for key, likely in unlikely.items():
        declared = site.declared(key)
        if declared is not None and model.site.declared(key) != declared:
            model.doubted[key] = dict.fromkeys(_names_of(model, key), likely.nearest(declared))
        model.add(_finding(site, model, series, key, likely), key)
    return model


def _at_ends(site: Site, key: str, likely: Likely, build: Callable[[Site], Model]) -> list[Model]:
    """The models with a parameter at each end of its likely range, but for an end that the methodology refuses."""
    models = []
    for end in (likely.low, likely.high):
        setting = site.settings[key].model_copy(update={"number": end, "low": None, "high": None})
        try:
            models.append(build(site.model_copy(update={"settings": site.settings | {key: setting}})))
        except BadInput:
            continue
    return models


def _least_earning(models: list[Model]) -> Model:
    """The one with most days of ineligibility, then the smallest reduction; of equals, the first."""
    variants = [Variant(model) for model in models]
    earned = [
        (-sum(int(days.sum()) for days in each.model.broken_days.values()), float(yearly_reduction(each, values).sum()))
        for each, values in zip(variants, evaluate(variants), strict=True)
    ]
    rounded = [(days, round(tco2e, 6)) for days, tco2e in earned]
    return models[rounded.index(min(rounded))]


def _names_of(model: Model, key: str) -> list[str]:
    """The names under which the equations read a setting. One with no label stands for the labels that have none."""
    return [name for name in model.used if name == key or (split_key(name)[0] == key and not model.given(name))]


def _finding(site: Site, model: Model, series: SiteSeries, key: str, likely: Likely) -> Finding:
    declared, unit = site.declared(key), likely.unit
    value = next(
        each for each in (declared, *site.settings[key].numbers) if each is not None and not likely.holds(each)
    )
    told: dict[str, Value] = {
        "name": key,
        "value": quantity(value, unit),
        "low": likely.low,
        "high": quantity(likely.high, unit),
    }
    if not model.monitored:
        finding = UNLIKELY_PARAMETER.found("plan", "warning", **told)
    elif declared is None:
        finding = UNLIKELY_PARAMETER.found("range", "error", **told)
    elif key in model.doubted:
        taken = quantity(model.site.declared(key) or 0.0, unit)
        finding = UNLIKELY_PARAMETER.found("replaced", "error", taken=taken, **told).costing(UNLIKELY, 1)
    elif any((UNLIKELY, key) in channel.doubts for channel in series.channels.values()):
        finding = UNLIKELY_PARAMETER.found("bounded", "error", **told).costing(UNLIKELY, 1)
    else:
        finding = UNLIKELY_PARAMETER.found("kept", "warning", **told)
    return finding.at(site.file)
