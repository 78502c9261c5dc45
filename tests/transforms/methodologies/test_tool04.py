"""TOOL04 and TOOL13. Expected values are worked from the text of TOOL04 v6.0.1, and from TOOL13's three defaults."""

import math
from datetime import date

import pytest

from tests.transforms.methodologies.current_waste import GWP, first_year, plant
from tests.transforms.methodologies.solid_waste import BASES, site_toml
from tests.workspaces import compute, source_toml
from transforms.methodologies import acm0022
from transforms.methodologies.tools import tool04

LANDFILL = "baseline.landfill_ch4"
TESTED = 0.7 * 12 / 16 / 0.5  # equation 11 without BMP and DOC


def landfill(parameters=None, channels=None, basis="planned"):
    return plant(basis, parameters, channels).terms()[LANDFILL]


@pytest.mark.parametrize("basis", BASES)
def test_equation_1(basis):
    assert landfill(basis=basis) == pytest.approx(first_year())


@pytest.mark.parametrize(
    ("parameters", "expected"),
    [
        ({"climate": '"tropical-dry"'}, {"phi": 0.8, "k": 0.085}),
        ({"climate": '"temperate-wet"'}, {"k": 0.185}),
        ({"climate": '"temperate-dry"'}, {"phi": 0.8, "k": 0.06}),
        ({"landfill_type": '"semi-aerobic"'}, {"mcf": 0.5}),
        ({"landfill_type": '"unmanaged-shallow"'}, {"mcf": 0.4}),
        (
            {"phi_uncertainty": "{ waste = 0.02, docf = 0.05, gas = 0 }"},
            {"phi": 1 / (1 + math.hypot(0.02, 0.1, 0.05, 0.2))},
        ),
        (
            {"phi_uncertainty.doc": 0.05, "landfill_type": '"unmanaged-deep"'},
            {"phi": 1 / (1 + math.hypot(0.1, 0.05, 0.15, 0.05, 0.5, 0.2)), "mcf": 0.8},
        ),
        (
            {"phi_uncertainty.doc": 0.05, "landfill_type": '"unmanaged-deep"', "landfill_depth": '"16 m"'},
            {"phi": 1 / (1 + math.hypot(0.1, 0.05, 0.15, 0.05, 2 / 16, 0.2)), "mcf": 0.8},
        ),
        ({"landfill_depth": '"8 m"', "water_table": '"3 m"'}, {"mcf": 1 - 2 / 8}),
        ({"landfill_depth": '"3 m"', "water_table": '"2.4 m"'}, {"mcf": 2.4 / 3}),
        ({"landfill_depth": '"8 m"', "water_table": '"0 m"'}, {}),
        ({"captured_fraction": 0.3, "regulated_fraction": 0.1}, {"f": 0.3}),
        ({"captured_fraction": 0.1, "regulated_fraction": 0.35}, {"f": 0.35}),
        ({"landfill_gas_rule": '"capture"'}, {}),
        ({"landfill_gas_rule": '"capture_and_flare"', "captured_fraction": 0.1}, {"f": 0.2}),
        ({"landfill_gas_rule": '"capture_and_flare"', "regulated_fraction": 0.15}, {"f": 0.15}),
        ({"bmp.food": '"0.04 t/t"'}, {"docf": TESTED * 0.04 / 0.15}),
        ({"waste_origin": '"residual"', "bmp.food": '"0.149 t/t"'}, {"docf": 1}),
    ],
)
def test_each_option(parameters, expected):
    assert landfill(parameters) == pytest.approx(first_year(**expected))


