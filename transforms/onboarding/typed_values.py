"""Keys of site.toml from what a user types, at a prompt or after --set."""

import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from datetime import date
from typing import Any

from transforms.inspection.questions import Question
from transforms.methodologies import catalogue
from transforms.methodologies.specification import Methodology
from transforms.onboarding.dialogue import SET, Dialogue
from transforms.onboarding.draft import Draft
from transforms.vocabulary.findings import unit_name
from transforms.vocabulary.messages import Message, phrase, sentences
from transforms.vocabulary.problems import quoted, refusal
from transforms.workspace.site_file import SiteFile

NO_UNIT = ("", "fraction", "head")
NUMBER = re.compile(r"[-+]?[\d.,]+")


def with_typed(draft: Draft, typed: Mapping[str, str]) -> Draft:
    """Set keys to what was typed, and have the loader judge them together. Raises BadInput.

    A key is one of the file's own, such as `start` or `eligibility.residence`, or else a parameter. `KEY.source`
    cites a parameter.
    """
    for key, text in sorted(typed.items(), key=lambda pair: pair[0].endswith(".source")):
        path = _path(draft, key.removesuffix(".source"))
        value = draft.value(path)
        if not key.endswith(".source"):
            value = _value(draft, path, text.strip())
        elif value is None:
            raise refusal("setup.source_alone", key=key.removesuffix(".source"))
        else:
            value = (value if isinstance(value, dict) and "value" in value else {"value": value}) | {"source": text}
        draft = draft.with_value(path, value)
    return draft.checked()


def asked_parameter(draft: Draft, dialogue: Dialogue, key: str, why: str = "") -> Draft | None:
    """The draft with the parameter `key`; None if the user gives no value. `why` is a sentence on what needs it."""
    methodology = _methodology(draft)
    known, default = methodology.parameter[key.partition(".")[0]], methodology.defaults.get(key)
    in_unit = known.kind in ("number", "integer") and known.unit not in NO_UNIT
    form: str = ""
    if in_unit:
        form = Message("setup.ask.unit", unit=unit_name(known.unit))
    elif known.kind == "choices":
        form = Message("setup.ask.several")
    elif known.unit == "fraction" and not known.choices:
        form = Message("setup.ask.fraction")
    usual = Message("setup.ask.default", value=default.value) if default else ""
    text = sentences(why, Message("setup.ask.parameter", meaning=phrase(known.description)), form, usual)

    def accepted(answer: str) -> Draft:
        bare = in_unit and dialogue.prompt and NUMBER.fullmatch(answer)  # the question has named the unit
        return with_typed(draft, {key: f"{answer} {known.unit}" if bare else answer})

    return dialogue.settle(Question(key, text, known.choices, free=known.kind != "choice"), accepted, flag=SET)


def typed_day(key: str, text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError as error:
        raise refusal("setup.not_a_day", value=quoted(text)).at(key=key) from error


def _methodology(draft: Draft) -> Methodology:
    return catalogue.methodology(str(draft.content.get("methodology", "")), draft.content.get("version"))


def _path(draft: Draft, key: str) -> tuple[str, ...]:
    table, dot, rest = key.partition(".")
    if table not in SiteFile.model_fields:
        table, dot, rest = "parameters", ".", key
    if not dot:
        return (table,)
    if not isinstance(draft.value([table]), dict | None):
        raise refusal("setup.not_settable", key=key)
    name, dot, label = rest.partition(".")
    held = draft.value([table, name])
    nested = dot and isinstance(held, dict) and "value" not in held
    return (table, name, label) if nested else (table, rest)


def _value(draft: Draft, path: tuple[str, ...], text: str) -> Any:
    """Typed text as a TOML value: a number, date, list or table where it is written as one, else the text."""
    if len(path) == 1:
        kind = SiteFile.model_fields[path[0]].annotation
        if kind is date:
            return typed_day(path[0], text)
        if kind in (str, str | None):
            return text
    with suppress(tomllib.TOMLDecodeError):
        value = tomllib.loads(f"value = {text}")["value"]
        if path[0] not in ("eligibility", "report", "checked") or isinstance(value, bool | dict | list):
            return value
    known = (
        _methodology(draft).parameter.get(path[1].partition(".")[0]) if path[0] == "parameters" and path[1:] else None
    )
    if known and known.kind == "choices":
        return [each.strip() for each in text.split(",")]
    return text
