"""CDM TOOL14 v3: project and leakage emissions from anaerobic digesters. Numbers are those of its equations."""

from dataclasses import replace

import numpy as np

from checks.methods import DEFAULT_USED, OMITTED_DEDUCTION
from transforms.equations.expression import Expr, maximum, step, total, where
from transforms.methodologies import gas_evidence
from transforms.methodologies.model import Category, Model
from transforms.methodologies.specification import Tool
from transforms.methodologies.tools import tool04, tool13
from transforms.vocabulary.channels import SHARED, Channel, Sampling, cod
from transforms.vocabulary.messages import Message, named
from transforms.vocabulary.parameters import Parameter, choice

KG_PER_T = 1000
M3_PER_NM3 = 293.15 / 273.15  # the tool's volumes are at 20 °C, and the channels' at 0 °C
DEEP_M, SHALLOW_M = 2, 1
NONE, MONITORED, COMPOSTED = "none", "monitored", "composted"
DEAREST = ("conventional", "other")  # the words of the highest factors for liquid and for solid digestate
STORED = Channel("digestate_stored", "amount", "m3", "Liquid digestate stored without air", deducted=True)
STORED_COD = replace(
    cod("digestate_cod", "COD of the liquid digestate"),
    sampling=Sampling(12, "TOOL14 v3", steady=True),
    likely=(0.1, 150.0),
)
DISPOSED = Channel(
    "digestate_disposed", "amount", "t", "Wet solid digestate sent to a disposal site", labels=(), deducted=True
)
AT_THE_OUTLET = tuple(  # paragraph 16(c)
    replace(each, rate_every_s=3600.0) for each in SHARED if each.name in ("biogas_produced", "methane_produced")
)
CONSTRUCTION = choice(
    "digester_construction", "How the digester is built, by its maker. Default: other", "monolithic", "uasb", "other"
)
ELECTRICITY = choice(
    "digester_electricity",
    "The kind of digester, for a default use of power where none is metered",
    *("gravity_fed", "uasb", "stirred_tank", "solid_waste", "renewable"),
)
LIQUID = choice(
    "liquid_digestate",
    "The kind of digester, if liquid digestate is stored without air",
    *("covered_lagoon", "uasb", "conventional", "two_stage", MONITORED, NONE),
)
SOLID = choice(
    "solid_digestate",
    "The kind of digester, if solid digestate goes to a disposal site",
    "two_phase",
    "other",
    MONITORED,
    COMPOSTED,
    NONE,
)
DEPTH = Parameter("digestate_depth", "m", "Depth of the store of liquid digestate. Default: 2 m or more", highest=50)
BOUNDARY = Parameter(
    "digestate_within_boundary",
    "",
    "Digestate that is handled inside the project boundary, whose emissions are not leakage",
    kind="choices",
    choices=("liquid", "solid", "composted"),
)


def _published(model: Model, name: str, title: str) -> Expr:
    return model.constant(name, model.methodology.defaults[name], title)


def methane_produced(model: Model, unmetered: Expr | None = None) -> Expr:
    """Q, the t CH4 that the digester made in a month, at the high bound.

    It is measured at the outlet (option 1), or is equation 2 where a small project declares `ch4_fraction`.
    `unmetered` stands in where the outlet has no meter. Without it, that meter is required.
    """
    if unmetered is not None and not model.has("methane_produced"):
        return step("digester_methane", unmetered, "t CH4", "Q, methane produced, with no meter at the outlet")
    model.require("methane_produced", "biogas_produced")
    measured = model.sum("methane_produced", "high")
    declared = model.given("ch4_fraction") or model.given_labels("ch4_fraction")
    if not declared or model.has("ch4_fraction") or not model.has("biogas_produced"):
        return step("digester_methane", measured, "t CH4", "Q, methane produced (TOOL14 option 1)")
    biogas = model.sum("biogas_produced", "high") * M3_PER_NM3
    fraction = _published(model, "default_ch4_fraction", "Default share of methane in biogas")
    by_default = biogas * fraction * _published(model, "methane_density_20c", "Density of methane")
    # `measured` is the larger only where the methane has a meter of its own.
    return step("digester_methane", maximum(by_default, measured), "t CH4", "Q, methane produced (TOOL14 equation 2)")


