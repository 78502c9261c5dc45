"""The sheets of samples: each one, each year's precision, and the monthly bounds that follow."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from transforms.reports.workbook.doubts import doubted
from transforms.reports.workbook.window import months_in
from transforms.reports.workbook.working import Running, Working
from transforms.series.clock import to_wall
from transforms.series.detail import DailyDoubt, Sampled
from transforms.series.journal import sheet_of
from transforms.series.result import SUPPLIED, Monthly
from transforms.series.sample_statistics import UNREGULATED
from transforms.vocabulary.findings import UNLIKELY
from transforms.vocabulary.months import Floats, Ints, Months

FEWEST_TRIED, MOST_TRIED = 500, 20_000  # sample sizes that a formula tries; a need beyond the most is not live
ORDER = ("sampling", UNLIKELY, "calibration")  # in which doubts arise; those of other rules come after


class Samples:
    """The samples that some months of one channel rest on, and those of the same years that were set aside."""

    def __init__(self, sheet: Working, sampled: Sampled, years: list[int], timezone: str) -> None:
        summary, entries = sampled.summary, sampled.summary.samples
        wall = to_wall(entries.time, timezone).astype("datetime64[ms]")
        of_samples = wall.astype("datetime64[Y]").astype(np.int64) + 1970
        used = np.concatenate([summary.by_year[year] for year in years])
        at = np.flatnonzero(
            np.isin(of_samples, [*years, *of_samples[used]]) & np.array([each != "empty" for each in sampled.notes])
        )
        self.sheet, self.summary, self.at = sheet, summary, at
        counts, unit = np.isin(at, used), entries.mapping.channel.unit
        places = [entries.place(each) for each in at.tolist()]
        sheet.add_times("Date", wall[at], "day")
        sheet.add_texts("File", "", [file or "" for file, _ in places])
        if any(map(sheet_of, places)):
            sheet.add_texts("Sheet", "", [sheet_of(each) or "" for each in places])
        lines = np.array([np.nan if line in (None, SUPPLIED) else line for _, line in places], np.float64)
        sheet.add("Line", "", "Empty where a decision supplied it", lines, None, "plain")
        notes = (
            sampled.notes[each] or ("counted" if own else "outside the monitored time")
            for each, own in zip(at, counts, strict=True)
        )
        sheet.add_texts("Status", "", list(notes))
        self.cell = sheet.add(
            f"{entries.mapping.key}, counted",
            unit,
            "Each sample in the mean",
            np.where(counts, entries.values[at], np.nan),
        )
        if not counts.all():
            aside = np.where(counts, np.nan, entries.written[at])
            sheet.add("Not in the mean", unit, "As it was written", aside, None, "fixed")

    def of(self, positions: Ints) -> str:
        """The range that holds some samples, which follow one another among those counted."""
        return self.sheet.cells(self.cell, *self.at.searchsorted(positions[[0, -1]]).tolist())


def add_statistics(sheet: Working, every: Mapping[str, Samples], years: list[int]) -> dict[str, str]:
    """A row for each channel and year, in that order. Returns the cells that the bounds rest on, by name."""
    owners = [(key, each, row) for key, each in every.items() for row in each.summary.rows if row["year"] in years]
    rows: list[dict[str, Any]] = [row for _, _, row in owners]
    own = [each.summary.samples.values[each.summary.by_year[row["year"]]] for _, each, row in owners]
    ranges = [each.of(each.summary.by_year[row["year"]]) if row["n"] else "" for _, each, row in owners]
    wilson = [(each.summary.samples.mapping.channel.sampling or UNREGULATED).proportion for _, each, _ in owners]

    def given(name: str) -> Floats:
        return np.array([row.get(name) for row in rows], np.float64)

    def column(title: str, note: str, values: Floats, student: str, yes_or_no: str = "") -> str:
        formulas = [
            (yes_or_no if special and yes_or_no else student).replace("@", cells)
            if np.isfinite(value) and cells
            else None
            for value, cells, special in zip(values, ranges, wilson, strict=True)
        ]
        return sheet.add(title, "", note, values, formulas)

    sheet.add_texts("Channel", "", [key for key, _, _ in owners])
    sheet.add("Year", "", "", given("year"), None, "plain")
    sheet.add_texts("Unit", "", [row["unit"] for row in rows])
    sheet.add("Dates due", "", "", given("dates_due"), None, "fixed")
    n = column("Samples", "n", given("n"), "COUNT(@)")
    mean = column("Mean", "", given("mean"), "AVERAGE(@)")
    deviation = column(
        "Standard deviation", "s", np.array([v.std(ddof=1) if len(v) > 1 else np.nan for v in own]), "STDEV(@)"
    )
    confidence = sheet.add("Confidence", "fraction", "", given("confidence"))
    low, high, z = given("lower_limit"), given("upper_limit"), f"NORMSINV((1+{confidence})/2)"

    def half_widths(count: str) -> tuple[str, str]:
        return (
            f"TINV(1-{confidence},{count}-1)*{deviation}/SQRT({count})",
            f"{z}*SQRT({mean}*(1-{mean})/{count}+({z}/(2*{count}))^2)/(1+{z}^2/{count})",
        )

    half = column(
        "Half-width", "Student's t × s / √n, or Wilson's for yes-or-no samples", (high - low) / 2, *half_widths(n)
    )
    centre = f"({mean}+{z}^2/(2*{n}))/(1+{z}^2/{n})"
    lower = column("Lower limit", "", low, f"{mean}-{half}", f"{centre}-{half}")
    upper = column("Upper limit", "", high, f"{mean}+{half}", f"{centre}+{half}")
    reached = column(
        "Precision reached", "Half-width / mean", given("precision_reached"), f"IF({half}=0,0,{half}/ABS({mean}))"
    )
    required = sheet.add("Precision required", "fraction", "Empty where none is", given("precision_required"))
    needed, formulas = given("samples_needed"), list[str | None]()
    for count, special, (_, each, _) in zip(needed, wilson, owners, strict=True):
        sizes = f"ROW('{each.sheet.name}'!$A$2:$A${max(FEWEST_TRIED, 4 * np.nan_to_num(count)):.0f})"
        formula = f"2+SUMPRODUCT(1*({half_widths(sizes)[special]}>{required}*ABS({mean})))"
        formulas.append(formula if 4 * count <= MOST_TRIED else None)
    sheet.add("Sample size needed", "", "The least n that would reach it at this spread", needed, formulas, "plain")
    sheet.add_texts("Required by", "", [row["source"] for row in rows])
    return {"mean": mean, "lower": lower, "upper": upper, "reached": reached, "required": required}


def add_bounds(
    sheet: Working,
    samples: Samples,
    channel: Monthly,
    months: Months,
    own: slice,
    of_year: Mapping[int, Mapping[str, str]],
) -> Running:
    """A row for each of the `own` months. `of_year` has each year's cells of `add_statistics`."""
    summary, shown = samples.summary, months_in(months, own)
    mapping, rows = summary.samples.mapping, {row["year"]: row for row in summary.rows}
    means = summary.monthly_means(summary.samples.values)[own]
    sheet.add_times("Month", shown.month.astype("datetime64[D]"), "month")
    by_month = (mapping.channel.sampling or UNREGULATED).monthly
    note = f"Of the {'month' if by_month else 'year'}'s samples. With none, the run's estimate"
    formulas = [f"AVERAGE({samples.of(each)})" if len(each) else None for each in summary.by_month[own]]
    means = np.where(np.isnan(means), channel.best[own], means)
    mean = sheet.add(f"{mapping.key}, mean", channel.unit, note, means, formulas)
    cells, values = dict.fromkeys(("low", "best", "high"), mean), dict.fromkeys(("low", "best", "high"), means)
    years, highest = shown.year.tolist(), mapping.channel.highest
    judged = [{"precision_required", "precision_reached"} <= rows[year].keys() for year in years]
    for side, limit in (("low", "lower"), ("high", "upper")) if any(judged) else ():
        formulas, bounds = [], means.copy()
        for at, year in enumerate(years):
            row, cell = rows[year], of_year[year]
            if side == "low":
                bound = f"MIN(MAX({cell[limit]},0),{cell['mean']})"
            else:
                bound = f"MAX(MIN({cell[limit]},{highest!r}),{cell['mean']})" if np.isfinite(highest) else cell[limit]
            formulas.append(f"IF({cell['reached']}>{cell['required']},{bound},{mean})" if judged[at] else mean)
            if judged[at] and row["precision_reached"] > row["precision_required"]:
                ends = (0, row["mean"]) if side == "low" else (row["mean"], highest)
                bounds[at] = np.clip(row[f"{limit}_limit"], *ends)
        note = f"The year's {limit} confidence limit where its precision is missed, else the mean"
        cells[side], values[side] = (
            sheet.add(f"After the test of precision, {side}", channel.unit, note, bounds, formulas),
            bounds,
        )
    running, best = Running(sheet, channel.unit, cells, values), channel.best[own]
    running = running.moved_to(
        "Set by a rule", "See the findings", {side: each + best - means for side, each in values.items()}
    )
    doubts = [DailyDoubt(*cause, down[own], up[own]) for cause, (down, up) in channel.doubts.items()]
    doubts.sort(key=lambda each: ORDER.index(each.cause) if each.cause in ORDER else len(ORDER))
    none = np.zeros(len(best))
    sampling = (
        doubts.pop(0) if doubts and doubts[0].cause == "sampling" else DailyDoubt("sampling", mapping.key, none, none)
    )
    shown_already = {"down": best - running.values["low"], "up": running.values["high"] - best}
    rest = sampling._replace(down=sampling.down - shown_already["down"], up=sampling.up - shown_already["up"])
    return doubted(running, [rest, *doubts]).settled(mapping.key, "strong")
