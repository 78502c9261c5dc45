"""One file's proposal, as `inspect` shows it: the facts, and what each column holds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from transforms.inspection.facts import of_values
from transforms.inspection.headings import Proposal
from transforms.inspection.proposal import Proposed, propose
from transforms.inspection.quantities import MOST_KINDS
from transforms.inspection.trial import ANY, PERCENT
from transforms.vocabulary.problems import BadInput

__all__ = ["ANY", "MOST_KINDS", "MOST_TAGS", "PERCENT", "Found", "Survey", "survey"]

MOST_TAGS = 40  # rows of the table of columns, beyond those that have a channel


@dataclass(frozen=True)
class Found:
    """One column of numbers, or one tag of a long log."""

    column: str
    values: str
    proposal: Proposal | None
    flags: dict[str, Any] = field(default_factory=dict)
    where: tuple[str, str] | None = None
    name: str = ""  # as the questions call it
    key: str = ""  # its channel, with a question mark unless that is certain


@dataclass
class Survey:
    facts: dict[str, str] = field(default_factory=dict)
    keys: dict[str, Any] = field(default_factory=dict)  # of the source; None marks one that the user must fill in
    columns: list[Found] = field(default_factory=list)
    unstated: tuple[str, ...] = ()  # weather channels whose unit the file does not give
    problem: BadInput | None = None  # always None: a file that no run could read raises its refusal
    proposed: Proposed | None = None


def survey(path: Path, sheet: str | None = None, answers: Mapping[str, str] = {}) -> Survey:
    proposed = propose([path], answers, sheet=sheet)
    (draft,) = proposed.drafts
    keys = {key: value for key, value in draft.keys.items() if key != "files"}
    found = Survey(proposed.facts, keys | dict.fromkeys(each.id for each in draft.questions), proposed=proposed)
    if draft.is_weather:
        found.unstated = tuple(line.quantity.id for line in draft.lines)
        return found
    for n, line in enumerate(draft.lines):
        own, key = line.quantity, "" if line.left_out or not line.key else line.key + "?" * (not line.settled)
        flags = {name: value for name, value in line.entry.items() if name not in ("column", "unit")}
        if key or n < MOST_TAGS:
            where = next(iter(own.where.items()), None)
            found.columns.append(
                Found(own.column, of_values(own.readings["value"]), line.guess, flags, where, own.id, key)
            )
    return found
