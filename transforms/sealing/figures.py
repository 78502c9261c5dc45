"""A monitoring period's figures by vintage year, and how two sets of them differ."""

import math
from collections.abc import Collection, Mapping, Sequence
from datetime import date, timedelta

from transforms.methodologies.catalogue import methodologies
from transforms.results.account import account
from transforms.results.calculation import Calculated
from transforms.sealing.record import Figures, Period, Seal, SealedParameter, credited_in
from transforms.stages.cache import build_fingerprint
from transforms.stages.one_site import OneSite
from transforms.stages.store import NOTED
from transforms.vocabulary.findings import LEFT_OUT, message_of
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, quoted, refusal
from transforms.vocabulary.text import labelled

DAY = timedelta(days=1)


def monitored_of(found: OneSite) -> Calculated:
    """A site's monitored basis. Raises BadInput where it has none."""
    for row in found.tables[NOTED].filter(rule=LEFT_OUT).iter_rows(named=True):
        raise BadInput(Message("seal.not_computed"), message_of(row))
    for each in found.calculated:
        if each.model.monitored:
            return each
    raise refusal("seal.only_a_plan", site=quoted(found.site.site_id))


def check_period(monitored: Calculated, first: date, last: date) -> None:
    """Raises BadInput unless the days lie within the monitored results, and none was verified elsewhere."""
    site, months = monitored.model.site, monitored.model.months
    for each in site.monitoring_periods:
        if each.verified_elsewhere and first <= each.last and each.first <= last:
            raise refusal("seal.verified_elsewhere", name=quoted(each.name), first=each.first, last=each.last)
    if months.start <= first and months.end < last <= site.end:
        raise refusal("seal.outruns_logs", first=first, last=last, end=months.end)
    if not months.start <= first <= last <= months.end:
        raise refusal("seal.outside_period", first=first, last=last, start=months.start, end=months.end)


def figures_of(
    monitored: Calculated, first: date, last: date, others: Sequence[Period], overcredited: float = 0.0
) -> Figures:
    """The account of a period, as a seal stores it. `others` are the site's other seals, in the order of making."""
    found = account(monitored, monitored.model.months.flags([(first, last)]), others, overcredited)
    columns = found.totals | {"reduction": found.reduction, "creditable": found.creditable}
    columns |= {".".join(key): each for key, each in found.terms.items()}
    return {
        int(year): {name: float(each[index]) for name, each in columns.items()}
        for index, year in enumerate(found.years)
    }


def recounted(monitored: Calculated, seal: Seal) -> Figures:
    """What these results give for a seal's period."""
    return figures_of(monitored, seal.first_day, seal.last_day, seal.sealed_before, seal.overcredited_tco2e)


def overcredited_by(monitored: Calculated, seals: Sequence[Seal]) -> float:
    """The t CO2e that `seals`, in the order of their making, credited beyond these results and have not yet repaid."""
    months, owed = monitored.model.months, 0.0
    for seal in seals:
        if months.start <= seal.first_day and seal.last_day <= months.end:  # `settled` has refused any other
            today = figures_of(monitored, seal.first_day, seal.last_day, seal.sealed_before)
            owed = max(0.0, owed + seal.credited - credited_in(today))
    return owed


def turns(seals: Sequence[Seal]) -> tuple[Period, ...]:
    """The days of these seals, in the order in which each was first sealed. Of two that overlap, the earlier's."""
    found: list[Period] = []
    for seal in sorted(seals, key=lambda each: len(each.sealed_before)):  # a reissue keeps its `sealed_before`
        if not any(seal.overlaps(*days) for days in found):
            found.append((seal.first_day, seal.last_day))
    return tuple(found)


def parameters_of(monitored: Calculated) -> dict[str, SealedParameter]:
    return {
        name: SealedParameter(value=used.text if used.value is None else used.value, unit=used.unit, source=used.source)
        for name, used in sorted(monitored.model.used.items())
    }


def moved(sealed: dict[str, float], current: dict[str, float]) -> list[str]:
    """The figures of one year that differ by more than the noise of adding floats in another order."""
    return [
        name
        for name in sealed | current
        if not math.isclose(sealed.get(name, 0), current.get(name, 0), rel_tol=1e-9, abs_tol=1e-7)
    ]


