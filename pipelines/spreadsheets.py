"""A query's rows as an Excel workbook, in which numbers and dates keep their types and text stays text."""

import math
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import chain
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from transforms.vocabulary.problems import quoted, refusal

# Excel's limits.
MOST_ROWS, MOST_COLUMNS, LONGEST_TEXT, MOST_DIGITS = 1_048_576, 16_384, 32_767, 15
FIRST_YEAR = 1901  # its calendar starts in 1900, and has that year wrong
WIDTH = 19  # characters: a date and time, which Excel shows as ### in a narrower column


def write_rows(path: Path, names: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write one sheet. Raises BadInput for what Excel cannot hold, so that nothing is cut off unseen."""
    try:
        with Workbook(path, {"constant_memory": True}) as book:
            sheet = book.add_worksheet("Query")
            days, moments = (book.add_format({"num_format": each}) for each in ("yyyy-mm-dd", "yyyy-mm-dd hh:mm:ss"))
            sheet.set_column(0, min(len(names), MOST_COLUMNS) - 1, WIDTH)
            sheet.set_row(0, None, book.add_format({"bold": True}))
            sheet.freeze_panes(1, 0)
            for row, values in enumerate(chain([names], rows)):
                if row >= MOST_ROWS or len(names) > MOST_COLUMNS:
                    raise refusal("export.too_large", rows=MOST_ROWS - 1, columns=MOST_COLUMNS)
                for column, value in enumerate(values):
                    if isinstance(value, bool):
                        sheet.write_boolean(row, column, value)
                    elif _fits_a_number(value):
                        sheet.write_number(row, column, value)
                    elif isinstance(value, date) and value.year >= FIRST_YEAR and not getattr(value, "tzinfo", None):
                        sheet.write_datetime(row, column, value, moments if isinstance(value, datetime) else days)
                    elif value is not None:
                        _write_text(sheet, row, column, str(value), names[column])
    except FileCreateError as error:
        raise error.args[0] from None  # the system's own error, such as a full disk


def _fits_a_number(value: object) -> bool:
    if isinstance(value, int):
        return bool(abs(value) < 10**MOST_DIGITS)
    return isinstance(value, float | Decimal) and math.isfinite(value)


def _write_text(sheet: Any, row: int, column: int, text: str, heading: str) -> None:
    if len(text) > LONGEST_TEXT:
        raise refusal("export.long_text", column=quoted(heading), row=row, longest=LONGEST_TEXT)
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for its own markup
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
    else:
        sheet.write_string(row, column, text)
