"""AM0013 v4: methane avoided by treating in a digester the wastewater that went to open lagoons."""

from dataclasses import replace

from checks.meters import ASSUMED_FLOW
from checks.methods import DEFAULT_USED, OMITTED_DEDUCTION
from checks.open_points import UNDECLARED_HISTORY
from transforms.equations.expression import NEGLIGIBLE, Expr, maximum, minimum, step, total, year_total
from transforms.methodologies import energy, gas, lagoon
from transforms.methodologies.model import Model, Side
from transforms.methodologies.specification import Condition, Methodology
from transforms.methodologies.titles import step_title
from transforms.methodologies.tools import eb28
from transforms.vocabulary.channels import MONTHLY_COD, Channel, cod
from transforms.vocabulary.findings import channel_name
from transforms.vocabulary.messages import Message
from transforms.vocabulary.parameters import Parameter, choice, fraction

KG_PER_T = 1000


def build(model: Model) -> None:
    for channel in ("wastewater", "cod_in", "air_temperature"):
        model.require(channel)
    adjustment = 1 - effluent_fraction(model)
    adjustment = step("adjustment_factor", adjustment, "fraction", "AD, the share of COD that the old lagoon removed")
    baseline = lagoon_term(model, "baseline", cod_load(model, "wastewater", "cod_in", "low") * adjustment)
    lagoon_term(model, "project", effluent_load(model))
    assumed_effluent(model)

    leak = gas.digester_leak(model, methane_produced(model))
    gas.record_potential(model, cod_load(model, "wastewater", "cod_in", "high") * model.parameter("digester_yield"))
    model.apply("flaring")
    gas.stack(model, expected=model.monitored and model.has("methane_to_power", "methane_to_heat"))
    gas.cap_by_measured_methane(model, baseline, leak)

    heat_displaced(model)
    heat_bought(model)
    energy.power_displaced(model, on_site=True)
    energy.power_bought(model)
    energy.fuel_burnt(model, expected=False)
    sludge(model)
    dewatering(model)
    eligibility(model)


def cod_load(model: Model, flow: str, concentration: str, side: Side, label: str | None = None) -> Expr:
    """Volume × COD in t: of the stream `label`, or else summed over all streams."""
    labels = model.labels(flow) if label is None else [label]
    streams = (model.matching(flow, each, side) * model.matching(concentration, each, side) for each in labels)
    if label:
        title = step_title("step.cod_load_of_stream", flow=flow, concentration=concentration, side=side, label=label)
        return step(f"{concentration}_load_{side}.{label}", total(streams) / KG_PER_T, "t COD", title)
    return step(
        f"{concentration}_load_{side}",
        total(streams) / KG_PER_T,
        "t COD",
        step_title("step.cod_load", flow=flow, concentration=concentration, side=side),
    )


def effluent_fraction(model: Model) -> Expr:
    """COD out ÷ COD in of the open lagoon: as declared, or as sampled in each month; given both, the larger.

    The inlet is taken as no stronger than the raw wastewater, which stands for it where it is not sampled.
    """
    if not model.has("lagoon_cod_in", "lagoon_cod_out"):
        if not model.given("baseline_effluent_fraction"):
            model.add(UNDECLARED_HISTORY.found("baseline_effluent"))
        return model.parameter("baseline_effluent_fraction")
    model.require("lagoon_cod_out")
    volume = maximum(model.sum("wastewater", "low"), NEGLIGIBLE)
    inlet = cod_load(model, "wastewater", "cod_in", "low") * KG_PER_T / volume
    if model.has("lagoon_cod_in"):
        inlet = minimum(inlet, model.read("lagoon_cod_in", "low"))
    left = minimum(1, model.read("lagoon_cod_out", "high") / maximum(inlet, NEGLIGIBLE))
    left = step("sampled_effluent_fraction", left, "fraction", "COD out ÷ COD in of the lagoon, as sampled")
    return maximum(left, model.parameter("baseline_effluent_fraction"))


