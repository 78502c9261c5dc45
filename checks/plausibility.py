"""Rules that ask whether a value is likely. None of them moves a bound."""

from collections.abc import Iterable, Iterator
from datetime import date

import polars as pl

from checks.rule import POLICY, REPORTS, Rule
from checks.statement import Facts, Row, reported
from transforms.vocabulary.channels import GAS_TWINS, SHARED, Channel
from transforms.vocabulary.findings import Finding, quantity
from transforms.vocabulary.messages import Value, named

col = pl.col
_PLANNED, _ABOVE = col("planned").is_not_null(), col("rate") > col("usual")
_NEAR = col("size") < col("slip_ratio")
_FAR_OFF = {
    "above_plan": pl.when(_ABOVE & _PLANNED).then(_NEAR),
    "below_plan": pl.when(~_ABOVE & _PLANNED).then(_NEAR),
    "above_usual": pl.when(_ABOVE & ~_PLANNED).then(_NEAR),
    "below_usual": pl.when(~_ABOVE & ~_PLANNED).then(_NEAR),
}
_IN_TIME = col("days_left") > col("calibration_notice")

UNIT_SLIP = Rule(
    "unit_slip",
    trips="A month looks wrong by 1,000 times, by percent for fraction, or by °F for °C",
    effect=f"{REPORTS}: it names the likely slip, and the rules on readings and balances set the bounds",
    source=POLICY,
    thresholds=("slip_ratio",),
    asset="monthly_channels",
    holds={"unlikely": col("measured").is_between(col("least"), col("most")) | (col("measured") == 0), **_FAR_OFF},
)
PLAN_DEVIATION = Rule(
    "plan_deviation",
    trips="A year's monitored amount is far from the plan",
    effect=f"{REPORTS}: a plan is a guess, and no record of what happened",
    source=POLICY,
    thresholds=("plan_tolerance",),
    asset="monthly_channels",
    holds={"far": col("size") <= col("plan_tolerance")},
)
CALIBRATION_DUE = Rule(
    "calibration_due",
    trips="A calibration falls due soon",
    effect=f"{REPORTS}: the meter is still calibrated",
    source=POLICY,
    thresholds=("calibration_notice",),
    asset="monthly_channels",
    holds={"soon": col("is_past") | _IN_TIME, "passed": ~col("is_past") | _IN_TIME},
)

SERIES = ("site_id", "channel", "label")


def _likely(known: Iterable[Channel]) -> pl.DataFrame:
    """The likely range of each channel that declares one, and the slip that would explain a mean outside it."""
    rows = [(each.name, *each.likely, each.slip or "unknown") for each in known if each.likely]
    schema = {"channel": pl.String, "least": pl.Float64, "most": pl.Float64, "slip": pl.String}
    return pl.DataFrame(rows, schema=schema, orient="row")


LIKELY = _likely(SHARED)  # a released name: the rule itself reads `Facts.known`


def _amounts(facts: Facts) -> pl.DataFrame:
    """Amounts and herds as rates over the time that was read, without those that are worked out from others."""
    names = [each.name for each in facts.known if each.kind == "amount" and not each.weather]
    rows = facts.channels.filter(col("channel").is_in([*names, "animals"]) & (col("coverage_fraction") > 0))
    twins = rows.filter(col("channel").is_in(list(GAS_TWINS))).with_columns(col("channel").replace(GAS_TWINS))
    days = (col("after") - col("first")).dt.total_days() * col("coverage_fraction")
    rate = pl.when(channel="animals").then("measured").otherwise(col("measured") / days)
    return rows.join(twins, on=(*SERIES, "basis"), how="anti").with_columns(days=days, rate=rate)


def unit_slip(facts: Facts) -> Iterator[Finding]:
    """Levels against their channel's likely range; then amounts against their plan, or else their median month."""

    def unlikely(row: Row) -> dict[str, Value]:
        return {"mean": quantity(row["measured"], row["unit"]), "slip": named("slip", row["slip"])}

    levels = facts.channels.join(_likely(facts.known), on="channel").with_columns(size=col("measured").abs())
    yield from reported(UNIT_SLIP, levels, cases=["unlikely"], more=unlikely)

    amounts = _amounts(facts).filter(col("rate") > 0)
    plans = amounts.filter(basis="planned").select(*SERIES, "month", planned="rate")
    rows = amounts.filter(basis="monitored").join(plans, on=(*SERIES, "month"), how="left")
    rows = rows.with_columns(usual=pl.coalesce("planned", col("rate").quantile(0.5, "lower").over(SERIES)))
    rows = rows.with_columns(size=pl.max_horizontal(col("rate") / col("usual"), col("usual") / col("rate")))
    yield from reported(UNIT_SLIP, rows, facts.threshold, _FAR_OFF)


def plan_deviation(facts: Facts) -> Iterator[Finding]:
    """Each year's amounts over the time that was read, against the plan for that time."""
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
    return reported(PLAN_DEVIATION, rows, facts.threshold)


def calibration_due(facts: Facts, calibrations: pl.DataFrame, sites: pl.DataFrame, today: date) -> Iterator[Finding]:
    """Calibrations that fall due after the last reading, within the notice from today or from that reading."""
    read = facts.monitored.group_by("site_id").agg(unread=pl.max("after"))
    rows = (
        calibrations.filter(col("removed").is_null())
        .group_by("site_id", label="meter")
        .agg(first=pl.max("next_due"))
        .join(read, on="site_id")
        .join(sites.select("site_id", "end_date"), on="site_id")
        .filter(col("first").is_between(col("unread"), col("end_date")))
        .with_columns(after=col("first").dt.offset_by("1d"), channel=pl.lit(None, pl.String), size=0)
    )
    days_left = (col("first") - pl.max_horizontal(pl.lit(today), "unread")).dt.total_days()
    rows = rows.with_columns(days_left=days_left, is_past=col("first") < today)
    return reported(CALIBRATION_DUE, rows, facts.threshold)
