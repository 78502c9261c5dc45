"""The section of a site's report on its decisions."""

import json

from transforms.reports.pages.blocks import Block, Cell, Grid, Note, Row, Section, Stacked
from transforms.reports.pages.site_rows import SiteRows
from transforms.reports.pages.words import Text, channel_name, joined, named, number, say, text
from transforms.tables.decisions import DECISIONS
from transforms.tables.results import YEARLY_REDUCTIONS
from transforms.vocabulary.findings import span
from transforms.vocabulary.problems import quoted

MOST_ORIGINALS = 8


def decisions(site: SiteRows) -> Section:
    """Each decision with its reason, then their joint effect by year. It is empty for a site that has none."""
    rows: list[list[Cell]] = [
        [str(row["number"]), _decided(row), _grounds(row), number(row["readings"], 0)] for row in site.rows(DECISIONS)
    ]
    blocks: list[Block] = []
    if rows:
        headers = [say("decisions_page.decision"), say("decisions_page.reason"), say("decisions_page.readings")]
        blocks.append(Grid("decisions", "", ["#", *headers], rows, searchable=len(rows) > 50, prose=True))
        effect = "report.whole_year_effect" if site.dossier.period else "decisions_page.effect"
        blocks += [
            Note(say(effect, year=row["year"], tonnes=row["decisions_tco2e"]))
            for row in site.rows(YEARLY_REDUCTIONS, basis=site.bases[0])
            if row["decisions_tco2e"]
        ]
    return Section("decisions", say("decisions_page.title"), blocks)


def _decided(row: Row) -> Stacked:
    about = channel_name(row["channel"], row["label"]) if row["channel"] else row["parameter"]
    title = joined(" · ", named("action", row["action"]), about or say("decisions_page.whole_plant"))
    value = say("decisions_page.value", value=row["value"]) if row["value"] else None
    return Stacked(title, [text(span(row["period_start"], row["period_end"])), value, _originals(row)])


def _originals(row: Row) -> Text | None:
    values = [each["value"] for each in json.loads(row["original_values"] or "[]")]
    if len(values) > MOST_ORIGINALS:
        return say("decisions_page.first_originals", values=values[:MOST_ORIGINALS])
    return say("decisions_page.originals", values=values) if values else None


def _grounds(row: Row) -> Stacked:
    by = say("decisions_page.by", name=row["decided_by"]) if row["decided_by"] else None
    sheet = say("sheet.place", sheet=quoted(row["sheet"])) if row["sheet"] else None
    place = joined(", ", row["file"], sheet, say("page.line", line=row["line"]) if row["line"] else None)
    return Stacked(row["reason"], [by, row["evidence"], place])
