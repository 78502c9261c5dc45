"""A period's workbook, recalculated by LibreOffice from its days, samples and flare hours. All data are invented."""

from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from statistics import mean, stdev

import numpy as np
import pytest

from tests.spreadsheets import Spreadsheet, needs_libreoffice, recalculated
from tests.workbook_sites import SITES, add_site
from tests.workspaces import daily_csv, source_toml, write_site
from transforms.reports.dossier import Dossier
from transforms.reports.period import Covered, Stamp
from transforms.reports.workbook import write_workbook
from transforms.stages.site_dossier import dossier_of
from transforms.workspace.layout import Workspace

START, DAYS = date(2024, 11, 1), 92
PERIOD = Covered("=MP2", date(2024, 12, 10), date(2025, 1, 20), date(2025, 2, 3), overcredited=7)
STARCH = """methodology = "AM0013"
start = 2024-11-01
end = 2026-12-31
[parameters]
lagoon_depth = "5.5 m"
baseline_effluent_fraction = 0.005
grid_factor = "0.7 t/MWh"
flare_type = "enclosed"
flare_temperature_range = ["550 degC", "900 degC"]
flare_flow_range = ["5 Nm3/h", "90 Nm3/h"]
absent = ["stack_gas"]
[[meters]]
name = "FT-1"
channels = ["biogas_to_power"]
error = "2%"
interval = "12 months"
calibrations = [{ date = 2023-12-20 }, { date = 2025-01-06, error = "3%" }]
[[decisions]]
action = "correct"
channel = "wastewater"
from = 2024-12-12
value = "905 m3"
reason = "Digits swapped"
[[decisions]]
action = "stopped"
from = 2025-01-15
reason = "Holiday"
"""
DAILY = {"wastewater": "m3", "air_temperature": "degC", "biogas_produced": "Nm3", "biogas_to_power": "m3"}
DAILY |= {"gas_temperature": "degC", "gas_pressure": "kPa", "electricity_consumed": "kWh"}
HOURLY = {"biogas_to_flare": "Nm3/h", "flare_temperature": "degC", "ch4_fraction": "%"}
COD_IN = {
    "2024-11-12": 11.2,
    "2024-12-03": 12.4,
    "2024-12-17": 10.9,
    "2024-12-20": 118,
    "2025-01-07": 11.8,
    "2025-01-21": 12.9,
}
GAP, HOLIDAY, COLD_HOUR, HOT_HOUR = (
    date(2024, 12, 15),
    date(2025, 1, 15),
    datetime(2024, 12, 11, 5),
    datetime(2024, 12, 11, 7),
)


def starch_files(edited_day: date | None = None) -> dict[str, str]:
    random = np.random.default_rng(13)

    def around(value, count=DAYS, spread=0.1):
        return (value * random.uniform(1 - spread, 1 + spread, count)).round(2).tolist()

    daily = dict(zip(DAILY, map(around, (900, 27, 4300, 3600, 34)), strict=False))
    daily |= {"gas_pressure": around(103, spread=0.01), "electricity_consumed": around(400)}
    daily["biogas_to_power"][(GAP - START).days] = ""
    for name in ("wastewater", "biogas_produced", "biogas_to_power", "electricity_consumed"):
        daily[name][(HOLIDAY - START).days] = ""
    if edited_day:
        daily["wastewater"][(edited_day - START).days] = 700
    hours = [datetime(2024, 11, 1) + timedelta(hours=each) for each in range(DAYS * 24)]
    flow, heat, fraction = (around(each, len(hours)) for each in (40, 700, 60))
    heat[hours.index(COLD_HOUR)], heat[hours.index(HOT_HOUR)], heat[1100] = 430, 930, ""
    flow = [0 if hour.date() == HOLIDAY or hour.hour > 11 else each for hour, each in zip(hours, flow, strict=True)]
    rows = zip(hours, flow, heat, fraction, strict=True)
    lab = "".join(f"{day},{value},{1 + at / 10}\n" for at, (day, value) in enumerate(COD_IN.items()))
    return {
        "daily.csv": daily_csv(daily, DAYS, START),
        "flare.csv": f"date,{','.join(HOURLY)}\n" + "".join(",".join(map(str, row)) + "\n" for row in rows),
        "lab.csv": f"date,cod_in,cod_out\n{lab}",
    }


