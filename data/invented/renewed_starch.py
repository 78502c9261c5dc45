"""Invented logs of a starch mill under AMS-III.H: one year, with a harvest season and no faults."""

from datetime import date

import numpy as np

from data.invented.drawing import Files, day, days_of, noise


def files() -> Files:
    days = days_of(date(2024, 1, 1), date(2024, 12, 31))
    around = noise(151, len(days))
    load = around(1, 0.05) * (1 + 0.2 * (day.dt.ordinal_day() * 2 * np.pi / 366).cos())
    gas = load * around(7300, 0.02)
    daily = days.select(
        day.alias("Date"),
        (load * 1250).alias("Inflow"),
        (load * around(1160, 0.02)).alias("To river"),
        gas.alias("Gas made"),
        (gas * around(0.98, 0.004)).alias("Gas to boiler"),
        around(61, 0.015).alias("CH4"),
        (gas * around(0.0172, 0.02)).alias("Steam"),
        around(880, 0.05).alias("Power"),
        (load * around(0.35, 0.1)).alias("Dry sludge"),
    )
    samples = days_of(date(2024, 1, 3), date(2024, 12, 31), "1w")
    around = noise(152, len(samples))
    laboratory = samples.select(
        day.alias("Sampled"),
        around(12_800, 0.07).alias("COD in"),
        around(1750, 0.1).alias("COD out"),
        around(180, 0.12).alias("COD to river"),
    )
    return {
        "sites/renewed-starch/logs/invented_daily.csv": daily.write_csv(float_precision=2),
        "sites/renewed-starch/logs/invented_laboratory.csv": laboratory.write_csv(float_precision=0),
    }
