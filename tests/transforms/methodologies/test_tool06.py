"""TOOL06 v4 on an invented flare. Efficiencies are worked from its text, whose paragraphs the tests cite."""

from dataclasses import replace
from datetime import date, datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl
import pytest
from pytest import approx  # noqa: PT013

from tests.spreadsheets import Spreadsheet, needs_libreoffice, recalculated
from tests.workspaces import compute, write_site
from transforms.ingest.read import read_file
from transforms.reports.explain import explanation
from transforms.reports.pages.site import site_page
from transforms.reports.period import Covered
from transforms.reports.workbook import write_workbook
from transforms.series import flare_tests
from transforms.series.monitored import monitored
from transforms.stages.site_dossier import dossier_of
from transforms.vocabulary.channels import key_of
from transforms.vocabulary.flare_tests import FlareTest
from transforms.workspace.layout import Workspace
from transforms.workspace.site_file import load_site

START = datetime(2024, 3, 1)
T, FLAME, FLOW, CH4, O2, SLIP = (
    "flare_temperature", "flame_detected", "biogas_to_flare", "ch4_fraction", "exhaust_o2", "exhaust_ch4"
)  # fmt: skip
UNITS = {T: "degC", FLAME: "fraction", FLOW: "Nm3/h", CH4: "fraction", O2: "fraction", SLIP: "mg/Nm3"}
RANGES = 'flare_temperature_range = ["600 degC", "1100 degC"]\nflare_flow_range = ["20 Nm3/h", "100 Nm3/h"]\n'
LOW = f'flare_type = "enclosed"\n{RANGES}'
TALL, OPEN = f"{LOW}flare_low_height = false\n", 'flare_type = "open"\n'
BACKUP = "flare_backup = true\n"
MAINTAINED = 'flare_maintained = [2024-02-20]\nflare_maintenance_interval = "90 day"\n'
HEAD = """methodology = "AMS-III.D"
version = 21
gwp = "AR5"
start = 2024-03-01
end = 2025-12-31
[parameters]
baseline_system = "uncovered_anaerobic_lagoon"
annual_temperature = "28 degC"
stuck_time = "168 h"
"""
HERD = """[[sources]]
files = "herd.csv"
time = "day"
channels."animals.market_swine" = { column = "pigs", unit = "head" }
"""


def runs(*parts, rest, rows=1440):
    """Runs of (rows, value), and then `rest`. None is no reading."""
    values = [value for count, value in parts for _ in range(count)]
    return values + [rest] * (rows - len(values))


# 10 minutes at 30 Nm3/h and 20 at 90: the first ten hold 300 ÷ 2,100 = 1/7 of the gas, and each later one 3/70.
SOUND = {FLOW: runs((10, 30), (20, 90), rest=0), CH4: 0.6, T: 800, FLAME: 1}
ANALYSED = SOUND | {O2: 0.1, SLIP: 500}
MEASURED = 0.987755  # equations 2 to 14 for v 0.6, t 0.10 and c 500: 1 − 1052.07 × 500e-6 ÷ (100 × 0.6 × 0.716)


def log(columns, seconds=60, late=0, rows=None):
    rows = rows or 86400 // seconds
    times = np.datetime64(START, "ms") + (np.arange(rows) * seconds + late) * 1000
    values = {key: np.broadcast_to(np.array(each, np.float64), rows) for key, each in columns.items()}
    return pl.DataFrame({"time": times, **values}).fill_nan(None)


def plant(parameters, *logs, rest=""):
    toml, files = HEAD + parameters + HERD, {"herd.csv": "day,pigs\n2024-02-29,900\n2024-03-01,910\n"}
    for number, each in enumerate(logs):
        rows = log(each) if isinstance(each, dict) else each
        files[f"{number}.csv"] = rows.write_csv(datetime_format="%Y-%m-%d %H:%M:%S")
        toml += f'[[sources]]\nfiles = "{number}.csv"\ntime = "time"\n[sources.channels]\n'
        toml += "".join(
            f'{key} = {{ column = "{key}", unit = "{UNITS[key.partition(".")[0]]}" }}\n' for key in rows.columns[1:]
        )
    return toml + rest, files


