"""The lines of a site's raw files that hold the readings of some days. The warehouse knows them only by year."""

from datetime import date
from functools import cache

import polars as pl

from transforms.ingest.parsed import Parsed
from transforms.reports.dossier import Dossier
from transforms.reports.origins import LinesOfDays
from transforms.stages.ledger import line_ranges
from transforms.stages.reading import Reader
from transforms.tables.inputs import INPUT_FILES, INPUT_LINES
from transforms.vocabulary.faults import attempted
from transforms.workspace.layout import Workspace


def lines_of_days(workspace: Workspace, dossier: Dossier) -> LinesOfDays:
    """Reads the dossier's files, from the run's cache where it has them.

    A file that is no longer the one that the dossier was made from is cited by whole years, as input_lines has it.
    """
    site, reader = dossier.site, Reader.cached(workspace, read_only=True)

    @cache
    def of_source(number: int) -> list[Parsed]:
        listed = dossier.tables[INPUT_FILES].filter(source=number).select("file", "sha256", "size_bytes").rows()
        present = [each for each in listed if (workspace.root / each[0]).is_file()]
        found = attempted(lambda own: reader.of_source(site.sources[number - 1], own), present)
        return [] if isinstance(found, Exception) else found

    @cache
    def parsed(number: int, name: str, sha256: str) -> list[Parsed]:
        found = attempted(lambda own: reader.parts(site.sources[number - 1], own, sha256), name)
        parts = of_source(number) if isinstance(found, Exception) else found  # the other files may settle it
        return [each for each in parts if (each.file, each.sha256) == (name, sha256)]

    @cache
    def between(first: date, last: date) -> pl.DataFrame:
        by_year = dossier.tables[INPUT_LINES].filter(pl.col("year").is_between(first.year, last.year))
        files = dossier.tables[INPUT_FILES].join(by_year, on=("source", "file"), how="semi", maintain_order="left")
        return INPUT_LINES.of_frames(
            INPUT_LINES.of_rows(row for part in own for row in line_ranges(site, number, part, (first, last)))
            if (own := parsed(number, name, sha256))
            else by_year.filter(source=number, file=name)
            for number, name, sha256 in files.select("source", "file", "sha256").rows()
        )

    return between
