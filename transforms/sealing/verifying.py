"""Verifying a seal from its own copy of the inputs."""

from pathlib import Path

from transforms.sealing import figures
from transforms.sealing.corrections import corrections_of
from transforms.sealing.inputs import input_faults, inputs_of
from transforms.sealing.record import MANIFEST, Place, Seal, is_as_written, read_seal
from transforms.sealing.standing import Standing, standing_of
from transforms.stages.cache import product_version
from transforms.stages.one_site import compute_one
from transforms.stages.store import NOTED, noted
from transforms.vocabulary.faults import as_bad_input, attempted
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, refusal
from transforms.workspace.layout import Workspace


def faults_of(workspace: Workspace, folder: Path, standing: Standing | None = None) -> list[str]:
    """All that is wrong with one of a workspace's seals, by itself or among the others, as Messages.

    A superseded revision must be intact, but is not recomputed: a corrected rule may be why it was reissued.
    """
    standing, name = standing or standing_of(workspace), folder.relative_to(workspace.root).as_posix()
    place, problem = Place.of(name), standing.faults.get(name)
    if problem and problem.cause != Message("seal.edited.cause"):  # of an edit, the inputs can tell more
        return [problem.message]
    return faults_alone(folder, name, recompute=not (place and standing.is_superseded(place)))


def faults_alone(folder: Path, name: str, *, recompute: bool = True) -> list[str]:
    """All that is wrong with the seal in a folder of any name, as Messages that call it `name`."""
    found = attempted(lambda own: _faults(own, name, recompute=recompute), folder)
    return [as_bad_input(found).message] if isinstance(found, Exception) else found


def _faults(folder: Path, name: str, *, recompute: bool) -> list[str]:
    seal, file = read_seal(folder, name), f"{name}/{MANIFEST}"
    edited: list[str] = [] if is_as_written(seal, folder) else [refusal("seal.edited").at(file=file).message]
    if (of_files := input_faults(seal, folder, name)) or not recompute:
        return edited + of_files
    try:
        found = compute_one(inputs_of(seal, folder), seal.site_id)
        monitored = figures.monitored_of(found)
        figures.check_period(monitored, seal.first_day, seal.last_day)
    except BadInput as problem:
        return edited or [problem.message, *_explained(seal, corrections_of(seal, None, {}, noted([])))]
    current = figures.recounted(monitored, seal)
    moves = [Message("seal.fault.recomputed", movement=each) for each in figures.movements(seal, current)]
    differences = [*moves, *figures.record_faults(seal, monitored, has_moved=bool(moves))]
    faults = edited + [Message("seal.fault.differs", file=file, difference=each) for each in differences]
    if moves and not edited:
        faults += _explained(seal, corrections_of(seal, monitored, current, found.tables[NOTED]))
    return faults


def _explained(seal: Seal, corrections: list[Message]) -> list[str]:
    """Sentences on why intact inputs do not give a seal's figures."""
    if figures.is_of_this_build(seal):
        return [Message("seal.fault.intact"), Message("seal.fault.same_build")]
    told: list[str] = [Message("seal.fault.intact"), *(corrections or [Message("seal.fault.no_correction")])]
    if seal.product_version != product_version():
        told.append(Message("seal.fault.other_release", before=seal.product_version, now=product_version()))
    return told
