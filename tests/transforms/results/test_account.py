"""Expected values are worked by hand from the equations of methods.md, on invented logs."""

import math
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.workspaces import compute, daily_csv, lagoon_toml, source_toml, write_site
from transforms.results.account import account
from transforms.stages.one_site import compute_one
from transforms.workspace.layout import Workspace

FIRST = date(2023, 1, 1)
PER_T_COD = 21 * 0.21 * 0.89 * 0.7 * 0.8 - 21 * 0.8 * 0.25 * 0.15  # both lagoons and the leak, at f_t = 1
PER_T_FOOD = 21 * 0.9 * 0.9 * 16 / 12 * 0.5 * 0.5 * 0.15 * (1 - math.exp(-0.4))  # in its first year
LAGOON = {"wastewater": "m3", "cod_in": "kg/m3", "air_temperature": "degC", "methane_to_heat": "t"}
LANDFILL = """methodology = "AM0025"
start = 2023-01-01
end = 2024-12-31
[parameters]
landfill_type = "managed"
climate = "tropical-wet"
digester_leak_fraction = { value = 0, source = "Invented" }
"""


def lagoon(flows, broken="", **parameters):
    """1 t of COD for each 100 m3, and just enough gas that the cap never binds."""
    columns = {"wastewater": flows, "cod_in": 10, "air_temperature": 35}
    columns["methane_to_heat"] = [round(flow / 100 * 0.19, 9) for flow in flows]
    rest = source_toml("log.csv", LAGOON) + f"[eligibility]\nno_sludge_stored = {{ broken = [{broken}] }}"
    return lagoon_toml(parameters, False, end="2024-12-31", rest=rest), {"log.csv": daily_csv(columns, len(flows))}


def landfill(loads, eligibility="", parameters=""):
    log = daily_csv({"waste.food": loads, "methane_produced": [load / 50 for load in loads]}, len(loads))
    source = source_toml("log.csv", {"waste.food": "t", "methane_produced": "t"})
    return f"{LANDFILL}{parameters}\n[eligibility]\n{eligibility}\n{source}", {"log.csv": log}


def monitored(root, toml, files):
    return compute_one(Workspace(write_site(root, "plant", toml, files)), "plant").calculated[0]


def over(calculated, first, last):
    return account(calculated, calculated.model.months.flags([(first, last)]))


@pytest.mark.parametrize(
    ("broken", "eligible_m3"),
    [
        ("[2023-01-01, 2023-01-15]", 0),
        ("[2023-01-16, 2023-01-31]", sum(range(1000, 1150, 10))),
        ("[2023-01-11, 9999-12-31]", sum(range(1000, 1100, 10))),
    ],
)
def test_eligibility_is_judged_on_the_amounts_of_the_very_days(broken, eligible_m3):
    site = compute(*lagoon([*range(1000, 1150, 10), *[0] * 16], broken))
    assert site.reductions("creditable_tco2e") == [int(eligible_m3 / 100 * PER_T_COD)]


def test_days_add_up_to_their_month():
    flows = [100 + 7 * (day % 11) for day in range(59)]
    days = compute(*lagoon(flows)).rows("daily_channels", channel="wastewater").sort("day")
    assert days["low"].to_list() == pytest.approx(flows)


def test_cod_taken_while_ineligible_earns_nothing_when_it_is_carried_on():
    site = compute(*lagoon([1000] * 31 + [0] * 28, "[2023-01-01, 2023-01-31]", residence_months="3"))
    assert site.rows("monthly_terms", category="baseline")["tco2e"].min() > 0
    assert site.reductions("creditable_tco2e") == [0]


@pytest.mark.parametrize(
    ("broken", "expected"),
    [
        ("[2023-01-01, 2023-12-31]", [0, 366 * 20 * PER_T_FOOD]),  # nothing of 2023's waste, later
        ("[2023-07-01, 2024-12-31]", [181 * 30 * PER_T_FOOD * 181 / 365, 0]),  # nothing of July's waste, earlier
    ],
)
def test_waste_taken_while_ineligible_never_earns(broken, expected):
    site = compute(*landfill([30] * 365 + [20] * 366, f"fresh_waste.broken = [{broken}]"))
    assert site.reductions("creditable_tco2e") == [int(each) for each in expected]


def test_waste_taken_after_the_last_day_earns_nothing_and_the_next_period_takes_the_rest(tmp_path):
    site = monitored(tmp_path, *landfill([10] * 100 + [40] * 265))
    early, late = over(site, FIRST, date(2023, 4, 10)), over(site, date(2023, 4, 11), date(2023, 12, 31))
    assert early.reduction == pytest.approx([1000 * PER_T_FOOD * 100 / 365])
    assert early.reduction + late.reduction == pytest.approx([(1000 + 40 * 265) * PER_T_FOOD])


def test_a_loss_in_ineligible_time_is_a_debt(tmp_path):
    toml, files = lagoon([1000] * 31, "[2023-01-21, 2023-01-31]", grid_factor='"1 t/MWh"')
    files["power.csv"] = daily_csv({"electricity_consumed": [0] * 20 + [25] * 11}, 31)
    toml = toml.replace("[eligibility]", source_toml("power.csv", {"electricity_consumed": "MWh"}) + "[eligibility]")
    assert compute(toml, files).reductions("creditable_tco2e") == [int(310 * PER_T_COD - 11 * 25)]


@pytest.fixture(scope="module")
def uneven_sites(tmp_path_factory):
    amounts = np.random.default_rng(7).integers(20, 60, 500).tolist()
    builds = (
        lagoon([10 * each for each in amounts]),
        landfill(amounts),
        landfill(amounts, parameters='decay_model = "monthly"'),
    )
    return [monitored(tmp_path_factory.mktemp("site"), *each) for each in builds]


@settings(max_examples=25)
@given(st.integers(0, 2), st.sets(st.integers(1, 499), min_size=1, max_size=3))
def test_adjoining_periods_add_up_to_the_whole_and_never_credit_more(uneven_sites, which, cuts):
    site, edges = uneven_sites[which], [0, *sorted(cuts), 500]
    parts = [over(site, FIRST + timedelta(a), FIRST + timedelta(b - 1)) for a, b in pairwise(edges)]
    whole = account(site)
    assert sum(each.reduction.sum() for each in parts) == pytest.approx(whole.reduction.sum())
    assert sum(each.creditable.sum() for each in parts) <= whole.creditable.sum() + 1  # each year is rounded down


def farm(head, broken):
    toml = f"""methodology = "AMS-III.D"
        start = 2023-01-01
        end = 2023-12-31
        parameters = {{ baseline_system = "uncovered_anaerobic_lagoon", annual_temperature = "26 degC" }}
        eligibility.confined.broken = [{broken}]
        """ + source_toml("log.csv", {"animals.market_swine": "head", "methane_to_power": "t"})
    log = daily_csv({"animals.market_swine": head, "methane_to_power": max(head) / 15_000}, len(head))
    return compute(toml, {"log.csv": log})


def test_animals_that_were_there_only_while_ineligible_earn_nothing():
    site = farm([10_000] * 15 + [0] * 16, "[2023-01-01, 2023-01-15]")
    assert site.reductions()[0] > 0
    assert site.reductions("creditable_tco2e") == [0]


def test_the_yearly_limit_is_pro_rata_for_the_eligible_days():
    site = farm([400_000] * 365, "[2023-01-01, 2023-03-14]")
    assert site.reductions("creditable_tco2e") == [60_000 * 292 // 365]
