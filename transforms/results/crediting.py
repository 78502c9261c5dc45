"""The crediting rule, and the days on which a site is eligible.

The rule is written once, as equations: `account` evaluates them, and the workbook prints them as formulas.
"""

from dataclasses import dataclass, field

import numpy as np

from checks.methods import ELIGIBILITY
from transforms.equations.arrays import Arrays
from transforms.equations.expression import Expr, floor, maximum, minimum, parameter
from transforms.methodologies.model import Model
from transforms.methodologies.specification import Condition
from transforms.series.grid import runs
from transforms.vocabulary.findings import Finding, midnight, span
from transforms.vocabulary.messages import Message, phrase
from transforms.vocabulary.months import Flags, Floats

# A sum of floats that is a whole number can fall a hair short of it. A milligram is far above that error.
HAIR = 1e-9
EARNED, OWED, LIMIT = map(parameter, ("earned", "owed", "limit"))  # of one year, in t CO2e
STILL_OWED = maximum(0, OWED - EARNED)


def credit(*, limited: bool) -> Expr:
    """A year's creditable tonnes: what it earned once debts are repaid, within the limit, rounded down."""
    due = maximum(0, EARNED - OWED)
    return floor((minimum(due, LIMIT) if limited else due) + HAIR)


def debts(earned: Floats) -> Floats:
    """What is owed as each of some stretches of time begins, given what each earned, in order: −30, 100 gives 0, 30."""
    owed = np.zeros(len(earned))
    while not np.array_equal(owed, carried := np.append(0, _worked(STILL_OWED, earned=earned, owed=owed)[:-1])):
        owed = carried
    return owed


def credited(earned: Floats, owed: Floats, limit: Floats) -> Floats:
    """`credit` for each of some years. An infinite limit is none."""
    return _worked(credit(limited=True), earned=earned, owed=owed, limit=limit)


def _worked(equation: Expr, **given: Floats) -> Floats:
    return Arrays(given, np.ones(1, np.int64)).of(equation).ravel()


def creditable(reductions: Floats, limit: float | None = None) -> Floats:
    """The rule for whole years that follow one another: −30 then 100 gives 0 then 70."""
    return credited(reductions, debts(reductions), np.full(len(reductions), np.inf if limit is None else limit))


@dataclass(frozen=True)
class Standing:
    """How one condition stands. `days` flags those on which it is broken, and `broken` is their monthly share."""

    condition: Condition
    status: str
    evidence: str
    broken: Floats
    days: Flags = field(default_factory=lambda: np.zeros(0, np.bool_))


def standings(model: Model) -> list[Standing]:
    """Data that show a condition to be broken overrule a declaration that it is met."""
    found, months = [], model.months
    for condition in model.methodology.conditions:
        declared, days = model.site.eligibility.get(condition.name), _broken_days(model, condition.name)
        why = model.shown[condition.name][1] if condition.name in model.shown else ""
        evidence = Message("format.clauses", items=[each for each in (why, declared and declared.evidence) if each])
        status = "broken" if days.any() else "met" if declared or why else "undeclared"
        found.append(Standing(condition, status, evidence, months.total(days) / months.days, days))
    return found


def _broken_days(model: Model, condition: str) -> Flags:
    declared = model.site.eligibility.get(condition)
    days = model.months.flags(declared.broken if declared else ()) | model.broken_days.get(condition, False)
    return days | bool(declared and not declared.met and not declared.broken)


def eligible_days(model: Model) -> Flags:
    """For each day of the basis, whether it may earn: no condition is broken, and the readings are the site's own."""
    days = np.full(len(model.months.day), model.kept_by is None)
    for condition in {*model.site.eligibility, *model.broken_days}:
        days &= ~_broken_days(model, condition)
    return days


def eligible_share(model: Model, found: list[Standing]) -> Floats:
    """The share of each month's days on which none of the conditions `found` is broken."""
    broken = np.any([model.months.flags(()), *(each.days for each in found)], axis=0)
    return 1 - model.months.total(broken) / model.months.days


def eligibility_findings(model: Model, found: list[Standing]) -> list[Finding]:
    """An error for each stretch of days on which a condition is broken, and a warning for those with no evidence."""
    site, findings = model.site, []
    for each in found:
        days = np.flatnonzero(each.days)
        values = {"name": each.condition.name, "condition": phrase(each.condition.text)}
        for first, last in zip(*(model.months.day[days[ends]].tolist() for ends in runs(days)), strict=True):
            values["when"] = span(midnight(first), midnight(last, 1))
            if each.evidence:
                finding = ELIGIBILITY.found("broken_because", "error", **values, evidence=each.evidence)
            else:
                finding = ELIGIBILITY.found("broken", "error", **values)
            findings.append(finding.during(midnight(first), midnight(last, 1)))
    if unproven := [each.condition.name for each in found if each.status != "broken" and not each.evidence]:
        findings.append(ELIGIBILITY.found("unproven", names=unproven).at(site.file))
    return [finding.of_site(site.site_id) for finding in findings]
