"""CDM TOOL03 v3: CO2 from the fossil fuel that a project burns."""

from checks.methods import BELOW_IPCC_RANGE
from transforms.equations.expression import Expr, step
from transforms.methodologies import captive, energy, yearly
from transforms.methodologies.model import Model
from transforms.methodologies.specification import Tool
from transforms.methodologies.titles import step_title
from transforms.vocabulary.channels import FUELS
from transforms.vocabulary.findings import quantity
from transforms.vocabulary.gap_rules import Allowance, AmountGaps
from transforms.vocabulary.parameters import Parameter

CO2_PER_CARBON = 44 / 12
CARBON = Parameter(
    "fuel_carbon", "fraction", "Carbon in a fuel, by mass (TOOL03 option A)", highest=1, labels=FUELS, by_year=True
)

SMALL_USERS = Parameter(
    "small_users", "", "Whether the end users are households, communities or small or medium enterprises", kind="flag"
)
SMALL_USERS_GAPS = Allowance(30, 6)


def coefficient(model: Model, fuel: str) -> Expr:
    """COEF, in t CO2 per t of fuel. A year takes option A if its carbon fraction is declared, and else option B.

    Option A, equation 2: carbon fraction × 44/12. A volume is read as a mass by `fuel_density`, which is equation 3.
    Option B, equation 4: net calorific value × CO2 factor, each the site's own or the upper end of IPCC's range.
    """
    key, share = f"fuel_carbon.{fuel}", energy.share_charged(model, fuel)

    def option_b() -> Expr:
        return captive.ncv_at_limit(model, fuel) * captive.co2_at_limit(model, fuel)

    def option_a(name: str) -> Expr:
        return model.parameter(name) * CO2_PER_CARBON * share

    _report_low_values(model, fuel)
    own = {year: f"{key}.{year}" for year in yearly.declared_years(model, key)}
    value = yearly.chosen(model, own, option_a, lambda: option_a(key) if model.given(key) else option_b())
    return step(f"fuel_coefficient.{fuel}", value, "t CO2/t", step_title("step.fuel_coefficient", label=fuel))


def _report_low_values(model: Model, fuel: str) -> None:
    """Tables 2 and 4: a value below IPCC's range needs the laboratory's justification."""
    table = model.methodology.factor_set.fuels
    ncv, co2 = energy.fuel_ncv(fuel, table).low or 0.0, energy.fuel_co2(fuel, table).low or 0.0
    for name, least in (("fuel_carbon", ncv * co2 / CO2_PER_CARBON), ("fuel_ncv", ncv)):
        for key, own in model.site.settings.items():
            if f"{key}.".startswith(f"{name}.{fuel}.") and own.number is not None and own.number < least:
                values = {"value": quantity(own.number, own.unit), "least": quantity(least, own.unit)}
                finding = BELOW_IPCC_RANGE.found("declared", name=key, **values)
                if all(each.message != finding.message for each in model.findings):
                    model.add(finding)


def burnt(model: Model, *, expected: bool = True) -> None:
    """Project `fuel`, equation 1: Σ fuels quantity × COEF. If `expected`, a site with no fuel channel is warned."""
    energy.fuel_burnt(model, expected=expected, factor=coefficient, title="Fossil fuel burnt (TOOL03 equation 1)")


TOOL = Tool(
    name="TOOL03",
    version="3",
    title="Project or leakage CO2 emissions from fossil fuel combustion",
    role="fuel",
    terms=burnt,
    parameters=(*energy.FUEL_PARAMETERS, CARBON, SMALL_USERS),
    amount_gaps=(AmountGaps(("fuel", "captive_fuel"), Allowance(0, 6), SMALL_USERS_GAPS),),
    checked="Text read. Reproduces Soc Son's fuel. Each option has a test worked by hand",
)
