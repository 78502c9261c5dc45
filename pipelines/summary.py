"""What `run` prints when it ends: a short table of sites, and the findings that matter."""

from dataclasses import dataclass
from typing import Any

from duckdb import DuckDBPyConnection

from pipelines import terminal
from transforms.results.warehouse import opened
from transforms.vocabulary.findings import LEFT_OUT, SEAL, figure, message_of
from transforms.vocabulary.messages import Message, named, sentences
from transforms.workspace.layout import Workspace

MOST_ROWS, MOST_FINDINGS, MOST_LEFT_OUT = 30, 8, 20
BY_SITE = """
    select site_id, methodology, basis, min(year), max(year), sum(baseline_tco2e),
        sum(project_tco2e + leakage_tco2e + cap_tco2e), sum(reduction_tco2e), sum(creditable_tco2e)
    from yearly_reductions join sites using (site_id) group by all order by site_id, basis desc"""
THAT_MATTER = """
    select * from findings
    where rule != $left_out and (severity != 'info' or cost_tco2e >= 0.5)
    order by rule != $seal, round(greatest(cost_tco2e, 0)) desc, severity,
        row_number() over (partition by site_id, rule order by period_start, message), site_id, rule
    limit $most"""
LEFT_OUT_AND_WHY = "select * from findings where rule = $left_out"
BY_PROGRAMME = """
    select programme_id, basis, scenario[length(programme_id) + 2:], max(year),
        arg_max(units, year), arg_max(reduction_tco2e, year), arg_max(cumulative_tco2e, year),
        sum(creditable_tco2e), sum(ineligible_tco2e), sum(over_limit_tco2e), sum(unjudged_tco2e)
    from (from programme_totals union all by name  -- the warehouse of release 0.1.0 lacks these columns
        select 0 creditable_tco2e, 0 ineligible_tco2e, 0 over_limit_tco2e, 0 unjudged_tco2e where false)
    group by programme_id, basis, scenario order by programme_id, scenario, basis limit $most"""
DRAFTS = """
    select site_id, open_points from site_drafts join sites using (site_id)
    where draft and status = 'computed' order by open_points desc, site_id"""
DOUBT = "select coalesce(sum(cost_tco2e), 0) from yearly_doubt where basis = 'monitored'"
STYLES = {"error": "red", "warning": "yellow", "info": ""}


@dataclass(frozen=True)
class Outcome:
    left_out: int
    errors: int


def print_summary(workspace: Workspace) -> Outcome:
    """Print the published warehouse in brief, and count what the exit code depends on."""
    with opened(workspace) as connection:
        sites = connection.execute(BY_SITE).fetchall()
        programmes = connection.execute(BY_PROGRAMME, {"most": MOST_ROWS}).fetchall()
        counts = dict(connection.execute("select severity, count(*) from findings group by all").fetchall())
        ((doubt,),) = connection.execute(DOUBT).fetchall()
        left_out = _records(connection, LEFT_OUT_AND_WHY, left_out=LEFT_OUT)
        findings = _records(connection, THAT_MATTER, left_out=LEFT_OUT, seal=SEAL, most=MOST_FINDINGS)
        has_drafts = ("site_drafts",) in connection.execute("show tables").fetchall()  # release 0.1.0 had no such view
        drafts = connection.execute(DRAFTS).fetchall() if has_drafts else []
    if sites:
        _print_sites(sites)
    if programmes:
        _print_programmes(programmes)
    if counts:
        _print_findings(findings, counts, doubt)
    if drafts:
        _print_drafts(drafts)
    if left_out:
        _print_left_out(left_out)
    terminal.paragraph(Message("terminal.published", path=str(workspace.warehouse)))
    return Outcome(len(left_out), counts.get("error", 0))


def _records(connection: DuckDBPyConnection, query: str, **values: str | int) -> list[dict[str, Any]]:
    """Rows by column name, since the findings of release 0.1.0 have fewer columns."""
    names = [column[0] for column in connection.execute(query, values).description]
    return [dict(zip(names, row, strict=True)) for row in connection.fetchall()]


