"""Renewal between the real methodologies, on invented plans."""

import pytest

from tests.transforms.methodologies.current_waste import first_year
from tests.workspaces import compute, daily_csv, lagoon_toml, source_toml, write_site
from transforms.methodologies.catalogue import methodologies, methodology
from transforms.onboarding.renewal import compare
from transforms.workspace.layout import Workspace

HOUSEHOLDS = """methodology = "household"
start = 2024-01-01
end = 2024-12-31
parameters = { households = 100, usage_rate = 0.9, manure_fed = 0.8, annual_temperature = "26 degC" }
plan.animals.market_swine = 5
"""


def compared(root, toml, name, **typed):
    return compare(Workspace.at(write_site(root, "plant", toml)), "plant", methodology(name), typed)


def test_households_learn_of_every_parameter_that_ams_iii_r_needs(tmp_path):
    (sides,) = compared(tmp_path, HOUSEHOLDS, "AMS-III.R").bases
    assert set(sides.renewed.in_want["baseline", "manure_ch4"]) >= {"productivity", "baseline_system", "climate_zone"}
    assert (sides.renewed.reduction, sides.renewed.creditable) == (None, None)
    assert ("baseline", "manure_ch4") not in sides.renewed.terms


def test_missing_channels_are_named_together_and_other_terms_keep_their_tonnes(tmp_path):
    toml = lagoon_toml({"grid_factor": '"0.5 t/MWh"'}, {"electricity_consumed": '"100 MWh/year"'})
    found = compared(tmp_path, toml, "AMS-III.D v21")
    assert all(each in " ".join(found.needed) for each in ("(animals)", "baseline_system"))
    assert found.bases[0].renewed.terms["project", "electricity"] == pytest.approx(100 * 0.5 * 1.2)  # TOOL05's losses


def test_a_site_compared_with_its_own_methodology_needs_and_changes_nothing(tmp_path):
    found = compared(tmp_path, lagoon_toml(), "AM0013")
    assert (found.needed, found.gone, found.bases[0].renewed) == ([], [], found.bases[0].now)


def test_every_declared_counterpart_joins_two_real_parameters():
    every = {name for each in methodologies().values() for name in each.parameter}
    pairs = [(own, text.counterparts) for own in methodologies().values() for text in (own, *own.tools)]
    wrong = [old for own, each in pairs for old, new in each.items() if old not in every or new not in own.parameter]
    assert wrong == []
    problem = compute(lagoon_toml({"digester_construction": '"uasb"'})).problem
    assert "Its counterpart in AM0013 v4 is digester_leak_fraction." in problem


OLD_WASTE = """methodology = "AM0025"
start = 2023-01-01
end = 2023-12-31
[parameters]
landfill_type = "managed"
climate = "tropical-wet"
wastewater_mcf = 0.8
oxidation = 0
phi = 0.9
[plan]
waste.food = "3650 t/year"
methane_produced = "100 t/year"
wastewater.wash = "20 m3/day"
cod_in = "3 kg/m3"
"""


def test_the_plants_own_wastewater_stays_a_deduction_under_acm0022(tmp_path):
    found = compared(tmp_path, OLD_WASTE, "ACM0022", gwp="AR5")
    terms = found.bases[0].renewed.terms
    assert terms["project", "wastewater_ch4"] == pytest.approx(28 * 20 * 365 * 0.003 * 0.25 * 0.8)  # equation 28
    assert ("baseline", "lagoon_ch4") not in terms
    assert "wastewater is read as discharge" in " ".join(found.gone)


@pytest.mark.parametrize(("typed", "phi"), [({}, 0.85), ({"phi": "0.8"}, 0.8)])
def test_an_old_value_does_not_override_what_the_new_methodology_prescribes(tmp_path, typed, phi):
    found = compared(tmp_path, OLD_WASTE, "ACM0022", gwp="AR5", **typed)
    assert found.bases[0].renewed.terms["baseline", "landfill_ch4"] == pytest.approx(first_year(phi=phi))
    assert "ACM0022 v3 prescribes oxidation" in " ".join(found.gone)


def test_a_site_keeps_its_overrides_under_its_own_methodology(tmp_path):
    found = compared(tmp_path, lagoon_toml({"conservativeness": 0.8}), "AM0013")
    assert (found.gone, found.bases[0].renewed) == ([], found.bases[0].now)


def test_a_sheet_of_meters_and_a_decision_follow_a_renamed_channel(tmp_path):
    logged = {"waste.food": (10, "t"), "methane_produced": (0.3, "t"), "wastewater": (20, "m3"), "cod_in": (3, "kg/m3")}
    toml = 'meters = "meters.csv"\n' + OLD_WASTE.partition("[plan]")[0]
    toml += source_toml("log.csv", {key: unit for key, (_, unit) in logged.items()})
    toml += (
        '[[decisions]]\naction = "accept"\nchannel = "cod_in"\nfrom = 2023-01-01\nto = 2023-01-05\nreason = "Right"\n'
    )
    files = {
        "log.csv": daily_csv({key: value for key, (value, _) in logged.items()}, 365),
        "meters.csv": "meter,channel,error,calibrated\nF1,wastewater,2 %,2020-12-01\n",  # overdue all year
    }
    workspace = Workspace.at(write_site(tmp_path, "plant", toml, files))
    (sides,) = compare(workspace, "plant", methodology("ACM0022"), {"gwp": "AR5"}).bases
    assert sides.renewed.terms["project", "wastewater_ch4"] == pytest.approx(28 * 20 * 1.02 * 365 * 0.003 * 0.25 * 0.8)
