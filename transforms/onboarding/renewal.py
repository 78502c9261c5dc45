"""What a site would earn under another methodology or version, and what it would have to add. Nothing is written."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from checks.methods import ELIGIBILITY, OMITTED_DEDUCTION, UNUSED_CHANNEL
from transforms.methodologies import catalogue
from transforms.methodologies.model import Model
from transforms.methodologies.specification import Methodology
from transforms.onboarding.carrying_over import Carried, carried_over, renewed_site
from transforms.onboarding.stand_ins import Term, attempt, terms_in_want
from transforms.results import crediting
from transforms.results.account import account
from transforms.results.calculation import Calculated
from transforms.results.channel_tables import series_of
from transforms.results.texts import second_hand_points
from transforms.series.result import SiteSeries
from transforms.stages.one_site import OneSite, compute_one
from transforms.stages.reading import Reader
from transforms.stages.store import NOTED
from transforms.vocabulary.channels import split_key
from transforms.vocabulary.findings import LEFT_OUT, channel_name, message_of, quantity
from transforms.vocabulary.messages import Message, phrase
from transforms.vocabulary.months import Months
from transforms.vocabulary.problems import BadInput
from transforms.vocabulary.site import Basis, Site
from transforms.workspace.document import document
from transforms.workspace.layout import Workspace
from transforms.workspace.site_file import load_site

MOST_OF_A_RULE = 3  # findings shown


@dataclass
class Figures:
    """t CO2e over the whole of one basis. What rests on a missing input is absent, or None."""

    terms: dict[Term, float] = field(default_factory=dict)
    reduction: float | None = None
    creditable: float | None = None
    in_want: dict[Term, list[str]] = field(default_factory=dict)  # by term, the keys of the inputs that it lacks
    at_most: bool = False  # the reduction leaves out a deduction whose input is missing
    built: bool = False  # whether the terms are known, so that one which is absent does not apply

    @classmethod
    def of(cls, calculated: Calculated) -> "Figures":
        found = account(calculated)
        terms = {key: float(each.sum()) for key, each in found.terms.items()}
        return cls(terms, float(found.reduction.sum()), float(found.creditable.sum()), built=True)


@dataclass(frozen=True)
class Sides:
    basis: Basis
    months: Months
    now: Figures
    renewed: Figures


@dataclass
class Comparison:
    """The lists hold whole sentences."""

    old: Methodology
    new: Methodology
    bases: list[Sides] = field(default_factory=list)
    needed: list[str] = field(default_factory=list)  # inputs without which nothing is shown as creditable
    conditions: list[str] = field(default_factory=list)  # those that would lack evidence
    findings: list[str] = field(default_factory=list)  # new ones, such as a log that is too coarse
    gone: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)


def compare(workspace: Workspace, site_id: str, new: Methodology, typed: Mapping[str, str]) -> Comparison:
    """The site's own days and records under `new`, with the keys `typed` set. Raises BadInput."""
    site, reader = load_site(workspace, site_id), Reader.cached(workspace, read_only=True)
    with document(workspace.root / site.file, site.file) as content:
        written = content
    carried = carried_over(site, written, new, typed)
    before = compute_one(workspace, site_id, reader=reader, site=site)
    after = compute_one(workspace, site_id, reader=reader, site=renewed_site(workspace, site, carried))
    found = Comparison(catalogue.methodology(site.method), new, gone=list(carried.gone))
    found.needed += [Message("versions.need.gwp", label=new.label)] * carried.lacks_gwp
    found.needed += [Message("problem.placed", place=[each.key or ""], **_told(each)) for each in carried.refused]
    models = [_add_basis(found, carried, before, after, series) for series in series_of(after.tables)]
    built = [model for model in models if model]
    if not after.calculated and not found.needed:
        found.needed += map(message_of, after.tables[NOTED].filter(rule=LEFT_OUT).to_dicts())
    found.conditions = list(_conditions(new, after.site, built))
    rows = [*after.tables[NOTED].to_dicts(), *(each.row for each in second_hand_points(built))]
    found.findings = [*_new_findings(before, rows), *_usual_logs(found, after.site)]
    found.gone += _unused(before, after)
    found.assumed = list(_assumed(found, carried, before, built))
    found.needed = list(dict.fromkeys(found.needed))
    return found


def _told(problem: BadInput) -> dict[str, str]:
    return {"cause": problem.cause, "remedy": problem.remedy}


