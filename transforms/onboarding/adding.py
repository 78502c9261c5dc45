"""What `add` does: work out, on a copy of the site, everything that some files change."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from pathlib import Path

from transforms.ingest.parsed import FAULTS, Parsed
from transforms.inspection.questions import Question
from transforms.methodologies import catalogue
from transforms.onboarding.dialogue import SET, Dialogue
from transforms.onboarding.draft import Draft
from transforms.onboarding.first_month import Total, days_of, first_totals
from transforms.onboarding.joining import joined, joining
from transforms.onboarding.needs import Standing, loadable, standing_of, with_needed
from transforms.onboarding.new_source import Block, Unread, proposal, without_clashes, without_read_columns
from transforms.onboarding.overlap import readings
from transforms.onboarding.trial import Trial
from transforms.onboarding.typed_values import with_typed
from transforms.vocabulary.messages import Message, sentences
from transforms.vocabulary.problems import BadInput, quoted, refusal
from transforms.workspace.document import document
from transforms.workspace.site_file import load_site
from transforms.workspace.template import blank_log, without_blank_source

LATE_DAYS = 31  # a first log that begins this long after `start` suggests that `start` is wrong


@dataclass(frozen=True)
class Wishes:
    """What the user says about all the files."""

    sheet: str | None = None  # read this sheet, even of a workbook that the site has
    again: bool = False  # look for more columns in a file that the site has
    separate: bool = False  # they join none of the site's earlier sources


@dataclass
class Added:
    """What becomes of one file."""

    label: str  # its name, or its path where two files have one name
    notes: list[Message] = field(default_factory=list)
    parsed: dict[int, list[Parsed]] = field(default_factory=dict)  # by the number, from 0, of each source that gains it
    days: tuple[date, date] | None = None
    totals: list[Total] = field(default_factory=list)


@dataclass(frozen=True)
class Addition:
    """Nothing of the user's has changed until `Trial.commit` is given `draft`."""

    draft: Draft
    files: list[Added]
    standing: Standing
    changes: bool


def addition(
    trial: Trial,
    paths: Sequence[Path],
    typed: Mapping[str, str],
    dialogue: Dialogue,
    wishes: Wishes,
) -> Addition:
    """`typed` holds the keys of --set.

    Raises BadInput for a file or an answer that cannot be used, and Unanswered where nobody can be asked.
    """
    before = Draft(trial.site_id, trial.text)
    if not typed:
        with document(trial.copy.root / trial.site_file, trial.site_file):  # gives a fault its line
            before.checked()
    draft = with_typed(before, typed)
    if typed and draft.content.keys() & {"sources", "plan"}:
        trial.write(draft)
        load_site(trial.copy, trial.site_id)
    for path in paths:
        if not path.is_file():
            raise refusal("setup.folder" if path.is_dir() else "setup.no_file", path=str(path))
    draft = _without_blanks(trial, draft) if paths else draft
    bare, files, asked = draft, list[Added](), set[tuple[str, ...]]()
    # The longest file comes first, as it is the likeliest to show its layout's date order.
    for number, path in sorted(enumerate(dict.fromkeys(paths)), key=lambda each: -each[1].stat().st_size):
        label = path.name if sum(each.name == path.name for each in set(paths)) == 1 else str(path)
        added, waiting = Added(label), len(dialogue.open)
        name = trial.held(path) or trial.receive(path, number)
        try:
            fuller = _with_file(trial, draft, name, added, dialogue, wishes)
        except BadInput as problem:
            if problem.file is None or Path(problem.file).name == path.name:  # and not the trial's copy
                problem.file = str(path)
            raise
        if len(dialogue.open) == waiting:
            draft = fuller
        elif (texts := tuple(each.text.replace(label, "") for _, each in dialogue.open[waiting:])) in asked:
            del dialogue.open[waiting:]  # it will join the earlier file of its layout
        else:
            asked.add(texts)
        files.append(added)
    dialogue.require_answers()
    gained = [each for each in files if each.parsed]
    for added in gained:
        added.days = days_of(draft.site, [each for parts in added.parsed.values() for each in parts])
    draft = _with_period(draft, gained, typed, dialogue)
    dialogue.require_answers()
    standing, has_new_source = standing_of(trial, draft), len(draft.site.sources) > len(bare.site.sources)
    # A parameter that was passed over before is not asked for again with each month's file.
    if standing.problem and (has_new_source or not paths or (gained and not standing_of(trial, bare).problem)):
        draft, standing = with_needed(trial, draft, standing, dialogue)
    if gained and standing.unreadable and standing.problem and _is_their_fault(trial, bare, gained, standing.problem):
        raise standing.problem
    if unused := [quoted(key) for key in dialogue.answers if key not in dialogue.used]:
        if has_new_source:
            raise refusal("setup.unused_answer", ids=unused)
        dialogue.tell(Message("setup.not_asked", ids=unused))  # next month's file may come with last month's flags
    dialogue.require_answers()
    has_log = any(each.channel.kind == "amount" for source in bare.site.sources for each in source.mappings)
    earliest = min((each for each in gained if each.days and not _is_weather(each)), key=_first_day, default=None)
    for added in gained:
        added.totals = first_totals(draft.site, added.parsed)
        added.notes += _remarks(draft, added, is_first=not has_log and added is earliest)
    return Addition(draft, files, standing, bool(trial.brought) or draft.text != trial.text)


