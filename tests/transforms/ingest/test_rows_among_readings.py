"""Subtotals among tickets, tables under a later title, and opening rows. Every log is invented."""

from datetime import date

import pytest

from tests.workspaces import compute, lagoon_toml

EVENTS = {"mapping": {"form": "events"}}
DAYS = {13: [21, 34, 18], 14: [40], 15: [27, 16], 16: [12, 30, 25], 17: [19, 19]}
LOADS = [load for loads in DAYS.values() for load in loads]
LOG = "time;flow;note\n13/03/2024;10;\n14/03/2024;25;\n15/03/2024;7;\n"
LATER = "20/03/2024;90;\n22/03/2024;80;\n"


def tickets(label, above=False):
    """DAYS, each with a subtotal that has `label` in place of a ticket's number."""
    text = "time;no;flow\n"
    for day, loads in DAYS.items():
        rows = "".join(f"{day}/03/2024;P{day}{n};{load}\n" for n, load in enumerate(loads))
        total = f"{day}/03/2024;{label};{sum(loads)}\n"
        text += total + rows if above else rows + total
    return text


def reasons(log):
    return {reason for *_, reason in log.aside} - {"blank"}


@pytest.mark.parametrize("above", [False, True])
@pytest.mark.parametrize("label", ["Tổng khối lượng", "TC", "รวมทั้งวัน", "3 phiếu", "Khối lượng giao", "-", ""])
def test_daily_subtotals_are_no_tickets(read, label, above):
    log = read(tickets(label, above), **EVENTS)
    assert (log.values, reasons(log)) == (LOADS, {"total_row"})


@pytest.mark.parametrize("days", [[[5, 7, 12], [3, 4, 9], [6, 6], [8, 2, 3]], [[10, 10, 20]] * 4, [[10, 10]] * 4])
def test_a_ticket_that_is_a_sum_by_chance_stays(read, days):
    rows = (f"{13 + d}/03/2024;P{d}{n};{load}\n" for d, loads in enumerate(days) for n, load in enumerate(loads))
    log = read("time;no;flow\n" + "".join(rows), **EVENTS)
    assert (log.values, log.aside) == ([load for loads in days for load in loads], [])


def test_a_row_that_may_be_either_counts_only_in_the_high_bound():
    source = '[[sources]]\nfiles = "t.csv"\ntime = "time"\n'
    source += 'channels.wastewater = { column = "flow", unit = "m3", events = true }\n'
    toml = lagoon_toml(start="2024-03-13", end="2024-03-17", rest=source)
    text = tickets("P9").replace("14/03/2024;P9;40\n", "")
    site = compute(toml, {"t.csv": text})
    month = site.channel("wastewater", basis="monitored").row(0, named=True)
    assert month["low"] <= sum(LOADS) + 1e-6
    assert month["high"] >= 2 * sum(LOADS) - 40 - 1e-6
    assert "13/03/2024;P9;73" in site.messages("possible_total")


@pytest.mark.parametrize(("label", "reason"), [("BQ/ngày", "total_row"), ("Mang sang", "possible_total")])
def test_a_dated_mean_or_balance_is_no_ticket(read, label, reason):
    log = read(f"time;no;flow\n13/03/2024;P1;5\n13/03/2024;P2;8\n14/03/2024;P3;9\n14/03/2024;{label};11\n", **EVENTS)
    assert ([value for value in log.values if value], reasons(log)) == ([5, 8, 9], {reason})


@pytest.mark.parametrize(
    "title",
    [
        "Cộng;42;\n;;\nII. Dầu diesel nhập kho;;\n",
        "Cộng;42;\nGhi chú:;;\n",
        ";;\nPhiếu hủy (không tính);;\n",
        ";;\nKẾ HOẠCH THÁNG 3 (dự kiến);;\ntime;flow;note\n",
    ],
)
def test_dated_rows_under_another_title_are_reported_and_not_read(read, title):
    log = read(f"{LOG}{title}{LATER};;\nTháng 4/2024;;\n01/04/2024;11;\n")
    assert log.values == [10, 25, 7, 11]
    assert "other_table" in reasons(log)


@pytest.mark.parametrize(
    "between", [";;\nPlanned shutdown in March;;\n", "Cộng;42;\nNghỉ lễ;;\n", "Cộng;42;\n;;\nTuần 12;;\n"]
)
def test_the_log_goes_on_below_a_remark(read, between):
    assert read(LOG + between + LATER).values == [10, 25, 7, 90, 80]


def test_a_plan_with_days_across_is_not_read(read):
    def table(title, first):
        return (
            f"{title}\nNgày;{';'.join(map(str, range(1, 31)))}\nflow;{';'.join(map(str, range(first, first + 30)))}\n"
        )

    text = table("THÁNG 3 NĂM 2024", 101) + "\n" + table("KẾ HOẠCH THÁNG 4 NĂM 2024", 501)
    log = read(text, across="days", time=(), day=date(2024, 3, 1))
    assert log.values == list(range(101, 131))
    assert "other_table" in reasons(log)


def test_an_operator_named_tong_keeps_his_readings(read):
    log = "time;flow;Người trực\n13/03/2024;10;Hùng\n14/03/2024;25;Tổng\n15/03/2024;7;Lan\n16/03/2024;9;Lan\n"
    assert read(log + "16/03/2024;51;Tổng\n").values == [10, 25, 7, 9]


@pytest.mark.parametrize(
    ("label", "reason"), [("Số đầu kỳ", "note"), ("Brought forward", "note"), ("Công suất", "unreadable")]
)
def test_an_opening_row_costs_only_itself(read, label, reason):
    log = read(LOG.replace("note\n", f"note\n{label};900;\n"))
    assert (log.values, log.aside) == ([10, 25, 7], [(2, 1, reason)])


def test_shifts_take_the_date_of_their_first_row(read):
    log = read("time;ca;flow\n13/03/2024;1;5\n;2;8\n;3;6\n;;19\n14/03/2024;1;4\n;2;9\n", **EVENTS)
    assert (log.values, reasons(log)) == ([5, 8, 6, 4, 9], {"total_row"})
    assert [time[8:10] for time in log.times] == ["13", "13", "13", "14", "14"]
