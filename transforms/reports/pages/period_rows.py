"""A dossier's rows for one monitoring period alone, in the shape of the warehouse's. Tonnes are its account's."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date
from functools import cached_property

import numpy as np

from transforms.equations.expression import Grain
from transforms.reports.dossier import Dossier
from transforms.reports.pages.blocks import Row
from transforms.reports.pages.site_rows import SiteRows
from transforms.reports.period import Covered
from transforms.results.account import Account, account
from transforms.results.crediting import standings
from transforms.tables import appraisal, doubt, inputs, results, seals
from transforms.tables.decisions import DECISIONS
from transforms.tables.definition import Table
from transforms.vocabulary.channels import key_of
from transforms.vocabulary.findings import midnight

# Their figures are for whole years or the whole site, and cannot be cut to some days.
NOT_BY_DAYS = (appraisal.UNCERTAINTY, appraisal.SENSITIVITY, appraisal.FINANCE, doubt.DOUBT_COSTS, seals.SEALED_PERIODS)


class PeriodRows(SiteRows):
    """The plan is kept only to compare with: `bases` is the monitored one, and `periods` gives both the same days."""

    def __init__(self, dossier: Dossier, covered: Covered) -> None:
        self.covered = covered
        super().__init__(dossier if dossier.period is covered else replace(dossier, period=covered))
        self.bases, self.calculated = ["monitored"], self.dossier.calculated["monitored"]
        self.periods = dict.fromkeys(self.periods, (covered.first, min(covered.last, self.calculated.model.months.end)))
        self.months, self.days = self.calculated.model.months, self.dossier.account.earnings.days
        self.days_by_month = self.months.total(self.days)  # the period's days in each month of the basis

    @cached_property
    def accounts(self) -> dict[str, Account]:
        """The monitored account, and that of the plan for the same days."""
        found = {"monitored": self.dossier.account}
        if plan := self.dossier.calculated.get("planned"):
            found["planned"] = account(plan, np.isin(plan.model.months.day, self.months.day[self.days]))
        return found

    def read(self, table: Table) -> list[Row]:
        makers: dict[Table, Callable[[], list[Row]]] = {
            results.YEARLY_REDUCTIONS: self._reductions,
            results.YEARLY_TERMS: self._yearly_terms,
            results.MONTHLY_TERMS: self._monthly_terms,
            results.FINDINGS: lambda: self.dossier.findings.to_dicts(),
            results.ELIGIBILITY: self._eligibility,
            doubt.YEARLY_DOUBT: self._doubt,
            doubt.CALIBRATIONS: self._calibrations,
            inputs.MONTHLY_CHANNELS: self._channels,
            DECISIONS: self._decisions,
        }
        if table in makers:
            return makers[table]()
        if table is inputs.PERIODS:
            return super().read(table)
        return [] if table in NOT_BY_DAYS else self._touching(table)

    def _touching(self, table: Table) -> list[Row]:
        """The monitored rows whose month or year has any of the period's days."""
        first, last = self.covered.first, self.covered.last
        return [
            row
            for row in super().read(table)
            if row.get("basis", "monitored") == "monitored"
            and first.replace(day=1) <= row.get("month", first) <= last
            and first.year <= row.get("year", first.year) <= last.year
        ]

    def _reductions(self) -> list[Row]:
        whole_years = self._touching(results.YEARLY_REDUCTIONS)
        decided = {row["year"]: row["decisions_tco2e"] for row in whole_years}  # of the whole calendar year
        rows = []
        for basis, found in self.accounts.items():
            columns = {**found.totals, "reduction": found.reduction, "creditable": found.creditable}
            rows += [
                {"basis": basis, "year": year, "decisions_tco2e": decided.get(year)}
                | {f"{name}_tco2e": float(tonnes[at]) for name, tonnes in columns.items()}
                for at, year in enumerate(found.years.tolist())
            ]
        return rows

    def _yearly_terms(self) -> list[Row]:
        found = self.dossier.account
        return [
            {"basis": "monitored", "year": year, "category": category, "term": term, "tco2e": tonnes}
            for (category, term), yearly in found.terms.items()
            for year, tonnes in zip(found.years.tolist(), yearly.tolist(), strict=True)
        ]

    def _monthly_terms(self) -> list[Row]:
        return [row | {"basis": basis} for basis, found in self.accounts.items() for row in _months_of(found)]

    def _doubt(self) -> list[Row]:
        found = self.dossier.account
        best = found.earnings.by_year(found.earnings.reduction, best=True)[found.earnings.year_share > 0]
        return [
            {"basis": "monitored", "year": year, "reduction_tco2e": own, "measured_fraction": None}
            | {"best_estimate_tco2e": max(most, own), "cost_tco2e": max(most - own, 0)}
            for year, own, most in zip(found.years.tolist(), found.reduction.tolist(), best.tolist(), strict=True)
        ]

    def _eligibility(self) -> list[Row]:
        broken = {each.condition.name: int((each.days & self.days).sum()) for each in standings(self.calculated.model)}
        rows = [row | {"days_broken": broken[row["condition"]]} for row in self._touching(results.ELIGIBILITY)]
        return [
            row | {"status": "met"} if row["status"] == "broken" and not row["days_broken"] else row for row in rows
        ]

    def _calibrations(self) -> list[Row]:
        """Those that the period rests on. A meter with none keeps its last before the period, or else its first."""
        first, last, rows = self.covered.first, self.covered.last, []
        for meter in self.dossier.site.meters:
            own = [row for row in super().read(doubt.CALIBRATIONS) if row["meter"] == meter.name]
            if meter.in_place(first, last):
                behind = meter.calibrations_behind(first, last)
                before = [row for row in own if (row["calibrated_on"] or date.max) < first]
                rows += [row for row in own if row["calibrated_on"] in behind] or before[-1:] or own[:1]
        return rows

    def _channels(self) -> list[Row]:
        """In a part of a month, an amount is that of the period's own days, and a level is the month's."""
        rows, months, counted = [], self.months, self.months.total(self.calculated.model.counted)
        position = {month: at for at, month in enumerate(months.month.tolist())}
        for row in self._touching(inputs.MONTHLY_CHANNELS):
            at, channel = position[row["month"]], self.calculated.channels.get(key_of(row["channel"], row["label"]))
            own = {"days": float(self.days_by_month[at]), "share": float(self.days_by_month[at] / months.days[at])}
            if channel and channel.daily and own["share"] < 1:
                days = self.days & (months.day.astype("datetime64[M]") == months.month[at].astype("datetime64[M]"))
                names = ("measured", "low", "high", "best")
                own |= {name: float(np.nansum(getattr(channel.daily, name)[days])) for name in names}
                own |= {"coverage_fraction": float(channel.daily.coverage[days].mean()), "share": 1.0}
            else:  # days that were verified elsewhere have no readings, and lack none
                own["coverage_fraction"] = min(row["coverage_fraction"] * float(months.days[at] / counted[at]), 1)
            rows.append(row | own)
        return rows

    def _decisions(self) -> list[Row]:
        start, after = midnight(self.covered.first), midnight(self.covered.last, 1)
        rows = super().read(DECISIONS)
        return [row for row in rows if (row["period_start"] or start) < after and (row["period_end"] or after) > start]


