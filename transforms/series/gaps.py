"""What may be claimed for time with no valid reading, or with two."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from checks.readings import CONFLICT, GAP, SUBSTITUTED
from transforms.methodologies.catalogue import methodology
from transforms.series.allowance import amount_rule, within_allowance
from transforms.series.clock import DAY, SECOND, from_wall, months_later, to_wall
from transforms.series.columns import Column, Suspects
from transforms.series.declared import names_where
from transforms.series.grid import Grid, runs
from transforms.series.journal import Journal, quantity
from transforms.series.likely import likely_range
from transforms.series.signals import Doubt, Estimated, Signal
from transforms.series.stopping import has_stops, stopped_cells
from transforms.series.substitution import NO_SUBSTITUTE, Substitute
from transforms.series.traces import Trace
from transforms.series.unmetered import unmetered_at
from transforms.series.verified import outside_verified
from transforms.series.witnesses import GAS_HOLDS, Witness, gas_share
from transforms.vocabulary.findings import UNLIKELY, channel_name, duration
from transforms.vocabulary.gap_rules import AmountGaps, Window
from transforms.vocabulary.messages import Message
from transforms.vocabulary.months import Flags, Floats, Ints

HERD = names_where(lambda channel: channel.gap_rule == "lapsing")
GAS_CONDITIONS = names_where(lambda channel: channel.gap_rule == "lowest_reading")
DAY_SECONDS = 86400
TRICKLE = 0.2  # policy: of a meter's median running day; a digester that is no longer fed still gives a little
LONGEST_SURGE = 5 * DAY_SECONDS  # policy: a feed that reads too high for longer is unread, whatever the gas shows
_duration = lru_cache(maxsize=1024)(duration)  # a log's gaps are many, and their lengths few


@dataclass(frozen=True)
class Filling:
    """The bounds of a channel's gaps, in its unit (per second, for an amount), and a sentence on them."""

    low: float | Floats
    high: float
    words: str
    longest: float = np.inf  # seconds, past which a gap is an error


def as_read(trace: Trace) -> Signal:
    """The readings and their conflicts, with 0 in the gaps. It takes over the trace's values."""
    gaps = np.flatnonzero(np.isnan(trace.values))
    trace.values[gaps] = 0
    at, mean = trace.conflicts.at, trace.values[trace.conflicts.at]
    down, up = np.maximum(mean - trace.conflicts.low, 0), np.maximum(trace.conflicts.high - mean, 0)
    signal = Signal(trace.grid, trace.values, Estimated(gaps, np.zeros(len(gaps)), np.ones(len(gaps))))
    return signal.doubting(Doubt("conflicts", trace.mapping.key, at, down, up))


