"""ACM0010: methane and N2O avoided by treating in a digester the manure of a large farm."""

from checks.methods import OMITTED_DEDUCTION
from transforms.equations.expression import Expr, Operand, maximum, minimum, step, total, year_total
from transforms.methodologies import energy, gas, herd, manure, treatment
from transforms.methodologies.herd import Animal
from transforms.methodologies.model import Model
from transforms.methodologies.specification import Methodology
from transforms.methodologies.titles import step_title
from transforms.methodologies.tools import eb28
from transforms.vocabulary.findings import channel_name
from transforms.vocabulary.messages import Message
from transforms.vocabulary.parameters import Parameter, fraction

N2O_PER_N = 44 / 28
TABLE_COLDEST_C = 10


def build(model: Model) -> None:
    animals, shares = herd.animals(model), manure.baseline_shares(model)
    mcf = manure.baseline_mcf(model, shares, "low") * cold_factor(model)
    baseline = manure.baseline_methane(model, mcf, herd.methane_potential(animals, "low"))
    emitted = total(treatment.system_n2o_n(model, animals, system, "low") * share for system, share in shares.items())
    model.term("baseline", "manure_n2o", n2o_as_co2e(model) * emitted, "N2O from the old manure system")
    baseline_energy(model)

    potential = herd.methane_potential(animals, "high")
    leak = manure.digester_leak(model, model.parameter("digester_share") * potential)
    gas.cap_by_measured_methane(model, baseline, leak, *pipeline_leak(model))
    aerobic_methane(model, potential)
    project_n2o(model, animals)
    gas.record_potential(model, potential)
    model.apply("flaring")
    gas.burners(model)
    project_energy(model)

    land_leakage(model, animals)
    untreated_manure(model)
    manure.eligibility(model, shares)


def cold_factor(model: Model) -> Expr:
    """The MCF falls linearly from its value at 10 °C to nothing at 5 °C."""
    warmth = (manure.annual_temperature(model, "low") - manure.COLDEST_C) / (TABLE_COLDEST_C - manure.COLDEST_C)
    return step("cold_factor", maximum(0, minimum(1, warmth)), "fraction", "Share of the MCF that a cold site keeps")


def n2o_as_co2e(model: Model) -> Expr:
    factor = model.gwp("N2O") * N2O_PER_N / herd.KG_PER_T
    return step("n2o_n_as_co2e", factor, "t CO2e/kg N", "GWP of N2O × 44/28 ÷ 1000")


def baseline_energy(model: Model) -> None:
    """Power exported, and the energy that the old system used. Power used on site earns nothing."""
    energy.power_displaced(model)
    if model.given("old_system_electricity"):
        used = model.parameter("old_system_electricity") * model.share_of_year()
        avoided = used * energy.grid_factor(model, "low", "old_system_electricity")
        exported = model.terms.get(("baseline", "electricity"))
        both = avoided if exported is None else exported.args[0] + avoided
        model.term("baseline", "electricity", both, "Electricity exported, and that which the old system used")
    if model.given("old_system_heat"):
        energy.heat_displaced(model, model.parameter("old_system_heat") * model.share_of_year())


def project_energy(model: Model) -> None:
    energy.power_bought(model)
    energy.fuel_burnt(model)
    if model.has("heat_consumed"):
        factor = model.parameter("project_heat_factor", needed_for=channel_name("heat_consumed", typed=True))
        model.term("project", "heat", model.sum("heat_consumed", "high") * factor, "Heat bought")


def pipeline_leak(model: Model) -> list[Expr]:
    """Each year's methane that left the digester and reached no burner. A plan that names no burner loses none."""
    if not model.has("methane_produced"):
        if model.monitored:
            model.omit("pipe_leaks", "biogas_produced")
        return []
    if not model.monitored and not model.has(*gas.SENT):
        return []
    unburnt = model.sum("methane_produced", "high")
    if model.has(*gas.SENT):
        unburnt = unburnt - gas.methane_sent(model, "low")
    unburnt = step("methane_unaccounted", unburnt, "t CH4", "Methane produced, less that sent to be burnt")
    lost = model.gwp() * maximum(0, year_total(unburnt))
    return [model.term("project", "pipeline_leak", lost, "Methane lost between the digester and the burners")]


def aerobic_methane(model: Model, potential: Expr) -> None:
    stages = model.site.words("project_stages")
    if treatment.AEROBIC not in stages and not model.given("aerobic_share"):
        return
    earlier = stages[: stages.index(treatment.AEROBIC)] if treatment.AEROBIC in stages else ()
    share = model.parameter("aerobic_share", needed_for=Message("methods.use.aerobic"))
    mcf = model.parameter("aerobic_mcf") + model.parameter("sludge_mcf", needed_for=Message("methods.use.aerobic"))
    methane = mcf * share * treatment.remaining(model, "project", "vs", earlier) * potential
    model.term("project", "aerobic_ch4", model.gwp() * methane, "Methane from aerobic treatment and its sludge")