def burnt(parameters, *logs, rest=""):
    return series_of(*plant(parameters, *logs, rest=rest))


def series_of(toml, files):
    """The site's monthly channels and their findings, which is much quicker than its whole calculation."""
    with TemporaryDirectory() as folder:
        root = write_site(Path(folder), "plant", toml, files)
        site = load_site(Workspace.at(root), "plant")
        sources = zip(files, site.sources, strict=True)
        return monitored(site, [[read_file(root / "sites/plant" / name, own, name)] for name, own in sources])


def efficiency(series, label=""):
    lost, sent = (
        series.channels[key_of(name, label)].high.sum() for name in ("methane_unburnt_flare", "methane_to_flare")
    )
    return 1 - lost / sent


def said(series, rule, **match):
    own = (each for each in series.findings if each.rule == rule)
    return "\n".join(each.message for each in own if all(getattr(each, name) == match[name] for name in match))


def without(columns, *names):
    return {key: each for key, each in columns.items() if key not in names}


def test_equation_15():
    site = compute(*plant(TALL, SOUND | {FLAME: runs((10, 0), rest=1)}))
    # 5 Nm3 at η 0 and 30 Nm3 at η 0.9, of 60% methane at 0.716 kg/Nm3, with a GWP of 28
    assert site.terms()["project.flare"] == approx(28 * (5 + 30 * 0.1) * 0.6 * 0.716e-3)
    assert "20 of 30 minutes" in site.messages("flare_efficiency")
    assert site.messages("sampling_frequency") == site.messages("flare_tests") == ""


@pytest.mark.parametrize(
    ("declared", "changed", "expected", "words"),
    [
        (OPEN, {T: 30}, 0.5, ""),  # 18
        (OPEN, {FLAME: runs((10, 0), rest=1)}, 0.5 * 6 / 7, "unlit"),
        (TALL, {}, 0.9, ""),  # 21
        (LOW, {}, 0.8, ""),  # 23, and low unless declared otherwise
        (TALL, {FLAME: runs((29, 1), (1, 0.9), rest=1)}, 0.9 * 67 / 70, "unlit"),
        (TALL, {FLAME: runs((1, 1), (9, None), rest=1)}, 0.9 * 61 / 70, "flame detector silent"),
        (TALL, {T: runs((10, 600), (20, 1100), rest=800)}, 0.9, ""),
        (TALL, {T: runs((10, 599), (1, 1101), rest=800)}, 0.9 * 57 / 70, "temperature range in some minutes"),
        (TALL, {T: runs((29, 800), (1, None), rest=800)}, 0.9 * 67 / 70, "thermocouple silent"),
        (TALL, {FLOW: runs((10, 19), (5, 100), (2, 101), rest=0)}, 0.9 * 500 / 892, "flow range in some minutes"),
        (TALL.replace("600", "400"), {T: 450}, 0.9, ""),  # the older tool's 500 °C is gone
    ],
)
def test_a_minute_earns_only_if_it_is_good(declared, changed, expected, words):
    site = burnt(declared, SOUND | changed)
    assert efficiency(site) == approx(expected)
    assert words in said(site, "flare") if words else not said(site, "flare")
    assert said(site, "flare_hot") == ""


@pytest.mark.parametrize(
    ("declared", "columns", "rule", "words"),
    [
        ('flare_type = "enclosed"\n', SOUND, "default_used", "at most 0%. For 80%"),
        ('flare_type = "enclosed"\n' + BACKUP, ANALYSED, "default_used", "flare_flow_range"),
        (TALL, without(SOUND, FLAME), "flare", "(flame_detected)"),
        (TALL, without(SOUND, T), "flare", "(flare_temperature)"),
        ("", SOUND, "flare", "every minute"),
        (f'{TALL}flare_option = "B.2"\n', SOUND, "flare", "(exhaust_o2)"),
        (f'{TALL}{MAINTAINED}flare_option = "B.1"\n', SOUND, "flare_tests", "0 tests"),
    ],
)
def test_what_is_not_declared_or_logged_earns_nothing(declared, columns, rule, words):
    site = burnt(declared, columns)
    assert efficiency(site) == approx(0)
    assert words in said(site, rule)


