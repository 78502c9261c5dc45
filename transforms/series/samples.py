"""Samples: a month's or a year's mean, widened where the sampling rules find them too few or too scattered.

The statistics of a site's samples go into one table, pandera judges it, and each failure case becomes a finding and
the bounds that it calls for. Nothing here compares a statistic with its requirement.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import polars as pl

from checks.meters import METHANE_PRECISION
from checks.sampling import SAMPLING_FREQUENCY, SAMPLING_PRECISION
from checks.statement import Row
from checks.verdicts import failures
from transforms.series.calibration import errors_at, report_lapses, shifts, widened_monthly
from transforms.series.decided import excused_months
from transforms.series.entries import Entries
from transforms.series.journal import Journal, month_runs
from transforms.series.precision import student
from transforms.series.result import Monthly, bounded
from transforms.series.sample_eligibility import low_without_ineligible, with_breach_kept
from transforms.series.sample_notes import noted
from transforms.series.sample_statistics import FEWEST_ALIKE, UNREGULATED, Summary, like_a_daily_log, summarised
from transforms.series.suspect_samples import Suspects, counted_once, suspects_of
from transforms.series.unmetered import without_unmetered_samples
from transforms.series.witnesses import Witness
from transforms.tables.sampling import SAMPLING_STATISTICS
from transforms.vocabulary.channels import GAS_SAMPLES, METHANE_SAMPLES
from transforms.vocabulary.findings import UNLIKELY, channel_name, quantity, span
from transforms.vocabulary.messages import Message, Value, phrase
from transforms.vocabulary.months import Floats, Months


def sampled_channels(
    journal: Journal, months: Months, channels: Sequence[Entries], witnesses: Sequence[Witness] = ()
) -> dict[str, Monthly]:
    """The monthly values of channels that each have a valid sample, by key, widened for overdue calibration."""
    found = {}
    for samples, (monthly, errors) in zip(channels, _judged(journal, months, channels, witnesses), strict=True):
        key, channel = samples.mapping.key, samples.mapping.channel
        report_sample_lapses(journal, months, samples, errors_at(journal.site, key, samples.time))
        widened = widened_monthly(key, monthly, *shifts(channel, monthly.low, monthly.high, errors))
        found[key] = with_breach_kept(journal, months, samples, widened)
    return found


def sampled(journal: Journal, months: Months, samples: Entries) -> Monthly:
    """`sampled_channels` for one channel."""
    return sampled_channels(journal, months, [samples])[samples.mapping.key]


def report_sample_lapses(journal: Journal, months: Months, samples: Entries, errors: Floats) -> None:
    """Report the samples that were taken while their meter was overdue. `errors` is each one's, as a fraction."""
    report_lapses(journal, samples.mapping.key, months, samples.time, np.nan_to_num(samples.values) * errors)


def judged(journal: Journal, months: Months, samples: Entries) -> tuple[Monthly, Floats]:
    """One channel's values before calibration, and each month's calibration error as a fraction."""
    return _judged(journal, months, [samples])[0]


def _judged(
    journal: Journal, months: Months, channels: Sequence[Entries], witnesses: Sequence[Witness] = ()
) -> list[tuple[Monthly, Floats]]:
    """Each channel's values and calibration errors. A repeated row counts once, and a suspect one on one side only."""
    shown, suspects = [], []
    for each in channels:
        once = replace(each, values=counted_once(journal, each))
        unanswered = each.blank & (each.mapping.channel.sampling or UNREGULATED).blank_answers
        found = suspects_of(journal, once, np.isnan(each.values) & (each.beside | unanswered), witnesses)
        shown.append(replace(once, values=found.shown) if found else once)
        suspects.append(found)
        if journal.detail.wanted:
            journal.detail.samples[each.mapping.key] = noted(journal.site, months, each, shown[-1], found)

    def low_of(samples: Entries) -> Floats:
        return _estimated(Journal(journal.site), months, [samples])[0][0].low

    results = []
    for samples, found, (monthly, errors) in zip(shown, suspects, _estimated(journal, months, shown), strict=True):
        sided = _one_sided(journal, months, samples, found, monthly) if found else monthly
        for_low = replace(samples, values=found.for_low) if found else samples
        sided = without_unmetered_samples(journal, for_low, sided, partial(_bounds, journal, months, samples))
        results.append((low_without_ineligible(journal, months, for_low, sided, low_of), errors))
    return results


def _bounds(journal: Journal, months: Months, samples: Entries, values: Floats) -> tuple[Floats, Floats]:
    """Each month's low and high bound if the samples had these values. With none, the bounds of an empty year."""
    if np.isnan(values).all():
        low, high = _widest(summarised(journal.site, months, samples))
        return np.full(len(months), low), np.full(len(months), high)
    found = _estimated(Journal(journal.site), months, [replace(samples, values=values)])[0][0]
    return found.low, found.high


