"""What lies between a site's readings and its monthly channels, kept by day, sample and flare hour for the workbook."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, NamedTuple
from weakref import WeakValueDictionary

import polars as pl

from transforms.vocabulary.months import Floats

if TYPE_CHECKING:
    from transforms.series.flare_efficiency import Flare
    from transforms.series.flare_tests import TestedYear
    from transforms.series.sample_statistics import Summary
    from transforms.series.signals import Signal

# As it was logged; brought to normal conditions; changed by a rule; worked out from another channel;
# emptied on the days that were verified elsewhere and have no log.
Step = Literal["logged", "normal", "ruled", "derived", "unlogged"]


class DailyDoubt(NamedTuple):
    """How far one cause, in the channel `key`, lowers each day's low bound and raises its high bound."""

    cause: str
    key: str
    down: Floats
    up: Floats


@dataclass(frozen=True)
class Stage:
    """A channel after one step. Each array has the integral over each day: a level's is still times the seconds."""

    step: Step
    seconds: Floats
    unread: Floats  # seconds with no valid reading
    added: Floats  # the estimate for them
    best: Floats
    doubts: list[DailyDoubt]  # in the order in which they arose
    before: dict[str, int]  # how many stages each channel had when this one was made

    @property
    def low(self) -> Floats:
        return self.best - sum(each.down for each in self.doubts)

    @property
    def high(self) -> Floats:
        return self.best + sum(each.up for each in self.doubts)


class Sampled(NamedTuple):
    """A channel's samples: those that its mean rests on, and what became of each of the others."""

    summary: "Summary"
    notes: list[str]  # one for each sample; empty where it simply counts


class FlareHours(NamedTuple):
    """The hours in which a flare may have had gas. `flare_hours.hours_of` lists the columns."""

    flare: "Flare"
    hours: pl.DataFrame
    tested: Sequence["TestedYear"] = ()


class AirDays(NamedTuple):
    """The air's temperature on each day, from the source that its month is taken from."""

    seconds: Floats
    covered: Floats  # the seconds that were read
    total: Floats  # the integral over them, in °C s


@dataclass
class Detail:
    """Filled in, by channel key, while a site's monitored series is made. Unless `wanted`, it stays empty."""

    wanted: bool = True
    stages: dict[str, list[Stage]] = field(default_factory=dict)
    contracted: dict[str, Floats] = field(default_factory=dict)  # each day's actual m3 at 0 °C and the gas's pressure
    samples: dict[str, Sampled] = field(default_factory=dict)
    flares: dict[str, FlareHours] = field(default_factory=dict)  # by the key of the methane that each leaves unburnt
    air: AirDays | None = None
    _latest: "WeakValueDictionary[str, Signal]" = field(default_factory=WeakValueDictionary)

    def clear(self) -> None:
        for kept in (self.stages, self.contracted, self.samples, self.flares, self._latest):
            kept.clear()

    def note(self, step: Step, signals: Mapping[str, "Signal"]) -> None:
        """Keep the days of each signal that `step` has made or changed."""
        for key, signal in signals.items() if self.wanted else ():
            if self._latest.get(key) is signal:
                continue
            self._latest[key], grid, estimated = signal, signal.grid, signal.estimated
            unread, added = (
                grid.total_at(estimated.cells, each, grid.days) for each in (estimated.missing, estimated.added)
            )
            doubts = [
                DailyDoubt(
                    each.cause, each.key, *(grid.total_at(each.cells, by, grid.days) for by in (each.down, each.up))
                )
                for each in signal.doubts
            ]
            before = {name: len(stages) for name, stages in self.stages.items()}
            stage = Stage(
                step, grid.clock.day_seconds, unread, added, grid.total(signal.best, grid.days), doubts, before
            )
            self.stages.setdefault(key, []).append(stage)

    def note_contraction(self, key: str, flow: "Signal", contraction: "Signal") -> None:
        """`contraction` is 273.15 K over the gas's temperature, on the grid of `flow`."""
        if self.wanted:
            self.contracted[key] = flow.grid.total(flow.best * contraction.best, flow.grid.days)