@pytest.mark.parametrize(("declared", "seconds"), [(TALL, 3600), (OPEN, 3600), (TALL, 120)])
def test_rows_coarser_than_a_minute_earn_nothing_and_are_told_what_to_log(declared, seconds):
    site = burnt(declared, log(SOUND | {FLOW: 50}, seconds))
    assert efficiency(site) == approx(0)
    assert "flame_detected every minute" in said(site, "sampling_frequency", severity="error")


def test_an_hours_gas_takes_the_worst_of_its_minutes():
    gas, flame = log({FLOW: runs((1, 30), (1, 90), rest=0, rows=24), CH4: 0.6}, 3600), {FLAME: runs((1, 0), rest=1)}
    assert efficiency(burnt(OPEN, gas, flame)) == approx(0.5 * 90 / 120)
    assert efficiency(burnt(TALL, gas, flame | {T: 800})) == approx(0)


@pytest.mark.parametrize(("every", "expected"), [(1, 0.9), (60, 0)])
def test_a_dial_must_be_read_every_minute_too(every, expected):
    dial = [100.0 + minute if minute % every == 0 else None for minute in range(1441)]
    toml, files = plant(TALL, log(SOUND | {FLOW: dial}, rows=1441))
    toml = toml.replace('unit = "Nm3/h"', 'unit = "Nm3", counter = true').replace("2025-12-31", "2024-03-01")
    assert efficiency(series_of(toml, files)) == approx(expected)


def test_a_temperature_in_one_row_of_sixty_earns_for_no_other_minute():
    site = burnt(TALL, SOUND | {T: [800 if minute % 60 == 0 else None for minute in range(1440)]})
    assert efficiency(site) <= 0.9 / 70 + 1e-9


def test_a_finding_names_the_minutes_at_fault():
    assert "00:12–00:17" in said(burnt(TALL, SOUND | {FLAME: runs((12, 1), (5, 0), rest=1)}), "flare")


@pytest.mark.parametrize(("name", "bad"), [(FLAME, 0), (FLAME, None), (T, 590), (SLIP, None)])
def test_one_bad_reading_within_a_minute_loses_that_minute_and_no_other(name, bad):
    fine = log({name: runs((61, ANALYSED[name]), (1, bad), rest=ANALYSED[name], rows=8640)}, 10)
    assert efficiency(burnt(TALL, without(ANALYSED, name), fine)) == approx(MEASURED * 67 / 70, abs=1e-6)


def test_a_reading_on_another_clock_loses_both_minutes_that_it_touches():
    # The cold row covers 00:09:30 to 00:10:30: one minute at 30 Nm3/h and one at 90.
    heat = log({T: runs((10, 800), (1, 500), rest=800)}, late=-30)
    assert efficiency(burnt(TALL, without(SOUND, T), heat)) == approx(0.9 * 66 / 70)


def test_gas_meets_the_fraction_of_its_own_minute_from_another_file():
    columns = without(SOUND, CH4) | {FLAME: runs((10, 0), rest=1)}
    site = burnt(TALL, columns, log({CH4: runs((20, 0.7), rest=0.5, rows=2880)}, 30))
    assert site.channels["methane_unburnt_flare"].high[0] == approx((5 * 0.7 + 30 * 0.5 * 0.1) * 0.716e-3)


def test_a_lapsed_thermocouple_is_judged_on_its_bounds():
    meter = f'[[meters]]\nname = "TC"\nchannels = ["{T}"]\nerror = "2 %"\ncalibrations = [{{ date = 2021-01-01 }}]\n'
    site = burnt(TALL, SOUND | {T: runs((10, 610), rest=800)}, rest=meter)
    assert efficiency(site) == approx(0.9 * 6 / 7)  # 610 less 2% is under 600


