"""Each open point, on an invented site that has it and on one that has not."""

from datetime import date

import pytest

from checks.open_points import LOOSENS
from tests.workspaces import compute, daily_csv, lagoon_toml, query, run_cli, source_toml, write_site
from transforms.methodologies.catalogue import methodologies
from transforms.vocabulary import factors

UNITS = {"wastewater": "m3", "cod_in": "kg/m3", "air_temperature": "degC", "biogas_to_heat": "Nm3", "ch4_fraction": "%"}
VALUES = {"wastewater": [90, 110] * 45, "cod_in": 10, "air_temperature": 35, "biogas_to_heat": 450, "ch4_fraction": 60}
LOG = {"log.csv": daily_csv(VALUES, 90)}
# By hand: 90 t of COD × 0.89 × f_d 0.7 × f_t 1 × 0.21 t CH4 × 21, less the fifth that reaches the project lagoon.
REDUCTION = 90 * 0.89 * 0.7 * 0.21 * 21 * 0.8
CITED = '{{ value = {}, source = "Invented" }}'


def toml(parameters=None, rest="", first="", units=UNITS, **keys):
    parameters = {"digester_leak_fraction": CITED.format(0)} | (parameters or {})
    return first + lagoon_toml(parameters, False, rest=source_toml("log.csv", units) + rest, **keys)


def points(site, rule):
    return site.rows("findings", rule=rule, open_point=True)


def meter(channels, more=""):
    return f'[[meters]]\nname = "M"\nchannels = {channels}\nerror = "2 %"\ncalibrations = [2022-12-01]\n{more}\n'


def test_each_channel_behind_a_term_needs_a_meter_through_the_channels_derived_from_it():
    asked = ["biogas_to_heat", "ch4_fraction", "wastewater"]
    assert points(compute(toml(), LOG), "no_meter")["channel"].to_list() == asked
    assert points(compute(toml(rest=meter(asked[1:])), LOG), "no_meter")["channel"].to_list() == asked[:1]
    assert points(compute(toml(first="model = true\n"), LOG), "no_meter").is_empty()


@pytest.mark.parametrize(("required", "count"), [("1.5 %", 1), ("2 %", 0)])
def test_a_meter_must_be_as_accurate_as_its_plan_requires(required, count):
    site = compute(toml(rest=meter(["wastewater"], f'required_accuracy = "{required}"')), LOG)
    assert points(site, "meter_accuracy")["channel"].to_list() == ["wastewater"] * count


def test_a_sheet_of_meters_takes_the_strictest_accuracy_of_a_meters_rows():
    sheet = "meter,channel,error,required_accuracy\nM,wastewater,2%,3%\nM,wastewater,2%,1%\nN,biogas_to_heat,2%,\n"
    site = compute(toml(first='meters = "meters.csv"\n'), LOG | {"meters.csv": sheet})
    assert points(site, "meter_accuracy")["channel"].to_list() == ["wastewater"]


@pytest.mark.parametrize(
    ("value", "uncited", "fixed"),
    [("0.95", 1, 1), (CITED.format(0.95), 0, 1), ("0.89", 0, 0), ("0.8", 0, 1)],
)
def test_an_override_is_priced_against_its_default(value, uncited, fixed):
    site = compute(toml({"conservativeness": value}), LOG)
    gain = REDUCTION * (0.95 / 0.89 - 1) if "0.95" in value else 0
    assert points(site, "uncited")["at_stake_tco2e"].to_list() == pytest.approx([gain] * uncited)
    assert points(site, "fixed_value")["at_stake_tco2e"].to_list() == pytest.approx([gain] * fixed)
    assert points(site, "uncited")["cost_tco2e"].to_list() == [None] * uncited


def test_an_uncited_choice_is_priced_like_a_number():
    plan = {"electricity_displaced": '"100 MWh/year"'}
    site = compute(lagoon_toml({"electricity_source": '"fossil"', "grid_factor": '"0.5 t/MWh"'}, plan))
    found = points(site, "uncited")
    assert found.filter(found["message"].str.starts_with("electricity_source"))["at_stake_tco2e"].to_list() == [
        pytest.approx(100 * (0.8 - 0.5))
    ]
    assert "historical_electricity" in points(site, "undeclared_history")["message"].str.join()[0]


def test_every_fixed_value_has_a_default():
    assert [name for each in methodologies().values() for name in each.fixed if name not in each.defaults] == []


def test_every_threshold_says_which_way_loosens_it():
    assert factors.defaults("quality").keys() - LOOSENS.keys() == set()


