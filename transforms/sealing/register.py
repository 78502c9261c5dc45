"""sealed/register.jsonl: a line for each seal ever made in a workspace, by which one that was deleted is missed."""

import hashlib
from collections.abc import Mapping
from typing import Literal

from transforms.sealing.record import Part, SealFolder
from transforms.stages.files import replacing
from transforms.vocabulary.held_files import patiently
from transforms.vocabulary.problems import refusal
from transforms.workspace.layout import Workspace

REGISTER = "sealed/register.jsonl"


class Entry(Part):
    format_version: Literal[1] = 1
    folder: SealFolder
    sha256: str  # of its seal.json
    chain: str  # the SHA-256 of the line before's `chain`, and this line's folder and hash


def _following(entries: list[Entry], folder: str, sha256: str) -> Entry:
    text = "\n".join((entries[-1].chain if entries else "", folder, sha256))
    return Entry(folder=folder, sha256=sha256, chain=hashlib.sha256(text.encode()).hexdigest())


def read_register(workspace: Workspace) -> list[Entry]:
    """Oldest first; empty where there is no register. Raises BadInput at a line that was changed or follows a gap."""
    path, entries = workspace.root / REGISTER, list[Entry]()
    try:
        for line in patiently(path.read_bytes).splitlines() if path.exists() else ():
            entry = Entry.model_validate_json(line)
            if entry != _following(entries, entry.folder, entry.sha256):
                raise ValueError("the chain is broken")
            entries.append(entry)
    except (ValueError, IsADirectoryError, PermissionError) as error:
        raise refusal("seal.register").at(file=REGISTER, line=len(entries) + 1) from error
    return entries


def enter(workspace: Workspace, hashes: Mapping[str, str]) -> None:
    """Add, in one step, those of these seals that the register lacks. `hashes` holds each one's, by its folder."""
    entries = read_register(workspace)
    listed = {each.folder for each in entries}
    for folder, sha256 in hashes.items():
        if folder not in listed:
            entries.append(_following(entries, folder, sha256))
    with replacing(workspace.root / REGISTER, durable=True) as draft:
        draft.write_bytes("".join(f"{each.model_dump_json()}\n" for each in entries).encode())