def bounded_signal(
    journal: Journal,
    trace: Trace,
    columns: Sequence[Column],
    substitute: Substitute = NO_SUBSTITUTE,
    witnesses: Sequence[Witness] = (),
) -> Signal:
    """A trace with at least one valid or suspect cell, its gaps filled with the mean of the rest and bounded.

    A suspect cell is a gap whose bounds are widened to hold its reading. `witnesses` show when gas flows.
    """
    read, grid, key, suspects = as_read(trace), trace.grid, trace.mapping.key, trace.suspects
    report_conflicts(journal, trace)
    gaps = read.estimated.cells
    if not len(gaps):
        return _holding(read, key, suspects)
    totals = grid.total(read.best, grid.days)
    covered = grid.clock.day_seconds - grid.total_at(gaps, read.estimated.missing, grid.days)
    if trace.mapping.channel.kind == "amount":
        most = totals + sum(grid.total_at(doubt.cells, doubt.up, grid.days) for doubt in read.doubts)
        unread = len(gaps) == len(grid) and all(each.capacity is None for each in trace.mappings)
        filling = _of_amount(journal, trace, suspects.most.max() if unread else highest_daily_rate(most, covered))
    else:
        filling = _of_level(journal, trace, columns, gaps, witnesses)
    low, high = np.full(len(gaps), filling.low, np.float64), np.full(len(gaps), filling.high, np.float64)
    usual = totals.sum() / covered.sum() if len(gaps) < len(grid) else suspects.most.mean()
    suspect = np.isin(gaps, suspects.at, assume_unique=True)
    excess = np.zeros(len(gaps), np.bool_)
    if limits := _limits(journal, trace):
        excess[~suspect] = ~within_allowance(journal.site, limits[1], grid, gaps[~suspect])
        high[excess] = max(filling.high, _rated(journal, limits[1]))
    held = suspects.at.searchsorted(gaps[suspect])
    high[suspect] = np.where(suspects.too_high[held], suspects.most[held], high[suspect])
    surges = np.flatnonzero(suspect)[suspects.too_high[held]]
    if len(surges) and trace.mapping.channel.kind == "amount":
        low[surges] = _ordinary_feed(journal, trace, gaps[surges], totals, covered, witnesses)
    low = np.minimum(low, high)
    estimate = np.clip(usual, low, high)
    allowed = ~suspect[gaps.searchsorted(substitute.cells)]
    allowed &= ~unmetered_at(journal.site, key, grid.edges[substitute.cells])
    filled = gaps.searchsorted(substitute.cells[allowed])
    high[filled] = np.where(np.isnan(substitute.high[allowed]), high[filled], substitute.high[allowed])
    low[filled] = substitute.low[allowed]
    estimate[filled] = substitute.mean[allowed]
    read.best[gaps] = estimate
    if not trace.mapping.channel.invoice_of:
        weight, plain = (high - low) * grid.seconds[gaps], ~suspect
        plain[filled] = False
        if limits:  # the tool's allowance takes the place of `longest_gap`
            _report_excess(journal, trace, limits, filling, gaps[excess], weight[excess])
            filling, plain = replace(filling, longest=np.inf), plain & ~excess
        _report_gaps(journal, trace, filling, gaps[plain], weight[plain])
        _report_substitutes(journal, trace, substitute, gaps[filled], weight[filled])
    signal = Signal(grid, read.best, Estimated(gaps, estimate, read.estimated.missing), read.doubts)
    for cause, own in (("gaps", ~suspect), (UNLIKELY, suspect)):
        signal = signal.doubting(Doubt(cause, key, gaps[own], (estimate - low)[own], (high - estimate)[own]))
    return _holding(signal, key, suspects)


def _ordinary_feed(
    journal: Journal, trace: Trace, cells: Ints, totals: Floats, covered_seconds: Floats, witnesses: Sequence[Witness]
) -> Floats:
    """The low bound, per second, of cells that read too high: 0, or a modest day's feed while the gas holds.

    A modest day is the lower quartile of the days read, whose `totals` are given. Only a brief surge gets it.
    """
    channel, edges, read = trace.mapping.channel, trace.grid.edges, covered_seconds >= DAY_SECONDS / 2
    first, last = runs(cells)
    start, end = edges[cells[first]], edges[cells[last] + 1]
    gas = gas_share(witnesses, start, np.maximum(end, start + DAY))
    if gas is None or channel.is_gas or channel.name not in methodology(journal.site.method).feed or not read.any():
        return np.zeros(len(cells))
    normal = (gas >= GAS_HOLDS) & ((end - start) / SECOND <= LONGEST_SURGE)
    return np.repeat(normal * np.quantile(totals[read] / covered_seconds[read], 0.25), last - first + 1)


def _holding(signal: Signal, key: str, suspects: Suspects) -> Signal:
    """The signal, with its bounds widened wherever they do not yet hold a suspect reading."""
    at = suspects.at
    down, up = np.maximum(signal.low_at(at) - suspects.least, 0), np.maximum(suspects.most - signal.high_at(at), 0)
    return signal.doubting(Doubt(UNLIKELY, key, at, down, up))


