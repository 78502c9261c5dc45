"""A document's cells as a table, by a stylesheet, which spares a visit to each element from Python."""

from collections.abc import Sequence

import polars as pl
from lxml import etree

# Private-use characters, which end a field and a record in a stylesheet's output.
FIELD, RECORD = "\ue000", "\ue001"
STYLESHEET = """<stylesheet version="1.0" xmlns="http://www.w3.org/1999/XSL/Transform"
  xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet"><output method="text" encoding="utf-8"/>{}</stylesheet>"""


def record(*fields: str) -> str:
    """The part of a template that writes one record, from an XPath for each field."""
    values = (f"""<value-of select="translate({field}, '{FIELD}{RECORD}', '')"/>""" for field in fields)
    return f"<text>{FIELD}</text>".join(values) + f"<text>{RECORD}</text>"


def flattened(root: etree._Element, templates: str, names: Sequence[str]) -> pl.DataFrame:
    """The records that the templates write, as text columns of these names. An empty or absent field is null."""
    stylesheet = etree.XSLT(etree.XML(STYLESHEET.format(templates)), access_control=etree.XSLTAccessControl.DENY_ALL)
    records = pl.Series([str(stylesheet(root))]).str.split(RECORD)[0].head(-1).str.split(FIELD)
    return pl.DataFrame({name: records.list.get(n, null_on_oob=True).replace("", None) for n, name in enumerate(names)})


def whole(name: str, default: int | None, most: int = 1 << 24) -> pl.Expr:
    """An attribute that counts rows or columns."""
    number = pl.col(name).str.extract(r"^\s*([0-9]{1,12})").cast(pl.Int64).clip(upper_bound=most)
    return number if default is None else number.fill_null(default)
