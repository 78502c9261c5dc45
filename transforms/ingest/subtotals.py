"""The rows of a hand-kept log that are no readings: subtotals, and the signatures below a table."""

import re
from collections.abc import Mapping as Lookup
from collections.abc import Sequence
from contextlib import suppress

import polars as pl

from transforms.ingest import thai_dates
from transforms.ingest.columns import Layout
from transforms.ingest.dates import MONTH_NAME
from transforms.ingest.numbers import numbers_of
from transforms.ingest.periods import period_of
from transforms.ingest.stamps import ANY_DATE
from transforms.ingest.table import Table
from transforms.vocabulary.problems import BadInput
from transforms.vocabulary.site import Interval
from transforms.vocabulary.text import unaccented

SUMS = r"(?:grand |sub[ -]?)?totals?|tổng(?: cộng| số)?|tong(?: cong| so)?|cộng"
THAI_SUMS = "(?:ยอด|ผล)?รวม(?:ทั้งหมด|ทั้งสิ้น)?"
MEANS = "average|avg|mean|trung bình|trung binh|tb|bình quân|binh quan|bq|lũy kế|luỹ kế|luy ke|(?:ค่า)?เฉลี่ย"
PERIOD_WORD = (
    rf"{MONTH_NAME}|{thai_dates.MONTH}|month|week|wk|day|year|quarter|shift|page|tháng|thang|tuần|tuan|ngày|ngay|năm"
    "|nam|quý|quy|kỳ|ca|trang|เดือน|สัปดาห์|วัน|ปี|ไตรมาส"
)
PERIOD = (
    rf"(?:[\s:(-]*(?:for|of|the|this|per|cả|trong|mỗi|ประจำ|ราย|ต่อ))*[\s:(/-]*(?:{PERIOD_WORD}|[0-9]{{1,4}}[/-][0-9]{{1,4}})"
    rf"(?:[\s/.,()-]|[0-9]|[ivx]|ที่|{PERIOD_WORD})*"
)
# A whole cell. Only a period may follow the word: 'Tổng vệ sinh' and 'Total shutdown' are remarks on a reading.
TOTAL_LABEL = (
    rf"(?i)^(?:(?:{SUMS}|{THAI_SUMS})|(?:{SUMS}|{THAI_SUMS}|sum|cong|{MEANS}){PERIOD}"
    rf"|(?:(?:month|week|year)ly|daily|{PERIOD})\s*(?:(?:sub[ -]?)?totals?|sum))\s*:?$"
)
# Anywhere in a cell that should hold a time.
SUMMARY_LABEL = (
    rf"(?i)\b(?:{SUMS}|sum|average|avg|mean|median|min(?:imum)?|max(?:imum)?|count|trung bình|trung binh|tb"
    r"|bình quân|binh quan|bq|lũy kế|luỹ kế|luy ke|(?:lớn|nhỏ|cao|thấp) nhất|[mwy]td|cong (?:thang|tuan|ngay|don))\b"
    "|รวม|เฉลี่ย|สูงสุด|ต่ำสุด|[Σ∑]"
)
PART_OF_LOG = r"(?i)^(?:(?:week|wk|w|tuần|tuan|quarter|q|quý|quy|สัปดาห์(?:ที่)?|ไตรมาส)\.?\s*[0-9ivx]+\b|cả (?:tháng|năm))"
# A cell that may label a total, or as well be a remark: its row's numbers decide.
MAYBE_TOTAL = rf"(?i)^(?:sum|{MEANS}|cộng dồn|(?:tháng|thang|month) ?[0-9/]+)\s*:?$|{PART_OF_LOG}"
# What a form states before its first reading: the figure brought forward, or a norm.
OPENING = (
    "(?:số |chỉ số |tồn |số dư )?(?:đầu (?:kỳ|kì|tháng|năm)|(?:cuối )?(?:tháng|kỳ|kì|năm|trang) trước)|dau ky"
    "|thang truoc|(?:mang|chuyển) sang|định mức|dinh muc|(?:brought|carried) (?:forward|over)|[bc]/f|opening"
    "|(?:previous|last) (?:month|period|reading)|(?:ยอด)?ยกมา"
)
GIVEN_NAME = "(?i)^t[ổo]ng$"  # also the word for 'total'
PERSON = (
    r"\b(?:nguoi|nhan vien|cong nhan|ho ten|ho va ten|ky ten|truc|truong ca|ca truong|tai xe|lai xe|ktv|nv"
    r"|operator|driver|staff|technician|by)\b"
)
SIGNER = (
    r"(?i)\b(?:(?:người|nguoi) (?:lập|lap|ghi|kiểm|kiem|duyệt|duyet|vận hành|van hanh|báo cáo|theo dõi)|giám đốc"
    r"|giam doc|quản đốc|trưởng (?:ca|phòng|bộ phận)|tổ trưởng|thủ trưởng|kế toán|xác nhận|phê duyệt|ký tên|ky ten"
    r"|ký,? (?:và )?ghi rõ|(?:prepared|checked|approved|reviewed|verified|recorded|reported|signed) by|signature)\b"
    "|ลงชื่อ|ผู้(?:จัดทำ|บันทึก|ตรวจ|อนุมัติ|รายงาน|จัดการ)"
)
SIGNED_ON = r"(?i)ng[àa]y[\s0-9.…_,;]*th[áa]ng[\s0-9.…_,;]*n[ăa]m|วันที่.*พ\.ศ|^\W*dated?\s*:"
ROUNDING = 0.005  # a sum of rounded cells may be this far, as a share, from their rounded sum


