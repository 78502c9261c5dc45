"""What a publication lets stand in for missing readings. `series.substitution` and `series.gaps` apply it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Window:
    """A gap of up to `longest_hours` is filled from the readings in the `hours` on each side of it."""

    longest_hours: float
    hours: float
    confidence: float | None = 0.95  # of the limits that bound the gap; with None, both bounds are the mean


@dataclass(frozen=True)
class Substitution:
    """How a gap in gas flow or methane fraction is filled, at a site whose `gap_rule` is `name`."""

    name: str
    windows: tuple[Window, ...]  # from the shortest gap to the longest
    other_within: float | None = None  # how far the other of the two may be, in the gap, from its mean in the window


@dataclass(frozen=True)
class Allowance:
    """Gaps may add up to `days` in any run of `months`."""

    days: float
    months: int


@dataclass(frozen=True)
class AmountGaps:
    """How long the gaps of some amounts may be filled from the site's own days.

    An amount that is deducted takes its highest day, and past the allowance needs a capacity. One that is credited
    takes nothing, or its lowest day where the site asks for that.
    """

    channels: tuple[str, ...]
    usual: Allowance
    small_users: Allowance  # for households, communities and small or medium enterprises
    rated: str = ""  # the parameter that gives a capacity, in the channel's unit per hour
    credited: bool = False
