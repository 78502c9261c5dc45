"""AMS-III.D v16 with AMS-I.D: methane recovered from the manure of a farm, and the power made from it."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from checks.methods import OMITTED_DEDUCTION
from transforms.equations.expression import Expr, Operand, exp, floor, maximum, minimum, step, total, where
from transforms.methodologies import energy, gas, herd, manure
from transforms.methodologies.model import Model, Side
from transforms.methodologies.specification import Condition, Methodology
from transforms.methodologies.titles import step_title
from transforms.methodologies.tools import eb28
from transforms.vocabulary.channels import METHANE_SAMPLES, SHARED, Channel, Sampling, key_of
from transforms.vocabulary.messages import Message
from transforms.vocabulary.parameters import Parameter, choice, fraction

DEFAULT_CH4_FRACTION = 0.6
LONGEST_WAIT_DAYS, DRY_MANURE = 5, 0.2
OF_A_STORE = ("storage_time", "dry_matter", "storage_system", "stored_share")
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
METHANE_90_10 = replace(METHANE_SAMPLES, source="AMS-III.D v16; the frequency is policy", confidence=0.9, precision=0.1)
CH4_FRACTION = replace(next(each for each in SHARED if each.name == "ch4_fraction"), sampling=METHANE_90_10)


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

    expect_cited_fraction(model)
    manure.eligibility(model, shares)
    storage_eligibility(model)


def expect_cited_fraction(model: Model) -> None:
    """A declared methane fraction is the default of 0.6, or else needs a source."""
    for name in ("ch4_fraction", *(f"ch4_fraction.{label}" for label in model.given_labels("ch4_fraction"))):
        if model.given(name) and model.value(name) < DEFAULT_CH4_FRACTION:
            model.expect_source(name, Message("methods.why_cite.default_fraction"))


def potential_fed(model: Model, animals: list[herd.Animal], side: Side) -> Expr:
    """t CH4 that the manure fed to the digester could give: P × MS%. The rest earns nothing, and cannot leak."""
    if not _feeds_a_share(model):
        return herd.methane_potential(animals, side)
    fed = total(fed_by_class(model, each, side) for each in animals)
    return step(f"potential_fed_{side}", fed, "t CH4", step_title("step.potential_fed", side=side))


def fed_by_class(model: Model, animal: herd.Animal, side: Side) -> Expr:
    """The same for one class."""
    potential = animal.methane_potential(side)
    return potential * model.logged_or_declared(FED.name, animal.label, side) if _feeds_a_share(model) else potential


def _feeds_a_share(model: Model) -> bool:
    if any(entry.channel.name == FED.name for entry in model.site.plan) and not _declares_share(model):
        model.require(FED.name)  # a share that only the plan gives must not become the whole when monitored
    herd.require_classes(model, FED.name)
    return model.has(FED.name) or _declares_share(model)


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


def _of_store(model: Model, name: str, label: str) -> str:
    """The key of a class's own setting, if it has one, and else the site's."""
    return key_of(name, label) if model.given(key_of(name, label)) else name


def _is_dry(model: Model, key: str) -> bool:
    return model.given(key) and model.value(key) > DRY_MANURE


def stored_methane(
    model: Model, usual_mcf: Callable[[], Expr], potential: Expr, fed: Expr | None, label: str = ""
) -> Expr | None:
    """t CH4 from manure that waits over 24 hours with under 20% dry matter. None where no wait is declared.

    `potential` is the t CH4 that the manure of the class `label`, or of all, could give, and `fed` the part of it that
    goes to the digester. `usual_mcf` gives the MCF of a store of no declared kind.
    """
    time, dry, system, share = (_of_store(model, name, label) for name in OF_A_STORE)
    if not model.given(time):
        omitted = OMITTED_DEDUCTION.found("storage").of_site(model.site.site_id)
        if not _is_dry(model, dry) and omitted not in model.findings:
            model.add(omitted)
        return None
    released = share_released(model.parameter(time), model.parameter("storage_decay_rate"))
    if model.given(dry):
        released = where(model.parameter(dry) < DRY_MANURE, released, 0)
    title = "Share of its methane that waiting manure releases"
    released = step(key_of("storage_release", label), released, "fraction", f"{title} ({label})" if label else title)
    mcf = manure.system_mcf(model, model.choice(system), "high") if model.given(system) else usual_mcf()
    waiting = model.parameter(share) * potential
    return released * mcf * (waiting if fed is None or fed is potential else minimum(waiting, fed))


def storage(model: Model, shares: dict[str, Operand], potential: Expr, fed: Expr | None = None) -> list[Expr]:
    """Project `storage` (paragraph 21), from the t CH4 that all the manure could give, and the part that is `fed`."""
    methane = stored_methane(model, lambda: manure.baseline_mcf(model, shares, "high"), potential, fed)
    if methane is None:
        return []
    return [model.term("project", "storage", model.gwp() * methane, "Methane from manure that waits for the digester")]


def storage_eligibility(model: Model, longest_days: float = LONGEST_WAIT_DAYS, labels: Sequence[str] = ("",)) -> None:
    """The longest wait of any class's wet manure decides. A class with no declared wait leaves the matter open."""
    dry = {label: _of_store(model, "dry_matter", label) for label in labels}
    times = [_of_store(model, "storage_time", label) for label in labels if not _is_dry(model, dry[label])]
    if not times:
        share = min(map(model.value, dry.values()))
        model.show("storage_time", False, Message("methods.shown.dry_matter", share=share))
    elif declared := [round(model.value(key), 9) for key in times if model.given(key)]:
        days = max(declared)
        if days > longest_days or len(declared) == len(times):
            model.show("storage_time", days > longest_days, Message("methods.shown.storage_time", days=days))


METHODOLOGY = Methodology(
    name="AMS-III.D",
    version="16",
    title="CDM AMS-III.D v16 with AMS-I.D: manure of a small-scale farm",
    sector="manure",
    gwp="SAR",
    build=build,
    tools=(eb28.TOOL,),
    checked="Its text, and the model farm in annex 3 of the LCASP report. Tests are worked by hand",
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
