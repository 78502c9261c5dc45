"""The methane that each flare leaves unburnt: at best estimate, and then with one signal after another in doubt."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from transforms.methodologies import flaring
from transforms.methodologies.flaring import UNBURNT_IN_FLARE, FlareRules
from transforms.series.clock import SECOND
from transforms.series.declared_values import declared_range
from transforms.series.detail import FlareHours
from transforms.series.feed import Feed, Logs, Seen, Shift, is_coarse, key_for, long_readings, signal_for
from transforms.series.flare_account import FlareAccount
from transforms.series.flare_efficiency import EXHAUST, FLOW, FRACTION, OXYGEN, SLIP, TEMPERATURE, Flare, verdict
from transforms.series.flare_findings import FlareReport
from transforms.series.flare_hours import hours_of
from transforms.series.flare_tests import TestedYear, maintained_hours, tested_efficiency, tested_years
from transforms.series.gas import serving
from transforms.series.journal import Journal
from transforms.series.result import ChannelInput
from transforms.series.signals import Signal
from transforms.vocabulary.channels import key_of, split_key
from transforms.vocabulary.likely_values import broken_range
from transforms.vocabulary.months import Floats, Ints
from transforms.vocabulary.site import Setting, Site

METHANE = "methane_to_flare"
_RANGES = ("flare_temperature_range", "flare_flow_range")
_CHOICES = (flaring.LOW_HEIGHT, flaring.OPTION, flaring.BACKUP)
_RECORDS = (flaring.TESTS, flaring.MAINTAINED, flaring.MAINTENANCE_INTERVAL)


def unburnt_in_flare(
    journal: Journal, rules: FlareRules, label: str, signals: Mapping[str, Signal], logs: Logs
) -> Signal:
    """The t of methane a second that the flare with this label leaves unburnt, as a mean over each hour."""
    methane, step = signals[key_of(METHANE, label)], rules.step_seconds * SECOND
    meter = key_of(METHANE if key_of(METHANE, label) in logs else FLOW, label)
    flare = _declared(journal, rules, label, logs, signals)
    keys = {
        name: signal_for(journal.site, name, key_of(METHANE, label), signals)
        for name in (_needed(flare) if flare else ())
    }
    if flare and rules.cold_gas_unburnt and key_of(TEMPERATURE, label) in signals:  # an open flare's own, if logged
        keys[TEMPERATURE] = key_of(TEMPERATURE, label)
    fraction = serving(journal.site, FRACTION, label, signals)
    if FRACTION in keys:
        keys[FRACTION] = fraction
    if FLOW in keys:
        keys[FLOW] = key_of(FLOW, label)  # the flow of all the flares says nothing of one
    settings = (key_for(name, label, journal.site.settings) for name in ("flare_type", *_RANGES, *_CHOICES, *_RECORDS))
    journal.derived(
        key_of(UNBURNT_IN_FLARE, label),
        ChannelInput("channel", key_of(METHANE, label), proportional=True),
        *(ChannelInput("channel", key) for key in keys.values() if key in signals),
        *(ChannelInput("parameter", key) for key in settings if key in journal.site.settings),
        *(ChannelInput("parameter", name) for name in rules.constants if flare),
    )
    feed = Feed(methane, (signals[key] for key in keys.values() if key in signals), step)
    if not len(feed.hours):
        return Signal(methane.grid, methane.best)
    report = FlareReport(journal, feed, label, meter, rules)
    report.frequency(logs, (meter, *keys.values(), *([fraction] if meter.startswith(FLOW) else [])))
    report.basis(signals, logs)
    if flare is None:
        report.no_type()
        return methane

    views = {name: feed.see(signals.get(key)) for name, key in keys.items()}
    seen, strict = {name: best for name, (best, _) in views.items()}, set[str]()
    years: list[TestedYear] = []
    if rules.by_minute and flare.by_ranges:
        flow, coarse = views[FLOW][1], feed.span_of(long_readings(logs, keys[FLOW], step)) >= 0
        flare, years = _under_option_b(flare, report, replace(flow, read=flow.read & ~coarse), signals)
    if rules.by_minute and flare.measured:
        FlareAccount(report, flare).silent_analyser(seen[SLIP])
    best = verdict(flare, feed, seen, strict)
    report.operation(flare, best, seen, keys, logs)

    efficiency, shifts, read = best.efficiency, [], seen[flare.witness].read
    for name, key in keys.items():
        bounds, coarse = views[name][1], feed.span_of(long_readings(logs, key, step)) >= 0
        coarse |= name in EXHAUST and _is_sampled(logs, key)
        if bounds is seen[name] and not coarse.any():
            continue
        seen[name] = replace(bounds, read=bounds.read & ~coarse)
        strict.add(name)
        lower = np.minimum(efficiency, verdict(flare, feed, seen, strict).efficiency)
        report.doubt(name, key, efficiency - lower, ~bounds.read, coarse, mapped=key in signals)
        shifts.append(Shift(key, 0.0, efficiency - lower))
        efficiency = lower
    if len((spans := long_readings(logs, meter, step))[0]):
        lost = efficiency - _worst_of_each(feed.span_of(spans), efficiency)
        report.unplaced(lost)
        shifts.append(Shift(meter, 0.0, lost))
        efficiency = efficiency - lost
    if rules.by_minute:
        FlareAccount(report, flare).years(efficiency)
    if journal.detail.wanted:
        hours = hours_of(flare, feed, seen, efficiency, journal.site.timezone)
        journal.detail.flares[key_of(UNBURNT_IN_FLARE, label)] = FlareHours(flare, hours, years)
    if not read.all():  # as for any amount, the low bound takes nothing for a gap
        shifts.append(Shift(keys[flare.witness], (1 - best.efficiency) * ~read, 0.0))
    return feed.part(1 - best.efficiency, shifts, read)


def _declared(journal: Journal, rules: FlareRules, label: str, logs: Logs, known: Collection[str]) -> Flare | None:
    settings = journal.site.settings
    kind = journal.site.word(key_for("flare_type", label, settings))
    if kind is None:
        return None
    temperatures, flows = (declared_range(journal.site, key_for(name, label, settings)) for name in _RANGES)
    analysers = (name for name in EXHAUST if name != FRACTION)
    exhaust = [signal_for(journal.site, name, key_of(METHANE, label), known) for name in analysers]
    exhaust.append(serving(journal.site, FRACTION, label, logs))
    logged = all(_logged_every(rules.step_seconds * SECOND, logs, key) for key in exhaust)
    low, option, backup = (journal.site.word(key_for(name, label, settings)) for name in _CHOICES)
    option = option or (flaring.BY_TESTS if _record(journal.site, flaring.TESTS, label, known).tests else None)
    enclosed = kind == "enclosed"
    measured = enclosed and (option == flaring.BY_EXHAUST if option else logged)
    return Flare(rules, enclosed, temperatures, flows, measured, enclosed and low != "false", backup == "true")


def _record(site: Site, name: str, label: str, known: Collection[str]) -> Setting:
    """A flare's own tests or maintenance. Those with no label are of the only flare, and never of several."""
    alone = sum(split_key(key)[0] == METHANE for key in known) == 1
    return site.settings.get(key_for(name, label, site.settings) if alone else key_of(name, label), Setting())


