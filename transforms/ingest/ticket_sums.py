"""Subtotals among tickets, where many rows share a date and a ticket may equal the sum of others by chance."""

from collections.abc import Mapping as Lookup
from collections.abc import Sequence
from contextlib import suppress

import polars as pl

from transforms.ingest.columns import Layout
from transforms.ingest.dates import DAY_MS
from transforms.ingest.numbers import numbers_of
from transforms.ingest.subtotals import MEANS, OPENING, ROUNDING, SUMS, adds_up
from transforms.ingest.table import Table
from transforms.vocabulary.problems import BadInput

# The start of a cell that may label a sum or a mean, or as well be a customer, a grade or a remark.
SUMMING_WORDS = (
    rf"(?i)^(?:(?:{SUMS}|sum|{MEANS}|cả ngày|all day|{OPENING})(?:[\s:/(]|$)|(?:ยอด)?รวม|t[./]?c\W*$|[Σ∑]"
    r"|[0-9]+ ?(?:phiếu|xe|chuyến|tickets?|loads?|trips?|trucks?|เที่ยว|คัน)$)"
)
EXACT = 1e-6  # as a share of the sum
USUAL = 0.8  # a column has a usual look if this share of the tickets have it
FEWEST_DAYS = 3  # on which rows that look like tickets must be sums, for that to be no chance


def without_ticket_sums(rows: pl.DataFrame, table: Table, layout: Layout, located: Lookup[str, str]) -> pl.DataFrame:
    """Gives subtotals the reason `total_row`, and adds `possible_total` for rows that may be a ticket or a subtotal.

    A sum alone shows nothing. It takes a summing word, a look that tickets do not have, or a sum on most days:
    two of these make a total, and one a doubt.
    """
    weights = [located[m.column] for m in layout.source.mappings if m.form == "events" and m.column in located]
    rows = rows.with_columns(possible_total=False)
    if not weights or layout.format.endswith("_across"):
        return rows
    tickets = rows.filter(pl.col("reason").is_null() & pl.col("numeric"))
    if tickets.height < 2:
        return rows
    numeric, decimal = [located[name] for name in layout.numeric], layout.source.decimal
    unused = [cell for cell in table.cells if cell not in located.values()]
    day = (tickets["clock"] // DAY_MS).rle_id()
    marks = pl.DataFrame({"day": day}).with_columns(size=pl.len().over("day"), last=False, first=False, near=False)
    for column in weights:
        with suppress(BadInput):  # a number that can be read two ways shows nothing
            marks = _with_day_sums(marks, numbers_of(table, tickets, column, numeric, [], decimal))
    words = (pl.col(cell).str.normalize("NFC").str.contains(SUMMING_WORDS) for cell in unused)
    worded = tickets.with_columns(worded=pl.any_horizontal(False, *(each & (each.mean() <= 0.5) for each in words)))
    marks = marks.with_columns(worded["worded"])
    odd, has_look = _unlike_tickets(tickets, unused, ~(marks["last"] | marks["first"] | marks["worded"]), marks)
    suspect = odd | marks["worded"]
    marks = marks.with_columns(odd=odd, longer=adds_up(table, tickets, suspect, weights, decimal, EXACT))
    total, doubt = _verdicts(marks.with_columns(weight=tickets[weights[0]]), has_look)
    return rows.with_columns(
        reason=pl.when(pl.col("row").is_in(tickets["row"].filter(total).implode()))
        .then(pl.lit("total_row"))
        .otherwise("reason"),
        possible_total=pl.col("row").is_in(tickets["row"].filter(doubt & ~total).implode()),
    )


def _with_day_sums(marks: pl.DataFrame, values: pl.Series) -> pl.DataFrame:
    """Marks a day's `first` or `last` row if it is the exact sum of the others, and `near` if so after rounding."""
    value = pl.col("value")
    off = ((value.sum().over("day") - 2 * value).abs() / value).fill_null(1)
    first, last = (end & (value > 0) for end in (pl.col("day").is_first_distinct(), pl.col("day").is_last_distinct()))
    return marks.with_columns(value=values).with_columns(
        first=pl.col("first") | (first & (off < EXACT)),
        last=pl.col("last") | (last & (off < EXACT)),
        near=pl.col("near") | ((first | last) & (off < ROUNDING)),
    )


def _unlike_tickets(
    tickets: pl.DataFrame, unused: Sequence[str], plain: pl.Series, marks: pl.DataFrame
) -> tuple[pl.Series, bool]:
    """The rows that lack a cell which the `plain` tickets fill, or have another pattern of letters and digits in it.

    Also whether the tickets have any such cell.
    """
    odd, has_look = pl.repeat(False, tickets.height, eager=True), False
    if 3 * plain.sum() < marks["day"].n_unique():  # one ticket a day, which equals its subtotal
        plain = ~marks["worded"]
    for cell in unused:
        look = tickets[cell].str.replace_all(r"[\pL\pM][\pL\pM\s]*", "a").str.replace_all("[0-9][0-9.,]*", "0")
        look = look.str.replace_all(r"[^a0]", "")
        own = look.filter(plain)
        filled = own.filter(own != "")
        if filled.len() and 2 * filled.len() >= own.len():
            usual = filled.mode().sort()[0]
            if (look == "").filter(plain & ~marks["near"]).sum() <= (1 - USUAL) * own.len():
                odd, has_look = odd | (look == ""), True
            if (filled == usual).sum() >= USUAL * filled.len():
                odd |= (look != usual) & (look != "")
    return odd, has_look


def _verdicts(marks: pl.DataFrame, has_look: bool) -> tuple[pl.Series, pl.Series]:
    """For each row, whether it is a total, and whether it may be one."""
    odd, worded, several = pl.col("odd"), pl.col("worded"), pl.col("size") > 2
    days = marks.filter(pl.col("size") > 1)["day"].n_unique()
    habitual, doubt = pl.lit(False), pl.lit(False)
    for end in ("last", "first"):
        shown = marks.filter(pl.col(end) & (several | odd | worded))
        # Tankers of two sizes give 10, 10 and 20 day after day.
        plain_sums = shown.height >= FEWEST_DAYS and (not has_look or shown["weight"].n_unique() >= FEWEST_DAYS)
        marked = 2 * (shown["odd"] | shown["worded"]).sum() > shown.height
        if shown.height > 1 and 2 * shown.height >= (days if marked else marks.filter(several)["day"].n_unique()):
            at_end = pl.col("day").is_last_distinct() if end == "last" else pl.col("day").is_first_distinct()
            habitual |= at_end & pl.col("near")
            doubt |= at_end & pl.col("near") & (plain_sums and not marked)
    is_sum = ((pl.col("first") | pl.col("last")) & several) | pl.col("longer")
    total = (habitual & (odd | worded)) | ((is_sum | pl.col("near")) & odd & worded)
    doubt |= (is_sum & (odd | worded)) | (odd & worded)
    found = marks.select(total=total, doubt=doubt)
    return found["total"], found["doubt"]
