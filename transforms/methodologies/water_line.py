"""The wastewater of AMS-III.H: the COD that each stage removes, and the methane of that and of what is discharged."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from checks.methods import DEFAULT_USED
from checks.open_points import UNDECLARED_HISTORY
from transforms.equations.arrays import Arrays
from transforms.equations.expression import NEGLIGIBLE, Expr, Operand, maximum, minimum, step, total, where
from transforms.methodologies import am0013
from transforms.methodologies.am0013 import cod_load
from transforms.methodologies.model import Model, Side
from transforms.methodologies.titles import step_title
from transforms.vocabulary import factors
from transforms.vocabulary.channels import key_of
from transforms.vocabulary.factors import Factor
from transforms.vocabulary.messages import Message
from transforms.vocabulary.parameters import Parameter, choice, fraction
from transforms.vocabulary.problems import quoted, suggest

LAGOON = "lagoon"  # the one whose depth is lagoon_depth
UNTREATED = "none"
AEROBIC = ("aerobic_well_managed", "aerobic_overloaded")
ANAEROBIC = ("lagoon_over_2m", "lagoon_under_2m", "anaerobic_reactor", "septic")
STAGES = (LAGOON, *ANAEROBIC, *AEROBIC)
RECEIVERS = ("sea_river_lake", "land")
DEEP_ABOVE_M = 2
BY_STREAM = ("baseline_stages", "baseline_effluent_fraction")


def conversion_factor(name: str, description: str, *words: str) -> Parameter:
    """An MCF that a site gives as a number, or as the word for a published one."""
    return Parameter(name, "fraction", description, highest=1, choices=words)


def _stages(name: str, description: str) -> Parameter:
    return Parameter(name, "", description, kind="choices", choices=(*STAGES, UNTREATED))


RECORDS = choice("baseline_cod_records", "What the old plant's figures rest on. Default: campaign", "year", "campaign")
PARAMETERS = (
    Parameter("lagoon_depth", "m", "Depth of the open lagoon", highest=50),
    replace(
        _stages("baseline_stages", "The old plant's stages, in order. Default: by project_kind"), labels=None, bare=True
    ),
    replace(fraction("baseline_effluent_fraction", "Historical COD out ÷ COD in of the old plant", None), bare=True),
    fraction("baseline_cod_removed", "Share of its own inflow's COD that an old stage removed", STAGES),
    RECORDS,
    conversion_factor("baseline_discharge_mcf", "MCF of where the old plant discharged", *RECEIVERS),
    choice("digester_system", "The stage whose gas is recovered. Default: anaerobic_reactor", *ANAEROBIC),
    am0013.METHODOLOGY.parameter["cod_removal"],
    am0013.METHODOLOGY.parameter["effluent_flow"],
    _stages("project_stages", "The stages after the digester, in order. Default: the old one that gives most methane"),
    fraction("project_cod_removed", "Share of its own inflow's COD that a stage after the digester removes", STAGES),
    conversion_factor("discharge_mcf", "MCF of where the project discharges. Default: sea_river_lake", *RECEIVERS),
)


def published_mcf(model: Model, system: str) -> Factor:
    """The methodology's own value for a system, else that of IPCC's table."""
    own = model.methodology.defaults.get(f"system_mcf.{system}")
    table = model.methodology.factor_set.wastewater_mcf
    return own or factors.factor(table, ("mcf", "low", "high"), "fraction", system=system)


def declared_mcf(model: Model, name: str, otherwise: str | None = None, *, needed_for: str = "") -> Expr:
    """The parameter `name`: the site's number, or the published value of its word, or that of the word `otherwise`."""
    word = model.site.word(name) or otherwise
    return model.parameter(name, published_mcf(model, word) if word else None, needed_for=needed_for)


