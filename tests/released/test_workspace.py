"""What release 0.1.0 stored still opens, runs and verifies. Expected figures are that release's own."""

import json
import math
import zipfile
from datetime import date

import numpy as np
import pytest

from tests.workspaces import query, run_cli
from transforms.ingest.read import read_file
from transforms.reports.dossier import dossiers
from transforms.reports.explain import explanation
from transforms.reports.workbook import write_workbook
from transforms.results.calculation import calculate, tabulate
from transforms.results.crediting import creditable
from transforms.results.warehouse import opened
from transforms.sealing.record import load_seal, seal_folders
from transforms.sealing.sealing import faults_of, seal_period
from transforms.series.monitored import monitored
from transforms.series.plan import planned
from transforms.stages.discovery import named_files
from transforms.stages.one_site import compute_one
from transforms.tables.results import YEARLY_REDUCTIONS
from transforms.workspace.layout import Workspace
from transforms.workspace.site_file import load_site

FIGURES = "select reduction_tco2e, creditable_tco2e from yearly_reductions {} order by site_id, basis, year"
LATER_WASTE = "waste taken after its last day earns nothing"
ABOVE_CAPACITY = "a wrong value earns nothing. See the findings of the rule out_of_range"
COLUMNS = "select table_name, column_name, data_type from duckdb_columns() where not internal"


def stored(root, site_id=None):
    return np.array(query(root, FIGURES.format(f"where site_id = '{site_id}'" if site_id else "")))


def corrected(root, site_id=None):
    """The stored figures, but for viet-ma's monitored 2010, where a reading above capacity now raises the high bound.

    On 17 February 21,130 m3 stand in place of the capacity of 2,600 m3. Their effluent holds that month's 2.9255 kg
    of COD a m3, and goes to the project's lagoon: AM0013's GWP × B0 × f_d × 0.89 × f_t.
    """
    asked = "select high from monthly_channels where site_id = 'viet-ma' and basis = 'monitored' and channel = ?"
    ((celsius,),) = query(root, f"{asked} and month = '2010-02-01'", "air_temperature")
    kelvin = 273.16 + celsius
    f_t = math.exp(15175 * (kelvin - 303.16) / (1.987 * 303.16 * kelvin))
    more = (21_130 - 2600) * 2.9255e-3 * 21 * 0.21 * 0.7 * 0.89 * f_t
    found = stored(root, site_id)
    (row,) = np.flatnonzero(found[:, 0] == stored(root, "viet-ma")[1, 0])
    found[row] = found[row, 0] - more, math.floor(found[row, 0] - more)
    return found


def figures(tables):
    return tables[YEARLY_REDUCTIONS].sort("basis", "year").select("reduction_tco2e", "creditable_tco2e").to_numpy()


def test_the_workspace_runs_to_the_same_tonnes_but_for_a_correction_and_keeps_every_column(released):
    before, columns = corrected(released), set(query(released, COLUMNS))
    outcome = run_cli("run", released, "--no-reports", "--no-uncertainty")
    assert outcome.code == 0, outcome.out + outcome.err
    assert stored(released) == pytest.approx(before)
    assert columns <= set(query(released, COLUMNS))
    assert query(released, "select count(*), count(*) filter (changed) from sealed_periods") == [(8, 2)]
    said = dict(query(released, "select site_id, message from findings where rule = 'seal' and severity = 'error'"))
    assert said.keys() == {"can-tho", "viet-ma"}
    assert all("Its inputs are intact" in each for each in said.values())
    assert LATER_WASTE in said["can-tho"]  # its half of 2011 had a share of the decay of the other half's waste
    assert ABOVE_CAPACITY in said["viet-ma"]


def test_the_warehouse_answers_sql(released):
    asked = "select sum(creditable_tco2e) t from yearly_reductions where site_id = 'viet-ma' and basis = 'monitored'"
    assert json.loads(run_cli("sql", released, asked, "--format", "json").out) == [{"t": 58728}]


def test_the_warehouse_explains_every_site(released):
    asked = "select site_id, basis, min(year), arg_min(reduction_tco2e, year) from yearly_reductions group by all"
    for site_id, basis, year, tonnes in query(released, asked):
        outcome = run_cli("explain", released, site_id, "--year", year, "--basis", basis)
        assert (outcome.code, outcome.err) == (0, "")
        assert f"{int(tonnes):,}" in outcome.out


def test_the_seals_verify_but_for_the_two_that_named_corrections_move(released):
    outcome = run_cli("verify", released)
    assert (outcome.code, outcome.out.count("ok     sealed/")) == (1, 5), outcome.out + outcome.err
    said = " ".join(outcome.out.split())
    assert "The sealed inputs are intact" in said
    assert LATER_WASTE in said
    assert ABOVE_CAPACITY in said
    assert said.count("A rule has been corrected") == 2


def test_a_new_seal_goes_beside_an_old_one(released):
    workspace = Workspace.at(released)
    seal = seal_period(workspace, "flaring-farm", date(2024, 1, 1), date(2024, 2, 29))
    new, old = seal_folders(workspace, "flaring-farm")
    both = seal.results_tco2e[2024]["reduction"] + load_seal(workspace, old).results_tco2e[2024]["reduction"]
    assert both == pytest.approx(stored(released, "flaring-farm")[0, 0])
    assert faults_of(workspace, new) == []
    (old / "inputs/sites/flaring-farm/site.toml").write_text("")
    assert faults_of(workspace, old) == [
        "sealed/flaring-farm/2024-03-01_2024-03-31/inputs/sites/flaring-farm/site.toml has changed since it was sealed."
    ]


def test_a_new_seal_does_not_credit_again_what_an_old_one_took_of_their_year(released):
    workspace = Workspace.at(released)
    seal_period(workspace, "can-tho", date(2011, 7, 1), date(2011, 12, 31))
    old, new = seal_folders(workspace, "can-tho")
    both = sum(load_seal(workspace, each).results_tco2e[2011]["creditable"] for each in (old, new))
    assert -2 <= both - stored(released, "can-tho")[1, 1] <= 0  # each is rounded down
    assert faults_of(workspace, new) == []


def test_one_site_can_be_computed_whole_or_step_by_step(released):
    workspace, expected = Workspace.at(released), pytest.approx(corrected(released, "viet-ma"))
    assert figures(compute_one(workspace, "viet-ma").tables) == expected
    site = load_site(workspace, "viet-ma")
    names, _ = named_files(workspace, site)
    files = [
        [read_file(released / name, source, name) for own, name in names if own == number]
        for number, source in enumerate(site.sources, 1)
    ]
    calculated, failures = calculate({"viet-ma": site}, [planned(site, files), monitored(site, files)])
    tables, findings = tabulate(calculated)
    assert figures(tables) == expected
    assert not failures
    assert {each.site_id for each in findings} <= {"viet-ma"}
    assert creditable(np.array([-30.0, 100.5, 90.0]), 80).tolist() == [0, 70, 80]  # repaid, rounded down, limited


def test_a_dossier_of_the_warehouse_gives_an_explanation_and_a_workbook(released):
    with opened(Workspace.at(released)) as connection:
        (dossier,) = dossiers(connection, ["viet-ma"])
    assert "30,736" in repr(explanation(dossier, 2009, None, "monitored"))
    write_workbook(dossier, released / "book.xlsx")
    with zipfile.ZipFile(released / "book.xlsx") as book:
        assert any(b"<v>30736" in book.read(name) for name in book.namelist())
