"""The slip of unit that would explain months of suspect readings.

Such months have no measured value, so the rule `unit_slip` cannot see them in the monthly table.
"""

import numpy as np

from checks.plausibility import UNIT_SLIP
from transforms.series.columns import Column
from transforms.series.journal import SHORTEST_MONTH_SECONDS, Journal
from transforms.series.witnesses import running_level
from transforms.vocabulary.findings import channel_name, quantity
from transforms.vocabulary.messages import named


def report_slips(journal: Journal, column: Column) -> None:
    """A finding for each month or more in which a level is above its likely range, or an amount far above its usual."""
    channel, key, suspects = column.mapping.channel, column.mapping.key, column.suspects
    at, values = suspects.at[suspects.too_high], suspects.most[suspects.too_high]
    if not len(at):
        return
    for stretch in journal.stretches(column.start[at], column.end[at], values):
        if stretch.longest < SHORTEST_MONTH_SECONDS:
            continue
        mean, told = stretch.weight / stretch.pieces, {"name": channel_name(key), "when": stretch.when}
        if channel.likely and mean > channel.likely[1]:
            why = {"basis": named("of_basis", "monitored"), "slip": named("slip", channel.slip or "unknown")}
            finding = UNIT_SLIP.found("unlikely", mean=quantity(mean, channel.unit), **why, **told)
        elif not np.any(column.values > 0):
            continue
        elif (times := mean / running_level(column.values, 0.5)) >= journal.site.threshold("slip_ratio"):
            finding = UNIT_SLIP.found("above_usual", size=times, **told)
        else:
            continue
        journal.add(finding, key, stretch, column.log.place(column.row_of(int(at[stretch.first]))))
