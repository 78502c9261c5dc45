"""The `check` command: each site's open points, straight from its files. It loads no Dagster and writes nothing."""

from dataclasses import replace
from datetime import date
from typing import Any

from checks.periods import PERIOD_OUTRUNS_LOGS
from pipelines import terminal
from transforms.reports.dossier import Dossier
from transforms.reports.period import Covered
from transforms.results.withheld import withheld
from transforms.sealing.covering import for_period
from transforms.sealing.readiness import Checker
from transforms.sealing.sealing import known_site
from transforms.vocabulary.faults import attempted
from transforms.vocabulary.findings import left_out, message_of
from transforms.vocabulary.messages import Message, named
from transforms.vocabulary.monitoring import MonitoringPeriod
from transforms.vocabulary.problems import BadInput, quoted, refusal, suggest
from transforms.workspace.layout import Workspace
from transforms.workspace.site_file import load_site

LEAST_SHOWN = 0.5  # t CO2e
INDENT = "    "


def print_check(workspace: Workspace, site_id: str | None, period: str | None) -> int:
    """Print the open points of one site or of all, and return how many there are. A site that is left out has one."""
    site_ids = workspace.site_ids() if site_id is None else [known_site(workspace, site_id)]
    if not site_ids:
        raise refusal("check.no_sites")
    wanted = dict.fromkeys(site_ids) if period is None else _periods(workspace, site_ids, period, site_id is not None)
    checker, counts = Checker(workspace, date.today()), list[int]()
    for each, own in wanted.items():
        if counts:
            terminal.say("")
        counts.append(_print_site(checker, each, own))
    if len(counts) > 1:
        with_points = sum(map(bool, counts))
        terminal.paragraph(Message("check.total", sites=len(counts), open=with_points, count=sum(counts)), "bold")
    return sum(counts)


def _periods(
    workspace: Workspace, site_ids: list[str], name: str, is_named: bool
) -> dict[str, MonitoringPeriod | None]:
    """The period `name` of each site that has it. A site.toml that cannot be read may have it too, and gets None."""
    found: dict[str, MonitoringPeriod | None] = {}
    names = set[str]()
    for site_id in site_ids:
        site = attempted(lambda own: load_site(workspace, own), site_id)
        if isinstance(site, Exception):
            found[site_id] = None
            continue
        names.update(each.name for each in site.monitoring_periods)
        try:
            found[site_id] = site.period(name)
        except BadInput:
            if is_named:
                raise
    if not found and not names:
        raise refusal("period.none_declared")
    if not found:
        raise BadInput(Message("period.unknown", name=quoted(name)), suggest(name, sorted(names)))
    if all(each and each.verified_elsewhere for each in found.values()):
        raise refusal("check.nothing_to_check", name=quoted(name))
    return found


def _print_site(checker: Checker, site_id: str, period: MonitoringPeriod | None) -> int:
    """Returns the number of its open points."""
    heading = period and Message("check.period", site=site_id, name=period.name, first=period.first, last=period.last)
    terminal.say(heading or site_id, "bold")
    if period and period.verified_elsewhere:
        terminal.say(Message("check.verified_elsewhere", source=period.verified_elsewhere.source))
        return 0
    dossier, obstacle = attempted(checker.dossier, site_id), None
    if isinstance(dossier, Exception):
        rows = [left_out(site_id, dossier).row]
    else:
        if period and dossier.computed:
            try:
                dossier = for_period(checker.workspace, dossier, period.name, checker.today)
                _print_figures(dossier)
                if dossier.period and dossier.period.name != period.name:
                    terminal.say(Message("seal.other_name", sealed=dossier.period.name, name=period.name), "yellow")
            except BadInput as problem:
                obstacle = problem
                dossier = replace(dossier, period=Covered(period.name, period.first, period.last, checker.today))
        told = PERIOD_OUTRUNS_LOGS.name if obstacle else None  # the obstacle says the same
        rows = [row for row in dossier.open_points.to_dicts() if row["rule"] != told]
    count = len(rows) + bool(obstacle)
    terminal.say(Message("check.count", count=count) if count else Message("open_point.none"))
    if obstacle:
        terminal.paragraph(Message("check.obstacle", problem=obstacle.message), "red")
    for number, row in enumerate(rows, 1 + bool(obstacle)):
        _print_point(number, row)
    return count


def _print_figures(dossier: Dossier) -> None:
    """A period's reduction and creditable tonnes by vintage, and why the second are fewer."""
    found, period = dossier.account, dossier.period
    rows = list(zip(map(str, found.years), found.reduction.tolist(), found.creditable.tolist(), strict=True))
    if len(rows) > 1:
        rows.append((Message("check.all_vintages"), float(found.reduction.sum()), float(found.creditable.sum())))
    cells = (
        (vintage, Message("terminal.hundredths", value=reduction), Message("terminal.whole", value=creditable))
        for vintage, reduction, creditable in rows
    )
    headings = [named("terminal.column", each) for each in ("vintage", "reduction", "creditable")]
    terminal.table(headings, cells, [False, True, True])
    for year in found.years.tolist():
        if reasons := withheld(found, year):
            terminal.say(Message("check.withheld", year=year, reasons=reasons), "yellow")
    if period and period.overcredited:
        terminal.say(Message("check.repays", tonnes=period.overcredited), "yellow")
    if period and period.stamp:
        terminal.say(Message("check.sealed", day=period.dated, revision=period.stamp.revision))
    else:
        terminal.say(Message("check.unsealed"))


def _print_point(number: int, row: dict[str, Any]) -> None:
    """A row of findings: its tonnes, rule and place, then its message, then the decision that would answer it."""
    cost, at_stake = row.get("cost_tco2e") or 0.0, row["at_stake_tco2e"] or 0.0
    parts: list[str] = []
    if max(cost, at_stake) >= LEAST_SHOWN:
        parts.append(Message("check.cost" if cost >= at_stake else "check.at_stake", tonnes=max(cost, at_stake)))
    parts.append(Message("check.rule", title=named("rule", row["rule"]), rule=row["rule"]))
    if row["file"]:
        file = f"{row['file']}[{row['sheet']}]" if row.get("sheet") else row["file"]
        parts.append(f"{file}:{row['line']}" if row["line"] else file)
    style = "red" if row["severity"] == "error" else "yellow"
    terminal.paragraph(Message("check.point", number=number, parts=parts), style)
    terminal.say(INDENT + terminal.worded(message_of(row)))
    if block := row.get("decision"):
        for each in (Message("decisions_page.paste"), *block.splitlines()):
            terminal.say(INDENT + terminal.worded(each), "dim")
