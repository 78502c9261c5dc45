"""What all the checks cost on one-minute logs, against ingest of the same files.

Usage: python -m benchmarks.checks WORKSPACE      (sites with one-minute logs)

Ingest reads, hashes and parses every file, one at a time. The checks are timed inside a real run of `monitored`, with
every logged channel given a meter that is overdue for a month. They include the bounds of gaps and the wording of
findings, but not gathering a column, laying it on a grid, or summing it by month. The rules between channels, those
about terms and the open points run once over all sites, as in a run.
The last figure counts all of `monitored` as a check, and so is a ceiling.
"""

import sys
import time
from collections.abc import Callable
from contextlib import ExitStack
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

from benchmarks.measure import best_of, report
from transforms.ingest.parsed import Parsed
from transforms.ingest.read import read_file
from transforms.results import calculation
from transforms.results.channel_tables import tables_of
from transforms.results.open_points import open_points
from transforms.series import columns, logs, monitored, readings
from transforms.series.result import SiteSeries
from transforms.stages import review
from transforms.stages.discovery import named_files
from transforms.stages.store import NOTED, noted
from transforms.vocabulary.meters import Meter
from transforms.vocabulary.site import Site
from transforms.workspace.layout import Workspace
from transforms.workspace.site_file import load_site

REPEATS = 5
CHECKS = {
    "Screening and counter resets": [(readings, "report_faults"), (readings, "screened"), (readings, "counter_column")],
    "Stuck readings": [(readings, "set_aside_stuck")],
    "Spikes, likely ranges and frozen logs": [(monitored, "mark_suspects")],
    "Stray stamps, headings and frequency": [
        (monitored, name)
        for name in (
            "end_without_strays",
            "report_strays",
            "signal_in_either_unit",
            "monthly_in_either_unit",
            "report_rare_readings",
            "report_idle_levels",
            "doubting_density",
        )
    ],
    "Conflicts and gaps": [(columns, "by_mark"), (monitored, "bounded_signal"), (monitored, "substitutes")],
    "Dips and the gas balance": [
        (monitored, name) for name in ("without_dips", "gaps_by_balance", "methane_balance", "counted_once")
    ],
    "Decisions": [(readings, "decided_files"), (monitored, "with_stops"), (monitored, "unearning")],
    "Fingerprints, for double counting": [(monitored, "fingerprints")],
    "Flare efficiency and burners": [(monitored, "unburnt")],
    "Samples and tickets": [(monitored, "sampled_channels"), (monitored, "ticket_signal")],
    "Calibration": [(monitored, "widened_signal")],
}


def ingest(workspace: Workspace, site: Site, names: list[tuple[int, str]]) -> list[list[Parsed]]:
    return [
        [read_file(workspace.root / name, source, name) for own, name in names if own == number]
        for number, source in enumerate(site.sources, 1)
    ]


def overdue(site: Site) -> Site:
    done = ((date(site.start.year - 1, 6, 1), 0.0), (date(site.start.year, 7, 1), 0.0))
    keys = [mapping.key for mapping in site.sources[-1].mappings]
    meters = tuple(Meter(name=key, keys=(key,), error=0.02, months=12, calibrations=done) for key in keys)
    return site.model_copy(update={"meters": meters})


def in_checks(site: Site, files: list[list[Parsed]]) -> dict[str, float]:
    spent: dict[str, float] = dict.fromkeys(CHECKS, 0.0)

    running: list[str | None] = [None]  # the checks under way, innermost last: time counts only for that one

    def timed(check: str | None, work: Callable[..., Any]) -> Callable[..., Any]:
        def run(*arguments: Any, **named: Any) -> Any:
            running.append(check)
            began = time.perf_counter()
            result = work(*arguments, **named)
            seconds = time.perf_counter() - began
            running.pop()
            for name, sign in ((check, 1), (running[-1], -1)):
                if name:
                    spent[name] += sign * seconds
            return result

        return run

    with ExitStack() as stack:
        for check, places in CHECKS.items():
            for module, name in places:
                stack.enter_context(patch.object(module, name, timed(check, getattr(module, name))))
        # A check is where a column is first gathered, which a run with no checks would do too.
        stack.enter_context(patch.object(logs.Log, "column", timed(None, logs.Log.column)))
        monitored.monitored(site, files)
    return spent


def main(root: Path) -> None:
    workspace = Workspace.at(root)
    sites = {
        path.parent.name: load_site(workspace, path.parent.name) for path in sorted(root.glob("sites/*/site.toml"))
    }
    spent = dict.fromkeys(CHECKS, 0.0)
    series: list[SiteSeries] = []
    reading = as_declared = lapsed = 0.0
    for site in sites.values():
        read = partial(ingest, workspace, site, named_files(workspace, site)[0])
        reading += best_of(REPEATS, read)
        files, late = read(), overdue(site)
        as_declared += best_of(REPEATS, partial(monitored.monitored, site, files))
        lapsed += best_of(REPEATS, partial(monitored.monitored, late, files))
        runs = [in_checks(late, files) for _ in range(REPEATS)]
        for check, seconds in min(runs, key=lambda run: sum(run.values())).items():
            spent[check] += seconds
        series += filter(None, [monitored.monitored(late, files)])
    metered = {site_id: overdue(site) for site_id, site in sites.items()}
    channels = tables_of(series) | {NOTED: noted([])}
    calculated = calculation.calculate(metered, series)[0]
    tables = channels | calculation.tabulate(calculated)[0]
    of_batch = {
        "Rules between channels": lambda: review.channels_reviewed(metered, channels, date.today()),
        "Rules about terms": lambda: review.term_findings(tables),
        "Open points": lambda: open_points(calculated),
    }
    spent |= {name: best_of(REPEATS, work) for name, work in of_batch.items()}
    in_batch = sum(spent[name] for name in of_batch)
    whole = {"Ingest": reading, "`monitored`, as declared": as_declared, "`monitored`, with overdue meters": lapsed}
    for name, seconds in (whole | spent).items():
        report(name, 1000 * seconds / len(sites), "ms a site")
    report(f"All checks over ingest, {len(sites)} sites", sum(spent.values()) / reading, "×", 0.5)
    report("All of `monitored` and the table rules, over ingest", (lapsed + in_batch) / reading, "×")


if __name__ == "__main__":
    main(Path(sys.argv[1])) if len(sys.argv) == 2 else sys.exit(__doc__)