def starch(root, edited_day=None) -> Dossier:
    sources = {"daily.csv": DAILY, "flare.csv": HOURLY, "lab.csv": {"cod_in": "kg/m3", "cod_out": "kg/m3"}}
    toml = STARCH + "".join(source_toml(*each) for each in sources.items())
    workspace = Workspace.at(write_site(root, "starch", toml, starch_files(edited_day)))
    return replace(dossier_of(workspace, "starch", detail=True), period=PERIOD)


FARM = """methodology = "AMS-III.D"
start = 2024-11-01
end = 2026-12-31
[parameters]
baseline_system = "uncovered_anaerobic_lagoon"
annual_temperature = "26 degC"
gas_pressure = "102 kPa"
[[sources]]
files = "gas.csv"
time = "date"
channels.ch4_fraction = { column = "ch4_fraction", unit = "%", sampled = true }
channels.gas_temperature = { column = "gas_temperature", unit = "degC", sampled = true }
"""
FRACTIONS = {
    "2024-11-05": 48,
    "2024-11-26": 66,
    "2024-12-17": 57,
    "2025-01-07": 60,
    "2025-01-14": 61,
    "2025-01-28": 60.5,
}
INSIDE, OUTSIDE = date(2024, 12, 18), date(2024, 12, 5)  # two days of the period's first month


def farm(root) -> Dossier:
    columns = {
        "animals.market_swine": [4000 + day % 7 for day in range(DAYS)],
        "biogas_to_power": [150 + day % 11 for day in range(DAYS)],
    }
    toml = FARM + source_toml("log.csv", dict(zip(columns, ("head", "m3"), strict=True)))
    gas = "date,ch4_fraction,gas_temperature\n" + "".join(
        f"{day},{value},{value / 2}\n" for day, value in FRACTIONS.items()
    )
    write_site(root, "farm", toml, {"log.csv": daily_csv(columns, DAYS, START), "gas.csv": gas})
    stamp = Stamp(2, datetime(2025, 2, 3, tzinfo=UTC), "ab" * 32, "A reading was corrected")
    return replace(
        dossier_of(Workspace.at(root), "farm", detail=True), period=replace(PERIOD, stamp=stamp, overcredited=0)
    )


def landfill(root) -> Dossier:
    content, files = SITES["landfill"]
    add_site(root, "landfill", content | {"eligibility": {}}, files)
    period = Covered("MP2", date(2021, 8, 20), date(2022, 2, 10), date(2022, 3, 1))
    return replace(dossier_of(Workspace.at(root), "landfill", detail=True), period=period)


def indebted(root) -> Dossier:
    """With no period, as a run writes it. Its first year was verified elsewhere, and left a debt."""
    content, files = SITES["small-farm"]
    elsewhere = {"credited": "0 t", "debt": "40 t", "source": "Invented"}
    periods = [{"name": "First", "from": date(2021, 3, 17), "to": date(2021, 12, 31), "verified_elsewhere": elsewhere}]
    periods += [{"name": "Second", "from": date(2022, 1, 1), "to": date(2023, 2, 3)}]
    logged = {key: each for key, each in content.items() if key != "plan"}
    add_site(root, "indebted", logged | {"monitoring_periods": periods}, files)
    return dossier_of(Workspace.at(root), "indebted")


@dataclass(frozen=True)
class Study:
    dossiers: dict[str, Dossier]
    written: dict[str, Spreadsheet]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    root = tmp_path_factory.mktemp("workbooks")
    dossiers = {"starch": starch(root), "farm": farm(root), "landfill": landfill(root)}
    dossiers["monthly"] = replace(dossiers["starch"], detail=None)
    dossiers["indebted"] = indebted(root)
    for name, dossier in dossiers.items():
        write_workbook(dossier, root / f"{name}.xlsx")
    return Study(dossiers, {name: Spreadsheet(root / f"{name}.xlsx") for name in dossiers})


def serial(moment: date) -> float:
    return (datetime.fromisoformat(moment.isoformat()) - datetime(1899, 12, 30)) / timedelta(days=1)


def place(book, sheet, moment, title):
    row = next(at for at, cells in enumerate(book.rows(sheet)[3:], 3) if abs(cells[0] - serial(moment)) < 1e-6)
    return sheet, row, book.find(sheet, title)[2]


