"""The sheet of a flare's hours: its readings, its efficiency as a formula, and the methane that it left unburnt."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from transforms.reports.workbook.flare_minutes import add_minutes, add_tests
from transforms.reports.workbook.working import Running, Working, ratio
from transforms.series.detail import FlareHours
from transforms.series.flare_efficiency import (
    FLOW,
    FRACTION,
    HAIR,
    HOT_C,
    LIT_SECONDS,
    OXYGEN,
    SLIP,
    TEMPERATURE,
    Flare,
)
from transforms.vocabulary.months import Days, Floats

READINGS = {
    TEMPERATURE: ("Temperature", "degC"),
    FLOW: ("Flow", "Nm3/h"),
    OXYGEN: ("Oxygen in the exhaust", "fraction"),
    SLIP: ("Methane in the exhaust", "mg/Nm3"),
    FRACTION: ("Methane in the gas", "fraction"),
}
ROUNDED = ("minutes", " unread", " lowest", " highest")
LIT_MINUTES = LIT_SECONDS / 60


def add_hours(
    sheet: Working, recorded: FlareHours, days: Days, sent: Running, tests: Working | None = None
) -> tuple[list[str | None], Floats]:
    """The hours of `days`, whose methane is `sent`. Returns each day's unburnt share, as formulas and as values.

    `tests` is an empty sheet for the flare's tests, if it has any.
    """
    day = pl.col("start").dt.date()
    hours = recorded.hours.filter(day.is_between(days[0].item(), days[-1].item()))
    start, given = hours["start"].to_numpy(), {each.name: each.to_numpy() for each in hours.drop("start")}
    of_day = (start.astype("datetime64[D]") - days[0]).astype(np.int64)
    whole = np.bincount(of_day, given["methane"], len(days))
    sheet.add_times("Hour from", start, "hour")
    shares = ratio(given["methane"], whole[of_day])
    share = sheet.add("Share of the day's methane", "fraction", "From the flow in this hour", shares)
    of_hours = [f"{share}*{sent.sheet.cells(sent.formulas['high'], each)}" for each in of_day.tolist()]
    methane = sheet.add("Methane sent, high bound", "t", "That share of the day's", given["methane"], of_hours)
    tested = add_tests(tests, recorded.tested, start, given["tested"]) if tests else None
    efficiency = _add_efficiency(sheet, recorded.flare, given, tested)
    unburnt = given["methane"] * (1 - given["efficiency"])
    lost = sheet.add(
        "Methane unburnt, high bound",
        "t",
        "Methane × (1 − efficiency)",
        unburnt,
        f"{methane}*(1-{efficiency})",
        "strong",
    )
    formulas: list[str | None] = [None] * len(days)
    for at in np.flatnonzero(whole > 0).tolist():
        rows = int(of_day.searchsorted(at)), int(of_day.searchsorted(at, side="right")) - 1
        total = f"SUM({sheet.cells(methane, *rows)})"
        formulas[at] = f"IF({total}>0,SUM({sheet.cells(lost, *rows)})/{total},1)"
    return formulas, np.divide(np.bincount(of_day, unburnt, len(days)), whole, out=np.ones(len(days)), where=whole > 0)


def _add_efficiency(sheet: Working, flare: Flare, given: dict[str, Floats], tested: Sequence[str | None] | None) -> str:
    """The readings, and the rule of `flare_efficiency.verdict` on them. Returns the cell of the efficiency applied."""
    # Rounding does here what a hair's allowance does there: no conversion of units moves a reading across a threshold.
    given = {name: each.round(6) if name.endswith(ROUNDED) else each for name, each in given.items()}
    title = f"Minutes above {HOT_C} °C" if flare.by_heat else "Minutes with a flame"
    hourly, cells = not flare.rules.by_minute, {}
    minutes = sheet.add(title, "min", "Unread time does not count", given["minutes"], None, "" if hourly else "fixed")
    ranges = {TEMPERATURE: flare.temperature_range, FLOW: flare.flow_range}
    for name in (each.removesuffix(" unread") for each in given if each.endswith(" unread")):
        what, unit = READINGS.get(name, ("Flame", ""))
        ranged = flare.by_ranges and name in ranges
        note = "Maker's range: {:g} to {:g}".format(*ranges[name]) if ranged else ""
        for part in ("lowest", "highest", "unread") if name in READINGS else ("unread",):
            head = (f"{what}, minutes unread", "min", "") if part == "unread" else (f"{what}, {part}", unit, note)
            cells[name, part] = sheet.add(*head, given[f"{name} {part}"], None, "" if ranged and hourly else "fixed")
    formula, values, note = (
        _add_hourly_rule(sheet, flare, given, minutes, cells) if hourly else add_minutes(sheet, flare, given, tested)
    )
    running = Running.certain(sheet, "fraction", sheet.add("Efficiency", "fraction", note, values, formula), values)
    steps = "hours" if hourly else "minutes"
    note = f"A reading of several {steps} takes the worst of them, and no bound is above the best estimate"
    running = running.moved_to("Lowered by a rule", note, dict.fromkeys(running.values, given["efficiency"]))
    return running.settled("Efficiency applied").formulas["high"]


def _add_hourly_rule(
    sheet: Working, flare: Flare, given: dict[str, Floats], minutes: str, cells: dict[tuple[str, str], str]
) -> tuple[str, Floats, str]:
    """η of a flare that is judged by the hour: as a formula on the readings' `cells`, as values, and in words."""
    ranges = {TEMPERATURE: flare.temperature_range, FLOW: flare.flow_range}
    rules, count = flare.rules, len(given["minutes"])
    if flare.measured:
        note = "The flaring tool's balance, reading by reading; 0 while an analyser is unread"
        formula, values = sheet.add("Efficiency by the exhaust", "fraction", note, given["exhaust"]), given["exhaust"]
        words = "that of the exhaust"
    elif flare.by_ranges:
        tests, inside = [], np.ones(count, np.bool_)
        for name, (low, high) in ranges.items():
            tests += [
                f"{cells[name, 'unread']}=0",
                f"{cells[name, 'lowest']}>={low - HAIR:.12g}",
                f"{cells[name, 'highest']}<={high + HAIR:.12g}",
            ]
            inside &= (
                (given[f"{name} unread"] == 0)
                & (given[f"{name} lowest"] >= low - HAIR)
                & (given[f"{name} highest"] <= high + HAIR)
            )
        within = sheet.add(
            "Within the maker's ranges",
            "1 or 0",
            "All hour, with no minute unread",
            inside.astype(np.float64),
            f"IF(AND({','.join(tests)}),1,0)",
        )
        formula = f"IF({within}=1,{rules.enclosed!r},{rules.outside_ranges!r})"
        values = np.where(inside, rules.enclosed, rules.outside_ranges)
        words = f"{rules.enclosed:g} within the ranges and {rules.outside_ranges:g} outside"
    else:
        formula, values, words = repr(flare.default), np.full(count, flare.default), f"{flare.default:g}"
    lit = given["minutes"] > LIT_MINUTES if flare.enclosed else given["minutes"] >= LIT_MINUTES
    formula, values = f"IF({minutes}{'>' if flare.enclosed else '>='}{LIT_MINUTES:g},{formula},0)", values * lit
    if "cold" in given:
        cold = sheet.add(
            f"Methane that met under {HOT_C} °C", "fraction", "Or no reading. It counts as unburnt", given["cold"]
        )
        formula, values = f"{formula}*(1-{cold})", values * (1 - given["cold"])
    note = f"With {'over' if flare.enclosed else 'at least'} {LIT_MINUTES:g} minutes, {words}; else 0"
    return formula, values, note
