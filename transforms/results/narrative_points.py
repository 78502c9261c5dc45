"""The open points of a monitoring report's narrative: parts that are missing, and dates that cannot all be true."""

from collections.abc import Iterator
from datetime import date

from checks.open_points import NARRATIVE, PROJECT_DATES
from transforms.results.evaluation import Calculated
from transforms.vocabulary.findings import Finding
from transforms.vocabulary.site import Site


def narrative_points(site: Site, monitored: Calculated | None) -> Iterator[Finding]:
    """Only a site with monitoring periods has a report to write. Dates are judged wherever they are given."""
    if site.monitoring_periods and (missing := site.narrative.missing(site.standard)):
        yield NARRATIVE.found("missing", keys=missing)
    built, started = site.narrative.construction_start, site.narrative.start_up
    if built and started and built > started:
        yield PROJECT_DATES.found("built_after_start_up", built=built, started=started)
    elif built and not started and built > site.start:
        yield PROJECT_DATES.found("built_after_crediting", built=built, start=site.start)
    if started and monitored and (gas := _first_gas(monitored)) and started > gas:
        yield PROJECT_DATES.found("started_after_gas", started=started, gas=gas)
    elif started and started > site.start:
        yield PROJECT_DATES.found("started_after_crediting", started=started, start=site.start)


def _first_gas(monitored: Calculated) -> date | None:
    """The first day on which a meter showed biogas."""
    model = monitored.model
    logged = {each.key for source in model.site.sources for each in source.mappings if each.channel.is_gas}
    dailies = (monitored.channels[key].daily for key in logged & monitored.channels.keys())
    flowing = (model.months.day[daily.measured > 0] for daily in dailies if daily)
    return min((days[0].item() for days in flowing if len(days)), default=None)
