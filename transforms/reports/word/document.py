"""Printing a page as a Word document. Cards and charts are for the screen, and are left out."""

import io
import re
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from itertools import zip_longest

from docx.document import Document
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm
from docx.text.paragraph import Paragraph

from transforms.reports.pages.blocks import Block, Facts, Fold, Grid, Note, Page, Part, Picture, Prose
from transforms.reports.pages.words import Words, say
from transforms.reports.word import tables
from transforms.reports.word.cells import worded
from transforms.reports.word.styles import TEXT_WIDTH_MM, blank
from transforms.vocabulary.messages import Language

PRODUCT = "biogas-mrv"
TALLEST_PICTURE_MM, MM_PER_PIXEL = 170, 0.3
LONGEST_HEADER, LONGEST_PROPERTY = 70, 255  # letters
BULLET = re.compile(r"\s*[-*•]\s+")
CONTENTS_DEPTH = 2


def render(page: Page, language: Language) -> bytes:
    """The .docx file: a cover of the page's facts, a list of contents, and a chapter for each section."""
    document = blank(language)
    printer = Printer(document, language)
    printer.margins(page)
    printer.paragraph(page.kind, "Subtitle")
    printer.paragraph(page.title, "Title")
    printer.blocks([Facts("cover", page.facts), *page.notes], 1)
    printer.paragraph(say("report.contents"), "TOC Heading").paragraph_format.page_break_before = True
    contents_end = document.add_paragraph(style="After Table")
    printer.blocks([Part(section.title, section.blocks) for section in page.sections if section.blocks], 1)
    printer.contents(contents_end)
    about = document.core_properties
    about.title = worded(page.title, language)[:LONGEST_PROPERTY]
    about.subject, about.comments = worded(page.kind, language), ""
    about.author = about.last_modified_by = PRODUCT
    about.created = about.modified = datetime.now(UTC)
    document.save(file := io.BytesIO())
    return file.getvalue()


class Printer:
    """Adds blocks to the end of a document, in one language."""

    def __init__(self, document: Document, language: Language) -> None:
        self.document, self.language = document, language
        self.headings: list[tuple[int, Paragraph]] = []  # each with its level

    def paragraph(self, words: Words, style: str | None = None) -> Paragraph:
        return self.document.add_paragraph(worded(words, self.language), style)

    def blocks(self, blocks: Sequence[Block], level: int) -> None:
        """`level` is that of the headings among them."""
        for block, following in zip_longest(blocks, blocks[1:]):
            match block:
                case Part() | Fold():
                    self.headings.append((level, self.paragraph(block.title, f"Heading {min(level, 3)}")))
                    self.blocks(block.blocks, level + 1)
                case Note():
                    note = self.paragraph(block.words, "Warning" if block.style in ("warning", "error") else None)
                    note.paragraph_format.keep_with_next = isinstance(following, Grid | Facts) or None
                case Prose():
                    for words, style in _paragraphs(worded(block.words, self.language)):
                        self.paragraph(words, style)
                case Grid() if block.rows:
                    if block.caption:
                        self.paragraph(block.caption, "Caption")
                    tables.add_grid(self.document, block, self.language)
                case Facts():
                    tables.add_box(self.document, block, self.language)
                case Picture():
                    self.picture(block)

    def picture(self, block: Picture) -> None:
        image = block.shown(self.language)
        scale = min(TEXT_WIDTH_MM / image.width, TALLEST_PICTURE_MM / image.height, MM_PER_PIXEL)
        shape = self.document.add_picture(io.BytesIO(image.content), Mm(image.width * scale), Mm(image.height * scale))
        shape._inline.docPr.set("descr", worded(block.description, self.language))

    def margins(self, page: Page) -> None:
        """Every page says what it is of and whether it is a draft, and has its number."""
        section, title = self.document.sections[0], " ".join(worded(page.title, self.language).split())
        header, footer = section.header.paragraphs[0], section.footer.paragraphs[0]
        header.style, footer.style = "Header", "Footer"
        header.add_run(f"{title[:LONGEST_HEADER]}{'…' * (len(title) > LONGEST_HEADER)}\t")
        header.add_run(worded(page.kind, self.language), "Alert" if page.draft else None)
        footer.add_run(f"{worded(page.made or '', self.language)}\t")
        for piece in re.split("(NUMPAGES|PAGE)", worded(say("report.page", n="PAGE", of="NUMPAGES"), self.language)):
            if piece in ("PAGE", "NUMPAGES"):
                _begin_field(footer, piece)
                footer.add_run("1")
                _field_mark(footer, "end")
            else:
                footer.add_run(piece)

    def contents(self, end: Paragraph) -> None:
        """Put a field of links to the headings before `end`. It has no page numbers: only Word can know them."""
        listed = [(level, heading) for level, heading in self.headings if level <= CONTENTS_DEPTH]
        for index, (level, heading) in enumerate(listed):
            mark, own = f"_Toc{index + 1:06}", {qn("w:id"): str(index)}
            heading._p.insert(1, OxmlElement("w:bookmarkStart", own | {qn("w:name"): mark}))
            heading._p.append(OxmlElement("w:bookmarkEnd", own))
            entry = end.insert_paragraph_before(style=f"toc {level}")
            if not index:
                _begin_field(entry, rf'TOC \o "1-{CONTENTS_DEPTH}" \h \n')
                heading.paragraph_format.page_break_before = True
            link = OxmlElement("w:hyperlink", {qn("w:anchor"): mark})
            link.append(entry.add_run(heading.text)._r)
            entry._p.append(link)
        if listed:
            _field_mark(end, "end")


def _paragraphs(words: str) -> Iterator[tuple[str, str | None]]:
    """A user's text as paragraphs and their styles. Each line is one, and a dash begins an item of a list."""
    for line in filter(str.strip, words.split("\n")):
        item = BULLET.match(line)
        yield (line[item.end() :], "List Bullet") if item else (line.strip(), None)


def _field_mark(paragraph: Paragraph, kind: str) -> None:
    paragraph.add_run()._r.append(OxmlElement("w:fldChar", {qn("w:fldCharType"): kind}))


def _begin_field(paragraph: Paragraph, instruction: str) -> None:
    """What follows, up to the mark of its end, is shown until Word works the field out."""
    _field_mark(paragraph, "begin")
    code = OxmlElement("w:instrText")
    code.text = instruction
    paragraph.add_run()._r.append(code)
    _field_mark(paragraph, "separate")
