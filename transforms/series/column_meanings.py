"""A column that one name or letter finds in each file and sheet, but under other headings in some."""

import re
from collections.abc import Sequence
from itertools import combinations

from transforms.ingest.columns import UNIT, as_typed, name_parts
from transforms.ingest.month_words import in_name
from transforms.ingest.parsed import Parsed
from transforms.vocabulary.problems import quoted, refusal
from transforms.vocabulary.site import HEADING_STEP
from transforms.vocabulary.text import unaccented
from transforms.workspace.headings import without_unit


def refuse_changed_columns(files: Sequence[Parsed]) -> None:
    """`files` are the parts of one log. A heading may come or go, but not give way to another.

    A column that the source names by a list of headings is the one that the user means, whatever else is above it.
    """
    files = [file for file in files if file.format == "delimited" and file.readings.height]
    for mapping in files[0].mappings if files else ():
        if len(name_parts(mapping.column)) > 1:
            continue
        firsts = {file.headings.get(mapping.key, ()): file for file in reversed(files)}
        kinds = [(file, _telling(headings)) for headings, file in firsts.items()]
        kinds.sort(key=lambda kind: kind[0].readings["time"][0])
        for (first, before), (second, after) in combinations(kinds, 2):
            if before.keys() - after.keys() and after.keys() - before.keys():
                was, now = (HEADING_STEP.join(each.values()) for each in (before, after))
                raise refusal(
                    "meaning.changed",
                    column=quoted(mapping.column),
                    now=quoted(now),
                    was=quoted(was),
                    other=quoted(first.part),
                    typed=as_typed(was),
                ).at(file=second.file, sheet=second.sheet)


def _telling(headings: Sequence[str]) -> dict[str, str]:
    """The headings that say what a column holds, by their bare words: no unit, column number, month or date."""
    found = {}
    for heading in headings:
        stated = in_name(heading)
        is_period = stated.years or (stated.months and not re.search(r"(?i)\bt\d+\b", heading))  # T1 may be a tank
        if not (UNIT.fullmatch(heading) or is_period or re.search(r"\d[-/.]\d+[-/.]\d", heading)):
            found["".join(unaccented(without_unit(heading)).split())] = " ".join(heading.split())
    return {words: heading for words, heading in found.items() if words}
