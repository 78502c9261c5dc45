"""The sheets that come before the monthly values, and the formulas by which the monthly inputs point to them."""

import re
from typing import NamedTuple

import numpy as np

from transforms.reports.dossier import Dossier
from transforms.reports.workbook.air import add_air
from transforms.reports.workbook.days import Days
from transforms.reports.workbook.doubts import title_of
from transforms.reports.workbook.layout import Layout
from transforms.reports.workbook.samples import Samples, add_bounds, add_statistics
from transforms.reports.workbook.window import months_in, own_months, rows_of_months
from transforms.reports.workbook.working import ROUNDING, SIDES, Running, Working
from transforms.series.detail import Detail
from transforms.series.grid import runs
from transforms.vocabulary.channels import AIR
from transforms.vocabulary.months import Flags
from transforms.vocabulary.text import unaccented

LONGEST_NAME = 31  # of a sheet, in Excel
ADJUSTMENTS = "Adjustments"
WORKED, MOVED, RESULT = "D§", "E§", "F§"  # the columns of that sheet


class Adjustment(NamedTuple):
    """A month in which a rule moved a bound away from what its days give."""

    month: np.datetime64
    name: str
    causes: str
    formula: str
    worked: float
    value: float


class Readings:
    """Covers the months that have any of the account's days. Other months stay monthly inputs."""

    def __init__(self, dossier: Dossier, detail: Detail, booked: Layout) -> None:
        assert booked.account
        self.model, self.parts = booked.model, booked.account.earnings.parts
        self.own = own_months(self.model.months, booked.account.earnings.days)
        self.months = months_in(self.model.months, self.own)
        self._sheets: list[Working] = []
        self._adjusted: list[Adjustment] = []
        self._adjustments = Working(ADJUSTMENTS, "Months in which a rule moved a bound away from what its days give", 2)
        self.by_month = self._samples(dossier, detail)  # the channels whose bounds are worked out by the month
        self.days = Days(dossier, detail, self.months, self._new_sheet, self.by_month)
        read = {self.model.inputs[each.name].key for each in booked.steps.named if each.name in self.model.inputs}
        if detail.air and AIR.name in read:
            air = self.days.channels[AIR.name]
            self.by_month[AIR.name] = add_air(
                self._new_sheet, dossier.site, detail.air, air, self.model.months, self.own
            )
        for key, channel in self.days.channels.items():
            if self.days.has(key) and (channel.daily or key in read):
                self.days.bounds(key)

    def _new_sheet(self, name: str, holds: str) -> Working:
        stem = found = re.sub(r"[^\w. ]", "_", name[0] + unaccented(name[1:]), flags=re.ASCII)[:LONGEST_NAME].strip()
        count = 1
        while found in (each.name for each in self._sheets):
            count += 1
            found = f"{stem[: LONGEST_NAME - len(str(count)) - 1]} {count}"
        self._sheets.append(Working(found, holds))
        return self._sheets[-1]

    def _samples(self, dossier: Dossier, detail: Detail) -> dict[str, Running]:
        channels, years = dossier.calculated["monitored"].channels, sorted(set(self.months.year.tolist()))
        every = {
            key: Samples(self._new_sheet(f"Samples {key}", f"Each sample of {key}"), each, years, dossier.site.timezone)
            for key, each in detail.samples.items()
            if key in channels
        }
        if not every:
            return {}
        statistics = self._new_sheet("Sample precision", "Each year's mean, precision and the sample size needed")
        cells, found = add_statistics(statistics, every, years), {}
        for at, (key, samples) in enumerate(every.items()):
            of_year = {
                year: {name: statistics.cells(cell, row) for name, cell in cells.items()}
                for row, year in enumerate(years, at * len(years))
            }
            sheet = self._new_sheet(f"Bounds {key}", f"Each month's bounds of {key}, from its samples")
            found[key] = add_bounds(sheet, samples, channels[key], self.model.months, self.own, of_year)
        return found

    def formulas(self, layout: Layout, name: str) -> dict[int, str]:
        """For a monthly input of a layout, the formula of each row that the days or the samples give."""
        amount, days = self.parts.counted.get(name, (name, None))
        given, first = self.model.inputs.get(amount), self.own.start - (layout.window.start or 0)
        if given is None or given.key is None or not (given.key in self.by_month or self.days.has(given.key)):
            return {}
        side, values = "best" if layout.kind == "best" else str(given.side), layout.steps.values[name][first:]
        if days is not None:
            shares = self._shares(self.days.bounds(given.key), side, days[self.days.shown])
            return {first + at: formula for at, formula in shares.items()}
        found, size = {}, np.abs(self.days.channels[given.key].high).max()
        for at, (formula, worked) in enumerate(self._months(given.key, side)):
            if not np.isclose(worked, values[at], rtol=1e-10, atol=ROUNDING * size):
                doubts = self.days.channels[given.key].doubts
                causes = "; ".join(
                    f"{title_of(cause)} ({at_fault})"
                    for (cause, at_fault), shifts in doubts.items()
                    if any(each[self.own][at] for each in shifts)
                )
                named = f"{given.key}, {SIDES[side]}"
                self._adjusted.append(Adjustment(self.months.month[at], named, causes, formula, worked, values[at]))
                formula = self._adjustments.cells(RESULT, len(self._adjusted) - 1)
            found[first + at] = formula
        return found

    def _months(self, key: str, side: str) -> list[tuple[str, float]]:
        """Each month's formula, and what it comes to."""
        if own := self.by_month.get(key):
            return [
                (own.sheet.cells(own.formulas[side], at), each) for at, each in enumerate(own.values[side].tolist())
            ]
        own, amount = self.days.bounds(key), self.days.channels[key].daily
        totals = self.months.total(own.values[side]) / (1 if amount else self.months.days)
        ranges = (own.sheet.cells(own.formulas[side], *rows) for rows in rows_of_months(self.months))
        return [
            (f"{'SUM' if amount else 'AVERAGE'}({cells})", each)
            for cells, each in zip(ranges, totals.tolist(), strict=True)
        ]

    def _shares(self, amount: Running, side: str, counted: Flags) -> dict[int, str]:
        """For each month of which only some days are `counted`, the share of the amount that fell on them."""
        found, cell = {}, amount.formulas[side]
        for at, (first, last) in enumerate(rows_of_months(self.months)):
            days = first + np.flatnonzero(counted[first : last + 1])
            if 0 < len(days) <= last - first:
                stretches = zip(*(days[ends].tolist() for ends in runs(days)), strict=True)
                part = ",".join(amount.sheet.cells(cell, *each) for each in stretches)
                whole = f"SUM({amount.sheet.cells(cell, first, last)})"
                found[at] = f"IF({whole}>0,SUM({part})/{whole},{len(days)}/{last - first + 1})"
        return found

    def sheets(self) -> list[Working]:
        """All of them. Ask once the monthly inputs have their formulas."""
        if not self._adjusted:
            return self._sheets
        sheet = self._adjustments
        months, names, causes, formulas, worked, values = zip(*self._adjusted, strict=True)
        sheet.add_times("Month", np.array(months).astype("datetime64[D]"), "month")
        sheet.add_texts("Monthly input", "", names)
        sheet.add_texts("Doubts of that month", "See the findings", causes)
        sheet.add("From the days or samples", "", "", np.array(worked), formulas)
        sheet.add("Moved by a rule", "", "", np.subtract(values, worked))
        sheet.add("Monthly value", "", "Their sum", np.array(values), f"{WORKED}+{MOVED}", "strong")
        return [*self._sheets, sheet]
