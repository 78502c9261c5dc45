"""The monitoring report and a period's page: six reasons for which real requests came back, and what else they owe."""

import io
import re
import zipfile
from dataclasses import replace
from datetime import date, datetime

import pytest

from tests.reported_site import FIRST_LOG, MP2, REPORT, UNITS, WASTE, Report, png, second_period, write_digester
from tests.transforms.reports import pages
from tests.transforms.reports.pages import value
from transforms.methodologies.catalogue import methodology
from transforms.reports.pages.markup import render
from transforms.reports.pages.report import report_page
from transforms.reports.pages.site import site_page
from transforms.reports.period import Stamp
from transforms.results.narrative_points import narrative_points
from transforms.tables.inputs import INPUT_FILES, PARAMETERS
from transforms.tables.results import FINDINGS, PERIOD_REDUCTIONS
from transforms.vocabulary.problems import BadInput
from transforms.workspace.narrative import standard
from transforms.workspace.site_file import load_site

STAMP = Stamp(2, datetime(2024, 3, 5), "ab12" * 16, "A reading was corrected", ("electricity rose by 1 t",))
OTHER = 'standard = "vcs"\nabove_plan = "Invented: a second market delivers."\n'
SPARSE = """[report]
owner = "<w:p/> &amp; {0} \\u000b\\ufffe."
construction_start = 2023-12-01
start_up = 2023-11-20
"""


def html(page):
    return pages.Report(None, "", content=render(page, "0", embed=False))


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    """Sealed, with all its narrative, under the CDM."""
    folder = tmp_path_factory.mktemp("whole")
    dossier = replace(second_period(write_digester(folder)), period=replace(MP2, stamp=STAMP))
    return dossier, Report(dossier, folder)


@pytest.fixture(scope="module")
def sparse(tmp_path_factory):
    """Not sealed, with hardly any narrative, under the VCS and in Vietnamese."""
    folder = tmp_path_factory.mktemp("sparse")
    dossier = second_period(write_digester(folder, top=OTHER, report=SPARSE))
    return dossier, Report(dossier, folder, "vi")


def points(dossier, rule):
    return dossier.open_points.filter(rule=rule)["message"].to_list()


def test_13_every_monitored_parameter_has_its_box(whole):
    _, report = whole
    for key in (*UNITS, "biogas_to_flare", "flare_temperature"):
        wanted = {"Value by vintage", "Source", "Frequency", "Instrument", "Calibration", "Quality control"}
        assert wanted <= {name for name, held in report.boxes[key].items() if held}, key
    assert "flare_temperature" in report.boxes["methane_unburnt_flare"]["Source"]
    first, new_year, last = ((day - FIRST_LOG).days for day in (MP2.first, date(2024, 1, 1), MP2.last))
    shown = re.fullmatch(r"2023: total (\S+)\n2024: total (\S+)", report.boxes["waste.food"]["Value by vintage"])
    logged = [sum(WASTE[first:new_year]), sum(WASTE[new_year : last + 1])]
    assert list(map(value, shown.groups())) == pytest.approx(logged, abs=0.06)
    assert "one reading in 1 hour" in report.boxes["flare_temperature"]["Frequency"]
    assert "cover 95.5% of the period" in report.boxes["electricity_exported"]["Quality control"]  # 64 days of 67
    gas = report.boxes["biogas_produced"]
    assert "GM-4471" in gas["Instrument"]
    assert "Valid 1 February 2024 to 31 January 2025; certificate: sites/plant/certificate.txt" in gas["Calibration"]
    assert "Overdue 20 January 2024 to 31 January 2024" in gas["Calibration"]


def test_16_a_result_above_the_plan_is_explained_or_open(whole, sparse):
    (unexplained, report), (explained, vietnamese) = whole, sparse
    (point,) = points(unexplained, "above_plan")
    assert "[To be written: above_plan" in report.text
    _, first, second = report.table("Share of the plan")
    assert f"the plan for the same days is {value(first[1]):.0f} t" in point
    planned = value(report.cover["Planned for the same days"].split()[0])
    assert value(first[1]) + value(second[1]) == pytest.approx(planned, abs=0.11)
    assert points(explained, "above_plan") == []
    assert "Invented: a second market delivers." in vietnamese.paragraphs


