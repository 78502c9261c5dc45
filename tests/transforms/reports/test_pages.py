"""What the pages say. Expected figures are the warehouse's, or are worked out beside the test."""

import re
import shutil
from datetime import date

import pytest

from tests.transforms.reports.pages import Report, value
from tests.workspaces import daily_csv, lagoon_toml, query, run_cli, source_toml, write_site
from transforms.reports.pages import words
from transforms.reports.pages.filenames import stem_of

SITES = (
    "can-tho",
    "central-plant",
    "city-plant",
    "co-digestion",
    "flaring-farm",
    "households",
    "market",
    "nama-farm",
    "small-farms",
    "renewed-starch",
    "sure",
    "viet-ma",
)
UNITS = {"wastewater": "m3", "cod_in": "kg/m3", "air_temperature": "degC", "methane_to_heat": "t"}
TENTH, WHOLE = 0.0501, 0.501  # what rounding may move a figure by


def values(root, sql, *given):
    return [row[0] for row in query(root, sql, *given)]


@pytest.mark.parametrize("site_id", SITES)
def test_a_site_s_tables_and_charts_equal_the_warehouse(demo, site_id):
    report = Report(demo, site_id)
    for basis in values(demo, "select basis from periods where site_id = ?", site_id):
        own = f"site_id = '{site_id}' and basis = '{basis}'"
        credits = "Creditable" if basis == "monitored" else "Creditable if achieved"
        columns = {name: name for name in ("Baseline", "Project", "Leakage", "Cap", "Reduction")} | {
            credits: "creditable"
        }
        for header, column in columns.items():
            stored = values(demo, f"select {column}_tco2e from yearly_reductions where {own} order by year")
            assert report.numbers(f"years-{basis}", header) == pytest.approx([*stored, sum(stored)], abs=TENTH)
        signed = f"select sum(if(category = 'baseline', tco2e, -tco2e)) from monthly_terms where {own} group by"
        *steps, reduction = report.charts[f"waterfall-{basis}"][0]["x"]
        assert sorted(steps) == pytest.approx(sorted(values(demo, f"{signed} category, term")))
        assert [reduction] == pytest.approx(
            values(demo, f"select sum(reduction_tco2e) from yearly_reductions where {own}")
        )
        monthly = values(demo, f"{signed} month order by month")
        *bars, line = report.charts[f"months-{basis}"]
        assert line["y"] == pytest.approx(monthly)
        assert [sum(month) for month in zip(*(bar["y"] for bar in bars), strict=True)] == pytest.approx(monthly)
        assert report.numbers(f"months-{basis}", "Reduction") == pytest.approx(monthly, abs=TENTH)
    hashes = values(demo, "select sha256 from input_files where site_id = ?", site_id)
    assert sorted(report.column("files", "SHA-256")) == sorted(hashes)
    sources = values(demo, "select source from parameters where site_id = ?", site_id)
    assert all(source in report.text for source in sources)
    assert {key.split("-")[0] for key in report.charts} & {"f_t", "decay", "methane"}, "no picture of the method"


@pytest.mark.parametrize(
    ("site_id", "table", "header", "column", "rows"),
    [
        ("viet-ma", "f_t", "Baseline lagoon: f_t", "f_t", "temperature_factors where lagoon = 'baseline'"),
        ("viet-ma", "cod", "Project lagoon: COD present", "available_t", "cod_stock where lagoon = 'project'"),
        (
            "can-tho",
            "decay-waste",
            "garden",
            "methane_t",
            "decay_sums where stream = 'waste' and waste_type = 'garden'",
        ),
        ("sure", "methane", "Most that the feed could give", "potential_t", "methane_potential where true"),
        ("sure", "methane", "Methane to power", "best", "monthly_channels where channel = 'methane_to_power'"),
    ],
)
def test_a_method_s_picture_equals_the_warehouse(demo, site_id, table, header, column, rows):
    stored = values(
        demo, f"select {column} from {rows} and site_id = ? and basis = 'monitored' order by month", site_id
    )
    assert Report(demo, site_id).numbers(f"{table}-monitored", header) == pytest.approx(stored, abs=TENTH, rel=0)


