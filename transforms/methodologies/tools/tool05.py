"""CDM TOOL05 v3: emissions from the electricity that a project uses, and from that which it displaces."""

from dataclasses import replace

import numpy as np

from transforms.equations.expression import Expr, Operand, named_in, step, total
from transforms.methodologies import captive, energy, grid, supply
from transforms.methodologies.model import Model, Side
from transforms.methodologies.specification import Tool
from transforms.methodologies.titles import step_title
from transforms.methodologies.tools import tool03
from transforms.vocabulary.channels import Channel
from transforms.vocabulary.gap_rules import Allowance, AmountGaps
from transforms.vocabulary.months import Floats
from transforms.vocabulary.parameters import Parameter, choice, fraction

EXPORTED, CONSUMED, OUTSIDE = "electricity_exported", "electricity_consumed", "electricity_outside"
PLANTS = ("grid", "captive")  # the use of each is compared between project and baseline
USUAL_GAPS = Allowance(7, 3)  # tables 10 and 12
FORMER_SUPPLY = {"grid": "grid", "fossil": "captive", "both": "both"}  # by `electricity_source`


def displaced(
    model: Model, *, share: Operand = 1, saved: Expr | None = None, generated: bool = True, term: str = "electricity"
) -> None:
    """Baseline `electricity`, equation 2: Σ MWh × EF × (1 + TDL), times the `share` that the methodology credits.

    The MWh are those exported and those that replace the site's former supply, unless `generated` is false, and
    `saved`: a month's MWh that the old plant no longer uses. Call it before `model.apply("electricity")`, which
    otherwise takes the project to be the only user. `term` names it where `electricity` is taken.
    """
    exports = generated and model.has(EXPORTED)
    replaces = generated and model.has(energy.DISPLACED.name)
    if not exports and not replaces and saved is None:
        return
    former = FORMER_SUPPLY[model.choice("electricity_source", "grid")] if replaces or saved is not None else "grid"

    def by_supply(side: Side) -> list[tuple[str, Expr]]:
        on_site = [(former, model.sum(energy.DISPLACED.name, side))] if replaces else []
        sold = [("grid", model.sum(EXPORTED, side))] if exports else []
        return sold + on_site + ([] if saved is None else [(former, saved)])

    least, most, own = by_supply("low"), by_supply("high"), _project_use(model, "low", credited=exports)
    larger = {}
    for kind in PLANTS:
        if (drawn := _drawn(most, kind)) and (drawn_by_project := _drawn(own, kind)):
            project = _year(model, drawn_by_project, "project", kind, "low")
            larger[kind] = project > _year(model, drawn, "baseline", kind, "high")
    factors = supply.Factors(model, "baseline", larger)
    parts = []
    for source in dict.fromkeys(source for source, _ in least):
        used = total(each for its, each in least if its == source)
        title = step_title("step.power_by_supply", user="baseline", supply=source, side="low")
        parts.append(step(f"baseline_power.{source}", used, "MWh", title) * factors.delivered(source))
    model.term("baseline", term, total(parts) * share, "Electricity displaced (TOOL05 equation 2)")


def consumed(model: Model) -> None:
    """Project `electricity`, equation 1, and leakage `electricity`, equation 3: MWh × EF × (1 + TDL)."""
    source, credited = supply.of_project(model), f"{EXPORTED}[low]" in model.inputs
    uses, baseline = _project_use(model, "high", credited=credited), _baseline_use(model)
    larger = {}
    for kind in PLANTS:
        if (drawn := _drawn(uses, kind)) and (drawn_by_baseline := _drawn(baseline, kind)):
            least = _year(model, drawn_by_baseline, "baseline", kind, "low")
            larger[kind] = least > _year(model, drawn, "project", kind, "high")
    factors = supply.Factors(model, "project", larger)
    if source == "captive" and (option := supply.captive_option(model)) in supply.WHOLE_PLANT:
        _whole_plant(model, option)
    elif (used := _charged(model, "high", credited=credited)) is not None:
        model.term("project", "electricity", used * factors.delivered(source), "Electricity used (TOOL05 equation 1)")
    elif not (credited and _is_net(model) and _by_day(model, EXPORTED, "low")[model.counted].all()):
        model.omit("electricity", CONSUMED)
    if model.has(OUTSIDE):
        emitted = model.sum(OUTSIDE, "high") * factors.delivered("grid")
        model.term("leakage", "electricity", emitted, "Electricity used outside the boundary (TOOL05 equation 3)")


def _whole_plant(model: Model, option: str) -> None:
    """Options B3 and B4: all of the generator's fuel by TOOL03, or 11,400 t a year for each MW (equation 7)."""
    if option == "fuel":
        model.require("captive_fuel")
        fuels = model.labels("captive_fuel")
        emitted = total(model.read(f"captive_fuel.{each}", "high") * tool03.coefficient(model, each) for each in fuels)
        model.term("project", "electricity", emitted, "All fuel of the project's generator (TOOL05 option B3)")
        return
    capacity = model.parameter("captive_capacity", needed_for='captive_option = "capacity"')
    emitted = supply.published(model, "captive_emissions_per_mw") * capacity * model.share_of_year()
    model.term("project", "electricity", emitted, "The project's generator at rated capacity (TOOL05 equation 7)")