def stage_mcf(model: Model, stage: str, side: Side) -> Expr:
    """A lagoon of exactly 2 m is in neither row of the table: it is shallow in the baseline, deep in the project."""
    if stage != LAGOON:
        title = step_title("step.mcf_of_stage", system=stage)
        return model.constant(f"system_mcf.{stage}", published_mcf(model, stage), title)
    depth = model.parameter("lagoon_depth")
    deep = depth > DEEP_ABOVE_M if side == "low" else depth >= DEEP_ABOVE_M
    mcf = where(deep, stage_mcf(model, "lagoon_over_2m", side), stage_mcf(model, "lagoon_under_2m", side))
    return step(f"lagoon_mcf_{side}", mcf, "fraction", step_title("step.mcf", side=side))


def uncertainty_factor(model: Model, side: Side) -> Expr:
    """UF: 0.89 in the baseline, which takes the low bound, and 1.12 in the project."""
    return model.parameter("conservativeness" if side == "low" else "project_conservativeness")


def emissions(model: Model, converted: Operand, side: Side) -> Expr:
    """t CO2e from t of COD × MCF: that × B0 × UF × GWP, as equations 2, 6 and 11 share it."""
    return model.parameter("b0") * uncertainty_factor(model, side) * converted * model.gwp()


def records_factor(model: Model) -> Operand:
    """1 where the old plant's figures rest on a year of records, and 0.89 where they rest on a campaign."""
    if model.choice("baseline_cod_records", "campaign") == "year":
        return 1
    return model.constant("campaign_factor", model.methodology.defaults["campaign_factor"], "Factor for a campaign")


def listed_stages(model: Model, name: str) -> list[str]:
    """The stages that the site lists under `name`; none for water that is not treated."""
    words = list(model.site.words(name))
    if not words or (UNTREATED in words and len(words) > 1):
        raise model.site.refusal(f"parameters.{name}", "wastewater.unclear_stages", name=name)
    model.choice(name)
    model.used[name] = replace(model.used[name], text=", ".join(words))
    return [each for each in words if each != UNTREATED]


def _removals(model: Model, name: str, stages: Sequence[str]) -> list[Expr | None]:
    """Each stage's share of its own inflow, from `name`. Only the last stage may lack one, and is then None."""
    for stage in model.given_labels(name):
        if stage not in stages and not model.given_labels("baseline_stages"):
            key = key_of(name, stage)
            raise model.site.refusal(f"parameters.{key}", "wastewater.no_such_stage", name=key, stage=stage)
    return [
        model.parameter(key_of(name, stage), needed_for=Message("methods.use.stage", stage=stage))
        if number < len(stages) or (model.given(key_of(name, stage)) and stages.count(stage) == 1)
        else None
        for number, stage in enumerate(stages, 1)
    ]


def _in_series(
    name: str, case: str, inflow: Expr, outflow: Operand, removals: Sequence[Expr | None]
) -> tuple[list[Expr], Expr]:
    """The t of COD that each stage removes from `inflow`, and the t that are left.

    A stage takes its share of what reaches it, or with None all that is above the plant's `outflow`. A share gives
    way to the outflow only in the baseline, where that earns less.
    """
    left, removed = inflow, []
    for number, share in enumerate(removals, 1):
        taken = maximum(0, left - outflow)
        if share is not None:
            taken = minimum(left * share, taken) if case == "baseline" else left * share
        title = step_title("step.cod_removed", case=case, number=number)
        removed.append(step(f"{name}_removed_{number}", taken, "t COD", title))
        left = left - removed[-1]
    return removed, left


@dataclass(frozen=True)
class OldPlant:
    stages: tuple[str, ...]  # of all its streams
    cod_removed: Expr  # t a month


def _streams(model: Model) -> list[str | None]:
    """Each stream's label if any has a baseline of its own; otherwise None, for all of them together."""
    labels = model.labels("wastewater")
    declared = {entry.label for entry in model.site.plan if entry.channel.name == "wastewater"}
    declared |= {m.label for source in model.site.sources for m in source.mappings if m.channel.name == "wastewater"}
    own = [(name, label) for name in BY_STREAM for label in model.given_labels(name)]
    for name, label in own:
        if label not in declared:
            choices = suggest(label, sorted(declared - {""}))
            key = f"parameters.{name}.{label}"
            raise model.site.refusal(key, "wastewater.no_such_stream", label=quoted(label), choices=choices)
        if "" in labels:
            raise model.site.refusal("wastewater", "wastewater.stream_in_whole", name=key_of(name, label))
    return list(labels) if own else [None]


