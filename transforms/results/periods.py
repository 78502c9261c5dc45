"""A site's monitoring periods: the account of each, and what is said of those that its logs do not bear out."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from checks.periods import PERIOD_OUTRUNS_LOGS, VERIFIED_LOSS
from transforms.results.account import DAY, Account, Earnings, account
from transforms.results.evaluation import Calculated
from transforms.vocabulary.findings import Finding, midnight
from transforms.vocabulary.messages import Value
from transforms.vocabulary.months import Days, Floats

COVERED = 0.9  # policy: the share of a period's running days that its logs must reach to be held against its credit
AGREES = 0.01  # policy: two calculations of one period may differ by this share


def period_accounts(calculated: Calculated) -> dict[str, Account]:
    """By name, for the days that the logs reach. A plan has none, nor has a period that was verified elsewhere."""
    model, months = calculated.model, calculated.model.months
    return {
        each.name: account(calculated, months.flags([(each.first, each.last)]))
        for each in model.site.monitoring_periods
        if model.monitored and not each.verified_elsewhere and each.first <= months.end
    }


def reduction_columns(found: Account) -> dict[str, Floats | float]:
    """An account as the tonnes of yearly_reductions or period_reductions."""
    tonnes = found.totals | {"reduction": found.reduction, "creditable": found.creditable} | found.uncredited
    # `deciding.with_effects` fills in the effect of decisions.
    return {"decisions_tco2e": 0.0, **{f"{name}_tco2e": yearly for name, yearly in tonnes.items()}}


def vintage_days(found: Account) -> dict[str, Days]:
    """The first and last day of each calendar year of a period's account."""
    days = found.earnings.calculated.model.months.day[found.earnings.days]
    firsts = np.unique(days.astype("datetime64[Y]"), return_index=True)[1]
    return {"first_day": days[firsts], "last_day": days[np.append(firsts[1:], len(days)) - 1]}


def unlogged_periods(calculated: Calculated) -> Iterator[Finding]:
    """A finding for each period that ends after the logs do. One that has not begun is only noted."""
    site, end = calculated.model.site, calculated.model.months.end
    for each in site.monitoring_periods if calculated.model.monitored else ():
        if each.last > end and not each.verified_elsewhere:
            if each.first <= end:
                finding = PERIOD_OUTRUNS_LOGS.found("partly", name=each.name, last=each.last, end=end)
            else:
                finding = PERIOD_OUTRUNS_LOGS.found("wholly", "info", name=each.name, first=each.first, end=end)
            during = midnight(max(each.first, end + DAY)), midnight(each.last, 1)
            yield finding.during(*during).of_site(site.site_id).at(site.file)


def undeclared_losses(calculated: Calculated, unverified: Callable[[], Calculated | None]) -> Iterator[Finding]:
    """A finding for each period verified elsewhere whose own logs show that it owes more than its declared debt.

    It owes a loss and, where the logs cover it, what it was credited beyond their best estimate. `unverified` gives the
    same site with no time verified elsewhere.
    """
    site, months = calculated.model.site, calculated.model.months
    is_read = np.any(
        [months.flags(()), *(each.daily.measured > 0 for each in calculated.channels.values() if each.daily)], 0
    )
    logged = [
        (each, each.verified_elsewhere, days)
        for each in site.monitoring_periods
        if each.verified_elsewhere and (days := months.flags([(each.first, each.last)]) & is_read).any()
    ]
    if not logged or not (plain := unverified()):
        return
    for period, declared, days in logged:
        earnings = Earnings(plain, days)
        best = float(earnings.by_year(earnings.reduction, best=True).sum())
        due = months.flags([(period.first, period.last)]) & (plain.model.stopped < 1)
        is_covered = period.last <= months.end and (days & due).sum() >= COVERED * due.sum()
        credited = declared.credited * is_covered
        if (owed := credited - best - declared.debt) >= max(1, AGREES * credited):
            values = dict[str, Value](name=period.name, debt=declared.debt)
            if credited:
                finding = VERIFIED_LOSS.found("overcredited", tonnes=best, credited=credited, **values)
            else:
                finding = VERIFIED_LOSS.found("undeclared", tonnes=-best, **values)
            yield replace(finding, at_stake_tco2e=owed).of_site(site.site_id).at(site.file)
