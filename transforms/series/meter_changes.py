"""A counter across a change of meter. The dials' last and first readings bridge the step in which the log jumps."""

from dataclasses import dataclass
from datetime import date
from itertools import pairwise

import numpy as np

from checks.meters import METER_CHANGE
from transforms.series.clock import DAY, SECOND, period_of
from transforms.series.decided import decided_at
from transforms.series.grid import NO_CELLS
from transforms.series.journal import Journal
from transforms.series.screening import SLACK
from transforms.vocabulary.findings import UNLIKELY, channel_name, quantity
from transforms.vocabulary.messages import Value
from transforms.vocabulary.meters import Meter, meters_on
from transforms.vocabulary.months import Flags, Floats, Ints
from transforms.vocabulary.site import Mapping

NEAR_STEPS, NEAR_DAYS = 30, 30  # policy: the ordinary steps are those within either of these, on each side of a change
JUMP = 2  # policy: at a change, a step this many times as fast as the fastest ordinary one is the dial's jump


@dataclass(frozen=True, eq=False)
class Steps:
    """One counter from each reading to the next. `rise` and `most` are changed in place."""

    times: Ints  # of the readings, in milliseconds
    readings: Floats  # in the channel's stored unit
    rise: Floats  # NaN is a gap
    most: Floats  # a rise that the high bound must hold besides, or NaN

    @property
    def seconds(self) -> Floats:
        return np.diff(self.times) / SECOND


def bridge_changes(journal: Journal, mapping: Mapping, steps: Steps) -> Flags:
    """Settle the steps at each installation and removal of a meter. Gives which steps those are."""
    settled = np.zeros(len(steps.rise), np.bool_)
    for old, new in pairwise([None, *meters_on(journal.site.meters, mapping.key), None]):
        if days := [day for day in (old and old.removed, new and new.installed) if day]:
            settled[_bridge(journal, mapping, steps, old, new, days)] = True
    return settled


def _bridge(
    journal: Journal, mapping: Mapping, steps: Steps, old: Meter | None, new: Meter | None, days: list[date]
) -> Ints:
    """One change, on `days`: those of removal and installation. With only one meter, only a jump or fall is a gap."""
    site, times, seconds = journal.site, steps.times, steps.seconds
    opens, closes = period_of(days[0], days[-1], site.timezone)
    within = np.flatnonzero((times[1:] >= opens) & (times[:-1] < closes))
    if not len(within):
        return NO_CELLS
    before, after = steps.readings[:-1], steps.readings[1:]
    slowest, fastest = _ordinary_rates(steps, within, opens, closes)
    moved = (after - before)[within]
    odd = within[(moved < 0) | (moved > JUMP * fastest * seconds[within])]
    if old is None or new is None:
        steps.rise[odd] = np.nan
        return odd
    told: dict[str, Value] = {"channel": channel_name(mapping.key), "old": old.name, "new": new.name, "day": days[-1]}

    def report(case: str, at: Ints) -> None:
        for stretch in journal.stretches(times[at[:1]], times[at[-1:] + 1], np.ones(1)):
            if case == "bridged":
                amount = quantity(float(steps.rise[at[0]]), "m3" if mapping.actual else mapping.channel.unit)
                finding = METER_CHANGE.found(case, "info", amount=amount, **told)
            else:
                finding = METER_CHANGE.found(case, **told)
            journal.add(finding, mapping.key, stretch, (site.file, None), UNLIKELY if case == "too_little" else None)

    case = "no_dials"
    if old.closing is not None and new.opening is not None:
        case, closing, opening = "misfit", old.closing * mapping.scale.factor, new.opening * mapping.scale.factor
        if len(fitting := within[(before[within] <= closing) & (after[within] >= opening)]):
            # Each step that fits gives its own rise plus the same offset, so the jump is the one that gives least.
            step = int(fitting[np.argmin((after - before)[fitting])])
            bridged = closing - before[step] + after[step] - opening
            if bridged <= fastest * seconds[step] * SLACK:
                steps.rise[odd], steps.rise[step] = np.nan, bridged
                if too_little := bridged * SLACK < slowest * seconds[step]:
                    steps.most[step] = fastest * seconds[step]
                report("too_little" if too_little else "bridged", np.array([step]))
                return np.append(odd, step)
            if bridged <= JUMP * fastest * seconds[step]:  # it may yet be true, so a deduction takes it
                steps.most[step], odd = bridged, np.union1d(odd, [step])
        # If the dates are wrong, the log passes from one dial to the other on some other day.
        first, last = period_of(old.installed or site.start, new.removed or site.end, site.timezone)
        passes = (before <= closing) & (after >= opening) & (times[1:] >= first) & (times[:-1] < last)
        odd = np.union1d(odd, np.flatnonzero(passes & (closing < opening)))
    if not len(odd):  # any of the steps may hide a small jump, unless a decision has given the rate
        if decided_at(site, "correct", mapping.key, times[within]).any():
            return NO_CELLS
        odd = within
    steps.rise[odd] = np.nan
    report(case, odd)
    return odd


def _ordinary_rates(steps: Steps, within: Ints, opens: int, closes: int) -> tuple[float, float]:
    """The slowest and fastest rise a second of the sound steps near a change; both 0 if there are none."""
    first, after = steps.times.searchsorted([opens - NEAR_DAYS * DAY, closes + NEAR_DAYS * DAY])
    earlier = np.arange(max(min(first, within[0] - NEAR_STEPS), 0), within[0])
    later = np.arange(within[-1] + 1, min(max(after, within[-1] + 1 + NEAR_STEPS), len(steps.rise)))
    rates = (steps.rise / steps.seconds)[np.append(earlier, later)]
    rates = rates[~np.isnan(rates)]
    if not (rates > 0).any():
        return 0.0, 0.0
    # Another jump nearby is no ordinary step.
    return float(rates.min()), float(min(rates.max(), JUMP * np.quantile(rates[rates > 0], 0.9, method="lower")))
