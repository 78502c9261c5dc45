"""Where the creditable tonnes of a year, or of a monitoring period, disagree with its seals."""

from collections.abc import Iterator, Sequence
from datetime import date

from checks.totals import SEAL_RECORDS
from transforms.results.account import account
from transforms.results.calculation import Calculated
from transforms.results.periods import period_accounts
from transforms.sealing.record import Seal
from transforms.vocabulary.findings import Finding, midnight


def vintage_findings(monitored: Calculated, seals: Sequence[Seal]) -> Iterator[Finding]:
    """A warning for each year whose row of yearly_reductions must not be claimed from, given a site's seals in force.

    A year's row nets all its days, while a seal keeps what it credited and leaves a later loss for the next to repay.
    """
    whole, months = account(monitored), monitored.model.months
    unsealed = ~months.flags((each.first_day, each.last_day) for each in seals)
    for year, row in zip(whole.years.tolist(), whole.creditable.tolist(), strict=True):
        parts = [each.results_tco2e[year]["creditable"] for each in seals if year in each.results_tco2e]
        sealed, days = sum(parts), (date(year, 1, 1), date(year, 12, 31))
        if sealed > row:
            finding = SEAL_RECORDS.found("above_year", year=year, sealed=sealed, row=row, excess=sealed - row)
        elif parts and row - sealed > len(parts) and not unsealed[months.flags([days])].any():  # each is rounded down
            finding = SEAL_RECORDS.found("below_year", year=year, sealed=sealed, row=row)
        else:
            continue
        yield finding.of_site(monitored.series.site_id).during(midnight(days[0]), midnight(days[1], 1))


def period_findings(monitored: Calculated, seals: Sequence[Seal]) -> Iterator[Finding]:
    """A warning for each monitoring period whose seal credits other tonnes than its rows of period_reductions."""
    site, accounts = monitored.model.site, period_accounts(monitored) if seals else {}
    sealed = {(each.first_day, each.last_day): each.credited for each in seals}
    for period in site.monitoring_periods:
        tonnes = sealed.get((period.first, period.last))
        if (
            tonnes is not None
            and period.name in accounts
            and tonnes != (rows := accounts[period.name].creditable.sum())
        ):
            finding = SEAL_RECORDS.found("period", name=period.name, sealed=tonnes, rows=float(rows))
            yield finding.of_site(site.site_id).during(midnight(period.first), midnight(period.last, 1))
