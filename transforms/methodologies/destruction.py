"""Methane destroyed that no gas meter of its own shows: AMS-III.D v21, equation 12 and paragraph 33."""

from typing import Literal

import numpy as np

from checks.burning import BURNER_OFF
from transforms.equations.expression import Expr, maximum, minimum, step, total
from transforms.methodologies import gas
from transforms.methodologies.model import Model, Side
from transforms.methodologies.specification import Condition
from transforms.methodologies.titles import step_title
from transforms.vocabulary.channels import GENERATED, Channel, key_of
from transforms.vocabulary.findings import midnight, span
from transforms.vocabulary.messages import Message
from transforms.vocabulary.months import Floats
from transforms.vocabulary.parameters import Parameter

MJ_PER_MWH = 3600
TO_POWER, TO_FLARE, TO_HEAT = "methane_to_power", "methane_to_flare", "methane_to_heat"
OUTPUTS = {  # what shows that each use's gas was burnt
    TO_POWER: (GENERATED, "electricity_exported"),
    TO_HEAT: ("heat_displaced",),
}
CHANNELS = (Channel(GENERATED, "amount", "MWh", "Gross electricity generated from the biogas", feeds_others=True),)
PARAMETERS = (
    Parameter("engine_efficiency", "fraction", "The top of the maker's range of efficiency on biogas", 0.1, 0.65),
    Parameter("shared_gas_meter", "", "Whether the meter of biogas_to_flare also takes the engine's gas", kind="flag"),
)
CONDITIONS = (
    Condition("only_biogas", "An engine whose gas is not metered burns no other fuel, but up to 1% for starting"),
    Condition("output_monitored", "Engines and boilers are inside the project boundary, and their output is monitored"),
)


def _shares_a_meter(model: Model) -> bool:
    return model.given("shared_gas_meter") and model.choice("shared_gas_meter") == "true"


def _by_generation(model: Model) -> bool:
    """Whether the engine's methane is worked from its power. A gas meter of its own comes first."""
    return model.has(GENERATED) and not model.has(TO_POWER)


def from_power(model: Model, side: Side) -> Expr:
    """Equation 12 in t CH4: MWh generated × 3600 ÷ (NCV × efficiency) × density."""
    defaults = model.methodology.defaults
    ncv = model.constant(
        "methane_ncv_by_volume", defaults["methane_ncv_by_volume"], "Net calorific value of a m3 of methane"
    )
    density = model.constant("methane_density", defaults["methane_density"], "Density of methane")
    methane = model.sum(GENERATED, side) * MJ_PER_MWH / (ncv * model.parameter("engine_efficiency")) * density
    return step(f"methane_from_power_{side}", methane, "t CH4", step_title("step.methane_from_power", side=side))


def unmetered_engine(model: Model) -> Expr | None:
    """The t CH4 that the engine destroyed beyond every gas meter, at the low bound. None where a meter has its gas.

    Where the digester's outlet is metered, it is at most the methane that the other meters leave for it.
    """
    if not _by_generation(model) or _shares_a_meter(model):
        return None
    methane = from_power(model, "low")
    if not model.has("methane_produced"):
        return methane
    elsewhere = total(model.sum(each, "low") for each in gas.COLLECTED)
    left = maximum(0, model.sum("methane_produced", "low") - elsewhere)
    return step("methane_to_engine", minimum(methane, left), "t CH4", "Methane to the engine, within that produced")


def collected(model: Model) -> Expr | None:
    """The t CH4 of all the uses at the high bound, which table 5 lets stand for that recovered. None with no use."""
    parts = [model.sum(each, "high") for each in gas.COLLECTED if model.has(each)]
    if _by_generation(model) and not _shares_a_meter(model):
        parts.append(from_power(model, "high"))
    return total(parts) if parts else None