def test_17_roles_emergencies_and_the_diagram_are_there_or_open(whole, sparse):
    (written, report), (unwritten, vietnamese) = whole, sparse
    assert points(written, "narrative") == []
    assert {"The operator reads the meters.", "If the engine trips, gas goes to the flare."} <= set(report.paragraphs)
    assert written.site.narrative.texts["emergencies"]["vi"] == "Khi máy phát dừng, khí được dẫn ra đuốc."
    assert zipfile.ZipFile(io.BytesIO(report.content)).read("word/media/image1.png") == png()
    hashed = set(written.tables[INPUT_FILES]["file"])
    assert {f"sites/plant/{name}" for name in ("roles.txt", "su-co.txt", "points.png")} <= hashed
    (point,) = points(unwritten, "narrative")
    missing = re.search("parts: (.*?)\\.", point)[1].split(", ")
    assert {"roles", "emergencies", "diagram", "safeguards"} <= set(missing)
    assert set(re.findall(r"\[Cần bổ sung: (\w+),", vietnamese.text)) == set(missing)


def test_18_dates_that_contradict_each_other_are_open(whole, sparse):
    assert points(whole[0], "project_dates") == []
    built, started = points(sparse[0], "project_dates")
    assert "Construction began on 1 December 2023, after the start-up on 20 November 2023" in built
    assert "started up on 20 November 2023, but biogas was already metered on 1 November 2023" in started
    site = whole[0].site
    for start_up, faults in ((site.start, 0), (date(2023, 11, 2), 1)):
        dated = site.model_copy(update={"narrative": site.narrative.model_copy(update={"start_up": start_up})})
        assert ["after the crediting" in each.message for each in narrative_points(dated, None)] == [True] * faults


def test_22_every_fixed_value_has_its_source(whole):
    dossier, report = whole
    used = dossier.tables[PARAMETERS].filter(basis="monitored").select("name", "source").rows()
    assert len(used) > 10
    for name, source in used:
        assert source
        assert name == "absent" or source in report.boxes[name]["Source"]
    assert report.boxes["grid_factor"]["Value applied"] == "0.7 t/MWh"
    assert "IPCC 2006" in report.boxes["doc.food"]["Source"]


def test_24_the_report_and_the_page_agree_on_the_flare_and_the_equations(whole):
    dossier, report = whole
    page = html(site_page(dossier))
    (flare,) = (row for row in page.tables["parameters"] if row[0].startswith("flare_type"))
    assert flare[1] == report.boxes["flare_type"]["Value applied"] == "enclosed"
    equations = [row[0].split("\n")[0] for rows in report.tables if rows[0][0] == "Equation" for row in rows[1:]]
    (leak,) = (each for each in equations if each.startswith("project_digester_leak"))
    assert leak.replace("[period]", "") in page.text
    assert next(each for each in equations if each.startswith("landfill_factor")) in page.text


def test_the_report_the_page_and_the_warehouse_give_one_figure(whole):
    dossier, report = whole
    page, stored = html(site_page(dossier)), dossier.tables[PERIOD_REDUCTIONS].filter(period="MP2")
    reductions, credited = stored["reduction_tco2e"].to_list(), stored["creditable_tco2e"].sum()
    assert report.table("Creditable") == page.tables["years-monitored"]
    assert page.numbers("years-monitored", "Reduction")[:-1] == pytest.approx(reductions, abs=0.05)
    assert report.cover["Creditable, as monitored"] == f"{credited:,.0f} t\u00a0CO₂e"
    assert sum(page.numbers("months-monitored", "Reduction")) == pytest.approx(sum(reductions), abs=0.15)
    for told in (STAMP.sha256, "5 March 2024", STAMP.reason, "Electricity rose by 1 t", "earlier time owes"):
        assert told in page.text
        assert told in report.text
    run = html(site_page(replace(dossier, period=None)))
    assert run.tables["periods"][2][1:] == [f"{sum(reductions):,.1f}", f"{credited:,.0f}"]


def test_months_add_up_to_their_vintage_and_an_equation_to_its_result(whole):
    _, report = whole
    _, earlier, december, vintage, *_ = report.table("Landfill methane")
    assert value(earlier[1]) + value(december[1]) == pytest.approx(value(vintage[1]), abs=0.11)
    bought = re.search(
        r"project_electricity.*\n.*\n.*\nJan 2024: ([\d.]+) × 0.7 = ([\d.]+)", report.text.replace("\xa0", " ")
    )
    january = sum(round(10 * tonnes) for tonnes in WASTE[61:92]) / 1000  # MWh; the unproven correction lowers nothing
    assert [float(each) for each in bought.groups()] == pytest.approx([january, 0.7 * january], rel=1e-5)


