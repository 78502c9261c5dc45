"""A cell of a page as lines of Word text, in one language."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from docx.text.paragraph import Paragraph

from transforms.reports.pages.blocks import Cell, Lines, Link, Marked, Stacked
from transforms.reports.pages.words import Number, Words, text
from transforms.vocabulary.messages import Language
from transforms.vocabulary.text import printable

CHARACTER_STYLES = {
    **dict.fromkeys(("code", "code paste", "equation", "hash"), "Code"),
    **dict.fromkeys(("error", "warning", "lacks"), "Alert"),
    "headline": "Strong",
}
NOT_IN_XML = re.compile("[\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Line:
    """One paragraph of a cell, with the names of its paragraph style and its character style."""

    words: str
    style: str = "Table Text"
    mark: str | None = None

    def fill(self, paragraph: Paragraph) -> None:
        paragraph.style = self.style
        paragraph.add_run(self.words, self.mark)


def worded(words: Words, language: Language) -> str:
    """Words in one language. A character that XML cannot hold is shown as its escape."""
    plain = printable(getattr(text(words), language))
    return NOT_IN_XML.sub(lambda found: f"\\u{ord(found[0]):04x}", plain)


def lines_of(cell: Cell, language: Language) -> Iterator[Line]:
    if isinstance(cell, Lines):
        for each in cell.cells:
            yield from lines_of(each, language)
    elif isinstance(cell, Stacked):
        yield from (replace(line, mark=line.mark or "Strong") for line in lines_of(cell.title, language))
        yield from (Line(worded(line, language), "Table Remark") for line in cell.lines if line)
    elif isinstance(cell, Marked):
        yield Line(worded(cell.words, language), mark=CHARACTER_STYLES.get(cell.style))
    elif isinstance(cell, Link):
        yield Line(worded(cell.words, language))
    else:
        yield Line(worded(cell, language), "Table Number" if isinstance(cell, Number) else "Table Text")