def row_of(book, sheet, moment) -> dict:
    rows = book.rows(sheet)
    return dict(zip(rows[0], next(row for row in rows[3:] if abs(row[0] - serial(moment)) < 1e-6), strict=True))


@pytest.fixture(scope="module")
def worked(study, tmp_path_factory):
    """Each workbook, and some edited copies, as LibreOffice works them out with no stored value."""
    folder, book, of_farm = tmp_path_factory.mktemp("worked"), study.written["starch"], study.written["farm"]
    edits = {
        "days": (book, {place(book, "Days wastewater", day, "wastewater, as read"): 700 for day in (INSIDE, OUTSIDE)}),
        "cold": (book, {place(book, "Flare hours", datetime(2024, 12, 20, 3), "Minutes above 500 °C"): 40}),
        "sample": (of_farm, {place(of_farm, "Samples ch4 fraction", date(2024, 11, 5), "ch4_fraction, counted"): 0.6}),
    }
    copies = {name: (each, {}) for name, each in study.written.items()} | edits
    return recalculated(
        (each.save_without_values(folder / f"{name}.xlsx", edit) for name, (each, edit) in copies.items()), folder
    )


def by_vintage(book, name):
    return [value for (_, own, _), value in book.summary().items() if own == name]


@needs_libreoffice
@pytest.mark.parametrize("name", ["starch", "farm", "landfill", "monthly", "indebted"])
def test_libreoffice_finds_the_account_and_every_stored_value(study, worked, name):
    book, account = study.written[name], study.dossiers[name].account
    assert account.creditable.sum() > 0
    assert by_vintage(worked[name], "reduction") == pytest.approx(account.reduction, rel=1e-9)
    assert by_vintage(worked[name], "creditable") == account.creditable.tolist()
    stored = {at: book.cells[at].value for at in book.formulas}
    assert {at: worked[name].cells[at].value for at in stored} == pytest.approx(stored, rel=1e-8, abs=1e-9)
    assert "Adjustments" not in book.sheets


@needs_libreoffice
def test_an_edited_day_moves_the_result_as_an_edited_log_does(study, worked, tmp_path):
    before, after = study.dossiers["starch"].account.reduction, starch(tmp_path, INSIDE).account.reduction
    assert after[0] < before[0] - 1
    assert by_vintage(worked["days"], "reduction") == pytest.approx(after, rel=1e-9)  # OUTSIDE changed nothing


def test_the_summary_names_the_period_and_its_seal_or_marks_a_draft(study):
    draft, sealed = (dict(row[:2] for row in study.written[name].rows("Summary")) for name in ("starch", "farm"))
    assert (draft["Monitoring period"], draft["Days"]) == ("=MP2", "2024-12-10 to 2025-01-20")
    assert study.written["starch"].find("Summary", "=MP2") not in study.written["starch"].formulas
    assert (
        draft["Creditable tonnes as reported, t CO2e (not live)"] == study.dossiers["starch"].account.creditable.sum()
    )
    assert any("not sealed" in str(title) for title in draft)
    assert not any("not sealed" in str(title) for title in sealed)
    assert (sealed["Revision"], sealed["SHA-256 of the seal"], sealed["Date"]) == (2, "ab" * 32, "2025-02-03")


def test_earlier_months_are_shown_only_for_a_stock(study):
    def months(name):
        return [row[0] for row in study.written[name].rows("Monitored months")[4:]]

    assert months("starch") == [serial(date(2024, 12, 1)), serial(date(2025, 1, 1))]
    assert months("landfill")[0] == serial(date(2021, 3, 1))
    assert not any(sheet.startswith("Planned") for sheet in study.written["landfill"].sheets)


def test_a_runs_own_workbook_lists_the_periods(study):
    book = study.written["indebted"]
    elsewhere, first, second = (row[1:4] for row in book.rows("Summary") if row[0] in ("First", "Second"))
    assert elsewhere[:2] == ["2021-03-17 to 2021-12-31", "Verified elsewhere"]
    assert (first[0], second[0]) == ("2022-01-01 to 2022-12-31", "2023-01-01 to 2023-02-03")
    assert first[1] == pytest.approx(book.summary()["monitored", "reduction", 2022])


@needs_libreoffice
def test_a_declared_debt_is_carried_by_formula(worked):
    assert by_vintage(worked["indebted"], "owed")[1] == 40


