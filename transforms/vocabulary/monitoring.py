"""A monitoring period: the days for which one request for credits is made."""

from datetime import date

from pydantic import BaseModel, ConfigDict


class VerifiedElsewhere(BaseModel):
    """What is known of a period that was verified without this product."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    credited: float  # t CO2e
    source: str


class MonitoringPeriod(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    name: str
    first: date
    last: date  # included
    verified_elsewhere: VerifiedElsewhere | None = None
