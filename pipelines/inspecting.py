"""The `inspect` command's output."""

from pathlib import Path

from pipelines import terminal
from transforms.inspection.block import blocks
from transforms.inspection.survey import survey
from transforms.vocabulary.messages import Message


def print_inspection(path: Path, sheet: str | None) -> None:
    found = survey(path, sheet)
    for name, fact in found.facts.items():
        terminal.say(f"{name + ':':<13} {fact}")
    if any(each.column for each in found.columns):
        terminal.say("")
        rows = (
            (each.where[1] if each.where else each.column, each.values, each.proposal.key if each.proposal else "")
            for each in found.columns
        )
        terminal.table(("Column", "Holds", "May be"), rows, [False] * 3)
    if found.problem:
        terminal.paragraph(Message("terminal.inspect.refused", problem=found.problem.message), "yellow")
    terminal.say("\n# Paste this into site.toml. Check each channel and unit, and fill in each … that you need.", "dim")
    terminal.say(blocks(path, found))
