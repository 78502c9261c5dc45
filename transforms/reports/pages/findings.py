"""Findings as a table: the costliest first, each with its title, its message and its place."""

from collections.abc import Sequence
from datetime import time, timedelta

from transforms.reports.pages.blocks import Block, Cell, Grid, Lines, Marked, Note, Row, Stacked
from transforms.reports.pages.words import Text, Words, channel_name, days, in_tonnes, joined, named, number, say, text
from transforms.vocabulary.findings import message_of
from transforms.vocabulary.problems import quoted

MOST_FINDINGS = 500
SEVERITIES = ("error", "warning", "info")
AS_WRITTEN = Note(say("page.as_written"))
IN_ENGLISH = AS_WRITTEN  # its released name


def ranked(findings: Sequence[Row]) -> list[Row]:
    """A broken condition has no cost of its own, but takes all the credit of its time."""

    def rank(row: Row) -> tuple[bool, float, int]:
        broken = (row["rule"], row["severity"]) == ("eligibility", "error")
        return not broken, -round(max(row["cost_tco2e"] or 0, 0), 1), SEVERITIES.index(row["severity"])

    return sorted(findings, key=rank)


def findings_table(key: str, caption: Words, findings: Sequence[Row], *, at_stake: bool = False) -> list[Block]:
    """The last column has each finding's cost, or with `at_stake` the tonnes that rest on it."""
    if not findings:
        return []
    shown = findings[:MOST_FINDINGS]
    headers = [say("page.severity"), say("page.finding_and_what_to_do")]
    rows: list[list[Cell]] = [
        [Marked(named("severity", row["severity"]), row["severity"]), _described(row)] for row in shown
    ]
    column = "at_stake_tco2e" if at_stake else "cost_tco2e"
    if any(row[column] is not None for row in shown):
        headers.append(in_tonnes(say("open_point.stake" if at_stake else "page.cost")))
        rows = [[*cells, number(row[column])] for cells, row in zip(rows, shown, strict=True)]
    blocks: list[Block] = [Grid(key, caption, headers, rows, searchable=len(rows) > 50, prose=True)]
    if len(findings) > len(shown):
        blocks.append(Note(say("page.more_findings", count=len(findings) - len(shown)), "warning"))
    return blocks


def told(row: Row) -> Text:
    """The message of a row of the table findings, in each language."""
    return text(message_of(row))


def _described(row: Row) -> Cell:
    channel = channel_name(row["channel"], row["label"]) if row["channel"] else None
    title = joined(" · ", row["programme_id"], named("rule", row["rule"]), channel, _when(row))
    line = say("page.line", line=row["line"]) if row["line"] else None
    sheet = say("sheet.place", sheet=quoted(row["sheet"])) if row.get("sheet") else None
    place = joined(", ", row["file"], sheet, line) if row["file"] and row["file"] not in row["message"] else None
    if block := row.get("decision"):
        return Lines([Stacked(title, [told(row), place, say("decisions_page.paste")]), Marked(block, "code paste")])
    return Stacked(title, [told(row), place])


def _when(row: Row) -> Text | None:
    start, end = row["period_start"], row["period_end"]
    if not start or not end:
        return None
    ends_a_day = end.time() == time() and end > start
    return days(start.date(), end.date() - timedelta(ends_a_day))