def test_a_report_opens_with_the_creditable_tonnes_and_the_costliest_findings(demo):
    report = Report(demo, "viet-ma")
    earned = "select sum(creditable_tco2e) from yearly_reductions where site_id = 'viet-ma' and basis = 'monitored'"
    assert [value(re.search(r"Creditable, as monitored([\d,]+)", report.text)[1])] == values(demo, earned)
    costs = values(demo, "select cost_tco2e from findings where site_id = 'viet-ma' order by 1 desc nulls last limit 5")
    assert next(iter(report.tables)) == "costliest"
    assert report.numbers("costliest", "Cost, t\xa0CO₂e") == pytest.approx(costs, abs=TENTH)


def test_a_term_opens_to_its_equation_parameters_and_files(demo):
    """AM0013 v4 gives B0 = 0.21, and f_d = 0.7 below 5 m. The demo's daily log has a header and 365 rows."""
    english, vietnamese = (Report(demo, "viet-ma", language) for language in ("en", "vi"))
    key = "monitored-baseline-lagoon_ch4"
    equations = english.column(f"equations-{key}", "Equations")
    assert equations[0].startswith("baseline_lagoon_ch4 = gwp_ch4 × baseline_lagoon_methane")
    assert any("if(lagoon_depth > 5, 0.7," in each for each in equations)
    assert any("if(lagoon_depth > 5; 0,7;" in each for each in vietnamese.column(f"equations-{key}", "Công thức"))
    parameters = {row[0].split()[0]: row for row in english.tables[f"parameters-{key}"][1:]}
    assert (parameters["b0"][1], "AM0013 v4" in parameters["b0"][-1]) == ("0.21", True)
    assert "grid_factor" not in parameters
    places = {row[0].split()[0]: row[1] for row in english.tables[f"inputs-{key}"][1:]}
    assert re.search(r"logs/invented_daily_2009.csv [^/]* lines 2–366", places["wastewater.process[low]"])
    assert "invented_laboratory.csv" in places["cod_in.process[low]"]
    assert "invented_daily" not in places["cod_in.process[low]"]
    assert "plan.wastewater" in str(english.tables["inputs-planned-baseline-lagoon_ch4"])


@pytest.mark.parametrize("site_id", SITES)
def test_every_term_opens(demo, site_id):
    terms = "select distinct concat_ws('-', 'equations', basis, category, term) from yearly_terms where site_id = ?"
    shown = {key for key in Report(demo, site_id).tables if key.startswith("equations-")}
    assert shown == set(values(demo, terms, site_id))


@pytest.mark.parametrize("site_id", ["viet-ma", "can-tho"])
def test_the_sampling_statistics_are_shown_passing_or_not(demo, site_id):
    report = Report(demo, site_id)
    own = f"from sampling_statistics where site_id = '{site_id}' and basis = 'monitored' order by channel, label, year"
    for header, column in (("Dates due", "dates_due"), ("Dates taken", "dates_taken"), ("Samples (n)", "n")):
        assert report.numbers("sampling", header) == values(demo, f"select {column} {own}")
    reached = [None if cell == "–" else value(cell[1:]) for cell in report.column("sampling", "Precision reached")]
    assert reached == pytest.approx(values(demo, f"select 100 * precision_reached {own}"), abs=TENTH)
    passes = values(demo, f"select meets_frequency and coalesce(meets_precision, true) {own}")
    assert [cell == "Passes" for cell in report.column("sampling", "Status")] == passes
    assert set(passes) >= {site_id == "can-tho"}  # Viet Ma's laboratory misses August 2010


def test_a_finding_reads_in_each_language_with_its_numbers(demo):
    """Viet Ma declares a capacity of 2,600 m3 a day, which an English spelling would make 2.6 in Vietnamese."""
    english, vietnamese = (str(Report(demo, "viet-ma", language).tables["findings"]) for language in ("en", "vi"))
    assert ("2,600 m3/day" in english, "2.600 m3/ngày" in vietnamese, "2,600" in vietnamese) == (True, True, False)


