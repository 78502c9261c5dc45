"""One channel's samples, counted and summarised by year. Nothing is judged here."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from transforms.series.clock import DAY, month_of, period_of, to_wall
from transforms.series.decided import excused_days
from transforms.series.entries import Entries
from transforms.series.grid import runs
from transforms.series.precision import student, wilson
from transforms.vocabulary.channels import Sampling
from transforms.vocabulary.months import Floats, Ints, Months
from transforms.vocabulary.site import Site

UNREGULATED = Sampling(0, "")
WEEK_DAYS, LOG_DAYS = 7, 28  # AMS-III.R lets a campaign be one week in each quarter
FEWEST_ALIKE = 10  # policy: fewer digesters that all read the same do not show that the rest have no spread
USUAL_CONFIDENCE = 0.95  # of the limits that are shown where no precision is required


@dataclass(frozen=True)
class Summary:
    """A channel's rows of `sampling_statistics`, still without verdicts, and the samples behind them.

    `known`, and each array of `by_year` and `by_month`, are positions in `samples`.
    """

    samples: Entries
    rows: list[dict[str, Any]]
    known: Ints  # the valid samples of the crediting period; with none, all the valid ones
    by_year: dict[int, Ints]
    by_month: list[Ints]  # those that each month's value rests on

    @property
    def highest(self) -> float:
        return float(self.samples.values[self.known].max())

    def monthly_means(self, values: Floats) -> Floats:
        """For one value a sample, the mean over the samples that each month rests on; NaN where there are none."""
        return np.array([values[own].mean() if len(own) else np.nan for own in self.by_month])


def summarised(site: Site, months: Months, samples: Entries) -> Summary:
    """One row for each calendar year of `months`. Only valid samples of the crediting period count."""
    channel = samples.mapping.channel
    sampling = channel.sampling or UNREGULATED
    opening, closing = period_of(site.start, site.end, site.timezone)
    wall, valid = to_wall(samples.time, site.timezone), ~np.isnan(samples.values)
    month = month_of(wall)
    years = month.astype(np.int64) // 12 + 1970
    in_period = valid & (samples.time >= opening) & (samples.time < closing)
    counting = in_period & (month <= months.month[-1]) if sampling.monthly else in_period
    owner = {"site_id": site.site_id, "basis": "monitored", "channel": channel.name, "label": samples.mapping.label}

    running = months.total(~excused_days(site, samples.mapping.key, months))  # days; no sample is due on the others
    # Dates are counted over the days for which they are due: the monitored period, or each of its months as a whole.
    in_time = sampling.monthly | (samples.time < period_of(months.start, months.end, site.timezone)[1])
    rows, by_year = [], {}
    for year in range(months.start.year, months.end.year + 1):
        own, within = np.flatnonzero(counting & (years == year)), months.year == year
        dates, confidence, unsampled = len(np.unique(wall[own[in_time[own]]] // DAY)), sampling.confidence, None
        share_of_year = float((running / months.days_in_month)[within].sum()) / 12
        due = math.floor(sampling.per_year * share_of_year + 1e-9)  # a sample is late only once its turn has passed
        if sampling.per_quarter:
            quarters = np.unique(month[own[in_time[own]]].astype(np.int64) // 3, return_counts=True)[1]
            dates, due = int(np.minimum(quarters, sampling.per_quarter).sum()), due - due % sampling.per_quarter
        if sampling.monthly:
            months_due = months.month[within & (running > 0)]
            due, unsampled = len(months_due), len(np.setdiff1d(months_due, month[own]))
        elif not len(own) and sampling.carried_years:
            # The latest survey that still stands for this year. It may precede the crediting period.
            standing = valid & (samples.time < closing) & (years <= year) & (years >= year - sampling.carried_years)
            own = np.flatnonzero(standing & (years == years[standing].max(initial=0)))
            if len(own):
                due, confidence = 0, sampling.carried_confidence
        by_year[year] = own
        counts = {"year": year, "dates_due": due, "dates_taken": dates, "months_unsampled": unsampled, "n": len(own)}
        origin = {"sampled_in": int(years[own[0]]) if len(own) else None, "source": sampling.source}
        rows.append(
            owner | counts | origin | {"unit": channel.unit} | _spread(samples.values[own], sampling, confidence)
        )

    if sampling.monthly:
        by_month = [np.flatnonzero(counting & (month == each)) for each in months.month]
    elif sampling.latest and site.word(sampling.latest_if[0]) == sampling.latest_if[1]:
        by_month = _latest(samples, np.flatnonzero(counting), month, months, sampling.latest)
    else:
        by_month = [by_year[year] for year in months.year.tolist()]
    return Summary(samples, rows, np.flatnonzero(in_period if in_period.any() else valid), by_year, by_month)


def like_a_daily_log(time: Ints, timezone: str) -> bool:
    """Whether samples at these moments fill about a campaign's worth of days, in runs of a week or more."""
    first, last = runs(np.unique(to_wall(time, timezone) // DAY))
    lengths = last - first + 1
    return bool(lengths[lengths >= WEEK_DAYS].sum() >= LOG_DAYS)


def _latest(samples: Entries, counting: Ints, month: NDArray[np.datetime64], months: Months, count: int) -> list[Ints]:
    """For each month, the `count` latest samples up to its end. Until there are so many, the first `count`."""
    ordered = counting[np.argsort(samples.time[counting], kind="stable")]
    ends = np.maximum(np.searchsorted(month[ordered], months.month, side="right"), count)
    return [ordered[end - count : end] for end in ends]


def _spread(values: Floats, sampling: Sampling, confidence: float | None) -> dict[str, float | None]:
    """The columns on the mean and its precision. One that cannot be worked out is left out, and so is null."""
    required = sampling.precision if confidence else None
    columns = {"confidence": confidence or USUAL_CONFIDENCE, "precision_required": required}
    if len(values):
        columns["mean"] = float(values.mean())
    if len(values) > 1:
        found = (wilson if sampling.proportion else student)(values, confidence or USUAL_CONFIDENCE, required)
        columns |= {"lower_limit": found.low, "upper_limit": found.high}
        columns |= {"precision_reached": found.achieved, "samples_needed": found.needed}
    return {name: value for name, value in columns.items() if value is not None and math.isfinite(value)}
