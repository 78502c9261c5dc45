"""Builders of AMS-III.R sites. The figures are IPCC 2019's for finishing pigs of low productivity in Asia."""

from datetime import date

from tests.farms import site_toml
from tests.workspaces import daily_csv, source_toml

LAGOON = "uncovered_anaerobic_lagoon"
PIG = 44 / 1000 * 8.1 * 365 * 0.29 * 0.00067  # t CH4 a year that one pig's manure could give
ONE = 5 * PIG * 0.76 * 28  # t CO2e a year from a household's five, in a tropical montane lagoon
GAS = [0.35, 0.45, 0.38, 0.42] * 10  # Nm3 a day at each metered digester
BURNT = 0.4 * 365 * 0.6 * 0.000716 * 28  # t CO2e a year in their mean
SHARED = {
    "baseline_system": f'"{LAGOON}"',
    "climate_zone": '"tropical-montane"',
    "productivity": '"low"',
    "households": 1000,
    "usage_rate": 0.9,
    "absent": '["fuel", "electricity_consumed"]',
}


def site(parameters=None, plan=None, rest="", end="2023-12-31", top=""):
    parameters = SHARED | {"digesters_metered": 400} | (parameters or {})  # `sheet` gives one digester a day
    return f'gwp = "AR5"\n{top}\n' + site_toml("AMS-III.R", parameters, plan, rest, end)


def sheet(name, columns, first=date(2023, 3, 1)):
    """The block of a file with one row a day, and the file's name and text. A column is its values and their unit."""
    values = {key: each for key, (each, _) in columns.items()}
    text = daily_csv(values, len(next(iter(values.values()))), first)
    return source_toml(f"{name}.csv", {key: unit for key, (_, unit) in columns.items()}), (f"{name}.csv", text)
