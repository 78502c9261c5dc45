"""Units that a table states apart from its headings: in its title, or in a column of units."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from transforms.ingest.columns import Layout
from transforms.ingest.delimited import head_of

LABEL = r"đơn vị(?: tính| đo)?|don vi(?: tinh| do)?|[đd]\.?v\.?t\.?|units?(?: of measure(?:ment)?)?|uom|หน่วย(?:นับ|วัด)?"
IN_TITLE = re.compile(rf'(?i)(?<!\w)(?:{LABEL}) *[:=][ ,;\t"]*([^,;\t|"()\n]+)')


def with_title_unit(layout: Layout, data: bytes, header_line: int) -> Layout:
    """A line such as 'Unit: litres' above the header becomes every channel's top heading, in brackets."""
    title = "\n".join(head_of(data).split("\n")[: max(header_line - 1, 0)])
    units = tuple(f"({unit.strip(' .')})" for unit in IN_TITLE.findall(unicodedata.normalize("NFC", title)))
    headings = {each.key: (*units, *layout.headings.get(each.key, ())) for each in layout.source.mappings}
    return replace(layout, headings=headings)


def units_in_rows(rows: pl.DataFrame, names: Sequence[str], cells: Sequence[str]) -> tuple[str, ...]:
    """What the columns that are headed as units hold in these rows, in brackets. `names` head the `cells`."""
    headed = (re.fullmatch(f"(?i){LABEL}", unicodedata.normalize("NFC", name)) for name in names)
    columns = [cell for cell, is_units in zip(cells, headed, strict=False) if is_units]
    return tuple(f"({unit})" for cell in columns for unit in rows[cell].unique(maintain_order=True) if unit)
