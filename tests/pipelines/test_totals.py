"""The views and ranges, on the demo and on a small nation with a site left out."""

import re
from pathlib import Path

import pytest

from tests.workspaces import lagoon_toml, query, run_cli, write_site

QUERIES = re.findall(r"```sql\n(.*?)```", (Path(__file__).parents[2] / "docs/queries.md").read_text("utf-8"), re.S)
METHANE = 365 * (0.8 * 0.89 * 0.7 * 0.21 - 0.8 * 0.25 * 0.15)  # t a year: two lagoons and a leak, on 1 t of COD a day


@pytest.fixture(scope="module")
def nation(tmp_path_factory):
    root = tmp_path_factory.mktemp("nation")
    exporting = ({"grid_factor": '"1 t/MWh"'}, {"electricity_exported": '"100 MWh/year"'})
    write_site(root, "a", lagoon_toml(*exporting, top='province = "Vĩnh Phúc"', end="2024-12-31"))
    write_site(root, "b", lagoon_toml(top='province = "Phú Thọ"\ngwp = "AR4"'))
    write_site(root, "lost", lagoon_toml({"lagoon_depth": None}, top='province = "Long An"'))
    write_site(root, "c", lagoon_toml(top='province = "Long An"'))
    assert run_cli("run", root, "--no-reports").code == 1
    return root


def test_there_are_ten_queries():
    assert len(QUERIES) == 10


@pytest.mark.parametrize("sql", QUERIES, ids=range(1, 11))
def test_each_query_of_the_manual_finds_rows(demo, sql):
    assert query(demo, sql)


@pytest.mark.parametrize("view", ["province_63", "province_34", "region", "methodology", "sector"])
def test_the_parts_add_up_to_the_nation(demo, view):
    sums = "select basis, scenario, year, sum(reduction_tco2e) from {}_totals group by all order by all"
    parts, whole = (query(demo, sums.format(name)) for name in (view, "national"))
    assert [row[:3] for row in parts] == [row[:3] for row in whole]
    assert [row[3] for row in parts] == pytest.approx([row[3] for row in whole])


def test_totals_on_their_own_and_on_common_potentials(nation):
    first, second = query(
        nation, "select reduction_tco2e, common_gwp_tco2e, cumulative_tco2e from national_totals order by year"
    )
    assert first[:2] == pytest.approx(((21 + 25 + 21) * METHANE + 100, 3 * 28 * METHANE + 100))
    assert second[2] == pytest.approx(first[0] + 21 * METHANE * 366 / 365 + 100)


def test_a_total_that_lacks_a_site_says_so(nation):
    rows = query(nation, "select province_34, units, lacks from province_34_totals where year = 2023 order by all")
    assert rows == [("Phú Thọ", 2, None), ("Tây Ninh", 1, "lost")]
    assert query(nation, "select distinct lacks from national_totals") == [("lost",)]


def test_a_shared_factor_does_not_shrink_the_national_range(nation):
    """B0 is the only uncertain factor, so the sites' ranges add up in full."""
    ends = "select sum(low_tco2e), sum(high_tco2e) from uncertainty where level = ? and year = 2023"
    (sites,), (whole,), (provinces,) = (query(nation, ends, level) for level in ("site", "nation", "province_63"))
    assert whole[1] > 1.3 * whole[0]
    assert whole == pytest.approx(sites)
    assert whole == pytest.approx(provinces)
    assert query(nation, "select parameter from sensitivity where level = 'nation'") == [("b0 = 0.21",)]


def test_the_draws_can_be_switched_off(tmp_path):
    write_site(tmp_path, "a", lagoon_toml())
    assert run_cli("run", tmp_path, "--no-reports", "--no-uncertainty").code == 0
    assert query(tmp_path, "select count(*) from uncertainty") == [(0,)]
    (tmp_path / "workspace.toml").write_text("[uncertainty]\nenabled = false")
    assert run_cli("run", tmp_path, "--no-reports").code == 0
    assert query(tmp_path, "select count(*) from uncertainty") == [(0,)]
    (tmp_path / "workspace.toml").write_text("[uncertainty]\ndraw = 5")
    outcome = run_cli("run", tmp_path)
    assert outcome.code == 2
    assert "workspace.toml, line 2, uncertainty.draw: unknown key. Did you mean 'draws'?" in outcome.err


def test_a_usage_survey_gives_a_register_its_range_and_a_bare_rate_has_none(tmp_path):
    write_site(tmp_path, "a", lagoon_toml())
    (folder := tmp_path / "programmes").mkdir()
    head = 'first_year = 2023\nlast_year = 2023\n[rate]\nvalue = "5 t/year"\nsource = "Invented"\n'
    head += "[register]\nlife_years = 9\n"
    usage = {"asked": 'survey = { files = "usage.csv" }', "cited": 'usage_rate = { value = 0.8, source = "Invented" }'}
    for name, line in usage.items():
        (folder / f"{name}.toml").write_text(f'{head}files = "{name}.csv"\n{line}\n')
        rows = "".join(f"{name}{number},{'Long An' if number % 3 else 'Sơn La'},2020-01-01\n" for number in range(20))
        (folder / f"{name}.csv").write_text(f"id,province,commissioned\n{rows}", encoding="utf-8")
    (folder / "usage.csv").write_text("year,age,surveyed,in_use\n2023,all,100,80\n")
    outcome = run_cli("run", tmp_path)
    assert outcome.code == 0, outcome
    ranges = "select reduction_tco2e, low_tco2e, high_tco2e from uncertainty where level = 'programme' order by name"
    # Wilson's 95% interval for 80 of 100 is 0.7112 to 0.8666, and the 20 digesters would give 100 t.
    assert query(tmp_path, ranges) == [pytest.approx((80, 71.12, 86.66), abs=1), (pytest.approx(80), None, None)]


def test_a_site_s_loss_explains_more_credit_than_reduction(tmp_path):
    write_site(tmp_path, "a", lagoon_toml())
    write_site(tmp_path, "b", lagoon_toml({"grid_factor": '"1 t/MWh"'}, {"electricity_consumed": '"700 MWh/year"'}))
    assert run_cli("run", tmp_path, "--no-reports", "--no-uncertainty").code == 0
    (row,) = query(tmp_path, "select reduction_tco2e, creditable_tco2e, loss_tco2e, repaid_tco2e from national_totals")
    gain = 21 * METHANE
    assert row == pytest.approx((2 * gain - 700, int(gain), gain - 700, gain % 1))
