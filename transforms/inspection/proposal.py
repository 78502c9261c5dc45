"""Proposing [[sources]] blocks for files that no site file names yet."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from transforms.inspection.questions import SKIP, Interview, Question
from transforms.inspection.survey import survey
from transforms.vocabulary.channels import Channel
from transforms.vocabulary.messages import Message

__all__ = ["SKIP", "Proposed", "Question", "propose"]


@dataclass
class Proposed:
    blocks: list[dict[str, Any]] = field(default_factory=list)  # only what is certain or answered
    questions: list[Question] = field(default_factory=list)  # what is still open, the most basic first
    facts: dict[str, str] = field(default_factory=dict)  # a label and what was found, each a Message or a user's text


def propose(
    files: Sequence[Path],
    answers: Mapping[str, str] = {},
    *,
    sheet: str | None = None,
    channels: Mapping[str, Channel] | None = None,
) -> Proposed:
    """`answers` are by question id, and `channels` those of the site's methodology. `files` of a block is a list."""
    found, interview = survey(files[0], sheet), Interview(answers)
    block: dict[str, Any] = {"files": [path.name for path in files]}
    for key, value in found.keys.items():
        block[key] = value or interview.ask(key, Message("inspect.ask.key", key=key), (), free=True, required=True)
    mapped = {}
    for each in found.columns:
        guess, name = each.proposal, each.column
        known = guess and (channels is None or guess.channel.name in channels) and interview.given(name) is None
        text = Message("inspect.ask.channel", column=name)
        key = guess.key if guess and known else interview.ask(name, text, (SKIP,), free=True)
        if key and key != SKIP:
            text = Message("inspect.ask.unit", column=name)
            if unit := (guess and guess.unit) or interview.ask(f"{name}.unit", text, (), free=True):
                mapped[key] = {"column": name, "unit": unit} | each.flags
    ready = None not in block.values() and (mapped or not found.columns)
    return Proposed([block | {"channels": mapped}] if ready else [], interview.open, found.facts)
