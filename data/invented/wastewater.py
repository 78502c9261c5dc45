"""Invented logs of a starch plant, and its weather."""

from datetime import date

import numpy as np
import polars as pl

from data.invented.drawing import Files, day, days_of, noise

CLOSED = day.is_between(date(2010, 7, 5), date(2010, 7, 25))


def weather() -> Files:
    """Two years in the layout of a NASA POWER daily file. Six days of May 2010 are missing."""
    days = days_of(date(2009, 1, 1), date(2010, 12, 31))
    around, season = noise(1, len(days)), (day.dt.ordinal_day() - 110) * 2 * np.pi / 365
    missing = day.is_between(date(2010, 5, 10), date(2010, 5, 15))
    rows = days.select(
        YEAR=day.dt.year(),
        DOY=day.dt.ordinal_day(),
        T2M=pl.when(missing).then(-999).otherwise(1.4 * season.cos() + around(26.9, 0.025)),
        PRECTOTCORR=(around(5, 0.6) + 4 * (season - 2).cos()).clip(0),
    )
    header = "-BEGIN HEADER-\nINVENTED values in the layout of NASA/POWER Daily Data\n-END HEADER-\n"
    return {"weather/invented_power.csv": header + rows.write_csv(float_precision=2)}


def starch_plant() -> Files:
    """Faults: a flow meter silent for four days, a slipped decimal point, a word in a cell, a month with no COD,
    a month of heat in MJ under GJ, and a COD with its digits swapped. While it is closed, only its power is read.
    """
    days = days_of(date(2009, 1, 1), date(2010, 12, 31))
    around = noise(2, len(days))
    load = around(1, 0.05)
    gas = load * around(15_600, 0.02)
    flow = (load * 2050).round(0)
    daily = days.select(
        day,
        day.dt.strftime("%d/%m/%Y").alias("Ngày"),
        pl.when(day == date(2010, 2, 17))
        .then(flow * 10)
        .when(~day.is_between(date(2009, 3, 3), date(2009, 3, 6)))
        .then(flow)
        .alias("Q chế biến"),
        around(450, 0.08).round(0).alias("Q rửa"),
        gas.round(0).alias("Khí sinh ra"),
        pl.when(day == date(2009, 11, 9))
        .then(pl.lit("bảo trì"))
        .otherwise((gas * 0.985).round(0).cast(pl.String))
        .alias("Khí vào lò"),
        around(62, 0.015).round(1).alias("CH4"),
        (gas * 0.0155 * pl.when(day.dt.truncate("1mo") == date(2010, 11, 1)).then(1000).otherwise(1))
        .round(1)
        .alias("Nhiệt"),
        (around(1650, 0.05) * ~CLOSED.shift(fill_value=False)).cum_sum().round(0).alias("Công tơ"),
    )
    daily = daily.with_columns(pl.when(~CLOSED).then(pl.exclude("day", "Ngày", "Công tơ")))
    samples = days_of(date(2009, 1, 5), date(2010, 12, 31), "1w").filter(day.dt.truncate("1mo") != date(2010, 8, 1))
    around = noise(3, len(samples))
    laboratory = samples.select(
        day.dt.strftime("%d/%m/%Y").alias("Ngày lấy mẫu"),
        pl.when(day == date(2010, 4, 12)).then(61_400).otherwise(around(16_400, 0.06)).alias("COD chế biến"),
        around(7400, 0.08).alias("COD rửa"),
        around(2900, 0.1).alias("COD ra"),
    ).filter(samples.select(~CLOSED).to_series())
    return {
        f"sites/viet-ma/logs/invented_daily_{year}.csv": rows.drop("day").write_csv()
        for (year,), rows in daily.group_by(day.dt.year())
    } | {"sites/viet-ma/logs/invented_laboratory.csv": laboratory.write_csv(float_precision=0)}


def files() -> Files:
    return weather() | starch_plant()