def _add_basis(
    found: Comparison, carried: Carried, before: OneSite, after: OneSite, series: SiteSeries
) -> Model | None:
    """Add one basis's figures and needs. Returns its model, in which made-up values stand for missing inputs."""
    now = next((each for each in before.calculated if each.series.basis == series.basis), None)
    whole = next((each for each in after.calculated if each.series.basis == series.basis), None)
    tried = attempt(after.site, series)
    found.needed += [Message("problem.unplaced", **_told(each)) for each in tried.problems]
    if whole:
        renewed = Figures.of(whole)
    else:
        in_want = terms_in_want(after.site, series, tried)
        terms = {term: tonnes for term, tonnes in tried.tonnes().items() if term not in in_want}
        renewed = Figures(terms, in_want=in_want, built=tried.model is not None)
    if tried.model is None:
        found.needed.append(Message("versions.need.more"))
    known = {each.message for each in now.model.findings} if now else set()
    omitted = (each for each in (tried.model.findings if tried.model else ()) if each.rule == OMITTED_DEDUCTION.name)
    unanswered = [each.message for each in omitted if each.message not in known and each.severity != "info"]
    told = set(map(_on_any_basis, found.needed))
    found.needed += [each for each in unanswered if _on_any_basis(each) not in told]
    renewed.at_most = bool(unanswered)
    if carried.refused:  # a default has taken the place of the site's own value
        renewed.reduction = None
    if unanswered or carried.lacks_gwp or carried.refused:
        renewed.creditable = None
    found.bases.append(Sides(series.basis, series.months, Figures.of(now) if now else Figures(), renewed))
    return tried.model


def _on_any_basis(sentence: str) -> str:
    """What is the same in two sentences that differ only in the basis that they name."""
    if not isinstance(sentence, Message):
        return sentence
    return f"{sentence.id} {[value for name, value in sentence.values.items() if name != 'basis']}"


def _unused(before: OneSite, after: OneSite) -> Iterator[str]:
    """The parameters and channels that the new methodology accepts, but whose values no longer reach an equation."""
    old, new = ({name for each in own.calculated for name in each.model.used} for own in (before, after))
    for key in sorted((old - new) & after.site.settings.keys()) if after.calculated else ():
        yield Message("versions.gone.unused", key=key)
    yield from map(message_of, after.tables[NOTED].filter(rule=UNUSED_CHANNEL.name).to_dicts())


def _conditions(new: Methodology, site: Site, models: list[Model]) -> Iterator[Message]:
    settled = {each.condition.name for model in models for each in crediting.standings(model) if each.evidence}
    settled |= {name for name, own in site.eligibility.items() if own.evidence}
    for each in new.conditions:
        if each.name not in settled:
            yield Message("versions.condition", key=each.name, text=phrase(each.text))


def _new_findings(before: OneSite, rows: Iterable[dict[str, Any]]) -> Iterator[str]:
    """The warnings and errors that the site does not have today, but for those that are listed as needs."""
    known, by_rule = set(before.tables[NOTED]["message"]), dict[str, dict[str, str]]()
    for row in rows:
        is_need = row["rule"] in (LEFT_OUT, OMITTED_DEDUCTION.name)
        is_condition = row["rule"] == ELIGIBILITY.name and row["severity"] != "error"
        if row["severity"] != "info" and row["message"] not in known and not (is_need or is_condition):
            by_rule.setdefault(row["rule"], {})[row["message"]] = message_of(row)
    for rule, messages in by_rule.items():
        yield from list(messages.values())[:MOST_OF_A_RULE]
        if len(messages) > MOST_OF_A_RULE:
            yield Message("versions.more_findings", count=len(messages) - MOST_OF_A_RULE, rule=rule)


def _usual_logs(found: Comparison, site: Site) -> Iterator[Message]:
    """The channels that the new methodology's sites usually log, the old one's do not, and this site does not."""
    old, new = (
        dict.fromkeys(split_key(key)[0] for log in each.logs.values() for key in log) for each in (found.old, found.new)
    )
    had = {*old, *site.words("absent"), *(each.channel.name for source in site.sources for each in source.mappings)}
    if names := [channel_name(name, typed=True) for name in new if name not in had]:
        yield Message("versions.usual_logs", label=found.new.label, names=names)


def _assumed(found: Comparison, carried: Carried, before: OneSite, models: list[Model]) -> Iterator[str]:
    yield Message("versions.assumed.same_days")
    if carried.lacks_gwp:
        yield Message("versions.assumed.gwp", gwp=before.site.gwp)
    if found.conditions:
        yield Message("versions.assumed.conditions")
    for row in before.tables[NOTED].filter(rule=LEFT_OUT).to_dicts():
        yield Message("versions.assumed.left_out", why=message_of(row))
    today = {(name, used.value, used.text) for each in before.calculated for name, used in each.model.used.items()}
    defaults = {name: used for model in models for name, used in model.used.items() if not used.overridden}
    for name, used in sorted(defaults.items()):
        if (name, used.value, used.text) not in today:
            value = used.text or quantity(used.value or 0.0, used.unit)
            yield Message("versions.assumed.default", key=name, value=value, source=phrase(used.source))
