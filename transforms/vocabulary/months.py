"""The calendar months of a period."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property, lru_cache
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Days = NDArray[np.datetime64]
Scalar = TypeVar("Scalar", bound=np.generic)


@dataclass(frozen=True)
class Months:
    """The months from `start` to `end`, both days included. The first and last may be parts of a month."""

    start: date
    end: date

    def __len__(self) -> int:
        return len(self.month)

    @cached_property
    def month(self) -> Days:
        return np.arange(np.datetime64(self.start, "M"), np.datetime64(self.end, "M") + 1)

    @cached_property
    def edges(self) -> Days:
        """The first day of each month within the period, then the day after the period."""
        inner = self.month[1:].astype("datetime64[D]")
        return np.concatenate([[np.datetime64(self.start)], inner, [np.datetime64(self.end) + 1]])

    @cached_property
    def days(self) -> Floats:
        return np.diff(self.edges).astype(np.float64)

    @cached_property
    def year(self) -> Ints:
        return self.month.astype("datetime64[Y]").astype(np.int64) + 1970

    @cached_property
    def days_in_month(self) -> Floats:
        return days_in(self.month)

    @cached_property
    def days_in_year(self) -> Floats:
        return days_in(self.month.astype("datetime64[Y]"))

    @cached_property
    def day(self) -> Days:
        """Every day of the period."""
        return np.arange(self.edges[0], self.edges[-1])

    @cached_property
    def ones(self) -> Floats:
        """1 for every day."""
        return np.broadcast_to(1.0, len(self.day))

    def flags(self, periods: Iterable[tuple[date, date]]) -> Flags:
        """For each day, whether it falls in any of the periods. A period includes its first and last days."""
        inside = np.zeros(len(self.day), np.bool_)
        for first, last in periods:
            inside |= (self.day >= np.datetime64(first)) & (self.day <= np.datetime64(last))
        return inside

    def total(self, daily: Floats | Flags) -> Floats:
        """Values by day, added up by month."""
        return np.add.reduceat(daily, (self.edges[:-1] - self.edges[0]).astype(np.int64), dtype=np.float64)

    def by_day(self, monthly: NDArray[Scalar]) -> NDArray[Scalar]:
        """Each month's value, on every one of its days."""
        return np.repeat(monthly, self.days.astype(np.int64))

    def days_within(self, periods: tuple[tuple[date, date], ...]) -> Floats:
        """The days of each month that fall in any of the periods."""
        return self.total(self.flags(periods))


def days_in(periods: Days) -> Floats:
    """The length in days of each calendar month or year."""
    return np.asarray((periods + 1).astype("datetime64[D]") - periods.astype("datetime64[D]"), dtype=np.float64)


@lru_cache(maxsize=256)
def months_of(start: date, end: date) -> Months:
    return Months(start, end)
