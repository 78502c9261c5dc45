"""`gwp` as a set, by year and as cited numbers; and what `standard` asks."""

from dataclasses import replace
from datetime import date

import pytest

from tests.spreadsheets import Spreadsheet, needs_libreoffice, recalculated
from tests.workspaces import compute, daily_csv, lagoon_toml, source_toml, write_site
from transforms.reports.explain import explanation
from transforms.reports.pages.report import report_page
from transforms.reports.pages.site import site_page
from transforms.reports.period import Covered
from transforms.reports.workbook import write_workbook
from transforms.results.draws import Dice, drawn
from transforms.results.standards import materiality
from transforms.stages.site_dossier import dossier_of
from transforms.workspace.layout import Workspace

BY_YEAR = '{ 2013 = "AR4", 2021 = "AR5" }'
UNITS = {"wastewater": "m3/day", "cod_in": "kg/m3", "air_temperature": "degC"}
UNITS |= {"biogas_to_power": "Nm3", "ch4_fraction": "%"}
PERIOD = '[[monitoring_periods]]\nname = "MP1"\nfrom = 2020-12-10\nto = 2021-02-14\n'
FIRST = date(2020, 10, 1)


def lagoon(gwp: str, top: str = "") -> tuple[str, dict[str, str]]:
    """Uneven days across New Year 2021, with so little gas that the yearly cap binds."""
    days = range(182)
    values = {"wastewater": [90 + day * 7 % 23 for day in days], "cod_in": 10, "air_temperature": 35}
    values |= {"biogas_to_power": [200 + day * 5 % 31 for day in days], "ch4_fraction": 60}
    rest = source_toml("log.csv", UNITS) + PERIOD
    toml = lagoon_toml(start="2020-10-01", end="2021-03-31", top=f"gwp = {gwp}\n{top}", rest=rest)
    return toml, {"log.csv": daily_csv(values, len(days), FIRST)}


def test_each_year_is_that_of_its_own_set():
    both, early, late = (compute(*lagoon(gwp)) for gwp in (BY_YEAR, '"AR4"', '"AR5"'))
    assert both.terms(basis="monitored", year=2021)["cap.measured_methane"] > 1
    for year, alone in ((2020, early), (2021, late)):
        for basis in ("planned", "monitored"):
            assert both.terms(basis=basis, year=year) == pytest.approx(alone.terms(basis=basis, year=year))
        for table, column in (("period_reductions", "reduction_tco2e"), ("yearly_gases", "ch4_t")):
            found, expected = (each.rows(table, year=year).sort("basis")[column].to_list() for each in (both, alone))
            assert found == pytest.approx(expected)
            assert all(found)
    used = both.rows("parameters", basis="monitored").filter(unit="t CO2e/t").select("name", "value", "source")
    assert used.sort("name").rows() == [("gwp_ch4.2013", 25, "IPCC AR4"), ("gwp_ch4.2021", 28, "IPCC AR5")]
    assert both.rows("sites")["gwp"][0] == "AR4; AR5 from 2021"


def dossier(root, gwp):
    return dossier_of(Workspace.at(write_site(root, "plant", *lagoon(gwp))), "plant", detail=True)


def test_draws_explain_and_pages_follow_the_year(tmp_path):
    both, early, late = (dossier(tmp_path, gwp) for gwp in (BY_YEAR, '"AR4"', '"AR5"'))
    draws = [drawn(each.calculated["planned"].model, Dice(1, 20)).reductions for each in (both, early, late)]
    assert (draws[0][0], draws[0][1]) == (pytest.approx(draws[1][0]), pytest.approx(draws[2][1]))
    assert "if(2020 ≥ 2021, 28, 25) = 25" in repr(explanation(both, 2020, "baseline", None))
    assert "IPCC AR4; IPCC AR5 from 2021" in repr(site_page(both).facts)
    report = repr(report_page(both))
    assert "if(2021 ≥ 2021, 28, 25) = 28" in report
    assert "2% of the reduction" in report