@pytest.mark.parametrize(
    ("kind", "parameters", "doc", "k"),
    [
        ("fruit_bunches", {}, 0.2, 0.17),
        ("domestic_sludge", {}, 0.05, 0.4),
        ("domestic_sludge", {"organic_dry_matter.domestic_sludge": 0.16}, 0.05 * 16 / 10, 0.4),
        ("pulp_sludge", {"organic_dry_matter.pulp_sludge": 0.28}, 0.09 * 28 / 35, 0.03),
        ("industrial_sludge", {}, 0.09, 0.035),  # no rate is published, so it takes the slowest
        ("residual", {"doc.residual": 0.3, "decay_rate.residual": '"0.1 1/year"'}, 0.3, 0.1),
    ],
)
def test_residual_waste_takes_its_own_test(kind, parameters, doc, k):
    found = plant(
        "planned", parameters | {f"bmp.{kind}": '"0.02 t/t"'}, {"waste.food": None, f"waste.{kind}": (7, "t")}
    )
    assert found.terms()[LANDFILL] == pytest.approx(first_year(7 * 365, doc=doc, k=k, docf=TESTED * 0.02 / doc))
    # DOC cancels out of the methane, so it is seen only in the carbon.
    assert found.rows("decay_sums")["decayed_doc_t"].sum() == pytest.approx(7 * 365 * doc * (1 - math.exp(-k)))


@pytest.mark.parametrize("basis", BASES)
def test_equation_9_takes_the_mixtures_carbon(basis):
    docf = TESTED * 0.05 / ((10 * 0.15 + 3 * 0.4) / 15)
    expected = first_year(docf=docf) + first_year(3 * 365, doc=0.4, k=0.07, docf=docf)
    mixture = {"waste.paper": (3, "t"), "waste.inert": (2, "t")}
    assert landfill({"bmp.municipal": '"0.05 t/t"'}, mixture, basis) == pytest.approx(expected)


def test_f_goes_by_year_and_a_year_without_one_takes_the_highest():
    found = plant(
        "planned", {"captured_fraction": "{ 2023 = 0.1, 2025 = 0.3 }"}, {"waste.food": None, "waste.paper": (1, "t")}, 3
    )
    kept = math.exp(-0.07)
    tonnes = (365, 366 + 365 * kept, 365 + 366 * kept + 365 * kept**2)
    expected = [first_year(each, doc=0.4, k=0.07, f=f) for each, f in zip(tonnes, (0.1, 0.3, 0.3), strict=True)]
    assert [found.terms(year=year)[LANDFILL] for year in (2023, 2024, 2025)] == pytest.approx(expected)


def test_application_a_has_its_own_phi_and_no_water_table(monkeypatch):
    credited = tool04.methane
    monkeypatch.setattr(acm0022.tool04, "methane", lambda *given, **named: credited(*given, **named, application="A"))
    assert landfill({"landfill_depth": '"8 m"', "water_table": '"3 m"'}) == pytest.approx(first_year(phi=0.75))


def sorted_site(decay_model, samples):
    """100, 0 and 300 t of mixed waste in the first three months of 2023, and the share of food on some days."""
    head = site_toml("ACM0022", {"decay_model": f'"{decay_model}"'}, top='gwp = "AR5"\n')
    months = "".join(f"2023-{m:02}-01,{ {1: 100, 3: 300}.get(m, 0) },{1 + m / 100}\n" for m in range(1, 13))
    sources = source_toml("log.csv", {"waste": "t", "methane_produced": "t"})
    sources += source_toml("lab.csv", {"waste_share.food": "%"}).replace("waste_share.food =", '"waste_share.food" =')
    lab = "date,waste_share.food\n" + "".join(f"{day},{share}\n" for day, share in samples)
    return compute(head + sources, {"log.csv": "date,waste,methane_produced\n" + months, "lab.csv": lab})


QUARTERLY = [(date(2023, month, 10), 50 + 3 * n + month) for month in (1, 4, 7, 10) for n in range(3)]
SAMPLES = [*QUARTERLY, (date(2023, 2, 5), 70), (date(2023, 3, 5), 76), (date(2023, 3, 20), 82)]


def test_equation_7_takes_the_years_mean():
    mean = sum(share for _, share in SAMPLES) / len(SAMPLES) / 100
    assert sorted_site("yearly", SAMPLES).terms()[LANDFILL] == pytest.approx(first_year(400 * mean))