def _own(model: Model, name: str, label: str | None) -> str:
    return key_of(name, label) if label and model.given(key_of(name, label)) else name


def _refuse_contradicted_depth(model: Model, stages: Sequence[str]) -> None:
    """A shallow `lagoon_depth` cannot be that of an old plant whose only lagoons are listed as deep."""
    only_deep = {each for each in stages if each.startswith(LAGOON)} == {"lagoon_over_2m"}
    if only_deep and model.given("lagoon_depth") and (depth := model.value("lagoon_depth")) <= DEEP_ABOVE_M:
        raise model.site.refusal("parameters.lagoon_depth", "wastewater.depth_contradicted", depth=depth)


def baseline(model: Model, usual: Sequence[str]) -> OldPlant:
    """Baseline `lagoon_ch4` (equation 2) and `discharge_ch4` (equation 6). `usual` stands for unlisted stages."""
    seen, removed, converted, discharged = list[str](), list[Expr](), list[Expr](), list[Expr]()
    for label in _streams(model):
        listed, effluent = (_own(model, name, label) for name in BY_STREAM)
        stages = listed_stages(model, listed) if model.given(listed) else list(usual)
        load = cod_load(model, "wastewater", "cod_in", "low", label)
        if not stages:
            discharged.append(load)
            continue
        name, removals = key_of("baseline", label or ""), _removals(model, "baseline_cod_removed", stages)
        taken, left = _in_series(name, "baseline", load, load * model.parameter(effluent), removals)
        taken = [each * records_factor(model) for each in taken]
        converted += [each * stage_mcf(model, stage, "low") for each, stage in zip(taken, stages, strict=True)]
        discharged.append(left * records_factor(model))
        seen, removed = seen + stages, removed + taken
    _refuse_contradicted_depth(model, seen)
    if "baseline_effluent_fraction" in model.used and not model.given("baseline_effluent_fraction"):
        model.add(UNDECLARED_HISTORY.found("baseline_effluent"))
    if converted:
        title = "The old plant's wastewater treatment (equation 2)"
        model.term("baseline", "lagoon_ch4", emissions(model, total(converted), "low"), title)
    if model.given("baseline_discharge_mcf") or not seen:
        mcf = declared_mcf(model, "baseline_discharge_mcf", needed_for=Message("methods.use.untreated_stream"))
        load = step("baseline_cod_discharged", total(discharged), "t COD", "COD that the old plant discharged")
        title = "The old plant's discharge (equation 6)"
        model.term("baseline", "discharge_ch4", emissions(model, load * mcf, "low"), title)
    return OldPlant(tuple(dict.fromkeys(seen)), total(removed))


def _outflow(model: Model) -> str:
    return "digester_effluent" if model.has("digester_effluent") else "wastewater"


def _discharged(model: Model, side: Side) -> Expr:
    """t of COD in the sampled discharge. Its volume is the digester's outflow where it has no meter of its own."""
    return cod_load(model, "discharge" if model.has("discharge") else _outflow(model), "discharge_cod", side)


def _shown_to_leave(model: Model, effluent: Expr) -> Operand:
    """The t of COD that are shown to leave the last stage, and so gave no methane in it.

    No more water counts than left the digester. More COD than that held shows nothing: one of two records is wrong.
    """
    if not model.has("discharge_cod"):
        return 0
    least = _discharged(model, "low")
    if model.has("discharge"):
        volume = maximum(model.sum("discharge", "low"), NEGLIGIBLE)
        least = least * minimum(1, model.sum(_outflow(model), "low") / volume)
    if months := _months_where(model, least > effluent):
        model.add(DEFAULT_USED.found("discharge_above_effluent", months=months), "discharge_cod")
    title = "COD shown to leave the last stage; 0 if it is more than entered the first"
    return step("cod_shown_discharged", where(least > effluent, 0, least), "t COD", title)


