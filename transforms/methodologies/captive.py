"""Electricity that a project may take from its own fossil generator, in place of the grid or beside it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from transforms.equations.expression import NEGLIGIBLE, Expr, maximum, step, total
from transforms.methodologies import energy, yearly
from transforms.methodologies.model import Model, Side
from transforms.vocabulary.channels import FUELS, Channel
from transforms.vocabulary.factors import Factor
from transforms.vocabulary.findings import channel_name
from transforms.vocabulary.messages import Message, named
from transforms.vocabulary.parameters import Parameter, choice

GJ_PER_MWH = 3.6
LARGEST_DEFAULT_MW = 15
SUPPLY = choice("power_supply", "Where electricity_consumed comes from. Default: grid", "grid", "captive", "both")
FACTOR = Parameter("captive_factor", "t/MWh", "Emission factor of the project's own fossil generator", highest=3)
JCM_PARAMETERS = (
    SUPPLY,
    choice("captive_option", "How the generator's factor is found", "efficiency", "measured", "default"),
    choice("captive_fuel_type", "The generator's fuel", *FUELS),
    Parameter("captive_efficiency", "fraction", "The generator's rated efficiency, on lower heating value", 0.05, 1),
    Parameter("captive_capacity", "MW", "The generator's capacity"),
)
JCM_CHANNELS = (
    Channel(
        "captive_fuel",
        "amount",
        "t",
        "The generator's fuel",
        labels=FUELS,
        needs_label=True,
        deducted=True,
        density="fuel_density",
    ),
    Channel("captive_generation", "amount", "MWh", "Electricity that the generator supplies"),
)


def declared_factor(model: Model) -> Expr:
    return model.parameter("captive_factor", needed_for=Message("methods.use.captive"))


def power_used(model: Model, captive_factor: Callable[[Model], Expr] = declared_factor) -> None:
    """Project `electricity`. Where both supplies are used, all of it takes the higher factor."""
    used = energy.power_consumed(model)
    if used is None:
        return energy.power_bought(model)
    if not model.given("power_supply") and (model.has("captive_fuel") or describes_generator(model)):
        model.choice("power_supply", needed_for=Message("methods.use.generator"))
    supply = model.choice("power_supply", "grid")
    if supply == "grid":
        return energy.power_bought(model)
    factor = captive_factor(model)
    if supply == "both":
        factor = maximum(factor, energy.grid_factor(model, "high", channel_name("electricity_consumed", typed=True)))
    model.term("project", "electricity", used * factor, "Electricity used")
    return None


def describes_generator(model: Model) -> bool:
    return any(name.startswith("captive_") for name in model.site.settings)


def at_limit(published: Factor, limit: str) -> Factor:
    """One end of IPCC's range, where a methodology prescribes it."""
    value = published.high if limit == "upper" else published.low
    return replace(published, value=value or published.value, source=f"{published.source}, {limit} limit")


def _declared_or_limit(model: Model, name: str, fuel: str, published: Factor, side: Side) -> Expr:
    """The site's value of the parameter `name` for a fuel and year, else that end of IPCC's range."""
    key = f"{name}.{fuel}"
    if side == "high" or model.given(key):
        return yearly.factor(model, key, side, at_limit(published, "upper"))
    title = Message("step.lower_limit", name=key)
    return yearly.factor(
        model, key, side, otherwise=lambda: model.constant(f"{name}_lower.{fuel}", at_limit(published, "lower"), title)
    )


def co2_at_limit(model: Model, fuel: str, side: Side = "high") -> Expr:
    """t CO2 per GJ of a fuel: the site's own, else the end of IPCC's 95% range that `side` names."""
    published = energy.fuel_co2(fuel, model.methodology.factor_set.fuels)
    return _declared_or_limit(model, "fuel_co2", fuel, published, side) * energy.share_charged(model, fuel)


def ncv_at_limit(model: Model, fuel: str, side: Side = "high") -> Expr:
    """GJ per t of a fuel: the site's own, else the end of IPCC's 95% range that `side` names."""
    published = energy.fuel_ncv(fuel, model.methodology.factor_set.fuels)
    return _declared_or_limit(model, "fuel_ncv", fuel, published, side)


def jcm_factor(model: Model) -> Expr:
    """EF_elec of captive power, by the options in section I of VN_AM004."""
    option = model.choice("captive_option", needed_for=Message("methods.use.captive"))
    if option == "measured":
        return _measured(model)
    needed_for = f'captive_option = "{option}"'
    fuel = model.choice("captive_fuel_type", needed_for=needed_for)
    if option == "efficiency":
        factor = GJ_PER_MWH / model.parameter("captive_efficiency", needed_for=needed_for) * co2_at_limit(model, fuel)
        return step("captive_factor", factor, "t/MWh", "The generator's factor, from its efficiency (option a)")
    model.parameter("captive_capacity", needed_for=needed_for)
    published = model.methodology.defaults.get(f"captive_factor.{fuel}")
    if published is None or model.value("captive_capacity") > LARGEST_DEFAULT_MW:
        raise model.site.refusal("parameters.captive_option", "methods.captive_default", largest=LARGEST_DEFAULT_MW)
    return model.constant("captive_factor", published, FACTOR.description)


def _measured(model: Model) -> Expr:
    model.require("captive_fuel")
    model.require("captive_generation")
    require_generation(model)
    burnt = (
        model.read(f"captive_fuel.{fuel}", "high") * ncv_at_limit(model, fuel) * co2_at_limit(model, fuel)
        for fuel in model.labels("captive_fuel")
    )
    emitted = step("captive_emissions", total(burnt), "t CO2", "CO2 from the generator's fuel")
    made = step("captive_output", model.sum("captive_generation", "low"), "MWh", "The generator's output")
    factor = model.whole_year(emitted) / maximum(model.whole_year(made), NEGLIGIBLE)
    return step("captive_factor", factor, "t/MWh", "The generator's factor, from the year's fuel and output (option b)")


def require_generation(model: Model) -> None:
    """A year in which the generator was needed has no factor unless it has some output."""
    needing = model.keys("captive_fuel")
    if model.site.word("power_supply") == "captive":
        needing += model.keys("electricity_consumed")
    needed = np.sum([model.channels[key].high for key in needing], axis=0) > 0
    if model.site.word("power_supply") == "captive" and not model.has("electricity_consumed"):
        needed = np.ones(len(model.months), np.bool_)  # at rated capacity, power is used in every month
    made = np.sum([model.channels[key].low for key in model.keys("captive_generation")], axis=0) > 0
    for year in np.setdiff1d(model.months.year[needed], model.months.year[made]):
        basis = named("of_basis", model.basis)
        raise model.site.refusal("captive_generation", "methods.no_generation", basis=basis, year=int(year))
