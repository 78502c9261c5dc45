"""A measurement of the methane in a flare's exhaust, as a site declares it for TOOL06 option B.1."""

from datetime import datetime

from pydantic import BaseModel, ConfigDict


class FlareTest(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    start: datetime  # on the site's wall clock
    end: datetime
    exhaust_ch4_kg: float  # over the whole test
    by: str  # the accredited body
    previous_flow: float | None = None  # Nm3/h while gas flowed in the six months before, if the logs do not show it

    def __str__(self) -> str:
        before = "" if self.previous_flow is None else f", after a mean flow of {self.previous_flow:g} Nm3/h"
        return (
            f"{self.start:%Y-%m-%d %H:%M} to {self.end:%Y-%m-%d %H:%M}: {self.exhaust_ch4_kg:g} kg ({self.by}{before})"
        )
