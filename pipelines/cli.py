"""The command line. Each command imports what it needs, so that --help is quick and loads no Dagster."""

import os
import sys
from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from pipelines import shells, streams
from pipelines.arguments import Folder, Lang, SiteId, remember_language, speak
from pipelines.failures import described, is_interruption
from pipelines.setup_commands import Settings, Version, add, init
from transforms.stages import memory
from transforms.vocabulary.messages import Message

app = typer.Typer(
    help="From a biogas project's raw monitoring logs to emission reductions that a verifier can recompute.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
NoReports = Annotated[bool, typer.Option("--no-reports", help="Stop at the warehouse.")]
Cluster = Annotated[bool, typer.Option("--cluster", help="Spread the work over `worker` processes.")]
FROM = typer.Option("--from", formats=["%Y-%m-%d"], metavar="D", help="The first day, as 2024-01-01.")
TO = typer.Option("--to", formats=["%Y-%m-%d"], metavar="D", help="The last day, as 2024-12-31.")
LEFT_OUT, FAILED, INTERRUPTED = 1, 2, 130


class Basis(StrEnum):
    monitored = "monitored"
    planned = "planned"


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(version("biogas-mrv"))
        raise typer.Exit


@app.callback()
def options(
    version: Annotated[bool, typer.Option("--version", help="Print the version.", callback=_print_version)] = False,
    lang: Lang = None,
) -> None:
    remember_language(lang)


@app.command()
def demo(folder: Folder, no_reports: NoReports = False, lang: Lang = None) -> None:
    """Write the demo workspace, run it, and say where to look next."""
    from pipelines import terminal
    from transforms.workspace.demo import write_demo

    speak(lang, folder)
    write_demo(folder)
    run(folder, no_reports=no_reports, lang=lang)
    name = terminal.command(folder)
    terminal.paragraph(Message("terminal.demo.next"), "bold")
    terminal.say(f"  biogas-mrv sql {name} \"select * from yearly_terms where site_id = 'viet-ma' and year = 2009\"")
    terminal.say(f"  biogas-mrv explain {name} viet-ma --year 2009 --term digester_leak")
    terminal.say(f"  biogas-mrv ui {name}")
    terminal.say(Message("terminal.demo.read", path=str(folder / "sites/viet-ma/site.toml")))


app.command()(init)
app.command()(add)


@app.command()
def inspect(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A log or weather file.")],
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="A workbook's sheet. Default: the first.")] = None,
    lang: Lang = None,
) -> None:
    """Show how a file reads, and propose its block for site.toml."""
    from pipelines.inspecting import print_inspection

    speak(lang, Path())
    print_inspection(file, sheet)


@app.command()
def run(
    folder: Folder,
    no_reports: NoReports = False,
    strict: Annotated[bool, typer.Option("--strict", help="Exit 1 on any finding of severity error.")] = False,
    no_uncertainty: Annotated[bool, typer.Option("--no-uncertainty", help="Skip the Monte Carlo.")] = False,
    cluster: Cluster = False,
    lang: Lang = None,
) -> None:
    """Run the Dagster job. Exits 0 if all is computed, 1 if something is left out, 2 if nothing is published."""
    from pipelines import terminal
    from transforms.workspace.layout import Workspace

    speak(lang, folder)
    workspace = Workspace.at(folder)
    from pipelines.running import ReportsFailed, run_job
    from pipelines.summary import print_summary

    unwritten = None
    try:
        run_job(workspace, terminal.progress, reports=not no_reports, uncertainty=not no_uncertainty, cluster=cluster)
    except ReportsFailed as error:
        unwritten = described(error)
    outcome = print_summary(workspace)
    if unwritten:
        terminal.say(Message("terminal.reports_unwritten", problem=unwritten), "red", errors=True)
    elif not no_reports:
        terminal.say(Message("terminal.reports", path=str(workspace.reports / "index.html")))
    if outcome.left_out or unwritten or (strict and outcome.errors):
        raise typer.Exit(LEFT_OUT)


@app.command()
def sql(
    folder: Folder,
    query: Annotated[str, typer.Argument(metavar="QUERY", help='DuckDB SQL; try "show tables".')],
    form: Annotated[Format, typer.Option("--format", help="How to print the rows.")] = Format.table,
    lang: Lang = None,
    output: Annotated[Path | None, typer.Option(metavar="FILE", help="Write an .xlsx or .csv file for Excel.")] = None,
) -> None:
    """Query the warehouse, read-only."""
    from pipelines.querying import print_query, save_query
    from transforms.workspace.layout import Workspace

    speak(lang, folder)
    if output:
        save_query(Workspace.at(folder), query, output)
    else:
        print_query(Workspace.at(folder), query, form)


@app.command()
def explain(
    folder: Folder,
    site: SiteId,
    year: Annotated[int | None, typer.Option(metavar="Y", help="The calendar year, or a period's vintage.")] = None,
    term: Annotated[str | None, typer.Option(metavar="NAME", help="Such as flare, or project.lagoon_ch4.")] = None,
    basis: Annotated[Basis | None, typer.Option(help="Default: monitored, if that year has it.")] = None,
    lang: Lang = None,
    period: Annotated[str | None, typer.Option(metavar="P", help="A monitoring period of site.toml.")] = None,
) -> None:
    """Trace a year's or a period's reduction to its terms, equations, factors and file lines."""
    from pipelines.explaining import print_explanation
    from transforms.workspace.layout import Workspace

    speak(lang, folder)
    print_explanation(Workspace.at(folder), site, year, term, basis.value if basis else None, period)


