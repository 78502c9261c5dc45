"""An empty A4 document with the report's styles, so that a reader can restyle all of it from Word's own list."""

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Mm, Pt, RGBColor

from transforms.vocabulary.messages import Language

TEXT_WIDTH_MM, MARGIN_MM = 170, 20
TAGS: dict[Language, str] = {"en": "en-GB", "vi": "vi-VN"}
FONT, FIXED_FONT = "Arial", "Courier New"  # both have every Vietnamese letter
INK, GREEN, GREY, RED = "1D2730", "17705A", "414B54", "A8380B"
TABLE, BOX = "Report Table", "Report Box"
W = nsdecls("w")
# Points of size, and of space before and after; colour; whether bold.
PARAGRAPHS = {
    "Normal": (10, 0, 6, INK, False),
    "Title": (22, 6, 12, GREEN, True),
    "Subtitle": (13, 0, 4, GREY, False),
    "Heading 1": (14, 18, 6, GREEN, True),
    "Heading 2": (11.5, 12, 4, GREEN, True),
    "Heading 3": (10, 10, 3, INK, True),
    "Caption": (9, 6, 3, GREY, True),
    "List Bullet": (10, 0, 3, INK, False),
    "Header": (8, 0, 0, GREY, False),
    "Footer": (8, 0, 0, GREY, False),
    "TOC Heading": (14, 18, 6, GREEN, True),
    "toc 1": (10, 4, 1, INK, True),
    "toc 2": (9.5, 0, 0, INK, False),
    "Warning": (10, 4, 6, RED, True),
    "Table Text": (8.5, 1, 1, INK, False),
    "Table Number": (8.5, 1, 1, INK, False),
    "Table Remark": (8, 0, 1, GREY, False),
    "After Table": (4, 0, 2, INK, False),
}
KEPT = {*PARAGRAPHS, "Default Paragraph Font", "Normal Table", "No List", "Strong"}


def blank(language: Language) -> Document:
    """A document with no content, which Word will proofread in `language`."""
    document = docx.Document()
    page = document.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = page.bottom_margin = Mm(MARGIN_MM)
    page.top_margin, page.header_distance, page.footer_distance = Mm(24), Mm(11), Mm(10)
    styles = document.styles
    for style in list(styles):
        if style.name not in KEPT or style.name in ("Title", "Subtitle", "Header", "Footer"):
            style.delete()
    for element in styles.element.xpath(".//w:link"):
        element.getparent().remove(element)
    for fonts in styles.element.xpath(".//w:rFonts"):
        fonts.attrib.clear()
        fonts.attrib.update({qn(f"w:{script}"): FONT for script in ("ascii", "hAnsi", "cs", "eastAsia")})
    for tag in (*styles.element.xpath(".//w:lang"), *document.settings.element.xpath("w:themeFontLang")):
        tag.set(qn("w:val"), TAGS[language])
    for mode in document.settings.element.xpath(".//w:compatSetting[@w:name='compatibilityMode']"):
        mode.set(qn("w:val"), "15")
    document.core_properties.language = TAGS[language]
    _paragraph_styles(document)
    styles.add_style("Code", WD_STYLE_TYPE.CHARACTER).font.name = FIXED_FONT
    alert = styles.add_style("Alert", WD_STYLE_TYPE.CHARACTER).font
    alert.bold, alert.color.rgb = True, RGBColor.from_string(RED)
    styles.element.append(parse_xml(_table_style(TABLE, firstRow="DCEBE6", lastRow="F1F3F4")))
    styles.element.append(parse_xml(_table_style(BOX, firstRow="DCEBE6", firstCol="F1F3F4")))
    return document


def _paragraph_styles(document: Document) -> None:
    styles = document.styles
    for name, (size, before, after, colour, bold) in PARAGRAPHS.items():
        if name not in styles:
            own = name.startswith(("Table", "After", "Warning"))
            styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, builtin=not own).base_style = styles["Normal"]
        font, spacing = styles[name].font, styles[name].paragraph_format
        font.size, font.bold, font.color.rgb = Pt(size), bold or None, RGBColor.from_string(colour)
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1.05
    styles["Caption"].paragraph_format.keep_with_next = True
    styles["Table Number"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    styles["toc 2"].paragraph_format.left_indent = Mm(6)
    for name in ("Header", "Footer"):
        styles[name].paragraph_format.tab_stops.add_tab_stop(Mm(TEXT_WIDTH_MM), WD_TAB_ALIGNMENT.RIGHT)


def _table_style(name: str, **fills: str) -> str:
    """The XML of a ruled table's style. Each of `fills` is a region that is bold, with its shade."""
    sides = ("top", "left", "bottom", "right", "insideH", "insideV")
    borders = "".join(f'<w:{side} w:val="single" w:sz="4" w:space="0" w:color="B8C0C6"/>' for side in sides)
    margins = "".join(f'<w:{side} w:w="70" w:type="dxa"/>' for side in ("left", "right"))
    regions = "".join(
        f'<w:tblStylePr w:type="{region}"><w:rPr><w:b/></w:rPr>'
        f'<w:tcPr><w:shd w:val="clear" w:color="auto" w:fill="{fill}"/></w:tcPr></w:tblStylePr>'
        for region, fill in fills.items()
    )
    return (
        f'<w:style {W} w:type="table" w:customStyle="1" w:styleId="{name.replace(" ", "")}"><w:name w:val="{name}"/>'
        f'<w:basedOn w:val="TableNormal"/><w:tblPr><w:tblBorders>{borders}</w:tblBorders>'
        f"<w:tblCellMar>{margins}</w:tblCellMar></w:tblPr>{regions}</w:style>"
    )
