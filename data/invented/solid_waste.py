"""Invented logs of a digester for municipal waste."""

from datetime import date

import polars as pl

from data.invented.drawing import Files, day, days_of, noise

FIRST, LAST = date(2010, 1, 1), date(2011, 12, 31)
TRUCKS = ("65C-101", "65C-102", "65C-103")


def weighbridge() -> pl.DataFrame:
    """Fault: one ticket is entered twice."""
    loads = days_of(FIRST, LAST).join(pl.DataFrame({"Xe": TRUCKS}), how="cross").sort("day", "Xe")
    tickets = loads.select(
        pl.int_range(1, pl.len() + 1).alias("Số phiếu"),
        day.dt.strftime("%d/%m/%Y").alias("Ngày cân"),
        "Xe",
        (noise(11, len(loads))(1620, 0.12).round(0) * 10).cast(pl.Int64).alias("Khối lượng hàng"),
    )
    return pl.concat([tickets, tickets.slice(400, 1)]).sort("Số phiếu")


def sorting() -> pl.DataFrame:
    """Fault: paper varies too much for twelve samples to fix its share within 20%."""
    samples = days_of(date(2010, 1, 15), LAST, "1mo")
    around = noise(12, len(samples))
    weights = samples.select(
        food_kg=around(32, 0.1), garden_kg=around(60, 0.08), paper_kg=around(3, 0.8).clip(0.1), inert_kg=around(5, 0.15)
    ).select(pl.all().round(1))
    return samples.rename({"day": "date"}).hstack(weights.with_columns(total_kg=pl.sum_horizontal(pl.all())))


def plant() -> pl.DataFrame:
    months = days_of(FIRST, LAST, "1mo")
    around = noise(13, len(months))
    methane = around(56, 0.04)
    return months.select(
        month=day.dt.strftime("%Y-%m"),
        methane_t=methane,
        exported_kwh=(methane * around(3700, 0.02)).round(0),
        residue_t=around(300, 0.06),
        stack_nm3=(methane * 21_000).round(0),
        engine_t=methane * around(0.98, 0.004),
    )


def laboratory() -> pl.DataFrame:
    samples = days_of(date(2010, 2, 10), LAST, "3mo")
    around = noise(14, len(samples))
    garden = around(55, 0.04).round(1)
    return samples.select(
        date=day,
        stack_ch4=around(450, 0.1),
        stack_n2o=around(3, 0.2),
        residue_garden=garden,
        residue_inert=100 - garden,
    )


def oxygen() -> pl.DataFrame:
    """About one weekly sample in six is short of oxygen."""
    samples = days_of(date(2010, 1, 4), LAST, "1w")
    return samples.select(date=day, under_10_percent=(noise(15, len(samples))(13, 0.24) < 10).cast(pl.Int8))


def files() -> Files:
    logs = (weighbridge, sorting, plant, laboratory, oxygen)
    return {f"sites/can-tho/logs/invented_{log.__name__}.csv": log().write_csv(float_precision=1) for log in logs}
