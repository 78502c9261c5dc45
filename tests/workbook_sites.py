"""Invented sites that between them use every methodology on both bases, and every kind of operation.

A site is the content of its site.toml as a dict, so that a test can change a value in it.
"""

import json
import zlib
from datetime import date, timedelta

from tests.workspaces import write_site

START, END, DAYS_LOGGED = date(2021, 3, 17), date(2024, 8, 9), 800  # part years and part months at both ends
GAP = range(400, 404)  # too short to spoil a month of weather
TEMPERATURES = [8, 9.5, 14, 21, 27, 31, 32, 29, 25, 19, 13, 9]  # f_t is 0 under 10 °C, and 1 over 30 °C
BROKEN = {"broken": [[date(2022, 2, 10), date(2022, 5, 20)]], "evidence": "Invented"}
LAGOON = {"lagoon_depth": "6 m", "baseline_effluent_fraction": 0.05, "cod_removal": 0.8, "grid_factor": "0.7 t/MWh"}
WASTEWATER = {"wastewater": (900, "m3/day"), "cod_in": (12, "kg/m3"), "air_temperature": (27, "degC")}
LANDFILL = {"landfill_type": "managed", "climate": "tropical-wet", "grid_factor": "0.7 t/MWh"}
SORTED = {"waste_share.food": (0.5, "fraction"), "waste_share.paper": (0.2, "fraction")}
PIGS = {"animals.market_swine": (4000, "head"), "animal_weight.market_swine": (40, "kg")}
OLD_LAGOON = {"baseline_system": "uncovered_anaerobic_lagoon", "grid_factor": "0.7 t/MWh"}


def toml_of(content: dict) -> str:
    def text(value):
        if isinstance(value, dict):
            return "{" + ", ".join(f"{text(key)} = {text(each)}" for key, each in value.items()) + "}"
        if isinstance(value, list):
            return f"[{', '.join(map(text, value))}]"
        if isinstance(value, date):
            return str(value)
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")

    return "".join(f"{key} = {text(value)}\n" for key, value in content.items())


def nested(entries: dict) -> dict:
    """`channel.label` keys as TOML reads them."""
    found = {}
    for key, value in entries.items():
        name, _, label = key.partition(".")
        found[name] = found.get(name, {}) | {label: value} if label else value
    return found


def site(methodology, parameters, channels, *, plan=None, logged=True, **top):
    """Each channel, a (value, unit), is planned at that value, and logged daily near it with one gap."""
    planned = {key: f"{value} {unit}" for key, (value, unit) in channels.items()} | (plan or {})
    content = {"methodology": methodology, "start": START, "end": END, "parameters": nested(parameters)}
    content |= {"plan": nested(planned)} | top
    if not logged:
        return content, {}
    lines = [",".join(("date", *channels))]
    depth = 70 + zlib.crc32(repr(content).encode()) % 1000 / 1000  # so that no two sites have the same readings
    for day in range(DAYS_LOGGED):
        cells = (f"{value * (1 - (day + 3 * n) % 11 / depth):.6g}" for n, (value, _) in enumerate(channels.values()))
        lines += [] if day in GAP else [",".join((str(START + timedelta(day)), *cells))]
    mapped = {key: {"column": key, "unit": unit} for key, (_, unit) in channels.items()}
    source = {"files": "log.csv", "time": "date", "channels": nested(mapped)}
    return content | {"sources": [source]}, {"log.csv": "\n".join(lines) + "\n"}


def add_site(root, site_id, content, files=None):
    write_site(root, site_id, toml_of(content), files)


