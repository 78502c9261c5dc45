"""[[monitoring_periods]] of site.toml."""

import datetime
from collections.abc import Sequence

from pydantic import Field

from transforms.vocabulary.monitoring import MonitoringPeriod, VerifiedElsewhere
from transforms.vocabulary.problems import quoted, refusal
from transforms.vocabulary.text import folded
from transforms.vocabulary.units import convert
from transforms.workspace.document import Block, at_key
from transforms.workspace.settings import check_range

LONGEST_NAME = 60


class VerifiedBlock(Block):
    credited: str
    source: str


class PeriodBlock(Block):
    name: str
    first: datetime.date = Field(alias="from")
    last: datetime.date = Field(alias="to")
    verified_elsewhere: VerifiedBlock | None = None


def monitoring_periods(
    blocks: Sequence[PeriodBlock], start: datetime.date, end: datetime.date
) -> tuple[MonitoringPeriod, ...]:
    """The periods in order of time. Each lies within the crediting period, from `start` to `end`, and none overlap."""
    found: list[MonitoringPeriod] = []
    for number, block in enumerate(blocks, 1):
        key, name = f"monitoring_periods[{number}]", block.name.strip()
        with at_key(key):
            if not name or not name.isprintable() or len(name) > LONGEST_NAME:
                raise refusal("period.bad_name", name=quoted(block.name), longest=LONGEST_NAME)
            if block.first > block.last:
                raise refusal("period.backwards", name=quoted(name), first=block.first, last=block.last)
            if block.first < start or block.last > end:
                raise refusal("period.outside_crediting", name=quoted(name), start=start, end=end)
            for other in found:
                if folded(other.name) == folded(name):
                    raise refusal("period.same_name", name=quoted(name))
                if block.first <= other.last and other.first <= block.last:
                    days = {"first": max(block.first, other.first), "last": min(block.last, other.last)}
                    raise refusal("period.overlaps", name=quoted(name), other=quoted(other.name), **days)
        verified = (
            _verified(block.verified_elsewhere, f"{key}.verified_elsewhere") if block.verified_elsewhere else None
        )
        found.append(MonitoringPeriod(name=name, first=block.first, last=block.last, verified_elsewhere=verified))
    return tuple(sorted(found, key=lambda period: period.first))


def _verified(block: VerifiedBlock, key: str) -> VerifiedElsewhere:
    with at_key(f"{key}.credited"):
        credited = convert(block.credited, "t")
        check_range(block.credited, credited, 0, float("inf"), "t")
    if not block.source.strip():
        raise refusal("period.no_source").at(key=f"{key}.source")
    return VerifiedElsewhere(credited=credited, source=block.source.strip())
