"""Sealing a monitoring period, and verifying a seal from its own copy of the inputs."""

import shutil
from datetime import UTC, date, datetime
from pathlib import Path

from filelock import FileLock

from transforms.results.calculation import Calculated
from transforms.sealing import figures
from transforms.sealing.corrections import corrections_of
from transforms.sealing.record import (
    FORMAT_VERSION,
    INPUTS,
    MANIFEST,
    Period,
    Seal,
    SealedFile,
    load_seal,
    readable_seals,
    refuse_if_sealed_already,
    seal_folders,
)
from transforms.sealing.sharing import refuse_if_shared
from transforms.stages.cache import build_fingerprint, product_version
from transforms.stages.discovery import named_files
from transforms.stages.files import UNFINISHED, flush
from transforms.stages.one_site import OneSite, compute_one
from transforms.stages.store import NOTED, noted
from transforms.vocabulary.faults import as_bad_input, attempted
from transforms.vocabulary.findings import LEFT_OUT, message_of
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, quoted, refusal, suggest
from transforms.workspace.layout import IGNORED, Workspace, as_spelled
from transforms.workspace.site_file import load_site

LITTER = (*IGNORED, ".DS_Store", "Thumbs.db", "desktop.ini")  # left by looking at a folder


def known_site(workspace: Workspace, site_id: str) -> str:
    """The id as its folder spells it. Raises BadInput where there is no such site."""
    site_id = as_spelled(site_id, workspace.site_ids())
    if site_id not in workspace.site_ids():
        raise BadInput(Message("seal.no_site", site=quoted(site_id)), suggest(site_id, workspace.site_ids()))
    return site_id


def seal_period(workspace: Workspace, site_id: str, first: date, last: date) -> Seal:
    """The seal is built elsewhere, from its own copy, and moved into sealed/ in one step."""
    if first > last:
        raise refusal("seal.backwards", first=first, last=last)
    site_id = known_site(workspace, site_id)
    workspace.output.mkdir(exist_ok=True)
    with FileLock(workspace.output / "seal.lock"):
        others = [load_seal(workspace, folder) for folder in seal_folders(workspace, site_id)]
        others.sort(key=lambda each: each.order_of_making)
        for other in others:
            if other.overlaps(first, last):
                raise refusal("seal.overlaps", first=first, last=last, other=other.folder)
            refuse_if_sealed_already(other, others)
        draft = _draft_folder(workspace)
        try:
            seal = _write(workspace, draft, site_id, (first, last), others)
            _refuse_if_renamed(workspace, seal)
            (workspace.root / seal.folder).parent.mkdir(parents=True, exist_ok=True)
            draft.rename(workspace.root / seal.folder)
        finally:
            shutil.rmtree(draft, ignore_errors=True)
    return seal


def _refuse_if_renamed(workspace: Workspace, seal: Seal) -> None:
    """A site that was given a new id must not seal the same time again."""
    present = set(workspace.site_ids())
    of_former_sites = (each for each in seal_folders(workspace) if each.parent.name not in present)
    for other in readable_seals(workspace, of_former_sites)[0]:  # every run reports the others
        if other.overlaps(seal.first_day, seal.last_day) and other.is_of_the_same_site(seal):
            raise refusal("seal.renamed", other=other.folder, site=quoted(other.site_id))


def _draft_folder(workspace: Workspace) -> Path:
    sealed = workspace.root / "sealed"
    same_disk = workspace.output.stat().st_dev == (sealed if sealed.exists() else workspace.root).stat().st_dev
    draft = (workspace.output if same_disk else sealed) / f"{UNFINISHED}seal"
    shutil.rmtree(draft, ignore_errors=True)  # what a killed seal left
    return draft