@pytest.mark.parametrize(
    ("rule", "open_", "closed"),
    [
        ("loosened_threshold", {"spike_ratio": CITED.format(6)}, {"spike_ratio": 4, "calibration_notice": '"1 day"'}),
        ("undeclared_history", {"baseline_effluent_fraction": None}, {}),
        (
            "carry_on",
            {"residence_months": 3, "retention_time": '"60 day"'},
            {"residence_months": 3, "retention_time": '"61 day"'},
        ),
        ("omitted_deduction", {}, {"absent": '["electricity_consumed", "biogas_to_flare", "stack_gas"]'}),
    ],
)
def test_a_declaration_opens_or_closes_a_point(rule, open_, closed):
    assert [points(compute(toml(each), LOG), rule).is_empty() for each in (open_, closed)] == [False, True]


@pytest.mark.parametrize(
    ("end", "kind", "count"),
    [
        ("2032-12-31", "fixed", 0),
        ("2033-01-01", "fixed", 1),
        ("2043-12-31", "renewable", 0),
        ("2044-01-01", "renewable", 1),
    ],
)
def test_a_crediting_period_is_ten_years_or_three_times_seven(end, kind, count):
    site = compute(f'crediting_period = "{kind}"\n' + lagoon_toml(end=end))
    assert len(points(site, "crediting_period")) == count


@pytest.mark.parametrize(("unit", "step", "count"), [("m3/day", 7, 1), ("m3/day", 1, 0), ("m3", 7, 0)])
def test_a_rate_must_be_read_daily(unit, step, count):
    heading, *rows = daily_csv({"wastewater": 100}, 84, date(2023, 1, 1)).splitlines()
    others = {key: each for key, each in UNITS.items() if key != "wastewater"}
    files = LOG | {"flow.csv": "\n".join([heading, *rows[::step]])}
    site = compute(toml(rest=source_toml("flow.csv", {"wastewater": unit}), units=others), files)
    assert points(site, "reading_frequency")["channel"].to_list() == ["wastewater"] * count


@pytest.mark.parametrize(("stage", "count"), [("one_cell_lagoon", 1), ("heated_digester", 0)])
def test_an_open_stage_after_the_digester(stage, count):
    site = compute(f"""methodology = "ACM0010"
        start = 2023-01-01
        end = 2023-12-31
        plan.animals.market_swine = 1000
        [parameters]
        baseline_system = "uncovered_anaerobic_lagoon"
        annual_temperature = "26 degC"
        baseline_stages = ["one_cell_lagoon"]
        project_stages = ["covered_first_cell", "{stage}"]""")
    assert not site.messages("left_out")
    assert len(points(site, "uncharged_stage")) == count


def planned(flow, first=""):
    plan = f'[plan]\nwastewater = "{flow} m3/day"\ncod_in = "10 kg/m3"\nair_temperature = "35 degC"\n'
    return toml(rest=plan, first=first)


def test_a_result_above_the_plan_for_the_same_days_is_open_until_it_is_explained():
    assert points(compute(planned(50), LOG), "above_plan")["at_stake_tco2e"].to_list() == [pytest.approx(REDUCTION / 2)]
    assert not compute(planned(100), LOG).messages("above_plan")
    explained = compute(planned(50, 'above_plan = "A second line opened."\n'), LOG)
    assert points(explained, "above_plan").is_empty()
    assert "A second line opened." in explained.messages("above_plan")


def test_a_site_with_an_open_point_is_a_draft_everywhere(tmp_path):
    evidence = "".join(f'{each.name} = "Invented"\n' for each in methodologies()["AM0013"].conditions)
    final = planned(50, 'above_plan = "A <b>second</b> line."\n').replace(
        "[parameters]", '[parameters]\nabsent = ["electricity_consumed", "biogas_to_flare", "stack_gas"]'
    )
    identity = 'serial = "1"\nlocation = "Inlet"\nrequired_accuracy = "2 %"'
    meters = meter(["biogas_to_heat", "ch4_fraction", "wastewater"], identity)
    final += meters.replace("2022-12-01", '{ date = 2022-12-01, certificate = "log.csv" }')
    final += f"[eligibility]\n{evidence}"
    write_site(tmp_path, "final", final, LOG)
    write_site(tmp_path, "rough", final.replace("above_plan", "name"), LOG)
    write_site(tmp_path, "torn", "methodology =")
    said = " ".join(run_cli("run", tmp_path, "--no-uncertainty").out.split())
    standing = [("final", 0, False), ("rough", 1, True), ("torn", 1, True)]
    assert query(tmp_path, "select site_id, open_points, draft from site_drafts order by 1") == standing
    assert "open points: rough (1)." in said
    final, rough = (next((tmp_path / "output").rglob(f"{name}.html")).read_text("utf-8") for name in ("final", "rough"))
    assert ["report: draft" in page for page in (final, rough)] == [False, True]
    assert "A &lt;b&gt;second&lt;/b&gt; line." in final
