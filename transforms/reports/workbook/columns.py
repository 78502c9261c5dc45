"""The sheets with one input or step in each column: by month, and by year."""

from datetime import date

import numpy as np

from transforms.equations.expression import Expr, Grain
from transforms.equations.formulas import Notation
from transforms.reports.workbook.cases import differing
from transforms.reports.workbook.cells import HEAD_LINES, Sheet, digits
from transforms.reports.workbook.layout import FIRST_COLUMN, HEAD_ROWS, Layout
from transforms.reports.workbook.readings import Readings
from transforms.reports.workbook.sources import source_of, title_of
from transforms.vocabulary.months import Flags

EPOCH = date(1899, 12, 30)  # day 0 of a spreadsheet
NARROWEST, WIDEST = 15, 60
ROW_TITLES = ("Name", "Unit", "Source or equation")


def write_columns(sheet: Sheet, layout: Layout, grain: Grain, readings: Readings | None = None) -> None:
    """With `readings`, the monthly inputs point to the days and samples."""
    model, first = layout.model, FIRST_COLUMN[grain]
    heads = [("Month", *ROW_TITLES), ("Year", "", "", "")] if grain == Grain.MONTH else [("Year", *ROW_TITLES)]
    styles, widths = ["head"] * first, [10.0, 6.0][:first]
    if grain == Grain.MONTH:
        days = [(month - EPOCH).days for month in layout.months.month.astype("datetime64[D]").tolist()]
        sheet.numbers(HEAD_ROWS, 0, days, "month")
    sheet.numbers(HEAD_ROWS, first - 1, layout.years[grain])

    rows = slice(None) if grain == Grain.MONTH else layout.months.year.searchsorted(layout.years[grain])
    terms = {term.name for term in layout.terms.values()}
    for column, value in enumerate(layout.columns[grain], first):
        values, known = layout.steps.values[value.name][rows].tolist(), value.detail
        if value.op == "input":
            title = title_of(model, value, best=layout.kind == "best")
            below = layout.sources.get(value.name) or source_of(model, value)
            if delay := layout.delays.get(value.name):
                below += f". It first counts {delay} months later, so the last {delay} change nothing here"
            linked = readings.formulas(layout, value.name) if readings else {}
            _write_input(sheet, column, layout, value, values, linked)
        else:
            title, below = known.title, Notation().print(value.args[0])
            style = "strong large" if value.name in terms else digits(values)
            sheet.formulas(HEAD_ROWS, column, layout.formulas(value), values, style)
        heads.append((title, known.name, known.unit, below))
        styles.append("input_head" if value.op == "input" else "head")
        unbroken = max(map(len, f"{known.name} {below}".replace("/", " ").split()))
        widths.append(min(max(NARROWEST, len(title) / 3, unbroken * 0.92, len(below) / (HEAD_LINES - 2)), WIDEST))
    sheet.column_heads(heads, styles, widths)
    sheet.page.freeze_panes(HEAD_ROWS, first)
    sheet.page.repeat_rows(0, HEAD_ROWS - 1)
    sheet.page.repeat_columns(0, first - 1)
    sheet.page.set_print_scale(65)


def _write_input(
    sheet: Sheet, column: int, layout: Layout, value: Expr, values: list[float], linked: dict[int, str]
) -> None:
    """A month that repeats another cell points to it, so that an edit there reaches both."""
    style, given = digits(values), layout.model.inputs.get(value.name)
    in_doubt = np.zeros(len(values), dtype=bool)
    if given and given.key:
        channel = layout.model.channels[given.key]
        in_doubt = differing(channel.low, channel.high)[layout.window]
    twin, repeats = _twin(layout, value)
    counting = len(values) - layout.delays.get(value.name, 0)
    for index, number in enumerate(values):
        row = HEAD_ROWS + index
        if index in linked:
            sheet.formula(row, column, linked[index], number, f"{style}{' doubtful' * bool(in_doubt[index])}")
        elif repeats[index]:
            sheet.formula(row, column, f"{twin}{row + 1}", number, style)
        elif index >= counting:
            sheet.number(row, column, number, f"fixed {style}")
        else:
            sheet.number(row, column, number, f"input {style}{' doubtful' * bool(in_doubt[index])}")


def _twin(layout: Layout, value: Expr) -> tuple[str, Flags]:
    """The column that an input may repeat, and the months in which it does.

    A best estimate may repeat the bound that it stands in for, and a high bound its low bound.
    """
    booked, own, name = layout.booked, layout.steps.values[value.name], value.name
    if not layout.kind:
        given = layout.model.inputs.get(name)
        name = f"{given.key}[low]" if given and given.side == "high" else ""
        if layout.delays.get(name, 0):  # its last months are shown as not live
            name = ""
    if name not in booked.places:
        return "", np.zeros(len(own), dtype=bool)
    return booked.column(name, layout.sheets[Grain.MONTH]), ~differing(own, booked.steps.values[name])
