"""The likely range of each declared parameter and survey mean, from data/factors/likely_ranges.csv."""

from dataclasses import dataclass
from typing import Literal

from transforms.vocabulary import factors
from transforms.vocabulary.channels import split_key
from transforms.vocabulary.site import Site

TABLE = "likely_ranges"
ROUNDING = 1e-9  # relative: a value at the end of its range is within it, whatever its unit's conversion left


@dataclass(frozen=True)
class Likely:
    """A range in `unit`. With `zero`, exactly 0 is likely too: it says that there is none of the thing."""

    low: float
    high: float
    unit: str
    zero: bool = False

    def holds(self, value: float) -> bool:
        return (self.zero and value == 0) or self.low * (1 - ROUNDING) <= value <= self.high * (1 + ROUNDING)

    def nearest(self, value: float) -> float:
        return min(max(value, self.low), self.high)


def likely_of(site: Site, of: Literal["parameter", "survey"], key: str) -> Likely | None:
    """The range of the row that names the key's label, else of the row with no label. None where it has no range.

    A site's own class of animal takes the range of its IPCC type.
    """
    name, label = split_key(key)
    label = site.word(f"animal_type.{label}") or label.partition(".")[0]
    rows = [row for row in factors.rows(TABLE) if (row["of"], row["name"]) == (of, name)]
    rows = [row for row in rows if label in row["label"].split()] or [row for row in rows if not row["label"]]
    if not rows or not rows[0]["low"]:
        return None
    return Likely(float(rows[0]["low"]), float(rows[0]["high"]), rows[0]["unit"], bool(rows[0]["zero"]))


def broken_range(site: Site, key: str) -> Likely | None:
    """The likely range that the declared parameter `key` is outside. None if it is within, or a decision accepts it."""
    setting = site.settings.get(key)
    numbers = () if setting is None else setting.numbers if setting.number is None else (setting.number,)
    likely = likely_of(site, "parameter", key) if numbers else None
    if likely is None or all(map(likely.holds, numbers)):
        return None
    accepted = (each.key for each in site.decisions if each.action == "accept" and each.of_parameter)
    return None if any(f"{key}.".startswith(f"{name}.") for name in accepted) else likely
