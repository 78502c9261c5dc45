"""Time stamps as written: a date, perhaps a clock, perhaps a zone."""

import re
from dataclasses import dataclass, replace

import polars as pl

from transforms.ingest import iso_clock, thai_dates
from transforms.ingest.dates import DAY_MS, MONTH_NAME, ORDERS, YEARS, calendar_parts, choose_order
from transforms.ingest.table import PADDING, unguarded
from transforms.vocabulary.problems import BadInput, quoted, refusal
from transforms.vocabulary.site import Interval

DAY, MONTH, YEAR = Interval(seconds=86_400), Interval(months=1), Interval(months=12)
GRAINS = {0: None, 1: DAY, 2: MONTH, 3: YEAR}
FIRST_MS, LAST_MS = (round((year - 1970) * 365.2425) * DAY_MS for year in (YEARS[0], YEARS[1] + 1))
EXCEL_1970 = 25_569  # in the 1900 date system
ISO = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}(?:([ T])[0-9]{2}:[0-9]{2}(:[0-9]{2})?)?")
NUMERIC = r"^[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4} (?:[01]?[0-9]|2[0-3])(?::[0-5][0-9]){1,2}$"
STAMP = (
    r"^(?:(?<before>.*?)(?:[\s_,]|t|\s-\s))??(?<hour>[0-9]{1,2})"
    r"(?:[:hg](?<minute>[0-9]{2})(?::(?<second>[0-9]{2})(?:[.,](?<part>[0-9]+))?)?|h)"
    r"\s*(?<half>[ap]\.?\s?m\.?|sa|ch|sáng|chiều)?"
    r"\s*(?<zone>z|utc|gmt|ict)?(?:\s*(?<sign>[-+])(?<hours>[0-9]{1,2}):?(?<minutes>[0-9]{2})?)?"
    r"(?:[\s,](?<after>.*))?$"
)
SPAN = r"(?:^|\s)[0-9]{1,2}[:h][0-9]{2}\s*-[0-9]{1,2}:"  # 08:00-12:00 is a shift, not a zone
ANY_DATE = (
    r"(?i)(?:ng[àa]y\s*[0-9]{1,2}\s*th[áa]ng\s*[0-9]{1,2}\s*n[ăa]m\s*[0-9]{4}"
    rf"|[0-9]{{1,2}}[-/. ]*(?:{MONTH_NAME}|{thai_dates.MONTH})[-/., ]+[0-9]{{2,4}}"
    rf"|(?:{MONTH_NAME}) [0-9]{{1,2}},? [0-9]{{4}}"
    r"|[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}|^[2-7][0-9]{4}|^20[0-9]{6})(?:T|\b)"
)
DOUBTFUL_YEARS = (50, 79)  # in two digits, these are 2007 to 2036 in Thailand
RESPELLINGS = (
    (r"(?:เวลา\s*)?([0-9]{1,2})[.:]([0-9]{2})\s*น\.?$", "${1}:${2}"),
    (r"^((?:19|20)[0-9]{6})[t_ ]?([0-9]{2})([0-9]{2})([0-9]{2})(z|[-+][0-9:]+)?$", "${1} ${2}:${3}:${4}${5}"),
    (r"^((?:19|20)[0-9]{6})[t_ ]?([0-9]{2})([0-9]{2})(z)?$", "${1} ${2}:${3}${4}"),
    (r"^(\S{6,10}) ([0-9]{1,2})\.([0-9]{2})\.([0-9]{2})$", "${1} ${2}:${3}:${4}"),
    (r"^(\S{6,10}) ([0-9]{1,2})\.([0-5][0-9])$", "${1} ${2}:${3}"),
    (r" ([0-9]{1,2}) ?(am|pm|sa|ch)$", " ${1}:00 ${2}"),
)


@dataclass(frozen=True)
class Stamps:
    clock: pl.Series  # milliseconds since 1970 on the writer's clock; null where unreadable
    offset: pl.Series | None  # milliseconds east of UTC, for the stamps that say
    resolution: Interval | None


