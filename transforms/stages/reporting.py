"""The stage that writes the reports and workbooks, for the sites whose content has changed.

Jinja and XlsxWriter are imported where they are used, so that a run without reports does not pay for them.
"""

import hashlib
import json
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl

from transforms.reports.dossier import Dossier, dossiers
from transforms.reports.pages.filenames import NATIONAL, PLOTLY, page_of, stem_of, workbook_of
from transforms.results.channel_tables import Tables
from transforms.results.warehouse import opened
from transforms.stages import parts
from transforms.stages.cache import key_of, product_version
from transforms.stages.files import UNFINISHED, replacing
from transforms.stages.store import NOTED, Store, noted
from transforms.tables.contributions import CONTRIBUTIONS
from transforms.tables.definition import SITE_ID, Column, Table, text
from transforms.tables.inputs import SITES
from transforms.vocabulary.held_files import delete
from transforms.vocabulary.messages import Message, restored
from transforms.vocabulary.problems import refusal

STAGE = "reports"
MOST_EMBEDDED = 20  # sites; above it they share one copy of Plotly, which is 5 MB
MOST_TOLD = 5
RECORDS = ".built"  # a record for each site, so that batches never write the same file
REPORT_FILES = Table(
    "report_files",
    "Each site's report and workbook.",
    (
        SITE_ID,
        text("file", "Its name in output/reports"),
        Column("rebuilt", "BOOLEAN", "False if it was up to date"),
        text("problem", "Why it could not be written").optional,
        text("problem_id", "The id of that message").optional,
        text("problem_values", "Its values, as JSON").optional,
    ),
)


@dataclass(frozen=True)
class Written:
    rebuilt: int
    unchanged: int
    files: int


def begin_reports(store: Store) -> list[str]:
    """Returns every site: one that was left out has a page too, which says why.

    Former sites go first. Where file names ignore case, a site renamed from Farm to farm would lose its new files.
    """
    site_ids = _every_site(store)
    _remove_former(store.workspace.reports, site_ids)
    return site_ids


def _every_site(store: Store) -> list[str]:
    return sorted(store.scan(SITES).select("site_id").collect()["site_id"])


def write_site_reports(store: Store, site_ids: list[str]) -> Tables:
    """One batch. It may be repeated, and may run beside others."""
    embed, rows = len(_every_site(store)) <= MOST_EMBEDDED, []
    with opened(store.workspace) as connection:
        for dossier in dossiers(connection, site_ids) if site_ids else ():
            rows += _bring_up_to_date(store.workspace.reports, dossier, embed)
    return {REPORT_FILES: REPORT_FILES.of_rows(rows), NOTED: noted([])}


def conclude_reports(store: Store) -> Written:
    """Write what all sites share, and only then raise if any file could not be written."""
    from transforms.reports.pages.markup import design_fingerprint, plotly_script, render
    from transforms.reports.pages.national import national_page

    folder, files = store.workspace.reports, parts.gathered(store, STAGE, [REPORT_FILES])[REPORT_FILES]
    site_ids, failed = set(files["site_id"]), files.drop_nulls("problem")
    stored = failed.select("problem_id", "problem_values", "problem").rows()
    embed, problems = len(site_ids) <= MOST_EMBEDDED, list[str | None](restored(*each) for each in stored)

    def national(path: Path) -> None:
        """Like a site's page, it stays while only the run that it would name has changed."""
        with opened(store.workspace) as connection:
            page = national_page(connection, set(failed["file"]))
        record = folder / RECORDS / f"{path.stem}.json"
        key = key_of(repr(replace(page, made=None)), design_fingerprint(), embed)
        if _read(record).get(path.suffix) != [key, _digest(path)]:
            _put(path, render(page, product_version(), embed=embed))
            with suppress(OSError):
                _put(record, json.dumps({path.suffix: [key, _digest(path)]}).encode())

    if not embed:
        problems.append(_attempt(folder / PLOTLY, lambda path: _put(path, plotly_script())))
    elif _digest(folder / PLOTLY) == hashlib.sha256(plotly_script()).hexdigest():
        problems.append(_remove(folder / PLOTLY))
    problems.append(_attempt(folder / NATIONAL, national))
    problems += _remove_former(folder, site_ids)
    if told := [problem for problem in problems if problem]:
        if len(told) > MOST_TOLD:
            told = [*told[:MOST_TOLD], Message("report_file.more", count=len(told) - MOST_TOLD)]
        raise refusal("report_file.failed", problems=told)
    rebuilt = files.filter(pl.col("rebuilt"))["site_id"].n_unique()
    return Written(rebuilt, len(site_ids) - rebuilt, len(files))