def labels_totals(column: str, pattern: str = TOTAL_LABEL) -> pl.Expr:
    """The rows that this column calls totals. 'Total' on most rows names what was measured, such as a total flow."""
    text = pl.col(column)
    label = pl.when(text >= "A").then(text).str.normalize("NFC").str.contains(pattern).fill_null(False)
    return label & (label.mean() < 0.5)


def names_people(table: Table, column: str) -> bool:
    """Whether the column's heading is that of people, such as the operator on duty."""
    return bool(re.search(PERSON, unaccented(" ".join(table.headings[table.cells.index(column)]))))


def labelled_totals(table: Table, columns: Sequence[str], time: Sequence[str]) -> pl.Expr:
    """The rows that one of the `columns` calls totals. On a dated row, 'Tổng' among people is a name."""
    dated = pl.any_horizontal(False, *(pl.col(cell).str.contains("^[0-9]") for cell in time[:1]))
    named = {cell: dated & pl.col(cell).str.normalize("NFC").str.contains(GIVEN_NAME) for cell in columns}
    return pl.any_horizontal(
        False, *(labels_totals(cell) & ~(named[cell] & names_people(table, cell)) for cell in columns)
    )


def signatures(rows: pl.DataFrame, cells: Sequence[str], time: Sequence[str]) -> pl.Series:
    """For each row, whether it is part of a signature: its date, the signers' titles, or the names below them.

    `rows` has `numeric`, and `time` are those of the `cells` that hold a reading's time.
    """
    if rows["numeric"].all():
        return pl.repeat(False, rows.height, eager=True)
    numeric = pl.col("numeric")
    stamp = pl.concat_str([pl.lit(""), *time], separator=" ").str.strip_chars().str.normalize("NFC")
    stamped = stamp.str.contains(f"^[0-9]|{ANY_DATE}") if time else numeric
    text = pl.concat_str(cells, separator=" ").str.normalize("NFC")
    signer = ~stamped & text.str.contains(SIGNER)
    in_words = stamp.str.contains(SIGNED_ON)
    # Where the log's own dates are written out too, only its place above a signer marks the signature's.
    odd_one = ~(in_words & numeric).any() | (signer.shift(-1) | signer.shift(-2)).fill_null(False)
    signed_on = (~stamped & text.str.contains(SIGNED_ON)) | (in_words & ~numeric & odd_one)
    run = (numeric & stamped).cum_sum()
    last = (run == run.max()) & ~numeric
    # A signer may have a place and a date above and, below the last reading, may share a row with a date.
    above = (signer.shift(-1) | signer.shift(-2)).fill_null(False) & ~numeric & text.str.contains(r"\w")
    beside = pl.any_horizontal(pl.col(cells).str.normalize("NFC").str.contains(f"^(?:{SIGNER})"))
    closing = (above & ~stamped) | (last & (beside | (above & ~stamp.is_first_distinct())))
    marked = rows.select(start=signer | signed_on | closing, stamped=stamped, numeric=numeric, run=run, last=last)
    below = pl.col("start").cum_max().over("run") & ~numeric & (pl.col("last") | ~pl.col("stamped"))
    return marked.select((pl.col("run") > 0) & (pl.col("start") | below)).to_series()


