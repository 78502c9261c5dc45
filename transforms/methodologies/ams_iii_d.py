"""AMS-III.D v16 with AMS-I.D: methane recovered from the manure of a farm, and the power made from it."""

from dataclasses import replace

from checks.methods import OMITTED_DEDUCTION
from transforms.equations.expression import Expr, Operand, exp, floor, maximum, minimum, step, total, where
from transforms.methodologies import energy, gas, herd, manure
from transforms.methodologies.model import Model, Side
from transforms.methodologies.specification import Condition, Methodology
from transforms.methodologies.titles import step_title
from transforms.methodologies.tools import eb28
from transforms.vocabulary.channels import METHANE_SAMPLES, SHARED, Channel, Sampling
from transforms.vocabulary.messages import Message
from transforms.vocabulary.parameters import Parameter, choice, fraction

DEFAULT_CH4_FRACTION = 0.6
LONGEST_WAIT_DAYS, DRY_MANURE = 5, 0.2
ONE_DAY = 1 + 1e-9  # "24 h" converts to a hair over a day
SLOWEST_DECAY = 1e-6  # a day: the closed form of equation 6 divides by 1 − e^(−k)
FED = Channel(
    "manure_fed",
    "level",
    "fraction",
    "Share of the manure fed, by class",
    highest=1,
    sampling=Sampling(1, "AMS-III.D v16; the frequency is policy"),
)
CH4_FRACTION = replace(
    next(each for each in SHARED if each.name == "ch4_fraction"),
    sampling=replace(METHANE_SAMPLES, source="AMS-III.D v16; the frequency is policy", confidence=0.9, precision=0.1),
)


def build(model: Model) -> None:
    animals, shares = herd.animals(model), manure.baseline_shares(model)
    mcf = manure.baseline_mcf(model, shares, "low")
    baseline = manure.baseline_methane(model, mcf, potential_fed(model, animals, "low"))
    energy.power_displaced(model)

    potential = potential_fed(model, animals, "high")
    leak = manure.digester_leak(model, potential)
    gas.cap_by_measured_methane(
        model, baseline, leak, *storage(model, shares, herd.methane_potential(animals, "high"), potential)
    )
    gas.record_potential(model, potential)
    model.apply("flaring")
    gas.burners(model)
    energy.power_bought(model)
    energy.fuel_burnt(model)

    for name in ("ch4_fraction", *(f"ch4_fraction.{label}" for label in model.given_labels("ch4_fraction"))):
        if model.given(name) and model.value(name) < DEFAULT_CH4_FRACTION:
            model.expect_source(name, Message("methods.why_cite.default_fraction"))
    manure.eligibility(model, shares)
    storage_eligibility(model)


def potential_fed(model: Model, animals: list[herd.Animal], side: Side) -> Expr:
    """t CH4 that the manure fed to the digester could give: P × MS%. The rest earns nothing, and cannot leak."""
    if any(entry.channel.name == FED.name for entry in model.site.plan) and not _declares_share(model):
        model.require(FED.name)  # a share that only the plan gives must not become the whole when monitored
    if not model.has(FED.name) and not _declares_share(model):
        return herd.methane_potential(animals, side)
    herd.require_classes(model, FED.name)
    fed = total(each.methane_potential(side) * model.logged_or_declared(FED.name, each.label, side) for each in animals)
    return step(f"potential_fed_{side}", fed, "t CH4", step_title("step.potential_fed", side=side))


def _declares_share(model: Model) -> bool:
    return model.given(FED.name) or bool(model.given_labels(FED.name))


def share_released(days: Expr, decay_rate: Expr) -> Expr:
    """Equation 6: (1/A) Σ (1 − e^(−k (A − d))) over the whole days d from 1 to A, as a geometric series.

    A is the interval between collections in days, which may be fractional; k is per day. It is 0 up to one day.
    """
    interval, rate = maximum(days, 1), maximum(decay_rate, SLOWEST_DECAY)
    whole = floor(interval)
    kept = exp(-rate * (interval - whole)) * (1 - exp(-rate * whole)) / (1 - exp(-rate))
    return where(days > ONE_DAY, (whole - kept) / interval, 0)