def _with_file(trial: Trial, draft: Draft, name: str, added: Added, dialogue: Dialogue, wishes: Wishes) -> Draft:
    """The draft that reads the file. What was done goes into `added`."""
    sources, waiting = draft.site.sources, len(dialogue.open)
    twin, sheet = trial.twin(name, sources), wishes.sheet
    if twin and not (wishes.again or sheet):
        added.notes.append(Message("setup.file.known", name=trial.as_written(twin)))
        return draft
    how = None if twin else joining(trial, draft, name, added.label, dialogue, only_new=wishes.separate)
    if len(dialogue.open) > waiting:
        return draft
    if how and sheet and not how.fit.reads(sheet, sources):
        how = None
    if how is None:
        return _with_sources(trial, draft, twin or name, added, dialogue, sheet)
    if how.fit.missed:
        added.notes.append(Message("setup.file.sheets", sheets=[quoted(each) for each in how.fit.missed]))
    if how.adds_nothing:
        added.notes.append(Message("setup.file.nothing_new", names=[trial.as_written(f) for f in how.fit.files[:3]]))
        return draft
    own = [sources[number] for number in how.fit.parsed]
    name = trial.place(name, own, [each for number, each in enumerate(sources) if number not in how.fit.parsed])
    added.parsed = how.fit.parsed
    added.notes.append(Message("setup.file.joins", name=trial.as_written(name), number=min(how.fit.parsed) + 1))
    if how.repeats:
        added.notes.append(Message("setup.file.repeats", names=[trial.as_written(each) for each in how.repeats]))
    if how.replaces:
        added.notes.append(Message("setup.file.replaces", names=[trial.as_written(each) for each in how.replaces]))
    return joined(trial, draft, how, name)


def _with_sources(trial: Trial, draft: Draft, name: str, added: Added, dialogue: Dialogue, sheet: str | None) -> Draft:
    """The draft with the file's own blocks."""
    sources, waiting = draft.site.sources, len(dialogue.open)
    readers = [number for number, source in enumerate(sources) if name in trial.files_of(source)]
    path = trial.copy.root / name
    found = proposal(draft, Unread(path, added.label, sheet, _template_answers(draft, path)), dialogue)
    if len(dialogue.open) > waiting:
        return draft
    if not found.blocks:
        raise refusal("setup.no_channel")
    for proposed in found.blocks:
        block = without_read_columns(draft, proposed, readers)
        draft, block = without_clashes(draft, block, added.label, dialogue) if block else (draft, None)
        if block and len(dialogue.open) == waiting:
            name = trial.place(name, [], draft.site.sources)
            draft = _with_block(trial, draft, block | {"files": trial.as_written(name)}, name, added, dialogue)
            added.parsed[len(draft.site.sources) - 1] = trial.read(draft.site.sources[-1], name)
    if added.parsed:
        added.notes.append(Message("setup.file.new", name=trial.as_written(name), number=min(added.parsed) + 1))
    else:
        added.notes.append(Message("setup.file.no_more"))
    if found.questions:
        added.notes.append(Message("setup.file.passed", ids=[quoted(each.id) for each in found.questions]))
    return draft


