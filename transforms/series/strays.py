"""Time stamps that are very likely mistyped: a lone one far beyond its log, and a source that misses the period."""

import numpy as np

from checks.readings import STRAY_STAMP
from transforms.methodologies.catalogue import methodology
from transforms.series.clock import DAY, Clock, day_of
from transforms.series.decided import excused_days
from transforms.series.journal import Journal
from transforms.series.logs import COVERING, Log
from transforms.series.readings import Readings
from transforms.vocabulary.findings import channel_name, midnight, span
from transforms.vocabulary.messages import Value
from transforms.vocabulary.problems import refusal
from transforms.vocabulary.site import Mapping, Site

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
    """Findings for stray stamps after the monitored period, and for each source that has no row within it.

    Such a source leaves the site out if it is the only one of a deduction, unless the site says that there was none.
    """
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
        told: dict[str, Value] = {"channel": channel_name(key), "when": span(*period), "first": first, "last": last}
        unexplained = [each for each in alone if not _declared_none(journal.site, each, clock)]
        for mapping in filter(lambda each: _deducts_nothing(journal.site, each), unexplained):
            about = told | {"channel": channel_name(mapping.key), "name": mapping.channel.name}
            raise refusal("reading.no_deduction_row", **about).at(file=log.place(0)[0], key=mapping.key)
        finding = STRAY_STAMP.found("no_row", "warning" if unexplained else "info", **told)
        journal.add(finding, key, period, log.place(0))


def _declared_none(site: Site, mapping: Mapping, clock: Clock) -> bool:
    """Whether the site says that a channel had nothing to record in the whole monitored period."""
    absent = not {mapping.key, mapping.channel.name}.isdisjoint(site.words("absent"))
    return absent or bool(excused_days(site, mapping.key, clock.months).all())


def _deducts_nothing(site: Site, mapping: Mapping) -> bool:
    """Whether having no row would earn. Only tickets can: for a log or for samples, it is a gap."""
    channel = mapping.channel
    return mapping.form == "events" and channel.deducted and channel.name not in methodology(site.method).feed


def _is_read(log: Log, mark: int) -> bool:
    """Whether any row from a mark on has a value. One that a decision has excluded has none."""
    row = int(log.time.searchsorted(log.marks[mark]))
    return any(not np.isnan(log.column(each.key)[row:]).all() for each in log.mappings)


def _stands_outside_period(mapping: Mapping) -> bool:
    """Weather of other years serves a plan, a survey serves later years, and an invoice comes when it comes."""
    channel = mapping.channel
    return bool(channel.weather or channel.invoice_of or (channel.sampling and channel.sampling.survey))


def _reaches_into(log: Log, clock: Clock) -> bool:
    if any(each.form == "counter" for each in log.mappings):
        return bool(log.marks[0] < clock.end and log.marks[-1] > clock.start)
    near = int(log.marks.searchsorted(clock.start))
    start, end = log.reach(log.marks[max(near - 1, 0) : near + 2])
    return bool(np.any((start < clock.end) & (end > clock.start)))