def _months_where(model: Model, condition: Expr) -> int:
    given = {name: each.values[:, np.newaxis] for name, each in model.inputs.items()}
    given |= {name: np.full((1, 1), used.value or 0.0) for name, used in model.used.items()}
    return int(np.broadcast_to(Arrays(given, model.months.year).of(condition)[:, 0], len(model.months)).sum())


def _project_mcfs(model: Model, old: OldPlant) -> tuple[list[Expr], list[Expr | None]]:
    """The MCF and the removal of each stage after the digester."""
    if model.given("project_stages"):
        stages = listed_stages(model, "project_stages")
        return [stage_mcf(model, each, "high") for each in stages], _removals(model, "project_cod_removed", stages)
    anaerobic = [each for each in old.stages if each not in AEROBIC]
    if not anaerobic:
        remedy = Message("methods.add.stages", choices=[*STAGES, UNTREATED])
        raise model.missing("project_stages", "", remedy)
    model.add(DEFAULT_USED.found("old_stage_kept"))
    mcfs = [stage_mcf(model, each, "high") for each in anaerobic]
    if len(mcfs) == 1:
        return mcfs, _removals(model, "project_cod_removed", anaerobic)
    return [maximum(*mcfs)], [None]


def project(model: Model, old: OldPlant) -> None:
    """Project `lagoon_ch4` and `discharge_ch4`: equations 2 and 6 on the COD that leaves the digester.

    COD that no sample and no declared removal places is charged at the higher MCF of the last stage and the discharge.
    """
    effluent = am0013.effluent_load(model)
    am0013.assumed_effluent(model)
    if model.has("discharge"):
        model.require("discharge_cod")
    mcfs, removals = _project_mcfs(model, old)
    receiving, sampled = declared_mcf(model, "discharge_mcf", RECEIVERS[0]), model.has("discharge_cod")
    if mcfs and sampled:
        removals[-1] = None
    elif mcfs and removals[-1] is None:
        removals[-1] = where(mcfs[-1] >= receiving, 1, 0)
    if mcfs and not sampled and model.monitored:
        model.add(DEFAULT_USED.found("discharge_unsampled"), "discharge_cod")
    taken, left = _in_series("project", "project", effluent, _shown_to_leave(model, effluent) if mcfs else 0, removals)
    if taken:
        converted = total(each * mcf for each, mcf in zip(taken, mcfs, strict=True))
        title = "Wastewater treatment with no gas recovery (equation 2, in equation 8)"
        model.term("project", "lagoon_ch4", emissions(model, converted, "high"), title)
    if sampled:
        left = maximum(left, _discharged(model, "high"))
    load = step("project_cod_discharged", left, "t COD", "COD that the project discharges")
    title = "The project's discharge (equation 6, in equation 8)"
    model.term("project", "discharge_ch4", emissions(model, load * receiving, "high"), title)


def digested(model: Model) -> Expr:
    """MEP, the t CH4 that the COD removed in the digester can give (equation 11).

    An outlet that carries more COD than the inlet shows nothing, so all the inlet's is then taken as removed.
    """
    load = cod_load(model, "wastewater", "cod_in", "high")
    if model.has("cod_out"):
        left = am0013.effluent_load(model, "low")
        removed = where(left > load, load, load - left)
    else:
        removed = load * model.parameter("cod_removal", needed_for=Message("methods.use.no_cod_out"))
    removed = step("cod_digested", removed, "t COD", "COD that the digester removes")
    mcf = stage_mcf(model, model.choice("digester_system", "anaerobic_reactor"), "high")
    methane = removed * mcf * model.parameter("b0") * uncertainty_factor(model, "high")
    return step("wastewater_potential", methane, "t CH4", "Methane potential of the wastewater digested (equation 11)")
