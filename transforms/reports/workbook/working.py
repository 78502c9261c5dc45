"""A sheet that is built up column by column, and a quantity whose three estimates are worked out across it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from transforms.reports.workbook.cells import HEAD_LINES, Sheet, digits
from transforms.vocabulary.months import Days, Floats

HEAD_ROWS = 3  # title, unit, and source or equation
ROW = "§"  # stands for a formula's own row
SIDES = {"low": "low bound", "best": "best estimate", "high": "high bound"}
ROUNDING = 1e-11  # of a column's largest value
PAGE_WIDTH = 260  # characters that are still legible across a printed page
Formulas = str | Sequence[str | None] | None


class _Column(NamedTuple):
    head: tuple[str, str, str]
    values: Sequence[float] | Sequence[str]
    formulas: Formulas
    style: str


@dataclass
class Working:
    """Its cells are known before it is written, so that earlier sheets can point to them."""

    name: str
    holds: str  # for the list of sheets
    frozen: int = 1  # columns
    columns: list[_Column] = field(default_factory=list)

    def add(self, title: str, unit: str, note: str, values: Floats, formulas: Formulas = None, style: str = "") -> str:
        """A column of numbers; returns its cell in `ROW`. One with no formula is an input, and NaN is an empty cell."""
        self.columns.append(_Column((title, unit, note), np.asarray(values, np.float64).tolist(), formulas, style))
        return f"{xl_col_to_name(len(self.columns) - 1)}{ROW}"

    def add_texts(self, title: str, note: str, texts: Sequence[str]) -> None:
        self.columns.append(_Column((title, "", note), texts, None, "text"))

    def add_times(self, title: str, times: Days, style: str) -> None:
        self.add(title, "", "", (times - np.datetime64("1899-12-30")) / np.timedelta64(1, "D"), None, style)

    def cells(self, cell: str, first: int, last: int | None = None, *, outside: bool = True) -> str:
        """The cell of a column in one row, or its range in several. Rows of values count from 0."""
        own = ":".join(cell.replace(ROW, str(HEAD_ROWS + 1 + row)) for row in (first, last) if row is not None)
        return f"'{self.name}'!{own}" if outside else own

    def write(self, sheet: Sheet) -> None:
        styles, widths = [], []
        for at, column in enumerate(self.columns):
            title, _, note = column.head
            if column.style == "text":
                for row, text in enumerate(column.values, HEAD_ROWS):
                    sheet.text(row, at, str(text), "indent")
                least = min(max((len(str(text)) for text in column.values), default=0) + 3, 70)
            else:
                _write_numbers(sheet, at, column)
                least = {"hour": 17, "day": 11, "month": 9}.get(column.style, 13)
            styles.append("input_head" if column.formulas is None and not column.style else "head")
            widths.append(
                max(least, len(title) / 3.6, len(note) / (HEAD_LINES - 1.5), *(len(each) + 2 for each in title.split()))
            )
        of_texts = [at for at, column in enumerate(self.columns) if column.style == "text"]
        sheet.column_heads([column.head for column in self.columns], styles, widths, of_texts)
        sheet.page.freeze_panes(HEAD_ROWS, self.frozen)
        sheet.page.repeat_rows(0, HEAD_ROWS - 1)
        sheet.page.repeat_columns(0, self.frozen - 1)
        sheet.page.print_row_col_headers()  # the equations name columns by their letters
        sheet.page.fit_to_pages(math.ceil(sum(widths) / PAGE_WIDTH), 0)


def _write_numbers(sheet: Sheet, at: int, column: _Column) -> None:
    values, formulas = [float(each) for each in column.values], column.formulas
    shown = digits([each for each in values if np.isfinite(each)] or [0.0])
    style = column.style if column.style in ("hour", "day", "month", "plain") else f"{column.style} {shown}"
    of_rows = [formulas] * len(values) if formulas is None or isinstance(formulas, str) else formulas
    for row, (value, formula) in enumerate(zip(values, of_rows, strict=True), HEAD_ROWS):
        if formula:
            sheet.formula(row, at, formula.replace(ROW, str(row + 1)), value, style)
        elif np.isfinite(value):
            sheet.number(row, at, value, style if column.style else f"input {style}")


def ratio(part: Floats, whole: Floats, otherwise: float | Floats = 0.0) -> Floats:
    """`otherwise` where the whole is nothing but rounding."""
    some = np.abs(whole) > ROUNDING * np.abs(whole).max(initial=0)
    return np.asarray(np.where(some, part / np.where(some, whole, 1), otherwise))


@dataclass(frozen=True)
class Running:
    """A quantity part of the way across a sheet: the formula and the values of each of `SIDES` so far."""

    sheet: Working
    unit: str
    formulas: Mapping[str, str]
    values: Mapping[str, Floats]

    @classmethod
    def certain(cls, sheet: Working, unit: str, formula: str, values: Floats) -> "Running":
        return cls(sheet, unit, dict.fromkeys(SIDES, formula), dict.fromkeys(SIDES, values))

    def _denoised(self, change: Floats) -> Floats:
        size = np.max([np.abs(each) for each in self.values.values()], axis=0)
        return np.where(np.abs(change) > ROUNDING * size, change, 0.0)

    def plus(self, title: str, note: str, changes: Mapping[str, Floats]) -> "Running":
        """Add an input column to each side that changes. Sides that change alike share it."""
        formulas, values = dict(self.formulas), dict(self.values)
        changes = {side: own for side, each in changes.items() if (own := self._denoised(each)).any()}
        alike = len(changes) == len(SIDES) and all(np.array_equal(each, changes["best"]) for each in changes.values())
        shared = self.sheet.add(title, self.unit, note, changes["best"]) if alike else None
        for side, change in changes.items():
            lowers = not shared and (change <= 0).all()
            named = f"{title}: {'taken off' if lowers else 'added to'} the {SIDES[side]}"
            cell = shared or self.sheet.add(named, self.unit, note, np.abs(change) if lowers else change)
            formulas[side], values[side] = f"{formulas[side]}{'-' if lowers else '+'}{cell}", values[side] + change
        return Running(self.sheet, self.unit, formulas, values)

    def moved_to(self, title: str, note: str, targets: Mapping[str, Floats]) -> "Running":
        """`plus`, by as much as it takes to reach `targets`."""
        return self.plus(title, note, {side: each - self.values[side] for side, each in targets.items()})

    def widened(self, title: str, note: str, down: Floats, up: Floats) -> "Running":
        """Lower and raise the bounds by a share of themselves: in one input column, where that is the same for both."""
        formulas, values = dict(self.formulas), dict(self.values)
        low, high, down, up = values["low"], values["high"], self._denoised(down), self._denoised(up)
        shares = {"low": ratio(down, low), "high": ratio(up, high)}
        both = ratio(up, high, shares["low"])
        alike = both.any() and np.allclose(both * low, down, rtol=1e-12, atol=0)
        shared = self.sheet.add(title, "fraction", note, both) if alike else None
        for side, sign, words in (("low", -1, "share off the low bound"), ("high", 1, "share on the high bound")):
            if shared or shares[side].any():
                cell = shared or self.sheet.add(f"{title}: {words}", "fraction", note, shares[side])
                formulas[side] = f"{bracketed(formulas[side])}*(1{'+' if sign > 0 else '-'}{cell})"
                values[side] = values[side] * (1 + sign * (both if shared else shares[side]))
        # A bound of 0 has no share to be moved by.
        return Running(self.sheet, self.unit, formulas, values).moved_to(
            title, note, {"low": low - down, "high": high + up}
        )

    def times(self, factor: "Running", unit: str) -> "Running":
        formulas = {side: f"{bracketed(self.formulas[side])}*{bracketed(factor.formulas[side])}" for side in SIDES}
        return Running(self.sheet, unit, formulas, {side: self.values[side] * factor.values[side] for side in SIDES})

    def settled(self, title: str, style: str = "") -> "Running":
        """Give each side a column of its own, or all of them one where they are the same."""
        cells: dict[str, str] = {}
        for side, formula in self.formulas.items():
            if formula not in cells:
                sides = [SIDES[each] for each, own in self.formulas.items() if own == formula]
                named = title if len(sides) == len(SIDES) else f"{title}, {' and '.join(sides)}"
                words = "= " + formula.replace(ROW, "").replace("*", " × ").replace("+", " + ").replace("-", " − ")
                is_cell = formula[:-1].isalpha() and not style
                cells[formula] = (
                    formula if is_cell else self.sheet.add(named, self.unit, words, self.values[side], formula, style)
                )
        return Running(self.sheet, self.unit, {side: cells[each] for side, each in self.formulas.items()}, self.values)


def bracketed(formula: str) -> str:
    """A formula as one factor of a product."""
    depths = np.cumsum([(each == "(") - (each == ")") for each in formula])
    return (
        f"({formula})"
        if any(each in "+-" and not depth for each, depth in zip(formula, depths, strict=True))
        else formula
    )