def names_its_period(rows: pl.DataFrame, label: pl.Expr) -> pl.Series:
    """For each row with no `clock`: whether its label is a week, a quarter, or the month or year of a row beside it."""
    frame = rows.select("clock", label=pl.when(pl.col("clock").is_null()).then(label))
    short = (
        frame["label"].filter((frame["label"].str.len_chars() < 40) & ~frame["label"].str.contains(ANY_DATE)).unique()
    )
    periods = [
        (text, *period) for text in short if not (text.isdigit() and len(text) < 4) and (period := period_of(text))
    ]
    named = pl.DataFrame(periods, {"label": pl.String, "year": pl.Int32, "month": pl.Int8}, orient="row")
    year, month, moment = pl.col("year"), pl.col("month"), pl.col("clock").cast(pl.Datetime("ms"))
    beside = pl.any_horizontal(
        (year == near.dt.year()).fill_null(year.is_null()) & (month == near.dt.month()).fill_null(month.is_null())
        for near in (moment.forward_fill(), moment.backward_fill())
    )
    found = (beside & (year.is_not_null() | month.is_not_null())) | pl.col("label").str.contains(PART_OF_LOG)
    return frame.join(named, on="label", how="left", maintain_order="left").select(found.fill_null(False)).to_series()


def adds_up(
    table: Table,
    rows: pl.DataFrame,
    suspect: pl.Series,
    numeric: Sequence[str],
    decimal: str | None,
    within: float = ROUNDING,
) -> pl.Series:
    """For each row: whether it is a `suspect` that holds, in one of the `numeric` columns, a sum of readings above.

    The readings are two or more: those since the last row that is none, or those of the day, month, year or file.
    `within` is how far the sum may be off, as a share.
    """
    found = pl.repeat(False, rows.height, eager=True)
    if not suspect.any():
        return found
    frame = rows.select(
        "clock", "numeric", reading=pl.col("reason").is_null() & pl.col("clock").is_not_null() & ~suspect
    )
    moment = pl.when("reading").then("clock").cast(pl.Datetime("ms")).forward_fill()
    frame = frame.with_columns(
        *(moment.dt.truncate(length).alias(length) for length in ("1d", "1mo", "1y")),
        run=(pl.col("numeric") & ~pl.col("reading")).shift(fill_value=False).cum_sum(),
        file=0,
    )
    value, read = pl.col("value"), pl.when("reading").then("value")
    is_sum = pl.any_horizontal(
        (read.cum_count().over(span) > 1) & ((read.fill_null(0).cum_sum().over(span) - value).abs() < within * value)
        for span in ("run", "1d", "1mo", "1y", "file")
    )
    for column in numeric:
        with suppress(BadInput):  # a number that can be read two ways shows nothing
            values = numbers_of(table, rows, column, numeric, [], decimal)
            found |= frame.with_columns(value=values).select(is_sum.fill_null(False)).to_series()
    return found & suspect


def without_dated_sums(
    rows: pl.DataFrame, table: Table, layout: Layout, located: Lookup[str, str], resolution: Interval | None
) -> pl.DataFrame:
    """Totals that have a date and no plain label.

    Such a row holds a sum, and has a word like 'Week 11', repeats a day of a daily log, or lacks a cell that tickets
    have. One that has such a word and repeats a time is a total whatever it holds, such as a mean.
    """
    read, source = pl.col("reason").is_null(), layout.source
    unused = [cell for cell in table.cells if cell not in located.values()]
    if layout.format.endswith("_across") or not (unused or resolution):
        return rows
    hinted = pl.any_horizontal(False, *(labels_totals(cell, MAYBE_TOTAL) for cell in unused))
    if not layout.hashes_rows:  # where 'Tổng' may be a name, the numbers decide
        hinted |= pl.any_horizontal(False, *(labels_totals(cell, GIVEN_NAME) for cell in unused))
    again = ~pl.when(read).then("clock").is_first_distinct() if resolution and not layout.hashes_rows else pl.lit(False)
    odd = again & (3 * (again & read).sum() <= read.sum())  # where most days have several rows, one more is no sign
    if any(mapping.form == "events" for mapping in source.mappings):
        blanks = (pl.col(cell) == "" for cell in unused)
        odd = pl.any_horizontal(False, *(blank & ((blank & read).sum() * 3 <= read.sum()) for blank in blanks))
    suspect = rows.select(read & pl.col("numeric") & (odd | hinted)).to_series()
    if not suspect.any():
        return rows
    sums = adds_up(table, rows, suspect, [located[name] for name in layout.numeric], source.decimal)
    total = (read & hinted & again) | sums
    return rows.with_columns(reason=pl.when(total).then(pl.lit("total_row")).otherwise("reason"))
