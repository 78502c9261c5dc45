"""The open points that a site's definition and results show. None of them changes a figure.

Those about the declared values hold for a plan too. Those about meters and thresholds need a monitored result. A model
site is no project, so nobody would ask for its meters or its crediting period.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from checks.open_points import ABOVE_PLAN, CARRY_ON, CREDITING_PERIOD, UNCHARGED_STAGE
from transforms.methodologies.treatment import AEROBIC, DIGESTER, SYSTEM_OF_STAGE
from transforms.results.account import Account, account
from transforms.results.evaluation import Calculated
from transforms.results.meter_points import meter_points
from transforms.results.narrative_points import narrative_points
from transforms.results.overrides import loosened_thresholds, overrides, uncited_dry_gas
from transforms.results.standards import gwp_points
from transforms.results.texts import second_hand_points
from transforms.vocabulary.findings import Finding, midnight
from transforms.vocabulary.months import Flags
from transforms.vocabulary.site import Site

LONGEST_YEARS = {"fixed": 10, "renewable": 21}  # VCS Standard v4.7, 3.9.1: ten years, or seven renewed twice
DAYS_IN_MONTH = 30


def open_points(calculated: Sequence[Calculated]) -> list[Finding]:
    """The findings on some sites, each of which has one or both of its bases in `calculated`."""
    of_site: dict[str, dict[str, Calculated]] = {}
    for each in calculated:
        of_site.setdefault(each.series.site_id, {})[each.model.basis] = each
    findings = overrides(calculated)
    for site_id, bases in of_site.items():
        monitored, planned = bases.get("monitored"), bases.get("planned")
        site = next(iter(bases.values())).model.site
        found = [*_carry_on(site), *_uncharged_stages(site), *gwp_points(site)]
        found += second_hand_points([each.model for each in bases.values()])
        if monitored:
            found += [*loosened_thresholds(monitored.model), *uncited_dry_gas(monitored.model)]
        if not site.model:
            found += _crediting_period(site)
            found += narrative_points(site, monitored)
            found += meter_points(monitored.model) if monitored else ()
            found += _above_plan(monitored, planned) if monitored and planned else ()
        findings += [each.of_site(site_id).at(site.file) for each in found]
    return findings


def _carry_on(site: Site) -> Iterator[Finding]:
    months, days = site.declared("residence_months"), site.declared("retention_time")
    if months and days is not None and months > (most := max(math.ceil(days / DAYS_IN_MONTH), 1)):
        yield CARRY_ON.found("too_long", months=months, days=days, most=most)


def _uncharged_stages(site: Site) -> Iterator[Finding]:
    """The manure methodologies charge the methane of a digester and of aerobic treatment, and of no other stage."""
    for stage in dict.fromkeys(site.words("project_stages")):
        if SYSTEM_OF_STAGE.get(stage) not in (None, DIGESTER, AEROBIC):  # a stage of wastewater has its own term
            yield UNCHARGED_STAGE.found("open", stage=stage, methodology=site.methodology)


def _crediting_period(site: Site) -> Iterator[Finding]:
    start, end, years = site.start, site.end, LONGEST_YEARS[site.crediting_period]
    if (end.year - years, end.month, end.day) >= (start.year, start.month, start.day):
        case = "fixed" if site.crediting_period == "fixed" else "renewable"
        yield CREDITING_PERIOD.found(case, start=start, end=end, years=years)


def above_plan(result: Account, plan: Account) -> Flags:
    """For each year of two accounts of the same days, whether the result is a tonne or more above the plan."""
    return result.reduction - plan.reduction >= 1


def _above_plan(monitored: Calculated, planned: Calculated) -> Iterator[Finding]:
    """One finding for each monitoring period, and one for all other days, that has a year above the plan."""
    site, months, counted = monitored.model.site, monitored.model.months, monitored.model.counted
    periods = [months.flags([(each.first, each.last)]) for each in site.monitoring_periods]
    others = ~months.flags([(each.first, each.last) for each in site.monitoring_periods])
    stretches = [days & counted for days in (*periods, others) if (days & counted).any()]
    found = [each for days in stretches for each in _excess(monitored, planned, days)]
    yield from found
    if stretches and site.above_plan and not found:
        yield ABOVE_PLAN.found("within", "info", why=site.above_plan)


def _excess(monitored: Calculated, planned: Calculated, days: Flags) -> Iterator[Finding]:
    site, dates = monitored.model.site, monitored.model.months.day[days]
    result, plan = account(monitored, days), account(planned, np.isin(planned.model.months.day, dates))
    if not (above := above_plan(result, plan)).any():
        return
    tonnes, expected = float(result.reduction[above].sum()), float(plan.reduction[above].sum())
    years = [str(year) for year in result.years[above]]
    if site.above_plan:
        finding = ABOVE_PLAN.found("explained", "info", years=years, tonnes=tonnes, plan=expected, why=site.above_plan)
    else:
        finding = ABOVE_PLAN.found("unexplained", years=years, tonnes=tonnes, plan=expected)
        finding = replace(finding, at_stake_tco2e=tonnes - expected)
    yield finding.during(midnight(dates[0].item()), midnight(dates[-1].item(), 1))
