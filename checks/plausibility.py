"""Rules that ask whether a value is likely. They only report."""

from collections.abc import Iterator
from datetime import date

import polars as pl

from checks.rule import POLICY, REPORTS, Rule
from checks.statement import Facts, Row, broken
from transforms.methodologies import catalogue
from transforms.vocabulary.channels import GAS_TWINS, key_of
from transforms.vocabulary.findings import Finding, figure

UNIT_SLIP = Rule(
    "unit_slip",
    trips="A month looks wrong by 1,000 times, by percent for fraction, or by °F for °C",
    effect=REPORTS,
    source=POLICY,
    thresholds=("slip_ratio",),
    asset="monthly_channels",
)
PLAN_DEVIATION = Rule(
    "plan_deviation",
    trips="A year's monitored amount is far from the plan",
    effect=REPORTS,
    source=POLICY,
    thresholds=("plan_tolerance",),
    asset="monthly_channels",
)
CALIBRATION_DUE = Rule(
    "calibration_due",
    trips="A calibration falls due soon",
    effect=REPORTS,
    source=POLICY,
    thresholds=("calibration_notice",),
    asset="monthly_channels",
)

col = pl.col
SERIES = ("site_id", "channel", "label")
# A month's mean outside these is possible, but far more often a slip.
LIKELY = pl.DataFrame(
    [
        ("air_temperature", -60.0, 40.0, "°F given as °C"),
        ("gas_temperature", -40.0, 75.0, "°F given as °C"),
        ("ch4_fraction", 0.01, 1.0, "a fraction given as a percentage"),
        ("cod_in", 0.1, 500.0, "mg/L and g/L swapped"),
        ("animal_weight", 1.0, 1500.0, "g, kg and t swapped"),
    ],
    schema=["channel", "least", "most", "slip"],
    orient="row",
)


def _amounts(facts: Facts) -> pl.DataFrame:
    """Amounts and herds as rates over the time that was read, without those that are worked out from others."""
    known = catalogue.channels(next(iter(catalogue.methodologies())))
    names = [name for name, each in known.items() if each.kind == "amount" and name != "rainfall"]
    rows = facts.channels.filter(col("channel").is_in([*names, "animals"]) & (col("coverage_fraction") > 0))
    twins = rows.filter(col("channel").is_in(list(GAS_TWINS))).with_columns(col("channel").replace(GAS_TWINS))
    days = (col("after") - col("first")).dt.total_days() * col("coverage_fraction")
    rate = pl.when(channel="animals").then("measured").otherwise(col("measured") / days)
    return rows.join(twins, on=(*SERIES, "basis"), how="anti").with_columns(days=days, rate=rate)


def unit_slip(facts: Facts) -> Iterator[Finding]:
    def unlikely(row: Row, when: str) -> str:
        value = f"{figure(row['measured'])} {row['unit']}".removesuffix(" fraction")
        key = key_of(row["channel"], row["label"])
        return f"{key}: the {row['basis']} mean is {value}, {when}. That looks like {row['slip']}. Check the unit."

    levels = facts.channels.join(LIKELY, on="channel").with_columns(size=col("measured").abs())
    holds = col("measured").is_between(col("least"), col("most")) | (col("measured") == 0)
    yield from broken("unit_slip", levels, holds, unlikely)

    def thousandfold(row: Row, when: str) -> str:
        side, usual = "above" if row["rate"] > row["usual"] else "below", "plan" if row["planned"] else "usual month"
        return (
            f"{key_of(row['channel'], row['label'])}: {figure(row['size'])} times {side} its {usual}, {when}. "
            "Check the unit: it may be wrong by 1,000."
        )

    amounts = _amounts(facts).filter(col("rate") > 0)
    plans = amounts.filter(basis="planned").select(*SERIES, "month", planned="rate")
    rows = amounts.filter(basis="monitored").join(plans, on=(*SERIES, "month"), how="left")
    rows = rows.with_columns(usual=pl.coalesce("planned", col("rate").quantile(0.5, "lower").over(SERIES)))
    rows = rows.with_columns(size=pl.max_horizontal(col("rate") / col("usual"), col("usual") / col("rate")))
    yield from broken("unit_slip", rows, col("size") < facts.threshold("slip_ratio"), thousandfold)


def plan_deviation(facts: Facts) -> Iterator[Finding]:
    amounts = _amounts(facts)
    plans = amounts.filter(basis="planned").select(*SERIES, "month", planned="rate")
    read, planned = ((col(name) * col("days")).sum() for name in ("rate", "planned"))
    rows = (
        amounts.filter(basis="monitored")
        .join(plans, on=(*SERIES, "month"))
        .group_by(*SERIES, year=col("month").dt.year())
        .agg(pl.min("first"), pl.max("after"), ratio=pl.when(planned > 0).then(read / planned))
        .with_columns(size=(col("ratio") - 1).abs())
    )

    def words(row: Row, when: str) -> str:
        return (
            f"{key_of(row['channel'], row['label'])}: the readings are {row['ratio']:.0%} of the plan, {when}. "
            "Check the unit, and be ready to explain the difference to the verifier."
        )

    return broken("plan_deviation", rows, col("size") <= facts.threshold("plan_tolerance"), words)


def calibration_due(facts: Facts, calibrations: pl.DataFrame, sites: pl.DataFrame, today: date) -> Iterator[Finding]:
    """Calibrations that fall due after the last reading, within the notice from today or from that reading."""
    read = facts.monitored.group_by("site_id").agg(unread=pl.max("after"))
    rows = (
        calibrations.group_by("site_id", label="meter")
        .agg(first=pl.max("next_due"))
        .join(read, on="site_id")
        .join(sites.select("site_id", "end_date"), on="site_id")
        .filter(col("first").is_between(col("unread"), col("end_date")))
        .with_columns(after=col("first").dt.offset_by("1d"), channel=pl.lit(None, pl.String), size=0)
    )

    def words(row: Row, when: str) -> str:
        tense = "falls" if row["first"] >= today else "fell"
        return f"The meter {row['label']} {tense} due on {when}. Calibrate it: from then on its readings earn less."

    days_left = (col("first") - pl.max_horizontal(pl.lit(today), "unread")).dt.total_days()
    return broken("calibration_due", rows, days_left > facts.threshold("calibration_notice"), words)
