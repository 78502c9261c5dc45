"""A decision: what a person knows about some readings, written beside the raw files, which never change."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel, ConfigDict

from transforms.vocabulary.channels import split_key

Action = Literal["correct", "exclude", "accept", "stopped"]


class Decision(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    action: Action
    key: str | None  # the channel, with or without a label; None where the whole plant stopped
    start: datetime  # in the site's local time
    after: datetime  # the first moment after it
    reason: str

    def concerns(self, key: str | None) -> bool:
        """Whether it speaks of a channel. One that names no label speaks of every label, and of the plant, all."""
        return self.key is None or (key is not None and self.key in (key, split_key(key)[0]))