SITES = {
    "own-factors": site(
        "AMS-III.D",
        OLD_LAGOON
        | {"annual_temperature": "26 degC", "storage_time": "3.5 day", "dry_matter": 0.1, "rated_power": "20 kW"}
        | {"grid_factor": {"2021": "0.6 t/MWh", "2023": "0.8 t/MWh"}, "fuel_ncv.diesel": {"2022": "42 GJ/t"}},
        PIGS | {"manure_fed": (0.8, "fraction"), "fuel.diesel": (5, "kg/day"), "electricity_exported": (1, "MWh/day")},
    ),
    "lagoon": site(
        "AM0013",
        LAGOON
        | {"residence_months": 4, "lagoon_emptied": [date(2022, 6, 15)], "heat_factor": "0.09 t/GJ"}
        | {"historical_heat": "9000 GJ/year", "historical_electricity": "300 MWh/year", "flare_type": "open"},
        WASTEWATER
        | {"methane_produced": (2, "t/day"), "methane_to_heat": (0.8, "t/day"), "methane_to_flare": (0.1, "t/day")}
        | {"heat_displaced": (30, "GJ/day"), "electricity_displaced": (1, "MWh/day")}
        | {"electricity_exported": (2, "MWh/day"), "fuel.diesel": (0.01, "t/day")},
        plan={"air_temperature": {"unit": "degC", "monthly": TEMPERATURES}},
        eligibility={"no_sludge_stored": BROKEN},
    ),
    "in-debt": site(
        "AM0013",
        LAGOON,
        WASTEWATER,
        plan={"electricity_consumed": {"unit": "MWh/year", "yearly": [9000, 4000, 100, 15000]}},
        logged=False,
    ),
    "landfill": site(
        "AM0025",
        LANDFILL
        | {"unclear_resembles": ["garden", "wood"], "vehicle_fuel": "diesel", "fuel_density.diesel": "0.84 t/m3"}
        | {"extra_distance": "9 km", "vehicle_consumption": "0.3 L/km"},
        SORTED
        | {"waste": (60, "t/day"), "waste_share.unclear": (0.1, "fraction"), "methane_produced": (1, "t/day")}
        | {"residue": (9, "t/day"), "residue_share.garden": (0.6, "fraction"), "vehicle_trips": (8, "head/day")},
        eligibility={"fresh_waste": BROKEN},
    ),
    "stalls": site(
        "VN_AM004",
        {"landfill_type": "managed", "oxidation": 0.1, "displaced_fuel": "lpg"}
        | {"power_supply": "captive", "captive_option": "measured"},
        {"waste": (35, "t/day"), "processed_biogas": (0.04, "t/day"), "electricity_consumed": (0.4, "MWh/day")}
        | {"captive_fuel.diesel": (0.1, "t/day"), "captive_generation": (0.45, "MWh/day")},
        eligibility={"air_tightness": BROKEN},
    ),
    "city": site(
        "JICA-18",
        LANDFILL | {"historical_waste": "15000 t/year", "decay_model": "monthly", "grid_factor": "official"},
        SORTED | {"waste": (60, "t/day"), "methane_produced": (0.6, "t/day"), "electricity_exported": (3, "MWh/day")},
        eligibility={"gas_used": BROKEN},
    ),
    "small-farm": site(
        "AMS-III.D",
        {"baseline_system.uncovered_anaerobic_lagoon": 0.7, "baseline_system.solid_storage": 0.2}
        | {"storage_time": "3 day", "ch4_fraction": 0.55},
        PIGS | {"biogas_to_power": (150, "Nm3/day"), "air_temperature": (24.4, "degC")},
    ),
    "over-the-limit": site(
        "AMS-III.D",
        OLD_LAGOON | {"annual_temperature": "26.5 degC"},
        {"animals.market_swine": (300_000, "head")},
        logged=False,
    ),
    "large-farm": site(
        "ACM0010",
        OLD_LAGOON
        | {"annual_temperature": "8.5 degC", "digester_share": 0.9, "old_system_electricity": "40 MWh/year"}
        | {"baseline_stages": ["one_cell_lagoon"], "project_stages": ["heated_digester", "one_cell_lagoon"]}
        | {"plant_stopped": [[date(2021, 9, 3), date(2021, 9, 12)]]},
        PIGS | {"methane_produced": (0.11, "t/day"), "methane_to_power": (0.1, "t/day")},
        eligibility={"confined": BROKEN},
    ),
    "village": site(
        "household",
        {"annual_temperature": "23.4 degC", "households": 800, "usage_rate": 0.9, "manure_fed": 0.8},
        {"animals.market_swine": (12, "head"), "animals.buffalo": (1, "head")}
        | {f"fuel_before.{fuel}": (0.9, "t/year") for fuel in ("firewood", "charcoal", "crop_residue", "coal")}
        | {"fuel_after.firewood": (0.4, "t/year")},
    ),
    # Values on the edge of a class, where a spreadsheet's 15 digits could fall on the other side.
    "edge-lagoon": site(
        "AM0013",
        LAGOON | {"lagoon_depth": "500 cm"},
        WASTEWATER,
        plan={"air_temperature": "50 degF"},
        logged=False,
    ),
    "edge-farm": site("AMS-III.D", OLD_LAGOON, PIGS, plan={"air_temperature": "69.8 degF"}, logged=False),
    # More streams than one formula of Excel can hold.
    "many-streams": site(
        "AM0013",
        LAGOON,
        {f"wastewater.stream_{n}": (n + 1, "m3/day") for n in range(150)}
        | {f"cod_in.stream_{n}": (5 + n % 7, "kg/m3") for n in range(150)}
        | {"air_temperature": (27, "degC")},
        logged=False,
        end=date(2021, 5, 31),
    ),
}
