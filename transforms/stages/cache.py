"""Work that is kept between runs, under a key made from everything that it depends on."""

import hashlib
import io
import json
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import polars as pl

import checks
import data
import transforms
from transforms.stages.files import replacing
from transforms.vocabulary.held_files import delete
from transforms.vocabulary.messages import CATALOGUES


@cache
def product_version() -> str:
    return version("biogas-mrv")


@cache
def build_fingerprint() -> str:
    """Changes with the product's version, code, factor tables and messages. It also versions the cache's format."""
    digest = hashlib.sha256(product_version().encode())
    code = (path for package in (transforms, checks) for path in Path(package.__path__[0]).rglob("*.py"))
    tables = (*(data.FOLDER / "factors").rglob("*.csv"), *CATALOGUES.rglob("*.toml"), data.FOLDER / "units.txt")
    for path in sorted((*code, *tables)):
        digest.update(path.read_bytes())
    return digest.hexdigest()


def key_of(*parts: object) -> str:
    return hashlib.sha256(json.dumps([build_fingerprint(), *parts]).encode()).hexdigest()[:40]


@dataclass(frozen=True)
class Cache:
    """An entry is a zip of Arrow tables and a JSON note. Its checksums turn a damaged entry into a missing one."""

    folder: Path
    read_only: bool = False  # if so, `put` keeps nothing

    def path(self, key: str) -> Path:
        return self.folder / f"{key}.entry"  # not .zip, so that a search of output/ for packs finds only those

    def get(self, key: str, *names: str) -> tuple[Any, dict[str, pl.DataFrame]] | None:
        try:
            with zipfile.ZipFile(self.path(key)) as entry:
                own_key, note = json.loads(entry.read("note.json"))
                frames = {name: pl.read_ipc_stream(io.BytesIO(entry.read(f"{name}.arrow"))) for name in names}
        except Exception:  # zipfile, zlib and Polars each have their own errors for damage
            return None
        return (note, frames) if own_key == key else None

    def put(self, key: str, note: Any, frames: Mapping[str, pl.DataFrame]) -> None:
        if self.read_only:
            return
        with replacing(self.path(key)) as draft, zipfile.ZipFile(draft, "w") as entry:
            entry.writestr("note.json", json.dumps([key, note]))
            for name, frame in frames.items():
                content = io.BytesIO()
                frame.write_ipc_stream(content)
                entry.writestr(f"{name}.arrow", content.getbuffer())

    def keep_only(self, keys: set[str]) -> None:
        for path in self.folder.iterdir() if self.folder.is_dir() else ():
            if path.stem not in keys:
                with suppress(PermissionError):  # one that stays held goes in a later run
                    delete(path)