def rests_on_methane(model: Model) -> bool:
    """Whether the site has picked an option that is worked from Q."""
    words = (model.site.word(each.name) for each in (CONSTRUCTION, ELECTRICITY, LIQUID, SOLID))
    return any(word not in (None, NONE, MONITORED, COMPOSTED, "gravity_fed", "renewable") for word in words)


def electricity(model: Model, methane: Expr | None = None) -> None:
    """Project `electricity`: by TOOL05 where its use is metered or rated, else equation 3, Q × F_EC × 1.3.

    `methane` is Q in t CH4; by default, that of `methane_produced`.
    """
    if model.has("electricity_consumed") or model.given("rated_power") or not model.given(ELECTRICITY.name):
        return model.apply("electricity")
    kind = model.choice(ELECTRICITY.name)
    use = _published(model, f"digester_mwh.{kind}", "F_EC, electricity used for each tonne of methane")
    if model.monitored and not model.value(f"digester_mwh.{kind}"):
        model.expect_source(ELECTRICITY.name, Message("digester.why_cite.no_power"))
    factor = _published(model, "digester_power_factor", "Default emission factor of the digester's electricity")
    emitted = (methane_produced(model) if methane is None else methane) * use * factor
    model.term("project", "electricity", emitted, "Electricity that the digester uses (TOOL14 equation 3)")
    return None


def leak(model: Model, methane: Expr) -> Expr:
    """Project `digester_leak`, equation 4: Q × EF × GWP, from Q in t CH4."""
    built = model.choice(CONSTRUCTION.name, "other", source="CDM TOOL14 v3, table 3")
    share = _published(model, f"leak_factor.{built}", "Share of the methane produced that leaks")
    return model.term("project", "digester_leak", methane * share * model.gwp(), "Digester leaks (TOOL14 equation 4)")


def _category(model: Model, part: str) -> Category:
    """Footnote 2: what happens to digestate inside the project boundary is a project emission."""
    return "project" if part in model.site.words(BOUNDARY.name) else "leakage"


def _option(model: Model, key: Parameter, channel: str) -> str | None:
    """How one kind of digestate is charged: MONITORED, or the word of a default factor. None charges nothing.

    A record of stored digestate overrules the word that there is none.
    """
    word = model.choice(key.name) if model.given(key.name) else None
    if (
        model.monitored
        and word not in (None, MONITORED, COMPOSTED, *DEAREST)
        and not (word == NONE and model.has(channel))
    ):
        model.expect_source(key.name, Message("digester.why_cite.digestate"))
    if word not in (None, NONE, MONITORED, COMPOSTED):
        return word
    if model.has(channel) or (word == MONITORED and model.monitored):
        model.require(channel)
        if word == MONITORED and model.monitored:
            _report_only_zeros(model, key, channel)
        return MONITORED
    if word in (None, MONITORED):
        basis = named("of_basis", model.basis)
        if word is None:
            model.add(OMITTED_DEDUCTION.found("digestate", basis=basis, name=key.name, choices=list(key.choices)))
        else:
            model.add(OMITTED_DEDUCTION.found("planned_digestate", name=key.name, channel=channel), channel)
    return None


def _report_only_zeros(model: Model, key: Parameter, channel: str) -> None:
    """An open point for the years in which the digester gave gas, and the digestate's record holds only zeros."""
    months = model.months
    counted = months.total(model.counted) > 0

    def years_with(*channels: str) -> set[int]:
        read = (model.channels[each].low for name in channels for each in model.keys(name))
        return set(months.year[counted & (sum(read, np.zeros(len(months))) > 0)].tolist())

    if years := sorted(years_with("methane_produced") - years_with(channel)):
        told = OMITTED_DEDUCTION.found("no_digestate", name=key.name, channel=channel, years=list(map(str, years)))
        model.add(told, channel)


def storage_mcf(depth: Expr) -> Expr:
    """Table 10: the methane conversion factor of a store of liquid digestate, from its depth in m."""
    return where(depth >= DEEP_M, 0.8, where(depth >= SHALLOW_M, 0.2, 0))


