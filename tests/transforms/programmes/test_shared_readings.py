"""One thing earns once: two sites with the same readings. All data are invented."""

from datetime import date

import numpy as np
import pytest

from tests.transforms.programmes.rolling import roll
from tests.workspaces import daily_csv, lagoon_toml, query, run_cli, source_toml, write_site
from transforms.sealing.readiness import Checker
from transforms.sealing.sealing import seal_period
from transforms.tables.results import FINDINGS
from transforms.vocabulary.problems import BadInput
from transforms.workspace.layout import Workspace

DAYS = 59
UNITS = {"wastewater": "m3", "cod_in": "kg/m3", "air_temperature": "degC", "electricity_consumed": "kWh"}
UNITS |= {"biogas_to_power": "Nm3", "ch4_fraction": "%"}


def varied(seed: int, around: float) -> list[float]:
    return (around * np.random.default_rng(seed).uniform(0.9, 1.1, DAYS)).round(2).tolist()


def columns(flow) -> dict:
    """Every site has the same lab results, weather and power bought."""
    shared = {"cod_in": varied(1, 10), "air_temperature": varied(2, 28), "electricity_consumed": varied(3, 40)}
    return {"wastewater": flow, "biogas_to_power": 400, "ch4_fraction": 60, **shared}


FLOW = varied(4, 100)
LOG = {"log.csv": daily_csv(columns(FLOW), DAYS)}


def add(root, site_id, files=LOG, **how):
    toml = lagoon_toml({"grid_factor": '"0.5 t/MWh"'}, False, rest=source_toml("*.csv", UNITS), **how)
    return write_site(root, site_id, toml, files)


def counted(root) -> set[str]:
    rolled = roll(root, {})
    return {site_id for site_id, tonnes in rolled.national("site_id", value="creditable_tco2e").items() if tonnes > 0}


def part(first: int, after: int) -> str:
    whole = reversed(columns(FLOW).items())
    own = {"note": "x"} | {key: each[first:after] if isinstance(each, list) else each for key, each in whole}
    return daily_csv(own, after - first, date(2023, 1, 1 + first))


def test_copies_are_caught_and_own_readings_are_not(tmp_path):
    add(tmp_path, "a")
    add(tmp_path, "b-split", {"1.csv": part(0, 7), "2.csv": part(7, DAYS)})
    add(tmp_path, "c-in-part", {"log.csv": daily_csv(columns(varied(5, 100)[:40] + FLOW[40:]), DAYS)})
    add(tmp_path, "d-own-flow", {"log.csv": daily_csv(columns(varied(6, 100)), DAYS)})
    add(tmp_path, "e-another-year", {"log.csv": daily_csv(columns(FLOW), DAYS, date(2023, 6, 1))}, start="2023-06-01")
    for name in ("f-constant", "g-constant"):
        add(tmp_path, name, {"log.csv": daily_csv(columns(100), DAYS)})
    assert counted(tmp_path) == {"a", "d-own-flow", "e-another-year", "f-constant", "g-constant"}


@pytest.mark.parametrize(("start", "expected"), [("2023-02-01", {"a", "b"}), ("2023-01-31", {"a"})])
def test_one_file_may_serve_different_days(tmp_path, start, expected):
    add(tmp_path, "a", end="2023-01-31")
    assert counted(add(tmp_path, "b", start=start)) == expected


def test_a_model_site_neither_keeps_nor_loses_readings(tmp_path):
    add(tmp_path, "a", top="model = true")
    add(tmp_path, "b")
    assert counted(add(tmp_path, "c", top="model = true")) == {"b"}
    assert roll(tmp_path, {}).rows("contributions", site_id="c")["creditable_tco2e"].item() > 0


def test_only_the_first_can_be_sealed_even_before_a_run(tmp_path):
    workspace, january = Workspace.at(add(add(tmp_path, "a"), "b")), (date(2023, 1, 1), date(2023, 1, 31))
    with pytest.raises(BadInput, match="are those of the site 'a'"):
        seal_period(workspace, "b", *january)
    assert seal_period(workspace, "a", *january).results_tco2e[2023]["creditable"] > 0


