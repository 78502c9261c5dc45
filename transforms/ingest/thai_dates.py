"""Thai dates: month names, digits, and years of the Buddhist era, in which 2567 is 2024."""

import re

import polars as pl

ERA_OFFSET = 543
BUDDHIST_YEARS = (2480, 2643)  # 1937 to 2100
SHORT_YEAR = "%Ey"  # in a time_format: the last two digits of a Buddhist year
THAI = "[ก-๙]"
DIGITS = dict(zip("๐๑๒๓๔๕๖๗๘๙", "0123456789", strict=True))
MONTHS = (  # in full, and shortened
    *(("มกราคม", "ม.ค"), ("กุมภาพันธ์", "ก.พ"), ("มีนาคม", "มี.ค"), ("เมษายน", "เม.ย")),
    *(("พฤษภาคม", "พ.ค"), ("มิถุนายน", "มิ.ย"), ("กรกฎาคม", "ก.ค"), ("สิงหาคม", "ส.ค")),
    *(("กันยายน", "ก.ย"), ("ตุลาคม", "ต.ค"), ("พฤศจิกายน", "พ.ย"), ("ธันวาคม", "ธ.ค")),
)
ENGLISH = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
SPELLINGS = [full + "|" + short.replace(".", r"\.? ?") + r"\.?" for full, short in MONTHS]
IN_ENGLISH = {
    r"(?:วัน)?(?:จันทร์|อังคาร|พุธ|พฤหัสบดี|ศุกร์|เสาร์|อาทิตย์)(?:ที่)?|วันที่|เดือน|ปี|[พค]\. ?ศ\.?": " ",
    **{spelling: f" {name} " for spelling, name in zip(SPELLINGS, ENGLISH, strict=True)},
}
MONTH = "|".join(SPELLINGS)
FIELD_PATTERNS = {"b": r"\pL+", "B": r"\pL+", "a": r"\pL+", "A": r"\pL+", "p": r"\pL+", "j": "[0-9]{1,3}"}


def in_english(text: str) -> str:
    """'1 มี.ค. 67' as '1 mar 2567'. Text with no Thai in it stays as it is."""
    if not re.search(THAI, text):
        return text
    text = text.translate(str.maketrans(DIGITS))
    for pattern, english in IN_ENGLISH.items():
        text = re.sub(pattern, english, text)
    return re.sub(r"([a-z]{3}[ /-]+)([4-9][0-9])$", r"\g<1>25\2", " ".join(text.split()))


def common_year(year: int) -> int:
    """A four-digit year of either era, in the common era."""
    return year - ERA_OFFSET if BUDDHIST_YEARS[0] <= year <= BUDDHIST_YEARS[1] else year


def common_years(year: pl.Expr, short_is_buddhist: bool = False) -> pl.Expr:
    """`common_year` for a column of text. With `short_is_buddhist`, 67 is 2567, and so is a spreadsheet's 1967."""
    if short_is_buddhist:
        year = year.str.replace(r"^(?:19)?([4-9][0-9])$", "25${1}")
    number = year.cast(pl.Int64, strict=False)
    return pl.when(number.is_between(*BUDDHIST_YEARS)).then((number - ERA_OFFSET).cast(pl.String)).otherwise(year)


def with_common_years(written: pl.Series, time_format: str) -> pl.Series:
    """The stamps with the year that `time_format` places in them, as %Y or %Ey, in four digits of the common era."""
    before, *field = re.split(f"(%Y|%F|{SHORT_YEAR})", time_format, maxsplit=1)
    if not field:
        return written
    lead = "".join(
        FIELD_PATTERNS.get(part[-1], "[0-9]{1,2}") if part[0] == "%" else pl.escape_regex(part)
        for part in re.findall(r"%-?.|[^%]", before)
    )
    short = field[0] == SHORT_YEAR
    year = "[0-9]{4}" if not short else "[0-9]{2}" if field[1].startswith("%") else "(?:25|19)?[0-9]{2}"
    parts = written.str.extract_groups(f"^(?<lead>{lead})(?<year>{year})(?<rest>.*)$").struct.unnest()
    respelled = pl.concat_str("lead", common_years(pl.col("year"), short), "rest")
    return parts.select(respelled).to_series().fill_null(written)
