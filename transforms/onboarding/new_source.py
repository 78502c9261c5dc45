"""A [[sources]] block for a file of a new layout: what `inspect` proposes, completed by the user's answers."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from transforms.inspection.proposal import SKIP, Proposed, Question, propose
from transforms.methodologies import catalogue
from transforms.onboarding.dialogue import Dialogue
from transforms.onboarding.draft import Draft
from transforms.vocabulary.channels import Channel, key_of, split_key
from transforms.vocabulary.findings import channel_name
from transforms.vocabulary.messages import Message, sentences
from transforms.vocabulary.problems import BadInput, quoted, refusal
from transforms.vocabulary.text import folded
from transforms.workspace.settings import check_label

SAME, ANOTHER, SKIP_ALL = "same", "another", "skip all"
MANY = 5  # open questions, beyond which the user is told how to pass over them all
Block = dict[str, Any]


@dataclass(frozen=True)
class Unread:
    """A file that no source reads yet. `label` stands for it in questions."""

    path: Path
    label: str
    sheet: str | None
    presumed: Mapping[str, str]  # answers that hold unless the user gives others


def proposal(draft: Draft, file: Unread, dialogue: Dialogue) -> Proposed:
    """Propose, ask the first open question, and propose again. What nobody can be asked stays open in `dialogue`."""
    channels, ids = catalogue.channels(draft.site.method), dialogue.ids_for(file.label)

    def proposed(answers: Mapping[str, str]) -> Proposed:
        return propose([file.path], {**file.presumed, **answers}, sheet=file.sheet, channels=channels)

    def tried(answers: Mapping[str, str]) -> Proposed:
        try:
            return proposed(answers)
        except BadInput:  # the file cannot be read without the other answers
            return Proposed()

    def answered(question_id: str, answer: str) -> Proposed:
        if answer.lower() == SKIP_ALL:
            dialogue.pass_over(found.questions, file.label)
            return found
        fuller = proposed(answers | {question_id: answer})
        answers[question_id] = answer
        return fuller

    answers = {question_id: dialogue.answers[key] for question_id, key in ids.items()}
    answers = {question_id: answer for question_id, answer in answers.items() if answer.lower() != SKIP_ALL}
    found = proposed(answers)
    if unproven := [each for each in answers if ids[each] not in dialogue.used]:
        named = {folded(each) for stage in (tried({}), found) for each in _names(stage)}
        for each in unproven:
            is_named = named & {folded(each), folded(each.rpartition(".")[0])}
            if is_named or tried({key: answers[key] for key in answers if key != each}) != found:
                dialogue.used.add(ids[each])
    if dialogue.prompt and (count := sum(not dialogue.is_passed(each, file.label) for each in found.questions)):
        about = Message("setup.ask.about", file=quoted(file.label), count=count)
        dialogue.inform(sentences(about, Message("setup.ask.many") if count > MANY else ""))
    while waiting := [each for each in found.questions if not dialogue.is_passed(each, file.label)]:
        for question in waiting[:1] if dialogue.prompt else waiting:
            found = dialogue.ask(question, partial(answered, question.id), file=file.label) or found
        if dialogue.prompt is None:
            break
    if dialogue.skip_optional and not found.blocks and not waiting:  # passing over them all leaves nothing
        for question in found.questions:
            dialogue.ask(replace(question, required=True), partial(answered, question.id), file=file.label)
    return found


def _names(found: Proposed) -> list[str]:
    """The ids of the questions, and the keys and columns of the blocks."""
    columns = (each.get("column") for block in found.blocks for each in block.get("channels", {}).values())
    keys = (key for block in found.blocks for key in block)
    return [*(each.id for each in found.questions), *keys, *(each for each in columns if isinstance(each, str))]


def without_read_columns(draft: Draft, block: Block, readers: list[int]) -> Block | None:
    """The block less the columns that the sources `readers` already take from its file; None if it has no others."""

    def is_read(key: str, entry: Mapping[str, Any]) -> bool:
        column = entry.get("column", "")
        column = folded(column if isinstance(column, str) else " > ".join(column))
        return any(
            folded(mapping.column) == column
            and written.get("where") == block.get("where")
            and (written.get("sheet") == block.get("sheet") or (mapping.key == key and "sheet" not in written))
            for number in readers
            for written in [draft.content["sources"][number]]
            for mapping in draft.site.sources[number].mappings
        )

    channels = {key: entry for key, entry in block.get("channels", {}).items() if not is_read(key, entry)}
    return block | {"channels": channels} if channels or not (readers or block.get("channels")) else None


def without_clashes(draft: Draft, block: Block, label: str, dialogue: Dialogue) -> tuple[Draft, Block | None]:
    """Ask about each channel of the block that another source gives: the same meter, another one, or to be left out.

    Weather is not asked about, as its sources stand in for one another. The block is None if nothing is left of it.
    """
    known, channels = catalogue.channels(draft.site.method), dict[str, Any]()
    for key, entry in block.get("channels", {}).items():
        name = split_key(key)[0]
        given = {each.key: source for source in draft.site.sources for each in source.mappings}
        # A channel with no label is the whole of its labels, so either may repeat the other.
        rivals = [each for each in given if each == key or (split_key(each)[0] == name and name in (each, key))]
        if name in known and key not in given and (summed := _summed_with(known[name], key, given)):
            same = [each for each in summed if not known[name].mixed and each not in (*block["channels"], *channels)]
            text = Message("setup.ask.summed", column=quoted(entry.get("column", key)), key=key, others=summed)
            answer = dialogue.choose(f"{key}.twice", text, (ANOTHER, *same, SKIP), label)
            if answer and answer != SKIP:
                channels[key if answer == ANOTHER else answer] = entry
            continue
        if name not in known or known[name].weather or not rivals or (key not in given and not _is_whole(known[name])):
            channels[key] = entry
            continue
        text = Message(
            "setup.ask.twice" if known[name].labels != () else "setup.ask.twice_unlabelled",
            channel=channel_name(rivals[0], typed=True),
            files=list(given[rivals[0]].files[:2]),
            column=quoted(entry.get("column", key)),
        )
        taken = [*given, *(block["channels"].keys() - {key}), *channels]
        question = Question(f"{key}.twice", text, (SAME, SKIP), free=known[name].labels != (), required=True)
        answer = dialogue.settle(question, partial(_label, known[name], taken, (SAME, SKIP)), file=label)
        if answer == SAME:
            channels[rivals[0] if len(rivals) == 1 and rivals[0] not in taken[len(given) :] else key] = entry
        elif answer and answer != SKIP:
            channels[key_of(name, answer)] = entry
            if name in given and _is_whole(known[name]):
                text = Message("setup.ask.first_label", channel=channel_name(name), files=list(given[name].files[:2]))
                question = Question(f"{name}.first", text, free=True, required=True)
                first = dialogue.settle(question, partial(_label, known[name], [*taken, *channels], ()), file=label)
                draft = draft.with_label(name, first) if first else draft
    return draft, (block | {"channels": channels} if channels or not block.get("channels") else None)


def _summed_with(channel: Channel, key: str, given: Iterable[str]) -> list[str]:
    """The given keys that a run adds to this one, although they may record the same thing under another label."""
    others = [each for each in given if split_key(each)[0] == channel.name and channel.kind == "amount"]
    if channel.mixed:
        return [each for each in others if channel.name in (each, key)]
    return [] if channel.labels is not None or channel.name in (key, *others) else others


def _is_whole(channel: Channel) -> bool:
    """Whether, with no label, it is the sum of its labels."""
    return channel.kind == "amount" and not channel.mixed


def _label(channel: Channel, taken: list[str], words: tuple[str, ...], answer: str) -> str:
    """One of `words`, or else a label that the channel may take and has not taken."""
    if answer.lower() in words:
        return answer.lower()
    label = answer.strip().removeprefix(f"{channel.name}.")
    check_label(label, channel.labels)
    if key_of(channel.name, label) in taken:
        raise refusal("setup.label_taken", label=quoted(label))
    return label
