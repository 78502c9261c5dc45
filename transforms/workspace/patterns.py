"""Finding the files that a name or pattern stands for, with the same result on every system.

Case and Unicode form do not count. `*`, `?` and `[…]` are as in a shell, and `**` is any depth of folders.
"""

import os
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path

from transforms.vocabulary.held_files import patiently

# Lock files of Excel and LibreOffice, and the resource forks that macOS leaves on shared disks.
IGNORED = ("~$", ".~lock.", "._")
SYSTEM_NAMES = frozenset(
    {"desktop.ini", "thumbs.db", "ehthumbs.db", ".ds_store", "icon\r"}
    | {"__macosx", "$recycle.bin", "system volume information", "@eadir"}  # folders
)
NOT_INPUTS = ("output", "sealed")  # at the top of a workspace


def caseless(name: str) -> str:
    """The same for file names that differ only in case or Unicode form."""
    return unicodedata.normalize("NFC", unicodedata.normalize("NFD", name).casefold())


def is_system_file(path: str) -> bool:
    """Whether a system or an office program left this file, or a folder above it. Parts are divided by slashes."""
    parts = path.lower().split("/")
    return parts[-1].startswith(IGNORED) or not SYSTEM_NAMES.isdisjoint(parts)


def is_device_name(name: str) -> bool:
    """Whether Windows keeps this name for a device, so that no file or folder can have it, with any ending."""
    return bool(re.fullmatch(r"(con|prn|aux|nul|(com|lpt)[1-9¹²³]) *(\..*)?", name, re.IGNORECASE))


def is_input(path: str) -> bool:
    """Whether a pattern may name this path within a workspace."""
    parts = path.lower().split("/")
    return not (is_system_file(path) or parts[-1] == "site.toml" or (len(parts) > 1 and parts[0] in NOT_INPUTS))


@dataclass(frozen=True)
class Search:
    """A search below `root`. With `exactly`, case and Unicode form count. A folder that cannot be listed raises."""

    root: Path
    exactly: bool = False

    def files(self, folder: str, parts: Sequence[str]) -> list[str]:
        """The paths from the root of what the parts of a pattern name below `folder`, which is empty or ends in /.

        Links that lead nowhere are among them, for the caller to refuse.
        """
        part, rest = parts[0], parts[1:]
        if part == "**":
            while rest and rest[0] == "**":
                rest = rest[1:]
            return [name for each in self._folders(folder) for name in self.files(each, rest or ["*"])]
        # A name may lead through any link, but a wildcard does not lead back up.
        entries = [each for each in self._entries(folder) if _is_folder(each) == bool(rest)]
        for reading in self._readings(part, entries):
            if rest:
                chosen = [each for each in reading if caseless(each.name) == caseless(part) or not _loops(each)]
                found = [name for each in chosen for name in self.files(f"{folder}{each.name}/", rest)]
            else:
                found = [folder + each.name for each in reading if is_input(folder + each.name)]
            if found:
                return found
        return []

    def _readings(self, part: str, entries: list[os.DirEntry[str]]) -> Iterator[list[os.DirEntry[str]]]:
        """What one part may mean, the most literal first: a name, a pattern whose brackets are letters, a pattern."""
        yield [each for each in entries if each.name == part]
        if not self.exactly:
            yield [each for each in entries if caseless(each.name) == caseless(part)]
        shown = [each for each in entries if part.startswith(".") or not each.name.startswith(".")]
        for pattern in dict.fromkeys((part.replace("[", "[[]"), part)):
            yield [each for each in shown if self._fits(each.name, pattern)]

    def _fits(self, name: str, pattern: str) -> bool:
        if fnmatchcase(name, pattern):
            return True
        return not self.exactly and fnmatchcase(caseless(name), caseless(pattern))

    def _folders(self, top: str) -> Iterator[str]:
        """`top` and each folder below it that is not hidden, once: by its own name where links lead to it too."""
        plain, linked, seen = [top], list[str](), set[str]()
        while plain or linked:
            folder = (plain or linked).pop(0)
            if (real := os.path.realpath(self.root / folder)) in seen:
                continue
            seen.add(real)
            yield folder
            for each in self._entries(folder):
                name = f"{folder}{each.name}/"
                if _is_folder(each) and not each.name.startswith(".") and is_input(name) and not _loops(each):
                    is_link = os.path.realpath(each.path) != str(Path(real, each.name))  # Windows' junctions too
                    (linked if is_link else plain).append(name)

    def _entries(self, folder: str) -> list[os.DirEntry[str]]:
        try:
            with patiently(partial(os.scandir, str(self.root / folder))) as entries:
                return sorted(entries, key=lambda each: each.name)
        except (FileNotFoundError, NotADirectoryError):
            return []


def _is_folder(entry: os.DirEntry[str]) -> bool:
    try:
        return entry.is_dir()
    except OSError:  # a link to itself
        return False


def _loops(folder: os.DirEntry[str]) -> bool:
    """Whether it is a link to a folder that holds it."""
    return Path(os.path.realpath(Path(folder.path).parent)).is_relative_to(os.path.realpath(folder.path))