def test_equations_2_and_8_take_the_three_latest_samples():
    january, march = 100 * (51 + 54 + 57) / 300, 300 * (70 + 76 + 82) / 300
    expected = first_year(january) + first_year(march, k=0.4 * 10 / 12)  # each decays to the year's end
    assert sorted_site("monthly", SAMPLES).terms()[LANDFILL] == pytest.approx(expected)


def test_three_samples_are_due_in_every_quarter():
    assert sorted_site("yearly", QUARTERLY).messages("sampling_frequency") == ""
    assert "12" in sorted_site("yearly", SAMPLES[:9] + SAMPLES[12:]).messages("sampling_frequency")


@pytest.mark.parametrize(("name", "value"), [("oxidation", 0), ("phi", 0.9), ("docf", 0.7)])
def test_a_fixed_value_that_is_overridden_is_an_open_point(name, value):
    assert name in plant("planned", {name: value}).messages("fixed_value")
    assert plant("planned", {"oxidation": 0.1, "phi": 0.85}).messages("fixed_value") == ""


@pytest.mark.parametrize(
    ("parameters", "channels", "told"),
    [
        ({"waste_origin": '"residual"'}, {}, "bmp.food"),
        ({"bmp.food": '"0.06 t/t"'}, {"waste.paper": (1, "t")}, "bmp.paper"),
        ({}, {"waste.domestic_sludge": (1, "t")}, "bmp.domestic_sludge"),
        ({"bmp.residual": '"0.02 t/t"'}, {"waste.residual": (1, "t")}, "doc.residual"),
        ({"phi_uncertainty.decay": 0.01}, {}, "from 5% to 20%"),
        ({"phi_uncertainty.decay": 0.05, "phi": 0.8}, {}, "Remove phi or"),
        ({"water_table": '"2 m"'}, {}, "landfill_depth"),
        ({"water_table": '"9 m"', "landfill_depth": '"4 m"'}, {}, "higher than the landfill"),
        ({"landfill_type": '"unmanaged-deep"', "landfill_depth": '"4 m"'}, {}, "not a deep one"),
    ],
)
def test_what_the_tool_does_not_allow_is_refused(parameters, channels, told):
    assert told in plant("planned", parameters, channels).problem


COMPOSTING = {"solid_digestate": '"composted"'}, {"digestate_composted": (3, "t")}


@pytest.mark.parametrize("basis", BASES)
def test_composting_by_the_defaults(basis):
    found = plant(basis, *COMPOSTING)
    terms = {name: found.terms()[f"leakage.compost_{name}"] for name in ("ch4", "n2o", "fuel")}
    assert terms == pytest.approx({"ch4": 1095 * 0.002 * GWP, "n2o": 1095 * 0.0002 * 265, "fuel": 1095 * 0.0207})
    assert "electricity that composting uses" in found.messages("omitted_deduction")
    assert "dumped compost" in found.messages("omitted_deduction")


def test_composting_as_measured_and_dumped_compost_with_a_phi_of_1():
    own = {"compost_ch4_factor": '"0.0031 t/t"', "composting_energy": '"included"', "bmp.compost": '"0.008 t/t"'}
    site = {"disposal_type": '"unmanaged-deep"', "disposal_captured_fraction": 0.25}
    found = plant("monitored", COMPOSTING[0] | own | site, COMPOSTING[1] | {"compost_dumped": (0.4, "t")})
    terms = found.terms()
    assert terms["leakage.compost_ch4"] == pytest.approx(1095 * 0.0031 * GWP)
    assert terms["leakage.residue_ch4"] == pytest.approx(
        first_year(146, phi=1, f=0.25, mcf=0.8, docf=TESTED * 0.008 / 0.15)
    )
    assert "leakage.compost_fuel" not in terms
    assert "compost" not in found.messages("omitted_deduction")
