"""`explain`, the workbook and the draws agree on what a derived channel rests on. The site is invented."""

import polars as pl
import pytest

from tests.workspaces import compute, daily_csv, lagoon_toml
from transforms.reports.dossier import Dossier
from transforms.reports.origins import FileLines, origin_of
from transforms.reports.workbook.sources import source_of
from transforms.results.draws import Dice, drawn
from transforms.tables.catalogue import BY_NAME
from transforms.tables.inputs import CHANNEL_INPUTS, INPUT_LINES

COLUMNS = {
    "wastewater": ("flow", "m3/day", 100),
    "cod_in": ("cod", "kg/m3", 10),
    "air_temperature": ("air", "degC", 30),
    "biogas_to_flare.east": ("gas", "m3", 200),
    "methane_to_power": ("methane", "t", 0.1),
    "ch4_fraction.east": ("own", "%", 50),
    "ch4_fraction": ("other", "%", 70),
    "flame_detected": ("flame", "fraction", 1),
}
DECLARED = {"flare_type": '"open"', "gas_temperature": '"30 degC"', "gas_pressure": '"102 kPa"'}
UNBURNT = "methane_unburnt_flare.east"


@pytest.fixture(scope="module")
def dossier():
    rest = '[[sources]]\nfiles = "a.csv"\ntime = "date"\n[sources.channels]\n'
    rest += "".join(f'"{key}" = {{ column = "{name}", unit = "{unit}" }}\n' for key, (name, unit, _) in COLUMNS.items())
    for name, key in (("own", "ch4_fraction.east"), ("other", "ch4_fraction")):
        rest += f'[[meters]]\nname = "{name}"\nchannels = ["{key}"]\nerror = "5%"\ninterval = "2 year"\n'
        rest += "calibrations = [2022-12-01]\n"
    log = daily_csv({name: value for name, _, value in COLUMNS.values()}, 10)
    result = compute(
        lagoon_toml(DECLARED, {"biogas_to_flare": '"50 Nm3/day"', "ch4_fraction": "0.6"}, rest=rest), {"a.csv": log}
    )
    assert result.problem is None
    ledger = [("plant", 1, "a.csv", *key.partition(".")[::2], 2023, 2, 11, 10, None) for key in COLUMNS]
    tables = {BY_NAME[name]: rows for name, rows in result.tables.items() if name in BY_NAME}
    return Dossier("plant", tables | {INPUT_LINES: pl.DataFrame(ledger, INPUT_LINES.schema, orient="row")})


def test_unburnt_methane_rests_on_its_own_lines_columns_and_parameters(dossier):
    model = dossier.calculated["monitored"].model
    origin = origin_of(dossier, model, UNBURNT, range(2023, 2024))
    assert {each.column for each in origin.lines} == {"gas", "own", "flame"}
    assert {each.name for each in origin.parameters} >= {*DECLARED, "open_flare_efficiency"}
    heading = source_of(model, model.read(UNBURNT, "high"))
    assert {name for name, _, _ in COLUMNS.values() if f"column {name};" in heading} == {"gas", "own", "flame"}
    assert all(each.name in heading for each in origin.parameters)


def test_methane_that_is_metered_rests_on_no_fraction(dossier):
    model = dossier.calculated["monitored"].model
    origin = origin_of(dossier, model, "methane_to_power", range(2023, 2024))
    assert origin.lines == [FileLines("methane_to_power", "a.csv", "methane", 2023, 2, 11, 10)]
    assert source_of(model, model.read("methane_to_power", "low")) == "a.csv, column methane"
    assert not origin_of(dossier, model, "methane_to_power", range(2024, 2025)).lines


def test_planned_methane_rests_on_the_plan_alone(dossier):
    origin = origin_of(dossier, dossier.calculated["planned"].model, "methane_to_flare", range(2023, 2024))
    assert ([each.key for each in origin.plan], origin.lines) == (["biogas_to_flare", "ch4_fraction"], [])


def test_a_warehouse_with_no_record_of_inputs_still_names_the_readings(dossier):
    older = Dossier("plant", dossier.tables | {CHANNEL_INPUTS: CHANNEL_INPUTS.of_frames([])})
    origin = origin_of(older, older.calculated["monitored"].model, UNBURNT, range(2023, 2024))
    assert {each.column for each in origin.lines} >= {"gas", "own", "flame"}


def test_only_the_analyser_that_serves_a_line_moves_its_draws(dossier):
    causes = drawn(dossier.calculated["monitored"].model, Dice(1, 10)).causes
    assert [name for name in causes if name.startswith("meter ")] == ["meter own"]
