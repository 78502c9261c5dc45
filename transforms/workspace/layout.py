"""Where things are in a workspace, and which files a site may name."""

import glob
import hashlib
import os
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path, PurePosixPath, PureWindowsPath

from transforms.vocabulary.problems import BadInput, quoted, refusal

# Lock files of Excel and LibreOffice, and the resource forks that macOS leaves on shared disks.
IGNORED = ("~$", ".~lock.", "._")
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
        return sorted(folder.name for folder in folders if folder.is_dir() and not folder.name.startswith("."))

    def is_empty(self) -> bool:
        return not self.site_ids() and not any((self.root / "programmes").glob("*.toml"))

    def matching(self, folder: str, pattern: str) -> list[str]:
        """The files that a pattern names, as paths within the workspace. Links may not lead out of it."""
        inside = within(folder, pattern)
        if inside.startswith(f"{folder}/"):  # the folder's own name is no pattern
            inside = glob.escape(folder) + inside[len(folder) :]
        literal = within(folder, pattern)
        names = [literal] if (self.root / literal).is_file() else glob.glob(inside, root_dir=self.root, recursive=True)  # noqa: PTH207
        found = []
        for name in sorted({Path(name).as_posix() for name in names}):
            path = self.root / name
            if path.name.startswith(IGNORED) or path.name == "site.toml" or name.startswith(("output/", "sealed/")):
                continue
            if (legible := os.fsencode(name).decode(errors="backslashreplace")) != name:
                raise refusal("stage.name_not_utf8", name=legible)
            if not path.resolve().is_relative_to(self.root):
                raise refusal("workspace.outside_link", name=quoted(name, 200))
            if not path.exists():
                raise refusal("workspace.broken_link", name=quoted(name, 200))
            if path.is_file():
                found.append(name)
        return found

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
            with (self.root / name).open("rb") as file:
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


def unopened(name: str, error: OSError) -> BadInput:
    return refusal("workspace.unopened", error=str(error.strerror)).at(file=name)
