"""Invented records of a starch plant's second monitoring period: logs, meters and their certificates."""

from datetime import date, datetime

import numpy as np
import polars as pl

from data.invented.drawing import Files, day, days_of, noise

LAST = date(2026, 6, 30)
CLOSED = day.is_between(date(2026, 2, 14), date(2026, 2, 22))
YEARLY = ("2024-12-02", "2025-11-24")
# Name, channel, permissible error, place, calibrations, and the days on which it was installed and removed.
METERS = (
    ("FT-01", "wastewater", 0.01, "Digester inlet", YEARLY, None, None),
    ("FT-02", "biogas_produced", 0.02, "Blower outlet", YEARLY[:1], None, "2025-10-06"),
    ("FT-02B", "biogas_produced", 0.02, "Blower outlet", ("2025-09-29",), "2025-10-06", None),
    ("FT-03", "biogas_to_heat", 0.02, "Boiler gas train", YEARLY, None, None),
    ("FT-04", "biogas_to_flare", 0.02, "Flare inlet", YEARLY, None, None),
    ("FT-05", "digester_effluent", 0.01, "Digester outlet", YEARLY, None, None),
    ("AT-01", "ch4_fraction", 0.02, "Blower outlet", ("2024-12-02", "2026-01-12"), None, None),
    ("HM-01", "heat_displaced", 0.02, "Steam header", YEARLY, None, None),
    ("EM-01", "electricity_consumed", 0.005, "Main switchboard", YEARLY, None, None),
    ("TT-01", "flare_temperature", 0.0075, "Flare stack", YEARLY, None, None),
)


def logs() -> Files:
    """The flare burns for six hours on Sundays, while the boiler is cleaned. On one of them it stays cold."""
    hours = pl.datetime_range(datetime(2025, 3, 15), datetime(2026, 6, 30, 23), "1h", eager=True).alias("Time")
    time, around = pl.col("Time"), noise(41, len(hours))
    lit = (time.dt.weekday() == 7) & time.dt.hour().is_between(6, 11) & ~CLOSED
    hot = lit & (day != date(2025, 8, 17))
    flare = hours.to_frame().with_columns(day=time.dt.date())
    flare = flare.with_columns(
        Gas=around(300, 0.05) * lit, Exhaust=pl.when(hot).then(around(640, 0.02)).otherwise(around(31, 0.1))
    )

    flare = flare.with_columns(CH4=around(63, 0.015))

    days = flare.group_by("day", maintain_order=True).agg(pl.mean("CH4"), flared=pl.sum("Gas"))
    around, season = noise(42, len(days)), (day.dt.ordinal_day() - 110) * 2 * np.pi / 365
    load = around(1, 0.05) * (1 - 0.12 * season.cos())
    gas, share = load * around(9400, 0.02), pl.col("CH4")
    burnt = gas * around(0.985, 0.003) - pl.col("flared")
    read = {
        "Inflow": load * 1500,
        "Outflow": load * around(1470, 0.01),
        "Gas made": gas,
        "Gas to boiler": burnt,
        "Steam": burnt * share * around(0.00028, 0.01),
    }
    daily = days.select(
        day.alias("Date"),
        *(pl.when(~CLOSED).then(each).alias(name) for name, each in read.items()),
        Power=around(990, 0.05) * ~CLOSED,
        Air=1.4 * season.cos() + around(26.9, 0.025),
    )
    weeks = days_of(date(2025, 3, 17), LAST, "1w").filter(~CLOSED)
    around = noise(43, len(weeks))
    laboratory = weeks.select(
        day.alias("Sampled"),
        pl.when(day == date(2025, 6, 23)).then(51_200).otherwise(around(15_000, 0.06)).alias("COD in"),
        around(3000, 0.1).alias("COD out"),
    )
    return {
        "logs/invented_daily.csv": daily.write_csv(float_precision=1),
        "logs/invented_hourly.csv": flare.drop("day").write_csv(float_precision=1, datetime_format="%Y-%m-%d %H:%M"),
        "logs/invented_laboratory.csv": laboratory.write_csv(float_precision=0),
        "evidence/invented_laboratory_slip.txt": "INVENTED. Sample of 23 June 2025, digester inlet: COD 15,200 mg/L.\n",
    }


def meters() -> Files:
    """The sheet of meters, with a row and a certificate for each calibration."""
    columns = ["meter", "channel", "error", "location", "calibrated", "installed", "removed"]
    rows = pl.DataFrame(METERS, columns, orient="row").with_row_index("number", 7301).explode("calibrated")
    rows = rows.with_columns(
        serial=pl.format("INV-{}", "number"),
        required_accuracy=pl.max_horizontal("error", 0.02),
        certificate=pl.format("certificates/invented_{}_{}.txt", "meter", "calibrated"),
    )
    words = pl.format(
        "INVENTED. {} ({}) was calibrated on {}, and is within its class.\n", "meter", "serial", "calibrated"
    )
    return {"invented_meters.csv": rows.drop("number").write_csv(), **dict(rows.select("certificate", words).rows())}


def files() -> Files:
    return {f"sites/starch/{name}": text for name, text in (logs() | meters()).items()}
