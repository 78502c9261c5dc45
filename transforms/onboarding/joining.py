"""Letting a new file join the sources that already read files of its layout."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath

import polars as pl

from transforms.ingest.parsed import Parsed
from transforms.ingest.read import open_table
from transforms.ingest.sheet_names import entries_of
from transforms.onboarding.dialogue import Dialogue
from transforms.onboarding.draft import Draft
from transforms.onboarding.overlap import news, overlap, readings
from transforms.onboarding.trial import Trial
from transforms.vocabulary.findings import channel_name
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, quoted
from transforms.vocabulary.site import Source
from transforms.vocabulary.text import folded

EVERY_SHEET = "*"
JOIN, BOTH, REPLACE, SEPARATE = "join", "both", "replace", "separate"


@dataclass(frozen=True)
class Fit:
    """Sources that read the same files, such as one for each tag of an export, and what each reads in the new file."""

    parsed: dict[int, list[Parsed]]  # by the source's number, from 0
    files: list[str]
    widened: frozenset[int] = frozenset()  # the sources that must read every sheet, to take in its later months
    missed: tuple[str, ...] = ()  # its sheets that hold their columns, and that no source reads

    @property
    def keys(self) -> list[str]:
        return [each.key for parts in self.parsed.values() for each in parts[0].mappings]

    def reads(self, sheet: str, sources: Sequence[Source]) -> bool:
        """Whether these sources take that sheet of the new file, or choose their sheets in those very words."""
        names = [part.sheet for parts in self.parsed.values() for part in parts]
        return folded(sheet) in {folded(str(each)) for each in (*names, *(sources[n].sheet for n in self.parsed))}


@dataclass(frozen=True)
class Joining:
    """What becomes of a file that has a known layout."""

    fit: Fit
    adds_nothing: bool = False
    repeats: tuple[str, ...] = ()  # older files whose readings it also holds
    replaces: tuple[str, ...] = ()  # older files that are no longer to be read


def joining(
    trial: Trial, draft: Draft, name: str, label: str, dialogue: Dialogue, *, only_new: bool = False
) -> Joining | None:
    """None where the file needs a source of its own. `label` stands for it in questions, which may stay open.

    With `only_new`, it may join only a source that was made in this trial.
    """
    fits = [each for each in _fits(trial, draft, name) if not only_new or set(each.files) <= set(trial.brought)]
    fit = _chosen(trial, draft, fits, name, label, dialogue)
    if fit is None:
        return None
    new, olds = readings([each for parts in fit.parsed.values() for each in parts]), {}
    for file in fit.files:
        try:
            sources = (draft.site.sources[number] for number in fit.parsed)
            olds[file] = readings([part for source in sources for part in trial.read(source, file)])
        except BadInput:  # the run will say so; the new file is not at fault
            continue
    if not news(new, list(olds.values())):
        return Joining(fit, adds_nothing=True)
    overlaps = {file: overlap(new, old) for file, old in olds.items()}
    repeats = tuple(file for file, each in overlaps.items() if each.same and not each.changed)
    differing = {file: each for file, each in overlaps.items() if each.changed}
    if not differing:
        return Joining(fit, repeats=repeats)
    choices = [] if any(each.tickets_changed for each in differing.values()) else [BOTH]
    choices += [] if any(each.beyond for each in differing.values()) else [REPLACE]
    text = Message(
        "setup.ask.overlap",
        file=quoted(label),
        others=[trial.as_written(file) for file in differing],
        changed=sum(each.changed for each in differing.values()),
        same=sum(each.same for each in differing.values()),
        meanings=[Message(f"setup.overlap.{each}") for each in (*choices, SEPARATE)],
    )
    answer = dialogue.choose("overlap", text, (*choices, SEPARATE), label)
    if answer == SEPARATE:
        return None
    return Joining(fit, repeats=repeats, replaces=tuple(differing) if answer == REPLACE else ())


def joined(trial: Trial, draft: Draft, how: Joining, name: str) -> Draft:
    """The draft whose sources name the file. A pattern that matches a replaced file gives way to its other files."""
    for number in how.fit.parsed:
        source, patterns = draft.site.sources[number], list[str]()
        for pattern in source.files:
            matches = trial.copy.matching(trial.folder, pattern)
            kept = [trial.as_written(each) for each in matches if each not in how.replaces]
            patterns += [pattern] if len(kept) == len(matches) else kept
        if name not in trial.files_of(source):
            patterns.append(trial.as_written(name))
        if number in how.fit.widened:
            draft = draft.with_sheet(number, EVERY_SHEET)
        if patterns != list(source.files):
            draft = draft.with_files(number, patterns)
    return draft


def _fits(trial: Trial, draft: Draft, name: str) -> list[Fit]:
    """Each group of sources that finds readings in the file. A source with one fixed `date` takes no other file."""
    fits: list[Fit] = []
    for number, source in enumerate(draft.site.sources):
        files = [each for each in trial.files_of(source) if each != name]
        parts = [] if source.day else _tried(trial, source, name)
        more = [] if source.day else _on_other_sheets(trial, source, name, parts)
        widens = bool(more) and _are_later_months(trial, source, files, parts, more)
        if not (parts or widens):
            continue
        sharing = [each for each in fits if set(each.files) & set(files)]
        fits = [each for each in fits if all(each is not other for other in sharing)]
        parsed = {own: found for each in sharing for own, found in each.parsed.items()}
        parsed[number] = parts + more if widens else parts
        read = {part.sheet for found in parsed.values() for part in found}
        missed = (*(sheet for each in sharing for sheet in each.missed), *(str(part.sheet) for part in more))
        fits.append(
            Fit(
                parsed,
                sorted(set(files).union(*(each.files for each in sharing))),
                frozenset([number] if widens else []).union(*(each.widened for each in sharing)),
                tuple(sheet for sheet in dict.fromkeys(missed) if sheet not in read),
            )
        )
    return [fit for fit in fits if readings([each for parts in fit.parsed.values() for each in parts]).height]


def _tried(trial: Trial, source: Source, name: str) -> list[Parsed]:
    """What a source reads in a file; nothing, if it refuses it."""
    try:
        return trial.read(source, name)
    except BadInput:
        return []


def _on_other_sheets(trial: Trial, source: Source, name: str, parts: Sequence[Parsed]) -> list[Parsed]:
    """The parts with readings that the source would gain in a workbook, if it read every sheet."""
    is_pattern = any(mark in entry for entry in entries_of(source.sheet) for mark in "*?[!")
    if is_pattern or not source.mappings or (parts and not parts[0].sheet):
        return []
    every = _tried(trial, source.model_copy(update={"sheet": EVERY_SHEET}), name)
    return [each for each in every if each.sheet not in (None, *(p.sheet for p in parts)) and readings([each]).height]


def _are_later_months(
    trial: Trial, source: Source, files: Sequence[str], parts: Sequence[Parsed], more: Sequence[Parsed]
) -> bool:
    """Whether the source may read every sheet: no two hold the same times, and its older files would read as before."""
    times = [readings([each])["time"].unique() for each in (*parts, *more)]
    repeated = sum(map(len, times)) - pl.concat(times).n_unique()
    if repeated >= len(times):  # a month may open with the last reading of the one before
        return False
    wide = source.model_copy(update={"sheet": EVERY_SHEET})
    return all(readings(_tried(trial, wide, each)).equals(readings(_tried(trial, source, each))) for each in files)


def _chosen(trial: Trial, draft: Draft, fits: Sequence[Fit], name: str, label: str, dialogue: Dialogue) -> Fit | None:
    """The group that the file belongs to. Its layout settles that only if one group's files have its headings."""
    others = [_other_headings(trial, draft.site.sources[min(fit.parsed)], fit.files, name) for fit in fits]
    alike = [fit for fit, headings in zip(fits, others, strict=True) if not headings]
    if len(alike) == 1 or not fits:
        return next(iter(alike), None)
    if len(fits) == 1:
        keys = [channel_name(key) for key in fits[0].keys]
        text = Message("setup.ask.join", file=quoted(label), channels=keys, headings=[quoted(h) for h in others[0][:8]])
        return None if dialogue.choose("source", text, (JOIN, SEPARATE), label) == SEPARATE else fits[0]
    by_choice = {f"sources[{min(fit.parsed) + 1}]": fit for fit in fits}
    lines = [
        Message(
            "setup.ask.source_line", source=key, channels=fit.keys, files=[trial.as_written(f) for f in fit.files[:2]]
        )
        for key, fit in by_choice.items()
    ]
    text = Message("setup.ask.source", file=quoted(label), sources=lines)
    answer = dialogue.choose("source", text, (*by_choice, SEPARATE), label)
    return None if answer == SEPARATE else by_choice.get(answer or "", fits[0])


def _other_headings(trial: Trial, source: Source, files: Sequence[str], name: str) -> list[str]:
    """The file's headings that the source's files lack, or have elsewhere if the source names columns by letter."""
    wanted = [*source.time, *(each.column for each in source.mappings)]
    if not source.mappings or source.across:
        return []

    def headings(file: str) -> list[str]:
        try:
            return list(open_table(trial.copy.root / file, source, wanted).names)
        except BadInput:  # a logger's file, whose header only its own reader knows
            return []

    new, by_letter = headings(name), any(each.startswith("@") for each in wanted)
    found: list[str] = []
    for file in sorted(files, key=lambda each: PurePosixPath(each).name, reverse=True):
        old = [folded(each) for each in headings(file)]
        found = [
            heading
            for place, heading in enumerate(new)
            if heading.strip() and old and folded(heading) not in (old[place : place + 1] if by_letter else old)
        ]
        if not found:
            break
    return found
