import math
from pathlib import Path

import numpy as np
import pytest

from tests.farms import LAGOON, site_toml
from tests.workspaces import compute, daily_csv, lagoon_toml, source_toml, write_site
from transforms.results.draws import Dice, drawn, interval, variance_shares
from transforms.stages.one_site import compute_one
from transforms.workspace.demo import write_demo
from transforms.workspace.layout import Workspace

SITES = sorted(path.name for path in (Path(__file__).parents[3] / "data/demo/sites").iterdir())
# Nothing but exports × the grid's factor is uncertain: the cold lagoon makes no methane.
EXPORTS = {"grid_factor": '{ value = "1 t/MWh", low = "0.9 t/MWh", high = "1.1 t/MWh" }', "digester_leak_fraction": 0}
UNITS = {"wastewater": "m3", "cod_in": "g/L", "air_temperature": "degC", "electricity_exported": "MWh"}


class Still(Dice):
    def normal(self, name):
        return np.zeros(self.draws)


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    write_demo(root := tmp_path_factory.mktemp("demo"))
    return Workspace.at(root)


@pytest.mark.parametrize("site_id", SITES)
def test_numpy_and_polars_agree_on_every_methodology(demo, site_id):
    found = compute_one(demo, site_id)
    booked = {table.name: frame for table, frame in found.tables.items()}
    for each in found.calculated:
        expected = booked["yearly_reductions"].filter(basis=each.model.basis)["reduction_tco2e"].to_numpy()
        assert drawn(each.model, Still(1, 3)).reductions == pytest.approx(np.tile(expected, (3, 1)).T, rel=1e-10)
        gases = booked["yearly_gases"].filter(basis=each.model.basis)
        ch4, n2o = {"SAR": (21, 310), "AR4": (25, 298), "AR5": (28, 265)}[found.site.gwp]
        assert (gases["co2_t"] + ch4 * gases["ch4_t"] + n2o * gases["n2o_t"]).to_numpy() == pytest.approx(expected)


def exporter(root, site_id, meter=""):
    log = daily_csv({"wastewater": 1, "cod_in": 1, "air_temperature": 5, "electricity_exported": 10}, 100)
    toml = lagoon_toml(EXPORTS, False, rest=source_toml("log.csv", UNITS) + meter)
    return compute_one(Workspace.at(write_site(root, site_id, toml, {"log.csv": log})), site_id).calculated[0].model


def test_a_simple_product_has_its_analytic_interval(tmp_path):
    meter = '[[meters]]\nname = "M"\nchannels = "electricity_exported"\nerror = "5 %"\ncalibrations = [2023-01-01]'
    found = drawn(exporter(tmp_path, "a", meter), Dice(1, 20_000))
    # IPCC 2006 vol 1 equation 3.1: the relative ranges of a product add in quadrature. AM0013 books 95% of exports.
    half = 950 * math.hypot(0.1, 0.05)
    assert np.percentile(found.reductions, [2.5, 97.5]) == pytest.approx([950 - half, 950 + half], abs=0.04 * half)
    assert variance_shares(found.reductions[0], found.causes) == [
        ("grid_factor", pytest.approx(0.8, abs=0.02)),
        ("meter M", pytest.approx(0.2, abs=0.02)),
    ]


def test_sites_share_the_draws_of_a_factor_and_the_seed_fixes_them(tmp_path):
    first, second = (drawn(exporter(tmp_path, name), Dice(7, 500)).reductions for name in "ab")
    assert first.std() > 40
    assert (first == second).all()
    assert (first != drawn(exporter(tmp_path, "a"), Dice(8, 500)).reductions).all()


@pytest.mark.parametrize(
    ("written", "expected"),  # the default is 0.21, from 0.147 to 0.25, and nothing above 0.25 is possible
    [
        ('"0.105 t/t"', (0.0735, 0.125)),
        ('"0.24 t/t"', (0.168, 0.25)),
        ('{ value = "0.2 t/t", low = "0.19 t/t", high = "0.22 t/t" }', (0.19, 0.22)),
    ],
)
def test_an_override_keeps_the_relative_range_unless_it_has_its_own(written, expected):
    used = compute(lagoon_toml({"b0": written})).rows("parameters", name="b0")
    assert used.select("low", "high").row(0) == pytest.approx(expected)


def test_the_error_of_a_sampled_mean_is_drawn(tmp_path):
    sources = source_toml("log.csv", {"animals.market_swine": "head", "biogas_to_power": "Nm3"})
    sources += source_toml("lab.csv", {"ch4_fraction": "%"}).replace('"%"', '"%", sampled = true')
    files = {
        "log.csv": daily_csv({"animals.market_swine": 1000, "biogas_to_power": [19, 21] * 182 + [20]}),
        "lab.csv": daily_csv({"ch4_fraction": [58, 58, 62, 62]}, 4),
    }
    toml = site_toml("AMS-III.D", LAGOON, rest=sources)
    found = compute_one(Workspace.at(write_site(tmp_path, "a", toml, files)), "a")
    statistics = {table.name: rows for table, rows in found.tables.items()}["sampling_statistics"].to_dicts()
    draws = drawn(found.calculated[0].model, Dice(1, 20_000), statistics)
    # The cap binds, so the reduction is the methane burnt. Student's t is 3.182 at 95%; the standard error is √(4/3).
    per_percent, half = 21 * 7300 * 0.716e-5, 3.182 * math.sqrt(4 / 3)
    assert interval(draws.reductions)[:, 0] / per_percent == pytest.approx([60 - half, 60, 60 + half], abs=0.15)
    assert variance_shares(draws.reductions[0], draws.causes)[0][0] == "samples ch4_fraction 2023"


def test_draws_that_do_not_differ_give_no_range():
    found = interval(np.array([np.full(201, 7.0), np.zeros(201), np.arange(201.0)]))
    assert np.isnan(found[:, :2]).all()
    assert found[:, 2] == pytest.approx([5, 100, 195])
