"""`exclude` and `correct`, applied to the parsed rows. Every rule then judges the readings as they were decided."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import polars as pl

from transforms.ingest.parsed import AT_LEAST, AT_MOST, Parsed
from transforms.series.clock import to_wall
from transforms.series.columns import Column
from transforms.series.decided import moments_of, names_stamps
from transforms.series.journal import Journal, sheet_of
from transforms.series.logs import COVERING, Log, logs_of
from transforms.series.result import SUPPLIED, Touched
from transforms.series.supplying import dial_readings, missing_stamps, row_values
from transforms.vocabulary.decisions import Decision
from transforms.vocabulary.months import Flags, Floats, Ints
from transforms.vocabulary.site import Mapping, Site

MOST_ORIGINALS = 1000
REASONS = {"exclude": "excluded", "correct": "corrected"}  # in set_aside_rows, and in the order of applying them
Files = list[list[Parsed]]  # by source


def decided_files(journal: Journal, files: Sequence[Sequence[Parsed]]) -> Sequence[Sequence[Parsed]]:
    """Each source's files with the site's decisions applied. The journal keeps what each decision touched.

    Exclusions come first, so a correction can fill what one has emptied.
    """
    decisions = [each for each in journal.site.decisions if not each.of_parameter]
    if not decisions:
        return files
    held = [list(of_source) for of_source in files]
    for decision in sorted(decisions, key=lambda each: (each.action != "exclude", each.action != "correct")):
        touched = journal.touched[decision.number] = Touched()
        keys = {each.key for of_source in held for file in of_source for each in file.mappings}
        named = {decision.key} & keys if decision.action == "correct" else filter(decision.concerns, keys)
        for key in sorted(map(str, named)):
            if decision.action == "correct" and not decision.only_line:
                _supply(journal, decision, held, key)
            for log, mapping in _logs_with(journal.site, held, key):
                _apply(journal, decision, held, log, mapping, touched)
    return held


@contextmanager
def corrections_hidden(site: Site, log: Log, mapping: Mapping, values: Floats) -> Iterator[None]:
    """Within it, `values` lacks the corrected rows. A correction is steady by its nature, and is no stuck meter."""
    own = [each for each in site.decisions if each.action == "correct" and each.key == mapping.key]
    rows = np.flatnonzero(np.any([_named(site, each, log, mapping) for each in own], axis=0))
    corrected, values[rows] = values[rows], np.nan
    yield
    values[rows] = corrected


def without_excluded_steps(site: Site, column: Column) -> Column:
    """A counter's rates, with a gap where a run of its readings is excluded. A single one is only a missed reading."""
    for each in site.decisions:
        if each.action == "exclude" and not each.only_line and each.concerns(column.mapping.key):
            marks = np.flatnonzero(names_stamps(site, each, column.log.marks))
            if len(marks) > 1:
                column.values[max(marks[0] - 1, 0) : marks[-1] + 1] = np.nan
    return column


def _logs_with(site: Site, files: Files, key: str) -> list[tuple[Log, Mapping]]:
    sources = [n for n, held in enumerate(files) if any(m.key == key for file in held for m in file.mappings)]
    logs = (log for source in sources for log in logs_of(Journal(site), source, files[source]))
    return [(log, mapping) for log in logs for mapping in log.mappings if mapping.key == key]


def _named(site: Site, decision: Decision, log: Log, mapping: Mapping, stamps: Ints | None = None) -> Flags:
    """Which stamps of a channel a decision is about; by default, those of the log's rows."""
    at_end = log.stamped_at_end and mapping.form in COVERING
    named = names_stamps(site, decision, log.time if stamps is None else stamps, at_end=at_end)
    if not decision.only_line or stamps is not None:
        return named
    in_sheet = np.array([decision.is_of_sheet(file.sheet) for file in log.files])[log.origins(np.arange(len(named)))[0]]
    return np.asarray(named & in_sheet & (log.column("line") == decision.only_line))


def _supply(journal: Journal, decision: Decision, files: Files, key: str) -> None:
    """Add empty rows where a correction finds none, to the channel's log that is nearest in time."""
    site, logs = journal.site, _logs_with(journal.site, files, key)
    opens = moments_of(site, decision)[0]
    log, mapping = min(logs, key=lambda each: np.abs(each[0].time - opens).min(initial=np.iinfo(np.int64).max))
    if mapping.form in COVERING or decision.per:
        stamps = missing_stamps(site, decision, log, mapping, journal.period)
    elif any(_named(site, decision, *each).any() for each in logs):
        return
    else:  # one ticket, sample or dial reading, however long the decision's time
        stamps = np.array([opens])
    if not len(stamps):
        return
    rows = pl.DataFrame({"time": stamps}).with_columns(line=pl.lit(SUPPLIED, pl.Int64))
    first = log.files[0]
    if "row_hash" in first.readings.columns:
        rows = rows.with_columns(row_hash=pl.col("time").hash(decision.number))
    # The interval is fixed as it was found, since the new rows are no evidence of it.
    changed = [replace(file, interval=log.interval or file.interval) for file in log.files]
    changed[0] = replace(changed[0], readings=pl.concat([first.readings, rows], how="diagonal"))
    _put(files, log, changed)


