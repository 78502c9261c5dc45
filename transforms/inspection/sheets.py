"""The sheets of a workbook, or the files of a zip archive, that make one log."""

import re
from collections.abc import Sequence
from itertools import combinations
from pathlib import Path
from typing import Any

from transforms.ingest import sheet_names
from transforms.ingest.archives import is_archive, narrowed, series_of
from transforms.ingest.containers import contents
from transforms.ingest.month_words import in_name
from transforms.ingest.read import as_text, blaming
from transforms.ingest.siblings import EMPTY, cause_of
from transforms.inspection.opening import Opened, opened
from transforms.inspection.questions import Interview
from transforms.vocabulary.members import part_name
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, refusal
from transforms.vocabulary.site import Source
from transforms.workspace.site_file import DEFAULT_ZONE


def chosen_sheets(path: Path, sheet: str | None, interview: Interview) -> tuple[list[Opened], Any, bool]:
    """The parts of the file that make one log, the value of `sheet` that chooses them, and whether that is settled."""
    sheet = sheet or interview.given("sheet")
    with blaming(str(path)):
        if is_archive(data := contents(path)):
            return _members(path, data, sheet, interview)
        sheets = as_text(path, Source(files=(path.name,), timezone=DEFAULT_ZONE)).sheets
    if len(sheets) < 2 or (sheet and not sheet_names.is_several(sheet) and ";" not in sheet) or sheet in sheets:
        one = opened(path, sheet if sheets else None)
        return [one], one.text.sheet if len(sheets) > 1 else None, True
    entries = tuple(each.strip() for each in (sheet or "*").split(";"))
    logs, problems, unread = list[Opened](), list[BadInput](), list[str]()
    for name in sheet_names.chosen(entries, sheets):
        try:
            logs.append(opened(path, name))
        except BadInput as problem:
            problems.append(problem)
            if cause_of(problem) not in (*EMPTY, "ingest.no_numbers") and in_name(name, bare=True).months:
                unread.append(name)
    logs = [each for each in logs if each.weather or each.across or each.times] or logs
    if not logs:
        raise problems[0] if problems else refusal("inspect.no_such_sheet", sheets=list(sheets)).at(file=str(path))
    groups = _logs_among(logs)
    value = _choosing(groups[0], sheets, logs)
    if sheet:
        return groups[0], entries[0] if len(entries) == 1 else list(entries), True
    rest = [each for each in groups[1:] if not all(sheet_names.is_summary(str(one.text.sheet)) for one in each)]
    # A month that could not be opened is not left out unasked.
    unread = [name for name in unread if name not in sheet_names.chosen(_as_choice(value), sheets)]
    if rest or unread:
        choices = [_choosing(each, sheets, logs) for each in groups]
        choices += [[*(str(each.text.sheet) for each in groups[0]), *unread]] if unread else []
        typed = [each if isinstance(each, str) else "; ".join(each) for each in choices]
        interview.ask("sheet", Message("inspect.ask.sheet"), typed, free=True, required=True)
    return groups[0], value, not (rest or unread)


def _as_choice(value: str | list[str]) -> str | tuple[str, ...]:
    return value if isinstance(value, str) else tuple(value)


def _members(path: Path, data: bytes, sheet: str | None, interview: Interview) -> tuple[list[Opened], Any, bool]:
    """`chosen_sheets`, for the files of a zip archive. Those whose names differ only in their numbers are one log."""
    names, inner = narrowed(data, Source(files=(path.name,), timezone=DEFAULT_ZONE, sheet=sheet))
    series: dict[str, list[Opened]] = {}
    problems = []
    for name in names:
        try:
            several = sheet_names.is_several(inner.sheet)
            first = opened(path, part_name(name, None if several or not inner.sheet else str(inner.sheet)))
            own = sheet_names.chosen(inner.sheet, first.text.sheets) if several else ()
            series.setdefault(series_of(name), []).extend([opened(path, part_name(name, n)) for n in own] or [first])
        except BadInput as problem:
            problems.append(problem)
    if not series:
        raise problems[0]
    groups = sorted(series.values(), key=len, reverse=True)
    if sheet:
        return [each for group in groups for each in group if each.layout == groups[0][0].layout], sheet, True
    choices = [
        str(part_name(re.sub(r"\d+|[\[\]]", "*", str(first.text.member)), name))
        for first, *_ in groups
        for name in ((*first.text.sheets, "*") if len(first.text.sheets) > 1 else (None,))
    ]
    if len(choices) > 1:
        interview.ask("sheet", Message("inspect.ask.member"), choices, free=True, required=True)
    return groups[0], choices[0] if problems or len(choices) > 1 else None, len(choices) == 1


def _logs_among(sheets: Sequence[Opened]) -> list[list[Opened]]:
    """Sheets of one layout are one log if each is of another time, and not of another meter. The largest is first."""
    alike: dict[tuple[Any, ...], list[Opened]] = {}
    for each in sheets:
        alike.setdefault((sheet_names.is_summary(str(each.text.sheet)), *each.layout), []).append(each)
    groups = []
    for group in alike.values():
        named = all(in_name(str(each.text.sheet), bare=True).months for each in group)
        groups += [group] if named or _follow_on(group) else [[each] for each in group]
    return sorted(groups, key=lambda group: (sheet_names.is_summary(str(group[0].text.sheet)), -len(group)))


def _follow_on(sheets: Sequence[Opened]) -> bool:
    if not all(not each.weather and not each.across and each.times for each in sheets):
        return False
    stamps = [
        set(each.table.rows[each.columns[each.times[0][0]]].str.extract(r"^(.*\d.*)$").drop_nulls()) for each in sheets
    ]
    return all(2 * len(one & other) < min(len(one), len(other)) for one, other in combinations(stamps, 2))


def _choosing(group: Sequence[Opened], sheets: Sequence[str], logs: Sequence[Opened]) -> str | list[str]:
    """A pattern where one takes these sheets and no other log, so that next month's sheet is read too."""
    names = [str(each.text.sheet) for each in group]
    if len(names) == 1:
        return names[0]
    starts = {re.sub(r"[\d\W_].*", "", name) for name in names}
    pattern = (starts.pop() if len(starts) == 1 else "") + "*"
    pattern = "[0-9]*" if pattern == "*" and all(name[0].isdigit() for name in names) else pattern
    taken = [name for name in sheet_names.chosen(pattern, sheets) if not sheet_names.is_summary(name)]
    others = {each.text.sheet for each in logs} - set(names)
    return pattern if set(names) <= set(taken) and not others & set(taken) else names
