"""AMS-III.D v16 with AMS-I.D: methane recovered from the manure of a farm, and the power made from it."""

from dataclasses import replace

from checks.methods import OMITTED_DEDUCTION
from transforms.equations.expression import Expr, Operand, exp, step, where
from transforms.methodologies import energy, gas, herd, manure
from transforms.methodologies.model import Model
from transforms.methodologies.specification import Condition, Methodology
from transforms.vocabulary.channels import SHARED, Sampling
from transforms.vocabulary.messages import Message
from transforms.vocabulary.parameters import Parameter, choice, fraction

DEFAULT_CH4_FRACTION = 0.6
LONGEST_WAIT_DAYS, DRY_MANURE = 5, 0.2
ONE_DAY = 1 + 1e-9  # "24 h" converts to a hair over a day
CH4_FRACTION = replace(
    next(each for each in SHARED if each.name == "ch4_fraction"),
    sampling=Sampling(4, "AMS-III.D v16; the frequency is policy", 0.9, 0.1),
)


def build(model: Model) -> None:
    animals, shares = herd.animals(model), manure.baseline_shares(model)
    mcf = manure.baseline_mcf(model, shares, "low")
    baseline = manure.baseline_methane(model, mcf, herd.methane_potential(animals, "low"))
    energy.power_displaced(model)

    potential = herd.methane_potential(animals, "high")
    leak = manure.digester_leak(model, potential)
    gas.cap_by_measured_methane(model, baseline, leak, *storage(model, shares, potential))
    gas.record_potential(model, potential)
    gas.flare(model)
    gas.burners(model)
    energy.power_bought(model)
    energy.fuel_burnt(model)

    for name in ("ch4_fraction", *(f"ch4_fraction.{label}" for label in model.given_labels("ch4_fraction"))):
        if model.given(name) and model.value(name) < DEFAULT_CH4_FRACTION:
            model.expect_source(name, Message("methods.why_cite.default_fraction"))
    manure.eligibility(model, shares)
    storage_eligibility(model)


def storage(model: Model, shares: dict[str, Operand], potential: Expr) -> list[Expr]:
    """Project `storage`: manure held over 24 hours releases 1 − e^(−k × days) of MCF × its potential."""
    if not model.given("storage_time"):
        model.add(OMITTED_DEDUCTION.found("storage"))
        return []
    days = model.parameter("storage_time")
    released = where(days > ONE_DAY, 1 - exp(-model.parameter("storage_decay_rate") * days), 0)
    released = step("storage_release", released, "fraction", "Share of its methane that waiting manure releases")
    if model.given("storage_system"):
        mcf = manure.system_mcf(model, model.choice("storage_system"), "high")
    else:
        mcf = manure.baseline_mcf(model, shares, "high")
    methane = released * mcf * model.parameter("stored_share") * potential
    return [model.term("project", "storage", model.gwp() * methane, "Methane from manure that waits for the digester")]


def storage_eligibility(model: Model) -> None:
    if model.given("dry_matter") and model.value("dry_matter") > DRY_MANURE:
        model.show("storage_time", False, Message("methods.shown.dry_matter", share=model.value("dry_matter")))
    elif model.given("storage_time"):
        days = round(model.value("storage_time"), 9)
        model.show("storage_time", days > LONGEST_WAIT_DAYS, Message("methods.shown.storage_time", days=days))


METHODOLOGY = Methodology(
    name="AMS-III.D",
    title="CDM AMS-III.D v16 with AMS-I.D: manure of a small-scale farm",
    sector="manure",
    gwp="SAR",
    build=build,
    defaults_tables=("herd", "manure", "ams_iii_d"),
    parameters=(
        *manure.PARAMETERS,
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
    channels=(*manure.CHANNELS, CH4_FRACTION),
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
