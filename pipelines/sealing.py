"""What `seal` and `verify` print."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

from pipelines import terminal
from transforms.sealing.pack_layout import HASHES, SEAL_FOLDER
from transforms.sealing.packs import hash_faults, unpacked
from transforms.sealing.record import INPUTS, MANIFEST, SUPERSEDED, OpenPoint, Place, read_seal, seal_folders
from transforms.sealing.register import REGISTER
from transforms.sealing.sealing import OpenPointsRemain, known_site, seal_period
from transforms.sealing.standing import standing_of
from transforms.sealing.verifying import faults_alone, faults_of
from transforms.vocabulary.messages import Message, named
from transforms.vocabulary.problems import refusal
from transforms.workspace.layout import Workspace, as_spelled
from transforms.workspace.site_file import load_site

TOTALS = ("baseline", "project", "leakage", "cap", "reduction", "creditable")
Wanted = tuple[str | None, date, date]  # the site, if one is named, and the days that a seal must touch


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


def print_seal(
    workspace: Workspace, site_id: str, first: date, last: date, *, strict: bool = False, reissue: str | None = None
) -> None:
    try:
        seal = seal_period(workspace, site_id, first, last, strict=strict, reissue=reissue)
    except OpenPointsRemain as refused:
        _print_open_points(refused.points)
        raise
    rows = (
        (str(year), *(Message("terminal.hundredths", value=tonnes[name]) for name in TOTALS))
        for year, tonnes in seal.results_tco2e.items()
    )
    headings = [named("terminal.column", name) for name in ("vintage", *TOTALS)]
    terminal.table(headings, rows, [False] + [True] * len(TOTALS))
    _print_list(Message("seal.less.heading"), [each.message for each in seal.withheld])
    _print_open_points(seal.open_points)
    reissued = Message("seal.reissued", revision=seal.revision, other=seal.place.revised(seal.revision - 1).folder)
    _print_list(reissued, [each.message for each in seal.differences])
    terminal.paragraph(Message("terminal.seal.sealed", path=str(workspace.root / seal.folder), count=len(seal.files)))
    digest = workspace.fingerprint(f"{seal.folder}/{MANIFEST}")[0]
    terminal.say(Message("terminal.seal.digest", file=MANIFEST, digest=digest))


def _print_open_points(points: Sequence[OpenPoint]) -> None:
    _print_list(Message("seal.open_points", count=len(points)), [each.finding.message for each in points], "yellow")


def _print_list(heading: str, sentences: Sequence[str], style: str = "") -> None:
    if sentences:
        terminal.paragraph(heading, "bold")
        _print_indented(sentences, style)


def _print_indented(sentences: Sequence[str], style: str) -> None:
    for each in sentences:
        terminal.say(f"  {terminal.worded(each)}", style)


def print_verdicts(root: Path, site_id: str | None, first: date | None, last: date | None) -> bool:
    """Whether all is sound in `root`: a workspace, a folder of its seals, a seal's folder anywhere, or a pack."""
    within, wanted = root.resolve(), (site_id, first or date.min, last or date.max)
    if within.is_file():
        with unpacked(root) as folder:
            return _verify_pack(folder, str(root), wanted)
    is_workspace = (within / "sealed").is_dir() or (within / "sites").is_dir()
    if (within / HASHES).is_file() and not is_workspace and not (within / MANIFEST).exists():
        return _verify_pack(within, str(root), wanted)
    above = [each for each in (within, *within.parents[:2]) if each.name == "sealed" and not is_workspace]
    is_in_place = above and Place.of(within.relative_to(above[0].parent).as_posix())
    if not is_in_place and not is_workspace and ((within / MANIFEST).exists() or (within / INPUTS / "sites").is_dir()):
        return _verify_alone(within, str(root), wanted)
    return _verify_within(Workspace.at(above[0].parent if above and within.is_dir() else root), within, wanted)


def _is_wanted(site_id: str, place: Place | None, wanted: Wanted) -> bool:
    """A folder whose name tells no days may be of any."""
    named_site, first, last = wanted
    is_of_site = named_site is None or as_spelled(named_site, [site_id]) == site_id
    return is_of_site and (place is None or place.overlaps(first, last))


def _verify_within(workspace: Workspace, within: Path, wanted: Wanted) -> bool:
    standing = standing_of(workspace)
    names = {each.relative_to(workspace.root).as_posix() for each in seal_folders(workspace)}
    names = {
        name
        for name in names | {each.folder for each in standing.deleted}
        if (workspace.root / name).is_relative_to(within) and _is_wanted(name.split("/")[1], Place.of(name), wanted)
    }
    if not names and not standing.register_fault:
        raise refusal("terminal.seal.none")
    sound = not _print_faults(REGISTER, [standing.register_fault.message] if standing.register_fault else [])
    for name in sorted(names):
        place = Place.of(name)
        if place in standing.withdrawn:
            terminal.say(Message("finding.seal_records.withdrawn", folder=name), "yellow")
        elif place in standing.declared:
            terminal.say(Message("finding.seal_records.declared", folder=name), "yellow")
        elif _print_faults(name, faults_of(workspace, workspace.root / name, standing)):
            sound = False
        elif place and standing.is_superseded(place):
            terminal.say(Message("seal.verdict.superseded", name=name, other=standing.successor(place)), "yellow")
        else:
            _print_sound(workspace.root / name, name)
        if name in standing.unregistered:
            _print_indented([Message("finding.seal_records.unregistered", folder=name, register=REGISTER)], "yellow")
    return sound


def _verify_alone(folder: Path, name: str, wanted: Wanted) -> bool:
    if _print_faults(name, faults_alone(folder, name)):
        return False
    seal = read_seal(folder, name)
    if not _is_wanted(seal.site_id, seal.place, wanted):
        raise refusal("terminal.seal.none")
    _print_sound(folder, name)
    days = {"first": seal.first_day, "last": seal.last_day}
    about = Message("seal.verdict.about", site=seal.site_id, **days, revision=seal.revision, tonnes=seal.credited)
    mark = "seal.verdict.marked" if (folder / SUPERSEDED).exists() else "seal.verdict.alone"
    _print_indented([about, Message(mark)], "")
    _print_open_points(seal.open_points)
    return True


def _verify_pack(folder: Path, name: str, wanted: Wanted) -> bool:
    if _print_faults(name, hash_faults(folder)):
        return False
    if not (folder / SEAL_FOLDER).exists():
        return not _print_faults(name, [Message("seal.pack.draft", hashes=HASHES)])
    terminal.say(Message("seal.pack.intact", name=name, hashes=HASHES))
    return _verify_alone(folder / SEAL_FOLDER, f"{name}/{SEAL_FOLDER}", wanted)


def _print_faults(name: str, faults: Sequence[str]) -> bool:
    """Returns whether there are any."""
    if faults:
        terminal.say(Message("terminal.seal.failed", name=name), "red")
        _print_indented(faults, "red")
    return bool(faults)


def _print_sound(folder: Path, name: str) -> None:
    digest = Workspace(folder).fingerprint(MANIFEST)[0]
    terminal.say(Message("terminal.seal.sound", name=name, file=MANIFEST, digest=digest))
