"""The national report's lists: every site, what was left out, and the seals that no longer match."""

from collections.abc import Collection

from transforms.reports.pages import words
from transforms.reports.pages.blocks import Block, Cell, Grid, Link, Marked, Row, Stacked
from transforms.reports.pages.filenames import page_of, workbook_of
from transforms.reports.pages.findings import told
from transforms.reports.pages.national_rows import Totals
from transforms.reports.pages.words import (
    METHODOLOGY,
    PROVINCE,
    Text,
    Words,
    in_tonnes,
    joined,
    named,
    number,
    say,
)
from transforms.vocabulary.findings import LEFT_OUT, SEAL

SITES = """
    select site_id, name, status, methodology, province_34, province_63, monitored, creditable, planned,
        monitored_from, monitored_to, planned_from, planned_to, coalesce(errors, 0) as errors,
        site_id in (select site_id from contributions where counted and site_id is not null) as counted
    from sites left join (
        select site_id, sum(reduction_tco2e) as monitored, sum(creditable_tco2e) as creditable,
            min(year) as monitored_from, max(year) as monitored_to
        from yearly_reductions where basis = 'monitored' group by all) using (site_id)
    left join (
        select site_id, sum(reduction_tco2e) as planned, min(year) as planned_from, max(year) as planned_to
        from yearly_reductions where basis = 'planned' group by all) using (site_id)
    left join (select site_id, count(*) as errors from findings where severity = 'error' group by all) using (site_id)
    order by site_id"""
REASONS = f"""
    select programme_id, if(programme_id is null, site_id, null) as site_id, message, message_id, message_values
    from findings
    where rule = '{LEFT_OUT}' order by all"""
SEALS = f"""
    select site_id, message, message_id, message_values, site_id in (select site_id from sites) as has_page
    from findings
    where rule = '{SEAL}' order by all"""
SITE = say("page.site")


def _to_site(site_id: str, name: Words, unwritten: Collection[str]) -> Cell:
    return name if page_of(site_id) in unwritten else Link(name, page_of(site_id))


def _reasons(key: str, whose: Text, rows: list[list[Cell]]) -> list[Block]:
    headers = [whose, say("page.why_and_what_to_do")]
    return [Grid(key, "", headers, rows, searchable=len(rows) > 50, prose=True)] if rows else []


def left_out(totals: Totals, unwritten: Collection[str]) -> list[Block]:
    rows = [
        [
            _to_site(row["site_id"], row["site_id"], unwritten) if row["site_id"] else row["programme_id"] or "",
            told(row),
        ]
        for row in totals.rows(REASONS)
    ]
    return _reasons("left-out", say("page.site_or_programme"), rows)


def moved_seals(totals: Totals, unwritten: Collection[str]) -> list[Block]:
    """A seal outlives its site's folder, and then no other page tells of it."""
    rows = [
        [_to_site(row["site_id"], row["site_id"], unwritten) if row["has_page"] else row["site_id"], told(row)]
        for row in totals.rows(SEALS)
    ]
    return _reasons("seals", SITE, rows)


def listed(sites: list[Row], unwritten: Collection[str]) -> list[Block]:
    monitored, planned = named("basis", "monitored"), named("basis", "planned")
    headers = [
        SITE,
        METHODOLOGY,
        PROVINCE,
        say("page.years_monitored"),
        monitored,
        words.CREDITABLE,
    ]
    headers += [say("page.years_planned"), planned, say("page.errors"), say("page.workbook")]
    rows = [_site(row, unwritten) for row in sites]
    caption = in_tonnes(say("page.sites_caption"))
    return [Grid("sites", caption, headers, rows, searchable=True)] if rows else []


def _site(row: Row, unwritten: Collection[str]) -> list[Cell]:
    site_id, former = row["site_id"], row["province_63"] if row["province_63"] != row["province_34"] else None
    spans: dict[str, Cell] = {
        basis: Marked(
            words.years(row[f"{basis}_from"], row[f"{basis}_to"]) if row[basis] is not None else "", "unbroken"
        )
        for basis in ("monitored", "planned")
    }
    apart = None
    if row["status"] != "computed":
        spans["monitored"] = Marked(named("status", "left_out"), "error")
    elif not row["counted"]:
        apart = say("page.not_counted")
    return [
        Stacked(_to_site(site_id, site_id, unwritten), [row["name"] if row["name"] != site_id else None, apart]),
        Marked(row["methodology"] or "", "unbroken"),
        joined(" ", row["province_34"], former and say("page.former_province", province=former)),
        spans["monitored"],
        number(row["monitored"], 0),
        number(row["creditable"], 0),
        spans["planned"],
        number(row["planned"], 0),
        number(row["errors"], 0),
        "–" if workbook_of(site_id) in unwritten else Link("xlsx", workbook_of(site_id)),
    ]