@app.command()
def check(
    folder: Folder,
    site: Annotated[str | None, typer.Argument(metavar="[SITE]", help="Default: every site.")] = None,
    period: Annotated[str | None, typer.Option(metavar="P", help="A monitoring period of site.toml.")] = None,
    lang: Lang = None,
) -> None:
    """List the open points, costliest first, from today's files. Writes nothing. Exits 1 if there are any."""
    from pipelines.checking import print_check
    from transforms.workspace.layout import Workspace

    speak(lang, folder)
    if print_check(Workspace.at(folder), site, period):
        raise typer.Exit(1)


@app.command()
def methods(lang: Lang = None) -> None:
    """List the methodologies and tools: their versions, what replaced what, and how each was checked."""
    from pipelines.versions import print_methods

    speak(lang, Path())
    print_methods()


@app.command()
def compare(
    folder: Folder,
    site: SiteId,
    methodology: Annotated[str, typer.Option(metavar="M", help="The one to renew under, such as ACM0022.")],
    version: Version = None,
    settings: Settings = None,
    lang: Lang = None,
) -> None:
    """Show, term by term, what a site would earn on renewal, and which new inputs it would need. Changes nothing."""
    from pipelines.onboarding import typed_settings
    from pipelines.versions import print_comparison
    from transforms.workspace.layout import Workspace

    speak(lang, folder)
    print_comparison(Workspace.at(folder), site, methodology, version, typed_settings(settings or ()))


@app.command()
def seal(
    folder: Folder,
    site: SiteId,
    first: Annotated[datetime | None, FROM] = None,
    last: Annotated[datetime | None, TO] = None,
    lang: Lang = None,
    period: Annotated[str | None, typer.Option(metavar="P", help="A monitoring period of site.toml.")] = None,
    strict: Annotated[bool, typer.Option("--strict", help="Refuse while the period has open points.")] = False,
    reissue: Annotated[
        str | None, typer.Option(metavar="REASON", help="Make a new revision of these days' seal, and say why.")
    ] = None,
) -> None:
    """Freeze a monitoring period: its results, its parameters and a copy of its inputs."""
    from pipelines.sealing import days_to_seal, print_seal
    from transforms.workspace.layout import Workspace

    speak(lang, folder)
    workspace = Workspace.at(folder)
    days = days_to_seal(workspace, site, period, first.date() if first else None, last.date() if last else None)
    print_seal(workspace, site, *days, strict=strict, reissue=reissue)


@app.command()
def pack(
    folder: Folder,
    site: SiteId,
    period: Annotated[str, typer.Option(metavar="P", help="A monitoring period of site.toml.")],
    out: Annotated[Path | None, typer.Option(metavar="ZIP", help="Default: a file in output/packs.")] = None,
    lang: Lang = None,
) -> None:
    """Write the zip for the verifier. It is a draft until the period is sealed and has no open point."""
    from pipelines.packing import print_pack

    speak(lang, folder)
    print_pack(folder, site, period, out)


@app.command()
def verify(
    folder: Annotated[Path, typer.Argument(metavar="PATH", help="A workspace, a seal's folder or a pack.")],
    site: Annotated[str | None, typer.Argument(metavar="[SITE]", help="Default: every site.")] = None,
    first: Annotated[datetime | None, FROM] = None,
    last: Annotated[datetime | None, TO] = None,
    lang: Lang = None,
) -> None:
    """Recompute sealed periods from their own copies. Exits 1 if one has changed, overlaps or is missing."""
    from pipelines.sealing import print_verdicts

    speak(lang, folder)
    if not print_verdicts(folder, site, first.date() if first else None, last.date() if last else None):
        raise typer.Exit(1)


@app.command()
def ui(
    folder: Folder,
    port: Annotated[int, typer.Option(min=1, max=65535, help="The port.")] = 3000,
    cluster: Cluster = False,
    lang: Lang = None,
) -> None:
    """Start the Dagster UI on 127.0.0.1, with the daily schedule and the sensor that watches for files."""
    from pipelines.serving import serve
    from transforms.workspace.layout import Workspace

    speak(lang, folder)
    raise typer.Exit(serve(Workspace.at(folder), port, cluster=cluster))


@app.command()
def worker(
    folder: Folder, processes: Annotated[int, typer.Option(min=1, help="Steps to do at once.")] = 1, lang: Lang = None
) -> None:
    """Do the steps of `run --cluster` or `ui --cluster`, until stopped."""
    from pipelines.environment import require_cluster
    from transforms.workspace.layout import Workspace

    speak(lang, folder)
    workspace = Workspace.at(folder)
    require_cluster()
    from pipelines.cluster.worker import work

    work(workspace, processes)


def main() -> None:
    memory.tune()
    streams.set_encodings(sys.stdin, sys.stdout, sys.stderr)
    try:
        app(shells.expanded(sys.argv[1:]) if sys.platform == "win32" else None)
    except BaseException as error:
        if isinstance(error, SystemExit) or os.environ.get("BIOGAS_MRV_TRACEBACK"):
            raise
        from pipelines import terminal

        if is_interruption(error):
            terminal.say(Message("terminal.interrupted"), "red", errors=True)
            sys.exit(INTERRUPTED)
        terminal.say(Message("terminal.error", problem=described(error)), "red", errors=True)
        sys.exit(FAILED)
