"""A site's dossier for one of its monitoring periods, with the figure that the period's seal has or would have."""

from dataclasses import replace
from datetime import date

from transforms.reports.dossier import Dossier
from transforms.reports.period import Covered
from transforms.sealing import figures
from transforms.sealing.current import current_seal
from transforms.sealing.record import load_seal, refuse_if_sealed_already, seal_folders
from transforms.vocabulary.problems import quoted, refusal
from transforms.workspace.layout import Workspace


def for_period(workspace: Workspace, dossier: Dossier, name: str, today: date) -> Dossier:
    """The dossier of a computed site, narrowed to the monitoring period `name`. An unsealed one is dated `today`.

    Raises BadInput where `seal` would refuse those days: there is no such period, it was verified elsewhere, it
    outruns the logs, another seal holds some of its days, or one of the site's seals cannot be used.
    """
    period = dossier.site.period(name)
    first, last = period.first, period.last
    if (monitored := dossier.calculated.get("monitored")) is None:
        raise refusal("seal.only_a_plan", site=quoted(dossier.site_id))
    figures.check_period(monitored, first, last)
    if found := current_seal(workspace, dossier.site_id, first, last):
        seal, _, stamp = found
        covered = Covered(
            period.name, first, last, seal.sealed_at.date(), seal.sealed_before, seal.overcredited_tco2e, stamp
        )
        return replace(dossier, period=covered)
    others = [load_seal(workspace, folder) for folder in seal_folders(workspace, dossier.site_id)]
    others.sort(key=lambda each: each.order_of_making)
    for other in others:
        if other.overlaps(first, last):
            raise refusal("seal.overlaps", first=first, last=last, other=other.folder)
        refuse_if_sealed_already(other, others)
    before = tuple((each.first_day, each.last_day) for each in others)
    return replace(
        dossier, period=Covered(period.name, first, last, today, before, figures.overcredited_by(monitored, others))
    )