def test_a_periods_page_holds_nothing_of_other_days(whole):
    dossier, report = whole
    page = html(site_page(dossier))
    assert page.column("months-monitored", "Month") == ["Dec\xa02023", "Jan\xa02024", "Feb\xa02024"]
    assert page.column("calibration", "Certificate") == ["–", "certificate.txt"]
    assert [each for each in page.links if not each.startswith("#")] == ["workbook.xlsx"]
    for text in (page.text, report.text):
        assert "the January reading was miscopied" in text
        assert "a slip of the first period" not in text


def test_it_is_a_draft_until_it_is_sealed_and_has_no_open_point(whole, sparse):
    dossier, report = whole
    assert report.document.sections[0].header.paragraphs[0].text.endswith("Monitoring report: draft")
    settled = replace(dossier, tables=dossier.tables | {FINDINGS: dossier.tables[FINDINGS].filter(open_point=False)})
    assert "draft" not in html(report_page(settled)).text
    assert "the period is not sealed" in html(site_page(replace(settled, period=MP2))).text
    assert sparse[1].cover["Lần phát hành"] == "Chưa niêm phong"


def test_the_document_has_real_headings_tables_page_numbers_and_a_language(whole, sparse):
    (_, report), (_, vietnamese) = whole, sparse
    assert [each[:2] for each in report.headings(1)[:5]] == ["A.", "B.", "C.", "D.", "E."]
    assert "4.3 Kế hoạch giám sát" in vietnamese.headings(2)
    assert "It is not the official form." in report.text
    files = zipfile.ZipFile(io.BytesIO(vietnamese.content))
    assert b'<w:lang w:val="vi-VN"' in files.read("word/styles.xml")
    assert b">NUMPAGES<" in files.read("word/footer1.xml")
    grids = [table for table in report.document.tables if table.style.name == "Report Table"]
    assert len(grids) > 10
    assert all(len(table._tbl.xpath("w:tr[1]/w:trPr/w:tblHeader")) == 1 for table in grids)


def test_the_standard_picks_the_outline(whole):
    written = [(None, "AM0025"), (None, "VN_AM004"), (" vcs", "VN_AM004"), ("Gold Standard", "AM0025")]
    assert [standard(own, methodology(name).standard) for own, name in written] == [
        "CDM",
        "JCM",
        "VCS",
        "Gold Standard",
    ]
    for name, heading in (("JCM", "2. Input sheet"), ("Gold Standard", "C. Monitoring system")):
        dossier = replace(whole[0])
        vars(dossier).update(site=whole[0].site.model_copy(update={"standard": name}), calculated=whole[0].calculated)
        page = html(report_page(dossier))
        assert heading in page.text
        assert ("Measurement (option C)" in page.text) == (name == "JCM")


def test_a_users_text_stays_text(sparse):
    assert sparse[1].cover["Chủ dự án"] == "<w:p/> &amp; {0} \\x0b\\ufffe."


@pytest.mark.parametrize(
    ("report", "files", "told"),
    [
        (REPORT.replace("roles.txt", "lost.txt"), {}, r"line \d+, report.roles: .*lost.txt"),
        (REPORT.replace("roles.txt", "../../../roles.txt"), {}, "leaves the workspace"),
        (REPORT, {"roles.txt": b"PK\3\4\0\0"}, "roles.txt' is not plain text"),
        (REPORT, {"roles.txt": "a" * 100_001}, "more than 100,000 characters"),
        (REPORT, {"points.png": png()[:-20]}, "report.diagram: .* is damaged"),
        (REPORT, {"points.png": png()[:45] + b"?" + png()[46:]}, "is damaged"),
        (REPORT, {"points.png": b"<svg/>"}, "not a PNG or JPEG"),
        (REPORT, {"points.png": png(9000, 9000, pixels=False)}, "40 million pixels"),
        (REPORT, {"points.png": png() + bytes(3_000_000)}, "larger than 3 MB"),
        ("[report]\nrole = 'x'", {}, "Did you mean 'roles'"),
        ("[report]\nroles = { fr = 'x' }", {}, "neither text nor a file"),
        ("[report]\nstart_up = 'May'", {}, "report.start_up"),
    ],
    ids=range(12),
)
def test_a_narrative_that_cannot_be_used_is_refused_with_its_place(tmp_path, report, files, told):
    with pytest.raises(BadInput, match=told):
        load_site(write_digester(tmp_path, report=report, files=files), "plant")
