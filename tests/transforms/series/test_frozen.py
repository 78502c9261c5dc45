"""Frozen records, and the steady ones that look like them. tests/slips tries the rule on whole sites."""

import numpy as np
import pytest

from transforms.series.clock import DAY
from transforms.series.frozen import frozen

MOVING = np.random.default_rng(5).normal(100, 8, 60).round(1)


def found(*parts, step=DAY, **how) -> list[int]:
    values = np.concatenate(parts).astype(float)
    return np.flatnonzero(frozen(values, np.arange(len(values)) * step, **how)).tolist()


def test_the_repeats_are_frozen_and_the_first_reading_is_not():
    assert found(MOVING, [131.5] * 15, MOVING) == list(range(61, 75))


def test_an_outage_does_not_end_a_run():
    assert found(MOVING, [131.5] * 4, [np.nan] * 8, [131.5] * 4) == [61, 62, 63, 72, 73, 74, 75]


def test_zeros_are_frozen_only_where_asked():
    assert (found(MOVING, [0] * 20), found(MOVING, [0] * 20, zeros=True)) == ([], list(range(61, 80)))


def test_a_fine_log_is_judged_by_the_same_fortnight():
    hourly = np.tile(MOVING, 200)
    assert len(found(hourly, [131.5] * (24 * 14 + 1), step=DAY // 24)) == 24 * 14
    assert found(hourly, [131.5] * (24 * 13), step=DAY // 24) == []


@pytest.mark.parametrize(
    "parts",
    [
        ([100] * 90,),
        ([100] * 30, [120] * 30, [90] * 30),
        (np.repeat(MOVING, 3), [131.5] * 20),
        (MOVING, [131.5] * 14),
        (np.where(np.arange(60) % 6, MOVING, 150), [150] * 30),
    ],
    ids=["steady", "steps", "often repeats", "under a fortnight", "a rating"],
)
def test_a_record_that_may_rightly_stand_still(parts):
    assert found(*parts) == []
