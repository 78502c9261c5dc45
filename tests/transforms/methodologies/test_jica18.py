"""Expected values are worked from section 3 of JICA Climate-FIT 18, with the defaults of its section 4."""

import pytest

from tests.transforms.methodologies.solid_waste import BASES, ENOUGH_GAS, first_year, site

LANDFILL = first_year(3650, phi=0.75, gwp=25)
GRID = {"grid_factor": '"0.7 t/MWh"'}
HEAT = {"heat_factor": '"74.1 t/TJ"'}
HAUL = {"waste_distance": '"12 km"', "residue_distance": '"30 km"', "transport_factor": '"245 g/(t*km)"'}
RESIDUE = {"residue": (2, "t")}


@pytest.mark.parametrize("basis", BASES)
@pytest.mark.parametrize(
    ("term", "parameters", "channels", "expected"),
    [
        ("baseline.landfill_ch4", {}, {}, LANDFILL),
        ("baseline.landfill_ch4", {"regulated_fraction": 0.05}, {}, LANDFILL * 0.95),
        ("baseline.landfill_ch4", {"historical_waste": '"1825 t/year"'}, {}, LANDFILL / 2),
        ("baseline.landfill_ch4", {"historical_waste": '"9000 t/year"'}, {}, LANDFILL),
        (
            "baseline.electricity",
            GRID,
            ENOUGH_GAS | {"electricity_exported": (2, "MWh"), "electricity_displaced": (1, "MWh")},
            766.5,
        ),
        ("baseline.heat", HEAT, ENOUGH_GAS | {"heat_displaced": (10, "GJ")}, 3650 * 0.0741),
        (
            "baseline.heat",
            HEAT | {"boiler_efficiency": 0.8},
            ENOUGH_GAS | {"heat_displaced": (10, "GJ")},
            3650 / 0.8 * 0.0741,
        ),
        ("project.electricity", GRID, {"electricity_consumed": (1, "MWh")}, 365 * 0.7),
        ("project.fuel", {}, {"fuel.diesel": (0.1, "t")}, 36.5 * 43 * 0.0741),
        ("project.digester_leak", {}, {}, 36.5 * 25 * 0.1),
        ("project.residue", {}, {}, 36.5 * 25 * 0.35),
        ("project.transport", HAUL, RESIDUE, (3650 * 12 + 730 * 30) * 245e-6),
        ("project.transport", HAUL, RESIDUE | {"waste_distance": (20, "km")}, (3650 * 20 + 730 * 30) * 245e-6),
        ("project.transport", HAUL | {"historical_waste": '"1 t/year"'}, {}, 3650 * 12 * 245e-6),
    ],
)
def test_each_term(basis, term, parameters, channels, expected):
    assert site("JICA-18", basis, parameters, channels).terms()[term] == pytest.approx(expected)


@pytest.mark.parametrize("key", HAUL)
def test_transport_needs_all_its_values(key):
    assert key in site("JICA-18", "planned", HAUL | {key: None}, RESIDUE).problem


def test_undeclared_transport_is_reported():
    assert "transport" in site("JICA-18", "planned").messages("omitted_deduction", channel="waste_distance")
