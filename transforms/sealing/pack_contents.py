"""The documents of a verifier's pack, written into a folder from one period's dossier."""

import io
from pathlib import Path, PurePosixPath

import polars as pl

from transforms.reports.dossier import Dossier
from transforms.reports.pages.markup import render
from transforms.reports.pages.site import PACK_WORKBOOK, site_page
from transforms.reports.period import Covered
from transforms.reports.word import write_report
from transforms.reports.workbook import write_workbook
from transforms.sealing.pack_layout import HASHES, SEAL_FOLDER
from transforms.stages.cache import product_version
from transforms.tables.decisions import DECISIONS
from transforms.vocabulary.findings import message_of, midnight
from transforms.vocabulary.messages import Language, Message, in_language

REPORT, PAGE, READ_ME = "monitoring-report.docx", "site-report.html", "README.txt"
FINDINGS_FILE, DECISIONS_FILE = "findings.csv", "decisions.csv"
CERTIFICATES, EVIDENCE = "certificates", "evidence"
STARTS_A_FORMULA = r"^(\s*[=+@-])"
col = pl.col


def write_documents(dossier: Dossier, period: Covered, folder: Path, language: Language) -> None:
    """`dossier` is for `period`. The page holds both languages; the workbook is in English."""
    write_report(dossier, folder / REPORT, language)
    write_workbook(dossier, folder / PACK_WORKBOOK)
    (folder / PAGE).write_bytes(render(site_page(dossier), product_version(), embed=True))
    worded = [in_language(message_of(row), language) for row in dossier.findings.iter_rows(named=True)]
    findings = dossier.findings.with_columns(message=pl.Series(worded, dtype=pl.String))
    findings = findings.drop("programme_id", "message_id", "message_values")
    for name, rows in ((FINDINGS_FILE, findings), (DECISIONS_FILE, decisions_of(dossier, period))):
        (folder / name).write_bytes(_as_csv(rows.with_columns(**_stamp_columns(dossier, period))))
    lines = (in_language(each, language) for each in _read_me(dossier, period))
    (folder / READ_ME).write_text("\n".join(lines) + "\n", encoding="utf-8")


def decisions_of(dossier: Dossier, period: Covered) -> pl.DataFrame:
    """The decisions about the period's days, and those about declared values."""
    touches = (col("period_start") < midnight(period.last, 1)) & (col("period_end") > midnight(period.first))
    return dossier.tables[DECISIONS].filter(touches | col("parameter").is_not_null())


def attachments(dossier: Dossier, period: Covered) -> dict[str, str]:
    """The certificates and evidence that the period rests on: by name in the pack, the path in the workspace."""
    certificates = (
        found.file
        for meter in dossier.site.meters
        for day in meter.calibrations_behind(period.first, period.last)
        if (found := meter.certificate_of(day))
    )
    evidence = decisions_of(dossier, period)["evidence"].drop_nulls()
    named: dict[str, str] = {}
    for folder, files in ((CERTIFICATES, set(certificates)), (EVIDENCE, set(evidence))):
        bare = [PurePosixPath(file).name.casefold() for file in files]
        for file in sorted(files):
            own = PurePosixPath(file).name
            named[f"{folder}/{own if bare.count(own.casefold()) == 1 else file}"] = file
    return named


def _stamp_columns(dossier: Dossier, period: Covered) -> dict[str, pl.Expr]:
    stamp = period.stamp
    return {
        "period": pl.lit(period.name),
        "period_creditable_tco2e": pl.lit(int(dossier.account.creditable.sum())),
        "draft": pl.lit(dossier.is_draft),
        "revision": pl.lit(stamp and stamp.revision, pl.Int64),
        "dated": pl.lit(period.dated),
        "seal_sha256": pl.lit(stamp and stamp.sha256, pl.String),
    }


def _as_csv(rows: pl.DataFrame) -> bytes:
    """As a spreadsheet opens it: marked as UTF-8, with an apostrophe before text that it would run as a formula."""
    content = io.BytesIO()
    rows = rows.with_columns(col(pl.String).str.replace(STARTS_A_FORMULA, "'$1"))
    rows.write_csv(content, include_bom=True, datetime_format="%Y-%m-%d %H:%M:%S")
    return content.getvalue()


def status_of(dossier: Dossier, period: Covered) -> list[Message]:
    """Sentences that give the period, its figure and its seal, and why the pack is a draft if it is."""
    site, stamp, count = dossier.site, period.stamp, dossier.open_points.height
    told = [
        Message("pack.period", site=site.name or site.site_id, name=period.name, first=period.first, last=period.last),
        Message("pack.figure", tonnes=int(dossier.account.creditable.sum())),
    ]
    if stamp:
        told.append(Message("pack.stamp", revision=stamp.revision, day=period.dated, sha256=stamp.sha256))
    else:
        told.append(Message("pack.unsealed", day=period.dated))
    if count:
        told.append(Message("pack.open_points", count=count))
    return told


def _read_me(dossier: Dossier, period: Covered) -> list[str]:
    files = {
        REPORT: "pack.holds.report",
        PAGE: "pack.holds.page",
        PACK_WORKBOOK: "pack.holds.workbook",
        FINDINGS_FILE: "pack.holds.findings",
        DECISIONS_FILE: "pack.holds.decisions",
        f"{CERTIFICATES}/": "pack.holds.certificates",
        f"{EVIDENCE}/": "pack.holds.evidence",
        f"{SEAL_FOLDER}/": "pack.holds.seal",
        HASHES: "pack.holds.hashes",
    }
    folders = {f"{name.partition('/')[0]}/" for name in attachments(dossier, period)}
    folders |= {f"{SEAL_FOLDER}/"} if period.stamp else set()
    listed = [Message(each, file=name) for name, each in files.items() if name in folders or not name.endswith("/")]
    return [*status_of(dossier, period), "", *listed, "", Message("pack.to_verify", version=product_version())]