@pytest.mark.parametrize(
    ("declared", "slip", "expected"),
    [
        (TALL, 500, MEASURED),
        (LOW, 500, MEASURED - 0.1),  # 38
        (TALL, runs((10, 5000), rest=500), 1 - (1 - MEASURED) * (10 + 6) / 7),  # the loss is in proportion to c
        (LOW, 39000, 0),  # 0.045 less 0.1 is not negative
        (f'{TALL}flare_option = "A"\n', 500, 0.9),
        (TALL, runs((1, 500), (9, None), rest=500), MEASURED * 61 / 70),
        (TALL + BACKUP, runs((1, 500), (9, None), rest=500), (MEASURED * 61 + 0.9 * 9) / 70),  # 20
        (LOW + BACKUP, runs((1, 500), (9, None), rest=500), (MEASURED * 61 + 0.9 * 9) / 70 - 0.1),
        (TALL + BACKUP, runs((1, 5000), (9, None), rest=5000), 1 - (1 - MEASURED) * 10),  # no better than was measured
    ],
)
def test_option_b2(declared, slip, expected):
    assert efficiency(burnt(declared, ANALYSED | {SLIP: slip})) == approx(expected, abs=5e-6)


def test_option_b2_needs_good_minutes_and_asks_for_maintenance():
    site = burnt(TALL, ANALYSED | {T: runs((10, 1200), rest=800)})
    assert efficiency(site) == approx(MEASURED * 6 / 7, abs=1e-6)
    assert "flare_maintained" in said(site, "flare_tests", open_point=True)
    assert said(burnt(TALL + MAINTAINED, ANALYSED), "flare_tests") == ""


# Tests at 02:00 (80 Nm3, 34.368 kg of methane) and from 05:00 (2 h of 90 Nm3, 77.328 kg): 1% and 3% are unburnt.
TESTED = SOUND | {FLOW: runs((120, 40), (60, 80), (120, 40), (120, 90), rest=0)}
FIRST = {"start": "2024-03-01T02:00:00", "end": "2024-03-01T03:00:00", "exhaust_ch4": '"343.68 g"'}
SECOND = {"start": "2024-03-01T05:00:00", "end": "2024-03-01T07:00:00", "exhaust_ch4": '"2.31984 kg"'}
IDLE = SECOND | {"start": "2024-03-01T08:00:00", "end": "2024-03-01T09:00:00"}
POOR = {"start": "2024-03-01T04:00:00", "end": "2024-03-01T04:30:00", "exhaust_ch4": '"1.7184 kg"'}  # 20% of 8.592 kg


def declared_tests(*tests, key="flare_tests"):
    whole = ({"by": '"Invented laboratory"', "previous_flow": '"45 Nm3/h"'} | each for each in tests)
    tables = (", ".join(f"{name} = {value}" for name, value in each.items() if value) for each in whole)
    return f"{key} = [{', '.join(f'{{ {each} }}' for each in tables)}]\n"


@pytest.mark.parametrize(
    ("declared", "tests", "expected", "words"),
    [
        (TALL + MAINTAINED, (FIRST, SECOND), 1 - 0.02 - 0.05, ""),  # equation 1
        (LOW + MAINTAINED, (FIRST, SECOND), 0.83, ""),
        (TALL + MAINTAINED, (FIRST, SECOND, POOR), 1 - 0.08 - 0.05, "less than an hour"),
        (TALL + MAINTAINED, (FIRST,), 0, "1 test that counts"),
        (TALL + MAINTAINED + BACKUP, (FIRST,), 0.9, "Option A stands in"),
        (TALL + MAINTAINED + BACKUP, (POOR,), 0.75, "Option A stands in"),
        (TALL + MAINTAINED, (FIRST | {"previous_flow": '"80 Nm3/h"'}, SECOND), 0, "is not above"),
        (TALL + MAINTAINED, (FIRST | {"previous_flow": None}, SECOND), 0, "previous_flow"),
        (TALL + MAINTAINED, (FIRST, IDLE), 0, "no minute"),
        (TALL, (FIRST, SECOND), 0, "maintenance schedule"),
        (TALL + MAINTAINED.replace("90", "10"), (FIRST, SECOND), 0.93, ""),  # 1 March is the tenth day after
        (TALL + MAINTAINED.replace("90", "9"), (FIRST, SECOND), 0, "maintenance schedule"),
        (TALL + MAINTAINED.replace("90", "900"), (FIRST, SECOND), 0, "maintenance schedule"),  # an unlikely interval
    ],
)  # fmt: skip
def test_option_b1(declared, tests, expected, words):
    site = burnt(declared + declared_tests(*tests), TESTED)
    assert efficiency(site) == approx(expected)
    assert words in said(site, "flare_tests") if words else not said(site, "flare_tests")


