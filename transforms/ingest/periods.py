"""Months and years as column headings, and the header row that holds them."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise
from typing import Literal, NamedTuple

from transforms.ingest.columns import positions
from transforms.ingest.dates import MONTHS, YEARS
from transforms.ingest.delimited import HEAD_ROWS, SEPARATOR_NAMES, Header, find_header, head_of
from transforms.ingest.thai_dates import common_year, in_english
from transforms.vocabulary.problems import quoted, refusal
from transforms.vocabulary.site import Source
from transforms.vocabulary.text import folded, unaccented

Kind = Literal["months", "years"]
ENGLISH = ("january", "february", "march", "april", "may", "june", "july", "august", "september", "october")
VIETNAMESE = ("mot", "hai", "ba", "tu", "nam", "sau", "bay", "tam", "chin", "muoi", "muoi mot", "muoi hai")
MONTH_NAMES = {
    **{name: n for names in (MONTHS, (*ENGLISH, "november", "december")) for n, name in enumerate(names, 1)},
    **{f"thang {name}": n for n, name in enumerate(VIETNAMESE, 1)},
    **{"sept": 9, "thang gieng": 1, "thang bon": 4, "thang chap": 12},
}
ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
PROVISIONAL = r"\b(?:prel|preliminary|prov|provisional|est|estimated?|so bo|uoc tinh|uoc)\b"
SUMMARY = (
    r"\b(?:(?:sub)?totals?|sum|ann|annual|average|avg|mean|ytd|tong|cong|ca nam|trung binh|tb|binh quan|luy ke"
    r"|รวม\w*|เฉล ย)\b"  # Thai, as `unaccented` leaves it
)
PART_OF_YEAR = r"^(?:q ?[1-4]|h[12]|quarter|quy|[369] thang)\b"
DATE = re.compile(r"([0-9]{1,2})[/.-]([0-9]{1,2})[/.-]([0-9]{4})")


class Period(NamedTuple):
    year: int | None
    month: int | None


def period_of(heading: str) -> Period | None:
    """The month, year or month of a year that a heading names. None for any other heading, such as a total's."""
    if re.fullmatch(r"-[0-9.,]+|[0-9]{1,2}[.,][0-9]{1,3}|[0-9]{4}[.,][0-9]", heading.strip()):  # a reading
        return None
    words = re.sub(PROVISIONAL, "", unaccented(in_english(heading))).strip()
    if found := re.fullmatch(r"([0-9]{4}) ([0-9]{2}) [0-9]{2}(?:[ t]00 00(?: 00)?)?", words):  # a workbook's date cell
        words = f"{found[1]} {found[2]}"
    elif found := re.fullmatch(r"([a-z]{3,9}|(?:thang|thg|th|t) ?[0-9]{1,2}) ([0-9]{2})", words):
        century = "20" if found[2] < "50" else "19" if found[2] > "79" else None  # 67 may be the Buddhist 2567
        words = f"{found[1]} {century}{found[2]}" if century and _month(found[1]) else words
    found = re.search(r"(?:(?<!thang )\b(?:nam|year) )?(?<![0-9])([0-9]{4})(?![0-9])", words)
    year = common_year(int(found[1])) if found else None
    rest = (words.replace(found[0], " ") if found else words).strip()
    month = _month(rest)
    if (year is not None and not YEARS[0] <= year <= YEARS[1]) or (rest and not month) or not (year or month):
        return None
    return Period(year, month)


def _month(words: str) -> int | None:
    bare = re.sub(r"^(?:thang|thg|th|t|month|m) ?", "", words)
    if re.fullmatch("[0-9]{1,2}", bare):
        return int(bare) if 1 <= int(bare) <= 12 else None
    return ROMAN.index(bare) + 1 if bare in ROMAN else MONTH_NAMES.get(words)


@dataclass(frozen=True)
class Headings:
    header: Header
    periods: dict[int, Period]  # by position
    title: str  # the lines above


