"""The monitoring report as a Word document: a second rendering of the pages' blocks, which calculates nothing."""

from pathlib import Path

from transforms.reports.dossier import Dossier
from transforms.reports.pages.report import report_page
from transforms.reports.word.document import render
from transforms.vocabulary.messages import Language


def write_report(dossier: Dossier, path: Path, language: Language = "en") -> None:
    """Write the report of `dossier.period` or, with none, of all the monitored days."""
    path.write_bytes(render(report_page(dossier), language))
