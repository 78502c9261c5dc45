"""JICA Climate-FIT 18: anaerobic treatment of solid waste. Symbols are those of its section 3."""

from transforms.equations.expression import NEGLIGIBLE, Expr, maximum, minimum, step, total
from transforms.methodologies import captive, earlier_waste, energy, gas, landfill, waste
from transforms.methodologies.model import Model
from transforms.methodologies.specification import Condition, Methodology
from transforms.methodologies.tools import eb28
from transforms.vocabulary.channels import Channel
from transforms.vocabulary.messages import Message
from transforms.vocabulary.parameters import Parameter, fraction

GRAMS_PER_T = 1e6
HAULED = ("waste", "residue")


def build(model: Model) -> None:
    landfill.baseline(model, dumped_before(model), "Methane from the landfill (MG_SWDS less MF_BL)")
    energy.power_displaced(model, on_site=True)
    if model.has("heat_displaced"):
        energy.heat_displaced(model, model.sum("heat_displaced", "low") / model.parameter("boiler_efficiency"))

    model.require("methane_produced")
    produced = model.sum("methane_produced", "high")
    gas.digester_leak(model, produced)
    from_residue = model.gwp() * produced * model.parameter("residue_ch4_fraction")
    model.term("project", "residue", from_residue, "Methane from the sludge (PE_Res)")
    gas.flare_by_policy(model)
    gas.burners(model)
    gas.vented(model)
    gas.record_potential(model, waste.methane_potential(model))
    captive.power_used(model)
    energy.fuel_burnt(model)
    transport(model)


def dumped_before(model: Model) -> dict[str, Expr]:
    """Waste by type, scaled down in a year that took in more than used to be dumped."""
    deposits = waste.kept_from_landfill(model)
    if not model.has_history("historical_waste"):
        return deposits
    # The high bound sets the scale: at the low one, a gap in one type or month would raise the others.
    taken = total([model.sum("waste", "high"), *earlier_waste.by_type(model, "waste", "low").values()])
    taken = model.whole_year(step("waste_taken", taken, "t", "All the waste taken in"))
    taken = step("waste_taken_in_year", taken, "t", "All the waste taken in during the calendar year")
    limit = model.parameter("historical_waste") * model.whole_year(earlier_waste.known_share_of_year(model))
    within = step("waste_within_history", minimum(taken, limit), "t", "The year's waste, within its history")
    title = "Share of the year's waste that is within its history"
    allowed = step("waste_allowed", within / maximum(taken, NEGLIGIBLE), "fraction", title)
    return {kind: tonnes * allowed for kind, tonnes in deposits.items()}


def transport(model: Model) -> None:
    """PE_Tran. A site that declares one distance needs one for each thing that it hauls."""
    if not any(model.given(f"{load}_distance") or model.has(f"{load}_distance") for load in HAULED):
        model.consulted.update(model.keys("residue"))
        return model.omit("transport", "waste_distance")
    if not model.has("residue"):
        model.omit("sludge_haulage", "residue")
    hauls = (
        model.sum(load, "high")
        * model.logged_or_declared(f"{load}_distance", "", "high", needed_for=Message("methods.use.transport"))
        for load in HAULED
        if model.has(load)
    )
    freight = step("freight", total(hauls), "t km", "Waste and sludge hauled, times their distances")
    emitted = freight * model.parameter("transport_factor", needed_for=Message("methods.use.transport")) / GRAMS_PER_T
    model.term("project", "transport", emitted, "Hauling waste and sludge (PE_Tran)")
    return None


METHODOLOGY = Methodology(
    name="JICA-18",
    title="JICA Climate-FIT 18: anaerobic treatment of solid waste",
    sector="solid waste",
    gwp="AR4",
    build=build,
    tools=(eb28.TOOL,),
    checked="Its text. Tests are worked by hand",
    charges_venting=True,
    feed=("waste",),
    defaults_tables=("landfill", "jica18"),
    parameters=(
        *landfill.PARAMETERS,
        *landfill.BY_TYPE,
        Parameter("historical_waste", "t/year", "Waste dumped each year before the project"),
        fraction("digester_leak_fraction", "Share of the methane produced that leaks"),
        fraction("residue_ch4_fraction", "Methane from the sludge, as a share of that produced"),
        Parameter("boiler_efficiency", "fraction", "Efficiency of the boiler that would have given the heat", 0.1, 1),
        Parameter("waste_distance", "km", "Average distance that waste is hauled"),
        Parameter("residue_distance", "km", "Average distance that sludge is hauled"),
        Parameter("transport_factor", "g/(t*km)", "CO2 from hauling", highest=10_000),
        captive.SUPPLY,
        captive.FACTOR,
        energy.HEAT_FACTOR,
        *energy.PARAMETERS,
        *(each for each in energy.ON_SITE if each.name != "historical_heat"),
    ),
    channels=(
        waste.WASTE,
        waste.WASTE_SHARE,
        waste.RESIDUE,
        energy.DISPLACED,
        Channel(
            "waste_distance",
            "sample",
            "km",
            "Distance that waste is hauled, if monitored",
            labels=(),
            likely=(0.5, 300.0),
        ),
        Channel(
            "residue_distance",
            "sample",
            "km",
            "Distance that sludge is hauled, if monitored",
            labels=(),
            likely=(0.5, 300.0),
        ),
    ),
    conditions=(
        Condition("would_be_dumped", "The waste would have gone to a disposal site"),
        Condition("gas_used", "The methane is used for power or heat"),
        Condition("aerobic_sludge", "The sludge is kept aerobic in storage and transport"),
    ),
    needed=("landfill_type", "climate", "grid_factor", "waste_distance", "residue_distance", "transport_factor"),
    logs={
        "daily": {
            "waste": "t",
            "residue": "t",
            "biogas_produced": "Nm3",
            "ch4_fraction": "%",
            "electricity_exported": "kWh",
            "electricity_consumed": "kWh",
        },
        "sorting": {f"waste_share.{kind}": "%" for kind in waste.TYPES},
    },
)