def test_one_flares_tests_do_not_serve_another():
    columns = {f"{key}.{label}": each for key, each in TESTED.items() for label in ("east", "west")}
    columns[f"{FLOW}.west"] = [each * 1.01 for each in TESTED[FLOW]]
    own = MAINTAINED.replace("maintained", "maintained.east") + declared_tests(FIRST, SECOND, key='"flare_tests.east"')
    site = burnt(f'{TALL}{own}flare_option = "B.1"\n{declared_tests(FIRST, SECOND)}', columns)
    assert [efficiency(site, label=label) for label in ("east", "west")] == approx([0.93, 0])


def test_the_log_gives_the_flow_of_the_six_months_before_and_a_period_is_one_year():
    """Gas flows for one hour a day, at 60 Nm3/h. The tests, at 80 and 90, fall in two calendar years."""
    flow = np.zeros((376, 1440))
    flow[:, 120:180] = 60
    flow[190, 120:180], flow[374, 120:180] = 80, 90  # 7 September 2024 and 10 March 2025
    first, second = (
        {"start": f"{day}T02:00:00", "end": f"{day}T03:00:00", "exhaust_ch4": f'"{kg} kg"', "previous_flow": None}
        for day, kg in (("2024-09-07", 0.34368), ("2025-03-10", 1.15992))
    )
    wobble = np.resize([0, 1, 2], flow.size)
    rows = log({FLOW: flow.ravel(), T: 800 + wobble, FLAME: 1}, rows=flow.size)
    declared = TALL + "ch4_fraction = 0.6\n" + MAINTAINED.replace("90", "400") + declared_tests(first, second)
    period = '[[monitoring_periods]]\nname = "A"\nfrom = 2024-03-01\nto = 2024-03-11\n'
    period += '[[monitoring_periods]]\nname = "B"\nfrom = 2024-03-12\nto = 2025-03-11\n'
    site = burnt(declared, rows, rest=period)
    assert "against 60 in the six months before" in said(site, "flare_efficiency")
    assert efficiency(site) == approx(0.93 * (363 * 60 + 170) / (374 * 60 + 170))  # period A's 11 days have no test


@pytest.mark.parametrize(
    ("last", "days", "met"),
    [
        ("2024-12-31", ["2024-02-10", "2024-08-10"], True),
        ("2024-12-31", ["2024-02-10", "2024-08-09"], False),
        ("2024-12-31", ["2024-02-10", "2024-05-01", "2024-11-30"], True),
        ("2024-12-30", ["2024-02-10", "2024-08-10"], True),  # footnote 3
        ("2024-12-30", ["2024-02-10", "2024-08-11"], False),
    ],
)
def test_the_spacing_of_tests(last, days, met):
    starts = map(datetime.fromisoformat, days)
    tests = (FlareTest(start=each, end=each + timedelta(hours=1), exhaust_ch4_kg=1, by="A") for each in starts)
    judged = tuple(flare_tests.JudgedTest(each, 50, 80, 60) for each in tests)
    assert flare_tests.TestedYear(date(2024, 1, 1), date.fromisoformat(last), judged, 0.05).is_met == met