def find_headings(text: bytes, source: Source, kind: Kind, wanted: Sequence[str] = ()) -> Headings | None:
    """The first row that is mostly periods. Readings below it may look like periods, and so may a title's date."""
    head = head_of(text)
    rows = [(*row, periods) for row in _head_rows(head, source) if (periods := _periods(row[2], kind))]
    rows = [row for row in rows if source.header_row in (None, row[0])]
    rows = [row for row in rows if all(positions(name, list(map(folded, row[2]))) for name in wanted)] or rows
    if not rows:
        return None
    most = max(len(row[-1]) for row in rows)
    line, separator, names, above, periods = min((row for row in rows if 2 * len(row[-1]) >= most), key=lambda r: r[0])
    header = find_header(text, source.model_copy(update={"header_row": line, "separator": separator}), [])
    if len(header.names) != len(names):
        return None
    if kind == "months":
        periods = _under_years(periods, above)
    return Headings(header, periods, "\n".join(head.split("\n")[: line - 1]))


def _head_rows(head: str, source: Source) -> Iterator[tuple[int, str, list[str], list[str]]]:
    """Line, separator, cells and the cells of the row above."""
    declared = source.separator and SEPARATOR_NAMES.get(source.separator.lower(), source.separator)
    for separator in (each for each in ",;\t|" if each in head and declared in (None, each)):
        reader = csv.reader(io.StringIO(head), delimiter=separator, skipinitialspace=True)
        line, above = 1, list[str]()
        try:
            for cells in islice(reader, max(HEAD_ROWS // 4, source.header_row or 0)):
                if len(cells) > 1:
                    yield line, separator, cells, above
                line, above = reader.line_num + 1, cells
        except csv.Error:
            continue


def _periods(names: Sequence[str], kind: Kind) -> dict[int, Period]:
    names = [name.strip() for name in names]
    found = {n: period for n, name in enumerate(names) if len(name) < 40 and (period := period_of(name))}
    if kind == "years":
        return {n: period for n, period in found.items() if period.month is None}
    found = {n: period for n, period in found.items() if period.month}
    named = {n: period for n, period in found.items() if not names[n].isdigit() and names[n].lower() not in ROMAN}
    if named:
        return named
    months = [period.month or 0 for period in found.values()]
    days = any(re.fullmatch("1[3-9]|[23][0-9]", name) for name in names)
    if len(months) > 1 and not days and all(b == a % 12 + 1 for a, b in pairwise(months)):
        return found
    return _dates(names)


def _dates(names: Sequence[str]) -> dict[int, Period]:
    """Whole dates, if only one order of day and month gives each its own month."""
    dates = {n: found for n, name in enumerate(names) if (found := DATE.fullmatch(name))}
    orders = [{n: period_of(f"{date[month]}/{date[3]}") for n, date in dates.items()} for month in (1, 2)]
    sound = [order for order in orders if len(set(order.values()) - {None}) == len(order)]
    return {n: period for n, period in sound[0].items() if period} if len(sound) == 1 else {}


def _under_years(periods: dict[int, Period], above: Sequence[str]) -> dict[int, Period]:
    """Years in merged cells above the months: one over the first month, and one over each January."""
    years = {n: found.year for n in periods if n < len(above) and (found := period_of(above[n])) and not found.month}
    starts = {min(periods), *(n for n, period in periods.items() if period.month == 1)}
    if not starts <= set(years) or any(period.year for period in periods.values()):
        return periods
    return {n: Period(years[max(m for m in years if m <= n)], period.month) for n, period in periods.items()}


def check(headings: Headings) -> None:
    """A misspelt or repeated heading would lose its column, or give a period two values."""
    names, periods, line = headings.header.names, headings.periods, headings.header.line
    for n in range(min(periods), max(periods)):
        known = n in periods or period_of(names[n]) or not names[n]
        if not known and not re.search(f"{SUMMARY}|{PART_OF_YEAR}", unaccented(names[n])):
            raise refusal("ingest.unreadable_heading", heading=quoted(names[n])).at(line=line)
    seen: set[Period] = set()
    for n, period in periods.items():
        if period in seen:
            raise refusal("ingest.period_twice", heading=quoted(names[n])).at(line=line)
        seen.add(period)
    if len({period.year is None for period in periods.values()}) > 1:
        raise refusal("ingest.some_years").at(line=line)