def _report_gaps(journal: Journal, trace: Trace, filling: Filling, gaps: Ints, weight: Floats) -> None:
    key, edges = trace.mapping.key, trace.grid.edges
    due = outside_verified(journal.site, trace.grid, gaps)
    if has_stops(journal.site):
        due &= ~stopped_cells(journal.site, trace.mapping, trace.grid)[gaps]
    gaps, weight = gaps[due], weight[due]
    for stretch in journal.stretches(edges[gaps], edges[gaps + 1], weight):
        told = {"channel": channel_name(key), "time": _duration(stretch.seconds), "when": stretch.when}
        if stretch.longest > filling.longest:
            finding = GAP.found("too_long", "error", bounds=filling.words, longest=_duration(filling.longest), **told)
        else:
            finding = GAP.found("bounded", "warning", bounds=filling.words, **told)
        journal.add(finding, key, stretch, trace.place(gaps[stretch.first]), "gaps")


def _limits(journal: Journal, trace: Trace) -> tuple[str, AmountGaps] | None:
    """The tool that limits how long a deduction takes its highest day, and its rule. A capacity has no limit."""
    found = amount_rule(journal.site, trace.mapping.key)
    return found if found and not found[1].credited and any(each.capacity is None for each in trace.mappings) else None


def _rated(journal: Journal, rule: AmountGaps) -> float:
    """The capacity per second that the rule's parameter declares, or 0."""
    return (journal.site.declared(rule.rated) or 0.0) / 3600


def _report_excess(
    journal: Journal, trace: Trace, limits: tuple[str, AmountGaps], filling: Filling, gaps: Ints, weight: Floats
) -> None:
    """Gaps beyond a tool's allowance: bounded by the rated capacity where there is one, and else an error."""
    (tool, rule), key, edges = limits, trace.mapping.key, trace.grid.edges
    if rated := _rated(journal, rule):
        rate = quantity(max(rated, filling.high) * DAY_SECONDS, f"{trace.mapping.channel.unit}/day")
        words = Message(
            "reading.gap_at_capacity" if rated >= filling.high else "reading.gap_at_highest_rate", rate=rate
        )
        return _report_gaps(journal, trace, Filling(0.0, rated, words), gaps, weight)
    for stretch in journal.stretches(edges[gaps], edges[gaps + 1], weight):
        told = {"channel": channel_name(key), "time": _duration(stretch.seconds), "when": stretch.when, "tool": tool}
        if usual := rule.usual.days:
            finding = GAP.found(
                "past_tool", "error", bounds=filling.words, days=usual, months=rule.usual.months, **told
            )
        else:
            finding = GAP.found("none_by_tool", "error", bounds=filling.words, **told)
        journal.add(finding, key, stretch, trace.place(gaps[stretch.first]), "gaps")
    return None


def _report_substitutes(journal: Journal, trace: Trace, substitute: Substitute, cells: Ints, weight: Floats) -> None:
    key, edges = trace.mapping.key, trace.grid.edges
    ways: list[tuple[Window | None, Ints]] = [*substitute.windows.items()] or [(None, cells)]
    for window, its_cells in ways:
        own = np.flatnonzero(np.isin(cells, its_cells, assume_unique=True))
        for stretch in journal.stretches(edges[cells[own]], edges[cells[own] + 1], weight[own]):
            told = {"channel": channel_name(key), "time": _duration(stretch.seconds), "when": stretch.when}
            if window is None:
                finding = SUBSTITUTED.found("lowest_day", **told)
            elif window.confidence is None:
                finding = SUBSTITUTED.found("mean", hours=window.hours, **told)
            else:
                finding = SUBSTITUTED.found("filled", hours=window.hours, **told)
            journal.add(finding, key, stretch, trace.place(cells[own[stretch.first]]), "gaps")