def read_stamps(written: pl.Series, lines: pl.Series, time_format: str | None) -> Stamps:
    """The time of each text. `lines` are their lines, for a refusal."""
    if time_format is None and (plain := _iso(written)):
        return plain
    if time_format is None and 0 < (dated := written.str.contains(r"\d").fill_null(False)).sum() < len(written):
        # A word such as 'Total' is no time, and must not send the stamps around it the slow way.
        stamps = read_stamps(written.filter(dated), lines.filter(dated), None)
        at = (dated.cum_sum().cast(pl.Int64) - 1).set(~dated, None)
        return Stamps(
            stamps.clock.gather(at), None if stamps.offset is None else stamps.offset.gather(at), stamps.resolution
        )
    if time_format is None:
        stamps = _numeric(written, lines) or _any_spelling(written, lines, None)
    else:
        stamps = _as_declared(written, lines, time_format)
    return _without_doubtful_years(stamps, written, lines, time_format)


def has_bad_clock(written: pl.Series) -> pl.Series:
    """For each stamp that could not be read: whether it has a date, and beside it something that is no time of day."""
    written = written.str.replace(r"^(20[0-9]{6})_?([0-9]{2})([0-9]{2})(?:[0-9]{2})?$", "${1} ${2}:${3}")
    rest = written.str.replace(ANY_DATE, " ").str.strip_chars(PADDING + ",-")
    on_any_day = _any_spelling("2024-01-15 " + rest, pl.zeros(len(rest), pl.Int64, eager=True), "ymd")
    return (written.str.contains(ANY_DATE) & on_any_day.clock.is_null()).fill_null(False)


def _without_doubtful_years(stamps: Stamps, written: pl.Series, lines: pl.Series, time_format: str | None) -> Stamps:
    """The year 67 is neither 1967 nor 2067 unasked. A log of such years is refused; a stray one is unreadable."""
    year, (first, last) = pl.col("clock").cast(pl.Datetime("ms")).dt.year(), DOUBTFUL_YEARS
    ends = pl.DataFrame({"clock": [stamps.clock.min(), stamps.clock.max()]}, {"clock": pl.Int64})
    if ends.select(year.is_between(1900 + last + 1, 2000 + first - 1).all()).item():
        return stamps
    text = pl.col("written")
    in_full = text.str.contains(year.cast(pl.String), literal=True) | text.str.contains(r"25[0-9]{2}|^[0-9]{5}\b")
    frame = pl.DataFrame({"clock": stamps.clock, "written": written, "line": lines})
    frame = frame.with_columns(doubtful=(year % 100).is_between(first, last) & ~in_full)
    if frame["doubtful"].all():
        row = frame.filter("doubtful").row(0, named=True)
        usual = "%y/%m/%d" if re.match("[5-7][0-9]", row["written"]) else "%d/%m/%y"
        if month := re.fullmatch("[A-Za-z]{3}(.)[0-9]{2}", row["written"]):
            usual = f"%b{month[1]}%y"
        form = re.sub("%[yY]", thai_dates.SHORT_YEAR, time_format or usual)
        raise refusal("rows.short_year", cell=quoted(row["written"]), format=form).at(line=row["line"])
    return replace(stamps, clock=frame.select(pl.when(~pl.col("doubtful") | (year < 2000)).then("clock")).to_series())


def _as_declared(written: pl.Series, lines: pl.Series, time_format: str) -> Stamps:
    bare, buddhist = written.str.strip_chars(PADDING), thai_dates.SHORT_YEAR in time_format
    form = time_format.replace(thai_dates.SHORT_YEAR, "%Y").replace("%EY", "%Y")
    exact = _formatted(bare, form)
    if buddhist or exact.clock.has_nulls():
        exact = _formatted(thai_dates.with_common_years(bare, time_format.replace("%EY", "%Y")), form)
    order = _order_of(form)
    if exact.clock.null_count() == 0 or order is None:
        return exact
    # The format still says which number is the day where a row adds a clock, 24:00 or a short year to it.
    loose = _any_spelling(written, lines, order, buddhist)
    if exact.clock.count() == 0:
        return loose
    offset = loose.offset if exact.offset is None else pl.select(pl.coalesce(exact.offset, loose.offset)).to_series()
    return Stamps(exact.clock.fill_null(loose.clock), offset, exact.resolution and loose.resolution)


