"""A monitoring period: the days for which one request for credits is made."""

from collections.abc import Iterable
from datetime import date

from pydantic import BaseModel, ConfigDict

from transforms.vocabulary.months import Flags, Months


class VerifiedElsewhere(BaseModel):
    """What is known of a period that was verified without this product."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    credited: float  # t CO2e
    source: str
    debt: float = 0.0  # t CO2e that it left for later time to repay
    deposits: dict[str, dict[int, float]] = {}  # t of `waste.<type>` or `residue.<type>` in each calendar year


class MonitoringPeriod(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    name: str
    first: date
    last: date  # included
    verified_elsewhere: VerifiedElsewhere | None = None


def verified_days(periods: Iterable[MonitoringPeriod], months: Months) -> Flags:
    """For each day, whether it was verified elsewhere."""
    return months.flags((each.first, each.last) for each in periods if each.verified_elsewhere)
