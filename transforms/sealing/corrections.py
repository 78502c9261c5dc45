"""The rules that were corrected after a release, and which of them can explain why one of its seals has moved."""

from collections.abc import Callable
from dataclasses import dataclass

import polars as pl

from transforms.results import crediting
from transforms.results.account import account
from transforms.results.calculation import Calculated
from transforms.sealing import figures
from transforms.sealing.record import RULES_VERSION, Figures, Seal
from transforms.series.feed import key_for
from transforms.vocabulary.channels import split_key
from transforms.vocabulary.decisions import PLANT_STOPPED
from transforms.vocabulary.findings import CONTRADICTED, UNLIKELY, midnight
from transforms.vocabulary.messages import Message, named

DECAYING = {"baseline.landfill_ch4", "leakage.residue_ch4"}
BIOMASS = ("wood", "charcoal")
# Rules that take more readings than they did, with no cause of their own.
TIGHTENED = ("stuck", "out_of_range", "duplicate", "missing_weight", "other_table", "possible_total", "sheet_choice")


@dataclass(frozen=True)
class Movement:
    """A seal whose figures today's product does not give."""

    seal: Seal
    monitored: Calculated | None  # None where the site is now refused
    names: set[str]  # the figures that differ in any year: totals, and terms as category.term
    findings: pl.DataFrame  # the site's, up to the seal's last day


@dataclass(frozen=True)
class Correction:
    message: Message
    bears_on: Callable[[Movement], bool]


def _limit_binds(moved: Movement) -> bool:
    if not moved.monitored or "creditable" not in moved.names:
        return False
    days = moved.monitored.model.months.flags([(moved.seal.first_day, moved.seal.last_day)])
    found = account(moved.monitored, days)
    return bool((found.earned > found.allowance).any())


def _ar6_methane(moved: Movement) -> bool:
    sealed, now = moved.seal.parameters.get("gwp_ch4"), moved.monitored and moved.monitored.model.used.get("gwp_ch4")
    return bool(sealed and now and "AR6" in sealed.source and sealed.value != now.value)


def _burns_biomass(moved: Movement) -> bool:
    words = (f"{name} {each.value}" for name, each in moved.seal.parameters.items())
    return moved.seal.methodology != "household" and any(fuel in each for each in words for fuel in BIOMASS)


def _was_ineligible(moved: Movement) -> bool:
    if not moved.monitored or "creditable" not in moved.names:
        return False
    model = moved.monitored.model
    return not crediting.eligible_days(model)[model.months.flags([(model.months.start, moved.seal.last_day)])].all()


def _splits_a_year_of_waste(moved: Movement) -> bool:
    if not moved.monitored or not moved.names & DECAYING:
        return False
    months, day = moved.monitored.model.months, figures.DAY
    cuts = {moved.seal.first_day, moved.seal.last_day + day} - {months.start, months.end + day}
    return any((each.month, each.day) != (1, 1) for each in cuts)


def _has_a_gap_in_the_herd(moved: Movement) -> bool:
    return not moved.findings.filter(pl.col("channel").is_in(["animals", "animal_weight"]), rule="gap").is_empty()


def _was_stopped(moved: Movement) -> bool:
    if not moved.monitored or not moved.names & {"creditable", "cap"}:
        return False
    model = moved.monitored.model
    until = model.months.flags([(model.months.start, moved.seal.last_day)])
    return model.given(PLANT_STOPPED) and bool(model.stopped[until].any())


def _logs_the_heat_of_an_open_flare(moved: Movement) -> bool:
    if not moved.monitored or "project.flare" not in moved.names or moved.seal.methodology != "AMS-III.D":
        return False
    site = moved.monitored.model.site
    labels = (label for name, label in map(split_key, moved.monitored.series.channels) if name == "flare_temperature")
    return any(site.word(key_for("flare_type", label, site.settings)) == "open" for label in labels)


CORRECTIONS = (  # of the rules of version 1
    Correction(Message("seal.correction.storage"), lambda moved: "project.storage" in moved.names),
    Correction(Message("seal.correction.limit"), _limit_binds),
    Correction(Message("seal.correction.ar6"), _ar6_methane),
    Correction(Message("seal.correction.biomass"), _burns_biomass),
    Correction(Message("seal.correction.ineligible"), _was_ineligible),
    Correction(Message("seal.correction.later_waste"), _splits_a_year_of_waste),
    Correction(Message("seal.correction.vented"), lambda moved: "project.vented" in moved.names),
    Correction(Message("seal.correction.herd"), _has_a_gap_in_the_herd),
    Correction(Message("seal.correction.stopped"), _was_stopped),
    Correction(Message("seal.correction.cold_flare"), _logs_the_heat_of_an_open_flare),
)


def corrections_of(seal: Seal, monitored: Calculated | None, current: Figures, findings: pl.DataFrame) -> list[Message]:
    """A sentence for each correction that bears on a seal, given today's figures for it and the site's findings."""
    if seal.rules_version >= RULES_VERSION:
        return []
    names = {name for year, now in current.items() for name in figures.moved(seal.results_tco2e[year], now)}
    # What was wrong before the period reaches it too, through decay, carried COD and debts.
    until = findings.filter((pl.col("period_start") < midnight(seal.last_day, 1)).fill_null(True))
    moved = Movement(seal, monitored, names, until)
    found = [each.message for each in CORRECTIONS if seal.rules_version == 1 and each.bears_on(moved)]
    found += _rules_found(moved, pl.col("cause").is_in([UNLIKELY, CONTRADICTED]))
    # The older rules most often found the same when the seal was made, so they are named only if nothing else is.
    return found or _rules_found(moved, pl.col("rule").is_in(TIGHTENED))


def _rules_found(moved: Movement, is_wrong: pl.Expr) -> list[Message]:
    """A sentence for each rule with such a finding in the period; if there is none, before it."""
    wrong = moved.findings.filter(is_wrong)
    inside = wrong.filter((pl.col("period_end") > midnight(moved.seal.first_day)).fill_null(True))
    rules = (wrong if inside.is_empty() else inside)["rule"].unique().sort()
    return [Message("seal.correction.wrong_value", title=named("rule", rule), rule=rule) for rule in rules]
