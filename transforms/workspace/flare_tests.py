"""The parameter `flare_tests` of site.toml."""

import math
from collections.abc import Iterable
from datetime import datetime
from itertools import pairwise
from typing import Any

from transforms.vocabulary.flare_tests import FlareTest
from transforms.vocabulary.problems import quoted, refusal
from transforms.vocabulary.units import convert
from transforms.workspace.document import Block, validated


class Written(Block):
    start: Any
    end: Any
    exhaust_ch4: Any
    by: str
    previous_flow: Any = None


def flare_tests(written: Iterable[object], key: str) -> tuple[FlareTest, ...]:
    """The tests written under `key`, in order of time. No two may overlap, or one test could count as two."""
    tests = sorted((_test(each, key) for each in written), key=lambda each: each.start)
    for earlier, later in pairwise(tests):
        if later.start < earlier.end:
            raise refusal("flare.tests_overlap", first=earlier.start, second=later.start)
    return tuple(tests)


def _test(entry: object, key: str) -> FlareTest:
    if not isinstance(entry, dict):
        raise refusal("flare.not_a_test", value=quoted(entry))
    own = validated(Written, entry, key)
    for moment in (own.start, own.end):
        if not isinstance(moment, datetime) or moment.tzinfo or not 1990 <= moment.year <= 2150:
            raise refusal("flare.not_a_moment", value=quoted(moment))
    if own.end <= own.start:
        raise refusal("flare.test_ends_first", start=own.start)
    if not own.by.strip():
        raise refusal("flare.test_by_nobody", start=own.start)
    return FlareTest(
        start=own.start,
        end=own.end,
        exhaust_ch4_kg=_amount(own.exhaust_ch4, "kg"),
        by=own.by.strip(),
        previous_flow=None if own.previous_flow is None else _amount(own.previous_flow, "Nm3/h"),
    )


def _amount(written: object, unit: str) -> float:
    if not 0 <= (number := convert(written, unit)) < math.inf:
        raise refusal("flare.negative_in_test", value=quoted(written))
    return number
