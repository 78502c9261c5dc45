"""Writing the zip that a verifier gets for one monitoring period."""

import hashlib
import re
import unicodedata
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from checks.totals import SEAL, SEAL_RECORDS
from transforms.reports.dossier import Dossier
from transforms.reports.period import Covered
from transforms.sealing import figures
from transforms.sealing.covering import for_period
from transforms.sealing.current import current_seal
from transforms.sealing.inputs import input_faults, inputs_of
from transforms.sealing.pack_contents import attachments, write_documents
from transforms.sealing.pack_layout import FORMAT, HASHES, MOST_BYTES, MOST_MEMBERS, SEAL_FOLDER, hash_list
from transforms.sealing.readiness import Checker
from transforms.sealing.record import INPUTS, MANIFEST, Seal
from transforms.sealing.sealing import known_site
from transforms.stages.files import replacing
from transforms.stages.site_dossier import dossier_of
from transforms.tables.results import FINDINGS
from transforms.tables.sharing import SHARED_READINGS
from transforms.vocabulary.findings import LEFT_OUT, message_of
from transforms.vocabulary.held_files import delete, reading
from transforms.vocabulary.messages import Language, Message, sentences
from transforms.vocabulary.problems import BadInput, refusal
from transforms.workspace.layout import Workspace

PACKS = "packs"  # within output/
LONGEST_PART = 40  # characters of a site's or a period's name that a file's name takes
CHUNK = 1 << 20


@dataclass(frozen=True)
class Pack:
    path: Path
    dossier: Dossier
    period: Covered
    name: str  # the period's in today's site.toml, which may not be the one that it was sealed under


def write_pack(
    workspace: Workspace, site_id: str, name: str, today: date, language: Language = "en", path: Path | None = None
) -> Pack:
    """Write the pack of the period `name` whole, or nothing. By default it goes into output/packs.

    A sealed period's pack is made from the seal's own inputs. If today's files give another figure, that is an open
    point of the pack, which is then a draft.
    """
    site_id = known_site(workspace, site_id)
    checked = Checker(workspace, today).dossier(site_id)
    for row in checked.tables[FINDINGS].filter(rule=LEFT_OUT).iter_rows(named=True):
        raise BadInput(Message("pack.not_computed"), message_of(row))
    checked = for_period(workspace, checked, name, today)
    period, name = checked.period, checked.site.period(name).name
    assert period
    source, members = workspace, dict[str, Path]()
    if sealed := current_seal(workspace, site_id, period.first, period.last):
        seal, folder, _ = sealed
        source = inputs_of(seal, folder)
        dossier = _as_sealed(seal, folder, source, checked)
        own = (MANIFEST, *(f"{INPUTS}/{each}" for each in seal.files))
        members = {f"{SEAL_FOLDER}/{each}": folder / each for each in own}
    else:
        dossier = replace(dossier_of(workspace, site_id, detail=True), period=period)
        dossier.tables.update({FINDINGS: checked.tables[FINDINGS], SHARED_READINGS: checked.tables[SHARED_READINGS]})
    members |= {each: source.root / file for each, file in attachments(dossier, period).items()}
    stem = f"{_file_part(site_id)}_{_file_part(name)}"
    revision = f"_r{period.stamp.revision}" if period.stamp else ""
    target = path or workspace.output / PACKS / f"{stem}{revision}{'_draft' * dossier.is_draft}.zip"
    with (
        TemporaryDirectory(prefix="biogas-mrv-", ignore_cleanup_errors=True) as scratch,
        replacing(target, durable=True) as draft,
    ):
        write_documents(dossier, period, Path(scratch), language)
        _zip(draft, {each.name: each for each in sorted(Path(scratch).iterdir())} | members, period.dated)
    if not path:
        for outdated in set(target.parent.glob(f"{stem}_*draft.zip")) - {target}:
            delete(outdated)
    return Pack(target, dossier, period, name)


def _as_sealed(seal: Seal, folder: Path, inputs: Workspace, checked: Dossier) -> Dossier:
    """The dossier of a seal's inputs, with what today's check says of the seal. Raises BadInput unless it verifies."""
    if faults := input_faults(seal, folder, seal.folder):
        raise refusal("pack.damaged", faults=sentences(*faults[:3])).at(file=seal.folder)
    dossier = replace(dossier_of(inputs, seal.site_id, detail=True), period=checked.period)
    monitored = dossier.calculated.get("monitored") if dossier.computed else None
    if monitored is None or figures.movements(seal, figures.recounted(monitored, seal)):
        raise refusal("pack.other_figure").at(file=f"{seal.folder}/{MANIFEST}")
    of_seals = checked.tables[FINDINGS].filter(pl.col("rule").is_in([SEAL.name, SEAL_RECORDS.name]))
    dossier.tables[FINDINGS] = FINDINGS.of_frames([of_seals, dossier.tables[FINDINGS]])
    return dossier


def _file_part(name: str) -> str:
    """A name that is safe within a file's name. It has no underscore, and no two names give the same."""
    safe = re.sub(r"[\W_]+", "-", unicodedata.normalize("NFC", name)).strip("-").encode()[: LONGEST_PART * 2]
    shown = safe.decode(errors="ignore")[:LONGEST_PART]
    return shown if shown == name else f"{shown}-{hashlib.sha256(name.encode()).hexdigest()[:8]}".lstrip("-")


def _zip(path: Path, members: Mapping[str, Path], dated: date) -> None:
    """Each hash is of the very bytes that were packed."""
    if len(members) >= MOST_MEMBERS or sum(each.stat().st_size for each in members.values()) > 0.99 * MOST_BYTES:
        raise refusal("pack.too_large", most=MOST_MEMBERS, gigabytes=MOST_BYTES // 10**9)

    def entry(name: str) -> zipfile.ZipInfo:
        found = zipfile.ZipInfo(name, (dated.year, dated.month, dated.day, 0, 0, 0))
        found.compress_type, found.external_attr = zipfile.ZIP_DEFLATED, 0o644 << 16
        return found

    hashes = {}
    with zipfile.ZipFile(path, "w") as archive:
        archive.comment = FORMAT
        for name, source in members.items():
            digest, is_large = hashlib.sha256(), source.stat().st_size > zipfile.ZIP64_LIMIT // 2
            with reading(source) as file, archive.open(entry(name), "w", force_zip64=is_large) as packed:
                while chunk := file.read(CHUNK):
                    digest.update(chunk)
                    packed.write(chunk)
            hashes[name] = digest.hexdigest()
        archive.writestr(entry(HASHES), hash_list(hashes))
