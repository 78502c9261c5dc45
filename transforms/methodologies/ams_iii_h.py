"""AMS-III.H, taken to be v19: methane recovered in the treatment of wastewater, and the power and heat made from it.

The publication was not seen. Equations and their numbers are as a workbook and review notes give them.
"""

from checks.methods import DEFAULT_USED
from transforms.equations.expression import Expr, Operand, step, total
from transforms.methodologies import am0013, ams_i, captive, discharge, energy, gas, sludge_line, waste, water_line
from transforms.methodologies.model import Model
from transforms.methodologies.specification import Condition, Methodology
from transforms.methodologies.tools import tool03, tool04, tool05, tool06, tool08
from transforms.methodologies.water_line import OldPlant
from transforms.vocabulary.channels import COD_IN, FUELS, Channel, monthly_by_policy
from transforms.vocabulary.messages import Message
from transforms.vocabulary.parameters import Parameter, choice, fraction

# The kinds of project of paragraph 2, (a) to (f), each with the old plant's stages where the site lists none.
KINDS = {
    "aerobic_replaced": water_line.AEROBIC[:1],
    "sludge_digester_added": water_line.AEROBIC[:1],
    "sludge_recovery": water_line.AEROBIC[:1],
    "recovery_added": (water_line.LAGOON,),
    "untreated_stream": (),
    "stage_added": (water_line.LAGOON,),
}
UNCAPPED = ("aerobic_replaced", "untreated_stream")  # equation 17
OF_SLUDGE = ("aerobic_replaced", "sludge_digester_added", "sludge_recovery")  # these may digest sludge alone
OLD_POWER, OLD_SLUDGE_POWER = "old_plant_electricity", "old_sludge_electricity"
# The project's terms that equation 15 sets against the baseline, but not against the methane destroyed.
ONLY_IN_DIFFERENCE = ("lagoon_ch4", "sludge", "discharge_ch4", "residue_ch4", "digester_leak")
STORED = Channel(
    "stored_biomass", "amount", "t", "Biomass that the project stores without air, by type",
    labels=tool04.LABELS, mixed=True, deducted=True,
)  # fmt: skip
OF_AM0013 = {each.name: each for each in am0013.METHODOLOGY.channels}


def build(model: Model) -> None:
    kind = model.choice("project_kind", "recovery_added")
    old = wastewater(model, kind)
    sludge_line.baseline(model, old)
    sludge_line.project(model)
    leak(model, old)

    ams_i.power(model)
    ams_i.heat(model)
    old_plant_energy(model, old)
    model.apply("flaring", "electricity", "fuel")
    gas.burners(model)
    am0013.heat_bought(model)
    stored_biomass(model)

    if is_capped(model, kind, old):
        cap(model)
    else:
        gas.vented(model)
    eligibility(model, old)
    evidence(model, kind)


def wastewater(model: Model, kind: str) -> OldPlant | None:
    """The terms of the wastewater in both cases. None for a project that digests sludge and leaves the water alone."""
    if kind in OF_SLUDGE and not model.has("cod_in"):
        model.require(sludge_line.DIGESTED.name, "cod_in")
        return None
    model.require("wastewater")
    model.require("cod_in")
    old = water_line.baseline(model, KINDS[kind])
    water_line.project(model, old)
    return old


def leak(model: Model, old: OldPlant | None) -> None:
    """Project `digester_leak`, equations 9, 10 and 12: (1 − CFE) × MEP × GWP, for wastewater and for sludge."""
    potential = total([0 if old is None else water_line.digested(model), sludge_line.digested(model)])
    lost = (1 - model.parameter("capture_efficiency")) * potential * model.gwp()
    model.term("project", "digester_leak", lost, "Methane that the recovery does not capture (equations 9 to 13)")

    most: list[Operand] = []
    if old is not None:
        most.append(am0013.cod_load(model, "wastewater", "cod_in", "high") * model.parameter("b0"))
    if model.has(sludge_line.DIGESTED.name):
        most.append(sludge_line.potential(model, model.sum(sludge_line.DIGESTED.name, "high")))
    gas.record_potential(model, total(most))


