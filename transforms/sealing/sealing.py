"""Sealing a monitoring period, and reissuing its seal."""

import shutil
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, date, datetime
from functools import partial
from pathlib import Path

from filelock import FileLock

from transforms.reports.period import Covered
from transforms.results.account import Account
from transforms.results.texts import tools_used
from transforms.results.withheld import SHOWN, withheld
from transforms.sealing import figures
from transforms.sealing.continuity import refuse_if_discontinued
from transforms.sealing.differences import differences
from transforms.sealing.inputs import LITTER
from transforms.sealing.record import (
    FORMAT_VERSION,
    INPUTS,
    MANIFEST,
    RULES_VERSION,
    SUPERSEDED,
    OpenPoint,
    Period,
    Place,
    Seal,
    SealedFile,
    Worded,
    written,
)
from transforms.sealing.register import enter
from transforms.sealing.sharing import (
    fingerprints_of,
    refuse_if_sealed_by_another,
    refuse_if_shared,
    seals_under_former_names,
)
from transforms.sealing.standing import Standing, standing_of
from transforms.sealing.verifying import faults_of
from transforms.stages.cache import build_fingerprint, product_version
from transforms.stages.discovery import named_files
from transforms.stages.files import UNFINISHED, flush
from transforms.stages.one_site import OneSite, compute_one
from transforms.stages.reading import Reader
from transforms.stages.site_dossier import as_dossier
from transforms.vocabulary.findings import message_of
from transforms.vocabulary.held_files import delete_folder, patiently
from transforms.vocabulary.messages import LANGUAGES, Message, in_language
from transforms.vocabulary.problems import BadInput, quoted, refusal, suggest
from transforms.vocabulary.site import Site
from transforms.workspace.layout import Workspace, as_spelled
from transforms.workspace.site_file import load_site

__all__ = ["LITTER", "OpenPointsRemain", "faults_of", "known_site", "seal_period"]

LONGEST_REASON = 1000


class OpenPointsRemain(BadInput):
    """A strict seal was refused for these open points."""

    def __init__(self, points: tuple[OpenPoint, ...]) -> None:
        super().__init__(Message("seal.strict.cause", count=len(points)), Message("seal.strict.remedy"))
        self.points = points


def known_site(workspace: Workspace, site_id: str) -> str:
    """The id as its folder spells it. Raises BadInput where there is no such site."""
    site_id = as_spelled(site_id, workspace.site_ids())
    if site_id not in workspace.site_ids():
        raise BadInput(Message("seal.no_site", site=quoted(site_id)), suggest(site_id, workspace.site_ids()))
    return site_id


def seal_period(
    workspace: Workspace, site_id: str, first: date, last: date, *, strict: bool = False, reissue: str | None = None
) -> Seal:
    """Seal some days or, with a reason in `reissue`, make a new revision of their seal. `strict` refuses open points.

    The seal is built elsewhere, from its own copy, and moved into sealed/ in one step. That step alone puts it in
    force and supersedes the revision before.
    """
    if first > last:
        raise refusal("seal.backwards", first=first, last=last)
    reason = " ".join((reissue or "").split())
    if reissue is not None and not (reason and reason.isprintable() and len(reason) <= LONGEST_REASON):
        raise refusal("seal.no_reason", longest=LONGEST_REASON)
    place = Place(known_site(workspace, site_id), first, last)
    workspace.output.mkdir(exist_ok=True)
    with FileLock(workspace.output / "seal.lock"):
        standing, site = standing_of(workspace), load_site(workspace, place.site_id)
        refuse_while_in_doubt(standing, site, place)
        old = to_supersede(standing, place, is_reissue=bool(reason))
        draft = _draft_folder(workspace)
        try:
            seal = _made(workspace, _copied(workspace, site, draft), standing, place, old, reason)
            if strict and seal.open_points:
                raise OpenPointsRemain(seal.open_points)
            seal, content = written(seal)
            (draft / MANIFEST).write_bytes(content)
            flush(draft / MANIFEST)
            _put_in_force(workspace, standing, draft, seal)
        finally:
            delete_folder(draft)
        if old:
            _mark_superseded(workspace, old, seal)
    return seal


def refuse_while_in_doubt(standing: Standing, site: Site, place: Place) -> None:
    """No time of a site can be settled while it is unknown what one of its seals credited."""
    if standing.register_fault:
        raise standing.register_fault
    for folder, problem in standing.faults.items():
        other = Place.of(folder)
        is_settled = other and (standing.is_superseded(other) or other in standing.declared)
        if folder.split("/")[1] == site.site_id and not is_settled:
            raise problem
    for other in standing.withdrawn:
        is_new = place not in standing.latest or place == other.revised(1)
        if is_new and other.site_id == site.site_id and other.overlaps(place.first, place.last):
            raise refusal("seal.deleted_days", other=other.folder)


def to_supersede(standing: Standing, place: Place, *, is_reissue: bool) -> Seal | None:
    """The seal in force for these very days, where they are reissued. Raises BadInput for any other overlap."""
    days = {"first": place.first, "last": place.last}
    for other in standing.in_force:
        if other.place.revised(1) == place:
            if is_reissue:
                return other
            raise refusal("seal.same_days", **days, other=other.folder)
        if other.site_id == place.site_id and other.overlaps(place.first, place.last):
            raise refusal("seal.reissue_other_days" if is_reissue else "seal.overlaps", **days, other=other.folder)
    if is_reissue:
        raise refusal("seal.nothing_to_reissue", **days)
    return None