def _bring_up_to_date(folder: Path, dossier: Dossier, embed: bool) -> list[dict[str, object]]:
    """A record holds, for each file, the key of what it was made from and the hash of what was written."""
    from transforms.reports.pages.markup import design_fingerprint, render
    from transforms.reports.pages.site import failure_page, site_page

    site_id, content, rows = dossier.site_id, _fingerprint(dossier), list[dict[str, object]]()
    record, page = folder / RECORDS / f"{stem_of(site_id)}.json", folder / page_of(site_id)
    before, now = _read(record), {}

    def renew(path: Path, key: str, write: Callable[[Path], None]) -> Message | None:
        stale = before.get(path.suffix) != [key, _digest(path)]
        problem = _attempt(path, write) if stale else None
        if not problem:
            now[path.suffix] = [key, _digest(path)] if stale else before[path.suffix]
        rows.append({"site_id": site_id, "file": path.name, "rebuilt": stale, "problem": problem})
        if problem:
            rows[-1] |= {"problem_id": problem.id, "problem_values": problem.stored_values}
        return problem

    def workbook(path: Path) -> None:
        from transforms.reports.workbook import write_workbook

        with replacing(path) as draft:
            write_workbook(dossier, draft)

    def report(path: Path) -> None:
        _put(path, render(site_page(dossier, has_workbook=has_workbook), product_version(), embed=embed))

    # The record comes first, so that the files are known to be ours even if the run is killed. Without a record
    # they are only rebuilt again, so that failing to write one is no failure of the reports.
    with suppress(OSError):
        if not before:
            _put(record, b"{}")
    has_workbook = not renew(folder / workbook_of(site_id), key_of(content), workbook)
    if problem := renew(page, key_of(content, design_fingerprint(), embed, has_workbook), report):
        _attempt(
            page,
            lambda path: _put(
                path, render(failure_page(site_id, problem, dossier.run), product_version(), embed=embed)
            ),
        )
    with suppress(OSError):
        _put(record, json.dumps(now).encode())
    return rows


def _fingerprint(dossier: Dossier) -> str:
    """A site's part in the programmes is in neither of its files, so a change in it rebuilds neither."""
    digest = hashlib.sha256()
    for table, rows in dossier.tables.items():
        if table is not CONTRIBUTIONS and len(rows):
            digest.update(f"{table.name}\n{rows.write_csv()}".encode())
    return digest.hexdigest()


def _read(record: Path) -> dict[str, object]:
    try:
        return dict(json.loads(record.read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def _digest(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def _put(path: Path, content: bytes) -> None:
    """A file that already holds this is left alone, with its date."""
    with suppress(OSError):
        if path.stat().st_size == len(content) and path.read_bytes() == content:
            return
    with replacing(path) as draft:
        draft.write_bytes(content)


def _attempt(path: Path, write: Callable[[Path], None]) -> Message | None:
    """What went wrong, if anything. The earlier file is then removed, since its figures may no longer hold."""
    try:
        write(path)
    except Exception as error:  # whatever stops one file must not stop the others
        cause = error.strerror if isinstance(error, OSError) and error.strerror else f"{type(error).__name__}: {error}"
        message_id = "report_file.unwritten_and_stale" if _remove(path) else "report_file.unwritten"
        return Message(message_id, file=path.name, cause=cause)
    return None


def _remove(path: Path) -> str | None:
    try:
        delete(path)
    except OSError as error:
        return Message("report_file.not_removed", file=path.name, cause=str(error.strerror))
    return None


def _remove_former(folder: Path, site_ids: Iterable[str]) -> list[str | None]:
    """Only files that have a record are ours to remove. One that is locked keeps its record, for the next run."""
    stems, problems = set(map(stem_of, site_ids)), list[str | None]()
    for draft in (*folder.glob(f"{UNFINISHED}*"), *(folder / RECORDS).glob(f"{UNFINISHED}*")):
        _remove(draft)
    for record in sorted((folder / RECORDS).glob("*.json")):
        if record.stem not in stems and f"{record.stem}.html" != NATIONAL:
            own = [_remove(folder / f"{record.stem}{ending}") for ending in (".html", ".xlsx")]
            problems += own if any(own) else [_remove(record)]
    return problems
