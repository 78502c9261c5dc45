"""Waiting for a file that another program holds for a moment, as virus scanners and sync clients do on Windows."""

import errno
import os
import shutil
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from io import BufferedReader
from pathlib import Path
from typing import TypeVar

Result = TypeVar("Result")
WAITS = (0.05, 0.1, 0.2, 0.4, 0.8, 1.6)  # seconds before each new attempt
FOLDER_NOT_EMPTY = 145  # Windows' error while a deleted file is still held open


def patiently(action: Callable[[], Result]) -> Result:
    """What `action` gives, tried again for about three seconds while a file is held. Then its error is raised."""
    for wait in WAITS:
        try:
            return action()
        except OSError as error:
            if not _may_pass(error):
                raise
        time.sleep(wait)
    return action()


def _may_pass(error: OSError) -> bool:
    """Windows reports a held file as it does a forbidden one. Elsewhere, the file's own permissions tell them apart."""
    if not isinstance(error, PermissionError):
        return error.errno == errno.EBUSY or getattr(error, "winerror", None) == FOLDER_NOT_EMPTY
    if sys.platform == "win32" or not isinstance(error.filename, str | os.PathLike):
        return True
    return os.access(error.filename, os.R_OK) or not os.path.lexists(error.filename)


def reading(path: Path) -> BufferedReader:
    """A file, opened for reading its bytes."""
    return patiently(lambda: path.open("rb"))


def delete(path: Path) -> None:
    """Delete a file, if it is there."""
    patiently(lambda: path.unlink(missing_ok=True))


def delete_folder(folder: Path) -> None:
    """Delete a folder, if it is there, or as much of it as can be."""
    with suppress(OSError):
        patiently(lambda: shutil.rmtree(folder))
    shutil.rmtree(folder, ignore_errors=True)