def test_every_output_gives_the_copy_nothing(tmp_path):
    seal_period(Workspace.at(add(tmp_path, "b")), "b", date(2023, 1, 1), date(2023, 1, 31))
    add(tmp_path, "a")
    (tmp_path / "programmes").mkdir()
    (tmp_path / "programmes/p.toml").write_text('sites = ["a", "b"]')
    run_cli("run", tmp_path, "--no-uncertainty")
    first, second = query(tmp_path, "select reduction_tco2e, creditable_tco2e from yearly_reductions order by site_id")
    assert first[1] > 0
    assert second == (first[0], 0)
    for view in ("national_totals", "programme_totals"):
        assert query(tmp_path, f"select reduction_tco2e, creditable_tco2e from {view}") == [first]
    found = query(
        tmp_path, "select rule from findings where site_id = 'b' and message like '%site ''a''%' order by all"
    )
    assert found == [("double_counting",), ("seal",)]
    assert "those of the site 'a'" in " ".join(run_cli("explain", tmp_path, "b", "--year", 2023).out.split())
    assert "in no monitored total: 1" in (tmp_path / "output/reports/index.html").read_text("utf-8")
    assert (tmp_path / "output/reports/b.xlsx").exists()


@pytest.mark.parametrize(("is_round", "expected"), [(False, {"a"}), (True, {"a", "b"})])
def test_a_copy_that_was_summed_by_month_is_caught_unless_its_figures_are_round(tmp_path, is_round, expected):
    month = np.arange("2023-01", "2023-08", dtype="datetime64[D]").astype("datetime64[M]").astype(int) % 12
    flow = 80.0 + 7 * month if is_round else np.random.default_rng(7).uniform(90, 110, len(month)).round(2)
    levels = {"cod_in": 10, "air_temperature": 28, "ch4_fraction": 60}
    amounts = {"wastewater": flow, "biogas_to_power": 400 + 0 * flow, "electricity_consumed": 40 + 0 * flow}
    add(tmp_path, "a", {"log.csv": daily_csv(levels | {key: v.tolist() for key, v in amounts.items()}, len(month))})
    sums = np.array([np.bincount(month, each).round(2) for each in amounts.values()]).T
    rows = [("date", *levels, *amounts), *((date(2023, n, 1), *levels.values(), *v) for n, v in enumerate(sums, 1))]
    add(tmp_path, "b", {"log.csv": "".join(",".join(map(str, row)) + "\n" for row in rows)})
    assert counted(tmp_path) == expected


YEAR = np.random.default_rng(8).uniform(900, 1100, 365)
WEEKLY = np.resize([980.0, 1100, 1020, 1060, 900, 940, 850], 365)


def year_of(flow: np.ndarray) -> dict[str, str]:
    steady = {"cod_in": 10, "air_temperature": 28, "electricity_consumed": 40, "ch4_fraction": 60}
    return {"log.csv": daily_csv(steady | {"wastewater": flow.tolist(), "biogas_to_power": 4000})}


@pytest.mark.parametrize(
    ("first", "second", "is_copy"),
    [
        (YEAR, YEAR.round(), True),
        (YEAR, YEAR.round(-1), True),
        (YEAR, (1.07 * YEAR).round(1), True),
        (YEAR, np.random.default_rng(9).uniform(900, 1100, 365), False),
        (WEEKLY + YEAR / 100, 1.1 * WEEKLY + YEAR[::-1] / 100, False),  # two plants that keep the same week
        (np.linspace(900, 1100, 365), np.linspace(800, 1200, 365), False),
    ],
)
def test_a_scaled_or_rounded_copy_is_named_and_cannot_seal_the_same_days(tmp_path, first, second, is_copy):
    workspace = Workspace.at(add(add(tmp_path, "a", year_of(first)), "b", year_of(second)))
    findings = Checker(workspace, date(2024, 1, 1)).dossier("b").tables[FINDINGS]
    assert ("double_counting" in findings["rule"]) == is_copy
    if is_copy:
        seal_period(workspace, "a", date(2023, 1, 1), date(2023, 6, 30))
        with pytest.raises(BadInput, match="already seals the same readings"):
            seal_period(workspace, "b", date(2023, 1, 1), date(2023, 6, 30))
