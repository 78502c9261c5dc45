"""A site's meters, when each was in place, and the times at which its calibration had lapsed."""

import calendar
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta

from pydantic import BaseModel, ConfigDict

DAY = timedelta(days=1)


@dataclass(frozen=True)
class Lapse:
    """From the day a calibration fell due, until the day it was done."""

    due: date
    done: date | None
    error: float  # the permissible error, or the one then found if that was larger


class Certificate(BaseModel):
    """The document that shows one calibration."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    day: date
    file: str  # path within the workspace
    sha256: str


class Meter(BaseModel):
    """It is in place from `installed` to `removed`, both included. Its successor may be installed on that last day."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    name: str
    keys: tuple[str, ...]  # the channels that it measures, with their labels
    error: float  # maximum permissible, as a share of the reading
    months: int  # from one calibration to the next
    calibrations: tuple[tuple[date, float], ...]  # in order, each with the size of the error found
    always: bool = False  # its error widens the bounds even while it is calibrated
    required_accuracy: float | None = None  # the largest `error` that the monitoring plan allows
    serial: str = ""
    location: str = ""
    certificates: tuple[Certificate, ...] = ()
    installed: date | None = None  # None: before the crediting period
    removed: date | None = None  # None: still in place
    opening: float | None = None  # the dial when it was installed, as the log shows it
    closing: float | None = None  # the dial when it was removed
    expiries: tuple[tuple[date, date], ...] = ()  # a calibration's day and its stated end: the same day if it failed
    unread: tuple[str, ...] = ()  # the headings of its sheet that may speak against it, and are not heeded

    def certificate_of(self, day: date) -> Certificate | None:
        return next((each for each in self.certificates if each.day == day), None)

    def in_place(self, start: date, end: date) -> tuple[date, date] | None:
        """The first and last of its days within a period. None if it has none there."""
        first, last = max(start, self.installed or start), min(end, self.removed or end)
        return (first, last) if first <= last else None

    def calibrations_behind(self, start: date, end: date) -> list[date]:
        """The days of the calibrations that a period rests on: the one in force at its start, those within it, and
        the one that ends a lapse, as that gives the error found."""
        if (own := self.in_place(start, end)) is None:
            return []
        days = [day for day, _ in self.calibrations]
        in_force = [day for day in days if day <= own[0] < self.due_after(day)][-1:]
        late = [lapse.done for lapse in self.lapses(start, end) if lapse.done]
        return sorted({*in_force, *late, *(day for day in days if own[0] <= day <= own[1])})

    def due_after(self, day: date) -> date:
        year, month = divmod(day.year * 12 + day.month - 1 + self.months, 12)
        by_interval = date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))
        return min(by_interval, dict(self.expiries).get(day, date.max))

    def lapses(self, start: date, end: date) -> list[Lapse]:
        """Those that touch a period, cut at its start. Before its first calibration a meter is overdue.

        Only the time in which the meter was in place counts.
        """
        if (own := self.in_place(start, end)) is None:
            return []
        start, end = own
        dues = [start, *(max(self.due_after(day), start) for day, _ in self.calibrations)]
        ends: list[tuple[date | None, float]] = [*self.calibrations, (None, 0.0)]
        failed = [0.0, *(found if self.due_after(day) == day else 0.0 for day, found in self.calibrations)]
        return [
            Lapse(due, done, max(self.error, found, left))
            for due, (done, found), left in zip(dues, ends, failed, strict=True)
            if due < min(done or date.max, end + DAY)
        ]

    def last_overdue(self, lapse: Lapse, end: date) -> date:
        """The last day of a lapse, in a period that ends on `end`."""
        return min(end, self.removed or end, lapse.done - DAY if lapse.done else end)


def meters_on(meters: Iterable[Meter], key: str) -> list[Meter]:
    """The meters of one channel, in the order in which they followed one another."""
    own = (each for each in meters if key in each.keys)
    return sorted(own, key=lambda each: (each.installed or date.min, each.removed or date.max))


def unmetered_days(meters: Iterable[Meter], key: str, start: date, end: date) -> list[tuple[date, date]]:
    """The first and last day of each stretch of a period in which none of a channel's meters was in place.

    A channel that declares no meter has no such stretch.
    """
    own, found = meters_on(meters, key), []
    for first, last in filter(None, [each.in_place(start, end) for each in own]):
        if start < first:
            found.append((start, first - DAY))
        start = last + DAY
    return [*found, (start, end)] if own and start <= end else found
