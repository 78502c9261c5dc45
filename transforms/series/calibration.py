"""Time in which a meter's calibration had lapsed widens the bounds by its error. What was measured stays."""

from dataclasses import replace
from datetime import date

import numpy as np

from checks.readings import CALIBRATION
from transforms.series.clock import period_of
from transforms.series.grid import ranges
from transforms.series.journal import Journal
from transforms.series.result import Monthly
from transforms.series.signals import Doubt, Signal
from transforms.series.unmetered import EVER
from transforms.vocabulary.channels import Channel
from transforms.vocabulary.findings import channel_name, midnight, span
from transforms.vocabulary.messages import Message
from transforms.vocabulary.meters import Meter, meters_on
from transforms.vocabulary.months import Floats, Ints, Months
from transforms.vocabulary.site import Site

CAUSE = "calibration"


def meter_of(site: Site, key: str) -> Meter | None:
    """The first of a channel's meters. None if it declares none."""
    return next(iter(meters_on(site.meters, key)), None)


def errors_at(site: Site, key: str, moments: Ints) -> Floats:
    """The error that applies to a channel at each of some moments, in order: 0 while its meter is calibrated."""
    first, after, sizes = _in_doubt(site, key, moments)
    errors = np.zeros(len(moments))
    errors[ranges(first, after)] = np.repeat(sizes, after - first)
    return errors


def _in_doubt(site: Site, key: str, moments: Ints) -> tuple[Ints, Ints, Floats]:
    """The runs of moments that have an error: where each begins and ends, and its size.

    Each meter's errors hold in its own time. The day of a change takes the larger of the two meters'.
    """
    pieces = []
    for meter in meters_on(site.meters, key):
        if meter.always:
            pieces.append((meter.installed or EVER[0], meter.removed or EVER[1], meter.error))
        lapses = meter.lapses(site.start, site.end)
        pieces += [(each.due, meter.last_overdue(each, site.end), each.error) for each in lapses]
    cuts = [moments.searchsorted(period_of(first, last, site.timezone)) for first, last, _ in pieces]
    edges = np.unique(np.array(cuts, np.int64))
    errors = np.zeros(max(len(edges) - 1, 0))
    for cut, (_, _, error) in zip(cuts, pieces, strict=True):
        own = slice(*edges.searchsorted(cut))
        errors[own] = np.maximum(errors[own], error)
    held = np.flatnonzero(errors)
    return edges[held], edges[held + 1], errors[held]


def shifts(channel: Channel, low: Floats, high: Floats, errors: Floats) -> tuple[Floats, Floats]:
    """How far the bounds move: outwards even below zero, and no further than is physically possible."""
    down = np.minimum(np.abs(low) * errors, np.maximum(low - channel.lowest, 0))
    return down, np.minimum(np.abs(high) * errors, np.maximum(channel.highest - high, 0))


def calibration_doubt(site: Site, key: str, channel: Channel, signal: Signal) -> Doubt:
    """Gaps are widened too: otherwise losing a reading near capacity would lower the high bound."""
    first, after, errors = _in_doubt(site, key, signal.grid.edges[:-1])
    cells = ranges(first, after)
    low, high = signal.best[cells], signal.best[cells]
    for doubt in signal.doubts if len(cells) else ():
        at = np.minimum(cells.searchsorted(doubt.cells), len(cells) - 1)
        shared = cells[at] == doubt.cells
        low[at[shared]] -= doubt.down[shared]
        high[at[shared]] += doubt.up[shared]
    return Doubt(CAUSE, key, cells, *shifts(channel, low, high, np.repeat(errors, after - first)))


def widened_signal(journal: Journal, key: str, channel: Channel, signal: Signal) -> Signal:
    if meter_of(journal.site, key) is None:
        return signal
    grid, doubt = signal.grid, calibration_doubt(journal.site, key, channel, signal)
    widths = (doubt.down + doubt.up) * grid.seconds[doubt.cells]
    report_lapses(journal, key, grid.clock.months, grid.edges[doubt.cells], widths)
    return signal.doubting(doubt)


def widened_monthly(key: str, monthly: Monthly, down: Floats, up: Floats) -> Monthly:
    if not down.any() and not up.any():
        return monthly
    doubts = monthly.doubts | {(CAUSE, key): (down, up)}
    return replace(monthly, low=monthly.low - down, high=monthly.high + up, doubts=doubts)


def report_lapses(journal: Journal, key: str, months: Months, moments: Ints, widths: Floats) -> None:
    """One finding for each lapse. It weighs as much as the `widths` at the moments that fall within it."""
    for meter in meters_on(journal.site.meters, key):
        if own := meter.in_place(months.start, months.end):
            _report_meter(journal, key, meter, own, moments, widths)


def _report_meter(
    journal: Journal, key: str, meter: Meter, days: tuple[date, date], moments: Ints, widths: Floats
) -> None:
    """`days` are the first and last on which the meter was in place."""
    site = journal.site
    rest = float(widths[slice(*moments.searchsorted(period_of(*days, site.timezone)))].sum())
    for lapse in meter.lapses(*days):
        last = meter.last_overdue(lapse, days[1])
        weight = float(widths[slice(*moments.searchsorted(period_of(lapse.due, last, site.timezone)))].sum())
        rest -= weight
        during = midnight(lapse.due), midnight(last, 1)
        finding = CALIBRATION.found(
            "overdue_error_found" if lapse.error > meter.error else "overdue",
            channel=channel_name(key),
            meter=meter.name,
            when=span(*during),
            percent=100.0 * lapse.error,
            remedy=Message("reading.calibrated", day=lapse.done) if lapse.done else Message("reading.calibrate"),
        )
        journal.add(finding, key, during, (site.file, None), CAUSE, weight)
    if meter.always and meter.error:
        finding = CALIBRATION.found(
            "always",
            "info",
            channel=channel_name(key),
            methodology=site.methodology,
            meter=meter.name,
            percent=100.0 * meter.error,
        )
        during = midnight(days[0]), midnight(days[1], 1)
        journal.add(finding, key, during, (site.file, None), CAUSE, max(rest, 0))
