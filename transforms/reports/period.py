"""The monitoring period that a set of outputs is for, and the stamp that all of them carry."""

from dataclasses import dataclass
from datetime import date, datetime

from transforms.results.account import Period


@dataclass(frozen=True)
class Stamp:
    """What identifies a period's seal."""

    revision: int  # 1, until it is reissued
    sealed_at: datetime  # in UTC
    sha256: str  # of its seal.json
    reason: str = ""  # why it was reissued
    differences: tuple[str, ...] = ()  # Messages: how it differs from the revision before, by term and cause


@dataclass(frozen=True)
class Covered:
    """The days that a report or a workbook is for, with what `account` needs to give the figure that is sealed."""

    name: str
    first: date
    last: date
    dated: date  # the day of the seal or, with none, of writing
    others: tuple[Period, ...] = ()
    overcredited: float = 0.0
    stamp: Stamp | None = None  # None until the period is sealed
