"""Invented, sound sites under AMS-III.R."""

from dataclasses import replace
from datetime import date

from tests.slips.operation import Operation
from tests.slips.records import Plant, Readings, Sheet

LAGOON, HOMES, METERED = "uncovered_anaerobic_lagoon", 120, 40
ZONE = 'absent = ["fuel", "electricity_consumed"]\nclimate_zone = "tropical-wet"\nproductivity = "low"\n'


def _pigs(run: Operation) -> dict[str, Readings]:
    return {"animals.market_swine": Readings("head", run.around(7, 0.4, HOMES).round())}


def smallholders(run: Operation) -> Plant:
    """Everything is surveyed. It burns more gas than its baseline, so the herd sets its credit."""
    answers = _pigs(run) | {
        "unburnt_rate": Readings("fraction", run.random.random(HOMES) < 0.04),
        f"baseline_share.{LAGOON}": Readings("%", (100 * run.random.beta(8, 2, HOMES)).round()),
    }
    gas = {"normal_gas_per_digester": Readings("Nm3/day", run.around(1.1, 0.25, METERED))}
    plant = run.plant(
        "AMS-III.R",
        ZONE + f"crop_waste = true\ndigesters_metered = {METERED}",
        {"households": (900, ""), "usage_rate": (0.9, ""), "crop_waste_leakage": (0.05, "t/year")},
        survey=Sheet(run.days[:HOMES], answers),
        metering=Sheet(run.days[:METERED], gas),
    )
    return replace(plant, stopped=None, end=date(plant.start.year, 12, 31))


def hamlets(run: Operation) -> Plant:
    """Its meters read actual m3, and show less gas than its baseline, so the cap sets its credit."""
    numbers = {
        "households": (900, ""),
        "usage_rate": (0.9, ""),
        "unburnt_rate": (0.03, ""),
        "digesters_metered": (METERED, ""),
        "campaign_days": (35, "day"),
        "gas_temperature": (28, "degC"),
        "gas_pressure": (102, "kPa"),
    }
    plant = run.plant(
        "AMS-III.R",
        ZONE + f'baseline_system = "{LAGOON}"',
        numbers,
        survey=Sheet(run.days[:HOMES], _pigs(run)),
        metering=Sheet(run.days[:METERED], {"gas_per_digester": Readings("m3/day", run.around(0.7, 0.25, METERED))}),
    )
    return replace(plant, stopped=None, end=date(plant.start.year, 12, 31))