def _widest(summary: Summary) -> tuple[float, float]:
    """The bounds of a year that its samples say nothing of. For the gas's conditions, their likely range."""
    channel = summary.samples.mapping.channel
    if channel.sampling == GAS_SAMPLES and channel.likely:
        lowest = float(summary.samples.values[summary.known].min())
        return min(channel.likely[0], lowest), max(channel.likely[1], summary.highest)
    return 0.0, float(channel.highest) if math.isfinite(channel.highest) else summary.highest


def _one_sided(journal: Journal, months: Months, samples: Entries, suspects: Suspects, shown: Monthly) -> Monthly:
    """`shown`, widened to the low bound of the samples that low takes and the high bound of those that high takes."""
    key = samples.mapping.key

    def worked(values: Floats) -> Monthly | None:
        if np.isnan(values).all():
            return None
        return _estimated(Journal(journal.site), months, [replace(samples, values=values)])[0][0]

    lower, upper = worked(suspects.for_low), worked(suspects.for_high)
    low = np.minimum(shown.low, lower.low if lower else samples.mapping.channel.lowest)
    high = np.maximum(shown.high, upper.high if upper else suspects.ceiling)
    only_suspects = np.isin(np.arange(len(samples.values)), suspects.unread)
    unread = summarised(journal.site, months, samples).monthly_means(only_suspects.astype(np.float64)) == 1
    best = np.where(unread, np.clip(suspects.typical, low, high), shown.best)
    down, up = (shift * ~unread for shift in (shown.best - shown.low, shown.high - shown.best))
    doubts = {("sampling", key): (down, up), (UNLIKELY, key): (best - low - down, high - best - up)}
    doubts = {doubt: (np.maximum(a, 0), np.maximum(b, 0)) for doubt, (a, b) in doubts.items() if (a + b > 0).any()}
    return replace(shown, low=low, high=high, best=best, doubts=doubts, coverage=shown.coverage * ~unread)


def _estimated(journal: Journal, months: Months, channels: Sequence[Entries]) -> list[tuple[Monthly, Floats]]:
    """Judge all the channels in one table, which the journal keeps with its verdicts."""
    if not channels:
        return []
    estimates = [_Estimate.of(journal, months, summarised(journal.site, months, each)) for each in channels]
    owners = [each for each in estimates for _ in each.summary.rows]
    statistics = SAMPLING_STATISTICS.of_rows(row for each in estimates for row in each.summary.rows)
    failed = failures(statistics, SAMPLING_FREQUENCY, SAMPLING_PRECISION)
    for failure in failed.iter_rows(named=True):
        owners[failure["row"]].take(failure)

    def passes(rule: str) -> pl.Expr:
        return ~pl.int_range(pl.len()).is_in(failed["row"].filter(failed["rule"] == rule).to_list())

    precise = passes(SAMPLING_PRECISION.name) & (pl.col("n") > 0)
    journal.statistics.append(
        statistics.with_columns(
            meets_frequency=passes(SAMPLING_FREQUENCY.name),
            meets_precision=pl.when(pl.col("precision_required").is_not_null()).then(precise),
        )
    )
    return [each.finished() for each in estimates]