def _project_use(model: Model, side: Side, *, credited: bool) -> list[tuple[str, Expr]]:
    """The monthly MWh of the project and of leakage, each with its supply. `credited` says whether exports are."""
    source = supply.of_project(model)
    whole_plant = source == "captive" and supply.captive_option(model) in supply.WHOLE_PLANT
    used = None if whole_plant else _charged(model, side, credited=credited)
    outside = [("grid", model.sum(OUTSIDE, side))] if model.has(OUTSIDE) else []
    return outside + ([] if used is None else [(source, used)])


def _baseline_use(model: Model) -> list[tuple[str, Expr]]:
    """The monthly MWh that `displaced` has credited, each with its supply."""
    terms = [term for (category, _), term in model.terms.items() if category == "baseline"]
    steps = (each for each in named_in(terms) if each.name.startswith("baseline_power."))
    return [(each.name.partition(".")[2], each) for each in steps]


def _drawn(uses: list[tuple[str, Expr]], kind: str) -> list[Expr]:
    return [used for source, used in uses if source in (kind, "both")]


def _year(model: Model, amounts: list[Expr], user: str, kind: str, side: Side) -> Expr:
    title = step_title("step.power_by_supply", user=user, supply=kind, side=side)
    return model.whole_year(step(f"{user}_{kind}_power_{side}", total(amounts), "MWh", title))


def _is_net(model: Model) -> bool:
    net = model.given("export_is_net") and model.choice("export_is_net") == "true"
    if net and supply.of_project(model) != "grid":
        raise model.site.refusal("parameters.export_is_net", "methods.net_export_with_generator")
    return net


def _charged(model: Model, side: Side, *, credited: bool) -> Expr | None:
    """The project's monthly MWh, without those that a net export has already lost. None if nothing gives them."""
    if not model.has(CONSUMED):
        return energy.power_consumed(model)
    used = model.sum(CONSUMED, side)
    if not (credited and _is_net(model)):
        return used
    title = "Share of the month's purchases that fell on days with no net export"
    return used * model.schedule("share_not_netted", _not_netted(model), "fraction", title, "site.toml")


def _by_day(model: Model, channel: str, side: Side) -> Floats:
    """One bound of an amount on each day, over all its labels. A plan's months are spread evenly."""
    months, own = model.months, (model.channels[key] for key in model.keys(channel))
    days = [
        getattr(each.daily, side) if each.daily else months.by_day(getattr(each, side) / months.days) for each in own
    ]
    return np.asarray(np.sum(days, axis=0))


def _not_netted(model: Model) -> Floats:
    """By month, the share of the power bought on days with no export shown, from which it cannot have been taken."""
    bought, idle = _by_day(model, CONSUMED, "high"), _by_day(model, EXPORTED, "low") <= 0
    whole = model.months.total(bought)
    return np.asarray(model.months.total(bought * idle) / np.where(whole > 0, whole, 1))


TOOL = Tool(
    name="TOOL05",
    version="3",
    title="Baseline, project and/or leakage emissions from electricity consumption",
    role="electricity",
    terms=consumed,
    parameters=(
        replace(grid.PARAMETERS[0], choices=("official", "default")),
        *grid.PARAMETERS[1:],
        fraction("grid_hydro_share", "Hydropower's share of the grid's generation, over five years or the long term"),
        Parameter("tdl", "fraction", "Technical losses in transmission and distribution", highest=0.6, by_year=True),
        Parameter("export_is_net", "", "Whether electricity_consumed is already taken off the export", kind="flag"),
        choice("power_gap_rule", "What a gap in electricity generated takes. Default: zero", "zero", "lowest_day"),
        energy.RATED_POWER,
        captive.SUPPLY,
        choice("electricity_source", "What supplied the site's own power before. Default: grid", *FORMER_SUPPLY),
        choice("captive_option", "How the generator's factor is found", "measured", "default", *supply.WHOLE_PLANT),
        captive.FACTOR,
        Parameter("fossil_power_factor", "t/MWh", "Emission factor of on-site fossil power", highest=3),
        Parameter("captive_capacity", "MW", "The generator's capacity"),
        Parameter("captive_cogeneration", "", "Whether the generator also supplies heat", kind="flag"),
        Parameter(
            "captive_boiler_efficiency", "fraction", "Measured efficiency of a boiler beside the generator", 0.1, 1
        ),
        *tool03.TOOL.parameters,
    ),
    channels=(
        *captive.JCM_CHANNELS,
        Channel("captive_heat", "amount", "GJ", "Heat that the generator supplies"),
        Channel(OUTSIDE, "amount", "MWh", "Extra electricity used outside the project's boundary", deducted=True),
    ),
    amount_gaps=(
        AmountGaps((CONSUMED,), USUAL_GAPS, tool03.SMALL_USERS_GAPS, rated=energy.RATED_POWER.name),
        AmountGaps((OUTSIDE,), USUAL_GAPS, tool03.SMALL_USERS_GAPS),
        AmountGaps((EXPORTED, energy.DISPLACED.name), USUAL_GAPS, tool03.SMALL_USERS_GAPS, credited=True),
    ),
    defaults_tables=("tool05",),
    checked="Text read. Reproduces Bergama's and Soc Son's electricity. Each option has a test worked by hand",
)
