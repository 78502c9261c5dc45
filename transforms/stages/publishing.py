"""Building the DuckDB warehouse beside the old one, and putting it in place in one step."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import duckdb
import polars as pl

from transforms.stages.cache import product_version
from transforms.stages.files import flush
from transforms.stages.late_faults import totals_again
from transforms.stages.store import Store
from transforms.tables.catalogue import FORMAT_VERSION, WAREHOUSE
from transforms.tables.definition import Table
from transforms.tables.inputs import INPUT_FILES, SET_ASIDE_ROWS, SITES
from transforms.tables.results import FINDINGS, RUNS
from transforms.tables.seals import SEALED_PERIODS
from transforms.vocabulary.held_files import delete, patiently
from transforms.vocabulary.problems import refusal
from transforms.workspace.options import load_options

# A site that was left out keeps what helps to put it right, and nothing that could be taken for a result.
KEPT_OF_LEFT_OUT = (SITES, FINDINGS, INPUT_FILES, SET_ASIDE_ROWS, SEALED_PERIODS)


class _Stream:
    """A frame as a bare Arrow stream. Given the frame itself, DuckDB would ask for pyarrow."""

    def __init__(self, frame: pl.DataFrame) -> None:
        self.frame = frame

    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any:
        return self.frame.__arrow_c_stream__(requested_schema)


def publish(store: Store, run_id: str) -> dict[str, int]:
    """Build the warehouse from the stored tables and put it in place. Returns the number of rows in each table."""
    draft, left_out, counts = store.folder("warehouse") / "warehouse.duckdb", list(store.left_out()), {}
    common_gwp = load_options(store.workspace).common_gwp
    run = (run_id, datetime.now(UTC).replace(tzinfo=None), product_version(), common_gwp, FORMAT_VERSION)
    made = totals_again(store) | {RUNS: pl.DataFrame([run], RUNS.schema, orient="row")}
    # Without this setting, DuckDB 1.x clients cannot open the file.
    with (
        _buildable(draft) as path,
        duckdb.connect(path, config={"storage_compatibility_version": "v1.0.0"}) as connection,
    ):
        connection.begin()
        connection.execute(";\n".join(statement for table in WAREHOUSE for statement in definition(table)))
        for table in (each for each in WAREHOUSE if each.sql is None):
            counts[table.name] = 0
            parts = [made[table]] if table in made else _rows(store, table, left_out)
            for frame in parts:
                counts[table.name] += len(frame)
                if len(frame):
                    connection.from_arrow(_Stream(frame.select(table.schema.names()))).insert_into(table.name)
        connection.commit()
        connection.execute("checkpoint")
    _put_in_place(draft, store.workspace.warehouse)
    return counts


@contextmanager
def _buildable(draft: Path) -> Iterator[Path]:
    """Where to build `draft`. DuckDB takes a question mark for the start of a URL's query, and misplaces its log."""
    if "?" not in str(draft):
        yield draft
        return
    with TemporaryDirectory(prefix="biogas-mrv-") as folder:
        yield Path(folder, draft.name)
        shutil.copyfile(Path(folder, draft.name), draft)


def _rows(store: Store, table: Table, left_out: list[str]) -> Iterator[pl.DataFrame]:
    """A table's rows as they are published, one stored part at a time."""
    is_out = pl.col("site_id").is_in(left_out)
    for path in store.parts(table):
        rows = pl.scan_parquet(path, glob=False)
        if table is SITES:
            rows = rows.with_columns(status=pl.when(is_out).then(pl.lit("left_out")).otherwise("status"))
        elif left_out and "site_id" in table.schema and table not in KEPT_OF_LEFT_OUT:
            rows = rows.filter(~is_out.fill_null(False))
        yield rows.collect()


def definition(table: Table) -> list[str]:
    columns = (f'"{each.name}" {each.type}{"" if each.nullable else " not null"}' for each in table.columns)
    kind, body = ("view", f"as {table.sql}") if table.sql else ("table", f"({', '.join(columns)})")
    return [
        f"create {kind} {table.name} {body}",
        f"comment on {kind} {table.name} is {_literal(table.description)}",
        *(f'comment on column {table.name}."{each.name}" is {_literal(each.description)}' for each in table.columns),
    ]


def _literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def _put_in_place(draft: Path, warehouse: Path) -> None:
    flush(draft)
    waiting = warehouse.with_name("warehouse.new.duckdb")
    try:
        # A log that a writing client left behind belongs to the old file, and would be replayed into the new one.
        delete(warehouse.with_name(f"{warehouse.name}.wal"))
        patiently(lambda: draft.replace(warehouse))
    except PermissionError as error:
        patiently(lambda: draft.replace(waiting))
        raise refusal("run.warehouse_open", kept=f"output/{waiting.name}").at(file="output/warehouse.duckdb") from error
    delete(waiting)
