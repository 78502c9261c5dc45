"""All that the warehouse holds about one site. Every output starts from this, so all give the same figures."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import polars as pl

from transforms.reports.period import Covered
from transforms.results.account import Account, account
from transforms.results.calculation import Calculated, model_of
from transforms.results.channel_tables import CHANNEL_TABLES, series_of
from transforms.results.evaluation import Variant, evaluate
from transforms.series.detail import Detail
from transforms.tables.catalogue import WAREHOUSE
from transforms.tables.definition import Table
from transforms.tables.inputs import SITES
from transforms.tables.results import FINDINGS
from transforms.tables.sharing import SHARED_READINGS
from transforms.vocabulary.findings import midnight
from transforms.vocabulary.site import Basis, Site

if TYPE_CHECKING:  # `check` opens no warehouse
    import duckdb

OF_SITES = tuple(table for table in WAREHOUSE if table.sql is None and {"site_id", "level"} & set(table.schema))


@dataclass(frozen=True)
class Dossier:
    site_id: str
    tables: dict[Table, pl.DataFrame]
    run: dict[str, Any] | None = None  # the row of the table runs
    period: Covered | None = None  # where given, the outputs are for these days of the monitored basis alone
    detail: Detail | None = None  # what comes before the monthly channels; the warehouse does not hold it

    @property
    def computed(self) -> bool:
        return bool(self.tables[SITES]["status"][0] == "computed")

    @cached_property
    def site(self) -> Site:
        return Site.model_validate_json(self.tables[SITES]["definition"][0])

    @cached_property
    def calculated(self) -> dict[Basis, Calculated]:
        """Each basis's model, with the monthly value of every parameter, input and step."""
        held = (table for table in (*CHANNEL_TABLES, SHARED_READINGS) if table in self.tables)
        all_series = series_of({table: self.tables[table] for table in held})
        models = [model_of(self.site, series) for series in all_series]
        values = evaluate([Variant(model) for model in models], every_step=True)
        return {each[0].basis: Calculated(*each) for each in zip(all_series, models, values, strict=True)}

    @cached_property
    def account(self) -> Account:
        """The monitored basis's account: of `period`, or with none, of all its days."""
        monitored, period = self.calculated["monitored"], self.period
        if period is None:
            return account(monitored)
        days = monitored.model.months.flags([(period.first, period.last)])
        return account(monitored, days, period.others, period.overcredited)

    @cached_property
    def findings(self) -> pl.DataFrame:
        """Those that touch `period`, or have no time of their own. With no period, all."""
        rows, period = self.tables[FINDINGS], self.period
        if period is None:
            return rows
        touches = (pl.col("period_start") < midnight(period.last, 1)) & (pl.col("period_end") > midnight(period.first))
        return rows.filter(touches.fill_null(True))

    @property
    def open_points(self) -> pl.DataFrame:
        """The findings that a verifier would send the report back for, costliest first."""
        tonnes = pl.max_horizontal("cost_tco2e", "at_stake_tco2e", 0)
        rows = self.findings.filter("open_point")
        return rows.sort(tonnes, pl.col("severity") == "error", descending=True, maintain_order=True)

    @property
    def is_draft(self) -> bool:
        """A period is a draft until it is sealed and has no open point."""
        return bool(self.period and not self.period.stamp) or not self.open_points.is_empty()


def dossiers(connection: "duckdb.DuckDBPyConnection", site_ids: Sequence[str]) -> Iterator[Dossier]:
    """Give a few hundred sites at a time: their rows are fetched together."""
    parts, stored = {}, {name for (name,) in connection.sql("show tables").fetchall()}
    run = next(pl.DataFrame(connection.sql("from runs")).iter_rows(named=True), None)
    for table in OF_SITES:
        owner, only = ("site_id", "true") if "site_id" in table.schema else ("name", "level = 'site'")
        query = f"select * from {table.name} where {only} and {owner} in (select unnest($ids)) order by rowid"
        found = [pl.DataFrame(connection.sql(query, params={"ids": list(site_ids)}))] if table.name in stored else []
        # In an earlier release's warehouse, a table that it lacks reads as empty, and a column as null.
        rows = pl.concat([table.of_rows([]), *found], how="diagonal_relaxed").cast(table.schema)
        parts[table] = rows.clear(), rows.partition_by(owner, as_dict=True)
    for site_id in site_ids:
        yield Dossier(site_id, {table: own.get((site_id,), none) for table, (none, own) in parts.items()}, run)
