import pytest

from tests.workspaces import compute, lagoon_toml

# Tables B-3 and B-4 of the Viet Ma design document, which publishes 0.840, 0.434 and 0.637 t/MWh.
VIET_MA = """plant,margin,generation_mwh,emissions_t
Coal,operating,"7,454,333","9,607,078"
Fuel oil,operating,"723,667","633,461"
Diesel,operating,"43,333","37,752"
Gas,operating,"14,406,333","8,719,746"
Total,,"22,627,667","18,998,037"
Phu My 2.2 and 3,build,9462000,3802782
Cao Ngan,build,604500,576432
Na Duong,build,604500,576432
Phu My 2.1 and 4,build,7010000,2817322
Can Don,build,226000,0
"""
HEAD = "plant,year,generation_mwh,emissions_t\n"


def exporting(parameters, plants=None, **period):
    toml = lagoon_toml(parameters, {"electricity_exported": '"1000 MWh/year"'}, **period)
    return compute(toml, plants and {"plants.csv": plants})


def margins(site):
    return [site.rows("parameters", name=f"{each}_margin")["value"].item() for each in ("operating", "build")]


def test_the_published_margins():
    site = exporting({"grid_plants": '"plants.csv"'}, VIET_MA)
    assert margins(site) == pytest.approx([0.840, 0.434], abs=5e-4)
    assert site.terms()["baseline.electricity"] == pytest.approx(637, abs=0.5)
    assert "sites/plant/plants.csv" in site.rows("input_files")["file"]


def test_declared_margins_take_their_weights():
    parameters = {"operating_margin": '"0.8 t/MWh"', "build_margin": '"0.4 t/MWh"', "operating_margin_weight": 0.75}
    assert exporting(parameters).terms()["baseline.electricity"] == pytest.approx(700)


@pytest.mark.parametrize(("old", "build"), [(100, 40 / 50), (1000, (40 + 50) / (50 + 200))])
def test_the_newest_plants_are_five_or_a_fifth_of_generation(old, build):
    rows = f"old,1990,{old},{old}\nnext,2000,{old / 5},{old / 20}\nhydro,2020,10,0\n"
    rows += "".join(f"new {year},{year},10,10\n" for year in range(2016, 2020))
    site = exporting({"grid_plants": '"plants.csv"'}, HEAD + rows)
    assert margins(site) == pytest.approx([(1.05 * old + 40) / (1.2 * old + 40), build])  # hydro is not fossil


def test_official_factors_follow_the_year_and_then_keep_the_latest():
    site = exporting({"grid_factor": '"official"'}, start="2022-01-01", end="2024-12-31")
    found = site.rows("yearly_terms", term="electricity").sort("year")["tco2e"].to_list()
    assert found == pytest.approx([676.6, 659.2, 659.2])  # the ministry's letters 327 and 1726/BDKH-PTCBT
    assert "Years after 2023" in site.messages("default_used")


@pytest.mark.parametrize(
    ("parameters", "plants", "said"),
    [
        ({}, None, "grid_factor"),
        ({"grid_factor": '"oficial"'}, None, "Did you mean 'official'"),
        ({"grid_plants": '"other.csv"'}, VIET_MA, "matches no file"),
        ({"grid_plants": '"plants.csv"', "grid_factor": '"1 t/MWh"'}, VIET_MA, "both a factor and margins"),
        ({"grid_plants": '"plants.csv"'}, HEAD + "a,2000,10,\n", "line 2: '' in the column emissions_t"),
        ({"grid_plants": '"plants.csv"'}, HEAD + "a,2000,-10,1\n", "line 2: generation_mwh cannot be '-10'"),
        ({"grid_plants": '"plants.csv"'}, HEAD + "a,2000,10,9000\n", "over 3 t/MWh"),
        ({"grid_plants": '"plants.csv"'}, HEAD + "a,,10,9\n", "which plants are the newest"),
        ({"grid_plants": '"plants.csv"'}, VIET_MA.replace("Gas,operating", "Gas,running"), "line 5: unknown margin"),
    ],
)
def test_a_missing_or_bad_factor_leaves_the_site_out(parameters, plants, said):
    assert said in exporting(parameters, plants).problem


def test_official_factors_do_not_reach_back():
    assert "begin in 2014" in exporting({"grid_factor": '"official"'}, start="2013-01-01").problem


@pytest.mark.parametrize(("name", "gwp"), [("SAR", 21), ("AR4", 25), ("AR5", 28), ("AR6", 27.0)])
def test_each_gwp_set(name, gwp):
    methane = 365 * 0.89 * 0.7 * 0.21
    assert compute(lagoon_toml(top=f'gwp = "{name}"')).terms()["baseline.lagoon_ch4"] == pytest.approx(gwp * methane)
