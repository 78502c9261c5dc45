"""Days that were copied from earlier ones, and sums that pose as readings. Every log is invented."""

from datetime import date

import numpy as np
import pytest

from tests.transforms.ingest.test_sheets import LEVELS, book, month, site
from tests.workspaces import compute, daily_csv
from transforms.series.pasted import originals

FLOWS = np.random.default_rng(14).uniform(80, 130, 121).round(1).tolist()
JANUARY, FEBRUARY = FLOWS[:31], FLOWS[31:60]
ACCEPT = (
    '[[decisions]]\naction = "accept"\nchannel = "wastewater"\nfrom = 2024-03-01\nto = 2024-03-31\nreason = "Checked"\n'
)


def logged(values, channel="", rest=""):
    log = daily_csv({"flow": values}, len(values), date(2024, 1, 1)).replace("date", "Ngày")
    return compute(site("log.csv", "", channel, rest), {"log.csv": log, "levels.csv": LEVELS})


def low(found):
    assert found.problem is None, found.problem
    return found.channel("wastewater")["low"].to_list()


@pytest.mark.parametrize("filled", [0, 10, 24])
def test_a_copied_sheet_earns_only_on_the_days_that_were_filled_in(filled):
    march = FLOWS[60 : 60 + filled] + JANUARY[filled:]
    sheets = {"T1": month(values=JANUARY), "T2": month(values=FEBRUARY), "T3": month(values=march)}
    found = compute(site("2024.xlsx", 'sheet = "T*"'), {"2024.xlsx": book(sheets), "levels.csv": LEVELS})
    assert low(found) == pytest.approx([sum(JANUARY), sum(FEBRUARY), sum(march[:filled])])
    assert found.rows("findings", rule="copied_days").select("sheet", "line").rows() == [("T3", filled + 3)]
    assert "T1" in found.messages("copied_days")
    assert f"line {filled + 3})" in found.messages("copied_days")


@pytest.mark.parametrize("channel", ["", ", events = true"])
def test_pasted_rows_and_tickets_earn_nothing_until_they_are_accepted(channel):
    values = JANUARY + FEBRUARY + JANUARY
    assert low(logged(values, channel))[2] == 0
    assert low(logged(values, channel, ACCEPT))[2] == pytest.approx(sum(JANUARY))


def test_one_day_that_was_typed_over_does_not_hide_the_days_after_it():
    values = np.array(JANUARY + JANUARY[:27] + [77.7] + JANUARY[28:])
    assert originals(np.arange(62), values)[31:].tolist() == [*range(27), -1, 28, 29, 30]


@pytest.mark.parametrize(
    "values",
    [
        FLOWS,
        [101.5] * 90,
        FLOWS[:7] * 2,
        FLOWS[:7] * 20,
        FLOWS[:13] * 6,
        [*range(101, 132)] * 3,
        [round(each * 3, -1) for each in JANUARY] * 3,
        np.random.default_rng(1).integers(41, 50, 3650).tolist(),
    ],
)
def test_routines_round_figures_and_chance_are_no_copy(values):
    assert originals(np.arange(len(values)), np.array(values, float)).max() == -1


@pytest.mark.parametrize("channel", ["", ", events = true"])
def test_a_months_unlabelled_sum_on_its_last_day_earns_nothing(channel):
    values = [*JANUARY, *FEBRUARY[:28], round(sum(FEBRUARY[:28]), 1), *FLOWS[60:]]
    assert low(logged(values, channel))[1] == pytest.approx(sum(FEBRUARY[:28]))


def test_weekly_sums_on_sundays_earn_nothing_and_a_busy_day_does():
    weeks = [FLOWS[n : n + 6] for n in range(0, 78, 6)]
    found = logged([each for week in weeks for each in (*week, round(sum(week), 1))])
    assert sum(low(found)) == pytest.approx(sum(FLOWS[:78]))
    busy = [*FLOWS[:40], 250, *FLOWS[41:91]]
    assert sum(low(logged(busy))) == pytest.approx(sum(busy))
