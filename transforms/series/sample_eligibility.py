"""Samples and eligibility: one that shows a breach for good, and those taken while a condition is declared broken."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date

import numpy as np

from checks.wrong_values import INELIGIBLE_SAMPLE
from transforms.methodologies.catalogue import methodology
from transforms.series.clock import DAY, month_of, to_wall
from transforms.series.entries import Entries
from transforms.series.journal import Journal, month_runs
from transforms.series.result import Monthly
from transforms.series.sample_statistics import summarised
from transforms.vocabulary.findings import UNLIKELY, channel_name, span
from transforms.vocabulary.months import Floats, Months
from transforms.vocabulary.site import Site

MATERIAL_FALL = 0.2  # policy: a smaller share of the mean is the scatter of sampling, and changes nothing


def with_breach_kept(journal: Journal, months: Months, samples: Entries, monthly: Monthly) -> Monthly:
    """From the year of a sample above the channel's `breached_above`, every month takes the highest sample so far."""
    limit = samples.mapping.channel.breached_above
    if limit is None:
        return monthly
    years = month_of(to_wall(samples.time, journal.site.timezone)).astype(np.int64) // 12 + 1970
    values = np.where(samples.time < journal.period[1], np.fmax(samples.values, samples.at_least), np.nan)
    so_far = np.fmax.accumulate(np.append(np.nan, values))[years.searchsorted(months.year, side="right")]
    breached = so_far > limit
    low, high, best = (np.where(breached, so_far, each) for each in (monthly.low, monthly.high, monthly.best))
    measured = np.where(breached & ~np.isnan(monthly.measured), so_far, monthly.measured)
    doubts = {doubt: (down * ~breached, up * ~breached) for doubt, (down, up) in monthly.doubts.items()}
    return replace(monthly, measured=measured, low=low, high=high, best=best, doubts=doubts)


def low_without_ineligible(
    journal: Journal, months: Months, samples: Entries, monthly: Monthly, low_of: Callable[[Entries], Floats]
) -> Monthly:
    """`monthly` with `low` worked without the samples of ineligible days, where they raise the mean materially.

    `samples` are those that the low bound takes, and `low_of` works that bound from others. A month or year that has
    no other sample is compared with the highest sample of any eligible day, and falls to that.
    """
    site, key = journal.site, samples.mapping.key
    broken = _broken_periods(site)
    if not broken:
        return monthly
    day = (to_wall(samples.time, site.timezone) // DAY).astype("datetime64[D]")
    ineligible = np.any([(day >= first) & (day <= last) for first, last in np.array(broken, day.dtype)], axis=0)
    rest = replace(samples, values=np.where(ineligible, np.nan, samples.values))
    left_out = np.flatnonzero(ineligible & ~np.isnan(samples.values))
    if not len(left_out) or np.isnan(rest.values).all():
        return monthly
    whole, others = summarised(site, months, samples), summarised(site, months, rest)
    mean, without = whole.monthly_means(samples.values), others.monthly_means(rest.values)
    earning = months.total(~months.flags(broken)) > 0
    raised = earning & (np.nan_to_num(without, nan=others.highest) < (1 - MATERIAL_FALL) * mean * (1 - 1e-9))
    if not raised.any():
        return monthly
    lower = np.where(np.isnan(without), others.highest, low_of(rest))
    fall = np.where(raised, np.maximum(monthly.low - lower, 0), 0)
    for run, during in month_runs(months, fall > 0):
        finding = INELIGIBLE_SAMPLE.found("raises", name=channel_name(key), when=span(*during), share=MATERIAL_FALL)
        first = np.intersect1d(whole.by_month[run.start], left_out)[0]
        journal.add(finding, key, during, samples.place(first), UNLIKELY, (fall * months.days)[run].sum())
    down, up = monthly.doubts.get((UNLIKELY, key), (0 * fall, 0 * fall))
    return replace(monthly, low=monthly.low - fall, doubts=monthly.doubts | {(UNLIKELY, key): (down + fall, up)})


def _broken_periods(site: Site) -> list[tuple[date, date]]:
    """The first and last day of each declared breach. One of a condition that cannot be mended lasts to the end.

    A breach that the data show takes whole calendar years, and no mean of samples reaches across years.
    """
    lasting = {each.name for each in methodology(site.method).conditions if each.lasting}
    return [
        (first, max(last, site.end) if name in lasting else last)
        for name, declared in site.eligibility.items()
        for first, last in declared.broken
    ]
