"""The one function through which pandera judges a table of statistics."""

import polars as pl
import pytest
from pandera.errors import SchemaErrors

from checks.rule import Rule
from checks.rulebook import RULES
from checks.statement import broken
from checks.verdicts import failures
from transforms.vocabulary.messages import catalogue

col = pl.col
ROWS = pl.DataFrame({"site_id": list("abcd"), "used": [9.0, 12.0, None, -1.0], "made": [10.0, 10.0, 10.0, -5.0]})
BALANCE = Rule("balance", "", "", "", ("slack",), holds={"over": col("used") <= col("made") * (1 + col("slack"))})
SIGN = Rule("sign", "", "", "", holds={"used": col("used") >= 0, "made": col("made") >= 0})


def test_each_failure_case_comes_with_its_row_and_a_null_holds():
    failed = failures(ROWS, BALANCE, SIGN, thresholds={"slack": 0.1}.get)
    assert failed.select("row", "site_id", "rule", "case").rows() == [
        (1, "b", "balance", "over"),
        (3, "d", "balance", "over"),
        (3, "d", "sign", "used"),
        (3, "d", "sign", "made"),
    ]


def test_a_case_that_is_null_hides_no_other():
    assert failures(ROWS.with_columns(made=-1.0)[2], SIGN)["case"].to_list() == ["made"]


def test_a_threshold_may_differ_by_row():
    own = pl.when(site_id="b").then(0.25).otherwise(0.1)
    assert failures(ROWS, BALANCE, thresholds=lambda _: own)["site_id"].to_list() == ["d"]


def test_cases_can_be_chosen_but_not_mistyped():
    assert failures(ROWS.drop("used"), SIGN, cases=["made"])["case"].to_list() == ["made"]
    with pytest.raises(LookupError, match="mad"):
        failures(ROWS, SIGN, cases=["mad"])


@pytest.mark.parametrize("height", [0, 1])
def test_no_failure_has_the_same_columns_as_some(height):
    assert failures(ROWS.head(height), SIGN).schema == failures(ROWS, SIGN).schema


def test_a_statement_that_cannot_be_evaluated_does_not_pass():
    with pytest.raises(SchemaErrors):
        failures(ROWS, Rule("odd", "", "", "", holds={"text": col("site_id").cast(pl.Int64) > 0}))
    with pytest.raises(pl.exceptions.ColumnNotFoundError):
        failures(ROWS, BALANCE)


def test_every_stated_case_has_a_message():
    stated = {f"finding.{rule.name}.{case}" for rule in RULES for case in rule.holds}
    assert stated
    assert stated <= catalogue("en").keys() & catalogue("vi").keys()


def test_the_released_way_to_state_a_rule_still_gives_findings(untranslated):
    first = pl.date(2023, 1, pl.int_range(1, 5))
    rows = ROWS.with_columns(
        first=first, after=first.dt.offset_by("1d"), channel=pl.lit("fuel"), label=pl.lit(""), size=0
    )
    [finding] = broken("own", rows, col("used") < 10, lambda row, when: f"{row['used']} on {when}")
    assert (finding.site_id, finding.rule, finding.message) == ("b", "own", "12.0 on 2 January 2023")
    untranslated.clear()  # the plain text is this caller's own, and not the product's
