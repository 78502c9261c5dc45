"""[[monitoring_periods]] of site.toml."""

import datetime
import re
from collections.abc import Mapping, Sequence

from pydantic import Field

from transforms.vocabulary.channels import Channel, key_of
from transforms.vocabulary.monitoring import MonitoringPeriod, VerifiedElsewhere
from transforms.vocabulary.problems import quoted, refusal
from transforms.vocabulary.text import folded
from transforms.vocabulary.units import convert
from transforms.workspace.document import Block, at_key
from transforms.workspace.settings import check_label, check_range

LONGEST_NAME = 60
MOST_TONNES = 1e9


class VerifiedBlock(Block):
    credited: str
    source: str
    debt: str = "0 t"
    waste: dict[str, dict[str, str]] = Field(default_factory=dict)  # by type, then by year
    residue: dict[str, dict[str, str]] = Field(default_factory=dict)


class PeriodBlock(Block):
    name: str
    first: datetime.date = Field(alias="from")
    last: datetime.date = Field(alias="to")
    verified_elsewhere: VerifiedBlock | None = None


def monitoring_periods(
    blocks: Sequence[PeriodBlock], start: datetime.date, end: datetime.date, known: Mapping[str, Channel]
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
            _verified(
                block.verified_elsewhere,
                f"{key}.verified_elsewhere",
                range(block.first.year, block.last.year + 1),
                known,
            )
            if block.verified_elsewhere
            else None
        )
        found.append(MonitoringPeriod(name=name, first=block.first, last=block.last, verified_elsewhere=verified))
    return tuple(sorted(found, key=lambda period: period.first))


def debt_of(block: PeriodBlock) -> float:
    """The t CO2e that a period declares as left for later time to repay."""
    return _tonnes(block.verified_elsewhere.debt, "debt") if block.verified_elsewhere else 0.0


def _verified(block: VerifiedBlock, key: str, years: range, known: Mapping[str, Channel]) -> VerifiedElsewhere:
    if not block.source.strip():
        raise refusal("period.no_source").at(key=f"{key}.source")
    deposits: dict[str, dict[int, float]] = {}
    for stream, by_type in (("waste", block.waste), ("residue", block.residue)):
        for kind, by_year in by_type.items():
            with at_key(place := f"{key}.{stream}.{kind}"):
                check_label(kind, known[stream].labels)
                if other := sorted(set(by_year) - set(map(str, years))):
                    raise refusal("period.other_year", year=quoted(other[0]), first=years[0], last=years[-1])
            deposits[key_of(stream, kind)] = {int(year): _tonnes(t, f"{place}.{year}") for year, t in by_year.items()}
    credited, debt = _tonnes(block.credited, f"{key}.credited"), _tonnes(block.debt, f"{key}.debt")
    return VerifiedElsewhere(credited=credited, source=block.source.strip(), debt=debt, deposits=deposits)


def _tonnes(written: str, key: str) -> float:
    """A mass, which may be written as one of CO2e."""
    with at_key(key):
        tonnes = convert(re.sub(r"\s*CO[2₂]\s*-?eq?$", "", written.strip()), "t")
        check_range(written, tonnes, 0, MOST_TONNES, "t")
    return tonnes
