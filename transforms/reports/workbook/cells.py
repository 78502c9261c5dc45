"""Writing cells: the workbook's styles, text that stays text, and formulas with their stored values."""

import math
import re
from collections.abc import Container, Sequence
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from transforms.vocabulary.text import printable

LONGEST_TEXT = 32_767  # UTF-16 units in one cell of Excel
TALLEST_ROW, LINE = 409, 13.5  # points
HEAD_LINES = 6  # in one row of a frozen heading, which must leave room for the numbers

STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 15},
    "section": {"bold": True, "font_size": 12, "font_color": "#1F4E3D"},
    "head": {"bold": True, "bg_color": "#1F4E3D", "font_color": "#FFFFFF"},
    "input_head": {"bold": True, "bg_color": "#7F6000", "font_color": "#FFFFFF"},
    "subhead": {"bg_color": "#E9F0EC", "font_size": 9},
    "input": {"bg_color": "#FFF8DC", "font_color": "#0000FF"},
    "doubtful": {"bg_color": "#FFD9A8"},
    "fixed": {"bg_color": "#EDEDED", "font_color": "#555555", "italic": True},
    "result": {"bold": True, "font_size": 11, "font_color": "#1F4E3D", "bg_color": "#CDE8D5", "top": 1},
    "link": {"font_color": "#1F4E3D", "underline": 1},
    "note": {"font_color": "#555555"},
    "strong": {"bold": True},
    "wrap": {"text_wrap": True},
    "right": {"align": "right"},
    "indent": {"align": "left", "indent": 1},
    "spaced": {"left": 1, "right": 1, "border_color": "#FFFFFF"},
    "month": {"num_format": "yyyy-mm"},
    "day": {"num_format": "yyyy-mm-dd"},
    "hour": {"num_format": "yyyy-mm-dd hh:mm"},
    "draft": {"bold": True, "font_color": "#B00020"},
    "plain": {"num_format": "0"},
    "left": {"align": "left"},
    "large": {"num_format": "#,##0.00"},
    "small": {"num_format": "0.0000"},
    "tiny": {"num_format": "0.000E+00"},
    "whole": {"num_format": "#,##0"},
    "quoted": {"quote_prefix": True},
}


class PlainWorksheet(Worksheet):  # type: ignore[misc]
    """Takes formulas as they are. None has a function that needs a prefix, and the search for them is slow."""

    def _prepare_formula(self, formula: str, expand_future_functions: bool = False) -> str:
        return formula


class Book:
    def __init__(self, workbook: Workbook) -> None:
        self.workbook = workbook
        self.footer = ""  # printed at the foot of every page
        self.holds: dict[str, str] = {}  # what each sheet of days, samples or hours is for, by its name
        self._formats: dict[str, Any] = {}

    def style(self, names: str) -> Any:
        """The format that combines some `STYLES`, named with spaces between."""
        if names not in self._formats:
            merged = {key: value for name in names.split() for key, value in STYLES[name].items()}
            self._formats[names] = self.workbook.add_format(
                {"font_name": "Arial", "font_size": 10, "valign": "top"} | merged
            )
        return self._formats[names]


class Sheet:
    """Rows and columns count from 0."""

    def __init__(self, book: Book, name: str) -> None:
        self.book, self.page = book, book.workbook.add_worksheet(name, PlainWorksheet)
        self.page.set_landscape()
        self.page.set_paper(9)  # A4
        self.page.set_margins(0.4, 0.4, 0.5, 0.7)
        self.page.set_footer(f"&L&A&C{book.footer}&R&P / &N")

    def text(self, row: int, column: int, text: str, style: str = "") -> None:
        text = _storable(text)
        # Without the quote, Excel would take the text for a formula once its cell is edited.
        shown = self.book.style(f"{style} quoted" if text.startswith(("=", "+", "-", "@")) else style)
        if text.startswith("<r>"):  # xlsxwriter would copy this into the file as markup
            self.page.write_rich_string(row, column, "<", "r", text[2:], shown)  # it takes no fewer than three runs
        elif text:
            self.page.write_string(row, column, text, shown)
        else:
            self.page.write_blank(row, column, None, shown)

    def texts(self, row: int, column: int, texts: Sequence[str], style: str = "") -> None:
        for offset, text in enumerate(texts):
            self.text(row, column + offset, text, style)

    def link(self, row: int, column: int, text: str, sheet: str, cell: str) -> None:
        """To a cell of this workbook."""
        self.page.write_url(row, column, f"internal:'{sheet}'!{cell}", self.book.style("link"), text)

    def number(self, row: int, column: int, value: float, style: str = "") -> None:
        self.page.write_number(row, column, value, self.book.style(style))

    def formula(self, row: int, column: int, formula: str, value: float, style: str = "") -> None:
        self.page.write_formula(row, column, formula, self.book.style(style), _stored(value))

    def numbers(self, row: int, column: int, values: Sequence[float], style: str = "") -> None:
        """Down a column."""
        shown, write = self.book.style(style), self.page._write_number
        for at, value in enumerate(values, row):
            write(at, column, value, shown)

    def formulas(self, row: int, column: int, formulas: Sequence[str], values: Sequence[float], style: str) -> None:
        """Down a column."""
        shown, write = self.book.style(style), self.page._write_formula
        for at, (formula, value) in enumerate(zip(formulas, values, strict=True), row):
            write(at, column, formula, shown, _stored(value))

    def widths(self, *widths: float) -> None:
        for column, width in enumerate(widths):
            self.page.set_column(column, column, width)

    def column_heads(
        self,
        heads: Sequence[Sequence[str]],
        styles: Sequence[str],
        widths: Sequence[float],
        of_texts: Container[int] = (),
    ) -> None:
        """Above each column: its title in its own style, then small print. Columns `of_texts` are aligned left."""
        self.widths(*widths)
        for row, texts in enumerate(zip(*heads, strict=True)):
            for column, (text, style) in enumerate(zip(texts, styles, strict=True)):
                aligned = "indent" if column in of_texts else "right"
                self.text(
                    row,
                    column,
                    text,
                    f"{'subhead' if row else style} wrap spaced {aligned}",
                )
            self.fit_row(row, texts, [width * (1.1 if row else 0.9) for width in widths], HEAD_LINES)

    def fit_row(self, row: int, texts: Sequence[str], widths: Sequence[float], most_lines: int = 30) -> None:
        """Make a row tall enough for its wrapped texts: previews do not do that themselves."""
        lines = max(math.ceil(len(text) / width) for text, width in zip(texts, widths, strict=True))
        self.page.set_row(row, min(min(max(lines, 1), most_lines) * LINE + 2, TALLEST_ROW))


def digits(values: Sequence[float]) -> str:
    """The style that shows a column's numbers to a useful precision."""
    largest = max(map(abs, values))
    if all(value.is_integer() for value in values):
        return "whole" if largest >= 1000 else ""  # an edit can turn a column of zeros into fractions
    return "large" if largest >= 100 else "small" if largest >= 0.01 else "tiny"


def _stored(value: float) -> float | str:
    return value if math.isfinite(value) else "#NUM!"


def _storable(text: str) -> str:
    text = re.sub(r"[\ud800-\udfff\ufffe\uffff]", "\ufffd", printable(text))
    units = text.encode("utf-16-le")
    if len(units) <= 2 * LONGEST_TEXT:
        return text
    return units[: 2 * (LONGEST_TEXT - 1)].decode("utf-16-le", errors="ignore") + "…"
