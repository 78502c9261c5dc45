"""The monitored basis: a site's readings as monthly channels with their bounds."""

from collections.abc import Sequence
from datetime import date
from functools import partial

import numpy as np

from transforms.ingest.parsed import Parsed
from transforms.methodologies.catalogue import methodology
from transforms.series import oxygen
from transforms.series.accepted_slips import without_accepted_slips
from transforms.series.burning import linked_in_time, unburnt
from transforms.series.calibration import report_lapses, widened_signal
from transforms.series.climate import annual_weather
from transforms.series.clock import Clock, clock_of, day_of
from transforms.series.copies import without_copied_labels
from transforms.series.declared_values import doubting_density
from transforms.series.derivation import with_inputs
from transforms.series.detail import Detail
from transforms.series.dips import without_dips
from transforms.series.fingerprints import fingerprints
from transforms.series.frequency import report_rare_readings
from transforms.series.gaps import bounded_signal
from transforms.series.gas import GAS_LEVELS, at_normal_conditions, methane_twins, report_idle_levels, wet_at_normal
from transforms.series.gas_balance import gaps_by_balance, methane_balance
from transforms.series.grid import grid_of
from transforms.series.headings import monthly_in_either_unit, signal_in_either_unit
from transforms.series.journal import Journal
from transforms.series.labels import counted_once
from transforms.series.presence import head_days
from transforms.series.readings import Readings, mark_suspects, readings_of
from transforms.series.result import ChannelInput, Monthly, SiteSeries
from transforms.series.samples import sampled_channels
from transforms.series.signals import Signal, by_month
from transforms.series.stopping import in_running_time, unearning, with_stops
from transforms.series.strays import end_without_strays, report_strays
from transforms.series.substitution import NO_SUBSTITUTE, is_substituting, substitutes
from transforms.series.tickets import ticket_signal
from transforms.series.traces import Trace, layouts_of, merged, trace_of
from transforms.series.unmetered import metered_column, metered_trace, with_unmetered_doubt
from transforms.series.unproven import with_say_kept
from transforms.series.verified import emptied, unlogged_days
from transforms.series.weather import air_temperature, rainfalls, weather_of
from transforms.series.witnesses import Witness
from transforms.vocabulary.channels import AIR, WEATHER, split_key
from transforms.vocabulary.findings import midnight, span
from transforms.vocabulary.messages import Message
from transforms.vocabulary.months import Months
from transforms.vocabulary.problems import BadInput
from transforms.vocabulary.site import Site


def monitored(site: Site, files: Sequence[Sequence[Parsed]], detail: Detail | None = None) -> SiteSeries | None:
    """`files[i]` are those of `site.sources[i]`. None where the site has logged nothing but weather and lab samples.

    `detail` is filled with the days, samples and flare hours behind the monthly channels.
    """
    series_of = partial(_as_decided, files=files)
    series = series_of(site, detail=detail)
    if series is None:
        return None
    site, standing = without_accepted_slips(site, series, series_of)
    if detail and standing.channels is not series.channels:
        detail.clear()
        series_of(site, detail=detail)
    return with_say_kept(site, standing, series_of)