@dataclass
class _Estimate:
    """One channel's monthly values. Both bounds start at the best estimate, and only a failure case moves them."""

    journal: Journal
    months: Months
    summary: Summary
    measured: Floats
    best: Floats
    low: Floats
    high: Floats
    empty_in: list[int]  # the years that failed for months with no sample

    @classmethod
    def of(cls, journal: Journal, months: Months, summary: Summary) -> "_Estimate":
        measured = summary.monthly_means(summary.samples.values)
        best = np.nan_to_num(measured, nan=summary.samples.values[summary.known].mean())
        return cls(journal, months, summary, measured, best, best.copy(), best.copy(), [])

    def take(self, failure: Row) -> None:
        """Apply one failure case, a row of `sampling_statistics`: its bounds for that year, and its finding."""
        samples, year, unit = self.summary.samples, failure["year"], failure["unit"]
        key, channel = samples.mapping.key, samples.mapping.channel
        if failure["case"] == "empty_month":  # a run of empty months may go on into the next year
            self.empty_in.append(year)
            return
        [(run, during)] = month_runs(self.months, self.months.year == year)
        own, name = self.summary.by_year[year], channel_name(key)
        place = samples.place(own[0]) if len(own) else (samples.logs[0].files[0].file, None)
        if failure["case"] == "few_dates":  # it changes no value
            dates = {"taken": failure["dates_taken"], "due": failure["dates_due"], "source": phrase(failure["source"])}
            per_year, when = (channel.sampling or UNREGULATED).per_year, span(*during)
            finding = SAMPLING_FREQUENCY.found("few_dates", "error", name=name, when=when, per_year=per_year, **dates)
            self.journal.add(finding, key, during, place)
            return
        low, high = _widest(self.summary)
        if failure["lower_limit"] is not None and failure["upper_limit"] is not None:
            low = min(max(failure["lower_limit"], channel.lowest), failure["mean"])
            high = max(min(failure["upper_limit"], channel.highest), failure["mean"])
        self.low[run], self.high[run] = low, high
        if failure["case"] == "empty_year":
            if excused_months(self.journal.site, key, self.months)[run].all():
                return
            finding = SAMPLING_FREQUENCY.found("empty_year", "error", name=name, year=year, high=quantity(high, unit))
        else:
            finding = SAMPLING_PRECISION.found(
                failure["case"], name=name, year=year, low=low, high=quantity(high, unit), **_shortfall(failure)
            )
        self.journal.add(finding, key, during, place, "sampling", (high - low) * self.months.days[run].sum())

    def _take_empty_months(self) -> None:
        samples, months, highest = self.summary.samples, self.months, self.summary.highest
        key, place = samples.mapping.key, (samples.logs[0].files[0].file, None)
        name = channel_name(key)
        # No sample is due in a stopped month, but what a meter still shows in it needs its bounds.
        idle = np.isnan(self.measured) & excused_months(self.journal.site, key, months)
        self.low[idle], self.high[idle] = 0, np.maximum(self.high[idle], highest)
        for run, during in month_runs(months, np.isnan(self.measured) & np.isin(months.year, self.empty_in) & ~idle):
            self.low[run], self.high[run] = 0, highest
            high = quantity(highest, samples.mapping.channel.unit)
            finding = SAMPLING_FREQUENCY.found("empty_month", "error", name=name, when=span(*during), high=high)
            self.journal.add(finding, key, during, place, "sampling", months.days[run].sum())

    def _take_repeated_digesters(self) -> None:
        """A year whose rows are not each another digester shows no precision, so it takes the widest bounds."""
        samples, site = self.summary.samples, self.journal.site
        if not (parameter := (samples.mapping.channel.sampling or UNREGULATED).counted_by):
            return
        key, metered = samples.mapping.key, site.settings[parameter].number if parameter in site.settings else None
        for year, own in self.summary.by_year.items():
            told: dict[str, Value] = {"name": channel_name(key), "year": year, "n": len(own), "parameter": parameter}
            if metered is None and like_a_daily_log(samples.time[own], site.timezone):
                finding = SAMPLING_FREQUENCY.found("daily_log", "error", **told)
            elif metered is not None and len(own) > metered:
                finding = SAMPLING_FREQUENCY.found("more_rows_than_digesters", "error", metered=metered, **told)
            elif 1 < len(own) < FEWEST_ALIKE and np.ptp(samples.values[own]) == 0:
                finding = SAMPLING_FREQUENCY.found("all_alike", "error", name=told["name"], year=year, n=len(own))
            else:
                continue
            [(run, during)] = month_runs(self.months, self.months.year == year)
            self.low[run], self.high[run] = low, high = _widest(self.summary)
            weight = (high - low) * self.months.days[run].sum()
            self.journal.add(finding, key, during, samples.place(own[0]), "sampling", weight)

    def _report_short_of_90_10(self) -> None:
        """Methane samples that keep their mean under their own rule, and miss the one for other samples of the gas."""
        samples, (confidence, required) = self.summary.samples, (GAS_SAMPLES.confidence, GAS_SAMPLES.precision)
        if samples.mapping.channel.sampling != METHANE_SAMPLES or not confidence or not required:
            return
        for year, own in self.summary.by_year.items():
            [(run, during)] = month_runs(self.months, self.months.year == year)
            if len(own) < 2 or (self.low[run] < self.best[run]).any():
                continue
            if (found := student(samples.values[own], confidence, required)).achieved > required:
                key, remedy = samples.mapping.key, Message("sampling.needed", needed=found.needed or 0)
                told: dict[str, Value] = {
                    "name": channel_name(key),
                    "year": year,
                    "n": len(own),
                    "reached": found.achieved,
                }
                finding = METHANE_PRECISION.found("missed", "warning", remedy=remedy, **told)
                self.journal.add(finding, key, during, samples.place(own[0]))

    def finished(self) -> tuple[Monthly, Floats]:
        """The values, and each month's calibration error: that of the samples it rests on, whenever they were taken."""
        self._take_empty_months()
        self._take_repeated_digesters()
        self._report_short_of_90_10()
        summary, measured, mapping = self.summary, self.measured, self.summary.samples.mapping
        values = summary.samples.values
        slack = values * errors_at(self.journal.site, mapping.key, summary.samples.time)
        errors = np.divide(summary.monthly_means(slack), measured, out=np.zeros(len(measured)), where=measured > 0)
        if summary.highest > 0:  # a month with no sample rests on the highest
            errors[np.isnan(measured)] = (values + slack)[summary.known].max() / summary.highest - 1
        return bounded(mapping.channel.unit, measured, self.low, self.high, self.best, "sampling", mapping.key), errors


def _shortfall(failure: Row) -> dict[str, Value]:
    """For a finding on precision: what was required and reached, and how many samples would have been enough."""
    reached, needed = failure["precision_reached"], failure["samples_needed"]
    return {
        "n": failure["n"],
        "required": failure["precision_required"],
        "confidence": failure["confidence"],
        "reached": Message("sampling.none_reached") if reached is None else Message("sampling.reached", share=reached),
        "remedy": Message("sampling.needed", needed=needed) if needed else Message("sampling.take_more"),
    }
