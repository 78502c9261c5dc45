"""What a site's other channels show at the time of a move in one of them. A move that they share is real."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from transforms.series.clock import DAY, SECOND
from transforms.series.columns import Column
from transforms.series.entries import Entries
from transforms.vocabulary.channels import GAS_TWINS, Channel
from transforms.vocabulary.months import Flags, Floats, Ints
from transforms.vocabulary.site import Mapping as ColumnMapping

RUNNING_QUANTILE = 0.98  # policy: of the non-zero readings, so that a flow that switches on is no spike
STORM_MM = 20  # policy: the WMO's index of a day of very heavy rain, R20mm
STANDS_IN = 0.25  # policy: the least share of an energy input that its substitute gives, as a generator does
GAS_HOLDS = 0.8  # policy: the share of its usual gas at which a digester is still being fed
GAS = (*GAS_TWINS, *GAS_TWINS.values())
_NOMINAL_SECONDS = {"month": 365.25 / 12 * 86400, "year": 365.25 * 86400}


def running_level(values: Floats, quantile: float) -> float:
    """A quantile of the readings above 0, rounded down to one of them; 0 with none."""
    running = values[values > 0]
    if not len(running):
        return 0.0
    rank = int(quantile * (len(running) - 1))
    running.partition(rank)
    return float(running[rank])


@dataclass(frozen=True, eq=False)
class Witness:
    """One record of a channel: an amount per second, or a level, that holds from each `start` to its `end`."""

    mapping: ColumnMapping
    source: int
    start: Ints
    end: Ints
    values: Floats
    column: str | None = None  # as `Parsed.column_of` names it, where that is known

    @cached_property
    def top(self) -> float:
        return running_level(self.values, RUNNING_QUANTILE)

    @cached_property
    def _running_totals(self) -> tuple[Floats, Floats, Floats]:
        seconds = (self.end - self.start) / SECOND * ~np.isnan(self.values)
        total, time = (np.append(0, np.cumsum(each)) for each in (np.nan_to_num(self.values) * seconds, seconds))
        moments = np.column_stack([self.start, self.end]).ravel().astype(np.float64)
        return moments, np.repeat(total, 2)[1:-1], np.repeat(time, 2)[1:-1]

    def between(self, start: Ints, end: Ints) -> tuple[Floats, Floats]:
        """The integral over each stretch of time, and the seconds of it that were read."""
        moments, total, time = self._running_totals
        one, two = (np.interp(end, moments, each) - np.interp(start, moments, each) for each in (total, time))
        return one, two

    def mean(self, start: Ints, end: Ints) -> Floats:
        """The mean over each stretch of time; NaN where nothing was read."""
        total, seconds = self.between(start, end)
        return np.asarray(np.divide(total, seconds, out=np.full(len(total), np.nan), where=seconds > 1e-3))

    def overall(self, start: Ints, end: Ints) -> float:
        """The mean over several stretches together; NaN where nothing was read."""
        total, seconds = (float(each.sum()) for each in self.between(start, end))
        return total / seconds if seconds > 1e-3 else np.nan


def witness_of(column: Column) -> Witness:
    per = _NOMINAL_SECONDS.get(column.mapping.scale.per or "")
    values = column.values / per if per else column.values
    letter = column.log.files[0].column_of(column.mapping)
    return Witness(column.mapping, column.log.source, column.start, column.end, values, letter)


def witness_of_entries(entries: Entries, start: Ints, end: Ints, values: Floats) -> Witness:
    log = entries.logs[0]
    return Witness(entries.mapping, log.source, start, end, values, log.files[0].column_of(entries.mapping))


def witnesses_of(columns: Mapping[str, Sequence[Column]], entries: Mapping[str, Entries]) -> list[Witness]:
    """Every logged amount and head count, and tickets as daily totals. Nothing is computed until one is asked."""
    found = [
        witness_of(column)
        for held in columns.values()
        for column in held
        if len(column.values) and (column.mapping.channel.kind == "amount" or column.mapping.channel.unit == "head")
    ]
    for tickets in entries.values():
        if tickets.mapping.form == "events" and len(tickets.time):
            day = tickets.time // DAY
            rates = np.bincount(day - day[0], np.nan_to_num(tickets.values)) / (DAY / SECOND)
            start = (day[0] + np.arange(len(rates))) * DAY
            found.append(witness_of_entries(tickets, start, start + DAY, rates))
    return found


def independent(own: Witness, witnesses: Sequence[Witness]) -> Iterator[Witness]:
    """Those that are not the same column, nor the same quantity in another form or from another file."""

    def quantity(mapping: ColumnMapping) -> tuple[str, str]:
        return GAS_TWINS.get(mapping.channel.name, mapping.channel.name), mapping.label

    for other in witnesses:
        same_column = other.source == own.source and (other.column or other.mapping.column) == (
            own.column or own.mapping.column
        )
        if not same_column and quantity(other.mapping) != quantity(own.mapping):
            yield other


def _is_use(channel: Channel) -> bool:
    return channel.name in GAS and not channel.name.endswith("_produced")


def shared_rise(
    own: Witness,
    witnesses: Sequence[Witness],
    during: tuple[Ints, Ints],
    times: Floats,
    ordinary: tuple[Ints, Ints],
    *,
    brief: bool,
) -> Flags:
    """Whether other channels bear out each stretch in which `own` is `times` its usual level.

    Another channel must rise by at least the square root of `times`: over its own 98th percentile for a `brief` rise,
    and else over its mean in the `ordinary` time of `own`. Heavy rain bears out a flow of water, and gas that
    another use gave up, or that was produced on top, bears out a use of gas. So does the energy that another input
    gave up, for an energy input.
    """
    channel, (start, end) = own.mapping.channel, during
    shared, gas_freed = np.zeros(len(start), np.bool_), np.zeros(len(start))
    energy_freed = np.zeros(len(start))
    for other in independent(own, witnesses):
        if other.mapping.channel.weather:
            days = (end - start) / DAY
            storm = other.between(start - DAY, np.maximum(end, start + DAY))[0] >= STORM_MM * np.maximum(days / 3, 1)
            shared |= storm & (channel.unit == "m3") & (times <= STORM_MM)
            continue
        now, usual = other.mean(start, end), other.overall(*ordinary)
        shared |= (now > 0) & (now >= np.sqrt(times) * (other.top if brief else usual))
        energy_freed += np.nan_to_num(usual - now) * other.mapping.channel.energy_gj
        if _is_use(channel) and other.mapping.channel.name in GAS and other.mapping.channel.unit == channel.unit:
            gas_freed += np.nan_to_num(usual - now if _is_use(other.mapping.channel) else now - usual)
    more = own.mean(start, end) - own.overall(*ordinary)
    if channel.energy_gj:
        shared |= (energy_freed > 0) & (energy_freed >= STANDS_IN * more * channel.energy_gj)
    return shared | ((gas_freed > 0) & (gas_freed >= more / 2))


def gas_share(witnesses: Sequence[Witness], start: Ints, end: Ints) -> Floats | None:
    """The gas read in each stretch of time, as a share of what its meter reads on a median running day.

    It is the largest share of any meter. None where the site meters no gas.
    """
    shares = []
    for gas in (each for each in witnesses if each.mapping.channel.name in GAS):
        days = np.arange(gas.start[0], gas.end[-1], DAY)
        usual = running_level(gas.mean(days, days + DAY), 0.5)
        shares.append(np.nan_to_num(gas.mean(start, end)) / usual if usual else np.zeros(len(start)))
    return np.asarray(np.max(shares, axis=0)) if shares else None
