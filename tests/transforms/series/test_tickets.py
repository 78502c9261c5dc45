"""Expected values are sums of the tickets in each test."""

from datetime import date

from pytest import approx  # noqa: PT013

from tests.transforms.series.building import DAY, bounds, every, found, mapping, parsed, period, series


def tickets(*rows, capacity=None, **more):
    times, weights = zip(*rows, strict=True)
    return parsed(times, (mapping("waste", "events", capacity=capacity), weights), **more)


def test_no_ticket_is_no_load_and_no_gap():
    result = series(tickets(("2023-03-05 10:00", 2), ("2023-01-05", 3), ("2023-01-05", 3), ids=[1, 2, 3]))
    assert result.months.end == date(2023, 3, 5)
    assert result.channels["waste"].high == approx([6, 0, 2])
    assert list(result.channels["waste"].coverage) == [1, 1, 1]
    assert not result.findings


def test_identical_tickets_count_once_and_all_in_high():
    result = series(tickets(*[("2023-01-05", 3)] * 3, ("2023-01-06", 1)))
    assert bounds(result, "waste") == approx([4, 4, 10])
    [duplicate] = result.findings
    assert (duplicate.rule, duplicate.cause, duplicate.weight, duplicate.line) == ("duplicate", "duplicates", 6, 3)
    assert period(duplicate) == ("2023-01-05", "2023-01-06")


def test_overlapping_exports_count_a_ticket_as_often_as_one_file_does():
    twice, once = ("2023-01-05", 3), ("2023-01-06", 1)
    result = series([tickets(twice, twice, once, file="a.csv"), tickets(twice, once, ("2023-01-07", 5), file="b.csv")])
    assert bounds(result, "waste") == approx([9, 9, 12])


def test_tickets_of_two_sources_add_up():
    assert bounds(series(tickets(("2023-01-05", 3)), tickets(("2023-01-05", 4))), "waste") == approx([7] * 3)


def test_a_ticket_with_no_weight_or_above_capacity_adds_only_to_high():
    result = series(tickets(("2023-01-02", None), ("2023-01-03", 900), ("2023-01-05", 3), capacity=40))
    assert bounds(result, "waste") == approx([3, 3, 3 + 3 + 900])  # the blank one takes the largest load
    assert [[finding.line for finding in found(result, rule)] for rule in ("missing_weight", "out_of_range")] == [
        [2],
        [3],
    ]


def test_tickets_exported_again_with_other_columns_or_in_another_source_count_once():
    rows = ("2023-01-05 08:00", 3), ("2023-01-05 08:00", 3), ("2023-01-06", 1)
    first, again = tickets(*rows, ids=[1, 2, 3]), tickets(*rows, ids=[4, 5, 6], file="again.csv")
    for result in (series([first, again]), series(first, again)):
        assert bounds(result, "waste") == approx([7] * 3)
        assert len(found(result, "duplicate")) == 1


def daily(weights):
    return tickets(*zip(every(DAY, "2023-01-01", len(weights)), weights, strict=True))


def test_only_high_counts_a_ticket_far_above_the_rest():
    assert not series(daily([8, 12] * 10 + [59])).findings
    result = series(daily([8, 12] * 10 + [61]))
    assert bounds(result, "waste") == approx([200, 200, 261])
    assert [each.line for each in found(result, "unlikely_ticket")] == [22]


def test_only_high_counts_a_month_of_tickets_in_kg_unless_the_gas_shares_its_rise():
    days = [1] * 31 + [10] * 28 + [1] * 61
    alone = series(daily(days))
    assert bounds(alone, "waste", 1)[::2] == approx([0, 280])
    assert [each.severity for each in found(alone, "unlikely_ticket")] == ["error"]
    gas = parsed(every(DAY, "2023-01-01", 120), (mapping("methane_produced", "per_row"), days), file="gas.csv")
    assert bounds(series(daily(days), gas), "waste", 1) == approx([280] * 3)
