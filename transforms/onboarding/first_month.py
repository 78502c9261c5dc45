"""What one file gives in its first month, worked out as a run would, for the user to compare with the logbook."""

from collections.abc import Mapping as Table
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from transforms.ingest.parsed import Parsed
from transforms.onboarding.overlap import readings
from transforms.series.clock import day_of
from transforms.series.journal import Journal
from transforms.series.monitored import monitored, weather_channels
from transforms.series.readings import readings_of
from transforms.series.result import Monthly
from transforms.series.samples import sampled_channels
from transforms.vocabulary.months import Months, months_of
from transforms.vocabulary.problems import BadInput
from transforms.vocabulary.site import Mapping, Site


@dataclass(frozen=True)
class Total:
    """One channel's first month with a valid reading: the sum of an amount, or else the mean. None if it has none."""

    mapping: Mapping
    unit: str  # gas in actual m3 is given as it was metered
    month: date | None = None
    value: float | None = None


def days_of(site: Site, files: Sequence[Parsed]) -> tuple[date, date] | None:
    """The first and last day on which the files hold a number."""
    times = readings(files)["time"].to_numpy()
    return (day_of(int(times.min()), site.timezone), day_of(int(times.max()), site.timezone)) if len(times) else None


def first_totals(site: Site, parsed: Table[int, Sequence[Parsed]]) -> list[Total]:
    """`parsed` holds what each source, by its number from 0, reads in the file. The site's other files play no part."""
    totals = []
    for number, parts in parsed.items():
        months, channels = _alone(site, number, parts)
        for mapping in parts[0].mappings:
            total = Total(mapping, "m3" if mapping.actual else mapping.channel.unit)
            if months and mapping.key in channels:
                measured = channels[mapping.key].measured
                for index in np.flatnonzero(~np.isnan(measured))[:1]:
                    total = replace(total, month=months.month[index].item(), value=float(measured[index]))
            totals.append(total)
    return totals


def _alone(site: Site, number: int, parts: Sequence[Parsed]) -> tuple[Months | None, dict[str, Monthly]]:
    """The monthly channels of a site that has only this file and no decisions, over the file's own days."""
    days = days_of(site, parts)
    if days is None:
        return None, {}
    start, end = max(days[0].replace(day=1), site.start), min(days[1], site.end)
    if start > end:
        start, end = days[0].replace(day=1), days[1]
    held = set(readings(parts)["key"])
    mappings = tuple(each.model_copy(update={"actual": False}) for each in parts[0].mappings if each.key in held)
    source = site.sources[number].model_copy(update={"mappings": mappings})
    nothing = dict.fromkeys(("decisions", "meters", "monitoring_periods"), ())
    alone = site.model_copy(update=nothing | {"start": start, "end": max(end, site.end), "sources": (source,)})
    files = [[replace(each, mappings=mappings) for each in parts]]
    try:
        if series := monitored(alone, files):
            return series.months, series.channels
        journal, months = Journal(alone), months_of(start, end)  # it has only samples or weather
        found = readings_of(journal, files)
        samples = [each for each in found.entries.values() if each.covers_until() and each.mapping.form == "sample"]
        return months, weather_channels(journal, found, months) | sampled_channels(journal, months, samples)
    except BadInput:  # whether that stops the whole site is for `needs` to find
        return None, {}