def storage(model: Model, shares: dict[str, Operand], potential: Expr, fed: Expr | None = None) -> list[Expr]:
    """Project `storage` (paragraph 21), for manure that waits over 24 hours with under 20% dry matter.

    `potential` is the t CH4 that all the manure could give, and `fed` the part of it that goes to the digester.
    """
    if not model.given("storage_time"):
        if not (model.given("dry_matter") and model.value("dry_matter") > DRY_MANURE):
            model.add(OMITTED_DEDUCTION.found("storage"))
        return []
    released = share_released(model.parameter("storage_time"), model.parameter("storage_decay_rate"))
    if model.given("dry_matter"):
        released = where(model.parameter("dry_matter") < DRY_MANURE, released, 0)
    released = step("storage_release", released, "fraction", "Share of its methane that waiting manure releases")
    if model.given("storage_system"):
        mcf = manure.system_mcf(model, model.choice("storage_system"), "high")
    else:
        mcf = manure.baseline_mcf(model, shares, "high")
    waiting = model.parameter("stored_share") * potential
    methane = released * mcf * (waiting if fed is None or fed is potential else minimum(waiting, fed))
    return [model.term("project", "storage", model.gwp() * methane, "Methane from manure that waits for the digester")]


def storage_eligibility(model: Model) -> None:
    if model.given("dry_matter") and model.value("dry_matter") > DRY_MANURE:
        model.show("storage_time", False, Message("methods.shown.dry_matter", share=model.value("dry_matter")))
    elif model.given("storage_time"):
        days = round(model.value("storage_time"), 9)
        model.show("storage_time", days > LONGEST_WAIT_DAYS, Message("methods.shown.storage_time", days=days))


METHODOLOGY = Methodology(
    name="AMS-III.D",
    version="16",
    title="CDM AMS-III.D v16 with AMS-I.D: manure of a small-scale farm",
    sector="manure",
    gwp="SAR",
    build=build,
    tools=(eb28.TOOL,),
    checked="Its text. Tests are worked by hand",
    fixed=("conservativeness", "digester_leak_fraction", "storage_decay_rate"),
    feed=("animals", "animals_produced"),
    defaults_tables=("herd", "manure", "ams_iii_d"),
    parameters=(
        *manure.PARAMETERS,
        replace(fraction(FED.name, "Share of a class's manure fed to the digester", None), bare=True),
        Parameter("storage_time", "day", "Time that manure waits between the barn and the digester", highest=366),
        choice("storage_system", "Where manure waits. Default: as baseline_system", *manure.SYSTEMS),
        fraction("stored_share", "Share of the manure that waits"),
        Parameter("storage_decay_rate", "1/day", "Decay rate of waiting manure", highest=1),
        fraction("dry_matter", "Dry matter in the manure as it leaves the barn"),
        Parameter(
            "ch4_fraction",
            "fraction",
            "Methane in biogas, if not measured: 0.6",
            highest=DEFAULT_CH4_FRACTION,
            labels=None,
            bare=True,
        ),
    ),
    channels=(*manure.CHANNELS, FED, CH4_FRACTION),
    conditions=(
        *manure.CONDITIONS,
        Condition("no_earlier_recovery", "No methane was recovered or burnt before the project"),
        Condition("all_gas_burnt", "All the biogas is used or flared"),
        Condition("aerobic_sludge", "The digester's sludge is handled aerobically"),
        Condition("storage_time", "Manure waits at most 5 days, unless it has over 20% dry matter"),
    ),
    needed=("baseline_system", "annual_temperature", "storage_time", "grid_factor", "flare_type"),
    logs={"herd": manure.HERD_LOG, "gas": manure.GAS_LOG | {"electricity_exported": "kWh"}},
    yearly_limit=60_000,  # paragraph 7
    beyond_limit=(("baseline", "electricity"),),  # power is credited under AMS-I.D
    cold_gas_unburnt=True,
)
