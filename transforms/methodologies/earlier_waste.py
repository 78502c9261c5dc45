"""Waste and residue that are declared by year for time verified elsewhere, so that their decay goes on."""

from collections.abc import Iterator

import numpy as np

from checks.periods import DECLARED_WASTE
from transforms.equations.expression import Expr
from transforms.methodologies.model import Model, Side
from transforms.methodologies.titles import step_title
from transforms.vocabulary.channels import split_key
from transforms.vocabulary.decisions import day_shares
from transforms.vocabulary.monitoring import MonitoringPeriod
from transforms.vocabulary.months import Flags, Floats


def _logged(model: Model, stream: str, side: Side) -> Floats:
    """One bound of a stream's tonnes on each day, over all its types."""
    days = (model.channels[key].daily for key in model.keys(stream))
    return sum((getattr(each, side) for each in days if each), np.zeros(len(model.months.day)))


def _declared(model: Model, stream: str) -> Iterator[tuple[MonitoringPeriod, Flags, dict[str, float]]]:
    """For each calendar year of each period: its days, and the tonnes of each type that are declared for them."""
    months = model.months
    for period in model.site.monitoring_periods if model.monitored else ():
        deposits = period.verified_elsewhere.deposits if period.verified_elsewhere else {}
        own = {kind: by_year for key, by_year in deposits.items() for name, kind in [split_key(key)] if name == stream}
        for year in sorted({year for by_year in own.values() for year in by_year}):
            days = months.flags([(period.first, period.last)]) & months.by_day(months.year == year)
            if days.any() and period.last <= months.end:
                yield period, days, {kind: by_year.get(year, 0.0) for kind, by_year in own.items()}


def by_type(model: Model, stream: str, side: Side) -> dict[str, Expr]:
    """The declared tonnes beyond those that the logs hold, spread evenly over the days that the logs do not reach.

    Waste takes no more than those days' share of what is declared, so it never overrides a log.
    """
    found: dict[str, Floats] = {}
    logged = _logged(model, stream, "high" if side == "low" else "low")
    is_read = _logged(model, stream, "low") > 0
    for period, days, tonnes in _declared(model, stream):
        whole, read = sum(tonnes.values()), days & is_read
        unread = days & ~(np.logical_or.accumulate(read) & np.logical_or.accumulate(read[::-1])[::-1])
        added = max(whole - logged[days].sum(), 0)
        if side == "low":
            added = min(added, _believed(model, period, days, whole) * unread.sum() / days.sum())
        spread = unread / unread.sum() if unread.any() else days / days.sum()
        for kind, own in tonnes.items():
            found[kind] = found.get(kind, 0.0) + spread * (added * own / whole if whole else 0.0)
    broken = model.months.flags(each for declared in model.site.eligibility.values() for each in declared.broken)
    return {
        kind: model.daily(
            f"{stream}_{kind}_declared",
            daily * ~broken if side == "low" else daily,
            "t",
            step_title("step.declared_deposit", label=kind, stream=stream),
            "site.toml",
        )
        for kind, daily in found.items()
    }


def _believed(model: Model, period: MonitoringPeriod, days: Flags, tonnes: float) -> float:
    """Waste far above what the site takes in on as many logged days counts at that rate, unless it is accepted."""
    site, running = model.site, model.counted & (model.stopped < 1)
    usual = float(_logged(model, "waste", "low")[running].mean() * days.sum()) if running.any() else tonnes
    accepted = (each for each in site.decisions if each.action == "accept" and each.concerns("waste") and each.evidence)
    if (
        tonnes <= usual * (1 + site.threshold("plan_tolerance"))
        or (day_shares(accepted, model.months)[days] == 1).all()
    ):
        return tonnes
    first, last = (day.item() for day in model.months.day[days][[0, -1]])
    finding = DECLARED_WASTE.found("above_logs", period=period.name, first=first, last=last, tonnes=tonnes, usual=usual)
    model.add(finding.at(site.file), "waste")
    return usual


def require_residue(model: Model) -> None:
    """Waste that goes on earning left a residue, which goes on costing."""
    for number, period in enumerate(model.site.monitoring_periods if model.monitored else (), 1):
        deposits = period.verified_elsewhere.deposits if period.verified_elsewhere else {}
        waste, residue = (
            {year for key, by_year in deposits.items() if split_key(key)[0] == stream for year in by_year}
            for stream in ("waste", "residue")
        )
        if waste - residue:
            key = f"monitoring_periods[{number}].verified_elsewhere"
            raise model.site.refusal(key, "period.no_residue", name=period.name, year=min(waste - residue))


def known_share_of_year(model: Model) -> Expr:
    """As `Model.share_of_year`, without time verified elsewhere for which no waste is logged or declared."""
    if model.counted.all():
        return model.share_of_year()
    months = model.months
    logged = months.by_day(months.total(_logged(model, "waste", "high") * ~model.counted) > 0)
    known = np.any([model.counted, logged, *(days for _, days, _ in _declared(model, "waste"))], axis=0)
    title = step_title("step.known_share")
    return model.daily("known_share_of_year", known / months.by_day(months.days_in_year), "fraction", title)
