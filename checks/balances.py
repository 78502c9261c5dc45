"""Rules that hold one channel against another. They only report."""

from collections.abc import Iterator, Sequence

import polars as pl

from checks.rule import POLICY, REPORTS, Rule
from checks.statement import Facts, reported
from transforms.vocabulary.channels import INVOICES, USES
from transforms.vocabulary.findings import Finding

col = pl.col
_GAS_SUFFICES = col("used") <= col("made") * (1 + col("balance_tolerance"))
_SLACK = col("invoice_tolerance")

GAS_BALANCE = Rule(
    "gas_balance",
    trips="More gas is used in a month than is produced",
    effect=REPORTS,
    source=POLICY,
    thresholds=("balance_tolerance",),
    asset="monthly_channels",
    holds={"biogas": _GAS_SUFFICES, "methane": _GAS_SUFFICES},
)
ENERGY_BALANCE = Rule(
    "energy_balance",
    trips="A month's displaced heat or power far exceeds the energy in its metered methane",
    effect=REPORTS,
    source=POLICY,
    thresholds=("energy_ratio",),
    asset="monthly_channels",
    holds={"exceeded": col("claimed") <= col("held") * col("energy_ratio")},
)
COD_BALANCE = Rule(
    "cod_balance",
    trips="COD out is above COD in",
    effect=REPORTS,
    source=POLICY,
    asset="monthly_channels",
    holds={"out_above_in": col("measured") <= col("cod_in")},
)
INVOICE = Rule(
    "invoice",
    trips="A month's meter and invoice disagree",
    effect=REPORTS,
    source=POLICY,
    thresholds=("invoice_tolerance",),
    asset="monthly_channels",
    holds={"disagrees": col("billed").is_between(col("low") * (1 - _SLACK), col("high") * (1 + _SLACK))},
)
METHANE_POTENTIAL = Rule(
    "methane_potential",
    trips="A month's methane exceeds what its COD or manure can give",
    effect=REPORTS,
    source=POLICY,
    thresholds=("balance_tolerance",),
    asset="terms",
    holds={"exceeded": col("methane") <= col("potential_t") * (1 + col("balance_tolerance"))},
)
SHARES = Rule(
    "shares",
    trips="Shares do not add up to 1",
    effect="Waste shares above 1 are scaled down",
    source=POLICY,
    thresholds=("share_tolerance",),
    asset="terms",
    holds={
        "above_one": col("total") - 1 <= col("share_tolerance"),
        "below_one": 1 - col("total") <= col("share_tolerance"),
    },
)

MONTH = ("site_id", "month", "first", "after")
METHANE_GJ_PER_T = 50.0  # net calorific value: 802 kJ/mol over 16.04 g/mol


def _total(facts: Facts, channels: Sequence[str], side: str, name: str) -> pl.DataFrame:
    return facts.monitored.filter(col("channel").is_in(channels)).group_by(MONTH).agg(col(side).sum().alias(name))


def _about(rows: pl.DataFrame, channel: str, size: pl.Expr) -> pl.DataFrame:
    return rows.with_columns(channel=pl.lit(channel), label=pl.lit(""), size=size)


def gas_balance(facts: Facts) -> Iterator[Finding]:
    """The least gas that can have been used, against the most that can have been produced."""
    seen: list[str] = []
    for gas in ("biogas", "methane"):
        used = _total(facts, [f"{gas}_to_{use}" for use in USES], "low", "used")
        rows = used.join(_total(facts, [f"{gas}_produced"], "high", "made"), on=MONTH)
        rows, seen = rows.filter(~col("site_id").is_in(seen)), rows["site_id"].unique().to_list()
        rows = _about(rows, f"{gas}_produced", col("used") - col("made"))
        yield from reported(GAS_BALANCE, rows, facts.threshold, [gas])


def methane_potential(facts: Facts) -> Iterator[Finding]:
    """The least methane that was metered, against the most that the month's COD or manure can give, in t."""
    made = _total(facts, ["methane_produced"], "low", "methane")
    sent = _total(facts, [f"methane_to_{use}" for use in USES], "low", "methane")
    metered = pl.concat([made, sent]).group_by(MONTH).agg(pl.max("methane"))
    rows = metered.join(facts.potential.filter(basis="monitored").drop("basis"), on=("site_id", "month"))
    rows = _about(rows, "methane_produced", col("methane") - col("potential_t"))
    return reported(METHANE_POTENTIAL, rows, facts.threshold)


def energy_balance(facts: Facts) -> Iterator[Finding]:
    """The least energy that is claimed as displaced, against the most that the metered methane can hold."""
    made = _total(facts, ["methane_produced"], "high", "methane")
    sent = _total(facts, [f"methane_to_{use}" for use in USES], "high", "methane")
    held = pl.concat([made, sent]).group_by(MONTH).agg(held=pl.max("methane") * METHANE_GJ_PER_T)
    claims = []
    for channel, gj in (("heat_displaced", 1), ("electricity_exported", 3.6), ("electricity_displaced", 3.6)):
        rows = _total(facts, [channel], "low", "claimed").with_columns(col("claimed") * gj).join(held, on=MONTH)
        claims.append(_about(rows, channel, col("claimed") - col("held")))
    return reported(ENERGY_BALANCE, pl.concat(claims), facts.threshold)


def cod_balance(facts: Facts) -> Iterator[Finding]:
    """Each outflow against its own stream's inflow or, where it has none, the strongest inflow."""
    month = ("site_id", "basis", "month")
    inflows = facts.channels.filter(channel="cod_in").select(*month, "label", own="measured")
    rows = (
        facts.channels.filter(channel="cod_out")
        .join(inflows, on=(*month, "label"), how="left")
        .join(inflows.group_by(month).agg(strongest=pl.max("own")), on=month)
        .with_columns(cod_in=pl.coalesce("own", "strongest"))
        .with_columns(size=col("measured") - col("cod_in"))
    )
    return reported(COD_BALANCE, rows)


def shares(facts: Facts) -> Iterator[Finding]:
    """Each month's shares of the waste, and of the residue, summed over the types."""
    rows = (
        facts.channels.filter(col("channel").str.ends_with("_share") & col("measured").is_not_null())
        .group_by(*MONTH, "basis", "channel")
        .agg(total=col("measured").sort().sum())
        .with_columns(label=pl.lit(""), size=(col("total") - 1).abs())
    )
    return reported(SHARES, rows, facts.threshold)


def invoice(facts: Facts) -> Iterator[Finding]:
    """Only months that the invoices cover in full. The meter's bounds allow for its gaps."""
    for billed, metered in INVOICES.items():
        bills = (
            facts.monitored.filter(channel=billed)
            .group_by(MONTH)
            .agg(billed=pl.sum("measured"), whole=pl.min("coverage_fraction"))
        )
        meter = facts.monitored.filter(channel=metered).group_by(*MONTH, "unit").agg(pl.sum("low", "high", "measured"))
        rows = bills.filter(col("whole") > 0.999).join(meter, on=MONTH)
        rows = _about(rows, metered, (col("measured") - col("billed")).abs())
        yield from reported(INVOICE, rows, facts.threshold)
