"""What stands between a site and its result: parameters, which are asked for, and channels, which are named."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from checks.methods import OMITTED_DEDUCTION
from transforms.methodologies import catalogue
from transforms.onboarding.dialogue import Dialogue
from transforms.onboarding.draft import Draft
from transforms.onboarding.trial import Trial
from transforms.onboarding.typed_values import asked_parameter
from transforms.results.calculation import model_of
from transforms.results.channel_tables import series_of
from transforms.stages.discovery import named_files
from transforms.vocabulary.channels import split_key
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput
from transforms.workspace.site_file import load_site

# The messages that ask for a parameter, and the value in each that names it.
ASKS_FOR = {
    "methods.missing.cause": "name",
    "reading.no_gas_condition.cause": "key_to_add",
    "workspace.declare_density": "key",
}
NO_LOG_YET = ("stage.only_weather.cause", "workspace.nothing_to_compute.cause")


@dataclass(frozen=True)
class Standing:
    """How a run would find the site."""

    problem: BadInput | None = None  # why it would be left out
    unreadable: bool = False  # that problem is a fault in its files or sources, and not something still to come
    no_log: bool = False  # that problem is only that no meter's log has been added
    omitted: list[str] = field(default_factory=list)  # a sentence on each deduction that has no channel
    usual: list[str] = field(default_factory=list)  # the channels of the methodology's usual logs that no source gives


def standing_of(trial: Trial, draft: Draft) -> Standing:
    """Put the draft through the run's own loader, readers and methodology."""
    trial.write(draft)
    try:
        site = load_site(trial.copy, trial.site_id)
        listed = [(number, name, *trial.copy.fingerprint(name)) for number, name in named_files(trial.copy, site)[0]]
        every_series = series_of(trial.reader.compute(site, listed))
    except BadInput as problem:
        no_log = getattr(problem.cause, "id", "") in NO_LOG_YET
        given = {each.channel.name for source in draft.site.sources for each in source.mappings}
        return Standing(problem, not (no_log or _wanted(problem)), no_log, usual=_usual(draft, given))
    logged = [series for series in every_series if series.basis == "monitored"]
    usual = _usual(draft, {split_key(key)[0] for series in logged for key in series.channels})
    try:
        models = [model_of(site, series) for series in every_series]
    except BadInput as problem:
        return Standing(problem, usual=usual)
    findings = (finding for model in models if model.monitored for finding in model.findings)
    omitted = [finding.message for finding in findings if finding.rule == OMITTED_DEDUCTION.name]
    return Standing(no_log=not logged, omitted=omitted, usual=usual)


def with_needed(trial: Trial, draft: Draft, standing: Standing, dialogue: Dialogue) -> tuple[Draft, Standing]:
    """Ask for each parameter that the run would miss, until it misses none or the user has no value to give."""
    while standing.problem:
        fuller = _answering(draft, standing.problem, dialogue)
        if fuller is None or fuller == draft:
            break
        draft, standing = fuller, standing_of(trial, fuller)
    return draft, standing


def loadable(draft: Draft, change: Callable[[Draft], Draft], dialogue: Dialogue) -> Draft:
    """`change(draft)`, once the user has given any parameter without which it would not load, such as a density."""
    while True:
        try:
            return change(draft).checked()
        except BadInput as problem:
            fuller = _answering(draft, problem, dialogue)
            dialogue.require_answers()
            if fuller is None or fuller == draft:
                raise
            draft = fuller


def _answering(draft: Draft, problem: BadInput, dialogue: Dialogue) -> Draft | None:
    key = _wanted(problem)
    if key is None or split_key(key)[0] not in catalogue.methodology(draft.site.method).parameter:
        return None
    return asked_parameter(draft, dialogue, key, Message("setup.ask.because", cause=problem.cause))


def _wanted(problem: BadInput) -> str | None:
    """The key of the parameter that an error asks for."""
    asking = (each for each in _messages([problem.cause, problem.remedy]) if each.id in ASKS_FOR)
    return next((str(each.values[ASKS_FOR[each.id]]) for each in asking), None)


def _messages(value: object) -> Iterator[Message]:
    if isinstance(value, Message):
        yield value
        value = list(value.values.values())
    for each in value if isinstance(value, list | tuple) else ():
        yield from _messages(each)


def _usual(draft: Draft, given: set[str]) -> list[str]:
    logs = catalogue.methodology(draft.site.method).logs.values()
    names = dict.fromkeys(split_key(key)[0] for channels in logs for key in channels)
    return [name for name in names if name not in given and name not in draft.site.words("absent")]
