"""Time stamps that are very likely mistyped: a lone one far beyond its log, and a source that misses the period."""

import numpy as np

from checks.readings import STRAY_STAMP
from transforms.series.clock import DAY, Clock, day_of
from transforms.series.journal import Journal
from transforms.series.logs import COVERING, Log
from transforms.series.readings import Readings
from transforms.vocabulary.findings import channel_name, midnight, span
from transforms.vocabulary.site import Mapping

MOST_LONE = 3  # policy: more stamps than this are a log that has resumed
SPACINGS = 6  # policy: a lone stamp is more than this many usual spacings beyond the rest


def first_stray(journal: Journal, log: Log) -> int | None:
    """The first of the few stamps that lie far beyond the rest of a log, as its position among the marks."""
    lone = min(MOST_LONE, len(log.marks) // 4)
    least = journal.site.threshold("lone_stamp_time") * DAY
    if not lone or log.spacing[-lone:].max() <= least:
        return None
    rest = log.spacing[:-lone]
    usual = rest.max() / 2 if log.interval is None else np.median(rest)  # tickets come at any time
    far = np.flatnonzero(log.spacing[-lone:] > max(least, SPACINGS * usual))
    return len(log.marks) - lone + int(far[0]) if len(far) else None


def end_without_strays(journal: Journal, readings: Readings, key: str, end: int) -> int:
    """The end of a channel's readings, given as `end`, if stray stamps are left out."""
    strays = {log: first_stray(journal, log) for log in readings.logs[key] if len(log.marks)}
    if not any(strays.values()):
        return end
    ends = []
    for log, stray in strays.items():
        last, form = log.marks[:stray][-1:], next(each.form for each in log.mappings if each.key == key)
        ends.append(int(log.reach(last)[1][0]) if form in COVERING else int(last[0]) + (form != "counter"))
    return min(end, max(ends))


def report_strays(journal: Journal, readings: Readings, clock: Clock) -> None:
    """Findings for stray stamps after the monitored period, and for each source that has no row within it."""
    logs = {log: None for held in readings.logs.values() for log in held if len(log.marks)}
    dated = [log for log in logs if not all(map(_stands_outside_period, log.mappings))]
    timezone = journal.site.timezone
    for log in dated:
        stray = None if all(each.form == "sample" for each in log.mappings) else first_stray(journal, log)
        if stray is not None and log.marks[stray] >= clock.end > log.marks[stray - 1] and _is_read(log, stray):
            before, day = (day_of(int(moment), timezone) for moment in log.marks[stray - 1 : stray + 1])
            place = log.place(int(log.time.searchsorted(log.marks[stray])))
            finding = STRAY_STAMP.found("lone", day=day, before=before)
            journal.add(finding, log.mappings[0].key, (midnight(day), midnight(day, 1)), place)
    heard = {log for log in dated if _reaches_into(log, clock)}
    period = midnight(clock.months.start), midnight(clock.months.end, 1)
    for log in (log for log in dated if log not in heard):
        alone = [each for each in log.mappings if heard.isdisjoint(readings.logs[each.key])]
        first, last = (day_of(int(moment), timezone) for moment in log.marks[[0, -1]])
        key = (alone or log.mappings)[0].key
        told = {"channel": channel_name(key), "when": span(*period), "first": first, "last": last}
        finding = STRAY_STAMP.found("no_row", "warning" if alone else "info", **told)
        journal.add(finding, key, period, log.place(0))


def _is_read(log: Log, mark: int) -> bool:
    """Whether any row from a mark on has a value. One that a decision has excluded has none."""
    row = int(log.time.searchsorted(log.marks[mark]))
    return any(not np.isnan(log.column(each.key)[row:]).all() for each in log.mappings)


def _stands_outside_period(mapping: Mapping) -> bool:
    """Weather of other years serves a plan, a survey serves later years, and an invoice comes when it comes."""
    channel = mapping.channel
    return bool(channel.weather or channel.invoice_of or (channel.sampling and channel.sampling.carried_years))


def _reaches_into(log: Log, clock: Clock) -> bool:
    if any(each.form == "counter" for each in log.mappings):
        return bool(log.marks[0] < clock.end and log.marks[-1] > clock.start)
    near = int(log.marks.searchsorted(clock.start))
    start, end = log.reach(log.marks[max(near - 1, 0) : near + 2])
    return bool(np.any((start < clock.end) & (end > clock.start)))
