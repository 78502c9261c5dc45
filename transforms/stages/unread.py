"""Finding the data files in a site's folder that nothing reads, such as a new export under another name."""

import os
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path, PurePosixPath

from checks.readings import UNREAD_FILE
from transforms.vocabulary.findings import Finding
from transforms.vocabulary.problems import quoted
from transforms.vocabulary.site import Site
from transforms.workspace.layout import Workspace, legible
from transforms.workspace.patterns import Search

PACKED = {".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".parquet", ".gz", ".zip"}
TABLES = {".csv", ".tsv", ".tab", ".dat", ".dly", ".prn"}
PERHAPS_PROSE = {".txt", ".log", ".json"}
MOST_NAMED = 20  # files of one site that get a finding each
LOOK_BYTES = 8192


def unread_files(workspace: Workspace, site: Site, named: Collection[str]) -> list[Finding]:
    """A finding for each data file below the site's folder that is not among the `named` paths, or a link to one."""
    folder, others = f"sites/{site.site_id}/", list[str]()
    with suppress(OSError):  # a folder that a source needs has been refused already
        others = sorted(set(Search(workspace.root).files(folder, ["**"])) - set(named))
    others = [each for each in others if _holds_data(workspace.root / each, workspace.root)]
    read = {os.path.realpath(workspace.root / each) for each in named} if others else set()
    unread = [legible(each) for each in others if os.path.realpath(workspace.root / each) not in read]
    findings = [
        UNREAD_FILE.found("file", name=quoted(each.removeprefix(folder), 200)).at(each) for each in unread[:MOST_NAMED]
    ]
    if more := unread[MOST_NAMED:]:
        first = quoted(more[0].removeprefix(folder), 200)
        findings.append(UNREAD_FILE.found("more", count=len(more), name=first).at(site.file))
    return [each.of_site(site.site_id) for each in findings]


def _holds_data(path: Path, root: Path) -> bool:
    """By its ending. Text must also have a row below its header, and where it may be prose, many digits."""
    ending = PurePosixPath(path.name).suffix.lower()
    if ending not in PACKED | TABLES | PERHAPS_PROSE or not Path(os.path.realpath(path)).is_relative_to(root):
        return False
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            start = file.read(LOOK_BYTES).replace(b"\0", b"").strip()
    except OSError:
        return ending not in PERHAPS_PROSE
    if ending in PACKED:
        return bool(start)
    has_rows = len(start.splitlines()) > 1 or len(start) > LOOK_BYTES // 4 or ending == ".json"
    digits = len(start) - len(start.translate(None, b"0123456789"))
    return has_rows and (ending in TABLES or digits > len(start) / 4)
