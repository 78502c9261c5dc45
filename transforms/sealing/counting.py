"""A seal's figures, counted as they were when it was made.

Release 0.1.0 weighed whole months, where the account takes the amounts of the very days. The two differ for a part of
a year in which waste decays, and for a part of a month that is ineligible. That release's seals must still verify, so
its arithmetic is kept here, for them alone.
"""

from collections.abc import Sequence
from datetime import date
from itertools import accumulate, pairwise

import numpy as np

from transforms.results import crediting
from transforms.results.calculation import CATEGORIES, Calculated
from transforms.results.doubt import best_estimate
from transforms.results.evaluation import Variant, evaluate, year_starts, yearly_reduction, yearly_terms
from transforms.sealing import figures
from transforms.sealing.figures import DAY
from transforms.sealing.record import Counting, Figures, Period, Seal
from transforms.vocabulary.months import Floats


def counting_beside(others: Sequence[Seal], first: date, last: date) -> Counting:
    """How to count a new seal. Within a year, one counted by months may have taken tonnes that the account gives it."""
    year = date(first.year, 1, 1), date(last.year, 12, 31)
    return "lesser" if any(each.counted_by == "months" and each.overlaps(*year) for each in others) else "days"


def counted(monitored: Calculated, period: Period, others: Sequence[Period], by: Counting) -> Figures:
    """The t CO2e of a period by vintage year. `others` are the site's other seals, in the order of their making."""
    if by == "months":
        return _by_months(monitored, *period, others)
    found = figures.figures_of(monitored, *period, others)
    for year, each in _by_months(monitored, *period, others).items() if by == "lesser" else ():
        found[year]["creditable"] = min(found[year]["creditable"], each["creditable"])
    return found


def recounted(monitored: Calculated, seal: Seal) -> Figures:
    """What these results give for a seal's period."""
    return counted(monitored, (seal.first_day, seal.last_day), seal.sealed_before, seal.counted_by)


def _by_months(monitored: Calculated, first: date, last: date, others: Sequence[Period]) -> Figures:
    model, months = monitored.model, monitored.model.months
    variant = Variant(model, counted=months.days_within(((first, last),)) / months.days)
    terms = {key: np.maximum(each, 0) for key, each in yearly_terms(variant, evaluate([variant])[0]).items()}
    years = months.year[year_starts(model)]
    columns = {
        category: sum((each for key, each in terms.items() if key[0] == category), np.zeros(len(years)))
        for category in CATEGORIES
    }
    columns["reduction"] = columns["baseline"] - columns["project"] - columns["leakage"] - columns["cap"]
    columns["creditable"] = _creditable(monitored, first, last, others)
    columns |= {".".join(key): each for key, each in terms.items()}
    return {
        int(year): {name: float(each[index]) for name, each in columns.items()}
        for index, year in enumerate(years)
        if first.year <= year <= last.year
    }


def _creditable(monitored: Calculated, first: date, last: date, others: Sequence[Period]) -> Floats:
    """By year. Earlier time, cut at the other seals, is repaid first and uses up the year's limit first."""
    months, limit = monitored.model.months, monitored.model.methodology.yearly_limit
    cuts = {day for begins, ends in others for day in (begins, ends + DAY) if months.start < day < first}
    earlier = [(begins, following - DAY) for begins, following in pairwise(sorted({months.start, *cuts, first}))]
    later = [begins - DAY for begins, _ in others if begins > last]
    ends = {last, *(min(day, date(last.year, 12, 31)) for day in accumulate(later, min))}
    own = np.min([_earned(monitored, (first, day)) for day in ends], axis=0)
    in_order = np.vstack([*(_earned(monitored, each) for each in earlier), own])
    credited = crediting.creditable(in_order.ravel()).reshape(in_order.shape)
    return np.asarray(np.clip((limit or np.inf) - credited[:-1].sum(axis=0), 0, credited[-1]))


def _earned(monitored: Calculated, period: Period) -> Floats:
    """By year, the least of the reduction, that of the eligible share of each month, and that at best estimate."""
    model = monitored.model
    share = model.months.days_within((period,)) / model.months.days
    eligible = crediting.eligible_share(model, crediting.standings(model))
    variants = [
        Variant(model, {}, share),
        Variant(model, {}, share * eligible),
        Variant(model, best_estimate(model, monitored.channels), share),
    ]
    return np.asarray(np.min(list(map(yearly_reduction, variants, evaluate(variants))), axis=0))
