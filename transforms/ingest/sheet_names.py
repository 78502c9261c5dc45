"""The sheets that a source's `sheet` chooses, where it is a pattern or a list."""

import re
from collections.abc import Sequence
from fnmatch import fnmatchcase

from transforms.vocabulary.text import folded, unaccented

Choice = str | int | tuple[str, ...] | None
SUMMARY = r"\b(?:tong(?: ?(?:hop|ket|cong)|$| (?=[0-9]|nam))|ca nam|luy ke|summary|totals?|annual|yearly)|^th$"
THAI_SUMMARY = "สรุป|^รวม|ทั้งปี"


def is_several(choice: Choice) -> bool:
    """No sheet's name can hold *, ? or [, so any of them makes a pattern."""
    return isinstance(choice, tuple) or (isinstance(choice, str) and any(mark in choice for mark in "*?["))


def chosen(choice: Choice, sheets: Sequence[str]) -> list[str]:
    """In the workbook's order. An entry that begins with ! leaves sheets out, and alone means all the others."""
    taking = [entry for entry in entries_of(choice) if not entry.startswith("!")] or ["*"]
    return [name for name in sheets if any(_fits(name, entry) for entry in taking) and not is_left_out(choice, name)]


def is_left_out(choice: Choice, sheet: str) -> bool:
    return any(entry.startswith("!") and _fits(sheet, entry[1:]) for entry in entries_of(choice))


def is_named(choice: Choice, sheet: str) -> bool:
    """Whether it is chosen by its own name, and not only by a pattern."""
    return folded(sheet) in map(folded, entries_of(choice))


def is_summary(sheet: str) -> bool:
    """Whether its name says that it sums up other sheets."""
    return bool(re.search(SUMMARY, unaccented(sheet)) or re.search(THAI_SUMMARY, sheet))


def entries_of(choice: Choice) -> tuple[str, ...]:
    return choice if isinstance(choice, tuple) else (str(choice),)


def _fits(sheet: str, entry: str) -> bool:
    return fnmatchcase(folded(sheet), folded(entry))
