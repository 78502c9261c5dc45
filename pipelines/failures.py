"""What to tell a user when a command fails."""

import re

from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, causes

# SQLite, DuckDB and Polars each wrap the system's error in their own.
NO_ROOM = re.compile(r"no space left|disk is full|not enough space|disk quota exceeded", re.IGNORECASE)
UNWRITABLE = re.compile(r"disk i/o error|file too large|unable to open database file", re.IGNORECASE)


def is_interruption(error: BaseException) -> bool:
    """Ctrl+C or SIGTERM, as Dagster or DuckDB hands it on."""
    names = ("KeyboardInterrupt", "DagsterExecutionInterruptedError", "InterruptException")
    return any(type(cause).__name__ in names or str(cause) == "Query interrupted" for cause in causes(error))


def described(error: BaseException) -> str:
    """The first cause that a user can act on. Dagster wraps what an asset raises."""
    for cause in causes(error):
        if isinstance(cause, BadInput):
            return cause.message
        if NO_ROOM.search(str(cause)):
            return Message("terminal.failure.disk_full")
        if isinstance(cause, OSError):
            place = f"{cause.filename}: " if cause.filename else ""
            return Message("terminal.failure.system", error=f"{place}{cause.strerror or cause}")
        if found := UNWRITABLE.search(str(cause)):
            return Message("terminal.failure.unwritable", error=found[0])
    return Message("terminal.failure.unexpected", error=f"{type(cause).__name__}: {str(cause).strip().rstrip('.')}")
