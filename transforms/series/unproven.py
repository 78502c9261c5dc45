"""A decision with no evidence may not lower a high bound, or a deduction could be made to vanish by a word."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from checks.decisions import UNPROVEN_DECISION
from transforms.methodologies.catalogue import methodology
from transforms.series.result import Monthly, SiteSeries
from transforms.vocabulary.channels import USES, Channel, split_key
from transforms.vocabulary.decisions import Decision
from transforms.vocabulary.findings import UNPROVEN, channel_name, span
from transforms.vocabulary.months import Floats, Months
from transforms.vocabulary.problems import BadInput
from transforms.vocabulary.site import Site

ROUNDING = 1e-9  # relative
GASES = ("biogas", "methane")
BURNT = {f"{gas}_to_{use}" for gas in GASES for use in USES}
OF_THE_FEED = ("cod_in", "waste_share", "animal_weight")  # they describe what earns


def with_say_kept(site: Site, series: SiteSeries, series_of: Callable[[Site], SiteSeries | None]) -> SiteSeries:
    """The series with every high bound at least what it is without the decisions that lack evidence.

    `series_of` makes the monitored series of a site with other decisions.
    """
    unproven = [each for each in site.decisions if _needs_evidence(site, each, series)]
    if not unproven:
        return series
    try:
        kept = series_of(site.model_copy(update={"decisions": tuple(d for d in site.decisions if d not in unproven)}))
    except BadInput:  # the readings as they stand give no bound at all
        return series
    if kept is None:
        return series
    channels, raised = dict(series.channels), set[str]()
    for key in sorted(series.channels.keys() & kept.channels.keys()):
        at_fault = _at_fault(key, series, unproven) or str(unproven[0].key)
        channels[key] = _raised(series.months, series.channels[key], kept.channels[key], at_fault)
        if channels[key] is not series.channels[key]:
            raised.add(at_fault)
    findings = [
        UNPROVEN_DECISION.found(
            each.action, "info", number=each.number, channel=channel_name(key), when=span(each.start, each.after)
        )
        .of_site(site.site_id)
        .about(key)
        .during(each.start, each.after)
        .at(each.file, each.line, each.sheet)
        .costing(UNPROVEN, (each.after - each.start).total_seconds())
        for each in unproven
        for key in sorted(filter(each.concerns, raised))
    ]
    return replace(series, channels=channels, findings=[*series.findings, *findings])


def _needs_evidence(site: Site, decision: Decision, series: SiteSeries) -> bool:
    """A stop of the whole plant needs none: it costs all the credit of its time.

    Nor does a burner's, where production is metered: the gas balance charges gas that no meter shows to be used.
    A correction needs it unless its channel is one that earns.
    """
    if decision.evidence or decision.key is None or decision.action not in ("correct", "exclude", "stopped"):
        return False
    if decision.action == "correct":
        mapped = (each.channel for source in site.sources for each in source.mappings if each.key == decision.key)
        return any(_sets_a_deduction(site, each) for each in mapped)
    balanced = any(split_key(key)[0] == "methane_produced" for key in series.channels)
    return not (decision.action == "stopped" and balanced and split_key(decision.key)[0] in BURNT)


def _sets_a_deduction(site: Site, channel: Channel) -> bool:
    """Whether it is a deducted amount, or a level or an analysis of what is burnt or leaves the plant."""
    if channel.name in (*methodology(site.method).feed, *OF_THE_FEED):
        return False
    if channel.kind == "amount":
        return channel.deducted
    return not (channel.weather or channel.gas_level or (channel.sampling and channel.sampling.survey))


def _at_fault(key: str, series: SiteSeries, unproven: list[Decision]) -> str | None:
    """The channel itself, or one that it is worked out from, that such a decision is about."""
    if any(each.concerns(key) for each in unproven):
        return key
    inputs = (each.name for each in series.channels[key].inputs if each.name in series.channels and each.name != key)
    return next(filter(None, (_at_fault(name, series, unproven) for name in inputs)), None)


def _raised(months: Months, own: Monthly, kept: Monthly, at_fault: str) -> Monthly:
    """`own` with the higher of the two high bounds, by month. It is `own` itself where that changes nothing."""
    daily = own.daily
    if own.daily and kept.daily:
        theirs = _aligned(kept.daily.high, own.daily.high)
        up = _excess(months.total(theirs), own.high)
        # A counter moves an amount from one day to another, so only what the month gains is shared among its days.
        by_day = np.maximum(theirs - own.daily.high, 0)
        share = np.divide(up, months.total(by_day), out=np.zeros(len(up)), where=up > 0)
        daily = replace(own.daily, high=own.daily.high + by_day * months.by_day(share))
    else:
        up = _excess(_aligned(kept.high, own.high), own.high)
    if not up.any():
        return own
    return replace(own, high=own.high + up, daily=daily, doubts=own.doubts | {(UNPROVEN, at_fault): (0 * up, up)})


def _aligned(values: Floats, like: Floats) -> Floats:
    """Values of a period with the same start, cut or filled out from `like` to its length."""
    return np.concatenate([values[: len(like)], like[len(values) :]])


def _excess(values: Floats, over: Floats) -> Floats:
    return np.where(values - over > ROUNDING * np.abs(over), values - over, 0.0)