def highest_daily_rate(totals: Floats, covered_seconds: Floats) -> float:
    """The highest amount per second of any day, from each day's total and the time that its readings cover."""
    read = covered_seconds > 1e-4  # less than a millisecond is rounding
    return float(np.max(totals[read] / covered_seconds[read], initial=0.0))


def _of_amount(journal: Journal, trace: Trace, highest_rate: float) -> Filling:
    capacities = [mapping.capacity for mapping in trace.mappings if mapping.capacity is not None]
    rate = max(capacities, default=highest_rate)
    if len(capacities) < len(trace.mappings):  # a meter with no capacity may have read more than the others' allow
        rate = max(rate, highest_rate)
    unit = "m3" if trace.mapping.actual and trace.mapping.channel.unit == "Nm3" else trace.mapping.channel.unit
    rate_of = "reading.gap_at_capacity" if rate in capacities else "reading.gap_at_highest_rate"
    words = Message(rate_of, rate=quantity(rate * DAY_SECONDS, f"{unit}/day"))
    return Filling(0.0, rate, words, np.inf if capacities else journal.site.threshold("longest_gap") * DAY_SECONDS)


def _of_level(
    journal: Journal, trace: Trace, columns: Sequence[Column], gaps: Ints, witnesses: Sequence[Witness]
) -> Filling:
    """The bounds of a level's gaps, by the gap rule that its channel declares."""
    channel = trace.mapping.channel
    extremes = np.array([column.extremes(journal.period) for column in columns])
    lowest, highest = float(np.fmin.reduce(extremes, axis=None)), float(np.fmax.reduce(extremes, axis=None))
    if np.isnan(lowest):  # every reading is suspect, so the site has no lowest or highest
        likeliest = min(likely_range(journal.site, channel, trace.mapping.label)[1], channel.highest)
        lowest, highest = channel.lowest, likeliest if np.isfinite(likeliest) else float(trace.suspects.most.max())
    read = {"lowest": quantity(lowest, channel.unit), "highest": quantity(highest, channel.unit)}
    if channel.gap_rule == "lapsing":
        months = int(journal.site.threshold("herd_gap_months"))
        first, last = runs(gaps)
        timezone = trace.grid.clock.timezone
        lapses = from_wall(months_later(to_wall(trace.grid.edges[gaps[first]], timezone), months), timezone)
        recent = trace.grid.edges[gaps + 1] <= np.repeat(lapses, last - first + 1)
        low = np.where(recent & _gas_flows(trace.grid, gaps, witnesses), lowest, 0.0)
        return Filling(low, highest, Message("reading.gap_lapsing", months=months, **read))
    if channel.gap_rule == "lowest_reading":
        return Filling(lowest, highest, Message("reading.gap_within_readings", **read))
    return Filling(
        channel.lowest, highest, Message("reading.gap_at_least", least=channel.lowest, highest=read["highest"])
    )


def _gas_flows(grid: Grid, cells: Ints, witnesses: Sequence[Witness]) -> Flags:
    """Whether more than a trickle of gas was read on each cell's day. A site that meters none is not asked."""
    midnights = grid.edges[grid.days]
    share = gas_share(witnesses, midnights[:-1], midnights[1:])
    if share is None:
        return np.ones(len(cells), np.bool_)
    return share[grid.days.searchsorted(cells, side="right") - 1] >= TRICKLE


def report_conflicts(journal: Journal, trace: Trace) -> None:
    grid, conflicts, key = trace.grid, trace.conflicts, trace.mapping.key
    weight = (conflicts.high - conflicts.low) * grid.seconds[conflicts.at]
    for stretch in journal.stretches(grid.edges[conflicts.at], grid.edges[conflicts.at + 1], weight):
        finding = CONFLICT.found("two_values", channel=channel_name(key), when=stretch.when)
        place = trace.place(conflicts.at[stretch.first])
        journal.add(finding, key, stretch, place, "conflicts")
