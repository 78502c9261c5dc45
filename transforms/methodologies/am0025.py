"""AM0025 v10: methane avoided by digesting fresh waste that would have been landfilled.

Equation numbers are those of section B.6.1 of the Can Tho design document.
"""

from datetime import timedelta

import numpy as np

from checks.methods import OMITTED_DEDUCTION
from transforms.equations.expression import Expr, step, total
from transforms.methodologies import captive, energy, gas, landfill, waste
from transforms.methodologies.factor_sets import IPCC_2006
from transforms.methodologies.model import Model
from transforms.methodologies.specification import Condition, Methodology
from transforms.methodologies.titles import step_title
from transforms.methodologies.tools import eb28
from transforms.vocabulary import factors
from transforms.vocabulary.channels import FUELS, METHANE_T_PER_NM3, STACK, Channel, Sampling, key_of
from transforms.vocabulary.findings import channel_name
from transforms.vocabulary.messages import Message
from transforms.vocabulary.parameters import Parameter, choice, fraction

KG_PER_T = LITRES_PER_M3 = 1000
N2O_MG_PER_NM3_PPM = 44.013 / 22.414
HIGHEST_COMPLIANCE = 0.5
MCF_TABLE = IPCC_2006.wastewater_mcf
OXYGEN = Sampling(52, "AM0025 v10", 0.95, 0.2, proportion=True)


def build(model: Model) -> None:
    # Equations 9 to 14
    landfill.baseline(model, waste.kept_from_landfill(model), "Methane from the landfill (equations 9 to 12)")
    energy.power_displaced(model)
    if model.has("heat_displaced"):
        energy.heat_displaced(model, model.sum("heat_displaced", "low"))

    # Equations 1 to 8
    captive.power_used(model)  # equation 2
    energy.fuel_burnt(model)  # equation 3
    digester_leak(model)
    gas.stack(model, n2o=True, expected=model.monitored)  # equation 6
    model.apply("flaring")
    gas.vented(model)
    gas.record_potential(model, waste.methane_potential(model))
    wastewater(model)

    # Equations 15 to 20
    transport(model)
    residue(model)
    compliance(model)


def digester_leak(model: Model) -> None:
    """Equation 5, or the leak as monitored."""
    model.require("methane_produced", "biogas_produced")
    if model.has("methane_leaked"):
        leak = model.gwp() * model.sum("methane_leaked", "high")
        model.term("project", "digester_leak", leak, "Methane measured to leak from the digester")
        return
    model.require("methane_produced")
    gas.digester_leak(model, model.sum("methane_produced", "high"))


def wastewater(model: Model) -> None:
    """Equations 7 and 8. Water that is treated aerobically gives no methane, and need not be monitored."""
    system = model.site.word("wastewater_mcf")
    if system == "aerobic_well_managed" and not model.has("cod_in"):
        model.consulted.update(model.keys("wastewater"))
        return None
    if not model.has("wastewater"):
        if model.has("cod_in"):
            model.require("wastewater")
        return model.omit("wastewater", "wastewater")
    table = model.methodology.factor_set.wastewater_mcf
    published = factors.factor(table, ("mcf", "low", "high"), "fraction", system=system) if system else None
    mcf = model.parameter("wastewater_mcf", published, needed_for=channel_name("wastewater", typed=True))
    loads = (
        model.matching("wastewater", stream, "high") * model.matching("cod_in", stream, "high")
        for stream in model.labels("wastewater")
    )
    load = step("wastewater_cod", total(loads) / KG_PER_T, "t COD", "COD in the project's wastewater")
    methane = step("wastewater_methane", load * model.parameter("b0") * mcf, "t CH4", "Its methane (equation 7)")
    model.term("project", "wastewater_ch4", model.gwp() * methane, "Methane from wastewater (equation 8)")
    return None


def transport(model: Model) -> None:
    if model.has("vehicle_trips"):
        emitted = total(vehicle_emissions(model, vehicle) for vehicle in model.labels("vehicle_trips"))
        model.term("leakage", "transport", emitted, "Added transport (equation 16)")
    else:
        model.omit("added_transport", "vehicle_trips")