def _with_block(trial: Trial, draft: Draft, block: Block, name: str, added: Added, dialogue: Dialogue) -> Draft:
    """The draft with one more source. A column with no number is left out of it, as it would leave the site out."""
    draft = loadable(draft, partial(Draft.with_source, block=block), dialogue)
    number = len(draft.site.sources) - 1
    held = set(readings(trial.read(draft.site.sources[number], name))["key"])
    if not held:
        raise refusal("setup.no_reading")
    if empty := {each.key: each.column for each in draft.site.sources[number].mappings if each.key not in held}:
        added.notes.append(Message("setup.file.empty", columns=[quoted(each) for each in empty.values()]))
        return draft.without_channels(number, empty)
    return draft


def _without_blanks(trial: Trial, draft: Draft) -> Draft:
    """The draft less the sources of `init` whose logs are still blank, or are gone."""
    for log, channels in catalogue.methodology(draft.site.method).logs.items():
        names = trial.copy.matching(trial.folder, f"logs/{log}*.csv")
        blank = blank_log(channels).strip().encode()
        if all(_opening(trial.copy.root / name, len(blank) + 100).strip() == blank for name in names):
            without = replace(draft, text=without_blank_source(draft.text, log))
            if without != draft:
                draft = without
                trial.discard([name for name in names if name == f"{trial.folder}/logs/{log}.csv"])
    return draft


def _template_answers(draft: Draft, path: Path) -> dict[str, str]:
    """Where a file is a blank log of `init` that was filled in, the channel and unit that `init` gave each column."""
    header = _opening(path, 4096).decode("utf-8-sig", "replace").partition("\n")[0].strip()
    logs = catalogue.methodology(draft.site.method).logs.values()
    channels = next((each for each in logs if blank_log(each).strip() == header), {})
    return {key: key for key in channels} | {f"{key}.unit": unit for key, unit in channels.items()}


def _opening(path: Path, size: int) -> bytes:
    with path.open("rb") as file:
        return file.read(size)


def _with_period(draft: Draft, files: Sequence[Added], typed: Mapping[str, str], dialogue: Dialogue) -> Draft:
    """Ask for `start` or `end` where none of the new readings lies in the crediting period. Weather may lie outside."""
    spans = [each.days for each in files if each.days and not _is_weather(each)]
    if not spans:
        return draft
    first, last = min(each[0] for each in spans), max(each[1] for each in spans)
    key = "start" if last < draft.site.start else "end" if first > draft.site.end else None
    if key is None or key in typed:
        return draft
    text = Message("setup.ask.period", first=first, last=last, start=draft.site.start, end=draft.site.end, key=key)
    question = Question(key, text, free=True)
    return dialogue.settle(question, lambda answer: with_typed(draft, {key: answer}), flag=SET) or draft


def _is_weather(added: Added) -> bool:
    return all(mapping.channel.weather for parts in added.parsed.values() for mapping in parts[0].mappings)


def _is_their_fault(trial: Trial, before: Draft, files: Sequence[Added], problem: BadInput) -> bool:
    """Whether the new files cause a fault. One that the site had before, even unseen, does not keep them out."""
    parts = [part for added in files for found in added.parsed.values() for part in found]
    if problem.file in (*trial.brought, *(part.file for part in parts)):
        return True
    earlier = standing_of(trial, before)
    if earlier.problem is None:
        return True
    if (earlier.problem.cause, earlier.problem.key) == (problem.cause, problem.key):
        return False
    return problem.file == trial.site_file or problem.key in {each.key for part in parts for each in part.mappings}


def _first_day(added: Added) -> date:
    return added.days[0] if added.days else date.max


def _remarks(draft: Draft, added: Added, *, is_first: bool) -> list[Message]:
    """Sentences on the file's days and on what could not be read in it. `is_first`: no log of the site is earlier."""
    if added.days is None:
        return []
    (first, last), site = added.days, draft.site
    outside = (first < site.start or last > site.end) and not _is_weather(added)
    aside = (each.aside for parts in added.parsed.values() for each in parts)
    faults = sum(int(each["reason"].is_in(FAULTS).sum()) for each in aside)
    return [
        sentences(
            Message("setup.file.days", first=first, last=last),
            Message("setup.file.outside", start=site.start, end=site.end) if outside else "",
            Message("setup.file.late", start=site.start) if is_first and (first - site.start).days > LATE_DAYS else "",
            Message("setup.file.faults", count=faults) if faults else "",
        )
    ]
