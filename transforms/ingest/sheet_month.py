"""The month of a table that gives only day numbers: from its sheet's name, its title and its file's name."""

import re
from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from pathlib import PurePosixPath, PureWindowsPath

from transforms.ingest.containers import Text
from transforms.ingest.delimited import head_of
from transforms.ingest.month_words import COPY, YEAR, Stated, in_name, in_title
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, refusal
from transforms.vocabulary.site import Source

Clues = dict[str, frozenset[int]]  # by 'sheet', 'title' or 'file': the months, or the years, that it allows
NEW_YEAR_DROP = 6  # from one sheet to the next, the month falls by this much only where a year has ended


def month_of(text: Text, source: Source, header_line: int, title: Sequence[str] = ()) -> date:
    """The first day of the month that a table is of. `header_line` is where its title ends, unless
    `title` gives its lines.

    Whatever states a month or a year must agree, unless `month_from` names the one to believe. The source's own
    `month` and `year` fill in what neither sheet nor title states, and come before the file's name.
    """
    of_sheets = _of_sheets(text.sheets)
    stated = stated_of(text, header_line, title)
    months = {clue: each.months for clue, each in stated.items() if each.months}
    years = {clue: each.years for clue, each in stated.items() if each.years}
    # A workbook of several months may be named after any one of them, such as its latest. But T1 to T4 in March's
    # file may be its weeks, so a sheet needs a year or a title to show that it is a month.
    if len({each.months for each in of_sheets.values() if each.months}) > 1 and "sheet" in months:
        named = stated["file"].months
        if "sheet" in years or "title" in months or (named and min(named) <= min(months["sheet"]) <= max(named)):
            months.pop("file", None)
        if "sheet" in years and any(each.years & stated["file"].years for each in of_sheets.values()):
            years.pop("file", None)
    month = _agreed(months, source.month, source.month_from, "month")
    year = _agreed(years, source.year, source.month_from, "year")
    if month is None:
        raise refusal("sheet.no_month")
    if year is None:
        raise refusal("sheet.no_year", month=month)
    if not years.keys() - {"file"} and _passes_new_year(list(of_sheets.values())):
        raise refusal("sheet.two_years", year=year)
    return date(year, month, 1)


def stated_of(text: Text, header_line: int, title: Sequence[str] = ()) -> dict[str, Stated]:
    """What the 'sheet', the 'title' and the 'file' each state, in that order. The arguments are as for `month_of`."""
    return {
        "sheet": _of_sheets(text.sheets).get(text.sheet or "", Stated()),
        "title": in_title(title or head_of(text.data).split("\n")[: max(header_line - 1, 0)]),
        "file": _of_file(text.name),
    }


def stale_year(months: Sequence[date]) -> tuple[int, BadInput] | None:
    """The index and refusal of the first table whose month is next to that of the one before, in the wrong year."""
    for n, (before, own) in enumerate(pairwise(months), 1):
        step = own.month - before.month
        # December's sheet may have been moved to the front of its own year.
        turns = step == -11 and own.year == before.year and date(own.year, 11, 1) not in months[n:]
        if turns or (abs(step) == 1 and own.year != before.year):
            years = {"year": before.year, "stated": own.year, "likely": max(before.year + turns, own.year)}
            return n, refusal("meaning.stale_year", month=before.month, **years)
    return None


def _agreed(clues: Clues, declared: int | None, believed: str | None, what: str) -> int | None:
    """The one month, or year, that the clues allow; None where they allow several or there is none."""
    if believed in clues:
        clues = {believed: clues[believed]}
    elif declared and believed:
        return declared
    elif declared:
        clues = {clue: each for clue, each in clues.items() if clue != "file"}
    if not clues:
        return declared
    common = frozenset.intersection(*clues.values())
    if not common:
        raise _disagreement(clues, what)
    if len(common) > 1:
        return declared if declared in common else None
    return min(common)


def _disagreement(clues: Clues, what: str) -> BadInput:
    said = [Message(f"sheet.says.{clue}", numbers=list(map(str, sorted(each)))) for clue, each in clues.items()]
    options = Message("format.alternatives", items=[f'month_from = "{clue}"' for clue in clues])
    return refusal("sheet.months_differ" if what == "month" else "sheet.years_differ", said=said, options=options)


def _of_sheets(names: Sequence[str]) -> dict[str, Stated]:
    """Sheets called 1, 2, 3 are months, unless they go on to 13: then they are days."""
    numbers = [int(bare) for name in names if re.fullmatch("[0-9]{1,2}", bare := re.sub(COPY, "", name).strip())]
    return {name: in_name(name, bare=max(numbers, default=0) <= 12) for name in names} | _of_four_digits(names)


def _of_four_digits(names: Sequence[str]) -> dict[str, Stated]:
    """Sheets called 2401, 2402 or 0124, 0224 are months. One such name alone, or 2401, 2501, 2601, may be anything."""
    bare = {name: re.sub(COPY, "", name).strip() for name in names}
    digits = {name: own for name, own in bare.items() if re.fullmatch(f"(?!{YEAR})[0-9]{{4}}", own)}
    found = {name: in_name(f"{own[:2]}-{own[2:]}") for name, own in digits.items()}
    months, years = {each.months for each in found.values()}, {each.years for each in found.values()}
    return found if all(months) and len(months) >= max(2, len(years)) else {}


def _of_file(name: str) -> Stated:
    """What a file's name states, or else the nearest folder that does. A site's own folder is not asked."""
    parts = PureWindowsPath(name).parts[-1:] if PureWindowsPath(name).root else PurePosixPath(name).parts
    *folders, file = (parts[2:] if parts[:1] == ("sites",) and len(parts) > 2 else parts) or ("",)
    names = [*folders, re.sub(r"(?i)(?:\.[a-z][a-z0-9]{1,6})?(?:\.gz)?$", "", file, count=1)]
    # 03.csv, or 2024/3.csv, is of March. Any other 3.csv may be only the third file.
    found = [
        in_name(own, bare=len(own) == 2 or bool(re.fullmatch(YEAR, above)))
        for above, own in reversed(list(pairwise(["", *names])))
    ]
    months = next((each.months for each in found if each.months), frozenset[int]())
    return Stated(months, next((each.years for each in found if each.years), frozenset[int]()))


def _passes_new_year(sheets: Sequence[Stated]) -> bool:
    """Whether sheets with no year of their own run as T11, T12, T1 do, in either direction."""
    months = [min(each.months) for each in sheets if each.months and not each.years]
    steps = [later - earlier for earlier, later in pairwise(months) if later != earlier]
    if len(steps) == 1:
        return steps[0] == -11
    direction = 1 if sum(step > 0 for step in steps) >= sum(step < 0 for step in steps) else -1
    return any(step * direction <= -NEW_YEAR_DROP for step in steps)
