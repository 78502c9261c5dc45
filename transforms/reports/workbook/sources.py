"""What the heading of a monthly input says: what it is, and where it comes from."""

from transforms.equations.expression import Expr
from transforms.methodologies import catalogue
from transforms.methodologies.flaring import UNBURNT_IN_FLARE
from transforms.methodologies.model import Model
from transforms.reports.origins import roots_of
from transforms.vocabulary.channels import SHARED, split_key

WEATHER = ("air_temperature", "annual_temperature", "rainfall")


def title_of(model: Model, value: Expr, *, best: bool) -> str:
    given = model.inputs.get(value.name)
    if given is None or given.key is None:
        return str(value.detail.title)
    channel, label = split_key(given.key)
    known = catalogue.channels(model.methodology.key).get(channel)
    what = known.description.partition(". ")[0] if known else channel.replace("_", " ").capitalize()
    bound = f"best estimate for the {given.side} bound" if best else f"{given.side} bound"
    return f"{what} ({label}), {bound}" if label else f"{what}, {bound}"


def source_of(model: Model, value: Expr) -> str:
    """A schedule's source, an entry of the plan, or the columns of logs."""
    given = model.inputs[value.name]
    if given.key is None:
        return given.source
    roots = roots_of(model, given.key)
    places = [f"[plan] {each.key}{': ' * bool(each.source)}{each.source}" for each in roots.plan]
    places += [place for key in roots.logged for place in _columns(model, key)]
    listed = "; ".join(dict.fromkeys([*places, *roots.parameters]))
    as_given = not roots.parameters and [*(each.key for each in roots.plan), *roots.logged] == [given.key]
    how = ""
    if split_key(given.key)[0] == UNBURNT_IN_FLARE:
        how = "minute by minute " if model.methodology.flare_rules.by_minute else "hour by hour "
    return listed if as_given else f"Worked out {how}from {listed}"


def _columns(model: Model, key: str) -> list[str]:
    """The files and columns that give a channel. A weather service's files have no mapped columns."""
    weather = any(each.weather and each.name == key for each in SHARED)
    return [
        ", ".join([*source.files, *column])
        for source in model.site.sources
        for column in [[f"column {each.column}" for each in source.mappings if each.key == key]]
        if column or (weather and not source.mappings)
    ]
