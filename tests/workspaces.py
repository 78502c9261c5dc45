"""Builders of workspaces, and two ways to run them: one site in-process, or the whole command."""

import calendar
import io
import sys
from collections.abc import Mapping
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import duckdb
import polars as pl

from checks.rulebook import RULES
from pipelines import cli
from transforms.stages import review
from transforms.stages.discovery import calibration_rows, site_row
from transforms.stages.one_site import compute_one
from transforms.stages.store import NOTED, noted
from transforms.tables.decisions import DECISIONS
from transforms.tables.doubt import CALIBRATIONS, DOUBT_COSTS
from transforms.tables.inputs import SITES
from transforms.tables.results import FINDINGS
from transforms.vocabulary.findings import LEFT_OUT, left_out
from transforms.vocabulary.problems import BadInput
from transforms.workspace.layout import Workspace

Files = Mapping[str, str | bytes]
LAGOON_PARAMETERS = {"lagoon_depth": '"6 m"', "baseline_effluent_fraction": "0", "cod_removal": "0.8"}
LAGOON_PLAN = {"wastewater": '"100 m3/day"', "cod_in": '"10 kg/m3"', "air_temperature": '"35 degC"'}


def lagoon_toml(parameters=None, plan=None, *, start="2023-01-01", end="2023-12-31", top="", rest="") -> str:
    """An AM0013 site with 1 t of COD a day and f_t = 1. Values are TOML text; None drops a key, plan=False the plan."""

    def table(name, entries):
        return f"[{name}]\n" + "".join(f"{key} = {value}\n" for key, value in entries.items() if value is not None)

    head = f'methodology = "AM0013"\nstart = {start}\nend = {end}\n{top}\n'
    planned = "" if plan is False else table("plan", LAGOON_PLAN | (plan or {}))
    return head + table("parameters", LAGOON_PARAMETERS | (parameters or {})) + planned + rest


def source_toml(files: str, units: Mapping[str, str]) -> str:
    """A [[sources]] block for logs with a `date` column, and a column named after each channel."""
    channels = "".join(f'{key} = {{ column = "{key}", unit = "{unit}" }}\n' for key, unit in units.items())
    return f'[[sources]]\nfiles = "{files}"\ntime = "date"\n[sources.channels]\n{channels}'


def daily_csv(columns: Mapping[str, object], days: int = 365, first: date = date(2023, 1, 1)) -> str:
    """A daily log. Each column is one value, or a list with one for each day."""
    rows = (
        (first + timedelta(day), *(each[day] if isinstance(each, list) else each for each in columns.values()))
        for day in range(days)
    )
    return "".join(",".join(map(str, row)) + "\n" for row in (("date", *columns), *rows))


def write_site(root: Path, site_id: str, toml: str | bytes, files: Files | None = None) -> Path:
    """Add a site to the workspace at `root`, and return `root`. Files are named relative to site.toml."""
    for name, content in {"site.toml": toml, **(files or {})}.items():
        path = root / "sites" / site_id / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return root


@dataclass(frozen=True)
class Computed:
    """One site's tables, by their names in the warehouse."""

    tables: dict[str, pl.DataFrame]

    def rows(self, table: str, **match) -> pl.DataFrame:
        return self.tables[table].filter(**match) if match else self.tables[table]

    def terms(self, **match) -> dict[str, float]:
        """t CO2e by 'category.term', summed over the years. Name the basis of a site that has both."""
        assert self.problem is None, self.problem
        rows = self.rows("yearly_terms", **match)
        assert rows["basis"].n_unique() == 1
        totals = rows.group_by("category", "term").agg(pl.sum("tco2e"))
        return {f"{category}.{term}": tco2e for category, term, tco2e in totals.rows()}

    def reductions(self, column: str = "reduction_tco2e", **match) -> list[float]:
        assert self.problem is None, self.problem
        return self.rows("yearly_reductions", **match).sort("basis", "year")[column].to_list()

    def channel(self, channel: str, **match) -> pl.DataFrame:
        return self.rows("monthly_channels", channel=channel, **match).sort("basis", "label", "month")

    def messages(self, rule: str, **match) -> str:
        return "\n".join(self.rows("findings", rule=rule, **match)["message"])

    @property
    def problem(self) -> str | None:
        """Why the site was left out."""
        return self.messages(LEFT_OUT) or None


def compute_site(root: Path, site_id: str, today: date = date(2020, 1, 1)) -> Computed:
    """The pipeline's stages for one site, with no Dagster, cache or warehouse."""
    try:
        found = compute_one(Workspace.at(root), site_id, today)
    except BadInput as problem:
        return Computed({"findings": noted([left_out(site_id, problem)])})
    tables = found.tables | {
        SITES: SITES.of_rows([site_row(found.site)]),
        CALIBRATIONS: CALIBRATIONS.of_rows(calibration_rows(found.site)),
    }
    tables[FINDINGS] = review.ordered(tables.pop(NOTED), tables[DOUBT_COSTS], tables[DECISIONS])
    assert set(tables[FINDINGS]["rule"]) <= {rule.name for rule in RULES}, "a rule is missing from the rulebook"
    return Computed({table.name: frame for table, frame in tables.items()})


def compute(toml: str | bytes, files: Files | None = None) -> Computed:
    """Compute one site, named `plant`, in a workspace that is then thrown away."""
    with TemporaryDirectory() as folder:
        return compute_site(write_site(Path(folder), "plant", toml, files), "plant")


@dataclass(frozen=True)
class Outcome:
    code: int
    out: str
    err: str


def run_cli(*arguments: object) -> Outcome:
    out, err, code = io.StringIO(), io.StringIO(), 0
    with patch.object(sys, "argv", ["biogas-mrv", *map(str, arguments)]), redirect_stdout(out), redirect_stderr(err):
        try:
            cli.main()
        except SystemExit as stop:
            code = stop.code or 0
    return Outcome(code, out.getvalue(), err.getvalue())


def query(root: Path, sql: str, *values: object) -> list[tuple]:
    with duckdb.connect(root / "output/warehouse.duckdb", read_only=True) as connection:
        return connection.execute(sql, values).fetchall()


def published(root: Path) -> dict[str, list[tuple]]:
    """Every table of the warehouse but the run's own record, in an order that no run can change."""
    names = query(root, "select table_name from duckdb_tables() where table_name != 'runs'")
    return {name: query(root, f"select * from {name} order by all") for (name,) in names}


def write_lagoons(root: Path, sites: int = 2) -> Path:
    """Sites with a log for each of the first four months of 2023. The stock of COD carries each into the next."""
    units = {"wastewater": "m3/day", "cod_in": "kg/m3", "air_temperature": "degC"}
    units |= {"biogas_to_power": "Nm3", "ch4_fraction": "%"}
    for number in range(sites):
        logs = {f"logs/{month}.csv": lagoon_log(month, 100 + number) for month in range(1, 5)}
        toml = lagoon_toml({"residence_months": "6"}, False, rest=source_toml("logs/*.csv", units))
        write_site(root, f"plant-{number}", toml, logs)
    return root


def lagoon_log(month: int, flow: float) -> str:
    values = {
        "wastewater": flow,
        "cod_in": 10,
        "air_temperature": 20 + month,
        "biogas_to_power": 500,
        "ch4_fraction": 60,
    }
    return daily_csv(values, calendar.monthrange(2023, month)[1], date(2023, month, 1))
