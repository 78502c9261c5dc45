import pytest
from pytest import approx  # noqa: PT013

from tests.transforms.series.building import HOUR, bounds, every, found, mapping, parsed, series

GAS = "biogas_to_flare"
HALF = 1.9767 * 10 / 143**0.5  # 144 readings at 100 ± 10; t from a table, with 143 degrees of freedom


def with_gap(hours=24, gas=None, fraction=True, sign="flare_temperature", shown=800, rule="substitute"):
    """96 hours, the gap, and 96 more. The outer 24 on each side lie beyond the window."""
    before = [50] * 24 + [90, 110] * 36
    signs = shown if isinstance(shown, list) else [shown] * hours
    if sign == "flare_temperature":  # a live thermocouple moves
        signs = [each and each - hour % 2 for hour, each in enumerate(signs)]
    around = [0.59, 0.61] * 48
    log = parsed(
        every(HOUR, "2023-01-01", 192 + hours),
        (mapping(GAS, "per_row"), before + [gas] * hours + before[::-1]),
        (mapping("ch4_fraction", "level"), around + (around * 2 if fraction else [None] * hours)[:hours] + around),
        (mapping(sign, "level"), [0] * 96 + signs + [0] * 96),
    )
    return series(log, gap_rule=rule, stuck_time=48)  # a steady day keeps the sums simple


@pytest.mark.parametrize("how", [{}, {"sign": "flame_detected", "shown": 1}])
def test_a_gap_takes_the_limits_of_its_neighbours_and_is_not_measured(how):
    result = with_gap(**how)
    assert bounds(result, GAS) == approx([16800 + 24 * (100 - HALF), 16800, 16800 + 24 * (100 + HALF)], abs=0.01)
    assert result.channels[GAS].coverage == approx([192 / 216])
    assert [(finding.rule, finding.cause) for finding in result.findings if finding.cause == "gaps"] == [
        ("substituted", "gaps")
    ]


def test_a_fraction_is_substituted_while_the_flow_is_read():
    shift = HALF / 1000 * 24 / 216  # the fraction is 0.6 ± 0.01, and the gap is 24 of the 216 hours
    expected = [0.6 - shift, 0.6, 0.6 + shift]
    assert bounds(with_gap(gas=100, fraction=None), "ch4_fraction") == approx(expected, abs=1e-7)


@pytest.mark.parametrize(
    "how",
    [
        {"rule": "bound"},
        {"hours": 169},
        {"fraction": None},
        {"shown": 500},
        {"shown": None},
        {"sign": "power_running", "shown": 1},
    ],
)
def test_otherwise_the_default_rule_holds(how):
    result = with_gap(**how)
    assert bounds(result, GAS)[0] == approx(16800)
    assert not found(result, "substituted")


def test_seven_days_are_substituted_but_only_the_hours_that_burn():
    result = with_gap(168, shown=[800] * 10 + [30] * 158)
    assert bounds(result, GAS)[0] == approx(16800 + 10 * (100 - HALF), abs=0.01)
    assert sorted(finding.rule for finding in result.findings if finding.cause == "gaps") == ["gap", "substituted"]


@pytest.mark.parametrize(("sign", "count"), [("power_running.a", 1), ("power_running", 1), ("power_running.b", 0)])
def test_a_labelled_flow_needs_its_own_burner(sign, count):
    flow = (mapping("biogas_to_power.a", "per_row"), [90, 110, None, 90, 110])
    log = parsed(every(HOUR, "2023-01-01", 5), flow, (mapping(sign, "level"), [1] * 5))
    assert len(found(series(log, gap_rule="substitute", ch4_fraction=0.6), "substituted")) == count
