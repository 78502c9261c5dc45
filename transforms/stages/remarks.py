"""Findings about whole files and sheets that the reader passed over, or read with a reservation."""

from collections.abc import Iterator, Sequence

from checks.readings import DUPLICATE_FILE, EMPTY_FILE, MANUAL_CALCULATION, SHEET_CHOICE
from transforms.ingest.parsed import Parsed, Remark
from transforms.vocabulary.findings import Finding
from transforms.vocabulary.members import part_name, split_part
from transforms.vocabulary.problems import quoted


def remarked(site_id: str, files: Sequence[Sequence[Parsed]]) -> Iterator[Finding]:
    """`files` has each source's parts. A sheet that one source misses and another reads is no finding."""
    parts = [part for of_source in files for part in of_source]
    read = {(part.file, part.sheet) for part in parts}
    read |= {(file, part_name(split_part(sheet)[0], None)) for file, sheet in read if sheet}
    for file, remark in dict.fromkeys((part.file, remark) for part in parts for remark in part.remarks):
        if remark.case not in ("missed", "other_table", "member_unread") or (file, remark.sheet) not in read:
            yield _finding(remark).of_site(site_id).at(file, sheet=remark.sheet)


def _finding(remark: Remark) -> Finding:
    sheet, other = quoted(remark.sheet), quoted(remark.other)
    match remark.case:
        case "empty":
            return EMPTY_FILE.found("no_rows")
        case "copy":
            return DUPLICATE_FILE.found("sheet", "info", sheet=sheet, other=other)
        case "manual":
            return MANUAL_CALCULATION.found("workbook")
        case "member_copy":
            return DUPLICATE_FILE.found("member", "info", other=other)
        case "member_unread":
            return SHEET_CHOICE.found("member")
        case "summary":
            return SHEET_CHOICE.found("summary", "info", sheet=sheet)
        case "plan":
            return SHEET_CHOICE.found("plan", sheet=sheet)
        case "hidden":
            return SHEET_CHOICE.found("hidden", "info", sheet=sheet)
        case "other_table":
            return SHEET_CHOICE.found("other_table", sheet=sheet, name=str(remark.sheet))
        case _:
            return SHEET_CHOICE.found("missed", sheet=sheet, name=str(remark.sheet))