def effluent_load(model: Model, side: Side = "high") -> Expr:
    """The COD that leaves the digester for the lagoon."""
    if model.has("cod_out"):
        return cod_load(model, "digester_effluent" if model.has("digester_effluent") else "wastewater", "cod_out", side)
    removal = model.parameter("cod_removal", needed_for=Message("methods.use.no_cod_out"))
    if model.monitored:
        model.add(DEFAULT_USED.found("cod_removal"), "cod_out")
    return cod_load(model, "wastewater", "cod_in", side) * (1 - removal)


def assumed_effluent(model: Model) -> None:
    """An outlet that is sampled but not metered takes the inlet's flow. That is a deviation, and must be declared."""
    if model.monitored and model.has("cod_out") and not model.has("digester_effluent") and not model.site.model:
        if model.given("effluent_flow") and (source := model.site.settings["effluent_flow"].source.strip()):
            model.choice("effluent_flow")
            model.add(ASSUMED_FLOW.found("declared", "info", source=source), "digester_effluent")
        else:
            model.add(ASSUMED_FLOW.found("undeclared"), "digester_effluent")


def lagoon_factors(model: Model, side: Side) -> dict[str, Expr]:
    celsius = model.read("air_temperature", side)
    f_t = step(
        f"f_t_{side}", lagoon.temperature_factor(celsius), "fraction", step_title("step.temperature_factor", side=side)
    )
    f_d = step("f_d", lagoon.depth_factor(model.parameter("lagoon_depth")), "fraction", "Depth factor")
    mcf = model.parameter("conservativeness") * f_d * f_t
    mcf = step(f"mcf_{side}", mcf, "fraction", step_title("step.mcf", side=side))
    return {"air_temperature_c": celsius, "f_t": f_t, "f_d": f_d, "mcf": mcf}


def lagoon_term(model: Model, category: str, load: Expr) -> Expr:
    side: Side = "low" if category == "baseline" else "high"
    factors, residence = lagoon_factors(model, side), carry_on(model)
    mcf = factors["mcf"]
    inflow = step(f"{category}_cod_inflow", load, "t COD", step_title("step.cod_inflow", case=category))
    available = lagoon.cod_available(category, inflow, mcf, residence)
    capacity = model.parameter("b0")
    methane = step(f"{category}_lagoon_methane", available * mcf * capacity, "t CH4", "Methane from the lagoon")
    keys = {"lagoon": category}
    model.record("temperature_factors", keys, **factors)
    model.record("cod_stock", keys, inflow_t=inflow, available_t=available, b0=capacity, methane_t=methane)
    return model.term(
        "baseline" if side == "low" else "project",
        "lagoon_ch4",
        model.gwp() * methane,
        step_title("step.lagoon", case=category),
    )


def carry_on(model: Model) -> lagoon.CarryOn | None:
    if model.value("residence_months") == 1 and not model.given("residence_months"):
        return None
    emptied = model.site.settings.get("lagoon_emptied")
    months = model.months.days_within(emptied.periods if emptied else ()) > 0
    schedule = model.schedule("lagoon_emptied", months, "", "1 in a month of emptying", "site.toml")
    return lagoon.CarryOn(model.parameter("residence_months"), schedule)


def methane_from_cod(model: Model, side: Side) -> Expr:
    load = cod_load(model, "wastewater", "cod_in", side)
    if model.has("cod_out") and (model.monitored or not model.given("cod_removal")):
        removed = maximum(0, load - effluent_load(model, "low" if side == "high" else "high"))
    else:
        removed = load * model.parameter("cod_removal")
    methane = removed * model.parameter("digester_yield")
    return step(f"methane_from_cod_{side}", methane, "t CH4", step_title("step.methane_from_cod", side=side))


def methane_produced(model: Model) -> Expr:
    if model.has("methane_produced"):
        return model.sum("methane_produced", "high")
    if not model.has(*gas.SENT):
        return methane_from_cod(model, "high")
    if model.monitored:
        model.add(DEFAULT_USED.found("gas_produced"), "biogas_produced")
    return maximum(methane_from_cod(model, "high"), gas.methane_sent(model, "high"))


