"""A cheap sign of whether anything in a workspace has changed. No result rests on it: runs compare content."""

import hashlib
import os
from contextlib import suppress

from transforms.workspace.layout import Workspace
from transforms.workspace.patterns import is_system_file


def snapshot(workspace: Workspace) -> str:
    """A digest of every file's path, size and times, leaving out output/, hidden folders and system files."""
    digest = hashlib.sha256()
    for folder, folders, names in os.walk(workspace.root):
        own = () if folder != str(workspace.root) else ("output",)
        folders[:] = sorted(name for name in folders if not name.startswith(".") and name not in own)
        for name in sorted(name for name in names if not is_system_file(name)):
            with suppress(OSError):  # it went while we looked
                found = os.stat(f"{folder}/{name}")  # noqa: PTH116
                digest.update(os.fsencode(f"{folder}/{name} {found.st_size} {found.st_mtime_ns} {found.st_ctime_ns}\n"))
    return digest.hexdigest()
