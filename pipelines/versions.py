"""What the commands `methods` and `compare` print. Neither loads Dagster or writes a file."""

from collections.abc import Iterator, Mapping, Sequence

from pipelines import terminal
from transforms.methodologies import catalogue
from transforms.methodologies.catalogue import predecessor, successors
from transforms.methodologies.specification import Methodology
from transforms.onboarding.renewal import Figures, Sides, compare
from transforms.onboarding.stand_ins import Term
from transforms.results.calculation import CATEGORIES
from transforms.results.texts import Publication
from transforms.sealing.sealing import known_site
from transforms.vocabulary.messages import Message, named, phrase
from transforms.workspace.layout import Workspace

INDENT, UNKNOWN = "  ", "?"


def print_methods() -> None:
    known = catalogue.methodologies().values()
    terminal.say(Message("versions.methodologies"), "bold")
    for each in known:
        _print_text(each, _facts(each))
    terminal.paragraph(Message("versions.tools"), "bold")
    for label, tool in sorted({tool.label: tool for each in known for tool in each.tools}.items()):
        users = [each.label for each in known if label in (own.label for own in each.tools)]
        _print_text(tool, iter([Message("versions.used_by", labels=users)]))
    terminal.paragraph(Message("versions.newest_found"))


def _facts(own: Methodology) -> Iterator[Message]:
    if own.implied:
        yield Message("versions.keys_implied", name=own.name)
    else:
        yield Message("versions.keys", name=own.name, version=own.version)
    if old := predecessor(own):
        yield Message("versions.replaces", label=old.label)
    if later := successors(own):
        yield Message("versions.replaced_by", labels=[each.label for each in later])
    if own.tools:
        yield Message("versions.its_tools", labels=sorted(each.label for each in own.tools))
    yield Message("versions.factors", factors=own.factor_set.name, gwp=own.gwp or Message("versions.gwp_required"))


def _print_text(text: Publication, facts: Iterator[Message]) -> None:
    terminal.paragraph(Message("versions.heading", label=text.label, title=phrase(text.title)), "bold")
    for fact in facts:
        terminal.say(INDENT + terminal.worded(fact))
    checked = Message("versions.checked", how=phrase(text.checked)) if text.checked else Message("versions.unchecked")
    terminal.say(INDENT + terminal.worded(checked))
    if text.second_hand:
        told = Message("versions.known_second_hand", taken_from=phrase(text.second_hand))
        terminal.say(INDENT + terminal.worded(told), "yellow")


def print_comparison(
    workspace: Workspace, site_id: str, name: str, version: str | None, typed: Mapping[str, str]
) -> None:
    site_id = known_site(workspace, site_id)
    found = compare(workspace, site_id, catalogue.methodology(name, version), typed)
    terminal.say(Message("versions.comparing", site=site_id, old=found.old.label, new=found.new.label), "bold")
    if later := [each.version for each in successors(found.new) if each.name == found.new.name]:
        terminal.say(Message("versions.later_version", label=found.new.label, versions=later), "yellow")
    for sides in found.bases:
        months, basis = sides.months, named("basis", sides.basis)
        terminal.paragraph(Message("versions.basis", basis=basis, first=months.start, last=months.end), "bold")
        headers = (Message("versions.term"), found.old.label, found.new.label, Message("versions.change"))
        terminal.table(headers, _rows(sides), [False, True, True, True])
    if found.needed:
        terminal.paragraph(Message("versions.withheld"), "yellow")
    _print_list(Message("versions.list.needed"), found.needed or [Message("versions.need.nothing")])
    _print_list(Message("versions.list.conditions"), found.conditions)
    _print_list(Message("versions.list.findings"), found.findings)
    _print_list(Message("versions.list.gone"), found.gone)
    _print_list(Message("versions.list.assumed"), found.assumed)
    terminal.paragraph(Message("setup.unchanged"))


def _rows(sides: Sides) -> Iterator[tuple[str, ...]]:
    now, renewed = sides.now, sides.renewed
    for term in sorted({*now.terms, *renewed.terms, *renewed.in_want}, key=lambda key: (CATEGORIES.index(key[0]), key)):
        before, after = _tonnes(now, term), _tonnes(renewed, term)
        cells = _cell(now, term, before), _cell(renewed, term, after)
        yield ".".join(term), *cells, _change(before, after)
    for name in ("reduction", "creditable"):
        before, after = getattr(now, name), getattr(renewed, name)
        shown = _figure(after)
        if renewed.at_most and after is not None:
            shown = Message("versions.at_most", tonnes=shown)
        yield named("terminal.column", name), _figure(before), shown, _change(before, after)


def _tonnes(figures: Figures, term: Term) -> float | None:
    return figures.terms.get(term, 0.0) if figures.built and term not in figures.in_want else None


def _cell(figures: Figures, term: Term, tonnes: float | None) -> str:
    if term in figures.in_want:
        return Message("versions.needs", keys=figures.in_want[term])
    return "–" if figures.built and term not in figures.terms else _figure(tonnes)


def _figure(tonnes: float | None) -> str:
    return UNKNOWN if tonnes is None else Message("terminal.hundredths", value=tonnes)


def _change(before: float | None, after: float | None) -> str:
    return "" if before is None or after is None else _figure(after - before)


def _print_list(heading: Message, sentences: Sequence[str]) -> None:
    if sentences:
        terminal.paragraph(heading, "bold")
    for each in sentences:
        terminal.say(f"{INDENT}- {terminal.worded(each)}")