def _as_decided(site: Site, files: Sequence[Sequence[Parsed]], detail: Detail | None = None) -> SiteSeries | None:
    """The series with every decision taken at its word."""
    journal = Journal(site, detail=detail or Detail(wanted=False))
    readings = readings_of(journal, files)
    witnesses = mark_suspects(journal, readings)
    clock = _monitored_period(journal, readings)
    if clock is None:
        return None

    prints = fingerprints(site, readings)
    report_strays(journal, readings, clock)
    signals = _logged_signals(journal, clock, readings, witnesses)
    channels = weather_channels(journal, readings, clock.months)
    samples, produced = [], [each for key, each in signals.items() if split_key(key)[0].endswith("_produced")]
    for key, entries in readings.entries.items():
        if entries.mapping.form == "events":
            signals[key] = ticket_signal(journal, clock, entries, produced, witnesses)
        elif key != oxygen.RAW:
            samples.append(entries)
        elif oxygen.DEFICIENT in readings.mappings:
            raise site.refusal(key, "reading.same_samples", other=oxygen.DEFICIENT)
        else:
            channels[oxygen.DEFICIENT] = oxygen.deficient_share(journal, clock.months, entries)
            journal.derived(oxygen.DEFICIENT, ChannelInput("channel", key))
    channels |= sampled_channels(journal, clock.months, samples, witnesses)
    channels = {
        key: monthly_in_either_unit(journal, readings, key, each, clock.months) for key, each in channels.items()
    }
    signals = {key: with_unmetered_doubt(journal, readings.mappings[key], each) for key, each in signals.items()}
    signals = {key: signal_in_either_unit(journal, readings, key, each) for key, each in signals.items()}
    signals = {key: doubting_density(site, key, each) for key, each in signals.items()}
    signals = {key: widened_signal(journal, key, readings.mappings[key].channel, each) for key, each in signals.items()}
    signals = {key: unearning(journal, readings.mappings[key], each) for key, each in signals.items()}
    signals |= without_copied_labels(journal, readings, prints, signals)
    signals |= linked_in_time(site, signals)
    journal.detail.note("logged", signals)

    report_rare_readings(journal, readings.logs)
    report_idle_levels(journal, {key: mapping.channel for key, mapping in readings.mappings.items()})
    sampled_levels = (key for key in channels if split_key(key)[0] in GAS_LEVELS)
    levels = signals | {key: by_month(grid_of(clock), channels[key]) for key in sampled_levels}
    for key in signals:
        if readings.mappings[key].actual:
            signals[key] = at_normal_conditions(journal, key, signals[key], levels)
    journal.detail.note("normal", signals)
    signals |= wet_at_normal(
        journal, {key: signals[key] for key in signals if not readings.mappings[key].actual}, levels
    )
    signals |= without_dips(journal, signals, readings.mappings)
    if not any(key.startswith("methane_") for key in signals):
        signals |= gaps_by_balance(journal, signals, "biogas")
    journal.detail.note("ruled", signals)
    levels |= signals
    twins = methane_twins(journal, signals, levels.get("ch4_fraction"), levels)
    journal.detail.note("derived", {key: signal for key, (_, signal) in twins.items()})
    if any(key.startswith("methane_") for key in signals):  # only as methane can all the meters be compared
        for key, signal in gaps_by_balance(journal, signals | {k: s for k, (_, s) in twins.items()}, "methane").items():
            if key in twins:
                twins[key] = twins[key][0], signal
            else:
                signals[key] = signal
    journal.detail.note("ruled", signals | {key: signal for key, (_, signal) in twins.items()})
    twins |= head_days(journal, signals, readings.mappings)
    twins |= unburnt(journal, levels | signals | {key: signal for key, (_, signal) in twins.items()}, readings.logs)
    journal.detail.note("derived", {key: signal for key, (_, signal) in twins.items()})
    logged = {key: (readings.mappings[key].channel, signal) for key, signal in signals.items()}
    unlogged = unlogged_days(
        site, clock.months, (each for channel, each in logged.values() if channel.kind == "amount")
    )
    for key, (channel, signal) in (logged | twins).items():
        counted = emptied(signal, unlogged) if channel.kind == "amount" else signal
        journal.detail.note("unlogged", {key: counted})
        channels[key] = counted.monthly(channel)
    if methodology(site.method).charges_venting:
        channels |= methane_balance(journal, clock.months, channels)
    given = {key: mapping.channel for key, mapping in readings.mappings.items()}
    channels = counted_once(journal, clock.months, with_inputs(channels, journal.inputs), given)
    return SiteSeries(
        site.site_id,
        "monitored",
        clock.months,
        channels,
        journal.findings,
        journal.rejected,
        journal.statistics,
        touched=journal.touched,
        fingerprints=[prints],
    )