def test_a_cap_is_told_in_the_summary(demo):
    stored = values(demo, "select cap_tco2e from yearly_reductions where site_id = 'sure' and basis = 'monitored'")
    told = re.search(r"the cap has taken off (\S+) t", Report(demo, "sure").text)[1]
    assert [value(told)] == pytest.approx(stored, abs=TENTH)
    assert "the cap has taken off" not in Report(demo, "viet-ma").text


def test_a_model_site_is_marked_as_in_no_total(demo):
    assert [site_id for site_id in SITES if "This is a model" in Report(demo, site_id).text] == ["nama-farm"]
    apart = [cell.split()[0] for cell in Report(demo, "index").column("sites", "Site") if "Not counted" in cell]
    assert apart == ["nama-farm"]


def test_coverage_shows_the_demo_s_gap(demo):
    """The log lacks 3 to 6 March 2009: 27 of 31 days is 87.09%."""
    assert Report(demo, "viet-ma").column("coverage", "Process wastewater")[1:4] == ["100.0%", "87.0%", "100.0%"]


def test_the_national_report_equals_the_warehouse(demo):
    report = Report(demo, "index")
    for basis in ("monitored", "planned"):
        for header, column in (("Reduction", "reduction_tco2e"), ("Cumulative", "cumulative_tco2e")):
            stored = values(demo, f"select {column} from national_totals where basis = ? order by year", basis)
            assert report.numbers(f"nation-{basis}", header) == pytest.approx(stored, abs=WHOLE)
        provinces = (
            "select sum(reduction_tco2e) from province_34_totals where basis = ? group by province_34 order by 1 desc"
        )
        assert report.numbers(f"provinces-{basis}", "Cumulative") == pytest.approx(
            values(demo, provinces, basis), abs=WHOLE
        )
    last = "select reduction_tco2e, low_tco2e, high_tco2e from uncertainty where level = 'programme' and year = 2030"
    shown = zip(*(report.column("scenarios-nama-pig-farms", each) for each in ("Reduction", "95% range")), strict=True)
    for (tonnes, span), stored in zip(shown, query(demo, f"{last} order by scenario"), strict=True):
        assert list(map(value, (tonnes, *span.split(" to ")))) == pytest.approx(stored, abs=WHOLE)
    # The LCASP report gives these provinces as 1.82% of the target.
    assert report.column("target-ndc-northern-provinces-2030-yearly", "Share of the target") == ["1.8%"]
    assert {f"{site_id}.{ending}" for site_id in SITES for ending in ("html", "xlsx")} <= set(report.links)


@pytest.fixture(scope="module")
def troubled(tmp_path_factory):
    """A sealed site whose log then changed and whose eligibility broke, beside one that broke after its first run."""
    root = tmp_path_factory.mktemp("troubled")
    broken = '[eligibility]\nno_sludge_stored = { evidence = "Log", broken = [[2023-02-01, 2023-02-09]] }\n'

    def write(flow):
        toml = lagoon_toml(top='province = "Tay Ninh"', rest=source_toml("log.csv", UNITS) + broken)
        log = daily_csv({"wastewater": flow, "cod_in": 10, "air_temperature": 35, "methane_to_heat": 1}, 45)
        write_site(root, "plant", toml, {"log.csv": log})

    write(100)
    write_site(root, "other", lagoon_toml(top='province = "Tay Ninh"'))
    assert run_cli("seal", root, "plant", "--from", "2023-01-01", "--to", "2023-01-31").code == 0
    assert run_cli("run", root).code == 0
    shutil.copytree(root / "output/reports", root / "before/output/reports")
    write(50)
    write_site(root, "other", lagoon_toml({"lagoon_depth": '"6 kg"'}))
    assert run_cli("run", root).code == 1
    return root


def test_a_left_out_site_says_why_and_loses_its_tonnes(troubled):
    assert "years-planned" in Report(troubled / "before", "other").tables
    report = Report(troubled, "other")
    assert values(troubled, "select message from findings where rule = 'left_out'")[0] in report.text
    assert "CO₂e" not in report.text
    assert not report.charts