def _months_of(found: Account) -> Iterator[Row]:
    """An account's terms by month, which add up to its vintages. One that is settled by the year is shared by days.

    The decay model credits a whole year for waste, whenever in it the waste came. What it gives the months before the
    period for the period's waste is a second row of the first month, marked `earlier`.
    """
    earnings, months = found.earnings, found.earnings.calculated.model.months
    days = months.total(earnings.days)
    held, first = days > 0, int(np.argmax(days > 0))
    before = (np.arange(len(days)) < first) & (months.year == found.years[0])
    year_at = np.searchsorted(found.years, months.year[held])
    for (category, name), term in earnings.terms.items():
        own, yearly = {"category": category, "term": name}, found.terms[category, name][year_at]
        tonnes = yearly * days[held] / np.bincount(year_at, days[held])[year_at]
        if term.grain == Grain.MONTH:
            with np.errstate(all="ignore"):  # the branch that an `if` does not take is computed too
                monthly = np.broadcast_to(earnings.booked.of(term)[:, 0], len(days))
            tonnes = np.where(yearly > 0, monthly[held], 0.0)
            if yearly[0] > 0 and (earlier := float(monthly[before].sum())):
                yield own | {"month": months.month[first].item(), "tco2e": earlier, "earlier": True}
        for month, each in zip(months.month[held].tolist(), tonnes.tolist(), strict=True):
            yield own | {"month": month, "tco2e": each, "earlier": False}