def test_01_a_late_calibration_has_its_own_column(study):
    in_time, late = (row_of(study.written["starch"], "Days biogas to power", date(2024, 12, day)) for day in (18, 28))
    assert (in_time["Meter's error"], late["Meter's error"]) == (
        0,
        pytest.approx(0.03),
    )  # the error found, over the 2% allowed
    assert late["biogas_to_power, actual, low bound"] == pytest.approx(late["biogas_to_power, as read"] * 0.97)


def test_02_each_flare_hour_has_its_readings_and_efficiency(study):
    book = study.written["starch"]
    cold, hot, usual = (row_of(book, "Flare hours", each) for each in (COLD_HOUR, HOT_HOUR, datetime(2024, 12, 11, 6)))
    assert (cold["Temperature, lowest"], cold["Minutes above 500 °C"], hot["Temperature, highest"]) == (430, 0, 930)
    assert [each["Efficiency"] for each in (cold, hot, usual)] == [0, 0.5, 0.9]  # the flaring tool's three cases
    assert place(book, "Flare hours", HOT_HOUR, "Efficiency") in book.formulas


@needs_libreoffice
def test_02_an_hour_edited_to_cold_is_deducted(study, worked):
    methane = row_of(study.written["starch"], "Flare hours", datetime(2024, 12, 20, 3))["Methane sent, high bound"]
    before, after = (by_vintage(worked[name], "project_flare")[0] for name in ("starch", "cold"))
    assert after - before == pytest.approx(methane * 0.9 * 21)  # AM0013's GWP


def test_03_each_sample_has_its_date_file_and_line(study):
    rows = study.written["starch"].rows("Samples cod in")[3:]
    assert [row[:3] for row in rows] == [
        [serial(date.fromisoformat(day)), "sites/starch/lab.csv", line] for line, day in enumerate(COD_IN, 2)
    ]
    assert [row[4] or row[5] for row in rows] == list(COD_IN.values())
    assert [row[3].startswith("set aside as unlikely") for row in rows] == [value > 100 for value in COD_IN.values()]


def test_04_methane_is_followed_from_the_meter_through_formulas(study):
    book, sheet = study.written["starch"], "Days biogas to power"
    day = row_of(book, sheet, INSIDE)
    normal = (
        day["biogas_to_power, as read"] * 273.15 / (273.15 + day["gas_temperature"]) * day["gas_pressure"] / 101.325
    )
    assert day["methane_to_power, best estimate"] == pytest.approx(normal * day["ch4_fraction"] * 0.716e-3)
    assert place(book, sheet, INSIDE, "methane_to_power, low bound") in book.formulas
    for name, origin in (("methane_to_power[low]", sheet), ("methane_produced[high]", "Days biogas produced")):
        assert book.formulas["Monitored months", 4, book.find("Monitored months", name)[2]].startswith(
            f"SUM('{origin}'!"
        )


@needs_libreoffice
def test_05_precision_and_sample_size_are_worked_out_and_set_the_bounds(worked):
    heads, *rows = worked["farm"].rows("Sample precision")
    missed, met = (dict(zip(heads, each, strict=True)) for each in rows if each[0] == "ch4_fraction")
    values = [0.48, 0.66, 0.57]
    half = 2.919986 * stdev(values) / 3**0.5  # Student's t at 90%, with 2 degrees of freedom
    assert missed["Precision reached"] == pytest.approx(half / mean(values))
    # With s/mean = 0.158: 8 samples give 1.895 × 0.158/√8 = 0.106, and 9 give 1.860 × 0.158/3 = 0.098.
    assert (missed["Sample size needed"], met["Sample size needed"]) == (9, 2)
    bounds = row_of(worked["farm"], "Bounds ch4 fraction", date(2024, 12, 1))
    assert bounds["ch4_fraction, low bound"] == pytest.approx(mean(values) - half)
    assert by_vintage(worked["sample"], "reduction")[0] > by_vintage(worked["farm"], "reduction")[0] + 0.1


def test_06_not_operating_is_told_from_no_data(study):
    book = study.written["starch"]
    days = (
        (GAP, "biogas to power"),
        (HOLIDAY, "biogas to power"),
        (date(2024, 12, 12), "wastewater"),
        (INSIDE, "wastewater"),
    )
    assert [row_of(book, f"Days {sheet}", day)["Status"] for day, sheet in days] == [
        "filled",
        "stopped",
        "corrected",
        "read",
    ]
