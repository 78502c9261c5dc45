from pathlib import Path

import pytest

from tests.workspaces import compute, lagoon_toml
from transforms.vocabulary.messages import in_language, restored

VIET_MA = (Path(__file__).parents[3] / "data/demo/sites/viet-ma/site.toml").read_text(encoding="utf-8")
MONEY = '[money]\ncurrency = "USD"\ninvestment = 1000\nrunning_cost = 100\nrevenue = 300\nbenchmark = "10 %"\n'


def test_viet_ma_gives_the_rates_worked_from_its_inputs():
    planned = VIET_MA[: VIET_MA.index("[[sources]]")] + VIET_MA[VIET_MA.index("[money]") :]
    rows = compute(planned).rows("finance")
    assert rows["credit_price"].to_list() == [0, 5, 10, 15]
    assert rows["irr"].to_list() == pytest.approx([0.045, 0.131, 0.205, 0.273], abs=6e-4)  # a 14-year annuity
    assert rows["meets_benchmark"].to_list() == [False, True, True, True]
    annuity = (1 - 1.06875**-14) / 0.06875
    assert rows["npv"][0] == pytest.approx(4194e6 * annuity - 43e9)
    assert rows["cost_per_tonne"][0] == pytest.approx((43e9 / annuity - 4194e6) / 16050 / 33030, rel=1e-4)


def test_a_life_beyond_the_crediting_period_earns_no_credits():
    site = compute(lagoon_toml(rest=MONEY + "years = 2.5\ncredit_prices = [2]"))
    without, with_credits = site.rows("finance")["npv"]
    assert without == pytest.approx(-1000 + 200 / 1.1 + 200 / 1.1**2 + 100 / 1.1**2.5)
    assert with_credits - without == pytest.approx(2 * site.reductions("creditable_tco2e")[0] / 1.1)


def test_the_assumptions_are_stated_in_each_language():
    row = compute(lagoon_toml(rest=MONEY + 'years = 2.5\nsource = "Invented"')).rows("finance").row(0, named=True)
    assert "1,000 USD is invested at the start; 300 is earned and 100 spent a year for 2.5 years" in row["assumptions"]
    told = in_language(restored(row["assumptions_id"], row["assumptions_values"], ""), "vi")
    assert "1.000 USD; mỗi năm thu 300 và chi 100 trong 2,5 năm" in told
    assert told.endswith("Nguồn: Invented")


def test_a_project_that_never_earns_has_no_rate():
    assert compute(lagoon_toml(rest=MONEY.replace("300", "50"))).rows("finance")["irr"].to_list() == [None]


@pytest.mark.parametrize(
    ("money", "key"),
    [
        (MONEY.replace("1000", "-1"), "money.investment"),
        (MONEY.replace('"10 %"', "10"), "money.benchmark"),
        (MONEY + 'price_currency = "EUR"', "money.exchange_rate"),
        (MONEY + "credit_prices = [-5]", "money.credit_prices"),
    ],
)
def test_bad_money_names_its_key(money, key):
    assert key in compute(lagoon_toml(rest=money)).problem
