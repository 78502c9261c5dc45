"""What each stage's tables were made from, and so whether they are still up to date.

A stage's version is a digest of its files and of all that it was made from. A stage that is done again with the same
result keeps its version, so the stages after it stay up to date; with another result they all go out of date.
"""

import hashlib
from contextlib import suppress
from functools import cache
from pathlib import Path

from pydantic import BaseModel

from transforms.stages.cache import key_of
from transforms.vocabulary.held_files import patiently, reading
from transforms.workspace.layout import Workspace

RECORD, DONE = "record.json", "done"


class Record(BaseModel):
    build: str  # a digest of the product's code and factors
    settings: str | None  # of workspace.toml, if the stage reads it
    inputs: dict[str, str]  # the version of each stage that it reads
    version: str = ""


def open_record(folder: Path, inputs: dict[str, str], settings_of: Workspace | None) -> None:
    """Note what the stage in `folder` is about to be made from."""
    record = Record(build=key_of(), settings=_settings(settings_of) if settings_of else None, inputs=inputs)
    (folder / RECORD).write_text(record.model_dump_json(), encoding="utf-8")


def close_record(folder: Path) -> None:
    """Give the stage in `folder` its version, and mark it as finished."""
    record = Record.model_validate_json(patiently((folder / RECORD).read_bytes))
    files = sorted(path for path in folder.iterdir() if path.is_file() and path.name not in (RECORD, DONE))
    record.version = key_of(record.settings, record.inputs, [(path.name, _digest(path)) for path in files])
    patiently(lambda: (folder / RECORD).write_text(record.model_dump_json(), encoding="utf-8"))
    (folder / DONE).touch()


def current_versions(root: Path, workspace: Workspace) -> dict[str, str]:
    """The version of each finished stage under `root` whose product, settings and inputs are still the same."""
    records = {}
    for mark in root.glob(f"*/{DONE}"):
        with suppress(OSError, ValueError):  # with a damaged record, or none, a stage counts as not done
            records[mark.parent.name] = Record.model_validate_json(patiently(mark.with_name(RECORD).read_bytes))

    @cache
    def version(stage: str) -> str | None:
        record = records.get(stage)
        if not record or record.build != key_of() or (record.settings and record.settings != _settings(workspace)):
            return None
        return record.version if all(version(each) == read for each, read in record.inputs.items()) else None

    return {stage: found for stage in records if (found := version(stage))}


def _settings(workspace: Workspace) -> str:
    path = workspace.root / "workspace.toml"
    return _digest(path) if path.is_file() else "none"


def _digest(path: Path) -> str:
    with reading(path) as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
