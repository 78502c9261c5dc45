"""Writing a file so that no reader, and no crash, ever finds half of it."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from transforms.vocabulary.held_files import delete, patiently

UNFINISHED = ".unfinished-"


@contextmanager
def replacing(path: Path, *, durable: bool = False) -> Iterator[Path]:
    """A path beside `path` to write to. It takes the place of `path` only if the block ends well."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{UNFINISHED}{uuid.uuid4().hex}{path.suffix}")
    try:
        yield draft
        if durable:
            flush(draft)
        patiently(lambda: draft.replace(path))
    finally:
        delete(draft)


def remove_drafts(folder: Path) -> None:
    """Those that a killed process left. Only for a caller that knows nobody is writing there."""
    for path in folder.glob(f"{UNFINISHED}*"):
        delete(path)


def flush(path: Path) -> None:
    with patiently(lambda: path.open("r+b")) as file:
        os.fsync(file.fileno())
