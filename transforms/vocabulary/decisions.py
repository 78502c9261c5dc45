"""A decision: what a person knows about some readings, written beside the raw files, which never change."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import Literal, get_args

import numpy as np
from pydantic import BaseModel, ConfigDict

from transforms.vocabulary.channels import split_key
from transforms.vocabulary.months import Floats, Months
from transforms.vocabulary.text import folded
from transforms.vocabulary.units import Per

Action = Literal["correct", "exclude", "accept", "stopped"]
ACTIONS: tuple[Action, ...] = get_args(Action)
PLANT_STOPPED = "plant_stopped"  # a parameter that is short for `stopped` decisions about the whole plant
MOMENT = timedelta(seconds=1)  # how long a `to` with a time of day lasts


class Decision(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    action: Action
    key: str | None  # the channel or parameter, with or without a label; None where the whole plant stopped
    start: datetime  # in the site's local time
    after: datetime  # the first moment after it
    reason: str
    number: int = 0  # its position among the site's decisions, from 1
    of_parameter: bool = False  # `key` names a declared value, not a channel
    in_plan: bool = False  # it comes from `plant_stopped`, which also holds for the plan
    only_line: int | None = None  # of the raw file, where rows share a stamp and one alone is meant
    only_sheet: str | None = None  # that holds that line, where several sheets could
    written_value: str | None = None
    value: float | None = None  # of a correction, in the channel's stored unit
    per: Per | None = None  # where that value is a rate, its time
    by: str | None = None
    evidence: str | None = None  # a file, relative to the workspace
    evidence_sha256: str | None = None
    file: str | None = None  # where it is written
    line: int | None = None
    sheet: str | None = None

    @property
    def is_moment(self) -> bool:
        """Whether it names one time stamp, and no stretch of time."""
        return self.after - self.start <= MOMENT

    def is_of_sheet(self, sheet: str | None) -> bool:
        """Whether `only_line` may be a row of this sheet."""
        return self.only_sheet is None or folded(self.only_sheet) == folded(sheet or "")

    def concerns(self, key: str | None) -> bool:
        """Whether it speaks of a channel. One that names no label speaks of every label, and of the plant, all."""
        return self.key is None or (key is not None and self.key in (key, split_key(key)[0]))


def day_shares(decisions: Iterable[Decision], months: Months) -> Floats:
    """The share of each day of a period that any of some decisions covers."""
    opens = months.day.astype("datetime64[ms]")
    day, shares, reached = np.timedelta64(1, "D"), np.zeros(len(opens)), datetime.min
    for each in sorted(decisions, key=lambda each: each.start):
        start, reached = max(each.start, reached), max(each.after, reached)  # time that two cover counts once
        overlap = np.minimum(opens + day, np.datetime64(reached)) - np.maximum(opens, np.datetime64(start))
        shares += np.maximum(overlap / day, 0)
    return np.minimum(shares.round(9), 1)
