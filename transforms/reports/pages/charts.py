"""Plotly figures as plain dicts: plotly.graph_objects takes longer to import than all the demo's pages to write."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from html import escape
from typing import Any

from transforms.reports.pages.blocks import Block, Chart, Grid, Row, figures
from transforms.reports.pages.words import MONTH, Text, Words, month_name, number, say, text

# Blue against orange, and never green against red, so that colour-blind readers can tell them apart.
BLUES = ("#1f6fa8", "#6fb1dc", "#123f63", "#a9d3ee")
ORANGES = ("#d9730d", "#f2b45c", "#8f4300", "#e8927c", "#b5a014", "#5c3a1e", "#f7d9a8", "#c23b22")
PURPLES = ("#8a5fb0", "#c7a9e0", "#55307a")
PALE = ("#f2c48a", "#bfd9a8", "#e3b7b0")  # for bars that lines are drawn over
GREEN, GREY, INK = "#17705a", "#98a2ab", "#1d2730"
OF_CATEGORY = {"baseline": BLUES, "project": ORANGES, "leakage": PURPLES, "cap": (GREY,)}
OF_BASIS = {"monitored": GREEN, "planned": GREY, "scenario": PURPLES[0]}
DISTINCT = (BLUES[0], ORANGES[0], GREEN, PURPLES[0], ORANGES[4], BLUES[1], ORANGES[5], GREY)
MOST_TICKS, HALF_MONTH = 12, timedelta(15)
BAR_MS = 24 * 86_400_000  # left to itself, Plotly draws the bar of a single month one millisecond wide
MONTH_FORMAT = say("page.chart_month")


def literal(words: Words) -> Text:
    """Plotly reads tags, entities and %{…} in a label. Written as entities, they show as they were typed."""
    both = text(words)
    return Text(*(escape(each, quote=False).replace("%{", "%&#123;") for each in (both.en, both.vi)))


def nth(colours: Sequence[str], index: int) -> str:
    return colours[index % len(colours)]


def trace(
    kind: str, name: Words, x: Sequence[Any], y: Sequence[float | None], colour: str, decimals: int = 1, **more: Any
) -> Row:
    """`kind` is bar, line or dashes. Dashes let a line of the same values show through."""
    shape: Row = {"type": "bar"}
    if kind == "line":
        shape = {"type": "scatter", "mode": "lines+markers" if len(x) <= 24 else "lines", "line": {"color": colour}}
    elif kind == "dashes":
        shape = {"type": "scatter", "mode": "lines+markers", "line": {"color": colour, "dash": "dot"}}
        more |= {"marker": {"color": colour, "size": 3}}
    own = {"name": literal(name), "x": x, "y": y, "marker": {"color": colour}, "yhoverformat": f",.{decimals}f"}
    return shape | own | more


def axis(title: Words, **more: Any) -> Row:
    return {"title": {"text": literal(title), "standoff": 10}, "rangemode": "tozero", **more}


def year_axis(years: Sequence[int]) -> Row:
    first, last = min(years), max(years)
    return {"dtick": 1 + (last - first) // MOST_TICKS, "tickformat": "d", "range": [first - 0.6, last + 0.6]}


def month_axis(months: Sequence[date]) -> Row:
    """At most MOST_TICKS ticks, with months written as each language writes them."""
    step = next((each for each in (1, 2, 3, 6, 12, 24) if len(months) <= each * MOST_TICKS), 60)
    ticks = {"dtick": f"M{step}", "tick0": "2000-01-01", "tickformat": "%Y" if step >= 12 else MONTH_FORMAT}
    ends = [months[0] - HALF_MONTH, months[-1] + HALF_MONTH]
    return {"type": "date", "hoverformat": MONTH_FORMAT, "range": ends, **ticks}


@dataclass(frozen=True)
class Series:
    name: Words
    values: Mapping[date, float | None]
    colour: str
    kind: str = "bar"
    sign: int = 1  # −1 draws it below the axis


def monthly(key: str, caption: Words, unit: Words, series: Sequence[Series], decimals: int = 1) -> list[Block]:
    """Stacked bars and lines by month, and the same figures as a table."""
    months = sorted({month for each in series for month in each.values})
    if not months:
        return []
    columns = [[each.values.get(month) for month in months] for each in series]
    traces = [
        trace(each.kind, each.name, months, [value and each.sign * value for value in column], each.colour, decimals)
        for each, column in zip(series, columns, strict=True)
    ]
    traces = [each | {"width": BAR_MS} if each["type"] == "bar" else each for each in traces]
    rows: list[list[Words]] = [
        [month_name(month), *(number(value, decimals) for value in values)]
        for month, *values in zip(months, *columns, strict=True)
    ]
    layout = {"barmode": "relative", "xaxis": month_axis(months), "yaxis": axis(unit), "showlegend": True}
    table = Grid(key, say("page.with_unit", what=caption, unit=unit), [MONTH, *(each.name for each in series)], rows)
    return [Chart(key, caption, traces, layout), figures(table)]


def ranking(
    key: str, caption: Words, unit: Words, values: Sequence[tuple[Words, float]], colour: str | list[str]
) -> Chart:
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": list(range(len(values))),
        "x": [value for _, value in values],
        "text": [number(value, 0) for _, value in values],
        "marker": {"color": colour},
    }
    return labelled_rows(key, caption, unit, [name for name, _ in values], bars)


def labelled_rows(key: str, caption: Words, unit: Words, names: Sequence[Words], bars: Row) -> Chart:
    """Horizontal bars, each with its figure beside it. Rows are numbered, so two of one name stay two."""
    layout = {
        "height": 70 + 28 * len(names),
        "margin": {"l": 10, "r": 70, "t": 6, "b": 45},
        "xaxis": axis(unit),
        "yaxis": row_axis(names),
        "showlegend": False,
    }
    return Chart(key, caption, [bars | {"textposition": "outside", "cliponaxis": False, "hoverinfo": "skip"}], layout)


def row_axis(names: Sequence[Words]) -> Row:
    ticks = {"tickvals": list(range(len(names))), "ticktext": [literal(name) for name in names]}
    return ticks | {"range": [len(names) - 0.5, -0.5], "showgrid": False, "zeroline": False}
