"""Whether a seal's copy of the inputs is still the one that was sealed."""

import hashlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from transforms.sealing.record import INPUTS, Seal
from transforms.stages.files import replacing
from transforms.vocabulary.faults import as_bad_input, attempted
from transforms.vocabulary.messages import Message
from transforms.workspace.layout import IGNORED, Workspace
from transforms.workspace.patterns import is_system_file

LITTER = (*IGNORED, ".DS_Store", "Thumbs.db", "desktop.ini")  # left by looking at a folder
FOUND_INTACT = "cache/intact-seals.txt"  # within output/
LAST_RULES_WITH_GLOB = 2


def inputs_of(seal: Seal, folder: Path) -> Workspace:
    """The copy of the inputs in a seal's folder, where each pattern names the files that it did when sealed."""
    return Workspace((folder / INPUTS).resolve(), by_glob=seal.rules_version <= LAST_RULES_WITH_GLOB)


def files_in(folder: Path) -> set[str]:
    """The path, within a folder, of each file below it."""
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def is_litter(name: str) -> bool:
    return is_system_file(name) or name.rpartition("/")[2].startswith(LITTER)


def input_faults(seal: Seal, folder: Path, name: str) -> list[str]:
    """A sentence for each input of the seal in `folder` that was added, removed or changed. `name` stands for it."""
    copy, faults = Workspace(folder / INPUTS), list[str]()
    present = {each for each in files_in(copy.root) if each in seal.files or not is_litter(each)}
    for each in sorted(present | seal.files.keys()):
        file = f"{name}/{INPUTS}/{each}"
        if each not in present or each not in seal.files:
            faults.append(Message("seal.fault.added" if each in present else "seal.fault.missing", file=file))
        elif copy.fingerprint(each) != (seal.files[each].sha256, seal.files[each].size_bytes):
            faults.append(Message("seal.fault.changed", file=file))
    return faults


def damaged_inputs(workspace: Workspace, seals: Iterable[Seal], *, remember: bool = True) -> dict[str, list[str]]:
    """`input_faults` by folder, for the seals that have any.

    A seal is not read again while each of its files has the size and times that it had when last found intact.
    With `remember`, those that are found intact now are noted in the cache.
    """
    path, before, intact, faults = workspace.output / FOUND_INTACT, set[str](), set[str](), dict[str, list[str]]()
    with suppress(OSError, ValueError):
        before = set(path.read_text(encoding="ascii").split())

    def check(seal: Seal) -> list[str]:
        folder = workspace.root / seal.folder
        sign = _sign(folder)
        found = [] if sign in before else input_faults(seal, folder, seal.folder)
        intact.update(() if found else [sign])
        return found

    for seal in seals:
        if found := attempted(check, seal):
            faults[seal.folder] = [as_bad_input(found).message] if isinstance(found, Exception) else found
    if remember and intact != before:
        with replacing(path) as draft:
            draft.write_text("\n".join(sorted(intact)), encoding="ascii")
    return faults


def _sign(folder: Path) -> str:
    stats = ((name, (folder / name).stat()) for name in sorted(files_in(folder)))
    listing = [(name, each.st_size, each.st_mtime_ns, each.st_ctime_ns, each.st_ino) for name, each in stats]
    return hashlib.sha256(ascii((str(folder), listing)).encode()).hexdigest()
