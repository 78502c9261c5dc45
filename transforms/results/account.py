"""The account of any set of a site's days: its terms, eligible part, debt, limit and creditable tonnes.

Years, seals, `explain`, the reports and the workbook all take their creditable tonnes from `account`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from transforms.equations.arrays import Arrays
from transforms.equations.expression import Expr, Grain, minimum, step, total, year_total
from transforms.methodologies.model import Category
from transforms.results import crediting
from transforms.results.doubt import best_estimate
from transforms.results.evaluation import Calculated, year_starts
from transforms.results.part_months import PartMonths, Terms, selection
from transforms.tables.results import CATEGORY
from transforms.vocabulary.months import Flags, Floats, Ints

Period = tuple[date, date]  # its first and last days
DAY = timedelta(days=1)
TONNES = "t CO2e"


class Earnings:
    """What some days earn in each calendar year before debts are repaid: the equations, and their values.

    Every array has a value for each calendar year of the basis, which is 0 for a year with none of the days.
    """

    def __init__(self, calculated: Calculated, days: Flags, *, own_shares: bool = False) -> None:
        self.calculated, model = calculated, calculated.model
        self.parts, chosen = PartMonths(model, calculated.channels, own_shares=own_shares), selection(model, days)
        self.days = chosen.days  # without those that were verified elsewhere
        self.terms = earning = self.parts.terms(chosen)
        self.reduction = _net(self.terms, "reduction", "Emission reduction")
        self.eligible: Expr | None = None  # None where no day up to the last was ineligible or stopped
        eligible, stopped = crediting.eligible_days(model), model.stopped == 1
        self.allowed, allowed = eligible, eligible & ~stopped
        if not allowed[chosen.until].all():
            earning = self.parts.terms(chosen.only("eligible", allowed, earning=allowed))
            inside = _net(earning, "eligible_days", "Reduction on eligible days, from what was fed on such days")
            barred = self.parts.terms(chosen.only("ineligible", ~eligible & ~stopped))
            outside = _net(barred, "ineligible_days", "Reduction on the other days, which can only leave a debt")
            title = "Reduction in eligible time alone, less any loss in other time"
            net = inside + minimum(0, outside)
            if model.monitored and stopped[chosen.until].any():
                # With no baseline there is no cap on it either, and nothing to set against what was emitted.
                idle = self.parts.terms(chosen.only("stopped", stopped))
                emitted = {key: term for key, term in idle.items() if key[0] in ("project", "leakage")}
                net = net + _net(emitted, "stopped_days", "Less the emissions of days on which the plant did not run")
            self.eligible = step("reduction[eligible]", net, TONNES, title)
        self.least = self.reduction if self.eligible is None else minimum(self.reduction, self.eligible)
        self.spared = [term for key, term in earning.items() if key in model.methodology.beyond_limit]

    @cached_property
    def booked(self) -> Arrays:
        """The equations with every channel at the bound that earns less."""
        model, values = self.calculated.model, self.calculated.values
        given = {name: each.values[:, np.newaxis] for name, each in (model.inputs | self.parts.shares).items()}
        given |= {name: np.full((1, 1), used.value or 0.0) for name, used in model.used.items()}
        arrays = Arrays(given, model.months.year)
        arrays.known |= {term: values[term.name][:, np.newaxis] for term in model.terms.values()}
        return arrays

    @cached_property
    def estimates(self) -> dict[str, Floats]:
        """The inputs whose best estimate is not what was booked, at that estimate."""
        best = best_estimate(self.calculated.model, self.calculated.channels) | self.parts.best_shares
        return {name: each for name, each in best.items() if (each != self.booked.given[name][:, 0]).any()}

    @cached_property
    def at_best(self) -> Arrays:
        """The equations with every channel at its best estimate."""
        swapped = {name: each[:, np.newaxis] for name, each in self.estimates.items()}
        return Arrays({**self.booked.given, **swapped}, self.calculated.model.months.year) if swapped else self.booked

    @cached_property
    def year_share(self) -> Floats:
        """The share of each calendar year that the days make up."""
        return self._share_of_year(self.days)

    @property
    def eligible_share(self) -> Floats:
        """The same of those that are eligible, or of all where none is."""
        share = self._share_of_year(self.days & self.allowed)
        return np.where(share > 0, share, self.year_share)

    def _share_of_year(self, days: Flags) -> Floats:
        months = self.calculated.model.months
        return np.add.reduceat(months.total(days) / months.days_in_year, year_starts(self.calculated.model))

    def by_year(self, value: Expr, *, best: bool = False) -> Floats:
        arrays = self.at_best if best else self.booked
        with np.errstate(all="ignore"):  # the branch that an `if` does not take is computed too
            monthly = np.broadcast_to(arrays.of(value)[:, 0], len(arrays.years))
        yearly = np.add.reduceat(monthly, arrays.starts) if value.grain == Grain.MONTH else monthly[arrays.starts]
        return np.where(self.year_share > 0, yearly, 0.0)

    @cached_property
    def earned(self) -> Floats:
        """The lesser of the bounds' and the best estimate's.

        Doubt could otherwise earn: a month taken as colder than it was leaves more COD in a lagoon for the next year.
        """
        return np.asarray(np.minimum(self.by_year(self.least), self.by_year(self.least, best=True)))


@dataclass(frozen=True)
class Account:
    """Every array is in t CO2e, with a value for each of `years`."""

    earnings: Earnings
    years: Ints  # the calendar years that have any of the days
    terms: dict[tuple[Category, str], Floats]
    eligible: Floats  # the reduction of eligible time alone, less any loss in other time
    best: Floats  # the lesser of the reduction and that, at best estimate
    earned: Floats  # the least of the three, and no more than a later seal left for these days
    owed: Floats  # what earlier time still owes as the year's days begin
    allowance: Floats  # the methodology's yearly limit for those days; infinite where it has none
    spared: Floats  # terms that the limit does not apply to
    creditable: Floats
    declared_debt: Floats  # the part of `owed` that time verified elsewhere has added since the year before

    @cached_property
    def totals(self) -> dict[str, Floats]:
        """The terms added up by category."""
        nothing = np.zeros(len(self.years))
        return {
            category: sum((each for key, each in self.terms.items() if key[0] == category), nothing)
            for category in CATEGORY.choices
        }

    @property
    def reduction(self) -> Floats:
        baseline, *deductions = self.totals.values()
        return np.asarray(baseline - deductions[0] - deductions[1] - deductions[2])

    @property
    def limit(self) -> Floats:
        return self.allowance + self.spared

    @property
    def uncredited(self) -> dict[str, Floats]:
        """The reduction less the creditable tonnes, by cause. `debt` is negative in a year that leaves one."""
        ineligible, due = np.maximum(self.reduction - self.eligible, 0), np.maximum(self.earned - self.owed, 0)
        return {
            "ineligible": ineligible,
            "debt": self.reduction - ineligible - due,
            "over_limit": np.maximum(due - self.limit, 0),
            "rounding": np.maximum(np.minimum(due, self.limit) - self.creditable, 0),
        }


def account(
    calculated: Calculated, days: Flags | None = None, others: Sequence[Period] = (), overcredited: float = 0.0
) -> Account:
    """The account of `days`, which has a flag for each day of the basis; by default, of all of them.

    What earlier time owes is repaid first. `others` are the periods that were credited apart, in the order in which
    that was done: tonnes that they credited repay nothing. `overcredited` is the t CO2e that they credited beyond what
    their days are now given. It comes off the first creditable tonnes, since those above a limit can repay nothing.
    The site's monitoring periods are credited apart too. Time verified elsewhere earns and owes nothing but its debt.
    """
    model, months = calculated.model, calculated.model.months
    days = np.ones(len(months.day), np.bool_) if days is None else days
    own = Earnings(calculated, days)
    first, last = (day.item() for day in months.day[days][[0, -1]])
    held = np.add.reduceat(months.total(days), year_starts(model)) > 0
    years = months.year[year_starts(model)][held]
    periods = model.site.monitoring_periods if model.monitored else ()
    debts = {each.last: each.verified_elsewhere.debt for each in periods if each.verified_elsewhere}

    def earned_in(period: Period) -> Floats:
        if period not in calculated.earned:
            calculated.earned[period] = Earnings(calculated, months.flags([period])).earned
        return calculated.earned[period]

    stretches = _earlier(months.start, first, [*others, *((each.first, each.last) for each in periods)])
    earlier = [tonnes for each in stretches for tonnes in (*earned_in(each), -debts.get(each[1], 0.0))]
    earned = np.min([own.earned, *(earned_in((first, day)) for day in _netted_until(last, others))], axis=0)[held]
    declared = sum((t * (years == (day + DAY).year) for day, t in debts.items() if first <= day < last), 0.0 * years)
    in_turn = np.concatenate([earlier, np.column_stack([-declared, earned]).ravel()])
    owed = crediting.debts(in_turn)[len(earlier) + 1 :: 2]
    limit = model.methodology.yearly_limit
    allowance = limit * own.eligible_share[held] if limit else np.full(len(years), np.inf)
    spared = sum((own.by_year(term) for term in own.spared), np.zeros(len(held)))[held]
    credited = np.cumsum(crediting.credited(earned, owed, allowance + spared))
    return Account(
        earnings=own,
        years=years,
        terms={key: np.maximum(own.by_year(term)[held], 0) for key, term in own.terms.items()},
        eligible=own.by_year(own.reduction if own.eligible is None else own.eligible)[held],
        best=own.by_year(own.least, best=True)[held],
        earned=earned,
        owed=owed,
        allowance=allowance,
        spared=spared,
        creditable=np.diff(np.maximum(credited - overcredited, 0), prepend=0),
        declared_debt=np.asarray(declared, np.float64),
    )


def _earlier(start: date, first: date, others: Sequence[Period]) -> list[Period]:
    """The time from `start` until the day before `first`, cut where the other periods begin and end."""
    cuts = {day for begins, ends in others if begins < first for day in (begins, min(ends, first) + DAY)}
    starts = sorted({start, first, *(day for day in cuts if start < day < first)})
    return [(begins, following - DAY) for begins, following in pairwise(starts)]


def _netted_until(last: date, others: Sequence[Period]) -> set[date]:
    """A later period took these days as netted up to the next cut that it knew of, so they may earn no more than that.

    The first of them to be credited knew the fewest cuts, and each after it knew the nearest so far.
    """
    later = accumulate((begins - DAY for begins, _ in others if begins > last), min)
    return {min(day, date(last.year, 12, 31)) for day in later} - {last}


def yearly(term: Expr) -> Expr:
    """A term's tonnes in each calendar year."""
    if term.grain != Grain.MONTH:
        return term
    return step(f"{term.name}[year]", year_total(term), TONNES, term.detail.title)


def _net(terms: Terms, name: str, title: str) -> Expr:
    """Baseline terms less all the others, by year."""
    net = total(yearly(term) for (category, _), term in terms.items() if category == "baseline")
    for (category, _), term in terms.items():
        net = net if category == "baseline" else net - yearly(term)
    return step(name, net, TONNES, title)