def old_plant_energy(model: Model, old: OldPlant | None) -> None:
    """The power and fuel of equation 1: the old plant's use for each m3 or dry tonne, on what the digester takes."""

    def used(name: str, channel: str = "wastewater") -> Expr:
        """MWh or t, from kWh or kg. Wastewater that the project does not treat saves nothing."""
        model.require("cod_in" if channel == "wastewater" and old is None else channel)
        return model.sum(channel, "low") * model.parameter(name) / 1000 * water_line.records_factor(model)

    uses = ((OLD_POWER, "wastewater"), (OLD_SLUDGE_POWER, sludge_line.DIGESTED.name))
    if power := [used(name, channel) for name, channel in uses if model.given(name)]:
        saved = step("old_plant_power", total(power), "MWh", "Power that the old plant would have used")
        tool05.displaced(model, saved=saved, generated=False, term=OLD_POWER)
    if fuels := model.given_labels("old_plant_fuel"):
        burnt = (
            used(f"old_plant_fuel.{each}")
            * captive.ncv_at_limit(model, each, "low")
            * captive.co2_at_limit(model, each, "low")
            for each in fuels
        )
        model.term("baseline", "fuel", total(burnt), "Fuel that the old plant would have burnt (equation 1)")


def stored_biomass(model: Model) -> None:
    """Project `stored_biomass`: TOOL04 on the wet tonnes. Those of no type decay as the type that gives most."""
    if not model.has(STORED.name):
        return model.omit("stored_biomass", STORED.name)
    deposits: dict[str, Expr] = {}
    for label in model.labels(STORED.name):
        kind = label or waste.UNCLEAR
        deposits[kind] = model.matching(STORED.name, label, "high") + deposits.get(kind, 0)
    emitted = tool04.methane(model, "residue", deposits, baseline=False) * model.gwp()
    model.term("project", "stored_biomass", emitted, "Methane from biomass stored without air (TOOL04, in equation 8)")
    return None


def is_capped(model: Model, kind: str, old: OldPlant | None) -> bool:
    """Whether equation 15 applies. It does to any old plant with an anaerobic stage, whatever kind is declared."""
    if kind not in UNCAPPED:
        return True
    anaerobic = old is not None and any(each not in water_line.AEROBIC for each in old.stages)
    spared = (*water_line.AEROBIC, sludge_line.COMPOSTED)
    anaerobic |= model.given("baseline_sludge_mcf") and model.site.word("baseline_sludge_mcf") not in spared
    # Raw sludge that was dumped, and is now digested, is paragraph 2 (b).
    anaerobic |= (
        model.has(sludge_line.DIGESTED.name)
        and model.given("baseline_final_sludge_mcf")
        and not model.given("baseline_sludge_mcf")
    )
    if anaerobic:
        model.add(DEFAULT_USED.found("kind_contradicted", kind=kind))
    return anaerobic


def cap(model: Model) -> None:
    """Equation 15, as what it takes off the plain difference of equations 14 and 17.

    MD (equation 16) is GWP × the methane sent, less what flares and idle burners leave. Those two, the project's
    energy, stored biomass and leakage are on both sides of the minimum, and so drop out.
    """
    claimed = [term for key, term in model.terms.items() if key[0] == "baseline" and key not in ams_i.TERMS]
    lost = [
        term for (category, name), term in model.terms.items() if category == "project" and name in ONLY_IN_DIFFERENCE
    ]
    title = "Claimed beyond the methane destroyed (equations 15 and 16)"
    if claimed:
        whole = step("old_plant_emissions", total(claimed), "t CO2e", "The baseline of equation 1")
        gas.cap_by_measured_methane(model, whole, *lost, title=title)


def evidence(model: Model, kind: str) -> None:
    """Ask for the source of each statement about the plants that has no default to be priced against."""
    names = ["project_stages", "sludge_mcf", "final_sludge_mcf"]
    names += ["project_kind"] * (kind in UNCAPPED) + ["baseline_stages"] * (not model.given("lagoon_depth"))
    for name in names:
        model.expect_source(name, Message("methods.why_cite.sets_the_terms"))
    if model.monitored and model.has("cod_in") and not model.has("cod_out"):
        model.expect_source("cod_removal", Message("methods.why_cite.unsampled_outlet"))


