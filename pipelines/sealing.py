"""What `seal` and `verify` print."""

from datetime import date
from pathlib import Path

from pipelines import terminal
from transforms.sealing.record import MANIFEST, seal_folders
from transforms.sealing.sealing import faults_of, known_site, seal_period
from transforms.vocabulary.messages import Message, named
from transforms.vocabulary.problems import refusal
from transforms.workspace.layout import Workspace, as_spelled
from transforms.workspace.site_file import load_site

TOTALS = ("baseline", "project", "leakage", "cap", "reduction", "creditable")


def days_to_seal(
    workspace: Workspace, site_id: str, period: str | None, first: date | None, last: date | None
) -> tuple[date, date]:
    """The first and last days, from either --period or both --from and --to."""
    if period is None and first and last:
        return first, last
    if period is None or first or last:
        raise refusal("seal.which_days")
    found = load_site(workspace, known_site(workspace, site_id)).period(period)
    return found.first, found.last


def print_seal(workspace: Workspace, site_id: str, first: date, last: date) -> None:
    seal = seal_period(workspace, site_id, first, last)
    rows = (
        (str(year), *(Message("terminal.hundredths", value=tonnes[name]) for name in TOTALS))
        for year, tonnes in seal.results_tco2e.items()
    )
    headings = [named("terminal.column", name) for name in ("vintage", *TOTALS)]
    terminal.table(headings, rows, [False] + [True] * len(TOTALS))
    if seal.overcredited_tco2e:
        terminal.paragraph(Message("seal.repays", tonnes=seal.overcredited_tco2e), "yellow")
    terminal.paragraph(Message("terminal.seal.sealed", path=str(workspace.root / seal.folder), count=len(seal.files)))
    digest = workspace.fingerprint(f"{seal.folder}/{MANIFEST}")[0]
    terminal.say(Message("terminal.seal.digest", file=MANIFEST, digest=digest))


def print_verdicts(root: Path, site_id: str | None, first: date | None, last: date | None) -> bool:
    """`root` is a workspace, or a folder of its seals down to a single one."""
    within = root.resolve()
    is_workspace = (within / "sealed").is_dir() or (within / "sites").is_dir()
    above = [each for each in (within, *within.parents[:2]) if each.name == "sealed" and not is_workspace]
    if not above and (within / MANIFEST).exists():
        raise refusal("terminal.seal.misplaced", path=str(root))
    workspace = Workspace.at(above[0].parent if above and within.is_dir() else root)
    site_id = site_id and as_spelled(site_id, {each.parent.name for each in seal_folders(workspace)})
    folders = [
        folder
        for folder in seal_folders(workspace, site_id)
        if folder.is_relative_to(within)
        and (not first or folder.name[-10:] >= str(first))
        and (not last or folder.name[:10] <= str(last))
    ]
    if not folders:
        raise refusal("terminal.seal.none")
    sound = True
    for folder in folders:
        name, faults = folder.relative_to(workspace.root).as_posix(), faults_of(workspace, folder)
        if faults:
            terminal.say(Message("terminal.seal.failed", name=name), "red")
            for fault in faults:
                terminal.say(f"  {terminal.worded(fault)}", "red")
        else:
            digest = workspace.fingerprint(f"{name}/{MANIFEST}")[0]
            terminal.say(Message("terminal.seal.sound", name=name, file=MANIFEST, digest=digest))
        sound &= not faults
    return sound
