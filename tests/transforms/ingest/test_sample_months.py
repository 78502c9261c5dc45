"""Real files through the whole calculation, against monthly values worked out with the standard library."""

import csv
from collections import Counter, defaultdict
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from pathlib import Path
from statistics import mean
from zoneinfo import ZoneInfo

import pytest

from tests.workspaces import compute

SAMPLES = Path(__file__).parents[4] / "shared/samples"
pytestmark = pytest.mark.skipif(not SAMPLES.is_dir(), reason="the real sample files are not part of the project")


def rows(name, skip=1, separator=","):
    return list(csv.reader((SAMPLES / name).read_text("utf-8-sig").splitlines()[skip:], delimiter=separator))


def site(name, year, keys, channel, zone="UTC"):
    """The sample beside an invented log of whatever else the methodology requires."""
    solid = channel.startswith(("waste.", "waste_share"))
    others = {"waste": "t"} if solid else {"wastewater": "m3", "cod_in": "kg/m3", "air_temperature": "degC"}
    others = {key: unit for key, unit in others.items() if not channel.startswith((f"{key} ", f"{key}."))}
    toml = f'methodology = "{"VN_AM004" if solid else "AM0013"}"\nstart = {year}-01-01\nend = {year}-12-31\n'
    toml += f'timezone = "{zone}"\n[[sources]]\nfiles = "sample"\n{keys}\n[sources.channels]\n{channel}\n'
    if others:
        toml += '[[sources]]\nfiles = "rest.csv"\ntime = "month"\n[sources.channels]\n'
        toml += "".join(f'{key} = {{ column = "x", unit = "{unit}" }}\n' for key, unit in others.items())
    if not solid:
        toml += '[parameters]\nlagoon_depth = "6 m"\nbaseline_effluent_fraction = 0\ncod_removal = 0.8\n'
        toml += 'grid_factor = "0.5 t/MWh"\n'
    rest = "month,x\n" + "".join(f"{year}-{month:02}-01,20\n" for month in range(1, 13))
    return compute(toml, {"sample": (SAMPLES / name).read_bytes(), "rest.csv": rest})


def check(result, channel, pairs, combine=sum):
    assert "monthly_channels" in result.tables, result.problem
    months = defaultdict(list)
    for month, value in pairs:
        months[month].append(value)
    found = {month.month: value for month, value in result.channel(channel)["month", "measured"].rows() if value}
    assert found == pytest.approx({month: combine(values) for month, values in months.items() if combine(values)})
    files = result.rows("input_files")
    assert (files["rows_read"] == files["rows_used"] + files["rows_set_aside"]).all()


def test_melbourne():
    name, time = "melbourne_etp_daily.csv", 'time = ["Year", "Month", "Day"]'
    days = [row for row in rows(name) if row[16] == "2015"]
    flow = site(name, 2015, time, 'wastewater = { column = "Average Inflow", unit = "m3/s" }')
    check(flow, "wastewater", [(int(row[17]), float(row[1]) * 86_400) for row in days])
    cod = site(name, 2015, time, 'cod_in = { column = "Chemical Oxygen Demand", unit = "mg/L" }')
    check(cod, "cod_in", [(int(row[17]), float(row[5]) / 1000) for row in days], mean)


def test_muscatine():
    name, channel = "muscatine_LABS-raw.csv", 'wastewater = { column = "Q-influent_MGD", unit = "MGD" }'
    days = [(int(row[1]), float(row[20]) * 3785.411784) for row in rows(name) if row[0] == "2021" and row[20]]
    check(site(name, 2021, 'time = ["Year", "Month", "Day"]', channel), "wastewater", days)


def test_austin():
    name, keys = "austin_loads_2021.csv", 'time = "report_date"\nwhere = { load_type = "ORGANICS" }'
    tickets = {tuple(row) for row in rows(name) if row[2] == "ORGANICS" and row[3] and row[0] < "2022"}
    result = site(name, 2021, keys, 'waste.food = { column = "load_weight", unit = "lb", events = true }')
    check(result, "waste", [(int(row[0][5:7]), float(row[3]) * 0.00045359237) for row in tickets])


def test_kampala():
    name = "kampala_composition_samples.csv"
    share = mean(share for row in rows(name) if (share := float(row[2]) / float(row[12])) <= 1)
    channel = 'waste_share.food = { column = "waste_food_kg", share_of = "waste_total_kg" }'
    check(site(name, 2021, "date = 2021-03-01", channel), "waste_share", [(month, share) for month in range(1, 13)])


def test_wincc():
    name, keys = "wincc_long_format.csv", 'time = "TimeString"\nwhere = { VarName = "TempExt_RCEa" }'
    own = [row for row in rows(name, separator=";") if row[0] == "TempExt_RCEa"]
    steps = [b - a for a, b in pairwise(datetime.strptime(row[1], "%d/%m/%Y %H:%M:%S") for row in own)]
    usual = Counter(steps).most_common(1)[0][0]
    valid = [(row, min(step, usual) / usual) for row, step in zip(own, [*steps, usual], strict=True) if row[3] == "1"]
    expected = sum(float(row[2].replace(",", ".")) * weight for row, weight in valid) / sum(w for _, w in valid)
    result = site(name, 2025, keys, 'gas_temperature = { column = "VarValue", unit = "degC" }')
    check(result, "gas_temperature", [(11, expected)])


def test_toa5():
    name = "toa5_cr1000_par_15min.dat"
    result = site(name, 2020, "", 'gas_temperature = { column = "PTemp_C_Avg", unit = "degC" }')
    check(result, "gas_temperature", [(5, float(row[2])) for row in rows(name, 4)], mean)


def test_hobo_with_years_first():
    name = "hobo_20024354_comma.csv"
    read = [(datetime.strptime(row[1], "%y.%m.%d %H:%M:%S"), row[2]) for row in rows(name, 2) if row[2]]
    result = site(name, 2021, "", 'gas_temperature = { column = "Temp", unit = "degC" }')
    check(result, "gas_temperature", [((time - timedelta(hours=2)).month, float(value)) for time, value in read], mean)


def test_hobo_with_namesakes():
    name = "hobo_2015_10382557.txt"
    result = site(name, 2014, "", 'gas_temperature = { column = "Temp #2", unit = "degC" }')
    check(result, "gas_temperature", [(9, float(row[2])) for row in rows(name, separator=";") if row[2]], mean)


def test_totalizer():
    name, zone = "totalizer_gas_15min.csv", ZoneInfo("Europe/Amsterdam")
    read = [(datetime.fromisoformat(t).replace(tzinfo=zone).astimezone(UTC), float(v)) for t, v in rows(name) if v]
    quarter, rises = timedelta(minutes=15), []
    for (start, before), (end, after) in pairwise(read):
        count = (end - start) // quarter
        rises += [((start + n * quarter).astimezone(zone).month, (after - before) / count) for n in range(count)]
    channel = 'wastewater = { column = "Total gas used", unit = "m3", counter = true }'
    check(site(name, 2025, 'time = "time"', channel, zone.key), "wastewater", rises)


def test_the_hand_made_workbook_gets_a_clear_message():
    result = site("lab_digesters_spanish.xlsx", 2022, 'time = "Fecha"', 'ch4_fraction = { column = "CH4", unit = "%" }')
    assert "The nearest is 'RESUMEN': set `sheet`" in result.problem