def project_n2o(model: Model, animals: list[Animal]) -> None:
    """Each stage emits from the nitrogen that those before it left. With no stages, the digester is the only one."""
    stages = model.site.words("project_stages")
    systems = [treatment.SYSTEM_OF_STAGE[stage] for stage in stages] or [treatment.DIGESTER]
    emitted = total(
        treatment.system_n2o_n(model, animals, system, "high")
        * treatment.remaining(model, "project", "n", stages[:position])
        for position, system in enumerate(systems)
    )
    model.term("project", "manure_n2o", n2o_as_co2e(model) * emitted, "N2O from the project's treatment")


def land_leakage(model: Model, animals: list[Animal]) -> None:
    """What the treated manure emits on land beyond what it did before."""
    lacking = [name for name in ("baseline_stages", "project_stages") if not model.site.words(name)]
    if lacking and (model.monitored or len(lacking) == 1):
        remedy = Message("methods.add.stages", choices=list(treatment.STAGES))
        raise model.missing(lacking[0], Message("methods.use.land_leakage"), remedy)
    if lacking:
        model.add(OMITTED_DEDUCTION.found("land_leakage"))
        return
    nitrogen = extra_on_land(model, "n", herd.nitrogen(animals, "high"), herd.nitrogen(animals, "low"))
    n2o = n2o_as_co2e(model) * treatment.land_n2o_factor(model) * nitrogen
    model.term("leakage", "land_n2o", n2o, "N2O from manure on land, beyond the baseline's")
    solids = extra_on_land(model, "vs", herd.methane_potential(animals, "high"), herd.methane_potential(animals, "low"))
    model.term("leakage", "land_ch4", model.gwp() * solids, "Methane from manure on land, beyond the baseline's")


def extra_on_land(model: Model, matter: treatment.Matter, high: Expr, low: Expr) -> Expr:
    """A year's (1 − R) × amount in the project, less that in the baseline; at least 0."""
    project: Operand = treatment.remaining(model, "project", matter, model.site.words("project_stages"))
    baseline: Operand = treatment.remaining(model, "baseline", matter, model.site.words("baseline_stages"))
    title = step_title("step.extra_on_land", what=high.detail.title)
    return maximum(
        0, year_total(step(f"extra_{matter}_on_land", high * project - low * baseline, high.detail.unit, title))
    )


def untreated_manure(model: Model) -> None:
    treated = model.value("digester_share") + (model.value("aerobic_share") if model.given("aerobic_share") else 0)
    if treated < 1 - manure.SHARE_ROUNDING:
        model.add(OMITTED_DEDUCTION.found("untreated_manure", treated=treated))


METHODOLOGY = Methodology(
    name="ACM0010",
    version="5",
    title="CDM ACM0010: manure of a large farm",
    sector="manure",
    gwp="SAR",
    build=build,
    tools=(eb28.TOOL,),
    checked="Annex 1 of the LCASP report, and version 3; its own text was not seen. Tests are worked by hand",
    fixed=("conservativeness", "aerobic_mcf"),
    feed=("animals", "animals_produced"),
    defaults_tables=("herd", "manure", "acm0010"),
    parameters=(
        *manure.PARAMETERS,
        herd.NITROGEN_RATE,
        fraction("digester_share", "Share of the volatile solids that go to the digester"),
        fraction("aerobic_share", "Share of the volatile solids that go to aerobic treatment"),
        fraction("aerobic_mcf", "Methane conversion factor of aerobic treatment"),
        fraction("sludge_mcf", "Methane conversion factor of the sludge from aerobic treatment"),
        *treatment.PARAMETERS,
        Parameter("old_system_electricity", "MWh/year", "Electricity that the old manure system used"),
        Parameter("old_system_heat", "GJ/year", "Fossil heat that the old manure system used"),
        energy.HEAT_FACTOR,
        Parameter("project_heat_factor", "t/GJ", "CO2 per unit of heat_consumed; 0 if from biogas", highest=0.5),
    ),
    channels=manure.CHANNELS,
    conditions=manure.CONDITIONS,
    needed=("baseline_system", "annual_temperature", "baseline_stages", "project_stages", "grid_factor", "flare_type"),
    logs={"herd": manure.HERD_LOG, "gas": {"biogas_produced": "Nm3"} | manure.GAS_LOG},
)