def movement(year: int, sealed: dict[str, float], current: dict[str, float]) -> Message:
    """A clause that says by how many tonnes the figures of one year have moved from the sealed ones."""
    names = moved(sealed, current)
    shown = [name for name in names if "." in name or name == "creditable"] or names
    parts = [
        Message("seal.move.figure", name=name, change=_tonnes(current.get(name, 0) - sealed.get(name, 0)))
        for name in shown
    ]
    if "reduction" not in names:
        return Message("seal.move.others", year=year, parts=parts)
    change = _tonnes(current["reduction"] - sealed["reduction"])
    return Message("seal.move.reduction", year=year, change=change, sealed=sealed["reduction"], parts=parts)


def _tonnes(change: float) -> Message:
    return Message("seal.move.tonnes" if abs(change) >= 0.1 or not change else "seal.move.small", change=change)


def movements(seal: Seal, current: Figures) -> list[Message]:
    """A clause for each year whose figures are not the sealed ones."""
    years = seal.results_tco2e.items()
    return [movement(year, sealed, current[year]) for year, sealed in years if moved(sealed, current[year])]


def is_of_this_build(seal: Seal) -> bool:
    """Another build may add, rename or reword parameters, and still give the same tonnes."""
    return seal.build == build_fingerprint()


def declared_only(seal: Seal, monitored: Calculated) -> set[str]:
    """The sealed parameters that come from site.toml, which every build must read alike."""
    model = monitored.model
    return {name for name, used in model.used.items() if used.overridden and model.given(name)} & seal.parameters.keys()


def changed_parameters(seal: Seal, monitored: Calculated, only: Collection[str] | None = None) -> list[str]:
    """A clause for each parameter, or each of `only`, whose value is not the sealed one."""
    before, now = (
        {name: each.value for name, each in one.items()} for one in (seal.parameters, parameters_of(monitored))
    )
    return [
        Message("seal.since.parameter", name=name, before=_plain(before.get(name)), now=_plain(now.get(name)))
        for name in before | now
        if before.get(name) != now.get(name) and (only is None or name in only)
    ]


def changed_citations(seal: Seal, monitored: Calculated, only: Collection[str] | None = None) -> list[str]:
    """A clause for each parameter, or each of `only`, whose unit or source is not the sealed one."""
    return [
        Message(wording, name=name, now=quoted(getattr(now, part), 200), before=quoted(getattr(before, part), 200))
        for name, now in parameters_of(monitored).items()
        if (before := seal.parameters.get(name)) and (only is None or name in only)
        for part, wording in (("unit", "seal.since.unit"), ("source", "seal.since.source"))
        if getattr(before, part) != getattr(now, part)
    ]


def changed_files(seal: Seal, hashes: Mapping[str, str]) -> list[str]:
    """A clause for each file that changed or was removed, and then for each that was added, given today's hashes."""
    moved_files = (name for name, sealed in seal.files.items() if hashes.get(name) != sealed.sha256)
    return [
        *(Message("seal.since.changed" if name in hashes else "seal.since.removed", file=name) for name in moved_files),
        *(Message("seal.since.added", file=name) for name in hashes if name not in seal.files),
    ]


def record_faults(seal: Seal, monitored: Calculated, *, has_moved: bool) -> list[str]:
    """A clause for each parameter, source or methodology in seal.json that its inputs do not give."""
    if is_of_this_build(seal):
        faults = changed_parameters(seal, monitored) + changed_citations(seal, monitored)
    else:
        declared, model = declared_only(seal, monitored), monitored.model
        shared = seal.parameters.keys() & model.used.keys()
        faults = changed_parameters(seal, monitored, shared if has_moved else declared)
        faults += changed_citations(seal, monitored, {key for key in declared if model.site.settings[key].source})
    if seal.methodology != (methodology := monitored.model.site.methodology):
        faults.append(Message("seal.fault.methodology", now=methodology, before=quoted(seal.methodology)))
    elif change := changed_method(seal, monitored):
        faults.append(Message("seal.fault.methodology", now=change["now"], before=quoted(change["before"])))
    return faults


def changed_method(seal: Seal, monitored: Calculated) -> dict[str, str]:
    """The methodology and version `before` and `now`; empty if they are the sealed ones."""
    now = monitored.model.methodology
    if seal.methodology == now.name and (seal.version == now.version if seal.version else now.implied):
        return {}
    implied = methodologies().get(seal.methodology)
    version = seal.version or (implied.version if implied else "")
    return {"before": labelled(seal.methodology, version), "now": now.label}


def _plain(value: float | str | None) -> str:
    if value is None:
        return Message("seal.since.unused")
    return Message("seal.since.number", value=value) if isinstance(value, float) else value
