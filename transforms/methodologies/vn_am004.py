"""JCM VN_AM004 v1.1: digestion of the organic waste of a wholesale market, with the gas used for heat."""

from dataclasses import replace

from checks.methods import DEFAULT_USED
from transforms.equations.expression import Expr, maximum, minimum, previous, step, total
from transforms.methodologies import captive, decay, energy, flaring, gas, landfill, waste
from transforms.methodologies.model import Model
from transforms.methodologies.specification import Condition, Methodology
from transforms.methodologies.tools import eb28
from transforms.vocabulary.channels import FUELS, Channel, key_of
from transforms.vocabulary.factors import Factor
from transforms.vocabulary.messages import Message, named
from transforms.vocabulary.parameters import Parameter, choice, fraction

DELAY_MONTHS = 13
EXCLUDED = ("sludge", "inert")
LABELS = (*waste.LABELS, "sludge")
NOT_FOSSIL = Factor(0, "t/GJ", "JCM VN_AM004 v1.1 section F.2")
HEAT_METERS = {
    "processed_biogas": flaring.Burner("heat_running", "processed_biogas_unburnt", "processed_biogas_burnt"),
    "methane_to_heat": flaring.Burner("heat_running", "methane_unburnt_heat", "methane_burnt_heat"),
}


def build(model: Model) -> None:
    landfill_methane(model)
    heat(model)
    captive.power_used(model, captive.jcm_factor)  # section G
    gas.flare_by_policy(model)
    gas.burners(model)
    gas.vented(model)
    gas.record_potential(model, waste.methane_potential(model))


def organic_waste(model: Model) -> Expr:
    """W_x: all the waste but sludge and what is inert."""
    model.require("waste")
    waste.warn_of_overlap(model, "waste")
    model.consulted.update(model.keys("waste") + model.keys("waste_share"))
    loads = [model.read(f"waste.{kind}", "low") for kind in model.labels("waste") if kind not in ("", *EXCLUDED)]
    if "waste" in model.channels:
        left_out = [model.read(f"waste_share.{kind}", "high") for kind in EXCLUDED if model.has(f"waste_share.{kind}")]
        loads.append(model.read("waste", "low") * (maximum(0, 1 - total(left_out)) if left_out else 1))
    if not loads:
        raise model.site.refusal("waste", "methods.no_organic_waste", choices=list(waste.DEGRADABLE))
    return step("waste_organic_deposited", total(loads), "t", "W, the organic waste of the month, without sludge")


def landfill_methane(model: Model) -> None:
    """RE_CH4 of section F.2. The waste of month 1 first counts in month 14, with exponent 0."""
    deposited = organic_waste(model)
    delayed = previous(deposited, DELAY_MONTHS)
    carbon = decay.monthly("waste_organic", delayed, model.parameter("doc"), model.parameter("decay_rate"))
    methane = landfill.methane_of(model, "waste", "organic", deposited, decay.until_the_end(model, carbon))
    model.term("baseline", "landfill_ch4", model.gwp() * methane, "Methane from the landfill (RE_CH4)")


def gas_burnt(model: Model, meter: str) -> Expr:
    """Where a run signal is logged, only the gas sent while the burner is shown to run."""
    model.consulted.update(model.keys(meter))
    keys = ((key_of(HEAT_METERS[meter].burnt or meter, label), key_of(meter, label)) for label in model.labels(meter))
    return total(model.read(burnt if burnt in model.channels else sent, "low") for burnt, sent in keys)


def heat(model: Model) -> None:
    """RE_FF of section F.2. Its calorific value is that of pure methane, so gas metered by volume counts as methane."""
    meters = [gas_burnt(model, name) for name in HEAT_METERS if model.has(name)]
    if not meters:
        return
    burnt = meters[0] if len(meters) == 1 else minimum(*meters)
    supplied = step("heat_supplied", burnt * model.parameter("biogas_ncv"), "GJ", "Heat in the gas supplied")
    factor: Expr | None = None
    if model.given("displaced_fuel") and (fuel := model.choice("displaced_fuel")) in energy.BIOMASS:
        model.add(DEFAULT_USED.found("biomass_displaced", fuel=named("label", fuel)))
        factor = model.constant("fossil_heat_factor", NOT_FOSSIL, energy.HEAT_FACTOR.description)
    elif not model.given("heat_factor"):
        fuel = model.choice("displaced_fuel", needed_for=Message("methods.use.heat_without_factor"))
        published = energy.fuel_co2("natural_gas" if fuel == "new_equipment" else fuel)
        factor = model.parameter("heat_factor", captive.at_limit(published, "lower"))
    energy.heat_displaced(model, supplied, factor)


METHODOLOGY = Methodology(
    name="VN_AM004",
    version="1.1",
    title="JCM VN_AM004 v1.1: digestion of organic waste in wholesale markets",
    sector="solid waste",
    gwp="AR4",
    build=build,
    tools=(eb28.TOOL,),
    checked="Its text. Tests are worked by hand",
    standard="JCM",
    fixed=("doc", "decay_rate", "docf", "landfill_gas_ch4", "biogas_ncv"),
    charges_venting=True,
    feed=("waste",),
    defaults_tables=("landfill", "vn_am004"),
    parameters=(
        *landfill.PARAMETERS,
        landfill.CAPTURED,
        fraction("doc", "Degradable organic carbon of the waste"),
        Parameter("decay_rate", "1/year", "k, the rate of decay", highest=5),
        Parameter("biogas_ncv", "GJ/t", "Net calorific value of the processed biogas", highest=56),
        choice(
            "displaced_fuel", "The fuel that the gas replaces, if heat_factor is not given", "new_equipment", *FUELS
        ),
        energy.HEAT_FACTOR,
        *captive.JCM_PARAMETERS,
        *energy.PARAMETERS,
    ),
    channels=(
        replace(waste.WASTE, labels=LABELS),
        replace(waste.WASTE_SHARE, labels=LABELS),
        Channel(
            "processed_biogas",
            "amount",
            "t",
            "Purified biogas sent to heat. For raw gas use biogas_to_heat",
            can_stick=True,
        ),
        *captive.JCM_CHANNELS,
    ),
    conditions=(
        Condition(
            "wholesale_market",
            "Continuous digesters in a wholesale market give heat from waste once landfilled with no gas recovery",
        ),
        Condition("sulphide_removed", "Hydrogen sulphide is removed before the gas is stored"),
        Condition("air_tightness", "An air tightness test was made before operation began"),
        Condition("residue_plan", "There is a plan to avoid methane from the residue"),
        Condition("yearly_check", "The maker or its agent is to check the plant at least once a year"),
    ),
    needed=("landfill_type", "oxidation", "displaced_fuel", "grid_factor"),
    logs={"daily": {"waste": "t", "biogas_to_heat": "Nm3", "ch4_fraction": "%", "electricity_consumed": "kWh"}},
    burners=flaring.BURNERS | HEAT_METERS,
)
