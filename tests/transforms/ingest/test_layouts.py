"""One invented log, written in random layouts, gives the same monthly values from each."""

import csv
import io
import json
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache
from itertools import groupby
from random import Random

import numpy as np
import pytest
import xlsxwriter

from tests.workspaces import compute, lagoon_toml

DAYS = [date(2024, 1, 1) + timedelta(day) for day in range(91)]
_drawn = np.random.default_rng(14)
FLOW, COD, AIR = (_drawn.uniform(low, high, len(DAYS)).round(1) for low, high in ((900, 1100), (9e3, 11e3), (24, 30)))
COUNTER = 70_000 + np.cumsum(_drawn.integers(3500, 4500, len(DAYS)))


@dataclass(frozen=True)
class Kept:
    """One column of the logbook. A channel of None is a column that the site does not use."""

    headings: tuple[str, str, str]
    values: list[float]
    channel: str | None = None
    mapping: str = ""


GROUPS = [
    [
        Kept(("Nước thải", "Lưu lượng", "m3"), FLOW.tolist(), "wastewater", 'unit = "m3"'),
        Kept(("Nước thải", "COD vào", "mg/L"), COD.tolist(), "cod_in", 'unit = "mg/L"'),
        Kept(("Nước thải", "TSS", "mg/L"), (COD / 7).round().tolist()),
    ],
    [
        Kept(("Khí", "Chỉ số", "Nm3"), COUNTER.tolist(), "biogas_to_power", 'unit = "Nm3", counter = true'),
        Kept(("Khí", "Nhiệt độ", "°C"), (AIR + 9).round(1).tolist()),
    ],
    [Kept(("Không khí", "Nhiệt độ", "°C"), AIR.tolist(), "air_temperature", 'unit = "degC"')],
    [Kept(("Mê-tan", "CH4", "%"), (AIR + 33).round(1).tolist(), "ch4_fraction", 'unit = "%"')],
]


@dataclass(frozen=True)
class Style:
    workbook: bool = False
    by_month: bool = False  # a sheet, or a file, for each month
    header_rows: int = 1
    merged: bool = False
    title: bool = False
    dates: str = "iso"
    total: str = ""
    signed: bool = False
    indent: int = 0
    by_letter: bool = False


def random_style(draw: Random) -> Style:
    workbook, by_month = draw.random() < 0.7, draw.random() < 0.6
    return Style(
        workbook,
        by_month,
        draw.randint(1, 3),
        draw.random() < 0.7,
        draw.random() < 0.6,
        draw.choice(["iso", "day first", "buddhist", *["typed"] * workbook, *["day number"] * 2 * by_month]),
        draw.choice(["", "Tổng cộng", "Cộng tháng {}", "Total"]),
        draw.random() < 0.5,
        draw.randint(0, 2) * workbook,
        draw.random() < 0.2,
    )


def headings(column: Kept, style: Style) -> tuple[str, ...]:
    group, name, unit = column.headings
    return [(f"{group}: {name} ({unit})",), (group, f"{name} ({unit})"), column.headings][style.header_rows - 1]


def stamp(day: date, style: Style) -> object:
    return {
        "iso": str(day),
        "day first": f"{day:%d/%m/%Y}",
        "buddhist": f"{day:%d/%m}/{day.year + 543}",
        "typed": day,
        "day number": day.day,
    }[style.dates]


