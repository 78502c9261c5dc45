"""Invented logs of a plant that digests market waste with a cannery's wastewater."""

from datetime import date

import numpy as np
import polars as pl

from data.invented.drawing import Files, day, days_of, noise

FIRST, LAST = date(2024, 1, 1), date(2024, 12, 31)


def daily() -> pl.DataFrame:
    """Fault: the wastewater's meter is not read for three days of August."""
    days = days_of(FIRST, LAST)
    around = noise(221, len(days))
    water, gas, share = around(390, 0.06), around(2950, 0.04), around(60, 0.015)
    burnt = gas * around(0.97, 0.005)
    return days.select(
        date=day,
        waste_t=around(29, 0.1),
        wastewater_m3=pl.when(~day.is_between(date(2024, 8, 12), date(2024, 8, 14))).then(water),
        discharge_m3=water * around(1.03, 0.01),
        air_c=around(22, 0.03) - 2 * np.cos(2 * np.pi * np.arange(len(days)) / len(days)),
        biogas_nm3=gas,
        engine_nm3=burnt,
        ch4_percent=share,
        exported_kwh=burnt * share * around(0.034, 0.02),
        bought_kwh=around(400, 0.06),
    )


def laboratory() -> pl.DataFrame:
    samples = days_of(date(2024, 1, 9), LAST, "2w")
    around = noise(222, len(samples))
    food, garden = around(69, 0.04).round(1), around(20, 0.08).round(1)
    return samples.select(
        date=day,
        cod_in=around(5900, 0.08),
        cod_discharged=around(250, 0.12),
        food=food,
        garden=garden,
        inert=100 - food - garden,
    )


def files() -> Files:
    logs = (daily, laboratory)
    return {f"sites/co-digestion/logs/invented_{log.__name__}.csv": log().write_csv(float_precision=1) for log in logs}
