"""A site's valid readings by channel, gathered from all its sources."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from transforms.ingest.parsed import Parsed
from transforms.series.columns import Column, column_of, covered
from transforms.series.correcting import corrections_hidden, decided_files, without_excluded_steps
from transforms.series.counters import counter_column
from transforms.series.declared import names_where
from transforms.series.entries import Entries, entries_of
from transforms.series.frozen import without_frozen
from transforms.series.journal import Journal
from transforms.series.logs import Log, logs_of
from transforms.series.pasted import without_pasted_days
from transforms.series.screening import report_faults, screened
from transforms.series.slips import report_slips
from transforms.series.spikes import without_spikes
from transforms.series.stuck import set_aside_stuck
from transforms.series.sums import summing_marks, without_sums
from transforms.series.suspects import with_limits, with_overflows, within_likely_range
from transforms.series.witnesses import Witness, witnesses_of
from transforms.vocabulary.messages import Message, named
from transforms.vocabulary.months import Floats, Ints
from transforms.vocabulary.problems import BadInput, quoted
from transforms.vocabulary.site import Mapping, Site

UNREPORTED = names_where(lambda channel: not channel.faults_reported)


@dataclass
class Readings:
    """`columns` has one for each source of a channel, in the order listed."""

    mappings: dict[str, Mapping] = field(default_factory=dict)  # the first of each channel
    logs: dict[str, list[Log]] = field(default_factory=dict)
    columns: dict[str, list[Column]] = field(default_factory=dict)
    entries: dict[str, Entries] = field(default_factory=dict)
    covers: dict[Log, tuple[Ints, Ints]] = field(default_factory=dict)

    def covers_until(self, key: str) -> int | None:
        """The end of the last reading that is valid or suspect."""
        held: Sequence[Entries | Column] = [self.entries[key]] if key in self.entries else self.columns[key]
        ends = [until for part in held if (until := part.covers_until()) is not None]
        ends += [int(each.end[each.suspects.at[-1]]) for each in self.columns.get(key, ()) if len(each.suspects.at)]
        return max(ends, default=None)

    def problem(self, key: str, cause: str) -> BadInput:
        """The error for a channel with no reading that can be used, placed at its first file."""
        remedy = Message("reading.check_column", column=quoted(self.mappings[key].column))
        return BadInput(cause, remedy, file=self.logs[key][0].files[0].file, key=key)


def readings_of(journal: Journal, files: Sequence[Sequence[Parsed]], only: Sequence[str] | None = None) -> Readings:
    """Screen each source's files, noting their faults in the journal. With `only`, no other channel is looked at."""
    readings, unheard = Readings(), Journal(journal.site, refused=journal.refused)
    rows: dict[str, list[tuple[Log, Mapping, Floats]]] = {}
    for source, held in enumerate(decided_files(journal, files)):
        wanted = [file for file in held if only is None or any(m.key in only for m in file.mappings)]
        for log in logs_of(journal, source, wanted):
            report_faults(journal, log, UNREPORTED)
            for mapping in (m for m in log.mappings if only is None or m.key in only):
                _require_alike(journal.site, readings.mappings.setdefault(mapping.key, mapping), mapping)
                readings.logs.setdefault(mapping.key, []).append(log)
                listener = journal if mapping.channel.faults_reported else unheard
                values = screened(listener, log, mapping)
                if mapping.form in ("events", "sample"):
                    rows.setdefault(mapping.key, []).append((log, mapping, values))
                    continue
                if log not in readings.covers:
                    readings.covers[log] = covered(log)
                if mapping.form == "counter":
                    column = without_excluded_steps(journal.site, counter_column(listener, log, mapping, values))
                else:
                    with corrections_hidden(journal.site, log, mapping, values):
                        set_aside_stuck(listener, log, mapping, values, readings.covers[log])
                    column = column_of(log, mapping, values, readings.covers[log])
                readings.columns.setdefault(mapping.key, []).append(column)
    readings.entries = {key: entries_of(parts) for key, parts in rows.items()}
    return readings


def mark_suspects(journal: Journal, readings: Readings) -> list[Witness]:
    """Make suspect, in `readings`, each logged value that is very likely wrong. Gives what the rest can bear out."""
    judged = [held for key, held in readings.columns.items() if readings.mappings[key].channel.faults_reported]
    for held in judged:
        held[:] = [within_likely_range(journal, with_limits(journal, with_overflows(column))) for column in held]
        held[:] = without_pasted_days(journal, [without_frozen(journal, column) for column in held])
    witnesses = witnesses_of(readings.columns, readings.entries)
    for held in judged:
        sums = [summing_marks(column, journal.site.timezone) for column in held]
        held[:] = [without_spikes(journal, column, witnesses) for column in held]
        held[:] = [without_sums(journal, column, at) for column, at in zip(held, sums, strict=True)]
        for column in held:
            report_slips(journal, column)
    return witnesses_of(readings.columns, readings.entries)


def _require_alike(site: Site, first: Mapping, other: Mapping) -> None:
    """Two sources of one channel must give it in the same way."""
    one, two = (
        {"events": "tickets", "sample": "samples"}.get(m.form, "log") + ("_actual" if m.actual else "")
        for m in (first, other)
    )
    if one != two:
        problem = "reading.unlike_sources" if first.channel.labels == () else "reading.unlike_sources_or_label"
        raise site.refusal(first.key, problem, one=named("given_as", one), two=named("given_as", two))
