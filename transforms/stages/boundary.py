"""The boundary around each site: its errors and its invalid rows leave out that site, and no other."""

from collections.abc import Callable
from functools import partial

import polars as pl

from checks import schemas
from transforms.results.channel_tables import Tables
from transforms.stages.store import BATCH_SITES, NOTED, batches, noted
from transforms.tables.inputs import SITES
from transforms.tables.results import FINDINGS
from transforms.vocabulary.faults import isolated
from transforms.vocabulary.findings import left_out
from transforms.vocabulary.problems import refusal


def by_site(work: Callable[[list[str]], Tables], site_ids: list[str], size: int = BATCH_SITES) -> list[Tables]:
    """The tables that `work` gives for each batch of sites, and last the findings on the sites for which it raises."""
    parts, findings = [], []
    for batch in batches(site_ids, size):
        results, faults = isolated(work, batch)
        parts += results
        findings += [left_out(site_id, error) for site_id, error in faults]
    return [*parts, {NOTED: noted(findings)}]


def validated(tables: Tables) -> Tables:
    """The same tables. Raises BadInput if pandera refuses one."""
    for table, frame in tables.items():
        if failures := schemas.validate(table, frame).failures:
            raise refusal("stage.invalid", failure=failures[0])
    return tables


def without_invalid_sites(tables: Tables) -> Tables:
    """A stage's tables, with a finding in place of all the rows of each site that has an invalid one.

    Invalid rows that are no site's remain, as does a table with wrong columns: the caller must validate again.
    """
    owned = {table: frame for table, frame in tables.items() if "site_id" in frame.columns}
    invalid = {table: frame for table, frame in owned.items() if schemas.validate(table, frame).failures}
    if not invalid or any(frame.schema != table.schema for table, frame in invalid.items()):
        return tables
    site_ids = sorted({site_id for frame in invalid.values() for site_id in frame["site_id"].drop_nulls().unique()})
    faults = dict(isolated(partial(_validate_rows_of, invalid), site_ids)[1])
    is_sound = ~pl.col("site_id").is_in(list(faults)).fill_null(False)
    kept = {NOTED: noted([])} | tables | {table: frame.filter(is_sound) for table, frame in owned.items()}
    findings = noted(left_out(site_id, error) for site_id, error in faults.items())
    for table, rows in ((NOTED, findings), (FINDINGS, findings), (SITES, left_out_sites(list(faults)))):
        if table in kept:
            whole = table.of_frames([kept[table], rows])
            kept[table] = whole.sort(table.key) if table.key else whole
    return kept


def _validate_rows_of(tables: Tables, site_ids: list[str]) -> None:
    validated({table: frame.filter(pl.col("site_id").is_in(site_ids)) for table, frame in tables.items()})


def left_out_sites(site_ids: list[str]) -> pl.DataFrame:
    """Rows of the table sites for those of which nothing but the id is known."""
    return SITES.of_rows({"site_id": site_id, "status": "left_out"} for site_id in site_ids)