def heat_displaced(model: Model) -> None:
    if model.has("heat_displaced"):
        heat = step("heat_supplied", model.sum("heat_displaced", "low"), "GJ", "Heat that replaces fossil heat")
    elif model.given("heat_factor") and not model.monitored:
        made = model.sum("methane_produced", "low") if model.has("methane_produced") else methane_from_cod(model, "low")
        kept = made * (1 - model.parameter("digester_leak_fraction"))
        for elsewhere in ("methane_to_flare", "methane_to_power"):
            kept = kept - model.sum(elsewhere, "high")
        if model.has("methane_to_heat"):
            kept = minimum(kept, model.sum("methane_to_heat", "low"))
        elif model.has("electricity_exported", "electricity_displaced") and not model.has("methane_to_power"):
            model.add(OMITTED_DEDUCTION.found("power_and_heat"), "methane_to_power")
        spare = kept * model.parameter("methane_ncv") - model.sum("heat_consumed", "high")
        heat = step("heat_supplied", spare, "GJ", "Heat in the methane kept, less the project's own use")
    else:
        return
    if not model.has("heat_displaced") or model.given("historical_heat"):
        heat = maximum(0, year_total(heat))
    if model.has_history("historical_heat"):
        heat = energy.within_history(model, "heat", heat, "GJ")
    energy.heat_displaced(model, heat)


def heat_bought(model: Model) -> None:
    if model.has("heat_consumed") and model.given("project_heat_factor"):
        bought = model.sum("heat_consumed", "high") * model.parameter("project_heat_factor")
        model.term("project", "heat", bought, "Heat bought")
    elif model.has("heat_consumed") and (
        model.monitored or model.has("heat_displaced") or not model.given("heat_factor")
    ):
        model.consulted.update(model.keys("heat_consumed"))
        model.add(OMITTED_DEDUCTION.found("heat_consumed"), "heat_consumed")


def sludge(model: Model) -> None:
    """The design document gives no equation: COD × B0 × MCF, and nitrogen × an N2O factor."""
    if not model.has("sludge", "sludge_cod", "sludge_nitrogen"):
        return
    model.require("sludge")
    for name in ("sludge_mcf", "sludge_n2o_factor"):
        model.expect_source(name, Message("methods.why_cite.no_default"))
    mass = model.sum("sludge", "high")
    methane = mass * model.matching("sludge_cod", "", "high") * model.parameter("b0")
    methane = methane * model.parameter("sludge_mcf", needed_for=channel_name("sludge", typed=True))
    n2o = mass * model.matching("sludge_nitrogen", "", "high") * model.parameter("sludge_n2o_factor")
    model.term("project", "sludge", model.gwp() * methane + model.gwp("N2O") * n2o, "Sludge spread on land")


def dewatering(model: Model) -> None:
    if not model.has("dewatering_water", "dewatering_cod"):
        return
    model.require("dewatering_water")
    model.expect_source("dewatering_mcf", Message("methods.why_cite.no_default"))
    methane = cod_load(model, "dewatering_water", "dewatering_cod", "high") * model.parameter("b0")
    methane = methane * model.parameter("dewatering_mcf", needed_for=channel_name("dewatering_water", typed=True))
    model.term("project", "dewatering", model.gwp() * methane, "Water from dewatering the sludge")


def eligibility(model: Model) -> None:
    depth = model.value("lagoon_depth")
    model.show("lagoon_depth", depth < 1, Message("methods.shown.lagoon_depth", depth=depth))
    if model.given("retention_time"):
        days = model.value("retention_time")
        model.show("residence", days < 30, Message("methods.shown.retention_time", days=days))
    elif model.given("residence_months"):
        model.show(
            "residence", False, Message("methods.shown.residence_months", months=model.value("residence_months"))
        )


