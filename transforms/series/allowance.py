"""Which gaps in an amount are few and short enough for the methodology's tool to let them be estimated."""

import numpy as np

from transforms.methodologies.catalogue import methodology
from transforms.series.clock import DAY, SECOND, from_wall, months_later, to_wall
from transforms.series.grid import Grid, runs
from transforms.series.verified import outside_verified
from transforms.vocabulary.channels import split_key
from transforms.vocabulary.gap_rules import Allowance, AmountGaps
from transforms.vocabulary.months import Flags, Ints
from transforms.vocabulary.site import Site


def amount_rule(site: Site, key: str) -> tuple[str, AmountGaps] | None:
    """The name of the tool that limits the gaps of the channel `key`, and its rule."""
    rules = ((tool.label, rule) for tool in methodology(site.method).tools for rule in tool.amount_gaps)
    return next((each for each in rules if split_key(key)[0] in each[1].channels), None)


def within_allowance(site: Site, rule: AmountGaps, grid: Grid, gaps: Ints) -> Flags:
    """For each cell of `gaps`: whether its whole gap, with those of the months before, is within the allowance.

    A small user's longer allowance for a deduction rests on earlier years, so it needs a year of records before.
    """
    due = outside_verified(site, grid, gaps)
    cells, allowed = gaps[due], np.ones(len(gaps), np.bool_)
    if not len(cells):
        return allowed
    first, last = runs(cells)
    start, end = grid.edges[cells[first]], grid.edges[cells[last] + 1]
    unread = np.append(0, np.cumsum(end - start)) / SECOND
    moments, so_far = np.column_stack([start, end]).ravel(), np.repeat(unread, 2)[1:-1]

    def earlier(times: Ints, months: int) -> Ints:
        return from_wall(months_later(to_wall(times, site.timezone), -months), site.timezone)

    def fits(allowance: Allowance) -> Flags:
        seconds = unread[1:] - np.interp(earlier(end, allowance.months), moments, so_far)
        return np.asarray(seconds <= allowance.days * DAY / SECOND + 1e-3)

    fitting = fits(rule.usual)
    if site.word("small_users") == "true":
        fitting |= fits(rule.small_users) & (rule.credited | (earlier(start, 12) >= grid.edges[0]))
    allowed[due] = np.repeat(fitting, last - first + 1)
    return allowed
