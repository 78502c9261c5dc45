"""The revision of a period's seal that is in force."""

from datetime import date
from pathlib import Path

from transforms.reports.period import Stamp
from transforms.sealing.record import Place, Seal
from transforms.sealing.standing import standing_of
from transforms.workspace.layout import Workspace


def current_seal(workspace: Workspace, site_id: str, first: date, last: date) -> tuple[Seal, Path, Stamp] | None:
    """The seal in force for exactly these days, its folder and its stamp; None if they were never sealed.

    Raises BadInput if that seal was deleted or counts for nothing. Its figures are those of `account`, on its own
    inputs, with `sealed_before` as the other periods and `overcredited_tco2e`.
    """
    standing, place = standing_of(workspace), Place(site_id, first, last)
    if place not in standing.latest:
        return None
    folder = standing.successor(place)
    if folder in standing.faults:
        raise standing.faults[folder]
    for seal in standing.in_force:
        if seal.folder == folder:
            differences = tuple(each.message for each in seal.differences)
            stamp = Stamp(seal.revision, seal.sealed_at, standing.hashes[folder], seal.reason, differences)
            return seal, workspace.root / folder, stamp
    return None