def _liquid_as_monitored(model: Model) -> Expr:
    """Equation 6 in t CH4: m3 stored × the year's mean COD × B0 × MCF."""
    loads = (
        model.matching(STORED.name, store, "high") * model.matching(STORED_COD.name, store, "high")
        for store in model.labels(STORED.name)
    )
    load = step("digestate_cod_stored", total(loads) / KG_PER_T, "t COD", "COD in the liquid digestate that is stored")
    if not model.given(DEPTH.name):
        model.add(DEFAULT_USED.found("digestate_depth", "info"))
    mcf = storage_mcf(model.parameter(DEPTH.name))
    mcf = step("digestate_mcf", mcf, "fraction", "Methane conversion factor of the digestate's store")
    return load * _published(model, "digestate_b0", "Most methane that the digestate's COD can give") * mcf


def liquid_digestate(model: Model, methane: Expr) -> None:
    """`digestate_liquid`: equation 6 from the volume stored and its COD, or equation 7, F × Q × GWP."""
    option, category = _option(model, LIQUID, STORED.name), _category(model, "liquid")
    if option == MONITORED:
        emitted = _liquid_as_monitored(model) * model.gwp()
        model.term(category, "digestate_liquid", emitted, "Stored liquid digestate (TOOL14 equation 6)")
    elif option:
        share = _published(model, f"liquid_digestate_factor.{option}", "Methane left in liquid digestate, over Q")
        emitted = share * methane * model.gwp()
        model.term(category, "digestate_liquid", emitted, "Stored liquid digestate (TOOL14 equation 7)")


def solid_digestate(model: Model, methane: Expr) -> None:
    """`digestate_solid`: by TOOL04 from the tonnes disposed of (paragraph 30), or equation 8, F × Q × GWP."""
    option, category = _option(model, SOLID, DISPOSED.name), _category(model, "solid")
    if option == MONITORED:
        decayed = tool04.methane(model, "digestate", {"digestate": model.sum(DISPOSED.name, "high")}, baseline=False)
        model.term(category, "digestate_solid", decayed * model.gwp(), "Solid digestate at a disposal site (TOOL04)")
    elif option:
        share = _published(model, f"solid_digestate_factor.{option}", "Methane left in solid digestate, over Q")
        emitted = share * methane * model.gwp()
        model.term(category, "digestate_solid", emitted, "Solid digestate at a disposal site (TOOL14 equation 8)")


def digestate(model: Model, methane: Expr) -> None:
    """Equation 5: stored and composted digestate, from Q in t CH4. The methodology must have TOOL04 and TOOL13."""
    liquid_digestate(model, methane)
    solid_digestate(model, methane)
    if model.site.word(SOLID.name) == COMPOSTED and not model.has(tool13.COMPOSTED.name):
        if model.monitored:
            model.require(tool13.COMPOSTED.name)
        model.add(OMITTED_DEDUCTION.found("planned_digestate", name=SOLID.name, channel=tool13.COMPOSTED.name))
    tool13.composting(model, _category(model, COMPOSTED))


def charge_per_tonne(model: Model) -> Expr:
    """The t CO2e that the terms added so far deduct for each t of Q."""

    def applied(*names: str) -> float:
        return sum(used.value or 0.0 for name, used in model.used.items() if name.partition(".")[0] in names)

    lost = applied("leak_factor", "liquid_digestate_factor", "solid_digestate_factor")
    return model.gwp() * lost + applied("digester_mwh") * applied("digester_power_factor")


def terms(model: Model) -> None:
    """Equations 1 and 5: the leak, electricity, fuel, the flare and the digestate."""
    methane = gas_evidence.at_least_for_energy(model, methane_produced(model))
    leak(model, methane)
    electricity(model, methane)
    model.apply("fuel", "flaring")
    digestate(model, methane)


TOOL = Tool(
    name="TOOL14",
    version="3",
    title="Project and leakage emissions from anaerobic digesters",
    role="digester",
    terms=terms,
    parameters=(CONSTRUCTION, ELECTRICITY, LIQUID, DEPTH, SOLID, BOUNDARY),
    channels=(*AT_THE_OUTLET, STORED, STORED_COD, DISPOSED),
    defaults_tables=("tool14",),
    counterparts={"digester_leak_fraction": CONSTRUCTION.name},
    checked="Its text, and the monitoring report of Bergama. Tests are worked by hand",
)
