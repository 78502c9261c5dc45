"""Terms for electricity, heat and fuel, which the methodologies share."""

from collections.abc import Callable

from checks.methods import DEFAULT_USED
from transforms.equations.expression import NEGLIGIBLE, Expr, Operand, maximum, minimum, step, total, year_total
from transforms.methodologies import grid, yearly
from transforms.methodologies.factor_sets import IPCC_2006
from transforms.methodologies.model import Model, Side
from transforms.methodologies.titles import step_title
from transforms.vocabulary import factors
from transforms.vocabulary.channels import FUELS, Channel
from transforms.vocabulary.findings import channel_name
from transforms.vocabulary.messages import Message, named
from transforms.vocabulary.parameters import Parameter, choice, fraction

FUEL_TABLE = IPCC_2006.fuels
BIOMASS = ("wood", "charcoal")  # in the fuel table, but not fossil
HOURS_A_YEAR = 8760
DISPLACED = Channel("electricity_displaced", "amount", "MWh", "Electricity from biogas that is used on site")
FUEL_PARAMETERS = (
    Parameter("fuel_ncv", "GJ/t", "Net calorific value of a fuel", highest=150, labels=FUELS, by_year=True),
    Parameter("fuel_co2", "t/GJ", "CO2 factor of a fuel", highest=0.3, labels=FUELS, by_year=True),
    Parameter("fuel_density", "t/m3", "Density of a fuel that is measured by volume", 1e-4, 2, labels=FUELS),
    fraction("non_renewable_fraction", "fNRB, the share of firewood and charcoal that does not grow back"),
)
RATED_POWER = Parameter(
    "rated_power", "MW", "Rated capacity of all the electrical equipment, if its use is not metered", 0, 100
)
PARAMETERS = (*grid.PARAMETERS, *FUEL_PARAMETERS, RATED_POWER)
HEAT_FACTOR = Parameter("heat_factor", "t/GJ", "CO2 per unit of the fossil heat displaced", highest=0.5)
ON_SITE = (
    choice("electricity_source", "What supplied the site's own power before. Default: grid", "grid", "fossil"),
    Parameter("fossil_power_factor", "t/MWh", "Emission factor of on-site fossil power", highest=3),
    Parameter("historical_electricity", "MWh/year", "Average on-site use of power over the three years before"),
    Parameter("historical_heat", "GJ/year", "Average use of heat over the three years before"),
)


def grid_factor(model: Model, side: Side, needed_for: str) -> Expr:
    return grid.factor(model, needed_for, side)


def within_history(model: Model, name: str, amount: Expr, unit: str) -> Expr:
    """A year's amount, limited to its declared historical average. A part year takes its part of the limit."""
    limit = model.parameter(f"historical_{name}") * year_total(model.share_of_year())
    return step(f"{name}_within_history", minimum(amount, limit), unit, step_title("step.within_history", energy=name))


def power_displaced(model: Model, *, on_site: bool = False) -> None:
    """Baseline `electricity`: power exported and, where the methodology allows, on-site use displaced."""
    displaced = on_site and model.has("electricity_displaced")
    if not displaced and not model.has("electricity_exported"):
        return
    parts: list[Expr] = []
    if model.has("electricity_exported"):
        exported = model.sum("electricity_exported", "low") * grid_factor(
            model, "low", channel_name("electricity_exported", typed=True)
        )
        parts.append(step("export_emissions", exported, "t CO2e", "Grid emissions that exports displace"))
    if displaced:
        fossil = model.choice("electricity_source", "grid") == "fossil"
        factor = (
            model.parameter("fossil_power_factor")
            if fossil
            else grid_factor(model, "low", channel_name("electricity_displaced", typed=True))
        )
        used = step("on_site_power", model.sum("electricity_displaced", "low"), "MWh", "Power used on site")
        parts.append(step("on_site_emissions", used * factor, "t CO2e", "Emissions that on-site use displaces"))
        if model.has_history("historical_electricity"):
            allowed = within_history(model, "electricity", year_total(used), "MWh")
            parts = [year_total(part) for part in parts]
            parts[-1] = parts[-1] * allowed / maximum(year_total(used), NEGLIGIBLE)
    model.term("baseline", "electricity", total(parts), "Electricity displaced")


def power_consumed(model: Model) -> Expr | None:
    """MWh that the project uses: as metered, or else at rated capacity all year, with losses. None with neither."""
    if model.has("electricity_consumed"):
        return model.sum("electricity_consumed", "high")
    if not model.given("rated_power"):
        return None
    losses = model.methodology.defaults["distribution_losses"]
    drawn = model.parameter("rated_power") * (1 + model.constant("distribution_losses", losses, "Distribution losses"))
    return step(
        "rated_use", drawn * HOURS_A_YEAR * model.running_share_of_year(), "MWh", "Power used at rated capacity"
    )


def power_bought(model: Model) -> None:
    """Project `electricity`, all of it from the grid."""
    used = power_consumed(model)
    if used is None:
        return model.omit("electricity", "electricity_consumed")
    factor = grid_factor(model, "high", channel_name("electricity_consumed", typed=True))
    model.term("project", "electricity", used * factor, "Electricity bought")
    return None


def heat_displaced(model: Model, heat: Expr, factor: Expr | None = None) -> None:
    """Baseline `heat`, from GJ of fossil heat that are no longer needed."""
    factor = (
        model.parameter("heat_factor", needed_for=Message("methods.use.displaced_heat")) if factor is None else factor
    )
    model.term("baseline", "heat", heat * factor, "Fossil heat displaced")


def fuel_factor(model: Model, fuel: str) -> Expr:
    """t CO2 per t of fuel that the project burns: net calorific value × CO2 factor."""
    ncv = fuel_ncv(fuel, model.methodology.factor_set.fuels)
    co2 = yearly.factor(model, f"fuel_co2.{fuel}", "high", fuel_co2(fuel, model.methodology.factor_set.fuels))
    return yearly.factor(model, f"fuel_ncv.{fuel}", "high", ncv) * co2 * share_charged(model, fuel)


def share_charged(model: Model, fuel: str) -> Operand:
    """The share of a burnt fuel's CO2 that is deducted: all of a fossil fuel's; of biomass, what does not grow back."""
    if fuel not in BIOMASS:
        return 1
    if not model.given("non_renewable_fraction"):
        model.add(DEFAULT_USED.found("biomass_as_fossil", fuel=named("label", fuel)))
    return model.parameter("non_renewable_fraction")


def fuel_ncv(fuel: str, table: str = FUEL_TABLE) -> factors.Factor:
    return factors.factor(table, ("ncv_gj_per_t", "ncv_low", "ncv_high"), "GJ/t", fuel=fuel)


def fuel_co2(fuel: str, table: str = FUEL_TABLE) -> factors.Factor:
    per_tj = factors.factor(table, ("co2_kg_per_tj", "co2_low", "co2_high"), "kg/TJ", fuel=fuel)
    return per_tj.times(1e-6, "t/GJ")


def fuel_burnt(
    model: Model,
    *,
    expected: bool = True,
    factor: Callable[[Model, str], Expr] = fuel_factor,
    title: str = "Fossil fuel burnt",
) -> None:
    """Project `fuel`: the tonnes of each fuel × its `factor`, in t CO2 per t."""
    if model.has("fuel"):
        burnt = (model.read(f"fuel.{fuel}", "high") * factor(model, fuel) for fuel in model.labels("fuel"))
        model.term("project", "fuel", total(burnt), title)
    elif expected:
        model.omit("fuel", "fuel")