def _monitored_period(journal: Journal, readings: Readings) -> Clock | None:
    """From the start to the last day that an amount covers: the days to come are no gap."""
    site = journal.site
    ends = {key: readings.covers_until(key) for key in (*readings.columns, *readings.entries)}
    for mapping in (mapping for source in site.sources for mapping in source.mappings):
        if mapping.key not in ends:
            raise site.refusal(mapping.key, "reading.no_file")
        if ends[mapping.key] is None:
            raise _unread(journal, readings, mapping.key)
    for kind in ("amount", "level"):
        own = {
            key: end_without_strays(journal, readings, key, end)
            for key, end in ends.items()
            if end is not None and key not in WEATHER
            for mapping in [readings.mappings[key]]
            if mapping.channel.kind == kind and mapping.form != "sample" and not mapping.channel.invoice_of
        }
        if own:
            last = max(own, key=own.__getitem__)
            if own[last] <= journal.period[0]:
                raise readings.problem(last, Message("reading.all_before", start=site.start))
            return clock_of(site.start, day_of(min(own[last], journal.period[1]) - 1, site.timezone), site.timezone)
    return _surveyed_period(site, readings)


def _surveyed_period(site: Site, readings: Readings) -> Clock | None:
    """A site with surveys and no log is monitored to the end of the year of its last survey."""
    surveys = (key for key, each in readings.mappings.items() if (how := each.channel.sampling) and how.survey)
    last = max((end for key in surveys if (end := readings.covers_until(key)) is not None), default=None)
    if last is None or (day := day_of(last - 1, site.timezone)) < site.start:
        return None
    return clock_of(site.start, min(date(day.year, 12, 31), site.end), site.timezone)


def _logged_signals(
    journal: Journal, clock: Clock, readings: Readings, witnesses: Sequence[Witness]
) -> dict[str, Signal]:
    """Each channel's columns are taken out of `readings`, so that the next can reuse their memory."""
    keys = [key for key in readings.columns if key not in WEATHER]
    layouts = layouts_of(clock, {log: readings.covers[log] for key in keys for log in readings.logs[key]})

    def traced(key: str) -> Trace:
        parts = [
            in_running_time(journal.site, each, trace_of(each, layouts[each.log])) for each in readings.columns[key]
        ]
        return with_stops(journal.site, metered_trace(journal.site, merged(parts)))

    traces = {key: traced(key) for key in keys} if is_substituting(journal.site) else {}
    filled = substitutes(journal.site, traces, sampled=readings.entries)
    signals = {}
    for key in keys:
        trace, columns = traces.pop(key, None) or traced(key), readings.columns.pop(key)
        columns = [metered_column(journal.site, each) for each in columns]
        if len(trace.suspects.at) or not (np.isnan(trace.values[0]) and np.isnan(trace.values).all()):
            signals[key] = bounded_signal(journal, trace, columns, filled.get(key, NO_SUBSTITUTE), witnesses)
        elif not trace.mapping.channel.invoice_of:
            raise _unread(journal, readings, key, span(midnight(clock.months.start), midnight(clock.months.end, 1)))
    return signals


def _unread(journal: Journal, readings: Readings, key: str, when: str = "") -> BadInput:
    stuck = journal.rejected.filter(key=key, reason="stuck").height
    if when:
        cause = Message("reading.all_stuck_during" if stuck else "reading.none_valid_during", when=when, stuck=stuck)
    else:
        cause = Message("reading.all_stuck" if stuck else "reading.none_valid", stuck=stuck)
    return readings.problem(key, cause)


def weather_channels(journal: Journal, readings: Readings, months: Months) -> dict[str, Monthly]:
    """The monthly air temperature and rainfall, and their annual figures, by key."""
    channels: dict[str, Monthly] = {}
    for key in WEATHER:
        if weather := weather_of(journal, readings.columns.get(key, []), metered=True):
            days = clock_of(weather.years.start, weather.years.end, journal.site.timezone, hourly=False).ticks
            report_lapses(journal, key, months, days[:-1], (weather.meter_down + weather.meter_up).sum(axis=0))
            if key == AIR.name:
                channels[key] = air_temperature(journal, weather, months)
            else:
                channels[key] = rainfalls(journal.site, weather, months)[0]
            channels |= annual_weather(journal.site, key, weather, months)
    return channels
