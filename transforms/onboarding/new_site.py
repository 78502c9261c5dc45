"""The questions of `init`, made from what a methodology declares."""

from collections.abc import Mapping
from datetime import date, timedelta
from functools import partial
from pathlib import Path

from transforms.inspection.questions import Question
from transforms.methodologies import catalogue
from transforms.methodologies.warming import GWP_SETS
from transforms.onboarding.dialogue import SET, Dialogue
from transforms.onboarding.draft import Draft
from transforms.onboarding.typed_values import asked_parameter, typed_day, with_typed
from transforms.vocabulary.messages import Message, phrase
from transforms.vocabulary.problems import refusal
from transforms.workspace.layout import refuse_within_a_seal
from transforms.workspace.template import add_site, new_folder, site_text

YEARS = 7  # of a crediting period whose end is not given


def create_site(
    root: Path, site_id: str | None, name: str | None, typed: Mapping[str, str], dialogue: Dialogue, today: date
) -> list[Path]:
    """Ask for what the flags leave open, then write the site's files, and return their paths.

    `name` is the methodology's, and `typed` holds the keys of --set. With nobody to ask, only the site's id and the
    methodology are required.
    """
    refuse_within_a_seal(root)
    if site_id is None:
        question = Question("site", Message("setup.ask.site"), free=True, required=True)
        site_id = dialogue.ask(question, lambda answer: new_folder(root, answer).name, flag="--site")
    else:
        new_folder(root, site_id)
    given = dict(typed)
    name = given.pop("methodology", name)
    if name is None:
        known = catalogue.methodologies()
        titles = [Message("setup.ask.title", name=each, title=phrase(known[each].title)) for each in known]
        question = Question("methodology", Message("setup.ask.methodology", titles=titles), tuple(known), required=True)
        name = dialogue.ask(question, lambda answer: catalogue.methodology(answer).key, flag="--methodology")
    dialogue.require_answers()
    assert site_id is not None
    assert name is not None
    methodology = catalogue.methodology(name, given.pop("version", None))
    draft = _with_dates(Draft(site_id, site_text(site_id, methodology, today)), given, end_given=False)
    if dialogue.prompt:
        draft = _with_basics(draft, given, dialogue)
        if not methodology.gwp and "gwp" not in given:
            draft = _with_gwp(draft, dialogue)
        for key in methodology.needed:
            if all(key not in (each, each.partition(".")[0]) for each in draft.site.settings):
                draft = asked_parameter(draft, dialogue, key) or draft
    elif not methodology.gwp and not any(key.partition(".")[0] == "gwp" for key in given):
        dialogue.tell(Message("gwp.assumed", gwp=draft.site.gwp))
    return add_site(root, site_id, methodology.key, today, draft.text)


def _with_basics(draft: Draft, given: Mapping[str, str], dialogue: Dialogue) -> Draft:
    """The name, the dates and the province, which is understood as it was named on the first day."""

    def accepted(key: str, answer: str) -> Draft:
        return _with_dates(draft, {key: answer}, end_given="end" in given)

    for key in ("name", "start", "end", "province"):
        text = {
            "name": Message("setup.ask.name", name=draft.site.name),
            "start": Message("setup.ask.start", day=draft.site.start.isoformat()),
            "end": Message("setup.ask.end", day=draft.site.end.isoformat()),
            "province": Message("setup.ask.province"),
        }[key]
        if key not in given:
            draft = dialogue.ask(Question(key, text, free=True), partial(accepted, key), flag=SET) or draft
    return draft


def _with_gwp(draft: Draft, dialogue: Dialogue) -> Draft:
    """The warming potentials, for a methodology that prescribes none. With no answer, the template's set stays."""
    question = Question("gwp", Message("gwp.ask"), GWP_SETS, free=True)
    answered = dialogue.ask(question, lambda answer: with_typed(draft, {"gwp": answer}), flag=SET)
    if answered is None:
        dialogue.tell(Message("gwp.assumed", gwp=draft.site.gwp))
    return answered or draft


def _with_dates(draft: Draft, typed: Mapping[str, str], *, end_given: bool) -> Draft:
    """As `with_typed`. A start with no end begins a crediting period of YEARS years."""
    if "start" in typed and "end" not in typed and not end_given:
        start = typed_day("start", typed["start"].strip())
        if start.year + YEARS > date.max.year:
            raise refusal("setup.not_a_day", value=typed["start"]).at(key="start")
        end = date(start.year + YEARS, start.month, 1) + timedelta(start.day - 2)
        typed = {**typed, "end": end.isoformat()}
    return with_typed(draft, typed)
