"""Opening a published warehouse, for reading only."""

import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from transforms.tables.catalogue import FORMAT_VERSION
from transforms.vocabulary.problems import refusal
from transforms.workspace.layout import Workspace

NAME = "output/warehouse.duckdb"


@contextmanager
def _without_log(warehouse: Path) -> Iterator[Path]:
    """A client that writes to a replaced warehouse logs that under the new one's name. A second name avoids the log."""
    if "?" in str(warehouse):  # DuckDB would take it for the start of a URL's query, and seek the log elsewhere
        with TemporaryDirectory(prefix="biogas-mrv-") as folder:
            try:
                Path(folder, warehouse.name).hardlink_to(warehouse)
            except OSError:  # on another disk
                shutil.copyfile(warehouse, Path(folder, warehouse.name))
            yield Path(folder, warehouse.name)
        return
    if not warehouse.with_name(f"{warehouse.name}.wal").exists():
        yield warehouse
        return
    alias = warehouse.with_name(f".reading-{uuid.uuid4().hex}.duckdb")
    try:
        alias.hardlink_to(warehouse)
    except OSError as error:
        raise refusal("terminal.warehouse.busy").at(file=NAME) from error
    try:
        yield alias
    finally:
        with suppress(OSError):
            alias.unlink()


@contextmanager
def opened(workspace: Workspace) -> Iterator[duckdb.DuckDBPyConnection]:
    """A connection that can change nothing, and can reach no other file and no network."""
    if not workspace.warehouse.exists():
        raise refusal("terminal.warehouse.absent").at(file=NAME)
    settings: dict[str, str | bool | int | float | list[str]] = {
        "enable_external_access": False,
        "lock_configuration": True,
    }
    try:
        with _without_log(workspace.warehouse) as path:
            connection = duckdb.connect(path, read_only=True, config=settings)
        ((version,),) = connection.execute("select format_version from runs").fetchall()
    except duckdb.Error as error:
        raise refusal("terminal.warehouse.unopened", error=str(error).splitlines()[0]).at(file=NAME) from error
    with connection:
        if version > FORMAT_VERSION:
            raise refusal("terminal.warehouse.later", version=version).at(file=NAME)
        yield connection
