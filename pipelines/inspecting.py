"""The `inspect` command's output."""

from pathlib import Path

from pipelines import terminal
from transforms.inspection.block import blocks
from transforms.inspection.survey import survey
from transforms.vocabulary.messages import Message


def print_inspection(path: Path, sheet: str | None) -> None:
    found = survey(path, sheet)
    labels = [terminal.worded(label) + ":" for label in found.facts]
    for label, fact in zip(labels, found.facts.values(), strict=True):
        terminal.say(f"{label[0].upper() + label[1:]:<{max(map(len, labels))}} {terminal.worded(fact)}")
    if found.columns:
        terminal.say("")
        headings = (Message("inspect.label.column"), Message("inspect.label.holds"), Message("inspect.label.channel"))
        terminal.table(headings, ((each.name, each.values, each.key) for each in found.columns), [False] * 3)
    is_open = found.proposed and found.proposed.questions
    terminal.paragraph(Message("inspect.paste_open" if is_open else "inspect.paste"), "dim")
    terminal.say(blocks(path, found, terminal.language()))
