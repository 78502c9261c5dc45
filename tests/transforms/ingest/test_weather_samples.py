"""The services' real files, from site.toml to monthly values, against the standard library's reading of them."""

import calendar
import csv
import json
from collections import defaultdict
from datetime import date, timedelta
from pathlib import Path
from statistics import fmean

import pytest

from tests.workspaces import compute, daily_csv, lagoon_toml, source_toml

SAMPLES = Path(__file__).parents[4] / "shared/samples"
pytestmark = pytest.mark.skipif(not SAMPLES.is_dir(), reason="the real sample files are not part of the project")


def records(name, skip=0, separator=","):
    return list(csv.DictReader((SAMPLES / name).read_text("utf-8-sig").splitlines()[skip:], delimiter=separator))


def celsius(fahrenheit):
    return (float(fahrenheit) - 32) / 1.8


def check(names, first, last, air, rain, keys=""):
    """`air` and `rain` are pairs of an ISO date and a value."""
    days = (date(last + 1, 1, 1) - date(first, 1, 1)).days
    sources = source_toml("log.csv", {"wastewater": "m3/day", "cod_in": "kg/m3"})
    sources += "".join(f'[[sources]]\nfiles = "{name}"\n{keys}\n' for name in names)
    files = {name: (SAMPLES / name).read_bytes() for name in names}
    files["log.csv"] = daily_csv({"wastewater": 100, "cod_in": 10}, days, date(first, 1, 1))
    site = compute(lagoon_toml(plan=False, start=f"{first}-01-01", end=f"{last}-12-31", rest=sources), files)
    assert site.problem is None
    for channel, readings, combine in (("air_temperature", air, fmean), ("rainfall", rain, sum)):
        months = defaultdict(list)
        for day, value in readings:
            if first <= int(day[:4]) <= last:
                months[day[:7]].append(value)
        found = site.channel(channel).drop_nulls("measured").select("month", "measured").rows()
        assert months
        assert {str(month)[:7]: value for month, value in found} == pytest.approx(
            {month: combine(values) for month, values in months.items()}
        )
    assert site.messages("conflict") == ""
    for read, used, aside in site.rows("input_files").select("rows_read", "rows_used", "rows_set_aside").rows():
        assert read == used + aside
    return site


def test_power_daily():
    name = "power_daily_hcmc_2010_2019.csv"
    rows = [(str(date(int(r["YEAR"]), 1, 1) + timedelta(int(r["DOY"]) - 1)), r) for r in records(name, 22)]
    air, rain = ([(day, float(r[c])) for day, r in rows if r[c] != "-999.0"] for c in ("T2M", "PRECTOTCORR"))
    check([name], 2010, 2019, air, rain)


def test_power_monthly():
    name, air, rain = "power_monthly_kalimantan_2015_2025.csv", [], []
    for row in records(name, 19):
        for month, cell in enumerate(list(row.values())[2:14], 1):
            day, days = f"{row['YEAR']}-{month:02}", calendar.monthrange(int(row["YEAR"]), month)[1]
            air += [(day, float(cell))] * (row["PARAMETER"] == "T2M" and float(cell) != -999)
            rain += [(day, float(cell) * days)] * (row["PARAMETER"] == "IMERG_PRECTOT" and float(cell) != -999)
    site = check([name], 2015, 2025, air, rain)
    assert site.rows("input_files", file=f"sites/plant/{name}").select("rows_read", "rows_used").row(0) == (99, 22)


@pytest.mark.parametrize(("typed", "written"), [("Cà Mau", "Ca Mau"), ("vung tau", "Vung Tau")])
def test_gso(typed, written):
    names = ["gso_monthly_mean_air_temperature.csv", "gso_monthly_rainfall.csv"]
    air, rain = (
        [
            (f"{row['Year']}-{month:02}", float(cell))
            for row in records(name, 2, ";")
            for month, cell in enumerate(list(row.values())[2:], 1)
            if row["Cities, provincies"] == written and cell != ".."
        ]
        for name in names
    )
    check(names, 2002, 2016, air, rain, f'station = "{typed}"')


def test_gsod():
    name = "gsod_01001099999_jan_mayen_2024.csv"
    rows = records(name)
    wet = [row for row in rows if row["PRCP"] != "99.99" and row["PRCP_ATTRIBUTES"] in ("D", "F", "G")]
    air = [(row["DATE"], celsius(row["TEMP"])) for row in rows]
    check([name], 2024, 2024, air, [(row["DATE"], float(row["PRCP"]) * 25.4) for row in wet])


def test_ghcn_export():
    name = "ghcnd_cdo_sitka_2021.csv"
    rows = records(name)
    air = [(r["DATE"], (celsius(r["TMAX"]) + celsius(r["TMIN"])) / 2) for r in rows if r["TMAX"] and r["TMIN"]]
    rain = [(r["DATE"], float(r["PRCP"]) * 25.4) for r in rows if r["PRCP"]]
    units = '[sources.channels]\nair_temperature = { unit = "degF" }\nrainfall = { unit = "inch" }'
    check([name], 2021, 2021, air, rain, units)


def test_ghcn_dly():
    name, read = "ghcnd_CA006105978.dly", defaultdict(dict)
    for line in (SAMPLES / name).read_text().splitlines():
        for day in range(31):
            cell = line[21 + 8 * day : 29 + 8 * day]
            if cell[:5] != "-9999" and cell[6] == " ":
                read[line[17:21]][f"{line[11:15]}-{line[15:17]}-{day + 1:02}"] = int(cell[:5]) / 10
    middles = {day: (high + read["TMIN"][day]) / 2 for day, high in read["TMAX"].items() if day in read["TMIN"]}
    check([name], 2000, 2021, (middles | read["TAVG"]).items(), read["PRCP"].items())


@pytest.mark.parametrize(("typed", "position"), [("Can Tho", 5), ("Ho Chi Minh City", 4), ("21.03, 105.85", 0)])
def test_open_meteo_json(typed, position):
    name = "openmeteo_vietnam_cities_daily.json"
    daily = json.loads((SAMPLES / name).read_bytes())[position]["daily"]
    air, rain = (zip(daily["time"], daily[key], strict=True) for key in ("temperature_2m_mean", "precipitation_sum"))
    check([name], 2023, 2024, air, rain, f'station = "{typed}"')


def test_open_meteo_csv():
    name, mean, total = "openmeteo_berlin_daily_fahrenheit.csv", "temperature_2m_mean (°F)", "precipitation_sum (inch)"
    rows = records(name, 3)
    air = [(row["time"], celsius(row[mean])) for row in rows if row[mean] != "NaN"]
    check([name], 2014, 2024, air, [(row["time"], float(row[total]) * 25.4) for row in rows if row[total] != "NaN"])


def test_meteostat():
    name = "meteostat_dhaka_daily.csv"
    air, rain = ([(row["time"], float(row[key])) for row in records(name) if row[key]] for key in ("tavg", "prcp"))
    check([name], 2005, 2024, air, rain)
