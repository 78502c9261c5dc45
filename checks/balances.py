"""Rules that hold one channel against another. `checks.ledgers` makes the tables that they judge."""

from collections.abc import Iterator

import polars as pl

from checks import ledgers
from checks.ledgers import FEWEST_DAYS
from checks.ledgers import METHANE_GJ_PER_T as METHANE_GJ_PER_T
from checks.ledgers import MONTH as MONTH
from checks.rule import POLICY, Rule
from checks.statement import Facts, Verdict, judged
from transforms.vocabulary.findings import CONTRADICTED, UNLIKELY, Finding
from transforms.vocabulary.parameters import LOOSEST

col = pl.col
MOST_HEAT = int(LOOSEST["energy_ratio"])  # times the energy in the methane: no site or decision allows more
MOST_TOLERANCE = LOOSEST["balance_tolerance"]
SMALLER_AND_LARGER = "low takes the smaller, high the larger"
_GAS_SUFFICES = col("used") <= col("made") * (1 + col("balance_tolerance")) + col("stored")
_SLACK, _OPEN = col("invoice_tolerance"), ~col("accepted")
_TIMES = col("claimed") / col("held")
_SETTLED = col("days") >= FEWEST_DAYS


def _of(kind: str, holds: pl.Expr) -> pl.Expr:
    return pl.when(col("kind") == kind).then(holds)