def page(places: list[int], columns: list[Kept], style: Style) -> tuple[list[list], list[tuple[int, int, int, int]]]:
    """The cells of one sheet or file, and its merged ranges, for the days at these places in DAYS."""
    first = DAYS[places[0]]
    title = f"SỔ VẬN HÀNH THÁNG {first.month} NĂM 2024" if style.by_month else "SỔ VẬN HÀNH"
    rows = [["CÔNG TY TINH BỘT"], [title], []] if style.title else []
    top, depth = len(rows), style.header_rows
    rows += [["" if level else "Ngày", *(headings(each, style)[level] for each in columns)] for level in range(depth)]
    merges, left = [(top, 0, top + depth - 1, 0)] * (depth > 1), 1
    for _, group in groupby(columns, lambda each: headings(each, style)[0]):
        width = len(list(group))
        rows[top][left + 1 : left + width] = [""] * (width - 1)
        merges += [(top, left, top, left + width - 1)] * (width > 1)
        left += width
    for month, own in groupby(places, lambda place: DAYS[place].month):
        own = list(own)
        rows += [[stamp(DAYS[place], style), *(each.values[place] for each in columns)] for place in own]
        if style.total:
            sums = (round(sum(each.values[place] for place in own), 1) for each in columns)
            rows.append([style.total.format(month), *sums])
    if style.signed:
        rows += [[], ["Người ghi sổ", "", "", "Quản đốc"]]
    return rows, merges * style.merged


def as_csv(rows: list[list]) -> str:
    text, width = io.StringIO(), max(map(len, rows))
    csv.writer(text).writerows([*row, *[""] * (width - len(row))] for row in rows)
    return text.getvalue()


def as_workbook(pages: dict[str, tuple], indent: int) -> bytes:
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"default_date_format": "dd/mm/yyyy"}) as book:
        for name, (rows, merges) in pages.items():
            sheet = book.add_worksheet(name)
            for top, left, bottom, right in merges:
                sheet.merge_range(top, left + indent, bottom, right + indent, "")
            for number, row in enumerate(rows):
                sheet.write_row(number, indent, row)
        book.add_worksheet("Ghi chú").write(0, 0, "Số liệu hư cấu")
    return data.getvalue()


def monthly(style: Style, draw: Random) -> dict[tuple, float]:
    def shuffled() -> list[Kept]:
        return [each for group in draw.sample(GROUPS, len(GROUPS)) for each in draw.sample(group, len(group))]

    order = shuffled()
    parts = groupby(range(len(DAYS)), lambda place: f"T{DAYS[place].month}-2024" if style.by_month else "Tất cả")
    pages = {name: page(list(own), order if style.by_letter else shuffled(), style) for name, own in parts}
    pages = dict(draw.sample(list(pages.items()), len(pages)))
    block = ["[[sources]]", 'files = "T*"', 'time = "Ngày"']
    if style.workbook:
        files = {"Trạm.xlsx": as_workbook(pages, style.indent)}
        block.append('sheet = "T*"')
    else:
        files = {f"{name}.csv": as_csv(rows) for name, (rows, _) in pages.items()}
    block.append("[sources.channels]")
    for position, each in enumerate(order, 1 + style.indent):
        name = f"@{chr(ord('A') + position)}" if style.by_letter else list(headings(each, style)[:2])
        if each.channel:
            block.append(f"{each.channel} = {{ column = {json.dumps(name)}, {each.mapping} }}")
    site = compute(lagoon_toml(plan=False, start="2024-01-01", end="2024-03-31", rest="\n".join(block)), files)
    assert site.problem is None, style
    assert site.messages("unreadable") == "", style
    rows = site.rows("monthly_channels").unpivot(["measured", "low", "high"], index=["channel", "month"]).rows()
    return {(channel, month.month, bound): value for channel, month, bound, value in rows}


@cache
def plain() -> dict[tuple, float]:
    return monthly(Style(), Random(0))


def test_the_plain_layout_gives_the_sums_of_the_log():
    month = np.array([day.month for day in DAYS])
    assert [plain()["wastewater", n, "low"] for n in (1, 2, 3)] == pytest.approx(np.bincount(month, FLOW)[1:])
    counted = sum(plain()["biogas_to_power", n, "measured"] for n in (1, 2, 3))
    assert counted == pytest.approx(COUNTER[-1] - COUNTER[0])


@pytest.mark.parametrize("seed", range(32))
def test_every_layout_gives_what_the_plain_one_does(seed):
    draw = Random(seed)
    style = random_style(draw)
    assert monthly(style, draw) == pytest.approx(plain()), style
