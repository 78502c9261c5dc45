"""Which moments and days a site's decisions cover."""

import numpy as np

from transforms.series.clock import DAY, milliseconds, to_wall
from transforms.vocabulary.decisions import Action
from transforms.vocabulary.months import Flags, Ints, Months
from transforms.vocabulary.site import Site


def stretches(site: Site, action: Action, key: str | None) -> Ints:
    """A row for each decision of one kind about a channel: its start and its end, in milliseconds of the wall clock."""
    found = [(each.start, each.after) for each in site.decisions if each.action == action and each.concerns(key)]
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