GAS_BALANCE = Rule(
    "gas_balance",
    trips="More gas is used in a month than is produced and stored; or one burner's flow has a gap",
    effect="The uses' low falls to the gas produced, whose high rises to the gas used plus the tolerance. "
    "A gap's high is the gas that no other meter shows",
    source=POLICY,
    thresholds=("balance_tolerance", "gas_storage"),
    asset="monthly_channels",
    holds={gas: _of(gas, _GAS_SUFFICES) for gas in ("biogas", "methane")},
    answers=("correct", "exclude"),
)
METHANE_ABOVE_BIOGAS = Rule(
    "methane_above_biogas",
    trips="A month's methane is more than the biogas that held it",
    effect="The month's methane is unread for low",
    source="Physics",
    asset="monthly_channels",
    holds={"impossible": col("methane") <= col("pure") * (1 + 1e-9)},
    answers=("correct",),
)
ENERGY_BALANCE = Rule(
    "energy_balance",
    trips="A month's power or heat is more than its methane, and any fuel, can give; or a generator's, than its fuel",
    effect=f"The month is unread for low. `accept` allows heat up to {MOST_HEAT} times; no gas meter is an open point",
    source=POLICY,
    thresholds=("power_efficiency", "energy_ratio"),
    asset="monthly_channels",
    holds={
        "power": _of("power", col("claimed") <= col("held") * col("power_efficiency")),
        "heat": _of(
            "heat", ~(_OPEN & (col("claimed") > 0) & _TIMES.is_between(col("energy_ratio"), MOST_HEAT, "right"))
        ),
        "generator": _of("generator", col("claimed") <= col("held") * col("power_efficiency")),
        "impossible_heat": _of("heat", col("claimed") <= col("held") * MOST_HEAT),
        "unchecked": col("held").is_not_null() | (col("claimed") == 0) | (col("basis") == "planned"),
    },
    open_point=True,
    answers=("accept", "correct"),
)
METHANE_POTENTIAL = Rule(
    "methane_potential",
    trips="A year's methane is more than its COD, manure or waste can give",
    effect="A warning past the tolerance. Past the ratio, the year's methane is unread for low",
    source=POLICY,
    thresholds=("balance_tolerance", "potential_ratio"),
    asset="monthly_channels",
    holds={
        "exceeded": (col("methane") <= col("potential_t") * (1 + col("balance_tolerance")))
        | (col("methane") > col("potential_t") * col("potential_ratio")),
        "far_exceeded": col("methane") <= col("potential_t") * col("potential_ratio"),
    },
    answers=("accept", "correct"),
)
FEED_BALANCE = Rule(
    "feed_balance",
    trips=f"A year's feed could give far more methane than was metered, over at least {FEWEST_DAYS} days; "
    "over fewer, by a slip of unit in every month. Under ACM0022, also over 4 times",
    effect="The year's feed is unread for low. "
    "With no gas meter, or from 4 times up to the ratio, it is only an open point",
    source=POLICY,
    thresholds=("feed_ratio", "slip_ratio"),
    asset="monthly_channels",
    holds={
        "barren": pl.when(_SETTLED).then(col("potential_t") <= col("methane") * col("feed_ratio")),
        "slipped": pl.when(~_SETTLED).then(col("best_month") <= col("slip_ratio")),
        "unchecked": col("methane").is_not_null() | (col("basis") == "planned"),
    },
    open_point=True,
    answers=("accept", "correct"),
)
EFFLUENT_BALANCE = Rule(
    "effluent_balance",
    trips="A month's digester effluent is well below its inflow",
    effect=SMALLER_AND_LARGER,
    source=POLICY,
    thresholds=("effluent_tolerance",),
    asset="monthly_channels",
    holds={"short": pl.when(_OPEN).then(col("effluent") >= col("inflow") * (1 - col("effluent_tolerance")))},
    answers=("correct", "accept"),
)
COD_BALANCE = Rule(
    "cod_balance",
    trips="COD out is above COD in, or the digester removes nearly all of it",
    effect="Past the removal, COD in is unread for low, and COD out takes its highest sound month for high. "
    "COD out above COD in only reports: it already lowers the credit",
    source=POLICY,
    thresholds=("highest_removal",),
    asset="monthly_channels",
    holds={
        "out_above_in": col("measured") <= col("cod_in"),
        "removal": pl.when(_OPEN).then(col("high") >= col("weakest") * (1 - col("highest_removal")) * (1 - 1e-9)),
    },
    answers=("accept", "correct"),
)
INVOICE = Rule(
    "invoice",
    trips="A month's meter and invoice disagree",
    effect=SMALLER_AND_LARGER,
    source=POLICY,
    thresholds=("invoice_tolerance",),
    asset="monthly_channels",
    holds={"disagrees": col("billed").is_between(col("low") * (1 - _SLACK), col("high") * (1 + _SLACK))},
    answers=("correct",),
)
WHOLE_AND_PARTS = Rule(
    "whole_and_parts",
    trips="An amount other than waste or residue is given both whole and by label",
    effect="low takes the larger of the whole and the parts' sum; high adds them",
    source=POLICY,
    asset="monthly_channels",
)
DIP = Rule(
    "dip",
    trips="A continuously metered deduction is many times below its median, while feed and gas hold their level; "
    "or stack gas or air is less than the gas burnt",
    effect="Those days are unread for high",
    source=POLICY,
    thresholds=("spike_ratio",),
    asset="monthly_channels",
    answers=("accept", "correct"),
)
WEAK_GAS = Rule(
    "weak_gas",
    trips="Gas flows with less methane than is likely, and no power or heat bears that out",
    effect="Those days' methane fraction is unread for high",
    source=POLICY,
    asset="monthly_channels",
    answers=("accept", "correct"),
)
VENTED = Rule(
    "vented",
    trips="A year's gas produced is more than meters show to be used, beyond the leak and the tolerance",
    effect="The project term `vented`, where no other term or cap takes it. With no use metered it is an open point, "
    "and ACM0022 and AMS-III.H charge what power and heat do not show to be used",
    source=POLICY,
    thresholds=("balance_tolerance",),
    asset="terms",
    holds={"released": col("tco2e") <= 0},
    open_point=True,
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

# Each rule's table, and the cause of doubt under which each case moves bounds. Other cases only report.
LEDGERS = (
    (METHANE_ABOVE_BIOGAS, ledgers.methane_in_biogas, {"impossible": UNLIKELY}),
    (METHANE_POTENTIAL, ledgers.methane_against_feed, {"far_exceeded": UNLIKELY}),
    (FEED_BALANCE, ledgers.feed_against_methane, dict.fromkeys(("barren", "slipped"), UNLIKELY)),
    (GAS_BALANCE, ledgers.gas, dict.fromkeys(("biogas", "methane"), CONTRADICTED)),
    (ENERGY_BALANCE, ledgers.energy, dict.fromkeys(("power", "heat", "impossible_heat", "generator"), UNLIKELY)),
    (EFFLUENT_BALANCE, ledgers.effluent, {"short": CONTRADICTED}),
    (COD_BALANCE, ledgers.cod, {"removal": UNLIKELY}),
    (INVOICE, ledgers.invoices, {"disagrees": CONTRADICTED}),
)


def verdicts(facts: Facts, *only: Rule) -> list[Verdict]:
    """pandera's failure cases under every rule between channels, or `only` some, in the order in which they act."""
    return [
        judged(rule, table(facts), facts.threshold, causes=causes)
        for rule, table, causes in LEDGERS
        if not only or rule in only
    ]


def gas_balance(facts: Facts) -> Iterator[Finding]:
    return verdicts(facts, GAS_BALANCE)[0].findings()


def methane_potential(facts: Facts) -> Iterator[Finding]:
    return verdicts(facts, METHANE_POTENTIAL)[0].findings()


def energy_balance(facts: Facts) -> Iterator[Finding]:
    return verdicts(facts, ENERGY_BALANCE)[0].findings()


def cod_balance(facts: Facts) -> Iterator[Finding]:
    return verdicts(facts, COD_BALANCE)[0].findings()


def invoice(facts: Facts) -> Iterator[Finding]:
    return verdicts(facts, INVOICE)[0].findings()


def shares(facts: Facts) -> Iterator[Finding]:
    return judged(SHARES, ledgers.shares(facts), facts.threshold).findings()
