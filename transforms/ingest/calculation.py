"""Whether a workbook was saved with calculation set to manual, so that its formulas' results may be out of date."""

import io
import re
import zipfile

from transforms.ingest import biff
from transforms.ingest.marks import OLE

MANUAL = {
    "xl/workbook.xml": re.compile(rb"""<(?:\w+:)?calcPr\b[^>]*\scalcMode=["']manual["']"""),
    "settings.xml": re.compile(rb"""name=["']AutoCalculate["'][^>]*>\s*false"""),  # of OpenDocument
}


def is_manual(workbook: bytes) -> bool:
    """`workbook` is an xlsx, ods or xls file that has already been opened, and so is whole and within the limits."""
    if workbook.startswith(OLE):
        return biff.calculates_manually(biff.book_of(workbook))
    with zipfile.ZipFile(io.BytesIO(workbook)) as archive:
        settings = ((MANUAL.get(name.lower().replace("\\", "/")), name) for name in archive.namelist())
        return any(pattern.search(archive.read(name)) for pattern, name in settings if pattern)
