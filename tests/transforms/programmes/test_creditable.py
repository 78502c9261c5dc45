"""Creditable tonnes in the totals, and what a total includes that is not creditable. All data are invented."""

import math

import polars as pl
import pytest

from tests.transforms.programmes.rolling import COUNTS, RATE, farm, roll
from tests.workspaces import compute

PARTS = ("creditable", "ineligible", "over_limit", "debt", "rounding")
BROKEN = '[eligibility]\nconfined = { met = false, evidence = "Invented: the pigs graze" }\n'


def of_model(units: int) -> str:
    return f'[counts]\nare = "running"\nnation = {{ 2020 = {units} }}\n[model]\nsite = "m"\n'


def only(rolled) -> dict:
    assert rolled.problem is None, rolled.problem
    return rolled.rows("programme_reductions").row(by_predicate=pl.lit(True), named=True)


def test_units_are_rounded_down_together(tmp_path):
    rolled = roll(tmp_path, of_model(1000), {"m": farm(top="model = true", pigs=7)})
    row = only(rolled)
    assert row["creditable_tco2e"] == math.floor(row["reduction_tco2e"])
    assert row["creditable_tco2e"] > 1000 * math.floor(row["reduction_tco2e"] / 1000)
    assert "not creditable" not in rolled.messages("programme")


def test_a_programme_of_ineligible_farms_says_so(tmp_path):
    rolled = roll(tmp_path, of_model(500), {"m": farm(top="model = true") + BROKEN})
    row = only(rolled)
    assert row["creditable_tco2e"] == 0
    assert row["ineligible_tco2e"] == pytest.approx(row["reduction_tco2e"])
    assert f"{row['reduction_tco2e']:,.0f} t fall in time when" in rolled.messages("programme", severity="warning")


def test_each_unit_has_the_limit_to_itself(tmp_path):
    """AMS-III.D allows 60,000 t a year, beside the 365 MWh × 0.5 t/MWh of power."""
    rolled = roll(tmp_path, of_model(3), {"m": farm(top="model = true", pigs=400_000)})
    row = only(rolled)
    assert row["creditable_tco2e"] == math.floor(3 * 60_182.5)
    assert row["over_limit_tco2e"] == pytest.approx(row["reduction_tco2e"] - 3 * 60_182.5)
    assert "over the methodology's yearly limit" in rolled.messages("programme")


def test_a_cited_rate_is_not_creditable(tmp_path):
    row = only(roll(tmp_path, COUNTS + RATE))
    assert (row["reduction_tco2e"], row["unjudged_tco2e"], row["creditable_tco2e"]) == (20, 20, 0)


def test_a_sites_parts_add_up_to_its_reduction():
    broken = '[eligibility]\nconfined = { broken = [[2019-03-05, 2019-04-20]], evidence = "Invented" }\n'
    row = compute(farm(pigs=400_000) + broken).rows("yearly_reductions").row(0, named=True)
    assert min(row["ineligible_tco2e"], row["over_limit_tco2e"]) > 0
    assert sum(row[f"{part}_tco2e"] for part in PARTS) == pytest.approx(row["reduction_tco2e"], abs=1e-6)