def _print_sites(rows: list[tuple[Any, ...]]) -> None:
    terminal.paragraph(Message("terminal.sites"), "bold")
    headings = ("site", "method", "basis", "years", "baseline", "deducted", "reduction", "creditable")
    cells = []
    for site_id, methodology, basis, first, last, *tonnes in rows[:MOST_ROWS]:
        years = str(first) if first == last else f"{first}–{last % 100:02}"
        cells.append((site_id, methodology, named("terminal.basis", basis), years, *map(_whole, tonnes)))
    terminal.table([named("terminal.column", each) for each in headings], cells, [False] * 4 + [True] * 4)
    if len(rows) > MOST_ROWS:
        terminal.say(Message("terminal.more_sites", count=len(rows) - MOST_ROWS))


def _print_programmes(rows: list[tuple[Any, ...]]) -> None:
    terminal.paragraph(Message("terminal.programmes"), "bold")
    headings = ("programme", "basis", "last_year", "units", "that_year", "cumulative", "creditable")
    cells, remarks, cited = [], [], []
    for programme_id, basis, scenario, year, *figures, ineligible, over_limit, unjudged in rows:
        shown = Message("terminal.scenario", name=scenario) if scenario else named("terminal.basis", basis)
        cells.append((programme_id, shown, str(year), *("–" if each is None else _whole(each) for each in figures)))
        if max(ineligible or 0, over_limit or 0) >= 0.5:
            tonnes = {"ineligible": _whole(ineligible), "over_limit": _whole(over_limit)}
            remarks.append(Message("terminal.programme_includes", programme=programme_id, basis=shown, **tonnes))
        if unjudged and programme_id not in cited:
            cited.append(programme_id)
    terminal.table([named("terminal.column", each) for each in headings], cells, [False] * 3 + [True] * 4)
    for remark in remarks:
        terminal.say(remark, "yellow")
    if cited:
        terminal.say(Message("terminal.programme_unjudged", programmes=cited))


def _print_findings(rows: list[dict[str, Any]], counts: dict[str, int], doubt_tco2e: float) -> None:
    """`counts` are of all findings by severity, and `rows` are those that matter."""
    tally = [
        Message("terminal.tally", count=counts[each], severity=named("terminal.severity", each))
        for each in STYLES
        if each in counts
    ]
    cost = Message("terminal.doubt", tonnes=_whole(doubt_tco2e)) if doubt_tco2e >= 0.5 else ""
    terminal.paragraph(sentences(Message("terminal.findings", tally=tally), cost), "bold")
    for row in rows:
        tonnes = row["cost_tco2e"] or 0
        price = terminal.worded(Message("terminal.price", tonnes=_whole(tonnes))) if tonnes >= 0.5 else ""
        parts = (named("terminal.severity", row["severity"]), row["site_id"] or row["programme_id"], message_of(row))
        line = ": ".join(terminal.worded(part) for part in parts if part)
        terminal.say(f"{price:>9}  {line}", STYLES[row["severity"]])
        if block := row.get("decision"):
            for each in (Message("decisions_page.paste"), *block.splitlines()):
                terminal.say(f"{'':11}{terminal.worded(each)}", "dim")


def _print_drafts(rows: list[tuple[str, int]]) -> None:
    sites = [Message("open_point.count", site=site_id, count=count) for site_id, count in rows[:MOST_FINDINGS]]
    if more := len(rows) - len(sites):
        terminal.paragraph(Message("open_point.many_drafts", sites=sites, more=more), "yellow")
    else:
        terminal.paragraph(Message("open_point.drafts", sites=sites), "yellow")


def _print_left_out(rows: list[dict[str, Any]]) -> None:
    terminal.paragraph(Message("terminal.left_out", count=len(rows)), "bold red")
    for row in rows[:MOST_LEFT_OUT]:
        name, reason = row["programme_id"] or row["site_id"], terminal.worded(message_of(row))
        terminal.say(f"  {name}: {reason}" if name and name not in reason else f"  {reason}", "red")
    if len(rows) > MOST_LEFT_OUT:
        terminal.say(Message("terminal.more_left_out", count=len(rows) - MOST_LEFT_OUT), "red")


def _whole(value: float) -> Message:
    """A number without decimals; one of absurd size, with an exponent."""
    return Message("terminal.whole", value=value) if abs(value) < 1e15 else figure(value)
