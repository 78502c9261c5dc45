"""What the series has to say about a site: one finding for each stretch of time, and the readings it refused."""

from dataclasses import dataclass, field
from datetime import datetime

import numpy as np
import polars as pl

from transforms.series.clock import SECOND, month_of, period_of, to_wall
from transforms.series.detail import Detail
from transforms.series.grid import runs
from transforms.series.result import REJECTED, SUPPLIED, ChannelInput, Touched
from transforms.vocabulary.channels import split_key
from transforms.vocabulary.findings import Finding, Severity, midnight, span
from transforms.vocabulary.findings import quantity as quantity
from transforms.vocabulary.messages import Message
from transforms.vocabulary.months import Flags, Floats, Ints, Months
from transforms.vocabulary.site import Site

MOST_IN_A_MONTH = 10  # more stretches of one rule and channel than this are one fault, and make one finding
SHORTEST_MONTH_SECONDS = 28 * 86400
Place = tuple[str | None, int | None]  # a file, and a line in it


class InSheet(tuple[str | None, int | None]):
    """A Place that also knows its sheet, which is None unless the file is a workbook."""

    sheet: str | None

    @classmethod
    def of(cls, file: str, line: int | None, sheet: str | None) -> "InSheet":
        place = cls((file, line))
        place.sheet = sheet
        return place


def sheet_of(place: Place) -> str | None:
    return place.sheet if isinstance(place, InSheet) else None


@dataclass(frozen=True)
class Stretch:
    """The time that one finding covers. `first` is the position of its earliest piece among those reported."""

    start: datetime
    end: datetime
    first: int
    pieces: int
    parts: int  # above 1 where separate stretches were merged
    seconds: float
    longest: float
    weight: float
    words: str  # from start to end

    @property
    def severity(self) -> Severity:
        """Of a finding that takes this time as unread for a wrong value: an error from a whole month on."""
        return "error" if self.longest >= SHORTEST_MONTH_SECONDS else "warning"

    @property
    def when(self) -> str:
        """The time in words, for a message."""
        return Message("reading.stretches", span=self.words, parts=self.parts) if self.parts > 1 else self.words


@dataclass
class Journal:
    """What is noted while one site's channels are made: findings, refused readings, derived channels' inputs."""

    site: Site
    findings: list[Finding] = field(default_factory=list)
    refused: list[pl.DataFrame] = field(default_factory=list)
    spans: dict[tuple[datetime, datetime], str] = field(default_factory=dict)  # an outage recurs in every channel
    inputs: dict[str, tuple[ChannelInput, ...]] = field(default_factory=dict)  # by derived channel
    statistics: list[pl.DataFrame] = field(default_factory=list)  # rows of sampling_statistics
    touched: dict[int, Touched] = field(default_factory=dict)  # by the number of each decision
    detail: Detail = field(default_factory=lambda: Detail(wanted=False))

    @property
    def period(self) -> tuple[int, int]:
        """The crediting period."""
        return period_of(self.site.start, self.site.end, self.site.timezone)

    @property
    def rejected(self) -> pl.DataFrame:
        if not self.refused:
            return pl.DataFrame(schema=REJECTED)
        return pl.concat(self.refused).filter(pl.col("line") != SUPPLIED).sort("source", "file", "line", "key")

    def add(
        self,
        finding: Finding,
        key: str | None = None,
        during: Stretch | tuple[datetime, datetime] | None = None,
        place: Place = (None, None),
        cause: str | None = None,
        weight: float = 0.0,
    ) -> None:
        """Keep what a rule found in the channel `key`. One with a `cause` of doubt weighs as much as its stretch."""
        channel, label = split_key(key or "")
        start, end = (during.start, during.end) if isinstance(during, Stretch) else during or (None, None)
        if cause and isinstance(during, Stretch):
            weight = during.weight
        self.findings.append(
            Finding(
                self.site.site_id, finding.rule, finding.severity, finding.message, channel or None, label or None,
                start, end, place[0], place[1] or None, cause, float(weight), open_point=finding.open_point,
                sheet=sheet_of(place),
            )
        )  # fmt: skip

    def derived(self, key: str, *inputs: ChannelInput | None) -> None:
        """Record what the channel `key` is worked out from. None stands for an input that the site lacks."""
        self.inputs[key] = tuple(sorted(filter(None, inputs), key=lambda each: (each.kind, each.name)))

    def note(
        self,
        rule: str,
        severity: Severity,
        key: str | None,
        message: str,
        during: Stretch | tuple[datetime, datetime] | None = None,
        place: Place = (None, None),
        cause: str | None = None,
        weight: float = 0.0,
    ) -> None:
        """As `add`, for a rule's name and a finished sentence."""
        self.add(Finding(None, rule, severity, message), key, during, place, cause, weight)

    def stretches(self, start: Ints, end: Ints, weight: Floats | None = None) -> list[Stretch]:
        """Join pieces of time, in order, where they touch. Time outside the crediting period costs nothing."""
        opening, closing = self.period
        kept = np.flatnonzero((end > opening) & (start < closing))
        if not len(kept):
            return []
        start, end = np.maximum(start[kept], opening), np.maximum.accumulate(np.minimum(end[kept], closing))
        heads = np.flatnonzero(np.append(True, start[1:] > end[:-1]))
        start, end = start[heads], end[np.append(heads[1:], len(kept)) - 1]
        seconds = (end - start) / SECOND
        weights = seconds if weight is None else np.add.reduceat(weight[kept], heads)
        start, end = np.split(to_wall(np.concatenate([start, end]), self.site.timezone), 2)
        _, firsts, counts = np.unique(month_of(start), return_index=True, return_counts=True)
        leads = np.repeat(counts <= MOST_IN_A_MONTH, counts)
        leads[firsts] = True
        cuts, pieces = np.append(np.flatnonzero(leads), len(heads)), np.append(heads, len(kept))
        a, b = cuts[:-1], cuts[1:]
        opens, closes = (wall.astype("datetime64[ms]").tolist() for wall in (start[a], end[b - 1]))
        sizes = np.add.reduceat(seconds, a), np.maximum.reduceat(seconds, a), np.add.reduceat(weights, a)
        columns = [each.tolist() for each in (kept[heads[a]], pieces[b] - pieces[a], b - a, *sizes)]
        return list(map(Stretch, opens, closes, *columns, map(self._span, opens, closes)))

    def _span(self, start: datetime, end: datetime) -> str:
        if (start, end) not in self.spans:
            self.spans[start, end] = span(start, end)
        return self.spans[start, end]


def month_runs(months: Months, flagged: Flags) -> list[tuple[slice, tuple[datetime, datetime]]]:
    """Each run of flagged months, and the time that it covers."""
    positions = np.flatnonzero(flagged)
    first, last = runs(positions)
    return [
        (slice(a, b), (midnight(months.edges[a].item()), midnight(months.edges[b].item())))
        for a, b in zip(positions[first], positions[last] + 1, strict=True)
    ]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
