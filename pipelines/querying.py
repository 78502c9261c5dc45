"""The `sql` command's output."""

import csv
import json
import math
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import Any, TextIO

import duckdb

from pipelines import terminal
from pipelines.spreadsheets import write_rows
from transforms.results.warehouse import opened
from transforms.stages.files import replacing
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import refusal
from transforms.workspace.layout import Workspace, refuse_within_a_seal

MOST_TABLE_ROWS = 1000
RECORDS = ("sites", "programmes", "weather", "sealed")  # folders where even a new file could change a result


def print_query(workspace: Workspace, query: str, form: str) -> None:
    with _answered(workspace, query) as (names, rows):
        {"table": _table, "csv": _csv, "json": _json}[form](names, rows)


def save_query(workspace: Workspace, query: str, path: Path) -> None:
    """Write a query's rows as a workbook, or as CSV whose byte order mark tells Excel that it is UTF-8."""
    target = path.resolve()
    if target.suffix.lower() not in (".xlsx", ".csv") or target.is_dir():
        raise refusal("export.ending", path=str(path))
    refuse_within_a_seal(target.parent)
    if target.parent != workspace.root and target.is_relative_to(workspace.root):
        top = target.relative_to(workspace.root).parts[0].lower()
        if top in RECORDS or (top != workspace.output.name and target.exists()):
            raise refusal("export.among_records", path=str(path))
    try:
        with _answered(workspace, query) as (names, rows), replacing(target) as draft:
            if target.suffix.lower() == ".xlsx":
                write_rows(draft, names, rows)
            else:
                with draft.open("w", encoding="utf-8-sig", newline="") as file:
                    _csv(names, rows, file, "\r\n")
    except PermissionError as error:
        raise refusal("export.held", path=str(path), error=str(error.strerror)) from error
    terminal.say(Message("export.written", path=str(path)))


@contextmanager
def _answered(workspace: Workspace, query: str) -> Iterator[tuple[list[str], Iterator[tuple[Any, ...]]]]:
    """The names of a query's columns, and its rows. DuckDB's errors become BadInput, also while the rows are read."""
    with opened(workspace) as connection:
        try:
            if not connection.extract_statements(query):
                raise refusal("terminal.sql.empty")
            result = connection.execute(query)
            yield [column[0] for column in result.description or ()], _rows(result)
        except duckdb.Error as error:
            raise refusal("terminal.sql.failed", error=str(error).strip().rstrip(".")) from error


def _rows(result: duckdb.DuckDBPyConnection) -> Iterator[tuple[Any, ...]]:
    while rows := result.fetchmany(10_000):
        yield from rows


def _table(names: list[str], rows: Iterator[tuple[Any, ...]]) -> None:
    shown = [row for _, row in zip(range(MOST_TABLE_ROWS), rows, strict=False)]
    numeric = [any(isinstance(row[index], int | float | Decimal) for row in shown) for index in range(len(names))]
    cells = ([f"{v:.10g}" if isinstance(v, float) else "" if v is None else str(v) for v in row] for row in shown)
    terminal.table(names, cells, numeric)
    if next(rows, None):
        terminal.say(Message("terminal.sql.cut_short", count=MOST_TABLE_ROWS))


def _csv(names: list[str], rows: Iterator[tuple[Any, ...]], file: TextIO | None = None, line_end: str = "\n") -> None:
    writer = csv.writer(file or sys.stdout, lineterminator=line_end)
    writer.writerow(map(_as_text, names))
    writer.writerows(map(_as_text, row) for row in rows)


def _as_text(value: object) -> object:
    """A spreadsheet would run text that begins like a formula. An apostrophe before it keeps it text."""
    is_formula = isinstance(value, str) and re.match(r"\s*[=+@-]", value) and not re.fullmatch(r"[+-][\d.]*", value)
    return f"'{value}" if is_formula else value


def _json(names: list[str], rows: Iterator[tuple[Any, ...]]) -> None:
    keys = [name if name not in names[:index] else f"{name}_{index}" for index, name in enumerate(names)]
    print("[", end="")
    for index, row in enumerate(rows):
        values = (None if isinstance(value, float) and not math.isfinite(value) else value for value in row)
        record = json.dumps(dict(zip(keys, values, strict=True)), ensure_ascii=False, default=_plain)
        print(("," if index else "") + "\n  " + record, end="")
    print("\n]")


def _plain(value: object) -> object:
    return float(value) if isinstance(value, Decimal) else str(value)
