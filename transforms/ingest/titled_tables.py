"""Dated rows that only their title tells from the log: a plan, cancelled tickets, or a list below the log's total."""

import polars as pl

from transforms.ingest.dates import DAY_MS, MONTH_NAME
from transforms.ingest.subtotals import PERIOD, SIGNED_ON, SIGNER
from transforms.ingest.table import Table
from transforms.ingest.thai_dates import MONTH

NUMBERED = r"^(?:[IVX]+|[A-H]|[0-9]{1,2})[.)/] ?\pL|^(?i:bảng|table|phụ lục|annex) "
NAMES_PERIOD = (
    r"(?i)\b(?:th[áa]ng|month|tuần|tuan|week|quý|quarter|năm|year|trang|page) ?[0-9ivx]+\b"
    rf"|\b(?:{MONTH_NAME})\b|{MONTH}|\b[0-9]{{1,2}}/[0-9]{{4}}\b|\b(?:continued|tiếp theo)\b"
)
NOT_MEASURED = (
    r"(?:\b(?:kế hoạch|ke hoach|dự kiến|du kien|dự báo|plan|planned|forecast|budget|targets?"
    r"|phiếu (?:đã |bị )?(?:hủy|huỷ|huy)|(?:cancell?ed|void(?:ed)?)(?: tickets| loads)?)\b|แผน(?:การผลิต)?|ยกเลิก)"
)
# Words that make 'planned' a remark on the log, or the title one of plan and outcome together.
OF_THE_LOG = (
    r"(?i)thực hiện|thuc hien|thực tế|actual|shut|stop|outage|maint|bảo (?:trì|dưỡng)|sửa|nghỉ|ngừng|dừng|đạt|vượt|แผนก"
)


def title_text(separator: str | None) -> pl.Expr:
    """The text of a row that has only one cell, of words; otherwise null."""
    text = pl.col("raw").str.normalize("NFC").str.strip_chars(f" \t\r{separator or ''}")
    one_cell = ~text.str.replace_all('"[^"]*"', "").str.contains(separator or "\t", literal=True)
    return pl.when(one_cell & text.str.contains(r"\pL")).then(text.str.strip_chars('" '))


def is_unmeasured(title: pl.Expr) -> pl.Expr:
    """Whether a title is that of a plan or of cancelled entries: the word alone, or with a period."""
    alone = title.str.contains(rf"(?i)^(?:\w{{1,4}}[.)] ?)?{NOT_MEASURED}(?:{PERIOD})?\s*(?:\(.*\))?:?$")
    dated = title.str.contains(f"(?i){NOT_MEASURED}") & title.str.contains(NAMES_PERIOD)
    return ((alone | dated) & ~title.str.contains(OF_THE_LOG)).fill_null(False)


def without_titled_tables(rows: pl.DataFrame, table: Table) -> pl.DataFrame:
    """Gives the reason `other_table` to the readings under such a title, up to one that takes up the log again.

    `rows` has `reason`, `numeric` and `clock`. A title that names a period, or the header again, takes up the log.
    """
    reason = pl.col("reason")
    if not rows["reason"].is_in(["note", "repeated_header", "unreadable"]).any():
        return rows
    read = reason.is_null() | (reason == "filtered")
    title, clock = pl.col("title"), pl.when(read).then("clock")
    between = rows.with_columns(
        gap=read.cum_sum(), before=clock.forward_fill(), after=clock.backward_fill(), above=reason.shift()
    ).filter(~read, pl.col("gap") > 0)
    between = between.with_columns(title=pl.when(~pl.col("numeric")).then(title_text(table.separator)))
    total = (reason == "total_row") & pl.col("numeric")
    below_total, numbered = total.cum_max().over("gap"), title.str.contains(NUMBERED)
    signed = pl.col("raw").str.normalize("NFC").str.contains(f"{SIGNER}|{SIGNED_ON}").cum_max().over("gap")
    step = pl.col("after") - pl.col("before")
    month_before, month_after = (pl.col(end).cast(pl.Datetime("ms")).dt.truncate("1mo") for end in ("before", "after"))
    goes_on = step.is_between(0, DAY_MS) | (month_after > month_before)
    set_off = (pl.col("above") == "blank") | title.str.ends_with(":") | (step < 0)
    headed = (reason == "repeated_header").any().over("gap")
    unmeasured = is_unmeasured(title) & (set_off | below_total | headed | title.str.contains(NAMES_PERIOD))
    named = title.str.contains(NAMES_PERIOD) & ~title.str.contains(SIGNED_ON)
    foreign = below_total & title.is_not_null() & ~headed & (numbered | (set_off & ~goes_on & ~signed))
    between = between.with_columns(
        stated=pl.when(unmeasured).then(True).when(named).then(False),
        implied=pl.when(foreign).then(True).when(headed).then(False),
    )
    turns = between.group_by("gap").agg(
        pl.col("row").last(), other=pl.coalesce(pl.col(name).drop_nulls().last() for name in ("stated", "implied"))
    )
    if not turns["other"].any():
        return rows
    other = rows.select("row").join(turns, on="row", how="left", maintain_order="left")["other"].forward_fill()
    return rows.with_columns(reason=pl.when(other & reason.is_null()).then(pl.lit("other_table")).otherwise(reason))