def vehicle_emissions(model: Model, vehicle: str) -> Expr:
    trips = key_of("vehicle_trips", vehicle)
    user = channel_name(trips, typed=True)
    distance = model.logged_or_declared("extra_distance", vehicle, "high", needed_for=user)
    consumption = model.logged_or_declared("vehicle_consumption", vehicle, "high", needed_for=user)
    own = key_of("vehicle_fuel", vehicle)
    fuel = model.choice(own if model.given(own) else "vehicle_fuel", needed_for=user)
    litres = model.read(trips, "high") * distance * consumption
    tonnes = litres / LITRES_PER_M3 * model.parameter(f"fuel_density.{fuel}", needed_for=user)
    tonnes = step(key_of("transport_fuel", vehicle), tonnes, "t", step_title("step.transport_fuel", trips=trips))
    return tonnes * energy.fuel_factor(model, fuel)


def residue(model: Model) -> None:
    if not model.has("residue"):
        if model.has("residue_share", "oxygen_deficient"):
            model.require("residue")
        return model.omit("residue", "residue")
    n2o = model.sum("residue", "high") * model.parameter("residue_n2o_factor") / KG_PER_T
    model.term("leakage", "residue_n2o", model.gwp("N2O") * n2o, "N2O from the residue (equation 18)")
    if not model.monitored and model.labels("residue") == [""] and not model.has("residue_share"):
        return model.add(OMITTED_DEDUCTION.found("residue_make_up"), "residue_share")
    methane = landfill.methane(model, "residue", waste.residue(model))
    if model.has("oxygen_deficient") and model.choice("residue_fate", "composted") == "composted":
        methane = methane * model.read("oxygen_deficient", "high")  # S_LE, equation 20
    model.term("leakage", "residue_ch4", model.gwp() * methane, "Methane from the residue (equation 19)")
    return None


def compliance(model: Model) -> None:
    """Crediting ends for good once any one compliance rate exceeds half, or a finished year has no rate.

    A year that is only in doubt, or still running, loses only itself.
    """
    months, broken, reasons = model.months, np.zeros(len(model.months)), []
    if rate := model.channels.get("compliance_rate"):
        model.consulted.add("compliance_rate")
        over = rate.low > HIGHEST_COMPLIANCE
        doubtful = rate.high > HIGHEST_COMPLIANCE
        unknown = (rate.coverage == 0) & (months.year < (months.end + timedelta(days=1)).year)
        unknown &= months.total(model.counted) > 0  # no rate is due for time verified elsewhere
        broken = (np.maximum.accumulate(over | unknown) | doubtful).astype(np.float64)
        if over.any():
            reasons.append(Message("methods.shown.compliance_over", year=int(months.year[over][0])))
        elif unknown.any():
            reasons.append(Message("methods.shown.compliance_unknown", year=int(months.year[unknown][0])))
        else:
            reasons.append(Message("methods.shown.compliance_at_most", rate=float(rate.high.max())))
    declared = model.site.eligibility.get("low_compliance")
    first = min(declared.broken)[0] if declared and declared.broken else None
    if first:
        reasons.append(Message("methods.shown.compliance_declared", day=first))
    if reasons:
        model.show("low_compliance", broken, Message("format.clauses", items=reasons), since=first)


