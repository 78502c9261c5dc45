"""The revision of a period's seal that is in force."""

from datetime import date
from pathlib import Path

from transforms.reports.period import Stamp
from transforms.sealing.record import MANIFEST, Seal, load_seal, seal_folders
from transforms.workspace.layout import Workspace


def current_seal(workspace: Workspace, site_id: str, first: date, last: date) -> tuple[Seal, Path, Stamp] | None:
    """The seal of exactly these days, its folder and its stamp; None if they are unsealed.

    Raises BadInput if that seal cannot be used. Its figures are those of `account`, on its own inputs, with
    `sealed_before` as the other periods and `overcredited_tco2e`.
    """
    for folder in seal_folders(workspace, site_id):
        if folder.name == f"{first}_{last}":
            seal = load_seal(workspace, folder)
            return seal, folder, Stamp(1, seal.sealed_at, workspace.fingerprint(f"{seal.folder}/{MANIFEST}")[0])
    return None
