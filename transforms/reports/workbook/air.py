"""The sheets of the air's temperature: each day of the source that its month comes from, and the month's bounds."""

from collections.abc import Callable

import numpy as np

from transforms.reports.workbook.days import level_status
from transforms.reports.workbook.doubts import doubted
from transforms.reports.workbook.window import months_in, rows_of_months
from transforms.reports.workbook.working import Running, Working, ratio
from transforms.series.detail import AirDays, DailyDoubt
from transforms.series.result import Monthly
from transforms.vocabulary.channels import AIR
from transforms.vocabulary.months import Months
from transforms.vocabulary.site import Site


def add_air(
    new_sheet: Callable[[str, str], Working], site: Site, air: AirDays, channel: Monthly, months: Months, own: slice
) -> Running:
    """The bounds of the `own` months, a row a month."""
    shown = months_in(months, own)
    seconds, covered, total = (each[months.flags([(shown.start, shown.end)])] for each in air)
    days = new_sheet(f"Days {AIR.name}", f"Each day of {AIR.name}")
    days.add_times("Day", shown.day, "day")
    days.add_texts("Status", "Read, filled or corrected", level_status(site, AIR.name, shown, covered < seconds))
    hours = days.add("Hours read", "h", "", covered / 3600)
    mean = days.add(f"{AIR.name}, mean as read", AIR.unit, "", ratio(total, covered, np.nan))

    sheet, best = (
        new_sheet(f"Bounds {AIR.name}", f"Each month's bounds of {AIR.name}, from its days"),
        channel.best[own],
    )
    sheet.add_times("Month", shown.month.astype("datetime64[D]"), "month")
    formulas = [
        f"SUMPRODUCT({days.cells(hours, *rows)},{days.cells(mean, *rows)})/SUM({days.cells(hours, *rows)})"
        if read
        else None
        for rows, read in zip(rows_of_months(shown), shown.total(covered) > 0, strict=True)
    ]
    means = ratio(shown.total(total), shown.total(covered), best)
    cell = sheet.add(
        f"{AIR.name}, mean", AIR.unit, "Over the time read. With none, the run's estimate", means, formulas
    )
    doubts = (DailyDoubt(*cause, down[own], up[own]) for cause, (down, up) in channel.doubts.items())
    return doubted(
        Running.certain(sheet, AIR.unit, cell, means), sorted(doubts, key=lambda each: each.cause == "calibration")
    ).settled(AIR.name, "strong")
