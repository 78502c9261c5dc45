"""Printing a page as one HTML file."""

import base64
import hashlib
import json
import re
from collections.abc import Iterator, Sequence
from datetime import date
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import quote

import jinja2

from transforms.reports.pages.blocks import Block, Chart, Fold, Page, Part
from transforms.reports.pages.filenames import PLOTLY
from transforms.reports.pages.words import SEPARATORS, Text, say, text
from transforms.vocabulary.narrative import Diagram
from transforms.vocabulary.text import printable

FOLDER = Path(__file__).parent
# The scripts are allowed by their hashes, so no other can run. Plotly writes its own styles.
POLICY = (
    "default-src 'none'; script-src {}; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'"
)


@cache
def plotly_script() -> bytes:
    """Found without importing plotly, which would cost more than the page."""
    package = find_spec("plotly")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("plotly is not installed")
    # A browser hashes a script after it has made its line ends plain.
    return (Path(package.origin).parent / "package_data/plotly.min.js").read_bytes().replace(b"\r\n", b"\n")


@cache
def design_fingerprint() -> str:
    """Of the template, styles and scripts. The build's own fingerprint covers Python and the catalogue."""
    own = (_part(name).encode() for name in ("page.html", "page.css", "page.js"))
    return hashlib.sha256(b"".join(own) + _allowance(plotly_script()).encode()).hexdigest()


def render(page: Page, version: str, *, embed: bool) -> bytes:
    """With `embed` the page holds Plotly. Without, it loads the copy beside it."""
    sections = [section for section in page.sections if section.blocks]
    charts = [chart for section in sections for chart in _charts(section.blocks)]
    own = _part("page.js").encode()
    allowed, scripts = [_allowance(own)], [b"<script>", own, b"</script>\n</body>\n</html>\n"]
    if charts and embed:
        allowed.append(_allowance(plotly_script()))
        scripts[:0] = [b"<script>", plotly_script(), b"</script>\n"]
    elif charts:
        allowed.append("'self' file:")
        scripts.insert(0, f'<script src="{PLOTLY}"></script>\n'.encode())
    body = _template().render(
        page=page,
        title=text(page.title),
        sections=sections,
        policy=POLICY.format(" ".join(allowed)),
        style=_part("page.css"),
        has_charts=bool(charts),
        plotly=PLOTLY,
        version=version,
    )
    return b"".join([printable(body).encode(), *scripts])


def _charts(blocks: Sequence[Block]) -> Iterator[Chart]:
    for block in blocks:
        if isinstance(block, Chart):
            yield block
        elif isinstance(block, Fold | Part):
            yield from _charts(block.blocks)


@cache
def _part(name: str) -> str:
    return (FOLDER / name).read_text(encoding="utf-8")


@cache
def _allowance(script: bytes) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(script).digest()).decode()}'"


def _plain(value: Text | date) -> object:
    if isinstance(value, date):
        return value.isoformat()
    return value.en if value.en == value.vi else {"en": value.en, "vi": value.vi}


def _figure(chart: Chart) -> str:
    """With no < in it, nothing can end the element that holds it."""
    figure = {"data": chart.traces, "layout": chart.layout}
    return json.dumps(figure, default=_plain, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def _embedded(image: Diagram) -> str:
    return f"data:{image.media_type};base64,{base64.b64encode(image.content).decode()}"


def _breakable(name: str) -> list[str]:
    """A path in the pieces between which a line may break."""
    return re.split("(?<=/)", name)


@cache
def _template() -> jinja2.Template:
    engine = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    engine.filters |= {"figure": _figure, "address": lambda name: quote(name, safe="")}
    engine.filters |= {"breakable": _breakable, "embedded": _embedded}
    engine.filters["kind"] = lambda block: type(block).__name__
    return engine.from_string(_part("page.html"), {"say": say, "separators": SEPARATORS})
