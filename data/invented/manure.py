"""Invented logs of a large pig farm and of a central plant, and a survey of households."""

from datetime import date

import polars as pl

from data.invented.drawing import Files, day, days_of, noise


def pig_farm() -> Files:
    """The herd and the gas scatter around SURE's published figures. It publishes no weights."""
    first, last = date(2011, 1, 1), date(2011, 12, 31)
    months, days = days_of(first, last, "1mo"), days_of(first, last)
    around = noise(21, len(months))
    herd = months.select(
        month=day,
        market=around(112_717, 0.01),
        breeding=around(14_053, 0.01),
        market_kg=around(60, 0.03),
        breeding_kg=around(180, 0.02),
    )
    around = noise(22, len(days))
    produced = around(12_000, 0.04)
    gas = days.select(day, produced=produced, engines=produced * around(0.99, 0.002), ch4=around(60, 0.015))
    return {
        "sites/sure/logs/invented_herd.csv": herd.write_csv(float_precision=0),
        "sites/sure/logs/invented_gas.csv": gas.write_csv(float_precision=1),
    }


def household_survey() -> Files:
    """One household a day. One digester in eight is out of use."""
    visits = days_of(date(2013, 9, 1), date(2013, 11, 19))
    around = noise(23, len(visits))
    answers = visits.select(
        visited=day,
        in_use=(pl.int_range(pl.len()) % 8 > 0).cast(pl.Int8),
        pigs=around(14, 0.25),
        wood_before=around(1840, 0.2),
        wood_after=around(970, 0.2),
        coal_before=around(445, 0.2),
        coal_after=around(57, 0.2),
    )
    return {"sites/households/invented_survey.csv": answers.write_csv(float_precision=0)}


def central_plant() -> Files:
    """Slurry of two farms, the power made from it, and an analysis of each slurry every month."""
    first, last = date(2024, 1, 1), date(2024, 12, 31)
    days, visits = days_of(first, last), days_of(date(2024, 1, 10), last, "1mo")
    around = noise(24, len(days))
    weighed = pl.when(~day.is_between(date(2024, 6, 10), date(2024, 6, 13))).then(around(44, 0.1))
    generated = around(3400, 0.06)
    daily = days.select(
        day,
        pig_slurry_t=around(78, 0.07),
        cow_slurry_t=weighed,
        trucked_t=weighed,
        generated_kwh=generated,
        exported_kwh=generated * around(0.9, 0.01),
        bought_kwh=around(95, 0.12),
    )
    around = noise(25, len(visits))
    analyses = visits.select(
        day, pig_dm=around(5, 0.08), cow_dm=around(11, 0.06), pig_vs=around(77, 0.03), cow_vs=around(81, 0.03)
    )
    return {
        "sites/central-plant/logs/invented_daily.csv": daily.write_csv(float_precision=1),
        "sites/central-plant/logs/invented_laboratory.csv": analyses.write_csv(float_precision=1),
    }


def files() -> Files:
    return pig_farm() | household_survey() | central_plant()
