"""Digesters that a register shows to be out of use without giving the day: by a status, a remark or a second table."""

from collections.abc import Iterator

import polars as pl

from checks.totals import PROGRAMME
from transforms.ingest.everyday import wording
from transforms.ingest.record_states import says
from transforms.ingest.records import FAULT, Records
from transforms.vocabulary.findings import Finding
from transforms.vocabulary.problems import quoted
from transforms.vocabulary.text import folded


def out_of_use(records: Records) -> pl.DataFrame:
    """FAULT for each row that must not earn. One with a stop date earns until then, whatever its status."""
    told = _undated(records).filter("heeded", pl.col("state") != "unknown")
    faults = [*_second_tables(records), told.with_columns(fault=pl.lit("lists.out_of_use"))]
    return pl.concat(each.select(FAULT.names()).cast(FAULT) for each in faults)


def doubts(records: Records, file: str) -> Iterator[Finding]:
    """A warning for each column, and each other sheet, that may speak against digesters which still earn."""
    states = _undated(records)
    aside = states.filter("heeded", pl.col("state") != "unknown")
    for (column,), own in (
        states.join(aside, on="line", how="anti").sort("line").group_by("column", maintain_order=True)
    ):
        found = PROGRAMME.found("unheeded", heading=quoted(column), cell=quoted(own["cell"][0]), count=own.height)
        yield found.at(file, own["line"][0], records.sheet)
    titles = pl.Series("title", records.titles, dtype=pl.String).to_frame()
    for title in titles.filter(says(pl.col("title"), "out"))["title"]:
        yield PROGRAMME.found("telling_title", title=quoted(title, 200)).at(file)


def _undated(records: Records) -> pl.DataFrame:
    if records.states.is_empty():
        return records.states
    return records.states.join(records.rows.filter(pl.col("stopped").is_null()), on="line", how="semi")


def _second_tables(records: Records) -> Iterator[pl.DataFrame]:
    """The rows under a title such as 'Broken digesters', and under a header that gives the columns other meanings."""
    if not records.rows["commissioned"].has_nulls():
        return
    cells, read = pl.col(list(records.headings)), records.cells
    breaks = records.written.filter(records.rows["commissioned"].is_null())
    filled = pl.concat_list(cells).list.eval(pl.element().filter(pl.element() != "")).list.unique(maintain_order=True)
    breaks = breaks.with_columns(cell=filled.list.join(" "), width=filled.list.len())
    text = pl.col("cell")
    # A title may have a numeral or a count beside it. A row with a province is a digester's.
    titles = breaks.filter((pl.col("width") == 1) | ((pl.col("width") <= 3) & ~_is_entry(records)))
    adverse = says(text, "out") | says(text, "expired")
    titles = titles.filter(adverse | says(text, "running")).select("line", "cell", bad=adverse)
    names = [name for name in breaks[read["province"]].unique() if _heads(records, "province", name)]
    ids = [name for name in breaks[read["id"]].unique().head(1000) if _heads(records, "id", name)]
    headers = breaks.filter(pl.col(read["province"]).is_in(names) | pl.col(read["id"]).is_in(ids))
    same = pl.all_horizontal(
        pl.col(cell).is_in([name for name in headers[cell].unique() if _same(records, cell, name)])
        for cell in records.headings
    )
    headers = headers.select("line", "cell", bad=~same)
    for marks, fault in ((headers, "lists.other_header"), (titles, "lists.under_title")):
        lines = records.rows.filter(pl.col("stopped").is_null()) if marks is titles else records.rows
        below = lines.select("line").sort("line").join_asof(marks.sort("line"), on="line").filter("bad")
        yield below.with_columns(fault=pl.lit(fault), column=pl.lit(""))


def _is_entry(records: Records) -> pl.Expr:
    """Whether a row names a province that dated rows name too."""
    province = records.cells["province"]
    named = records.written[province].filter(records.rows["commissioned"].is_not_null())
    return pl.col(province).is_in(named.unique().implode())


def _heads(records: Records, key: str, name: str) -> bool:
    """Whether a cell is a heading of the field."""
    return bool(name) and (
        folded(name) == folded(records.headings[records.cells[key]]) or wording("register", key).means(name)
    )


def _same(records: Records, cell: str, name: str) -> bool:
    """Whether a repeated header leaves a column its meaning. One that is not read only must not tell of stopping."""
    key = next((key for key, own in records.cells.items() if own == cell), None)
    if folded(name) == folded(records.headings[cell]):
        return True
    if key is None:
        return not wording("register", "stopped").resembles(name)
    return wording("register", key).means(name, dated=True)
