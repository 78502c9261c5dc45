"""Which moments and days a site's decisions cover."""

import numpy as np

from transforms.series.clock import DAY, from_wall, milliseconds, to_wall
from transforms.vocabulary.decisions import Action, Decision, day_shares
from transforms.vocabulary.monitoring import verified_days
from transforms.vocabulary.months import Flags, Ints, Months
from transforms.vocabulary.site import Site


def stretches(site: Site, action: Action, key: str | None) -> Ints:
    """A row for each decision of one kind about a channel: its start and its end, in milliseconds of the wall clock."""
    own = (each for each in site.decisions if each.action == action and not each.of_parameter)
    found = [(each.start, each.after) for each in own if each.concerns(key)]
    return np.array(found, "datetime64[ms]").astype(np.int64).reshape(-1, 2)


def decided_at(site: Site, action: Action, key: str | None, moments: Ints) -> Flags:
    """Whether such a decision covers each moment, given in milliseconds since 1970 in UTC."""
    covered, found = np.zeros(len(moments), np.bool_), stretches(site, action, key)
    if len(found) and len(moments):
        wall = to_wall(moments, site.timezone)
        for start, after in found:
            covered |= (wall >= start) & (wall < after)
    return covered


def decided_days(site: Site, action: Action, key: str | None, months: Months) -> Flags:
    """Whether one such decision covers the whole of each day of a period."""
    covered, midnights = np.zeros(len(months.day), np.bool_), milliseconds(months.day)
    for start, after in stretches(site, action, key):
        covered |= (midnights >= start) & (midnights + DAY <= after)
    return covered


def stopped_days(site: Site, key: str | None, months: Months) -> Flags:
    """Whether the plant, or a channel's device, stood still through the whole of each day of a period."""
    stops = (each for each in site.decisions if each.action == "stopped" and each.concerns(key))
    return np.asarray(day_shares(stops, months) == 1)


def excused_days(site: Site, key: str | None, months: Months) -> Flags:
    """Whether no reading or sample of a channel is due on each day: it is stopped, or was verified elsewhere."""
    return stopped_days(site, key, months) | verified_days(site.monitoring_periods, months)


def excused_months(site: Site, key: str | None, months: Months) -> Flags:
    """The same, of each month."""
    return np.asarray(months.total(excused_days(site, key, months)) == months.days)


def moments_of(site: Site, decision: Decision) -> tuple[int, int]:
    """A decision's first moment, and the first after it, in milliseconds since 1970 in UTC."""
    wall = np.array([decision.start, decision.after], "datetime64[ms]").astype(np.int64)
    opens, closes = from_wall(wall, site.timezone).tolist()
    return opens, closes


def names_stamps(site: Site, decision: Decision, stamps: Ints, *, at_end: bool = False) -> Flags:
    """Whether a decision is about the rows with these stamps.

    With `at_end`, a stamp closes its interval, and so belongs to the time before it, unless the decision names it.
    """
    opens, closes = moments_of(site, decision)
    moments = stamps - (at_end and not decision.is_moment)
    return (moments >= opens) & (moments < closes)
