"""The planned basis: [plan] as monthly channels."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from transforms.ingest.parsed import Parsed
from transforms.series.climate import annual, annual_weather
from transforms.series.clock import clock_of
from transforms.series.derivation import with_inputs
from transforms.series.gas import at_normal_conditions, methane_twins, report_idle_levels, wet_at_normal
from transforms.series.grid import grid_of
from transforms.series.journal import Journal
from transforms.series.labels import report_overlaps
from transforms.series.readings import readings_of
from transforms.series.result import Monthly, SiteSeries, certain
from transforms.series.signals import Signal
from transforms.series.weather import calendar_years, usual_air_temperature, weather_of
from transforms.vocabulary.channels import AIR, GAS_TWINS, WEATHER
from transforms.vocabulary.months import Floats, Months, months_of
from transforms.vocabulary.site import Planned, Site


def planned(site: Site, files: Sequence[Sequence[Parsed]]) -> SiteSeries | None:
    """None with no plan. Of the files, only the weather is used, and only where the plan does not give it."""
    if not site.plan:
        return None
    journal, months = Journal(site), months_of(site.start, site.end)
    channels = {entry.key: certain(entry.channel.unit, _by_month(site, entry, months)) for entry in site.plan}
    given = {entry.key: entry.channel for entry in site.plan}
    report_idle_levels(journal, given)
    report_overlaps(journal, given, planned=True)
    channels |= _gas(journal, channels)
    # Faults in the files are the monitored basis's to report, so they go to a journal that is thrown away.
    unheard = Journal(site)
    logged = readings_of(unheard, files, only=[key for key in WEATHER if key not in channels]).columns
    for key in WEATHER:
        if entry := next((entry for entry in site.plan if entry.key == key), None):
            years = calendar_years(months)
            whole = certain(entry.channel.unit, _by_month(site, entry, years))
            channels |= annual(key, whole, np.zeros(len(years), np.bool_), years, months)
        elif weather := weather_of(unheard, logged.get(key, [])):
            channels |= annual_weather(site, key, weather, months)
            if key == AIR.name:
                channels[key] = usual_air_temperature(journal, weather, months)
    return SiteSeries(site.site_id, "planned", months, with_inputs(channels, journal.inputs), journal.findings)


def _by_month(site: Site, entry: Planned, months: Months) -> Floats:
    position = {
        "constant": np.zeros(len(months), np.int64),
        "monthly": months.month.astype(np.int64) % 12,
        "yearly": months.year - site.start.year,
    }[entry.shape]
    if position.max() >= len(entry.values):
        counts = {"given": len(entry.values), "needed": int(position.max()) + 1}
        raise site.refusal(f"plan.{entry.key}", "reading.plan_too_short", shape=entry.shape, **counts)
    values: Floats = np.array(entry.values, np.float64)[position]
    if entry.channel.kind != "amount":
        return values
    per = entry.per or {"monthly": "month", "yearly": "year"}.get(entry.shape)
    if per is None:
        raise site.refusal(f"plan.{entry.key}", "reading.plan_needs_time", unit=entry.channel.unit)
    if per == "second":
        return values * months.days * 86400
    return values * (months.days / (months.days_in_month if per == "month" else months.days_in_year))


def _gas(journal: Journal, channels: dict[str, Monthly]) -> dict[str, Monthly]:
    """Gas takes the same road as it does from a log."""
    site = journal.site
    if not any(entry.actual or entry.channel.name in GAS_TWINS for entry in site.plan):
        return {}
    grid = grid_of(clock_of(site.start, site.end, "UTC", hourly=False))
    signals: dict[str, Signal] = {}
    for entry in site.plan:
        seconds = grid.clock.month_seconds if entry.channel.kind == "amount" else 1.0
        signals[entry.key] = Signal(grid, np.repeat(channels[entry.key].best / seconds, np.diff(grid.months)))
    found: dict[str, Monthly] = {}
    for entry in site.plan:
        if entry.actual:
            signals[entry.key] = at_normal_conditions(journal, entry.key, signals[entry.key], signals)
            found[entry.key] = replace(signals[entry.key].monthly(entry.channel), daily=None)
    wet = wet_at_normal(journal, {each.key: signals[each.key] for each in site.plan if not each.actual}, signals)
    for entry in (each for each in site.plan if each.key in wet):
        signals[entry.key], found[entry.key] = (
            wet[entry.key],
            replace(wet[entry.key].monthly(entry.channel), daily=None),
        )
    twins = methane_twins(journal, signals, signals.get("ch4_fraction"), signals)
    return found | {key: replace(signal.monthly(channel), daily=None) for key, (channel, signal) in twins.items()}
