"""AMS-III.D v21 with AMS-I.D: methane recovered from the manure of one farm, or of several at a central plant."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from checks.methods import DEFAULT_USED
from transforms.equations.expression import Expr, total
from transforms.methodologies import ams_iii_d, destruction, energy, gas, herd, manure, manure_lots
from transforms.methodologies.manure_lots import OldSystem
from transforms.methodologies.model import Model
from transforms.methodologies.specification import Condition
from transforms.methodologies.tools import ams_iii_ao, tool03, tool04, tool05, tool06, tool08, tool13, tool14
from transforms.vocabulary.channels import Sampling
from transforms.vocabulary.messages import Message

V16 = ams_iii_d.METHODOLOGY
LONGEST_WAIT_DAYS = 45  # paragraph 4(c)
OTHER_FEED = ("waste",)
HOME_REGION = "Asia"


def build(model: Model) -> None:
    lots = manure_lots.classes(model)
    systems = manure_lots.old_systems(model, lots)
    baseline = baseline_methane(model, systems)
    energy.power_displaced(model)

    potential = ams_iii_d.potential_fed(model, lots, "high")
    gas.record_potential(model, potential)
    methane = methane_produced(model, potential)
    lost = [leak(model, potential, methane), *storage(model, systems), *transport(model)]
    destruction.flare(model)
    gas.burners(model, destruction.gas_without_power(model))
    tool14.electricity(model, methane)
    model.apply("fuel")
    # Equation 10. Digestate is outside both sides of its minimum, so it is deducted whichever is the lower.
    unmetered = destruction.unmetered_engine(model) if model.monitored else None
    gas.cap_by_measured_methane(
        model, baseline, *lost, unmetered=unmetered, title="Methane claimed beyond that destroyed (equation 10)"
    )
    tool14.digestate(model, methane)

    ams_iii_d.expect_cited_fraction(model)
    eligibility(model, systems)


def baseline_methane(model: Model, systems: Sequence[OldSystem]) -> Expr:
    """Baseline `manure_ch4`, equations 1 and 5: GWP × 0.94 × Σ MCF × MS% × P."""
    converted = total(
        old.mcf("low") * total(ams_iii_d.fed_by_class(model, each, "low") for each in old.classes) for old in systems
    )
    emitted = converted * model.parameter("conservativeness") * model.gwp()
    if isinstance(systems[0].classes[0], manure_lots.WeighedManure):
        return model.term("baseline", "manure_ch4", emitted, "Methane from the old manure system (equation 5)")
    return model.term("baseline", "manure_ch4", emitted, "Methane from the old manure system (equation 1)")


def methane_produced(model: Model, potential: Expr) -> Expr:
    """TOOL14's Q, in t CH4. With no meter at the outlet, the sum of the uses; in a plan, the feed's potential."""
    used = destruction.collected(model) if model.monitored and not model.has("methane_produced") else None
    if used is None and not model.has("methane_produced") and tool14.rests_on_methane(model):
        model.add(DEFAULT_USED.found("methane_as_potential"), "methane_produced")
    return tool14.methane_produced(model, potential if used is None else used)


def leak(model: Model, potential: Expr, methane: Expr) -> Expr:
    """Project `digester_leak`: equations 7 and 8, a tenth of P; or TOOL14's, where the site says how it is built."""
    if model.given(tool14.CONSTRUCTION.name):
        return tool14.leak(model, methane)
    leaked = manure_lots.through_stages(model, potential) * model.parameter("digester_leak_fraction") * model.gwp()
    return model.term("project", "digester_leak", leaked, "Digester leaks (equations 7 and 8)")


