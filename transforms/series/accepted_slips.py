"""A month that looks like a slip of unit is not accepted on a word: the decision needs evidence."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from checks.decisions import UNPROVEN_DECISION
from transforms.series.journal import month_runs
from transforms.series.result import Monthly, SiteSeries
from transforms.vocabulary.channels import WEATHER, split_key
from transforms.vocabulary.decisions import Decision, day_shares
from transforms.vocabulary.findings import Finding, channel_name, span
from transforms.vocabulary.months import Flags, Floats, Months
from transforms.vocabulary.site import Site


def bare_acceptances(site: Site, key: str) -> list[Decision]:
    """The decisions that accept readings of a channel, and have no evidence."""
    bare = (each for each in site.decisions if each.action == "accept" and not each.evidence)
    return [each for each in bare if not each.of_parameter and each.concerns(key)]


def slipped(site: Site, one: Floats, other: Floats) -> Flags:
    """Where two values, both above 0, differ by `slip_ratio` times or more."""
    least, most = np.minimum(one, other), np.maximum(one, other)
    return np.asarray((least > 0) & (most >= least * site.threshold("slip_ratio")))


def refusals(site: Site, decision: Decision, key: str, months: Months, slips: Flags) -> Iterator[Finding]:
    """A finding for each run of the months `slips` that a decision would have accepted."""
    for _, during in month_runs(months, slips & (months.total(day_shares([decision], months)) > 0)):
        told = {"channel": channel_name(key), "when": span(*during)}
        finding = UNPROVEN_DECISION.found("slip", number=decision.number, ratio=site.threshold("slip_ratio"), **told)
        yield finding.of_site(site.site_id).about(key).during(*during).at(decision.file, decision.line, decision.sheet)


def without_accepted_slips(
    site: Site, series: SiteSeries, series_of: Callable[[Site], SiteSeries | None]
) -> tuple[Site, SiteSeries]:
    """The site and its series, with no month accepted without evidence that is far off its channel's usual month.

    `series_of` makes the monitored series of a site with other decisions.
    """
    months, findings, barred = series.months, list[Finding](), dict[Decision, Flags]()
    logged = {each.key for source in site.sources for each in source.mappings}
    for key in sorted(logged & series.channels.keys()):
        for decision in bare_acceptances(site, key) if split_key(key)[0] not in WEATHER else ():
            slips = _off_the_usual(site, months, series.channels[key])
            if found := list(refusals(site, decision, key, months, slips)):
                findings += found
                barred[decision] = slips | barred.get(decision, False)
    if not barred:
        return site, series
    parts = (_outside(each, months, barred[each]) if each in barred else [each] for each in site.decisions)
    site = site.model_copy(update={"decisions": tuple(part for own in parts for part in own)})
    judged = series_of(site) or series
    return site, replace(judged, findings=[*judged.findings, *findings], touched=series.touched)


def _off_the_usual(site: Site, months: Months, channel: Monthly) -> Flags:
    """The months whose level, or amount for each day that was read, is a slip away from the median month's."""
    days = np.maximum(months.days * channel.coverage, 1e-9) if channel.daily else 1
    rates = np.nan_to_num(channel.measured) / days
    usual = np.quantile(rates[rates > 0], 0.5, method="lower") if (rates > 0).any() else 0.0
    return slipped(site, rates, np.full(len(rates), usual))


def _outside(decision: Decision, months: Months, barred: Flags) -> Iterator[Decision]:
    """The parts of a decision that lie outside some months."""
    for _, (opens, closes) in month_runs(months, ~barred):
        start, after = max(decision.start, opens), min(decision.after, closes)
        if start < after:
            yield decision.model_copy(update={"start": start, "after": after})
