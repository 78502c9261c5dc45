"""Manure systems: their methane at a site's temperature, and the conditions that AMS-III.D and ACM0010 share."""

from functools import cache

from checks.balances import SHARES
from transforms.equations.expression import Expr, Operand, floor, lookup, step, total
from transforms.methodologies import energy, gas, herd
from transforms.methodologies.factor_sets import IPCC_2006
from transforms.methodologies.model import Model, Side
from transforms.methodologies.specification import Condition
from transforms.methodologies.titles import step_title
from transforms.vocabulary import factors
from transforms.vocabulary.factors import Factor
from transforms.vocabulary.messages import Message
from transforms.vocabulary.parameters import Parameter, fraction

MCF_TABLE = IPCC_2006.manure_mcf
SYSTEMS = factors.names(MCF_TABLE, "system")
LAGOON = "uncovered_anaerobic_lagoon"
COLDEST_C, SHALLOWEST_M, MONTH_DAYS = 5, 1, 30
SHARE_ROUNDING = 1e-6
MCF_MARGIN = 0.2

TEMPERATURE = Parameter("annual_temperature", "degC", "Annual mean air temperature. Default: from weather", -30, 40)
PARAMETERS = (
    Parameter(
        "baseline_system",
        "fraction",
        "Where the manure went before: one system, or the share of each",
        highest=1,
        choices=SYSTEMS,
        labels=SYSTEMS,
        bare=True,
    ),
    TEMPERATURE,
    fraction("mcf", "Methane conversion factor of a system, in place of IPCC's", SYSTEMS),
    fraction("conservativeness", "Factor for the uncertainty of the MCF"),
    fraction("digester_leak_fraction", "Share of the manure's methane potential that leaks"),
    Parameter("lagoon_depth", "m", "Depth of the old lagoon", highest=50),
    Parameter("retention_time", "day", "Time that manure stayed in the old system"),
    *herd.PARAMETERS,
    herd.DAYS_ALIVE,
    *energy.PARAMETERS,
)
CHANNELS = (herd.ANIMALS, herd.WEIGHT, herd.PRODUCED)
CONDITIONS = (
    Condition("confined", "The animals are kept confined"),
    Condition("no_discharge", "No manure or effluent is discharged to natural water"),
    Condition("temperature", "The annual mean temperature is above 5 °C"),
    Condition("lagoon_depth", "A baseline lagoon is at least 1 m deep"),
    Condition("retention", "Manure stayed in the old system for over a month"),
)
HERD_LOG = {"animals.market_swine": "head", "animal_weight.market_swine": "kg"}
GAS_LOG = {"biogas_to_power": "Nm3", "biogas_to_flare": "Nm3", "ch4_fraction": "%", "electricity_consumed": "kWh"}


def annual_temperature(model: Model, side: Side) -> Expr:
    if model.given(TEMPERATURE.name):
        return model.parameter(TEMPERATURE.name)
    if model.has(TEMPERATURE.name):
        return model.read(TEMPERATURE.name, side)
    raise model.missing(TEMPERATURE.name, "", Message("methods.add.annual_temperature"))


@cache
def _by_degree(table: str, column: str, **match: str) -> dict[float, float]:
    return {float(row["temp_c"]): float(row[column]) for row in factors.rows(table) if match.items() <= row.items()}


def at_temperature(model: Model, side: Side, table: str, column: str, **match: str) -> Expr:
    """An IPCC table's value at the annual temperature, rounded down and held within the table's 10 to 28 °C."""
    return lookup(floor(annual_temperature(model, side)), _by_degree(table, column, **match))


def within(margin: float, source: str = "") -> Factor:
    """A multiplier of 1, with a range of ± `margin`."""
    return Factor(1, "", source, 1 - margin, 1 + margin)


def table_scale(model: Model, name: str, source: str, margin: float) -> Expr:
    """A multiplier of 1, which carries the source and the range of a table that is looked up."""
    return model.constant(name, within(margin, source), "Multiplier on the table's value")


def system_mcf(model: Model, system: str, side: Side) -> Expr:
    if model.given(f"mcf.{system}"):
        return model.parameter(f"mcf.{system}", range_of=within(MCF_MARGIN))
    table = model.methodology.factor_set.manure_mcf
    if model.methodology.factor_set.by_zone:
        found = factors.factor(table, "mcf", "fraction", system=system, zone=model.choice("climate_zone"))
        low, high = within(MCF_MARGIN).range_around(found.value, 0, 1)
        ranged = Factor(found.value, found.unit, f"{found.source}; ±20% from LCASP report annex 1", low, high)
        return model.constant(f"mcf.{system}", ranged, step_title("step.zone_mcf", system=system))
    source = f"{factors.factor(table, 'mcf', '', system=system).source}; ±20% from LCASP report annex 1"
    mcf = at_temperature(model, side, table, "mcf", system=system)
    mcf = mcf * table_scale(model, f"mcf_scale.{system}", source, MCF_MARGIN)
    return step(f"mcf_{side}.{system}", mcf, "fraction", step_title("step.mcf_of_system", system=system, side=side))


def baseline_shares(model: Model) -> dict[str, Operand]:
    """MS%: the share of the manure that each baseline system took."""
    systems, key = model.given_labels("baseline_system"), "parameters.baseline_system"
    if not systems:
        return {model.choice("baseline_system"): 1}
    shares: dict[str, Operand] = {system: model.parameter(f"baseline_system.{system}") for system in systems}
    whole = sum(model.value(f"baseline_system.{system}") for system in systems)
    if whole > 1 + SHARE_ROUNDING:
        raise model.site.refusal(key, "methods.shares_above_one", total=whole)
    if whole < 1 - SHARE_ROUNDING:
        model.add(SHARES.found("baseline_systems", total=whole))
    return shares


def baseline_mcf(model: Model, shares: dict[str, Operand], side: Side) -> Expr:
    mcf = total(system_mcf(model, system, side) * share for system, share in shares.items())
    return step(f"baseline_mcf_{side}", mcf, "fraction", step_title("step.baseline_mcf", side=side))


def baseline_methane(model: Model, mcf: Expr, potential: Expr) -> Expr:
    """Baseline `manure_ch4` = GWP × 0.94 × MCF × P."""
    methane = model.gwp() * model.parameter("conservativeness") * mcf * potential
    return model.term("baseline", "manure_ch4", methane, "Methane from the old manure system")


def digester_leak(model: Model, potential: Expr) -> Expr:
    return gas.digester_leak(model, potential)


def show_temperature(model: Model) -> None:
    """Settle the condition `temperature`, where the site gives an annual mean or the weather."""
    if model.given(TEMPERATURE.name):
        celsius = model.value(TEMPERATURE.name)
        model.show("temperature", celsius <= COLDEST_C, Message("methods.shown.annual_temperature", celsius=celsius))
    elif model.has(TEMPERATURE.name):
        low = model.channels[TEMPERATURE.name].low
        model.show("temperature", low <= COLDEST_C, Message("methods.shown.coldest_year", celsius=float(low.min())))


def eligibility(model: Model, shares: dict[str, Operand]) -> None:
    show_temperature(model)
    if LAGOON not in shares:
        model.show("lagoon_depth", False, Message("methods.shown.no_lagoon"))
    elif model.given("lagoon_depth"):
        depth = model.value("lagoon_depth")
        model.show("lagoon_depth", depth < SHALLOWEST_M, Message("methods.shown.lagoon_depth", depth=depth))
    if model.given("retention_time"):
        days = round(model.value("retention_time"), 9)
        model.show("retention", days <= MONTH_DAYS, Message("methods.shown.retention_time", days=days))
