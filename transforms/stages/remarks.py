"""Findings about whole files and sheets that the reader passed over, or read with a reservation."""

from collections.abc import Iterator, Sequence

from checks.readings import DUPLICATE_FILE, EMPTY_FILE, SHEET_CHOICE
from transforms.ingest.parsed import Parsed, Remark
from transforms.vocabulary.findings import Finding
from transforms.vocabulary.problems import quoted


def remarked(site_id: str, files: Sequence[Sequence[Parsed]]) -> Iterator[Finding]:
    """`files` has each source's parts. A sheet that one source misses and another reads is no finding."""
    parts = [part for of_source in files for part in of_source]
    read = {(part.file, part.sheet) for part in parts}
    for part in parts:
        for remark in part.remarks:
            if remark.case not in ("missed", "other_table") or (part.file, remark.sheet) not in read:
                yield _finding(remark).of_site(site_id).at(part.file, sheet=remark.sheet)


def _finding(remark: Remark) -> Finding:
    sheet, other = quoted(remark.sheet), quoted(remark.other)
    match remark.case:
        case "empty":
            return EMPTY_FILE.found("no_rows")
        case "copy":
            return DUPLICATE_FILE.found("sheet", "info", sheet=sheet, other=other)
        case "summary":
            return SHEET_CHOICE.found("summary", "info", sheet=sheet)
        case "hidden":
            return SHEET_CHOICE.found("hidden", "info", sheet=sheet)
        case "same_values":
            return SHEET_CHOICE.found("same_values", sheet=sheet, other=other)
        case "other_table":
            return SHEET_CHOICE.found("other_table", sheet=sheet, name=str(remark.sheet))
        case _:
            return SHEET_CHOICE.found("missed", sheet=sheet, name=str(remark.sheet))