def storage(model: Model, systems: Sequence[OldSystem]) -> list[Expr]:
    """Project `storage`, equation 9, summed over the classes. Each may have a store of its own."""
    for name in ams_iii_d.OF_A_STORE:
        herd.require_classes(model, name)
    parts = [
        ams_iii_d.stored_methane(
            model,
            old.storage_mcf,
            each.methane_potential("high"),
            ams_iii_d.fed_by_class(model, each, "high"),
            each.label,
        )
        for old in systems
        for each in old.classes
    ]
    if not (charged := [each for each in parts if each is not None]):
        return []
    return [model.term("project", "storage", total(charged) * model.gwp(), "Manure that waits (equation 9)")]


def transport(model: Model) -> list[Expr]:
    """Project `transport` of equation 6, by AMS-III.AO."""
    if not model.has(ams_iii_ao.HAULED.name):
        model.omit("added_transport", ams_iii_ao.HAULED.name)
        return []
    model.apply("transport")
    return [model.terms["project", "transport"]]


def eligibility(model: Model, systems: Sequence[OldSystem]) -> None:
    """Paragraphs 3 to 5, 18(d), 22 and 31, as far as the site's data settle them."""
    lots = [each for old in systems for each in old.classes]
    manure.eligibility(model, {system: share for old in systems for system, share in old.shares.items()})
    ams_iii_d.storage_eligibility(model, LONGEST_WAIT_DAYS, [each.label for each in lots])
    destruction.eligibility(model)
    if all(each.region == HOME_REGION for each in lots):
        model.show("developed_values", False, Message("manure.shown.no_developed_values"))
    if other := [key for name in OTHER_FEED for key in model.keys(name)]:
        model.consulted.update(other)
        fed = np.sum([model.channels[key].high for key in other], axis=0)
        model.show("manure_only", fed > 0, Message("manure.shown.other_feed", keys=other))


METHODOLOGY = V16.revised(
    "21",
    title="CDM AMS-III.D v21 with AMS-I.D: manure of small-scale farms",
    gwp="",
    build=build,
    tools=(tool06.TOOL, tool08.TOOL, tool03.TOOL, tool05.TOOL, tool14.TOOL, tool04.TOOL, tool13.TOOL, ams_iii_ao.TOOL),
    checked="Its text; transport is second-hand. Tests are worked by hand",
    feed=(*V16.feed, manure_lots.DRY.name, manure_lots.WET.name),
    defaults_tables=("herd", "ams_iii_d_v21"),
    cold_gas_unburnt=False,
    parameters=(
        *manure_lots.PARAMETERS,
        *(replace(V16.parameter[name], labels=None, bare=True) for name in ams_iii_d.OF_A_STORE),
        *destruction.PARAMETERS,
    ),
    channels=(
        *manure_lots.CHANNELS,
        *destruction.CHANNELS,
        replace(ams_iii_d.FED, sampling=Sampling(12, "AMS-III.D v21")),
        replace(
            ams_iii_d.CH4_FRACTION,
            sampling=replace(ams_iii_d.METHANE_90_10, source="AMS-III.D v21; the frequency is policy"),
        ),
    ),
    conditions=(
        Condition("all_gas_burnt", "All the biogas is used or flared, and there is a flare for emergencies"),
        Condition("aerobic_sludge", "Digestate is handled aerobically or deducted, and makes no methane on land"),
        Condition(
            "storage_time", "Manure waits at most 45 days, transport included, unless it has over 20% dry matter"
        ),
        Condition("manure_only", "Nothing but manure is digested"),
        Condition("developed_values", "A herd with developed countries' defaults has their breeds, feed and weights"),
        Condition("farms_inspected", "Every farm is inspected in each verification period"),
        *destruction.CONDITIONS,
    ),
    needed=(*V16.needed, "liquid_digestate", "solid_digestate"),
    logs={
        "herd": manure.HERD_LOG,
        "gas": {"biogas_to_power": "Nm3", "ch4_fraction": "%"}
        | dict.fromkeys(("electricity_generated", "electricity_exported", "electricity_consumed"), "kWh"),
        "flare": {"biogas_to_flare": "Nm3/h", "flare_temperature": "degC", "flame_detected": "fraction"},
    },
)
