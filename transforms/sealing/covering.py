"""A site's dossier for one of its monitoring periods, with the figure that the period's seal has or would have."""

from dataclasses import replace
from datetime import date

from transforms.reports.dossier import Dossier
from transforms.reports.period import Covered
from transforms.sealing import figures
from transforms.sealing.continuity import refuse_if_discontinued
from transforms.sealing.current import current_seal
from transforms.sealing.record import Place, SealedFile
from transforms.sealing.sealing import refuse_while_in_doubt, settled, to_supersede
from transforms.sealing.standing import standing_of
from transforms.stages.one_site import OneSite
from transforms.stages.reading import Reader, listing
from transforms.tables.inputs import INPUT_FILES
from transforms.vocabulary.problems import quoted, refusal
from transforms.workspace.layout import Workspace


def for_period(workspace: Workspace, dossier: Dossier, name: str, today: date) -> Dossier:
    """The dossier of a computed site, narrowed to the monitoring period `name`. An unsealed one is dated `today`.

    Raises BadInput where `seal` would refuse those days: there is no such period, it was verified elsewhere, it
    outruns the logs, another seal holds some of its days or readings, or one of the site's seals cannot be used or
    rests on time that today's files have dropped. A sealed period keeps the name that it was sealed under.
    """
    period = dossier.site.period(name)
    first, last = period.first, period.last
    if (monitored := dossier.calculated.get("monitored")) is None:
        raise refusal("seal.only_a_plan", site=quoted(dossier.site_id))
    figures.check_period(monitored, first, last)
    standing, place = standing_of(workspace), Place(dossier.site_id, first, last)
    if found := current_seal(workspace, dossier.site_id, first, last):
        seal, _, stamp = found
        own = [each for each in standing.in_force if each.site_id == place.site_id]
        refuse_if_discontinued(workspace, monitored, own, place)
        covered = Covered(
            seal.period or period.name,
            first,
            last,
            seal.sealed_at.date(),
            seal.sealed_before,
            seal.overcredited_tco2e,
            stamp,
        )
        return replace(dossier, period=covered)
    refuse_while_in_doubt(standing, dossier.site, place)
    to_supersede(standing, place, is_reissue=False)
    reader, tables = Reader.cached(workspace, read_only=True), dossier.tables
    listed = listing(tables[INPUT_FILES])[dossier.site_id]
    files = {file: SealedFile(sha256=sha256, size_bytes=size) for _, file, sha256, size in listed}
    before, overcredited = settled(reader, standing, OneSite(dossier.site, [monitored], tables), files, place, None)
    return replace(dossier, period=Covered(period.name, first, last, today, before, overcredited))