@pytest.mark.parametrize("name", ["other", "index"])
def test_the_reason_for_being_left_out_is_in_vietnamese_too(troubled, name):
    (english,) = values(troubled, "select message from findings where rule = 'left_out'")
    shown = Report(troubled, name, "vi").tables["left-out"][1][1]
    assert "lagoon_depth" in shown
    assert english.rpartition(". ")[2] not in shown


def test_each_national_total_names_what_it_lacks(troubled):
    report = Report(troubled, "index")
    assert "The totals are incomplete" in report.text
    assert report.column("left-out", "Site or programme") == ["other"]
    for table in ("nation-monitored", "nation-planned", "provinces-planned", "province_63-monitored"):
        assert report.column(table, "Lacks") == ["other"]


def test_a_part_of_a_year_is_held_against_the_same_days_of_the_plan(troubled):
    """The plan is the same each day, and 45 days are logged."""
    report = Report(troubled, "plant")
    (planned,) = values(troubled, "select reduction_tco2e from yearly_reductions where basis = 'planned'")
    assert report.column("plan", "Year") == ["2023 (45 days)"]
    assert report.numbers("plan", "Planned for the same days") == pytest.approx([planned * 45 / 365], abs=TENTH)


def test_a_moved_seal_and_broken_eligibility_are_told_at_the_top(troubled):
    report = Report(troubled, "plant")
    summary = report.text[report.text.index("Creditable, as monitored") : report.text.index("Costliest findings")]
    assert "so 9 days earn nothing" in summary
    assert "A seal no longer matches" in summary
    assert report.column("seals", "Status") == ["Has moved"]
    assert Report(troubled / "before", "plant").column("seals", "Status") == ["Unchanged"]
    stored = values(troubled, "select sealed_tco2e from sealed_periods")
    assert report.numbers("seals", "Reduction as sealed") == pytest.approx(stored, abs=TENTH)


def test_the_national_report_lists_a_seal_that_moved_or_lost_its_site(troubled, tmp_path):
    assert "A seal no longer matches" not in Report(troubled / "before", "index").text
    assert Report(troubled, "index").column("seals", "Site") == ["plant"]
    for folder in ("sites", "sealed"):
        shutil.copytree(troubled / folder, tmp_path / folder)
    (tmp_path / "sites/plant").rename(tmp_path / "sites/renamed")
    run_cli("run", tmp_path)
    report = Report(tmp_path, "index")
    assert report.column("seals", "Site") == ["plant"]
    assert "Its folder was renamed or removed" in report.column("seals", "Why, and what to do")[0]
    assert "plant.html" not in (tmp_path / "output/reports/index.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("shown", "english", "vietnamese"),
    [
        (words.number(1234567.89), "1,234,567.9", "1.234.567,9"),
        (words.number(-0.04), "0.0", "0,0"),
        (words.number(-1234, 0), "−1,234", "−1.234"),
        (words.exact(1.26e-05), "0.0000126", "0,0000126"),
        (words.exact(3000.0), "3,000", "3.000"),
        (words.percent(0.0182), "1.8%", "1,8%"),
    ],
)
def test_numbers_follow_the_language(shown, english, vietnamese):
    assert (shown.en, shown.vi) == (english, vietnamese)


def test_dates_follow_the_language():
    shown = words.days(date(2024, 3, 4), date(2024, 4, 3))
    assert (shown.en, shown.vi) == ("4 March 2024 to 3 April 2024", "04/03/2024 đến 03/04/2024")


def test_no_site_takes_the_name_of_the_national_report_or_of_another_site():
    ids = ["index", "INDEX", "index_", "index__", "indexes", "ả" * 84, "ả" * 85]
    stems = [stem_of(site_id) for site_id in ids]
    assert stems[:5] == ["index_", "INDEX_", "index__", "index___", "indexes"]
    assert len(set(stems)) == len(ids)
    assert max(len(f"{stem}.html".encode()) for stem in stems) <= 255