def eligibility(model: Model, old: OldPlant | None) -> None:
    if old is None or not any(water_line.LAGOON in each for each in old.stages):
        for name in ("lagoon_unaerated", "lagoon_rarely_desludged"):
            model.show(name, False, Message("methods.shown.no_lagoon"))


METHODOLOGY = Methodology(
    name="AMS-III.H",
    version="19",
    title="CDM AMS-III.H v19 with AMS-I.C and AMS-I.D: methane recovered from wastewater",
    sector="wastewater",
    gwp="",
    build=build,
    tools=(tool03.TOOL, tool04.TOOL, tool05.TOOL, tool06.TOOL, tool08.TOOL),
    counterparts={"digester_leak_fraction": "capture_efficiency", "digester_yield": "b0"},
    replaces="AM0013",
    checked="Second-hand, and with no published project to reproduce. Tests are worked by hand",
    second_hand="Hedera Guardian's workbooks of AMS-III.H, AMS-I.C and AMS-I.D, and UNFCCC review notes",
    fixed=("b0", "conservativeness", "project_conservativeness", "capture_efficiency"),
    feed=("wastewater", sludge_line.DIGESTED.name),
    defaults_tables=("ams_iii_h",),
    parameters=(
        choice("project_kind", "Which of paragraph 2 (a) to (f) the project is. Default: recovery_added", *KINDS),
        *water_line.PARAMETERS,
        *sludge_line.PARAMETERS,
        Parameter("b0", "t/t", "Most methane that wastewater makes from COD", highest=0.25),
        fraction("conservativeness", "UF, the factor for the model's uncertainty in the baseline"),
        Parameter("project_conservativeness", "", "UF, the factor for the model's uncertainty in the project", 1, 2),
        fraction("capture_efficiency", "CFE, the share of the methane potential that the recovery captures"),
        Parameter(OLD_POWER, "kWh/m3", "Electricity that the old plant used for its wastewater", highest=200),
        Parameter("old_plant_fuel", "kg/m3", "Fuel that the old plant burnt for its wastewater", 0, 50, labels=FUELS),
        Parameter(OLD_SLUDGE_POWER, "kWh/t", "Electricity that the old plant used for its dry sludge", highest=20_000),
        *ams_i.PARAMETERS,
        am0013.METHODOLOGY.parameter["project_heat_factor"],
    ),
    channels=(
        OF_AM0013["digester_effluent"],
        discharge.DISCHARGE,
        *map(monthly_by_policy, (COD_IN, OF_AM0013["cod_out"], discharge.DISCHARGE_COD)),
        STORED,
        *sludge_line.CHANNELS,
        energy.DISPLACED,
    ),
    conditions=(
        Condition("lagoon_unaerated", "The old lagoon was not aerated"),
        Condition("lagoon_rarely_desludged", "The old lagoon was rarely cleared of its sludge"),
        Condition("no_earlier_recovery", "No methane was recovered or burnt before the project"),
        Condition(
            "no_equipment_moved", "No equipment came from another activity or went to one, so there is no leakage"
        ),
        ams_i.THERMAL_LIMIT,
    ),
    needed=(
        "lagoon_depth",
        "baseline_effluent_fraction",
        "baseline_cod_records",
        "cod_removal",
        "project_stages",
        "final_sludge_mcf",
        "grid_factor",
        "heat_factor",
    ),
    logs={
        "daily": {
            "wastewater": "m3/day",
            "biogas_produced": "Nm3",
            "biogas_to_heat": "Nm3",
            "ch4_fraction": "%",
            "electricity_consumed": "kWh",
        },
        "laboratory": {"cod_in": "mg/L", "cod_out": "mg/L", "discharge_cod": "mg/L"},
    },
    yearly_limit=60_000,
    beyond_limit=ams_i.TERMS,
    charges_venting=True,
    charges_unmetered_gas=True,
)
