"""How a table is defined. Its pandera schema, its SQL and its page of the data dictionary all come from this."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import polars as pl

SqlType = Literal["VARCHAR", "DOUBLE", "BIGINT", "DATE", "TIMESTAMP", "BOOLEAN"]
POLARS: dict[SqlType, pl.DataType] = {
    "VARCHAR": pl.String(),
    "DOUBLE": pl.Float64(),
    "BIGINT": pl.Int64(),
    "DATE": pl.Date(),
    "TIMESTAMP": pl.Datetime("us"),
    "BOOLEAN": pl.Boolean(),
}


@dataclass(frozen=True)
class Column:
    name: str
    type: SqlType
    description: str
    nullable: bool = False
    lowest: float | None = None
    highest: float | None = None
    choices: tuple[str, ...] = ()

    @property
    def optional(self) -> "Column":
        return replace(self, nullable=True)


def text(name: str, description: str, *choices: str) -> Column:
    listed = f"{description}: {', '.join(choices)}" if choices else description
    return Column(name, "VARCHAR", listed, choices=choices)


def number(name: str, description: str) -> Column:
    return Column(name, "DOUBLE", description)


def amount(name: str, description: str) -> Column:
    return Column(name, "DOUBLE", description, lowest=0)


def share(name: str, description: str) -> Column:
    return Column(name, "DOUBLE", description, lowest=0, highest=1)


def count(name: str, description: str) -> Column:
    return Column(name, "BIGINT", description, lowest=0)


@dataclass(frozen=True, eq=False)
class Table:
    """A stored table or, with `sql`, a view. `key` is unique; rows are stored in its order."""

    name: str
    description: str
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()
    sql: str | None = None

    @cached_property
    def schema(self) -> pl.Schema:
        return pl.Schema({column.name: POLARS[column.type] for column in self.columns})

    @cached_property
    def _empty(self) -> pl.DataFrame:
        return pl.DataFrame(schema=self.schema)

    def of_rows(self, rows: Iterable[Mapping[str, Any]]) -> pl.DataFrame:
        return pl.DataFrame(list(rows), schema=self.schema)

    def of_frames(self, frames: Iterable[pl.DataFrame]) -> pl.DataFrame:
        """Frames that each hold this table's columns, in any order, as one."""
        parts = [frame.select(self.schema.names()) for frame in frames if not frame.is_empty()]
        if not parts:
            return self._empty.clone()
        return pl.concat(parts, how="vertical_relaxed", rechunk=True).cast(self.schema)


SITE_ID = text("site_id", "The site: the name of its folder under sites/")
BASIS = text("basis", "What the figure rests on", "planned", "monitored")
MONTH = Column("month", "DATE", "First day of the calendar month, in the site's time zone")
YEAR = count("year", "Calendar year")
CHANNEL = text("channel", "The quantity that is planned or logged")
LABEL = text("label", "The stream, waste type, animal or fuel; '' if none")
FILE = text("file", "Path within the workspace")
SHEET = text("sheet", "The sheet, where the file is a workbook").optional
LINE = count("line", "Line of the file, or row of the sheet, from 1")