METHODOLOGY = Methodology(
    name="AM0025",
    version="10",
    title="CDM AM0025 v10: digestion of waste that would have been landfilled",
    sector="solid waste",
    gwp="SAR",
    build=build,
    tools=(eb28.TOOL,),
    checked="The design document of Can Tho, whose figures it reproduces; its own text was not seen",
    fixed=("phi",),
    charges_venting=True,
    feed=("waste",),
    defaults_tables=("landfill", "am0025"),
    parameters=(
        *landfill.PARAMETERS,
        landfill.CAPTURED,
        *landfill.BY_TYPE,
        fraction("digester_leak_fraction", "Share of the methane produced that leaks"),
        Parameter("b0", "t/t", "Most methane that wastewater makes from COD", highest=0.35),
        Parameter(
            "wastewater_mcf",
            "fraction",
            "Methane conversion factor of the wastewater, or its treatment",
            highest=1,
            choices=factors.names(MCF_TABLE, "system"),
        ),
        Parameter("extra_distance", "km", "Distance of a trip beyond that to the landfill", labels=None, bare=True),
        Parameter("vehicle_consumption", "L/km", "Fuel that a vehicle uses", highest=5, labels=None, bare=True),
        Parameter("vehicle_fuel", "", "The fuel of a vehicle", kind="choice", choices=FUELS, labels=None, bare=True),
        Parameter("residue_n2o_factor", "kg/t", "N2O from the residue", highest=10),
        choice(
            "residue_fate", "What becomes of the residue. Default: composted, if sampled", "composted", "landfilled"
        ),
        choice("residue_basis", "Whether residue is given as wet or dry mass. Default: wet", "wet", "dry"),
        captive.SUPPLY,
        captive.FACTOR,
        energy.HEAT_FACTOR,
        *energy.PARAMETERS,
    ),
    channels=(
        waste.WASTE,
        waste.WASTE_SHARE,
        waste.RESIDUE,
        waste.RESIDUE_SHARE,
        Channel("residue_o2", "sample", "fraction", "Oxygen in a residue sample", 0, 0.21, (), sampling=OXYGEN),
        Channel(
            "oxygen_deficient",
            "sample",
            "fraction",
            "1 for a residue sample under 10% O2, else 0",
            0,
            1,
            (),
            False,
            OXYGEN,
        ),
        Channel(
            "methane_leaked",
            "amount",
            "t",
            "Methane measured to leak",
            deducted=True,
            also=("Nm3", METHANE_T_PER_NM3),
            feeds_others=True,
        ),
        Channel(
            "stack_n2o",
            "sample",
            "mg/Nm3",
            "N2O in stack gas",
            sampling=STACK,
            also=("ppm", N2O_MG_PER_NM3_PPM),
            likely=(0.0, 500.0),
        ),
        Channel(
            "vehicle_trips", "amount", "head", "Trips that carry waste or residue, by type of vehicle", deducted=True
        ),
        Channel(
            "extra_distance",
            "sample",
            "km",
            "Distance of a trip beyond that to the landfill, if monitored",
            likely=(0.5, 300.0),
        ),
        Channel(
            "vehicle_consumption",
            "sample",
            "L/km",
            "Fuel that a vehicle uses, if monitored",
            highest=5,
            likely=(0.08, 1.0),
        ),
        Channel(
            "compliance_rate",
            "sample",
            "fraction",
            "Compliance with rules that demand waste treatment",
            highest=1,
            labels=(),
            breached_above=HIGHEST_COMPLIANCE,
        ),
    ),
    conditions=(
        Condition("fresh_waste", "The waste is fresh, and would have been landfilled"),
        Condition("known_make_up", "The shares of the types of waste can be determined"),
        Condition("no_landfill_gas", "The project takes no gas from waste already in the landfill"),
        Condition("no_thermal_treatment", "No industrial or hospital waste is treated thermally"),
        Condition(
            "low_compliance", "Compliance with rules that demand waste treatment has never exceeded 50%", lasting=True
        ),
    ),
    needed=("landfill_type", "climate", "oxidation", "grid_factor"),
    logs={
        "daily": {
            "waste": "t",
            "residue": "t",
            "biogas_produced": "Nm3",
            "ch4_fraction": "%",
            "stack_gas": "Nm3",
            "electricity_exported": "kWh",
            "electricity_consumed": "kWh",
        },
        "sorting": {f"waste_share.{kind}": "%" for kind in waste.TYPES},
        "residue": {f"residue_share.{kind}": "%" for kind in waste.TYPES},
        "oxygen": {"oxygen_deficient": "fraction"},
        "stack": {"stack_ch4": "mg/Nm3", "stack_n2o": "mg/Nm3"},
    },
)
