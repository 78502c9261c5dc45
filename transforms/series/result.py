"""What a plan or a site's readings become: monthly channels with their bounds."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import polars as pl

from transforms.vocabulary.findings import Finding
from transforms.vocabulary.months import Floats, Months
from transforms.vocabulary.site import Basis

# Readings that the series could not use: one record for each cell. `file` is a `Parsed.part`.
REJECTED = pl.Schema({"source": pl.Int64, "file": pl.String, "line": pl.Int64, "key": pl.String, "reason": pl.String})
SUPPLIED = 0  # the line of a row that a correction supplied


@dataclass
class Touched:
    """The readings that one decision covers, those of them that it supplied, and the first that it set aside."""

    readings: int = 0
    supplied: int = 0
    originals: list[dict[str, Any]] = field(default_factory=list)


@dataclass(frozen=True)
class ChannelInput:
    """One thing that a derived channel was worked out from: a channel or a parameter, by its key."""

    kind: Literal["channel", "parameter"]
    name: str
    proportional: bool = False  # an error of 1% in it is an error of 1% in the derived channel


@dataclass(frozen=True)
class Daily:
    """A monitored amount day by day: each array has one value for each day of the period, and adds up to its month."""

    measured: Floats  # NaN where no valid reading exists
    low: Floats
    high: Floats
    best: Floats
    coverage: Floats


@dataclass(frozen=True)
class Monthly:
    """One channel and label: each array has one value for each month of the period.

    `best` is the best estimate, within low..high. `doubts` says what moves the bounds away from it: for each
    (cause, key of the channel at fault), how far it lowers `low` and raises `high`. Both are never negative, and
    summed over the doubts they equal best − low and high − best.
    """

    unit: str
    measured: Floats  # NaN where no valid reading exists; every other array is finite
    low: Floats
    high: Floats
    best: Floats
    coverage: Floats
    doubts: dict[tuple[str, str], tuple[Floats, Floats]] = field(default_factory=dict)
    daily: Daily | None = None  # None for a level, a sample or a plan
    inputs: tuple[ChannelInput, ...] = ()  # empty for a channel that is taken as it was logged or planned


@dataclass(frozen=True)
class SiteSeries:
    """One site on one basis. `channels` is keyed by `channel` or `channel.label`."""

    site_id: str
    basis: Basis
    months: Months
    channels: dict[str, Monthly]
    findings: list[Finding] = field(default_factory=list)
    rejected: pl.DataFrame = field(default_factory=lambda: pl.DataFrame(schema=REJECTED))
    statistics: list[pl.DataFrame] = field(default_factory=list)  # rows of sampling_statistics
    touched: dict[int, Touched] = field(default_factory=dict)  # by the number of each decision
    fingerprints: list[pl.DataFrame] = field(default_factory=list)  # rows of reading_fingerprints
    kept_by: str | None = None  # another site that has the same readings, and keeps them


def certain(unit: str, values: Floats) -> Monthly:
    """Values about which there is no doubt."""
    return Monthly(unit, values, values, values, values, np.ones(len(values)))


def bounded(unit: str, measured: Floats, low: Floats, high: Floats, best: Floats, cause: str, key: str) -> Monthly:
    """Values with a single doubt. A month is covered where it has a measured value."""
    best = np.clip(best, low, high)
    doubts = {(cause, key): (best - low, high - best)} if np.any(low < high) else {}
    return Monthly(unit, measured, low, high, best, np.isfinite(measured).astype(np.float64), doubts)
