"""A proposal as [[sources]] blocks to paste. Whatever is not certain is a comment, under its question."""

import glob
import json
import os
import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

from transforms.ingest.columns import name_parts
from transforms.inspection.matching import Line
from transforms.inspection.proposal import Draft
from transforms.inspection.questions import SKIP, Question
from transforms.inspection.survey import Survey, survey
from transforms.vocabulary.messages import Language, Message, in_language, sentences
from transforms.vocabulary.problems import quoted
from transforms.vocabulary.text import printable

TO_FILL_IN = {  # how each key is written, where its question is open
    "date": "2024-01-31",
    "month": "…",
    "year": "…",
    "where": '{ "…" = "…" }',
    "time_format": '"…"',
    "decimal": '"…"',
    "station": '"…"',
}
WIDTH = 118
MOST_CHOICES = 80
MOST_UNKNOWN = 3  # of the quantities about which nothing is known, those that get a question and a line of their own


def blocks(path: Path, found: Survey, language: Language = "en") -> str:
    """The text to paste into site.toml, with its comments in one language."""
    proposed = found.proposed or survey(path, found.keys.get("sheet")).proposed
    drafts = proposed.drafts if proposed else []
    return "\n\n".join("\n".join(block) for draft in drafts for block in _blocks(draft, _pattern(path), language))


def _blocks(draft: Draft, files: str, language: Language) -> Iterator[list[str]]:
    unknown = [
        line
        for line in draft.lines
        if line.questions and not (line.guess and (line.guess.understood or not line.where))
    ]
    listed = unknown[MOST_UNKNOWN:]
    unused = [line for line in draft.lines if line.left_out and not line.notes]
    shown = [line for line in draft.lines if all(line is not other for other in listed + unused)]
    groups = [
        (where, [line for line in lines if any(line is own for own in shown)]) for where, lines in draft.by_rows()
    ]
    groups = [group for group in groups if group[1]] or [({}, [])]
    groups.sort(key=lambda group: not any(line.settled for line in group[1]))
    for n, (where, lines) in enumerate(groups):
        # A block with no channel yet is printed only once, and a run refuses it until it has one.
        live = n == 0 or any(line.settled for line in lines)
        block = [*_head(draft, files, language, asking=n == 0), *_where(draft, where, lines)]
        block += ["[sources.channels]"] * bool(lines or not draft.is_weather)
        for line in lines:
            block += _line(line, lines, draft.held, language)
        if n == len(groups) - 1 and listed:
            block += _comment(Message("inspect.also_unknown", columns=_names(listed)), language)
        if n == len(groups) - 1 and unused:
            block += _comment(Message("inspect.unused", columns=_names(unused)), language)
        yield block if live and (n == 0 or not draft.held) else [re.sub("^(?!#)", "# ", each) for each in block]


def _names(lines: Sequence[Line]) -> list[str]:
    return [quoted(line.quantity.id) for line in lines]


def _head(draft: Draft, files: str, language: Language, *, asking: bool) -> Iterator[str]:
    yield "[[sources]]"
    for key, value in (draft.keys | {"files": files}).items():
        yield f"{key} = {_toml(value)}"
    for question in draft.questions:
        yield from _asked(question, language) if asking else ()
        if question.id == "time":
            yield from (f"# time = {_toml(_one_or_all(each.split(' + ')))}" for each in question.choices)
        elif question.id == "sheet":
            yield from (f"# sheet = {_toml(_one_or_all(each.split('; ')))}" for each in question.choices)
        elif 0 < len(question.choices) <= 3 and question.id != "where":
            yield from (f"# {question.id} = {_toml(each)}" for each in question.choices)
        elif question.id != "where":
            yield f"# {question.id} = {TO_FILL_IN[question.id]}"


def _one_or_all(names: list[str]) -> str | list[str]:
    return names[0] if len(names) == 1 else names


def _where(draft: Draft, where: Mapping[str, Any], lines: Sequence[Line]) -> list[str]:
    if "where" in draft.assumed:
        return [f"# where = {_toml(dict.fromkeys(where, '…'))}"]
    chosen = any(line.settled for line in lines) or ["…"] not in where.values()
    return [f"{'' if chosen else '# '}where = {_toml(dict(where))}"] if where else []


def _line(line: Line, lines: Sequence[Line], held: bool, language: Language) -> Iterator[str]:
    for note in line.notes:
        yield from _comment(note, language)
    for question in line.questions:
        yield from _asked(question, language)
    if not line.entry:
        return
    key = line.key or "channel"
    name, _, label = key.partition(".")
    # TOML takes no dotted key beside its own first part.
    bare = re.fullmatch(r"[\w.]+", key, re.ASCII) and not (label and any(each.key == name for each in lines))
    entry = (
        line.entry | {"column": _one_or_all(name_parts(line.entry["column"]))} if "column" in line.entry else line.entry
    )
    yield f"{'' if line.settled and not held else '# '}{key if bare else _toml(key)} = {_toml(entry)}"


def _asked(question: Question, language: Language) -> list[str]:
    choices = [each for each in question.choices if each != SKIP]
    if question.id.endswith(".form"):
        return _comment(sentences(question.text, *(Message(f"inspect.form.{each}") for each in choices)), language)
    if not choices or question.id in (
        "time",
        "sheet",
        "time_format",
        "decimal",
        "stamp",
        "month_from",
    ):  # each gets a line
        return _comment(question.text, language)
    choices = choices[1:] if question.id.endswith(".rows") else choices
    listing = "problem.some_choices" if len(choices) > MOST_CHOICES else "problem.choices"
    return _comment(sentences(question.text, Message(listing, choices=choices[:MOST_CHOICES])), language)


def _comment(text: str, language: Language) -> list[str]:
    lines = textwrap.wrap(printable(in_language(text, language)), WIDTH, break_long_words=False, break_on_hyphens=False)
    return [f"# {line}" for line in lines]


def _pattern(path: Path) -> str:
    """Relative to the site that the file is in; for shared weather, to any site."""
    path = path.resolve()
    for folder in path.parents:
        if (folder / "site.toml").is_file():
            return glob.escape(path.relative_to(folder).as_posix())
        if (folder / "sites").is_dir():
            return glob.escape(Path(os.path.relpath(path, folder / "sites" / "any")).as_posix())
    return glob.escape(path.name)


def _toml(value: object) -> str:
    """JSON's strings, lists and booleans are also TOML's, once the control codes that it lets through are escaped."""
    if isinstance(value, dict):
        keys = [key if key.islower() and re.fullmatch("[a-z_]+", key) else _toml(key) for key in value]
        return "{ " + ", ".join(f"{key} = {_toml(each)}" for key, each in zip(keys, value.values(), strict=True)) + " }"
    if isinstance(value, date):
        return value.isoformat()
    return re.sub("[\x7f-\x9f]", lambda found: f"\\u{ord(found[0]):04x}", json.dumps(value, ensure_ascii=False))
