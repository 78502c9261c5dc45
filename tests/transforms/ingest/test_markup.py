"""Web pages and XML spreadsheets that are named .xls. All are invented."""

import quopri
import random

import pytest

from transforms.ingest.markup.html_tables import sheet_of_page

PAGE = """<!-- export --><html><head><title>Báo cáo</title><style>td { color: red }</style></head><body>
<h2>Nhật ký <b>vận hành</b></h2><table><tr><td><table>
<tr><th rowspan=2>time<th colspan="2">Nước<br>thải<th rowspan=2>Ghi chú
<tr><th>Vào (m<sup>3</sup>)<th>Ra
<tr><td>13/03/2024<td>1.250,5<td>9<td rowspan=2>a &amp; &lt;b&gt;</td>
<tr><td>14/03/2024<td><span>1.300</span>&nbsp;<td>8
<tr><td>15/03/2024<td>5<sup>2</sup><td>7<td></td></tr>
</table></td></tr></table></body></html>"""
INFLOW = "Nước thải > Vào (m3)"
SS = "urn:schemas-microsoft-com:office:spreadsheet"


def table(*cells):
    rows = (f"<tr><td>2024-03-{day}</td>{cell}</tr>" for day, cell in enumerate(cells, 13))
    return f"<table><tr><td>time</td><td>flow</td></tr>{''.join(rows)}</table>"


def cell(kind, value, attributes=""):
    return f'<Cell {attributes}><Data ss:Type="{kind}">{value}</Data></Cell>'


def spreadsheet(rows, before=""):
    head = cell("String", "time", 'ss:MergeAcross="1"') + cell("String", "flow")
    return (
        f'<?xml version="1.0"?>{before}<Workbook xmlns="{SS}" xmlns:ss="{SS}"><Styles><Style ss:ID="p">'
        '<NumberFormat ss:Format="0.0%"/></Style></Styles><Worksheet ss:Name="Notes"><Table/></Worksheet>'
        f'<Worksheet ss:Name="Log"><Table><Row ss:Index="2">{head}</Row>{rows}</Table></Worksheet></Workbook>'
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_page_is_a_sheet_with_merged_headings(read, encoding):
    log = read(PAGE.encode(encoding), INFLOW)
    assert log.times == [f"2024-03-{day} 00:00" for day in (13, 14, 15)]
    assert (log.values, log.lines) == ([1250.5, 1300, None], [4, 5, 6])
    assert (6, 0, "unreadable") in log.aside


def test_a_page_names_its_code_page(read):
    page = '<meta charset="windows-874">' + table("<td>4</td>").replace("flow", "น้ำเสีย")
    assert read(page.encode("cp874"), "น้ำเสีย").values == [4]


def test_a_point_in_a_page_may_part_thousands(read):
    assert "decimal" in read.refusal(table("<td>1.250</td>")).remedy
    assert read(table("<td>1.250</td>"), decimal=",").values == [1250]


def test_excels_own_page_keeps_the_unrounded_number(read):
    assert read(table('<td x:num="1249.75">1.250</td>', "<td x:num>7</td>")).values == [1249.75, 7]


def test_a_single_file_web_page_has_sheets(read):
    listed = "".join(
        f'<x:Name>{name}</x:Name><x:WorksheetSource HRef="b_files/{name[-1]}.htm"/>' for name in ("Hồ 1", "Hồ 2")
    )
    pages = {"b.htm": listed, "b_files/1.htm": table("<td>4</td>"), "b_files/2.htm": table('<td class="x">6</td>')}
    parts = (
        f"--cut\nContent-Location: file:///C:/{name}\nContent-Transfer-Encoding: quoted-printable\n"
        f"Content-Type: text/html\n\n{quopri.encodestring(page.encode()).decode()}\n"
        for name, page in pages.items()
    )
    text = f'MIME-Version: 1.0\nContent-Type: multipart/related; boundary="cut"\n\n{"".join(parts)}--cut--\n'
    assert read(text, sheet="Hồ 2").values == [6]


def test_an_xml_spreadsheet_has_typed_cells_in_stated_places(read):
    values = [
        cell("Number", "0.125", 'ss:Index="3"'),
        cell("Number", "0.61", 'ss:Index="3" ss:StyleID="p"'),
        "<Cell/>" + cell("Error", "#DIV/0!"),
        '<Cell ss:Index="3" ss:Formula="=RC[-1]"/>',
    ]
    rows = (f"<Row>{cell('DateTime', f'2024-03-01T0{n}:30:00.000')}{each}</Row>" for n, each in enumerate(values))
    log = read(spreadsheet('<Row ss:Span="1"/>' + "".join(rows)), channel="ch4_fraction")
    assert log.times == [f"2024-03-01 0{hour}:30" for hour in range(4)]
    assert (log.values, log.lines) == ([0.125, 0.61, None, None], [5, 6, 7, 8])
    assert log.aside[-2:] == [(7, 0, "unreadable"), (8, 0, "unreadable")]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("<html><body><p>Please sign in</p></body></html>", "no table"),
        ('<?xml version="1.0"?><readings><flow>4</flow></readings>', "no table"),
        (table("<td>1250</td>").removesuffix("50</td></tr></table>"), "cut short"),
        (spreadsheet("")[:-9], "cut short"),
        (spreadsheet(f"<Row>{cell('String', '&a;')}</Row>", '<!DOCTYPE w [<!ENTITY a "b">]>'), "damaged"),
        (table("<td colspan=99999999999>4</td><td>5</td>"), "columns"),
        (spreadsheet('<Row ss:Index="9999999">' + cell("Number", 1, 'ss:Index="900"') + "</Row>"), "cells"),
    ],
)
def test_refusals(read, text, words):
    assert words in read.refusal(text).cause


def test_random_spans_land_where_they_were_drawn():
    chance = random.Random(14)
    for _ in range(15):
        taken, drawn, page = set(), [], "<table>"
        for row in range(6):
            page += "<tr>"
            for column in range(5):
                if (row, column) not in taken:
                    wide = 2 if column < 4 and (row, column + 1) not in taken and chance.random() < 0.3 else 1
                    high = min(chance.choice([1, 1, 2, 3]), 6 - row)
                    taken |= {(row + r, column + c) for r in range(high) for c in range(wide)}
                    drawn.append((row, column))
                    page += f"<td colspan={wide} rowspan={high}>x</td>"
        assert sheet_of_page(page.encode()).select("row", "column").rows() == drawn
