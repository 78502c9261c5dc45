"""Opening a pack, which may come from anyone, and checking its files against its list of hashes."""

import re
import stat
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PureWindowsPath
from tempfile import TemporaryDirectory

from transforms.sealing.inputs import files_in, is_litter
from transforms.sealing.pack_layout import HASHES, MOST_BYTES, MOST_MEMBERS
from transforms.vocabulary.faults import EXHAUSTED
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, quoted, refusal
from transforms.workspace.layout import Workspace

CHUNK = 1 << 20
LONGEST_LINE = 1 << 14  # characters of SHA256SUMS
LINE = re.compile(r"(\\?)([0-9a-fA-F]{64}) [ *](.+)")  # a leading backslash says that the name is escaped
ESCAPES = {"n": "\n", "r": "\r"}
METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)  # zipfile unpacks the others with no bound on memory
DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError, OverflowError, OSError)


@contextmanager
def unpacked(pack: Path) -> Iterator[Path]:
    """A temporary folder with the pack's files. Raises BadInput for a zip that is damaged, unsafe or too large."""
    with TemporaryDirectory(prefix="biogas-mrv-", ignore_cleanup_errors=True) as folder:
        try:
            with zipfile.ZipFile(pack) as archive:
                _check_members(archive.infolist())
                _extract(archive, Path(folder))
        except BadInput as problem:
            raise problem.at(file=str(pack)) from None
        except DAMAGE as error:
            if isinstance(error, OSError) and error.errno in EXHAUSTED:
                raise
            raise refusal("seal.pack.damaged").at(file=str(pack)) from error
        yield Path(folder)


def _check_members(members: list[zipfile.ZipInfo]) -> None:
    if len(members) > MOST_MEMBERS:
        raise refusal("seal.pack.too_many", most=MOST_MEMBERS)
    seen = set[tuple[str, ...]]()
    for member in members:
        path, name = PureWindowsPath(member.filename), quoted(member.filename, 200)  # Windows takes either slash
        if (
            path.anchor
            or not path.parts
            or any(not part.strip(". ") or PureWindowsPath(part).drive for part in path.parts)
        ):
            raise refusal("seal.pack.unsafe_name", name=name)
        if stat.S_IFMT(member.external_attr >> 16) not in (0, stat.S_IFREG, stat.S_IFDIR):
            raise refusal("seal.pack.link", name=name)
        if member.compress_type not in METHODS or member.flag_bits & 1:
            raise refusal("seal.pack.method", name=name)
        if path.parts in seen:
            raise refusal("seal.pack.twice", name=name)
        seen.add(path.parts)
    if (HASHES,) not in seen:
        raise refusal("seal.pack.no_hashes", hashes=HASHES)


def _extract(archive: zipfile.ZipFile, folder: Path) -> None:
    written = 0
    for member in archive.infolist():
        if member.is_dir():
            continue
        (folder / member.filename).parent.mkdir(parents=True, exist_ok=True)
        with archive.open(member) as packed, (folder / member.filename).open("xb") as file:
            while chunk := packed.read(CHUNK):
                if (written := written + len(chunk)) > MOST_BYTES:
                    raise refusal("seal.pack.too_large", gigabytes=MOST_BYTES // 10**9)
                file.write(chunk)


def hash_faults(folder: Path) -> list[str]:
    """A sentence for each file of an unpacked pack that is not as its list of hashes has it."""
    listed: dict[str, str] = {}
    with (folder / HASHES).open(encoding="utf-8", errors="replace") as file:
        for number, line in enumerate(iter(lambda: file.readline(LONGEST_LINE), ""), 1):
            match = LINE.fullmatch(line.rstrip("\n"))
            name = _name(match) if match else ""
            if not match or name in listed or number > MOST_MEMBERS:
                return [Message("seal.pack.bad_line", hashes=HASHES, line=number)]
            listed[name] = match[2].lower()
    present = {each for each in files_in(folder) - {HASHES} if each in listed or not is_litter(each)}
    faults: list[str] = []
    for name in sorted(present | listed.keys()):
        if name not in present or name not in listed:
            faults.append(Message("seal.fault.added" if name in present else "seal.fault.missing", file=name))
        elif Workspace(folder).fingerprint(name)[0] != listed[name]:
            faults.append(Message("seal.pack.changed", file=name))
    return faults


def _name(line: re.Match[str]) -> str:
    name = re.sub(r"\\(.)", lambda each: ESCAPES.get(each[1], each[1]), line[3]) if line[1] else line[3]
    return name.removeprefix("./")
