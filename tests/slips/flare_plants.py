"""An invented, sound site whose flare is judged by the minute. Two days of it keep the slips quick."""

from datetime import timedelta

import numpy as np

from tests.slips.manure_plants import LAGOON, T_PER_KG_DAY
from tests.slips.operation import NM3_PER_T, START, Operation
from tests.slips.records import Plant, Readings, Sheet

DAYS, HEAD = 2, 9000
TEST_HOURS = (3, 30)  # from the start


def minute_flare(run: Operation) -> Plant:
    """All its gas goes to an enclosed flare under TOOL06 option B.1. Now and then the flame fails, or it runs cool."""
    minutes = np.datetime64(START, "m") + np.arange(DAYS * 1440)
    count = len(minutes)
    share, usual = run.around(0.62, 0.015, count), 0.7 * T_PER_KG_DAY * HEAD * 28 / 24 * NM3_PER_T / 0.62
    flow = run.around(usual, 0.05, count) * np.where(np.isin(np.arange(count) // 60, TEST_HOURS), 1.2, 1)
    lit, cool = run.random.random(count) > 0.005, run.random.random(count) < 0.005
    tests = (
        f'{{ start = {minutes[hour * 60]}:00, end = {minutes[hour * 60 + 60]}:00, exhaust_ch4 = "0.2 kg", '
        f'by = "Invented", previous_flow = "{usual:.1f} Nm3/h" }}'
        for hour in TEST_HOURS
    )
    words = (
        f'absent = ["fuel", "electricity_consumed"]\nbaseline_system = "{LAGOON}"\nflare_type = "enclosed"\n'
        'liquid_digestate = "none"\nsolid_digestate = "none"\n'
        f"flare_maintained = [{START - timedelta(20)}]\nflare_tests = [{', '.join(tests)}]"
    )
    numbers = {
        "annual_temperature": (26.5, "degC"),
        "flare_temperature_range": ((600, 1100), "degC"),
        "flare_flow_range": ((5, 150), "Nm3/h"),
        "flare_maintenance_interval": (90, "day"),
    }
    readings = {
        "biogas_to_flare": Readings("Nm3/h", flow),
        "ch4_fraction": Readings("%", 100 * share),
        "flare_temperature": Readings("degC", run.around(800, 0.04, count) - 280 * cool),
        "flame_detected": Readings("fraction", lit * 1.0),
    }
    herd = Sheet(run.days[:DAYS], {"animals.market_swine": Readings("head", np.full(DAYS, HEAD))})
    sheets = {"herd": herd, "flare": Sheet(minutes, readings)}
    # Two days are too few for the rule that holds a herd against its gas, so herds are slipped on the longer records.
    return Plant(
        "AMS-III.D v21",
        START,
        START + timedelta(DAYS - 1),
        words,
        numbers,
        sheets,
        slipped_elsewhere=tuple(herd.columns),
    )
