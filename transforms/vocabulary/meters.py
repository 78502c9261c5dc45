"""A site's meters, and the times at which their calibration had lapsed."""

import calendar
from dataclasses import dataclass
from datetime import date, timedelta

from pydantic import BaseModel, ConfigDict


@dataclass(frozen=True)
class Lapse:
    """From the day a calibration fell due, until the day it was done."""

    due: date
    done: date | None
    error: float  # the permissible error, or the one then found if that was larger


class Meter(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    name: str
    keys: tuple[str, ...]  # the channels that it measures, with their labels
    error: float  # maximum permissible, as a share of the reading
    months: int  # from one calibration to the next
    calibrations: tuple[tuple[date, float], ...]  # in order, each with the size of the error found
    always: bool = False  # its error widens the bounds even while it is calibrated
    required_accuracy: float | None = None  # the largest `error` that the monitoring plan allows

    def due_after(self, day: date) -> date:
        year, month = divmod(day.year * 12 + day.month - 1 + self.months, 12)
        return date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))

    def lapses(self, start: date, end: date) -> list[Lapse]:
        """Those that touch a period, cut at its start. Before its first calibration a meter is overdue."""
        dues = [start, *(max(self.due_after(day), start) for day, _ in self.calibrations)]
        ends: list[tuple[date | None, float]] = [*self.calibrations, (None, 0.0)]
        return [
            Lapse(due, done, max(self.error, found))
            for due, (done, found) in zip(dues, ends, strict=True)
            if due < min(done or date.max, end + timedelta(days=1))
        ]
