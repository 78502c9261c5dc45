"""How a reissued seal differs from the revision before it, by term and by cause."""

from collections.abc import Iterator
from pathlib import Path

from transforms.results.calculation import Calculated
from transforms.sealing import figures
from transforms.sealing.corrections import corrections_of
from transforms.sealing.inputs import input_faults, inputs_of
from transforms.sealing.record import Figures, Seal
from transforms.stages.one_site import OneSite, compute_one
from transforms.stages.store import NOTED
from transforms.vocabulary.decisions import Decision
from transforms.vocabulary.faults import attempted
from transforms.vocabulary.findings import channel_name, span
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import quoted
from transforms.vocabulary.site import Site
from transforms.workspace.layout import Workspace

Step = tuple[
    str, Figures
]  # the id of a cause's wording, and the figures once that cause and those before it have acted
WHERE_WRITTEN = {"number", "file", "line", "sheet"}  # of a decision: these move when another is added


def differences(old: Seal, old_folder: Path, new: Seal, copy: Workspace, found: OneSite) -> list[Message]:
    """Sentences: the two totals, what has changed, and the tonnes that each cause moves in each year and term.

    `found` is computed from `copy`, the new revision's inputs. The causes act one after another: today's rules on the
    old inputs, then the new files, parameters and decisions, and last what is repaid for other seals.
    """
    monitored = figures.monitored_of(found)
    earlier = attempted(lambda own: _recomputed(old, own), old_folder)
    told = [Message("seal.difference.total", revision=old.revision, before=old.credited, now=new.credited)]
    if change := figures.changed_method(old, monitored):
        told.append(Message("versions.seal_difference", **change))
    if parameters := figures.changed_parameters(old, monitored, old.parameters.keys() & new.parameters.keys()):
        told.append(Message("seal.difference.changed.parameters", changes=parameters))
    if files := figures.changed_files(old, {name: each.sha256 for name, each in new.files.items()}):
        told.append(Message("seal.difference.changed.files", changes=files))
    if old.rules_version != new.rules_version:
        told.append(Message("seal.difference.changed.rules", before=old.rules_version, now=new.rules_version))

    steps: list[Step] = []
    if isinstance(earlier, Exception):
        steps.append(("seal.difference.by.unknown", figures.recounted(monitored, old)))
    else:
        before, then = earlier
        told += _changed_decisions(before.site, found.site)
        steps.append(("seal.difference.by.rules", by_today := figures.recounted(then, old)))
        if figures.movements(old, by_today):
            told += corrections_of(old, then, by_today, before.tables[NOTED])
        steps += _by_inputs(old, before.site, copy, found.site, figures.recounted(monitored, old))
    steps.append(("seal.difference.by.repayment", new.results_tco2e))

    moves, reached = [], old.results_tco2e
    for wording, after in steps:
        years = (year for year in reached if figures.moved(reached[year], after[year]))
        moves += [Message(wording, movement=figures.movement(year, reached[year], after[year])) for year in years]
        reached = after
    return told + (moves or [Message("seal.difference.none")])


def _recomputed(seal: Seal, folder: Path) -> tuple[OneSite, Calculated]:
    if input_faults(seal, folder, seal.folder):
        raise ValueError("the inputs are not those that were sealed")
    found = compute_one(inputs_of(seal, folder), seal.site_id)
    figures.check_period(monitored := figures.monitored_of(found), seal.first_day, seal.last_day)
    return found, monitored


def _by_inputs(old: Seal, before: Site, copy: Workspace, now: Site, final: Figures) -> Iterator[Step]:
    """The new files with the old parameters and decisions, then with the new parameters, and then with all."""

    def figures_with(site: Site) -> Figures:
        if site.settings == now.settings and _decided(site).keys() == _decided(now).keys():
            return final
        monitored = figures.monitored_of(compute_one(copy, site.site_id, site=site))
        figures.check_period(monitored, old.first_day, old.last_day)
        return figures.recounted(monitored, old)

    undecided = now.model_copy(update={"decisions": before.decisions})
    by_parameters = attempted(figures_with, undecided)
    by_files = by_parameters
    if before.settings != now.settings:
        by_files = attempted(figures_with, undecided.model_copy(update={"settings": before.settings}))
    if isinstance(by_files, Exception) or isinstance(by_parameters, Exception):  # the old and the new do not fit
        yield "seal.difference.by.inputs", final
    else:
        yield "seal.difference.by.files", by_files
        yield "seal.difference.by.parameters", by_parameters
        yield "seal.difference.by.decisions", final


def _decided(site: Site) -> dict[str, Decision]:
    return {each.model_dump_json(exclude=WHERE_WRITTEN): each for each in site.decisions}


def _changed_decisions(before: Site, now: Site) -> Iterator[Message]:
    old, new = _decided(before), _decided(now)
    for content, each in (old | new).items():
        if (content in old) != (content in new):
            yield Message(
                "seal.difference.decision.added" if content in new else "seal.difference.decision.withdrawn",
                action=each.action,
                name=channel_name(each.key) if each.key else Message("seal.difference.decision.plant"),
                when=span(each.start, each.after),
                reason=quoted(each.reason, 200),
            )
