"""Where things are in a workspace, and which files a site may name."""

import glob
import hashlib
import os
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path, PurePosixPath, PureWindowsPath

from transforms.vocabulary.faults import EXHAUSTED
from transforms.vocabulary.held_files import reading
from transforms.vocabulary.problems import BadInput, quoted, refusal
from transforms.workspace.patterns import IGNORED as IGNORED
from transforms.workspace.patterns import Search, is_input, is_system_file

# TOML reads "logs\flow.csv" as a form feed between "logs" and "low.csv".
UNESCAPED = str.maketrans({"\b": "/b", "\f": "/f", "\n": "/n", "\r": "/r", "\t": "/t"})
SEAL_MANIFEST, SEAL_INPUTS = "seal.json", "inputs"  # what a seal's folder holds


def as_spelled(typed: str, site_ids: Collection[str]) -> str:
    """The id that was meant. macOS can store a folder's accents apart from their letters."""
    alike = (each for each in site_ids if unicodedata.normalize("NFC", each) == unicodedata.normalize("NFC", typed))
    return typed if typed in site_ids else next(alike, typed)


def refuse_within_a_seal(folder: Path) -> None:
    """A seal's inputs are laid out as a workspace is, but whatever is written there breaks the seal."""
    root = folder.resolve()
    for seal in (root, *(each.parent for each in (root, *root.parents) if each.name == SEAL_INPUTS)):
        if (seal / SEAL_MANIFEST).is_file() and (seal / SEAL_INPUTS).is_dir():
            raise refusal("seal.no_workspace", folder=str(folder), seal=str(seal))


@dataclass(frozen=True)
class Workspace:
    root: Path
    by_glob: bool = False  # for an older seal's inputs: patterns match as the system's own do, as when it was made

    @classmethod
    def at(cls, folder: Path | str) -> "Workspace":
        refuse_within_a_seal(Path(folder))
        root = Path(folder).resolve()
        if not any((root / name).is_dir() for name in ("sites", "programmes", "sealed")):
            raise refusal("workspace.no_sites" if root.exists() else "workspace.absent", folder=str(folder))
        return cls(root)

    @property
    def output(self) -> Path:
        return self.root / "output"

    @property
    def warehouse(self) -> Path:
        return self.output / "warehouse.duckdb"

    @property
    def reports(self) -> Path:
        return self.output / "reports"

    def site_ids(self) -> list[str]:
        folders = (self.root / "sites").iterdir() if (self.root / "sites").is_dir() else ()
        names = (folder.name for folder in folders if folder.is_dir())
        return sorted(name for name in names if not name.startswith(".") and not is_system_file(f"{name}/"))

    def is_empty(self) -> bool:
        return not self.site_ids() and not any((self.root / "programmes").glob("*.toml"))

    def matching(self, folder: str, pattern: str, *, exactly: bool = False) -> list[str]:
        """The files that a name or pattern in `folder` stands for, as sorted paths within the workspace.

        Case and Unicode form count only with `exactly`. Links may not lead out of the workspace.
        """
        names = self._named(folder, pattern, exactly) or self._named(folder, pattern.translate(UNESCAPED), exactly)
        found = []
        for name in sorted(set(names)):
            path = Path(os.path.realpath(self.root / name))  # `resolve` raises where a link leads to itself
            if legible(name) != name:
                raise refusal("stage.name_not_utf8", name=legible(name))
            if not path.is_relative_to(self.root):
                raise refusal("workspace.outside_link", name=quoted(name, 200))
            if not path.exists():
                raise refusal("workspace.broken_link", name=quoted(name, 200))
            if path.is_file():
                found.append(name)
        return found

    def _named(self, folder: str, pattern: str, exactly: bool) -> list[str]:
        inside = within(folder, pattern)
        own = f"{folder}/" if inside.startswith(f"{folder}/") else ""  # the folder's own name is no pattern
        rest = inside.removeprefix(own)
        if self.by_glob:
            whole = glob.escape(inside) if (self.root / inside).is_file() else glob.escape(own) + rest
            names = (Path(each).as_posix() for each in glob.glob(whole, root_dir=self.root, recursive=True))  # noqa: PTH207
            return list(filter(is_input, names))
        try:
            return Search(self.root, exactly).files(own, rest.split("/"))
        except OSError as error:
            if error.errno in EXHAUSTED:
                raise
            name = legible(Path(os.path.relpath(error.filename or self.root, self.root)).as_posix())
            raise refusal("file_names.unlisted", name=quoted(name, 200), error=str(error.strerror)) from error

    def one_file(self, folder: str, name: str) -> str:
        found = self.matching(folder, name)
        if len(found) != 1:
            raise (
                refusal("workspace.many_files", name=quoted(name, 200), count=len(found))
                if found
                else refusal("workspace.no_file", name=quoted(name, 200))
            )
        return found[0]

    def evidence(self, folder: str, name: str) -> tuple[str, str]:
        """The path within the workspace and the SHA-256 of a document that a site names. It may not be empty."""
        found = self.one_file(folder, name)
        digest, size = self.fingerprint(found)
        if not size:
            raise refusal("decision.empty_evidence", name=quoted(name, 200))
        return found, digest

    def fingerprint(self, name: str) -> tuple[str, int]:
        """A file's SHA-256 and size."""
        try:
            with reading(self.root / name) as file:
                return hashlib.file_digest(file, "sha256").hexdigest(), file.tell()
        except OSError as error:
            raise unopened(name, error) from error


def within(folder: str, pattern: str) -> str:
    """A pattern that is relative to a folder of the workspace, made relative to the workspace."""
    spelled = pattern.replace("\\", "/")
    joined = Path(os.path.normpath(f"{folder}/{spelled}")).as_posix()
    absolute = PurePosixPath(spelled).is_absolute() or PureWindowsPath(spelled).drive
    if absolute or "\0" in spelled or joined.split("/")[0] == "..":
        raise refusal("workspace.outside_pattern", pattern=quoted(pattern, 200))
    return joined


def legible(name: str) -> str:
    """A file's name as it can be stored and shown: any bytes of it that are not UTF-8 become escapes."""
    return os.fsencode(name).decode(errors="backslashreplace")


def unopened(name: str, error: OSError) -> BadInput:
    return refusal("workspace.unopened", error=str(error.strerror)).at(file=name)
