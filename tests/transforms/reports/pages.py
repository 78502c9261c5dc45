"""Reading a report as one would without JavaScript."""

import json
from html.parser import HTMLParser
from pathlib import Path


class Report(HTMLParser):
    """A page in one language: its text, its tables' rows of cells, its charts and its links."""

    def __init__(self, root: Path, name: str, language: str = "en", *, content: bytes | None = None):
        super().__init__()
        self.text, self.tables, self.charts, self.links = "", {}, {}, []
        self._other, self._hidden, self._tag, self._in_cell = {"en": "vi", "vi": "en"}[language], False, "", False
        self.feed((content or (root / "output/reports" / f"{name}.html").read_bytes()).decode())

    def handle_starttag(self, tag, attrs):
        attrs, self._tag = dict(attrs), tag
        self._hidden = attrs.get("class") == self._other
        if tag == "table":
            self._rows = self.tables[attrs["data-table"]] = []
        elif tag == "tr":
            self._rows.append([])
        elif tag in ("td", "th"):
            self._rows[-1].append("")
            self._in_cell = True
        elif tag == "figure":
            self._chart = attrs["data-chart"]
        elif tag == "a":
            self.links.append(attrs["href"])
        elif attrs.get("type") == "application/json":
            self._tag = "json"

    def handle_endtag(self, tag):
        self._hidden, self._tag, self._in_cell = False, "", self._in_cell and tag not in ("td", "th")

    def handle_data(self, data):
        if self._tag == "json":
            self.charts[self._chart] = json.loads(data)["data"]
        elif not self._hidden and self._tag not in ("script", "style"):
            self.text += data
            if self._in_cell:
                self._rows[-1][-1] += data

    def column(self, table: str, header: str) -> list[str]:
        headers, *rows = self.tables[table]
        return [row[headers.index(header)] for row in rows]

    def numbers(self, table: str, header: str) -> list[float]:
        return [value(cell) for cell in self.column(table, header)]


def value(cell: str) -> float:
    """A number as an English page writes it."""
    return float(cell.replace(",", "").replace("−", "-").removesuffix("%"))
