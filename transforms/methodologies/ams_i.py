"""Power under AMS-I.D and heat under AMS-I.C, which a small-scale project claims beside its methane.

Neither text was seen. Neither adds the losses of the grid, as TOOL05 does.
"""

from checks.methods import DEFAULT_USED
from transforms.equations.expression import Expr, minimum, step, total
from transforms.methodologies import energy
from transforms.methodologies.captive import GJ_PER_MWH
from transforms.methodologies.model import Model
from transforms.methodologies.specification import Condition
from transforms.methodologies.supplied_heat import heat_supplied
from transforms.vocabulary.findings import channel_name
from transforms.vocabulary.messages import Message
from transforms.vocabulary.parameters import Parameter

LARGEST_THERMAL_MW = 45
TERMS = (("baseline", "electricity"), ("baseline", "heat"))
PARAMETERS = (
    energy.HEAT_FACTOR,
    Parameter("boiler_efficiency", "fraction", "Efficiency of the boiler that would have given the heat", 0.1, 1),
    Parameter("cogeneration_efficiency", "fraction", "Efficiency of the plant that gave both heat and power", 0.1, 1),
    Parameter("old_generator_efficiency", "fraction", "Efficiency of the generator that gave the site's power", 0.1, 1),
    Parameter("old_generator_co2", "t/GJ", "CO2 factor of that generator's fuel", highest=0.3),
    Parameter("thermal_capacity", "MW", "Rated heat output of all the equipment that burns the biogas"),
)
THERMAL_LIMIT = Condition("thermal_capacity", "Equipment that is credited for heat gives at most 45 MW")


def _grid(model: Model, channel: str) -> Expr:
    """The combined margin. TOOL05's defaults are not open to AMS-I.D."""
    if model.site.word("grid_factor") == "default":
        raise model.site.refusal("parameters.grid_factor", "wastewater.margin_needed")
    needed_for = channel_name(channel, typed=True)
    if not any(map(model.given, ("grid_factor", "operating_margin", "build_margin"))) and not model.given_labels(
        "grid_factor"
    ):
        raise model.missing("grid_factor", needed_for, Message("wastewater.margin_needed.remedy"))
    return energy.grid_factor(model, "low", needed_for)


def _cogenerated(model: Model) -> Expr:
    """t CO2 per GJ of heat or power from the old cogeneration plant."""
    factor = model.parameter("heat_factor", needed_for="cogeneration_efficiency")
    return factor / model.parameter("cogeneration_efficiency")


def _former_supply(model: Model) -> Expr:
    """t CO2 per MWh of the power that the site used before. Of two supplies, the cleaner counts."""
    cogeneration = model.given("cogeneration_efficiency")
    source = model.choice("electricity_source", "fossil" if cogeneration else "grid")
    if source == "grid":
        return _grid(model, energy.DISPLACED.name)
    if cogeneration:
        own = GJ_PER_MWH * _cogenerated(model)
    elif model.given("old_generator_efficiency") or model.given("old_generator_co2"):
        own = GJ_PER_MWH / model.parameter("old_generator_efficiency") * model.parameter("old_generator_co2")
    else:
        own = model.parameter("fossil_power_factor")
    return own if source == "fossil" else minimum(own, _grid(model, energy.DISPLACED.name))


def power(model: Model) -> None:
    """Baseline `electricity`: net MWh exported × the combined margin, and MWh used on site × their former factor."""
    parts = []
    if model.has("electricity_exported"):
        exported = model.sum("electricity_exported", "low") * _grid(model, "electricity_exported")
        parts.append(step("export_emissions", exported, "t CO2e", "Grid emissions that exports displace"))
    if model.has(energy.DISPLACED.name):
        used = model.sum(energy.DISPLACED.name, "low") * _former_supply(model)
        parts.append(step("on_site_emissions", used, "t CO2e", "Emissions that on-site use displaces"))
    if parts:
        model.term("baseline", "electricity", total(parts), "Electricity displaced")


def heat(model: Model) -> None:
    """Baseline `heat`: GJ ÷ the old boiler's or cogeneration plant's efficiency × the CO2 factor of its fuel."""
    if not model.has("heat_displaced"):
        if model.given("heat_factor") and not model.monitored and not model.given("cogeneration_efficiency"):
            model.add(DEFAULT_USED.found("heat_not_planned"))
        return model.show(THERMAL_LIMIT.name, False, Message("methods.shown.no_heat"))
    if model.given("cogeneration_efficiency"):
        energy.heat_displaced(model, heat_supplied(model, "cogeneration_efficiency"), _cogenerated(model))
    else:
        energy.heat_displaced(model, heat_supplied(model, "boiler_efficiency") / model.parameter("boiler_efficiency"))
    if model.given("thermal_capacity"):
        size = model.value("thermal_capacity")
        model.show(THERMAL_LIMIT.name, size > LARGEST_THERMAL_MW, Message("methods.shown.thermal_capacity", size=size))
    return None