def _iso(written: pl.Series) -> Stamps | None:
    """The short way for a column that is all in one ISO 8601 form."""
    first = ISO.fullmatch(written[0] or "") if len(written) else None
    if not first or not (written.str.len_bytes() == len(first[0])).all():
        return None
    form = "%Y-%m-%d" + (f"{first[1]}%H:%M" if first[1] else "") + (":%S" if first[2] else "")
    clock = iso_clock.milliseconds(written, form)
    if clock.null_count() or (clock < FIRST_MS).any() or (clock > LAST_MS).any():
        return None
    return Stamps(clock, None, None if first[1] else DAY)


def _numeric(written: pl.Series, lines: pl.Series) -> Stamps | None:
    """The short way for a date in numbers and a 24-hour clock: each distinct date is read once."""
    if written.is_empty() or not written.str.contains(NUMERIC).all(ignore_nulls=False):
        return None
    parts = written.str.split_exact(" ", 1).struct.unnest()
    text, clock = parts.to_series(0), parts.to_series(1)
    distinct = clock.unique()
    hour, minute, second = distinct.str.split_exact(":", 2).struct.unnest().cast(pl.Int64).fill_null(0)
    clock = clock.replace_strict(distinct, ((hour * 60 + minute) * 60 + second) * 1000)
    frame = pl.DataFrame({"written": written, "line": lines, "text": text, "clock": clock})
    frame = frame.join(calendar_parts(text), on="text", how="left", maintain_order="left")
    return Stamps(frame[choose_order(frame)] + clock, None, None)


def _order_of(time_format: str) -> str | None:
    fields = re.findall(r"%-?([demYybB])", time_format.replace("%F", "%Y%m%d").replace("%D", "%m%d%y"))
    order = "".join(fields).lower().replace("e", "d").replace("b", "m")
    return order if order in ORDERS else None


def _formatted(written: pl.Series, time_format: str) -> Stamps:
    form = time_format.replace(".%f", "%.f")
    fields = set(re.findall(r"%[-.:#0-9]*(.?)", form))
    if not fields & set("YyFDs") or fields - set("YymbBdejaAHIMSfpzZFDTRs%"):
        raise _unusable(time_format)
    grain = 0 if fields & set("HITRs") else 1 if fields & set("dejFD") else 2 if fields & set("mbB") else 3
    if "Z" in fields:  # Polars would skip the zone's name
        return Stamps(pl.repeat(None, len(written), dtype=pl.Int64, eager=True), None, GRAINS[grain])
    if "p" in fields:
        written = written.str.replace(r"(?i)\bSA\b", "AM").str.replace(r"(?i)\bCH\b", "PM")
    absent = {2: ["%d"], 3: ["%m", "%d"]}.get(grain, [])
    written, form = written + "|01" * len(absent), "|".join([form, *absent])
    if fields & set("HI") and "M" not in fields:
        written, form = written + "|00", form + "|%M"
    try:
        clock = written.str.to_datetime(form, time_unit="ms", strict=False, cache=False).to_physical()
    except pl.exceptions.PolarsError as error:
        raise _unusable(time_format) from error
    clock = pl.select(pl.when(clock.is_between(FIRST_MS, LAST_MS)).then(clock)).to_series()
    return Stamps(clock, clock * 0 if fields & set("zs") else None, GRAINS[grain])