METHODOLOGY = Methodology(
    name="AM0013",
    version="4",
    title="CDM AM0013 v4: wastewater that went to open lagoons",
    sector="wastewater",
    gwp="SAR",
    build=build,
    tools=(eb28.TOOL,),
    checked="The design document of Viet Ma, whose figures it reproduces; its own text was not seen",
    fixed=("conservativeness", "b0"),
    feed=("wastewater",),
    defaults_tables=("am0013",),
    parameters=(
        Parameter("lagoon_depth", "m", "Depth of the open lagoon", highest=50),
        Parameter("residence_months", "", "Months that COD stays in the lagoon, its own included", 1, 12, "integer"),
        Parameter("retention_time", "day", "Time that wastewater stayed in the old lagoon"),
        Parameter("lagoon_emptied", "", "Days on which the lagoon was emptied", kind="dates"),
        fraction("baseline_effluent_fraction", "Historical COD out ÷ COD in of the old lagoon"),
        choice("effluent_flow", "The deviation that unmetered effluent is taken to equal the inflow", "inflow"),
        fraction("cod_removal", "Share of the COD that the digester removes"),
        fraction("digester_leak_fraction", "Share of the methane produced that leaks"),
        fraction("conservativeness", "Factor for the uncertainty of the lagoon model"),
        Parameter("b0", "t/t", "Most methane that a lagoon makes from COD", highest=0.25),
        Parameter("digester_yield", "t/t", "Methane that the digester makes from the COD it removes", highest=0.25),
        Parameter("methane_ncv", "GJ/t", "Net calorific value of methane", highest=56),
        Parameter("project_heat_factor", "t/GJ", "CO2 per unit of heat that the project uses", highest=0.5),
        fraction("sludge_mcf", "Methane conversion factor of sludge on land"),
        Parameter("sludge_n2o_factor", "t/t", "N2O per unit of nitrogen in sludge on land", highest=1.6),
        fraction("dewatering_mcf", "Methane conversion factor of the water from dewatering"),
        energy.HEAT_FACTOR,
        *energy.PARAMETERS,
        *energy.ON_SITE,
    ),
    channels=(
        Channel("digester_effluent", "amount", "m3", "Water leaving the digester. Default: wastewater", deducted=True),
        cod("cod_out", "COD of the water leaving the digester"),
        replace(cod("lagoon_cod_in", "COD of the water entering the open lagoon. Default: cod_in"), labels=()),
        replace(cod("lagoon_cod_out", "COD of the water leaving the open lagoon"), labels=()),
        energy.DISPLACED,
        Channel("sludge", "amount", "t", "Sludge spread on land", deducted=True),
        Channel(
            "sludge_cod", "sample", "t/t", "COD of the sludge", 0, 3, (), sampling=MONTHLY_COD, likely=(0.005, 2.0)
        ),
        Channel(
            "sludge_nitrogen",
            "sample",
            "t/t",
            "Nitrogen in the sludge",
            0,
            1,
            (),
            sampling=MONTHLY_COD,
            likely=(0.0005, 0.12),
        ),
        Channel("dewatering_water", "amount", "m3", "Water from dewatering the sludge", deducted=True),
        cod("dewatering_cod", "COD of the water from dewatering"),
    ),
    conditions=(
        Condition("lagoon_depth", "The lagoon is at least 1 m deep"),
        Condition("residence", "Wastewater stayed in the lagoon for at least 30 days"),
        Condition("no_sludge_stored", "No sludge is stored on site"),
    ),
    always_in_doubt=("electricity_consumed", "electricity_exported", "electricity_displaced"),
    needed=("lagoon_depth", "baseline_effluent_fraction", "cod_removal", "grid_factor", "heat_factor"),
    logs={
        "daily": {
            "wastewater": "m3/day",
            "air_temperature": "degC",
            "biogas_produced": "Nm3",
            "biogas_to_heat": "Nm3",
            "ch4_fraction": "%",
            "electricity_consumed": "kWh",
        },
        "laboratory": {"cod_in": "mg/L", "cod_out": "mg/L"},
    },
)
