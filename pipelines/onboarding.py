"""The terminal's side of `init` and `add`: questions, and what was found."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path

import typer

from pipelines import terminal
from transforms.inspection.questions import Question
from transforms.onboarding.adding import Added, Addition, Wishes, addition
from transforms.onboarding.dialogue import ANSWER, SET, Dialogue, Unanswered
from transforms.onboarding.first_month import Total
from transforms.onboarding.needs import Standing
from transforms.onboarding.new_site import create_site
from transforms.onboarding.trial import trial_of
from transforms.vocabulary.findings import channel_name, quantity, unit_name
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, quoted, refusal, suggest
from transforms.vocabulary.text import unaccented
from transforms.workspace.layout import Workspace, as_spelled

FAILED = 2
AGREES, DECLINES = ("", "y", "yes", "c", "co"), ("n", "no", "k", "khong")


def init_site(folder: Path, site: str | None, methodology: str | None, settings: Sequence[str], *, yes: bool) -> None:
    dialogue = _dialogue({}, yes)
    with _listing_open_questions():
        written = create_site(folder, site, methodology, _pairs(settings, SET), dialogue, date.today())
    for path in written:
        terminal.say(Message("terminal.init.wrote", path=str(path)))
    terminal.say(
        Message("setup.next.add", command=terminal.command("biogas-mrv", "add", folder, written[0].parent.name))
    )
    terminal.say(Message("terminal.init.next", folder=terminal.command(folder)))


def add_files(
    folder: Path,
    site: str,
    files: Sequence[Path],
    settings: Sequence[str],
    answers: Sequence[str],
    wishes: Wishes,
    *,
    yes: bool,
) -> None:
    """Show what the files would change, and change it. In a terminal the user agrees first, or corrects an answer."""
    workspace = Workspace.at(folder)
    site = as_spelled(site, workspace.site_ids())
    if site not in workspace.site_ids():
        remedy = suggest(site, workspace.site_ids(), 10) if workspace.site_ids() else Message("programme.add_site")
        raise BadInput(Message("setup.no_site", site=quoted(site)), remedy)
    typed, dialogue = _pairs(settings, SET), _dialogue(_pairs(answers, ANSWER), yes)
    uncorrected = None  # the answers as they stood before the last correction
    while True:
        with trial_of(workspace, site) as trial, _listing_open_questions():
            try:
                found = addition(trial, files, typed, dialogue, wishes)
            except BadInput as problem:
                if uncorrected is None:
                    raise
                dialogue.tell(problem.message)
                dialogue.answers, uncorrected = uncorrected, None
                continue
            _print_addition(found)
            correction = _correction() if found.changes and dialogue.prompt else None
            if correction:
                uncorrected = dict(dialogue.answers)
                _correct(dialogue, *correction, [each.label for each in found.files])
                continue
            if found.changes:
                trial.commit(found.draft)
                terminal.paragraph(Message("setup.written", path=str(folder / trial.folder)))
            else:
                terminal.paragraph(Message("setup.unchanged"))
            return _print_standing(found.standing, folder, site)


def _has_terminal() -> bool:
    return all(stream is not None and stream.isatty() for stream in (sys.stdin, sys.stdout))


def _dialogue(answers: dict[str, str], yes: bool) -> Dialogue:
    prompt = _prompt if _has_terminal() and not yes else None
    return Dialogue(answers, prompt, lambda text: terminal.say(text, "red"), terminal.paragraph, skip_optional=yes)


def typed_settings(settings: Sequence[str]) -> dict[str, str]:
    """The KEY=VALUE texts of --set, by key."""
    return _pairs(settings, SET)


def _pairs(given: Sequence[str], flag: str) -> dict[str, str]:
    """KEY=VALUE texts by key. A heading may hold an equals sign, and so may the value of a setting."""
    pairs = {}
    for text in given:
        key, equals, value = text.partition("=") if flag == SET else text.rpartition("=")
        if not (equals and key.strip() and value):
            raise refusal("setup.not_a_pair", flag=flag, text=quoted(text))
        pairs[key.strip()] = value
    return pairs


def _line(prompt: str) -> str:
    try:
        return input(f"{terminal.worded(prompt)} ").strip()
    except EOFError:
        terminal.say("")
        raise refusal("setup.input_ended") from None


def _prompt(question: Question) -> str:
    """Choices are numbered, and a number picks one, unless a number could itself be the answer."""
    terminal.paragraph(question.text, "bold")
    choices = question.choices
    numbered = not any(each.isdigit() for each in choices) and (not question.free or len(choices) > 2)
    if choices:
        shown = [f"{number}) {each}" for number, each in enumerate(choices, 1)] if numbered else list(choices)
        terminal.say(Message("setup.prompt.some" if question.free else "setup.prompt.choices", choices=shown))
    answer = _line(Message("setup.prompt.required" if question.required else "setup.prompt.optional", id=question.id))
    by_number = {str(number): each for number, each in enumerate(choices, 1)} if numbered else {}
    picked = [each.strip() for each in answer.split(",")]
    return ",".join(by_number[each] for each in picked) if by_number.keys() >= set(picked) else answer


def _correction() -> tuple[str, str] | None:
    """None once the user agrees; else the id and the answer that they give instead."""
    while True:
        terminal.paragraph(Message("setup.confirm.question"), "bold")
        answer = _line(Message("setup.confirm.prompt"))
        key, _, value = answer.rpartition("=")
        if key.strip() and value.strip():
            return key.strip(), value.strip()
        if not answer or (unaccented(answer) and unaccented(answer) in AGREES):
            return None
        if unaccented(answer) in DECLINES:
            terminal.say(Message("setup.unchanged"))
            raise typer.Exit(1)


def _correct(dialogue: Dialogue, key: str, answer: str, labels: Sequence[str]) -> None:
    """Let a new answer stand in place of those that were typed for the same question."""
    for label in labels:
        dialogue.answers.pop(f"{label}:{key}", None)
    dialogue.answers[key] = answer


@contextmanager
def _listing_open_questions() -> Iterator[None]:
    """End the command with each question that nobody could be asked, and the flag that answers it."""
    try:
        yield
    except Unanswered as unanswered:
        terminal.say(Message("setup.open.heading", count=len(unanswered.questions)), "red", errors=True)
        for flag, question in unanswered.questions:
            start = f"{question.id}=" if flag in (ANSWER, SET) else ""
            few = question.choices if len(question.choices) <= 8 else ()
            terminal.say("", errors=True)
            terminal.say(question.text, errors=True)
            if question.choices and not few:
                terminal.say(Message("setup.prompt.choices", choices=list(question.choices)), errors=True)
            for value in (*few, *["VALUE"] * (question.free or not few)):
                terminal.say(f"  {terminal.command(flag, start + value)}", errors=True)
        if not all(question.required for _, question in unanswered.questions):
            terminal.say("", errors=True)
            terminal.say(Message("setup.open.yes"), errors=True)
        raise typer.Exit(FAILED) from None


def _print_addition(found: Addition) -> None:
    for added in found.files:
        terminal.paragraph(added.label, "bold")
        for note in added.notes:
            terminal.say(note)
        if added.totals:
            _print_totals(added)


def _print_totals(added: Added) -> None:
    headers = [Message(f"setup.column.{each}") for each in ("column", "channel", "form", "month", "value")]
    rows = (
        (
            each.mapping.column,
            channel_name(each.mapping.key, typed=True),
            Message(f"setup.form.{each.mapping.form}"),
            Message("setup.month", month=each.month) if each.month else "",
            _value(each),
        )
        for each in added.totals
    )
    terminal.table(headers, rows, [False, False, False, False, True])


def _value(total: Total) -> str:
    if total.value is None:
        return Message("setup.no_value")
    if total.mapping.channel.kind == "amount":
        return Message("setup.total", value=total.value, unit=unit_name(total.unit))
    if total.unit == "fraction":
        return Message("setup.mean_share", value=total.value)
    return Message("setup.mean", quantity=quantity(total.value, total.unit))


def _print_standing(standing: Standing, folder: Path, site: str) -> None:
    add = terminal.command("biogas-mrv", "add", folder, site)
    if standing.no_log:
        terminal.say(Message("setup.lacks.log"), "yellow")
    elif standing.problem:
        terminal.say(Message("setup.lacks.result", problem=standing.problem.message), "yellow")
    for sentence in standing.omitted:
        terminal.say(sentence, "yellow")
    if standing.problem or standing.no_log:
        if standing.usual:
            terminal.say(
                Message("setup.lacks.usual", channels=[channel_name(key, typed=True) for key in standing.usual])
            )
        terminal.say(Message("setup.next.more", command=add))
        return
    if standing.omitted:
        terminal.say(Message("setup.next.absent", command=add))
    terminal.say(Message("setup.next.run", command=terminal.command("biogas-mrv", "run", folder)))