@pytest.mark.parametrize(
    ("written", "words"),
    [
        (declared_tests(FIRST, FIRST), "overlap"),
        (declared_tests(FIRST | {"start": "2024-03-01"}), "no quotes and no time zone"),
        (declared_tests(FIRST | {"end": FIRST["start"]}), "does not end after"),
        (declared_tests(FIRST | {"by": '" "'}), "accredited body"),
        (declared_tests(FIRST | {"exhaust_ch4": '"-1 kg"'}), "0 or more"),
        (declared_tests(FIRST | {"exhaust_ch4": "0.4"}), "kg"),
        ("flare_tests = 0.98\n", "is not a test"),
    ],
)
def test_a_badly_written_test_is_refused(written, words):
    problem = compute(*plant(TALL + written, TESTED)).problem
    assert words in problem
    assert "flare_tests" in problem


def test_a_setting_that_raises_the_efficiency_needs_a_source():
    cited = LOW + 'flare_low_height = { value = false, source = "Invented drawing" }\n'
    assert "flare_low_height" in compute(*plant(TALL, SOUND)).messages("uncited")
    assert "flare_low_height" not in compute(*plant(cited, SOUND)).messages("uncited")


@pytest.mark.parametrize(
    ("declared", "expected"), [(OPEN, 0.5), (LOW, 0.8), (TALL, 0.9), (LOW + "flare_efficiency = 0.85\n", 0.85), ("", 0)]
)
def test_a_plan(declared, expected):
    plan = '[plan]\nanimals.market_swine = 900\nbiogas_to_flare = "100 Nm3/day"\nch4_fraction = 0.6\n'
    days = 306  # of 2024, from 1 March
    terms = compute(HEAD + declared + plan).terms(year=2024)
    assert terms["project.flare"] == approx(28 * days * 100 * 0.6 * 0.716e-3 * (1 - expected))


FAULTS = {FLAME: runs((200, 1), (7, 0), rest=1), T: runs((204, 800), (9, 500), (3, None), rest=810)}
SHOWN = {
    "tests": (LOW + MAINTAINED + declared_tests(FIRST, SECOND, POOR), TESTED | FAULTS),
    "exhaust": (LOW + BACKUP, TESTED | FAULTS | {O2: 0.1, SLIP: runs((30, 900), (45, None), rest=500)}),
}


def dossier(root, name):
    return dossier_of(Workspace.at(write_site(root, name, *plant(*SHOWN[name]))), name, detail=True)


def test_explain_and_the_page_say_how_the_efficiency_came_about(tmp_path):
    site = dossier(tmp_path, "tests")
    for shown in (repr(explanation(site, 2024, "project.flare", "monitored")), repr(site_page(site))):
        for words in ("404 of 420 minutes", "By option B.1", "0.3437 kg of methane in the exhaust, of 34.37 kg sent"):
            assert words in shown


@needs_libreoffice
def test_the_workbook_works_out_the_efficiency(tmp_path):
    period, books = Covered("MP", START.date(), START.date(), date(2024, 4, 1)), {}
    for name in SHOWN:
        write_workbook(replace(dossier(tmp_path, name), period=period), tmp_path / f"{name}.xlsx")
        books[name] = Spreadsheet(tmp_path / f"{name}.xlsx")
        assert not [text for text in books[name].texts if text.startswith("Lowered by a rule")]
    paths = [book.save_without_values(tmp_path / f"{name}-bare.xlsx") for name, book in books.items()]
    sheet, _, column = books["tests"].find("Flare tests", "Methane in the exhaust")
    paths.append(books["tests"].save_without_values(tmp_path / "edited.xlsx", {(sheet, 3, column): 0.34368 * 4}))
    found = recalculated(paths, tmp_path)
    for name, book in books.items():
        assert found[f"{name}-bare"].summary() == approx(book.summary())
    _, _, column = books["tests"].find("Flare hours", "Efficiency")
    assert found["edited"].value("Flare hours", 3, column) == approx(1 - (0.04 + 0.2 + 0.03) / 3 - 0.05 - 0.1)


@pytest.mark.parametrize(("slip", "told"), [(0, True), (runs((600, 0), (1, 4), rest=0), False)])
def test_an_analyser_that_reads_zero_for_a_day_is_an_open_point(slip, told):
    site = burnt(TALL + MAINTAINED, ANALYSED | {FLOW: runs((10, 30), rest=90), SLIP: slip})
    assert ("exactly 0" in said(site, "flare_tests", open_point=True)) == told
