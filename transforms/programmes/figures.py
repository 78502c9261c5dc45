"""Figures by name and year, from a table or from the programme's own file."""

from pathlib import Path

import polars as pl

from transforms.ingest.across import body
from transforms.ingest.columns import locate
from transforms.ingest.numbers import numbers_of
from transforms.ingest.periods import find_headings, period_of
from transforms.ingest.read import as_text, blaming
from transforms.ingest.records import Field, read_records
from transforms.ingest.table import cell_name
from transforms.programmes.definition import (
    FIRST_YEAR,
    LAST_YEAR,
    MOST,
    ByProvince,
    Columns,
    Dossier,
    by_year,
    quantity,
)
from transforms.vocabulary.messages import Message, sentences
from transforms.vocabulary.problems import BadInput, quoted, refusal
from transforms.vocabulary.site import Source
from transforms.workspace.document import at_key

col = pl.col
# `written` is null where no province is named. A figure's place is a file and line, or a key.
FIGURES = pl.Schema(
    {
        "written": pl.String(),
        "year": pl.Int64(),
        "value": pl.Float64(),
        "file": pl.String(),
        "line": pl.Int64(),
        "key": pl.String(),
    }
)
NO_FIGURE = r"(?i)^(?:\.{2,}|…|[-–—]|n/?a|)$"


def read_figures(dossier: Dossier, block: ByProvince, key: str, value: str, *, dated: bool) -> pl.DataFrame:
    """`value` is the usual heading of the figures. Unless they must be `dated`, their year may be null."""
    if (block.file is None) == (block.provinces is None):
        raise refusal("programme.figures_in_one_place", table=key).at(key=key)
    if block.file is None:
        for unused in sorted(block.model_fields_set & set(ByProvince.model_fields) - {"provinces"}):
            raise refusal("programme.no_file_to_read").at(key=f"{key}.{unused}")
        if not block.provinces:
            raise refusal("programme.no_provinces").at(key=f"{key}.provinces")
        parts = (inline(name, each, f"{key}.provinces.{name}", dated=dated) for name, each in block.provinces.items())
        return pl.concat(parts)
    with at_key(f"{key}.file"):
        name = dossier.named(block.file)
    options = block.model_dump(include={"sheet", "header_row", "decimal", "encoding"})
    how, path = Source(files=(name,), timezone="UTC", **options), dossier.workspace.root / name
    with blaming(name):
        rows = _wide(path, how, block.columns) if block.across else _long(path, how, block.columns, value, dated)
        _refuse(rows, ~col("year").is_between(FIRST_YEAR, LAST_YEAR), "year", "programme.cell_not_a_year")
        _refuse(rows, ~col("value").is_between(0, MOST), "value", "programme.impossible_figure")
    return rows.with_columns(file=pl.lit(name), key=None).select(FIGURES.names()).cast(FIGURES)


def inline(name: str | None, written: object, key: str, *, dated: bool) -> pl.DataFrame:
    with at_key(key):
        values = by_year(written, key, "head").items() if dated else [(None, quantity(written, "head"))]
    return pl.DataFrame([(name, year, value, None, None, key) for year, value in values], FIGURES, orient="row")


def _long(path: Path, how: Source, columns: Columns, usual: str, dated: bool) -> pl.DataFrame:
    province, year, value = columns.province or "province", columns.year or "year", columns.value or usual
    if len({province, year, value}) < 3:
        raise refusal("programme.column_twice")
    fields = {
        "province": Field("text", dated and not columns.province, columns.province),
        "year": Field("text", not dated and not columns.year, columns.year),
        usual: Field("number", column=columns.value, key="value"),
    }
    try:
        read = read_records(path, how.files[0], fields, how, "figures")
    except BadInput as problem:
        if isinstance(problem.cause, Message) and problem.cause.id == "ingest.no_column":
            problem.remedy = sentences(problem.remedy, Message("programme.other_headings"))
        raise
    rows = pl.DataFrame({"line": read["line"], "written": read["province"], "when": read["year"], "value": read[usual]})
    if rows["written"].is_not_null().any():
        _refuse(rows, col("written").is_null(), "value", "programme.figure_without_province")
    periods = {text: period_of(text.removesuffix(".0")) for text in rows["when"].drop_nulls().unique()}
    years = {text: period.year for text, period in periods.items() if period and not period.month}
    rows = rows.with_columns(year=col("when").replace_strict(years, default=None, return_dtype=pl.Int64))
    if periods:
        _refuse(
            rows.with_columns(col("when").fill_null("")), col("year").is_null(), "when", "programme.cell_not_a_year"
        )
    return rows


def _wide(path: Path, how: Source, columns: Columns) -> pl.DataFrame:
    text = as_text(path, how)
    headings = find_headings(text.data, text.settled(how), "years")
    if headings is None:
        raise refusal("programme.no_year_headings")
    table, cells = body(text.data, headings), {cell_name(n): each.year for n, each in headings.periods.items()}
    rows = table.rows.filter(pl.any_horizontal(~col(list(cells)).str.contains(NO_FIGURE)))
    if rows.is_empty():
        raise refusal("programme.empty_table")
    _refuse(rows, ~col("fits"), "raw", "programme.ragged_row")
    if columns.province:
        labels = list(locate([columns.province], table.names, table.header_line).values())
    else:
        labels = [cell for cell in table.cells[: min(headings.periods)] if rows[cell].str.contains(r"\pL{3}").any()]
    if len(labels) != 1:
        raise refusal("programme.which_province_column").at(line=table.header_line)
    _refuse(rows, col(labels[0]) == "", "raw", "programme.row_without_province")
    parts = []
    for cell, year in cells.items():
        given = rows.filter(~col(cell).str.contains(NO_FIGURE))
        given = given.with_columns(value=numbers_of(table, given, cell, list(cells), [], how.decimal))
        _refuse(given, col("value").is_null(), cell, "programme.not_a_number", year=year or "")
        parts.append(given.select("line", "value", written=labels[0], year=pl.lit(year, pl.Int64)))
    return pl.concat(parts).sort("line", "year")


def _refuse(rows: pl.DataFrame, bad: pl.Expr, shown: str, message_id: str, **values: int | str) -> None:
    """Raise at the first `bad` row. Its cell in the column `shown` is the message's value `cell`."""
    if (found := rows.filter(bad)).height:
        raise refusal(message_id, cell=quoted(found[shown][0]), **values).at(line=found["line"][0])