def _apply(journal: Journal, decision: Decision, files: Files, log: Log, mapping: Mapping, touched: Touched) -> None:
    site, old = journal.site, log.column(mapping.key)
    named, read = _named(site, decision, log, mapping), ~np.isnan(old)
    if decision.action not in REASONS:
        touched.readings += int((named & read).sum())
        return
    rows = np.flatnonzero(named)
    if decision.action == "correct":
        rows = _to_correct(mapping, rows, read[rows])
    if not len(rows):
        return
    new = old.copy()
    if decision.action == "exclude":
        new[rows] = np.nan
    elif mapping.form == "counter" and decision.per:
        new = dial_readings(site, decision, log, mapping)
    else:
        new[rows] = row_values(site, decision, log, mapping, log.time[rows])
    if decision.action == "correct":
        touched.readings += len(rows)
        touched.supplied += int((~read[rows]).sum())
    else:
        faults = sum(int(_faults(site, decision, log, mapping, file).sum()) for file in log.files)
        touched.readings += int(read[rows].sum()) + faults
    log.refuse(journal, rows[read[rows]], mapping.key, REASONS[decision.action])
    _keep_originals(site, log, mapping, rows[read[rows]], old, touched)
    _put(files, log, _rewritten(journal, decision, log, mapping, rows, new))


def _to_correct(mapping: Mapping, rows: Ints, read: Flags) -> Ints:
    """Those of the rows in a correction's time that take its value. `read` says which of them have one already."""
    is_survey = mapping.form == "sample" and mapping.channel.sampling and mapping.channel.sampling.survey
    if mapping.form == "events" or is_survey:  # each row is another load or household: fill the blanks, if any
        return rows if read.all() else rows[~read]
    if mapping.form == "sample":  # a blank row is no sample, so fill at most one
        return rows[read] if read.any() else rows[:1]
    return rows


def _keep_originals(site: Site, log: Log, mapping: Mapping, rows: Ints, values: Floats, touched: Touched) -> None:
    rows = rows[: MOST_ORIGINALS - len(touched.originals)]
    times = to_wall(log.time[rows], site.timezone).astype("datetime64[ms]").astype("datetime64[s]").astype(str)
    written = (values[rows] - mapping.scale.offset) / mapping.scale.factor
    for place, time, value in zip(map(log.place, rows.tolist()), times.tolist(), written.tolist(), strict=True):
        sheet = {"sheet": sheet_of(place)} if sheet_of(place) else {}
        touched.originals.append(
            {"file": place[0], **sheet, "line": place[1], "time": time, "value": float(f"{value:.12g}")}
        )


def _faults(site: Site, decision: Decision, log: Log, mapping: Mapping, file: Parsed) -> Flags:
    """Which of a file's set-aside records are bad cells of the channel that the decision is about."""
    own = (file.aside["key"].eq_missing(mapping.key) & file.aside["time"].is_not_null()).to_numpy()
    if decision.only_line:
        own = own & (file.aside["line"] == decision.only_line).to_numpy() & decision.is_of_sheet(file.sheet)
    return np.asarray(own & _named(site, decision, log, mapping, file.aside["time"].fill_null(0).to_numpy()))


def _rewritten(
    journal: Journal, decision: Decision, log: Log, mapping: Mapping, rows: Ints, values: Floats
) -> list[Parsed]:
    """The log's files with `values` as the channel's column. `rows` are those that the decision is about."""
    in_files = np.arange(len(values)) if log.order is None else np.argsort(log.order)
    decided = np.isin(in_files, rows)
    changed = []
    for file, offset in zip(log.files, log.offsets, strict=False):
        own = slice(offset, offset + file.readings.height)
        is_decided = pl.Series(decided[own])
        limits = [name for name in file.readings.columns if name in (mapping.key + AT_LEAST, mapping.key + AT_MOST)]
        readings = file.readings.with_columns(
            pl.Series(mapping.key, values[in_files[own]], nan_to_null=True),
            *(pl.when(~is_decided).then(name).alias(name) for name in limits),
        )
        # A row that is left empty would be a ticket with no weight, or a stray stamp, so it goes whole.
        emptied = pl.all_horizontal(pl.col(each.key).is_null() for each in file.mappings) & is_decided
        if mapping.form in (*COVERING, "counter"):
            emptied &= ~pl.col("time").is_between(*journal.period)
        aside = file.aside.filter(~_faults(journal.site, decision, log, mapping, file))
        changed.append(replace(file, readings=readings.filter(~emptied), aside=aside))
    return changed


def _put(files: Files, log: Log, changed: Sequence[Parsed]) -> None:
    """Put changed files in place of the log's own."""
    by_name = {file.part: file for file in changed}
    files[log.source] = [by_name.get(file.part, file) for file in files[log.source]]