def _under_option_b(
    flare: Flare, report: FlareReport, flow: Seen, known: Collection[str]
) -> tuple[Flare, list[TestedYear]]:
    """Check the maintenance that option B asks for. Under B.1, also give the flare the η of its tests."""
    site, feed, label = report.journal.site, report.feed, report.label
    option, interval = (key_for(name, label, site.settings) for name in (flaring.OPTION, flaring.MAINTENANCE_INTERVAL))
    tests = _record(site, flaring.TESTS, label, known).tests
    by_tests = site.word(option) == flaring.BY_TESTS if site.word(option) else bool(tests)
    if tests and not by_tests:
        report.unused_tests()
    if not by_tests and not flare.measured:
        return flare, []
    completed = [last for _, last in _record(site, flaring.MAINTAINED, label, known).periods]
    maintained = maintained_hours(feed, completed, 0 if broken_range(site, interval) else site.declared(interval) or 0)
    account = FlareAccount(report, flare)
    account.maintenance(maintained)
    if not by_tests:
        return flare, []
    years = tested_years(site, feed, flow, tests, flare.rules.test_margin)
    account.tests(years)
    return replace(flare, tested=tested_efficiency(feed, years, maintained, flare.rules.enclosed * flare.backup)), years


def _is_sampled(logs: Logs, key: str) -> bool:
    return any(each.form == "sample" for log in logs.get(key, ()) for each in log.mappings if each.key == key)


def _logged_every(step: int, logs: Logs, key: str) -> bool:
    """Whether every log of a channel has a row in each `step` ms."""
    return key in logs and not any(is_coarse(log, step) for log in logs[key]) and not _is_sampled(logs, key)


def _needed(flare: Flare) -> tuple[str, ...]:
    """The signals that η rests on, in the order in which their doubts are applied."""
    ranged = (TEMPERATURE, FLOW) if flare.by_ranges else ()
    return tuple(dict.fromkeys((flare.witness, *ranged, *((OXYGEN, SLIP, FRACTION) if flare.measured else ()))))


def _worst_of_each(span: Ints, efficiency: Floats) -> Floats:
    """A reading of several hours' gas does not show when it flowed, so it may all have met the flare at its worst."""
    firsts = np.flatnonzero(np.diff(span, prepend=-2))
    worst = np.repeat(np.minimum.reduceat(efficiency, firsts), np.diff(firsts, append=len(span)))
    return np.where(span >= 0, worst, efficiency)