def _any_spelling(written: pl.Series, lines: pl.Series, order: str | None, buddhist: bool = False) -> Stamps:
    plain = unguarded(pl.col("written").str.normalize("NFKC").str.to_lowercase().str.strip_chars(PADDING))
    plain = plain.str.replace_many(thai_dates.DIGITS)
    for pattern, replacement in RESPELLINGS:
        plain = plain.str.replace(pattern, replacement)
    frame = pl.DataFrame({"written": written, "line": lines}).with_columns(plain=plain)
    frame = frame.with_columns(parts=pl.col("plain").str.extract_groups(STAMP)).unnest("parts")
    frame = frame.with_columns(
        text=pl.when(pl.col("hour").is_null())
        .then("plain")
        .otherwise(pl.concat_str("before", "after", separator=" ", ignore_nulls=True)),
        clock=_clock(),
        offset=_offset(),
    )
    dates = calendar_parts(frame["text"], buddhist)
    frame = frame.join(dates, on="text", how="left", maintain_order="left")
    order = order or choose_order(frame)

    serial = pl.col("text").str.extract(r"^([2-7][0-9]{4}(?:[.,][0-9]+)?)$").str.replace(",", ".").cast(pl.Float64)
    serial_ms = ((serial - EXCEL_1970) * 86_400).round().cast(pl.Int64) * 1000
    unix = pl.col("plain").str.extract(r"^(1[0-8][0-9]{8}(?:[0-9]{3})?)$").str.pad_end(13, "0").cast(pl.Int64)
    timed = pl.col("hour").is_not_null()
    frame = frame.select(
        clock=pl.coalesce(order, serial_ms, unix) + pl.when(timed).then("clock").otherwise(0),
        offset=pl.when(unix.is_not_null()).then(0).otherwise("offset"),
        date_grain=pl.when(pl.col(order).is_not_null()).then("grain").otherwise(1),
        timed=timed | unix.is_not_null() | (serial_ms % DAY_MS != 0).fill_null(False),
    )
    # A month among days is a subtotal or a slip: it is not the first of that month.
    finest = pl.col("date_grain").filter(pl.col("clock").is_not_null()).min()
    sound = (pl.col("date_grain") == finest) & ~(pl.col("timed") & (pl.col("date_grain") > 1))
    frame = frame.with_columns(clock=pl.when(sound).then("clock"))
    read = frame.drop_nulls("clock")
    grain = 0 if read.is_empty() or read["timed"].any() else read["date_grain"][0]
    if read["offset"].drop_nulls().n_unique() > 3:
        raise refusal("ingest.spans_of_hours", cell=quoted(written[0])).at(line=lines[0])
    return Stamps(frame["clock"], frame["offset"] if frame["offset"].count() else None, GRAINS[grain])


def _whole(name: str) -> pl.Expr:
    return pl.col(name).cast(pl.Int64).fill_null(0)


def _clock() -> pl.Expr:
    """Milliseconds since midnight; null for a time that no clock shows."""
    hour, half = _whole("hour"), pl.col("half").str.slice(0, 1)
    afternoon = half.is_in(["p", "c"])
    hours = (
        pl.when(half.is_null() | (afternoon & hour.is_between(13, 23)))
        .then(hour)
        .when(hour <= 12)
        .then(hour % 12 + 12 * afternoon.cast(pl.Int64))
    )
    part = pl.col("part").str.slice(0, 3).str.pad_end(3, "0").cast(pl.Int64).fill_null(0)
    clock = ((hours * 60 + _whole("minute")) * 60 + _whole("second")) * 1000 + part
    real_zone = (_whole("hours") <= 14) & (_whole("minutes") < 60)
    real_zone &= ~pl.col("plain").str.contains(SPAN)
    return pl.when((_whole("minute") < 60) & (_whole("second") <= 60) & (clock <= DAY_MS) & real_zone).then(clock)


def _offset() -> pl.Expr:
    size = (_whole("hours") * 60 + _whole("minutes")) * 60_000
    return (
        pl.when(pl.col("sign").is_not_null())
        .then(pl.when(pl.col("sign") == "-").then(-size).otherwise(size))
        .when(pl.col("zone") == "ict")  # Indochina Time
        .then(7 * 3_600_000)
        .when(pl.col("zone").is_not_null())
        .then(0)
    )


def _unusable(time_format: str) -> BadInput:
    return refusal("ingest.bad_time_format", format=quoted(time_format))