def settled(
    reader: Reader, standing: Standing, found: OneSite, files: Mapping[str, SealedFile], place: Place, old: Seal | None
) -> tuple[tuple[Period, ...], float]:
    """A new seal's `sealed_before` and `overcredited_tco2e`.

    Raises BadInput where another site sealed its readings, or today's files have dropped what a seal rests on.
    """
    former = seals_under_former_names(reader, standing, found, files)
    refuse_if_sealed_by_another(reader, standing, found, place, former)
    own = [each for each in standing.in_force if each.site_id == place.site_id or each in former]
    others = [each for each in own if each is not old]
    monitored = next(each for each in found.calculated if each.model.monitored)
    refuse_if_discontinued(reader.workspace, monitored, own, place)
    # A new revision keeps its period's turn, since the seals after it settled their debts knowing of its days.
    return old.sealed_before if old else figures.turns(others), figures.overcredited_by(monitored, others)


def _draft_folder(workspace: Workspace) -> Path:
    sealed = workspace.root / "sealed"
    same_disk = workspace.output.stat().st_dev == (sealed if sealed.exists() else workspace.root).stat().st_dev
    draft = (workspace.output if same_disk else sealed) / f"{UNFINISHED}seal"
    delete_folder(draft)  # what a killed seal left
    return draft


def _copied(workspace: Workspace, site: Site, draft: Path) -> tuple[Workspace, dict[str, SealedFile]]:
    """Copy every file that a site names into the draft. Returns the copy, and each file's hash and size."""
    copy, files = Workspace(draft.resolve() / INPUTS), {}
    for name in sorted({name for _, name in named_files(workspace, site)[0]}):
        (copy.root / name).parent.mkdir(parents=True, exist_ok=True)
        patiently(partial(shutil.copyfile, workspace.root / name, copy.root / name))
        flush(copy.root / name)
        sha256, size = copy.fingerprint(name)
        files[name] = SealedFile(sha256=sha256, size_bytes=size)
    return copy, files


def _made(
    workspace: Workspace,
    copied: tuple[Workspace, dict[str, SealedFile]],
    standing: Standing,
    place: Place,
    old: Seal | None,
    reason: str,
) -> Seal:
    (copy, files), (site_id, first, last, _), now = copied, place, datetime.now(UTC).replace(microsecond=0)
    found = compute_one(copy, site_id, now.astimezone().date())
    monitored = figures.monitored_of(found)
    figures.check_period(monitored, first, last)
    before, overcredited = settled(Reader.cached(workspace), standing, found, files, place, old)
    refuse_if_shared(workspace, standing, found, place)
    name = next((each.name for each in found.site.monitoring_periods if (each.first, each.last) == (first, last)), "")
    dossier = replace(as_dossier(found), period=Covered(name, first, last, now.date(), before, overcredited))
    seal = Seal(
        format_version=FORMAT_VERSION,
        site_id=site_id,
        methodology=found.site.methodology,
        first_day=first,
        last_day=last,
        sealed_at=now,
        product_version=product_version(),
        sealed_before=before,
        results_tco2e=figures.figures_of(monitored, first, last, before, overcredited),
        parameters=figures.parameters_of(monitored),
        files=files,
        period=name,
        revision=old.revision + 1 if old else 1,
        reason=reason,
        methodology_version=monitored.model.methodology.title.partition(":")[0],
        version=found.site.version,
        tools=tuple(tool.label for tool in tools_used([monitored.model])),
        rules_version=RULES_VERSION,
        build=build_fingerprint(),
        overcredited_tco2e=overcredited,
        withheld=tuple(map(Worded.of, _why_less(dossier.account, overcredited))),
        open_points=tuple(
            OpenPoint(rule=row["rule"], severity=row["severity"], finding=Worded.of(message_of(row)))
            for row in dossier.open_points.iter_rows(named=True)
        ),
        earlier_seals={each: sha256 for each, sha256 in standing.hashes.items() if each.split("/")[1] == site_id},
        fingerprints=fingerprints_of(found, first, last),
    )
    told = differences(old, workspace.root / old.folder, seal, copy, found) if old else []
    return seal.model_copy(update={"differences": tuple(map(Worded.of, told))})


def _why_less(found: Account, overcredited: float) -> Iterator[Message]:
    """A sentence for each vintage that credits nothing or less than its reduction, and one for a repayment."""
    for year, reduction, creditable in zip(found.years.tolist(), found.reduction, found.creditable, strict=True):
        if creditable and reduction - creditable < SHOWN:
            continue
        reasons = withheld(found, year)
        if overcredited and reduction - creditable >= 1:
            reasons.append(Message("seal.less.repayment"))
        reasons = reasons or [Message("seal.less.rounded" if reduction >= SHOWN else "seal.less.no_reduction")]
        yield Message(
            "seal.less.year", year=year, creditable=float(creditable), reduction=float(reduction), reasons=reasons
        )
    if overcredited:
        yield Message("seal.repays", tonnes=overcredited)


def _put_in_force(workspace: Workspace, standing: Standing, draft: Path, seal: Seal) -> None:
    """Move the draft into sealed/ and register it, with any older seal that the register lacks; or do neither."""
    folder = workspace.root / seal.folder
    folder.parent.mkdir(parents=True, exist_ok=True)
    sha256 = Workspace(draft).fingerprint(MANIFEST)[0]
    patiently(lambda: draft.rename(folder))
    try:
        enter(workspace, standing.hashes | {seal.folder: sha256})
    except Exception:
        patiently(lambda: folder.rename(draft))
        raise


def _mark_superseded(workspace: Workspace, old: Seal, new: Seal) -> None:
    """A note for whoever opens the old folder. The new revision and the register say as much without it."""
    note = Message("seal.superseded_note", other=new.folder, day=new.sealed_at.date(), reason=new.reason)
    with suppress(OSError):
        text = "".join(f"{in_language(note, language)}\n" for language in LANGUAGES)
        (workspace.root / old.folder / SUPERSEDED).write_text(text, encoding="utf-8")