def _write(workspace: Workspace, draft: Path, site_id: str, period: Period, others: list[Seal]) -> Seal:
    first, last = period
    before = tuple((each.first_day, each.last_day) for each in others)
    copy, site = Workspace(draft.resolve() / INPUTS), load_site(workspace, site_id)
    names = sorted({name for _, name in named_files(workspace, site)[0]})
    for name in names:
        (copy.root / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(workspace.root / name, copy.root / name)
        flush(copy.root / name)
    found = compute_one(copy, site_id)
    monitored = _monitored(found)
    figures.check_period(monitored, first, last)
    refuse_if_shared(workspace, found)
    overcredited = figures.overcredited_by(monitored, others)
    seal = Seal(
        format_version=FORMAT_VERSION,
        site_id=site_id,
        methodology=site.methodology,
        first_day=first,
        last_day=last,
        sealed_at=datetime.now(UTC).replace(microsecond=0),
        product_version=product_version(),
        sealed_before=before,
        overcredited_tco2e=overcredited,
        build=build_fingerprint(),
        results_tco2e=figures.figures_of(monitored, first, last, before, overcredited),
        parameters=figures.parameters_of(monitored),
        files={
            name: SealedFile(sha256=sha, size_bytes=size) for name in names for sha, size in [copy.fingerprint(name)]
        },
    )
    (draft / MANIFEST).write_text(seal.model_dump_json(indent=2) + "\n", encoding="utf-8")
    flush(draft / MANIFEST)
    return seal


def _monitored(found: OneSite) -> Calculated:
    for row in found.tables[NOTED].filter(rule=LEFT_OUT).iter_rows(named=True):
        raise BadInput(Message("seal.not_computed"), message_of(row))
    for each in found.calculated:
        if each.model.monitored:
            return each
    raise refusal("seal.only_a_plan", site=quoted(found.site.site_id))


def faults_of(workspace: Workspace, folder: Path) -> list[str]:
    """All that is wrong with a seal, as Messages. Outside its folder, only the site's other seal.json are read."""
    found = attempted(lambda own: _faults(workspace, own), folder)
    return [as_bad_input(found).message] if isinstance(found, Exception) else found


def _faults(workspace: Workspace, folder: Path) -> list[str]:
    seal, copy = load_seal(workspace, folder), Workspace((folder / INPUTS).resolve())
    refuse_if_sealed_already(seal, readable_seals(workspace, seal_folders(workspace, seal.site_id))[0])
    if of_files := _file_faults(seal, copy):
        return of_files
    try:
        found = compute_one(copy, seal.site_id)
        monitored = _monitored(found)
        figures.check_period(monitored, seal.first_day, seal.last_day)
    except BadInput as problem:
        return [problem.message, *_explained(seal, corrections_of(seal, None, {}, noted([])))]
    current = figures.recounted(monitored, seal)
    moves = [Message("seal.fault.recomputed", movement=each) for each in figures.movements(seal, current)]
    differences = [*moves, *_record_faults(seal, monitored, has_moved=bool(moves))]
    faults: list[str] = [
        Message("seal.fault.differs", file=f"{seal.folder}/{MANIFEST}", difference=each) for each in differences
    ]
    return faults + _explained(seal, corrections_of(seal, monitored, current, found.tables[NOTED])) if moves else faults


def _record_faults(seal: Seal, monitored: Calculated, *, has_moved: bool) -> list[str]:
    """A clause for each parameter, source or methodology in seal.json that its inputs do not give."""
    if figures.is_of_this_build(seal):
        faults = figures.changed_parameters(seal, monitored) + figures.changed_citations(seal, monitored)
    else:
        declared, model = figures.declared_only(seal, monitored), monitored.model
        shared = seal.parameters.keys() & model.used.keys()
        faults = figures.changed_parameters(seal, monitored, shared if has_moved else declared)
        faults += figures.changed_citations(
            seal, monitored, {key for key in declared if model.site.settings[key].source}
        )
    if seal.methodology != (methodology := monitored.model.site.methodology):
        faults.append(Message("seal.fault.methodology", now=methodology, before=quoted(seal.methodology)))
    return faults


def _explained(seal: Seal, corrections: list[Message]) -> list[str]:
    """Sentences on why intact inputs do not give a seal's figures."""
    if figures.is_of_this_build(seal):
        return [Message("seal.fault.intact"), Message("seal.fault.same_build")]
    told: list[str] = [Message("seal.fault.intact"), *(corrections or [Message("seal.fault.no_correction")])]
    if seal.product_version != product_version():
        told.append(Message("seal.fault.other_release", before=seal.product_version, now=product_version()))
    return told


def _file_faults(seal: Seal, copy: Workspace) -> list[str]:
    paths = (path for path in copy.root.rglob("*") if path.is_file() and not path.name.startswith(LITTER))
    present, faults = {path.relative_to(copy.root).as_posix() for path in paths}, list[str]()
    for name in sorted(present | seal.files.keys()):
        file = f"{seal.folder}/{INPUTS}/{name}"
        if name not in present or name not in seal.files:
            faults.append(Message("seal.fault.added" if name in present else "seal.fault.missing", file=file))
        elif copy.fingerprint(name) != (seal.files[name].sha256, seal.files[name].size_bytes):
            faults.append(Message("seal.fault.changed", file=file))
    return faults
