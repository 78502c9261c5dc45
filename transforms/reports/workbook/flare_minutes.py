"""The efficiency of a flare that is judged by the minute: each hour's good share, and the sheet of its tests."""

from collections.abc import Mapping, Sequence

import numpy as np

from transforms.reports.workbook.working import Working
from transforms.series.flare_efficiency import FLOW, TEMPERATURE, Flare
from transforms.series.flare_tests import TestedYear
from transforms.vocabulary.months import Days, Floats


def add_minutes(
    sheet: Working, flare: Flare, given: Mapping[str, Floats], tested: Sequence[str | None] | None
) -> tuple[str, Floats, str]:
    """The shares of each hour's methane by what its minutes showed. Returns η as a formula, as values, and in words.

    `tested` has, for each hour, the cell of the η that the tests give it, if there is one.
    """
    rules, count = flare.rules, len(given["methane"])
    failures = {"unlit": ("no flame", "Or no reading of it")}
    if flare.by_ranges:
        for name, what, limits in (
            (TEMPERATURE, "temperature", flare.temperature_range),
            (FLOW, "flow", flare.flow_range),
        ):
            note = "Or unread, and not counted to the left. Maker's range: {:g} to {:g}".format(*limits)
            failures[f"{name} outside"] = (f"the {what} out of range", note)
    cells = [
        sheet.add(f"Methane in minutes with {what}", "fraction", note, given[name])
        for name, (what, note) in failures.items()
    ]
    shares = 1 - np.sum([given[name] for name in failures], axis=0)
    good = sheet.add("Methane in good minutes", "fraction", "All the rest", shares, "-".join(["1", *cells]))
    if flare.lacks_ranges:
        return f"{good}*0", np.zeros(count), "0, as the maker's ranges are not declared"
    if flare.measured:
        note = "TOOL06 equations 2 to 14, over the good minutes that were analysed"
        shown, values = sheet.add("Efficiency by the exhaust", "fraction", note, given["exhaust"]), given["exhaust"]
    elif flare.tested is not None:
        note = "TOOL06 equation 1. Where tests or maintenance fall short: 0, or option A if it is the declared backup"
        shown, values = sheet.add("Efficiency by tests", "fraction", note, given["tested"], tested), given["tested"]
    else:
        values = np.full(count, rules.enclosed if flare.enclosed else rules.open)
        shown = sheet.add("Default efficiency", "fraction", f"TOOL06 paragraph {21 if flare.enclosed else 18}", values)
    if flare.deduction:
        values = np.maximum(values - flare.deduction, 0)
        formula = f"MAX({shown}-{flare.deduction!r},0)"
        shown = sheet.add(
            "Less the deduction for a low flare", "fraction", "TOOL06 paragraphs 23 and 38", values, formula
        )
    words = "The share in good minutes × their efficiency"
    if not flare.measured:
        return f"{good}*{shown}", shares * values, words
    unread = sheet.add("Methane in good minutes with an analyser unread", "fraction", "", given["unanalysed"])
    note = "0, or option A if it is the declared backup, up to the mean that was measured"
    backup = sheet.add("Efficiency of those minutes", "fraction", note, given["backup"])
    values = (shares - given["unanalysed"]) * values + given["unanalysed"] * given["backup"]
    return f"({good}-{unread})*{shown}+{unread}*{backup}", values, words


def add_tests(sheet: Working, years: Sequence[TestedYear], hours: Days, applied: Floats) -> list[str | None]:
    """A row for each test. Returns the cell of equation 1 for each of `hours` whose `applied` η it is."""
    tests = [each for year in years for each in year.tests]
    for title, times in (("From", [each.test.start for each in tests]), ("To", [each.test.end for each in tests])):
        sheet.add_times(title, np.array(times, "datetime64[ms]"), "hour")
    sheet.add_texts("Tested by", "", [each.test.by for each in tests])
    rows = [
        (each.flow, each.previous_flow, each.counts, each.test.exhaust_ch4_kg, each.inlet_kg, each.slip)
        for each in tests
    ]
    flows, previous, counting, exhausts, inlets, slips = np.array(rows, np.float64).T
    sheet.add("Mean flow, low bound", "Nm3/h", "From the log", flows, None, "fixed")
    sheet.add("Mean flow of the six months before", "Nm3/h", "While gas flowed", previous, None, "fixed")
    counts = sheet.add("It counts", "1 or 0", "An hour or more, above that flow", counting, None, "fixed")
    exhaust = sheet.add("Methane in the exhaust", "kg", "site.toml", exhausts)
    inlet = sheet.add("Methane sent, low bound", "kg", "From the log", inlets)
    formulas = [None if each.slip is None else f"MIN({exhaust}/{inlet},1)" for each in tests]
    slip = sheet.add("Share unburnt", "fraction", "Exhaust ÷ sent", slips, formulas)

    of_years, values, first_rows = list[str | None](), list[float | None](), {}
    for year in (each for each in years if each.tests):
        row = len(values)
        own, counted = (sheet.cells(cell, row, row + len(year.tests) - 1, outside=False) for cell in (slip, counts))
        formula = f"MAX(1-MAX(AVERAGE({own}),AVERAGEIF({counted},1,{own}))-{year.margin!r},0)"
        of_years += [formula if year.is_met else None] + [None] * (len(year.tests) - 1)
        values += [year.efficiency if year.is_met else None] + [None] * (len(year.tests) - 1)
        if year.is_met:
            first_rows[row] = year
    note = "TOOL06 equation 1, if the year's tests suffice. One that does not count can only lower it"
    efficiency = sheet.add("Efficiency of the year", "fraction", note, np.array(values, np.float64), of_years, "strong")
    cells, days = np.full(len(hours), None, object), hours.astype("datetime64[D]")
    for row, year in first_rows.items():
        within = (days >= np.datetime64(year.first)) & (days <= np.datetime64(year.last))
        cells[within & (applied == year.efficiency)] = sheet.cells(efficiency, row)
    return list(cells)