@needs_libreoffice
def test_one_years_potential_is_a_live_cell_of_a_periods_workbook(tmp_path):
    period = Covered("MP", date(2020, 12, 10), date(2021, 2, 14), date(2021, 6, 1))
    for name, gwp in (("both", BY_YEAR), ("early", '"AR4"')):
        write_workbook(replace(dossier(tmp_path, gwp), period=period), tmp_path / f"{name}.xlsx")
    book = Spreadsheet(tmp_path / "both.xlsx")
    sheet, row, _ = book.find("Parameters", "gwp_ch4.2021")
    edited = book.save_without_values(tmp_path / "edited.xlsx", {(sheet, row, 1): 25})
    found, expected = (
        recalculated([edited], tmp_path)["edited"].summary(),
        Spreadsheet(tmp_path / "early.xlsx").summary(),
    )
    live = [key for key in expected if not key[1].endswith(("_tco2e", "change"))]  # the others are as published
    assert [found[key] for key in live] == pytest.approx([expected[key] for key in live])
    assert book.summary()["monitored", "reduction", 2021] > found["monitored", "reduction", 2021] + 1


@pytest.mark.parametrize(
    ("gwp", "name", "methane"),
    [
        (BY_YEAR, "AR5", 28),  # only one of its sets falls in 2023
        ('{ 2013 = "AR4", 2024 = "AR5" }', "AR4", 25),
        ('{ CH4 = 23, N2O = 296, source = "IPCC TAR" }', "CH4 23, N2O 296", 23),
        ('{ value = { ch4 = 23 }, source = "IPCC TAR" }', "CH4 23", 23),
        ('{ 2020 = { ch4 = { value = 23, source = "IPCC TAR" } } }', "CH4 23", 23),
    ],
)
def test_every_form_scales_the_baseline_of_sar(gwp, name, methane):
    site, sar = compute(lagoon_toml(top=f"gwp = {gwp}")), compute(lagoon_toml())
    assert site.terms()["baseline.lagoon_ch4"] == pytest.approx(sar.terms()["baseline.lagoon_ch4"] / 21 * methane)
    assert (site.rows("sites")["gwp"][0], site.messages("warming_potentials")) == (name, "")


@pytest.mark.parametrize(
    ("gwp", "said"),
    [
        ("28", "does not give warming potentials"),
        ("{}", "needs the warming potential of CH4"),
        ("{ CH4 = 28 }", "of CH4 has no source"),
        ('{ CH4 = 84, source = "AR5, 20 years" }', "Give a number from 21 to 34"),
        ('{ CH4 = 28, N2O = 26.5, source = "AR5" }', "Give a number from 265 to 310"),
        ('{ CH4 = nan, source = "AR5" }', "Give a number from 21 to 34"),
        ('{ CO2 = 1, source = "AR5" }', "'CO2' does not give"),
        ('{ 2024 = "AR5" }', "Add those of 2023."),
        ('{ 21 = "AR5" }', "'21' is not a year"),
        ('{ 2013 = "AR4", 2030 = "AR7" }', "gwp.2030"),
    ],
)
def test_what_is_uncited_or_unpublished_is_refused_at_its_line(gwp, said):
    problem = compute(lagoon_toml(top=f"gwp = {gwp}")).problem
    assert said in problem
    assert "line 4" in problem


@pytest.mark.parametrize(
    ("gwp", "standard", "said"),
    [
        (BY_YEAR, "VCS", []),
        ('{ CH4 = 28, N2O = 265, source = "AR5" }', "VCS", []),
        ('"AR4"', "CDM", []),
        ('"AR4"', "vcs", ["others in 2021"]),
        ('"SAR"', "VCS", ["others in 2020", "others in 2021"]),
        ('{ CH4 = 34, source = "AR5, with feedback" }', "CDM", ["values methane at 34"]),
    ],
)
def test_potentials_that_the_standard_does_not_allow_are_open_points(gwp, standard, said):
    site = compute(lagoon_toml(start="2020-03-01", end="2021-06-30", top=f'gwp = {gwp}\nstandard = "{standard}"'))
    points = site.rows("findings", rule="warming_potentials", open_point=True)["message"]
    assert (site.problem, len(points)) == (None, len(said))
    assert all(each in " ".join(points) for each in said)


@pytest.mark.parametrize(
    ("standard", "tonnes", "small", "share"),
    [  # VCS Standard v4.7, 4.1.10 (4); decision 9/CMP.7
        ("VCS", 300_000, False, 0.05),
        ("VCS", 300_001, False, 0.01),
        ("CDM", 500_001, False, 0.005),
        ("CDM", 300_000, False, 0.01),
        ("JCM", 40_000, False, 0.02),
        ("CDM", 40_000, True, 0.05),
    ],
)
def test_materiality_follows_the_standard_and_the_size(standard, tonnes, small, share):
    assert materiality(standard, tonnes, small_scale=small) == share
