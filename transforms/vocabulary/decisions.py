"""A decision: what a person knows about some readings, written beside the raw files, which never change."""

from datetime import datetime, timedelta
from typing import Literal, get_args

from pydantic import BaseModel, ConfigDict

from transforms.vocabulary.channels import split_key
from transforms.vocabulary.units import Per

Action = Literal["correct", "exclude", "accept", "stopped"]
ACTIONS: tuple[Action, ...] = get_args(Action)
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
    written_value: str | None = None
    value: float | None = None  # of a correction, in the channel's stored unit
    per: Per | None = None  # where that value is a rate, its time
    by: str | None = None
    evidence: str | None = None  # a file, relative to the workspace
    evidence_sha256: str | None = None
    file: str | None = None  # where it is written
    line: int | None = None

    @property
    def is_moment(self) -> bool:
        """Whether it names one time stamp, and no stretch of time."""
        return self.after - self.start <= MOMENT

    def concerns(self, key: str | None) -> bool:
        """Whether it speaks of a channel. One that names no label speaks of every label, and of the plant, all."""
        return self.key is None or (key is not None and self.key in (key, split_key(key)[0]))
