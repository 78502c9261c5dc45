"""What today's files must keep of the time that a site's seals rest on, so that no debt or credit is forgotten."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from transforms.results.calculation import Calculated
from transforms.sealing.record import INPUTS, Place, Seal
from transforms.vocabulary.monitoring import MonitoringPeriod
from transforms.vocabulary.problems import BadInput, quoted, refusal
from transforms.vocabulary.site import Site
from transforms.workspace.document import document, validated
from transforms.workspace.layout import Workspace
from transforms.workspace.monitoring_periods import PeriodBlock, debt_of
from transforms.workspace.site_file import SiteFile


def declared_over(site: Site, seal: Seal) -> BadInput | None:
    """The refusal to give where site.toml declares some of a seal's days as verified elsewhere."""
    for each in site.monitoring_periods:
        if each.verified_elsewhere and seal.overlaps(each.first, each.last):
            return refusal("seal.declared_over", name=quoted(each.name), other=seal.folder).at(file=site.file)
    return None


def refuse_if_discontinued(workspace: Workspace, monitored: Calculated, seals: Sequence[Seal], place: Place) -> None:
    """Raises BadInput unless today's results can settle the days of `place` with `seals`, the site's seals in force.

    Every sealed day must have a result, and the site must start no later than it did in any seal. What a seal knew as
    verified elsewhere must still be declared. A mistaken declaration is withdrawn by reissues, earliest first.
    """
    site, months = monitored.model.site, monitored.model.months
    is_new = all((each.first_day, each.last_day) != (place.first, place.last) for each in seals)
    for seal in seals:
        if problem := declared_over(site, seal):
            raise problem
        if not months.start <= seal.first_day <= seal.last_day <= months.end:
            raise refusal("seal.days_dropped", other=seal.folder, start=months.start, end=months.end).at(file=site.file)
        try:
            then = _sealed_site_file(workspace, seal)
        except BadInput:
            if is_new:
                raise
            continue  # a reissue is the remedy
        if site.start > then.start:
            raise refusal("seal.start_moved", other=seal.folder, before=then.start, now=site.start).at(file=site.file)
        verified = [each for each in then.monitoring_periods if each.verified_elsewhere]
        binds = is_new or seal.first_day < place.first
        for each in verified:
            told: dict[str, Any] = {
                "other": seal.folder,
                "name": quoted(each.name),
                "first": each.first,
                "last": each.last,
            }
            if place.overlaps(each.first, each.last):
                raise refusal("seal.was_verified", **told)
            if binds and not _is_still_declared(each, site.monitoring_periods):
                raise refusal("seal.declaration_dropped", **told).at(file=site.file)
        owed, owes = sum(map(debt_of, verified)), _debt_today(verified, site.monitoring_periods)
        if binds and round(owes - owed, 6) < 0:
            raise refusal("seal.debt_dropped", other=seal.folder, before=owed, now=owes).at(file=site.file)


def _sealed_site_file(workspace: Workspace, seal: Seal) -> SiteFile:
    """A seal's own site.toml, as written: today's rules may refuse its values. Raises BadInput if it was changed."""
    own = f"sites/{seal.site_id}/site.toml"
    name, sealed = f"{seal.folder}/{INPUTS}/{own}", seal.files.get(own)
    if not (sealed and (workspace.root / name).is_file() and workspace.fingerprint(name)[0] == sealed.sha256):
        raise refusal("seal.site_file_damaged").at(file=name)
    with document(workspace.root / name, name) as content:
        return validated(SiteFile, content)


def _is_still_declared(block: PeriodBlock, today: Sequence[MonitoringPeriod]) -> bool:
    """Whether all its days are verified elsewhere today, in one period or in several."""
    shared = (min(each.last, block.last) - max(each.first, block.first) for each in today if each.verified_elsewhere)
    return sum(each.days + 1 for each in shared if each >= timedelta(0)) == (block.last - block.first).days + 1


def _debt_today(blocks: Sequence[PeriodBlock], today: Sequence[MonitoringPeriod]) -> float:
    """The t CO2e of debt that today's periods declare, where they share a day with any of `blocks`."""
    same = (each for each in today if any(each.first <= block.last and block.first <= each.last for block in blocks))
    return sum(each.verified_elsewhere.debt for each in same if each.verified_elsewhere)