def flare(model: Model) -> None:
    """Project `flare`, by TOOL06. Behind a shared meter, the flare's efficiency applies to the engine's gas too.

    The tool counts gas as unburnt while the flare is out. The part of it that the power generated shows the engine
    to have burnt is given back, at the flare's default efficiency and never beyond it.
    """
    shared = _shares_a_meter(model)
    if shared and model.has(TO_POWER):
        raise model.site.refusal("parameters.shared_gas_meter", "manure.shared_and_own_meter")
    model.apply("flaring")
    if not (shared and model.monitored):
        return
    model.require(TO_FLARE, "biogas_to_flare")
    model.require(GENERATED)
    labels = model.labels(TO_FLARE)
    each = [gas.working_efficiency(model, label) for label in labels]
    efficiency = minimum(*each) if len(each) > 1 else each[0]
    sent = total(model.read(key_of(TO_FLARE, label), "high") for label in labels)
    by_tool = model.terms["project", "flare"].args[0]
    least = sent * (1 - efficiency) * model.gwp()
    unburnt = maximum(by_tool - from_power(model, "low") * efficiency * model.gwp(), minimum(by_tool, least))
    model.term("project", "flare", unburnt, "Methane left unburnt behind a shared meter (paragraph 33)")


def _by_day(model: Model, names: tuple[str, ...], column: Literal["low", "high", "best", "coverage"]) -> Floats:
    """One column of some monitored amounts, summed over their labels, for each day."""
    days = (model.channels[key].daily for name in names for key in model.keys(name))
    return sum((getattr(each, column) for each in days if each), 0 * model.months.ones)


def _shown_output(model: Model, names: tuple[str, ...]) -> Floats:
    """Each day's output at best estimate, but 0 on a day with no reading of it."""
    return sum(
        (_by_day(model, (name,), "best") * (_by_day(model, (name,), "coverage") > 0) for name in names),
        0 * model.months.ones,
    )


def gas_without_power(model: Model) -> Expr | None:
    """The t CH4 metered to the engine on days with no power generated (paragraph 22). None with no such day.

    A day whose power reads 0 loses its gas at the high bound. One with no reading loses the gas that it would have
    earned by, the low bound, unless `power_running` is logged and so judges that day.
    """
    if not (model.monitored and model.has(TO_POWER) and model.has(GENERATED)):
        return None
    idle, read = _shown_output(model, OUTPUTS[TO_POWER]) <= 0, _by_day(model, (GENERATED,), "coverage") > 0
    unread = _by_day(model, (TO_POWER,), "low") * (not model.has("power_running"))
    tonnes = np.where(read, _by_day(model, (TO_POWER,), "high"), unread) * idle
    days = model.months.day[(tonnes > 0) & model.counted]
    if not len(days):
        return None
    during = midnight(days[0].item()), midnight(days[-1].item(), 1)
    lost = float(tonnes[model.counted].sum())
    model.add(BURNER_OFF.found("no_power", days=len(days), when=span(*during), tonnes=lost).during(*during), GENERATED)
    title = "Methane to the engine on days with no power generated"
    return model.daily("methane_without_power", tonnes, "t CH4", title, "The table daily_channels")


def eligibility(model: Model) -> None:
    """Paragraphs 22 and 31. What the channels do not settle is left for the site to declare."""
    if not _by_generation(model):
        model.show("only_biogas", False, Message("manure.shown.no_equation_12"))
    outputs = {use: names for use, names in OUTPUTS.items() if model.has(use)}
    model.consulted.update(key for names in outputs.values() for name in names for key in model.keys(name))
    if not model.monitored or all(_output_settled(model, use, names) for use, names in outputs.items()):
        model.show("output_monitored", False, Message("manure.shown.outputs"))


def _output_settled(model: Model, use: str, names: tuple[str, ...]) -> bool:
    """Whether every day with gas to this use shows an output, or else loses its gas by `gas_without_power`.

    Power exported and heat displaced are only a part of the output, so a day without them proves nothing either way.
    """
    if GENERATED in names and model.has(GENERATED):
        return True
    lacking = (_by_day(model, (use,), "low") > 0) & (_shown_output(model, names) <= 0) & model.counted
    return model.has(*names) and not lacking.any()
