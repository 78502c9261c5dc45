"""Word tables: columns as wide as their content needs, and a header row that is repeated on each page."""

from collections.abc import Sequence
from dataclasses import replace

from docx.document import Document
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm

from transforms.reports.pages.blocks import Cell, Facts, Grid
from transforms.reports.word.cells import Line, lines_of
from transforms.reports.word.styles import BOX, TABLE, TEXT_WIDTH_MM
from transforms.vocabulary.messages import Language

Rows = Sequence[Sequence[Sequence[Line]]]  # the lines of each cell of each row
LETTER_MM, PADDING_MM = 2.0, 3.2
LONGEST_WORD, LONGEST_LINE = 24, 45  # letters: more than these wrap, whatever the room
LABELS_MM = 46
SHORT_TABLE, SHORT_ROW = 1500, 900  # letters: up to these, it is not split between pages


def add_grid(document: Document, grid: Grid, language: Language) -> None:
    head = [
        [replace(line, style="Table Number") if numeric else line for line in lines_of(header, language)]
        for header, numeric in zip(grid.headers, grid.numeric, strict=True)
    ]
    rows = [head, *(_lines(cells, language) for cells in (*grid.rows, grid.total) if cells)]
    _add(document, TABLE, rows, _widths(rows), firstRow=True, lastRow=bool(grid.total), firstColumn=False)


def add_box(document: Document, box: Facts, language: Language) -> None:
    """Names down the left and values beside them. The box's heading is its header row."""
    rows = [
        [[replace(line, style="Table Text") if line.style == "Table Number" else line for line in own] for own in row]
        for row in (_lines(cells, language) for cells in (box.heading, *box.rows) if cells)
    ]
    widths = [LABELS_MM, TEXT_WIDTH_MM - LABELS_MM]
    _add(document, BOX, rows, widths, firstRow=bool(box.heading), lastRow=False, firstColumn=True)


def _lines(cells: Sequence[Cell], language: Language) -> list[list[Line]]:
    return [list(lines_of(cell, language)) for cell in cells]


def _widths(rows: Rows) -> list[float]:
    """In mm. Each column has room for its longest word, and the rest goes to those with the longest lines."""
    least, wanted = [], []
    for head, *body in zip(*rows, strict=True):
        lines = [line.words for cell in body for line in cell]
        words = [word for line in (*lines, *(each.words for each in head)) for word in line.split(" ")]
        least.append(min(max(map(len, words), default=1), LONGEST_WORD) * LETTER_MM + PADDING_MM)
        wanted.append(min(max(map(len, lines), default=1), LONGEST_LINE) * LETTER_MM + PADDING_MM)
    spare = TEXT_WIDTH_MM - sum(least)
    if spare <= 0:
        return [each * TEXT_WIDTH_MM / sum(least) for each in least]
    claims = [max(most - own, 0) + 2 for most, own in zip(wanted, least, strict=True)]
    return [own + spare * claim / sum(claims) for own, claim in zip(least, claims, strict=True)]


def _add(document: Document, style: str, rows: Rows, widths: Sequence[float], **regions: bool) -> None:
    table = document.add_table(0, len(widths), style)
    table.autofit = False
    (look,) = table._tbl.xpath("w:tblPr/w:tblLook")
    look.attrib.update({qn(f"w:{region}"): str(int(shown)) for region, shown in regions.items()})
    bits = 0x20 * regions["firstRow"] + 0x40 * regions["lastRow"] + 0x80 * regions["firstColumn"]
    look.set(qn("w:val"), f"{0x400 + bits:04X}")  # the same, as older programs read it
    for column, width in zip(table.columns, widths, strict=True):
        column.width = Mm(width)
    letters = [sum(len(line.words) for cell in cells for line in cell) for cells in rows]
    together = sum(letters) <= SHORT_TABLE and len(rows) <= 16
    for index, cells in enumerate(rows):
        row, is_header = table.add_row(), index == 0 and regions["firstRow"]
        for flag, wanted in (("w:cantSplit", letters[index] <= SHORT_ROW), ("w:tblHeader", is_header)):
            if wanted:
                row._tr.get_or_add_trPr().append(OxmlElement(flag))
        for cell, lines in zip(row.cells, cells, strict=True):
            for at, line in enumerate(lines):
                paragraph = cell.add_paragraph() if at else cell.paragraphs[0]
                line.fill(paragraph)
                if is_header or (together and index < len(rows) - 1) or (regions["lastRow"] and index == len(rows) - 2):
                    paragraph.paragraph_format.keep_with_next = True
    document.add_paragraph(style="After Table")  # Word joins tables that touch
