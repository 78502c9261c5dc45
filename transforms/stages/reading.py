"""Reading one site's files and turning them, and its plan, into monthly channels.

One pass does both while the readings are in memory, and leaves its result in the cache.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from itertools import chain, starmap
from typing import Any

import polars as pl
from pydantic import TypeAdapter

from transforms.ingest.parsed import Parsed, Remark
from transforms.ingest.read import as_one, read_parts
from transforms.ingest.siblings import EMPTY, cause_of, read_together
from transforms.results.channel_tables import CHANNEL_TABLES, Tables, tables_of
from transforms.series.detail import Detail
from transforms.series.monitored import monitored
from transforms.series.plan import planned
from transforms.series.result import REJECTED
from transforms.stages.cache import Cache, key_of
from transforms.stages.deciding import DECISION_TABLES, with_decision_tables
from transforms.stages.ledger import account, by_file, line_ranges
from transforms.stages.packing import packed, unpacked
from transforms.stages.remarks import remarked
from transforms.stages.store import NOTED, noted
from transforms.tables.definition import Table
from transforms.tables.inputs import INPUT_FILES, INPUT_LINES, RAW_FILES, SET_ASIDE_ROWS
from transforms.tables.sampling import SAMPLING_STATISTICS
from transforms.tables.sharing import READING_FINGERPRINTS
from transforms.vocabulary.faults import attempted
from transforms.vocabulary.findings import left_out
from transforms.vocabulary.problems import BadInput, refusal
from transforms.vocabulary.site import Interval, Mapping, Site, Source
from transforms.workspace.layout import Workspace

Listed = Sequence[tuple[int, str, str, int]]  # source, file, SHA-256 and size
LEDGER_TABLES = (INPUT_FILES, INPUT_LINES, SET_ASIDE_ROWS)
SERIES_TABLES = (*CHANNEL_TABLES, SAMPLING_STATISTICS, *DECISION_TABLES, READING_FINGERPRINTS, NOTED)
NO_ROWS = Remark("empty")
MAPPINGS = TypeAdapter(tuple[Mapping, ...], config={"ser_json_inf_nan": "constants"})


@dataclass(frozen=True)
class Reader:
    workspace: Workspace
    files: Cache | None = None
    sites: Cache | None = None
    detail: Detail | None = None  # filled by `compute`, so for one site only, and with no cache of sites

    @classmethod
    def cached(cls, workspace: Workspace, *, read_only: bool = False) -> "Reader":
        files, sites = (Cache(workspace.output / "cache" / each, read_only) for each in ("readings", "sites"))
        return cls(workspace, files, sites)

    def parsed(self, source: Source, name: str, sha256: str) -> Parsed:
        """`parts` as one."""
        return as_one(self.parts(source, name, sha256))

    def parts(self, source: Source, name: str, sha256: str) -> list[Parsed]:
        """One file by itself: its one part, or one for each sheet."""
        entry = self.files and self.files.get(file_key(source, name, sha256), "readings", "aside")
        if entry and (kept := _from_entry(source, name, *entry)):
            return kept
        found = read_parts(self.workspace.root / name, source, name)
        if self.files and not self.files.read_only:  # packing the readings takes time
            self.files.put(file_key(source, name, found[0].sha256), *_as_entry(found))
        return found

    def of_source(self, source: Source, files: Sequence[tuple[str, str, int]]) -> list[Parsed]:
        """The parts of all a source's files, which are given by name, SHA-256 and size.

        The other files settle one that is too short to be read alone, and an empty one gets a part with no rows.
        Such a reading depends on more than the file, so it is never kept under the file's key.
        """

        def read(name: str, sha256: str, how: Source) -> list[Parsed]:
            return (
                self.parts(source, name, sha256) if how is source else Reader(self.workspace).parts(how, name, sha256)
            )

        outcomes = read_together([partial(read, name, sha256) for name, sha256, _ in files], source)
        sound = next((each[0] for each in outcomes if not isinstance(each, BadInput)), None)
        problems = [each for each in outcomes if isinstance(each, BadInput)]
        if faults := [each for each in problems if cause_of(each) not in EMPTY] or ([] if sound else problems):
            raise faults[0]
        parts: list[Parsed] = []
        for file, found in zip(files, outcomes, strict=True):
            if not isinstance(found, BadInput):
                parts += found
            elif sound:
                parts.append(_without_rows(sound, *file))
        return parts

    def has(self, site: Site, listed: Listed) -> bool:
        return bool(self.sites and self.sites.path(site_key(site, listed)).exists())

    def kept(self, site: Site, listed: Listed, wanted: tuple[Table, ...]) -> Tables:
        """Some of one site's tables from the cache; none, if it does not have them."""
        entry = self.sites and self.sites.get(site_key(site, listed), *(table.name for table in wanted))
        return {table: entry[1][table.name] for table in wanted} if entry else {}

    def tables(self, site: Site, listed: Listed, wanted: tuple[Table, ...]) -> Tables:
        """Some of one site's tables, or only the finding that leaves it out."""
        if kept := self.kept(site, listed, wanted):
            return kept
        found = attempted(lambda own: self.compute(own, listed), site)
        if isinstance(found, Exception):
            return {NOTED: noted([left_out(site.site_id, found)])}
        if self.sites:
            # A logger may have added to a file since it was listed: the key is of what was read.
            key = site_key(site, listing(found[INPUT_FILES])[site.site_id])
            self.sites.put(key, None, {table.name: frame for table, frame in found.items()})
        return {table: found[table] for table in wanted}

    def compute(self, site: Site, listed: Listed) -> Tables:
        parts = [
            self.of_source(source, [each[1:] for each in listed if each[0] == number])
            for number, source in enumerate(site.sources, 1)
        ]
        files = [[part for part in of_source if NO_ROWS not in part.remarks] for of_source in parts]
        series = [each for each in (planned(site, files), monitored(site, files, self.detail)) if each]
        if not series:
            raise refusal("stage.only_weather").at(file=site.file)
        rejected = pl.concat([pl.DataFrame(schema=REJECTED), *(each.rejected for each in series)])
        by_part = rejected.unique(["source", "file", "line", "key"]).partition_by("source", "file", as_dict=True)
        rows: list[dict[str, Any]] = [
            dict(zip(INPUT_FILES.schema, (site.site_id, *each, "settings", 0, 0, 0), strict=True))
            for each in listed
            if each[0] == 0
        ]
        aside, ranges = [], list[dict[str, Any]]()
        for index, (source, of_source) in enumerate(zip(site.sources, parts, strict=True)):
            first: dict[str, str] = {}
            for parsed in of_source:
                own = by_part.get((index, parsed.part), rejected.clear())
                original = first.setdefault(parsed.sha256, parsed.file)
                copy_of = original if original != parsed.file and parsed.rows_read else None
                row, frame = account(self.workspace.root, site.site_id, index + 1, source, parsed, own, copy_of)
                rows.append(row)
                aside.append(frame)
                ranges += line_ranges(site, index + 1, parsed)
        tables = tables_of(series) | {
            INPUT_FILES: INPUT_FILES.of_rows(by_file(rows)),
            INPUT_LINES: INPUT_LINES.of_rows(ranges),
            SET_ASIDE_ROWS: SET_ASIDE_ROWS.of_frames(aside),
            SAMPLING_STATISTICS: SAMPLING_STATISTICS.of_frames(rows for each in series for rows in each.statistics),
            READING_FINGERPRINTS: READING_FINGERPRINTS.of_frames(rows for each in series for rows in each.fingerprints),
            NOTED: noted(chain(remarked(site.site_id, parts), *(each.findings for each in series))),
        }
        return with_decision_tables(site, files, series, tables)


def _without_rows(like: Parsed, name: str, sha256: str, size: int) -> Parsed:
    empty = replace(like, readings=like.readings.clear(), aside=like.aside.clear(), rows_read=0, remarks=(NO_ROWS,))
    return replace(empty, file=name, sha256=sha256, size=size, format="empty", sheet=None)


def _as_entry(parts: Sequence[Parsed]) -> tuple[Any, dict[str, pl.DataFrame]]:
    """The rows of all a file's parts are stored end to end, and the note says which are whose."""
    whole = parts[0].readings if len(parts) == 1 else pl.concat((each.readings for each in parts), how="diagonal")
    packing, kept = packed(whole, {each.key: each.scale.factor for each in parts[0].mappings})
    notes = []
    for part in parts:
        note = {each: value for each, value in vars(part).items() if not isinstance(value, pl.DataFrame)}
        note |= {each: note[each] and note[each].model_dump() for each in ("interval", "resolution")}
        note |= {"mappings": MAPPINGS.dump_json(part.mappings).decode(), "month": part.month and str(part.month)}
        notes.append([note, part.readings.columns, part.readings.height, part.aside.height])
    return [packing, notes], {"readings": kept, "aside": pl.concat(each.aside for each in parts)}


def _from_entry(source: Source, name: str, entry: Any, frames: dict[str, pl.DataFrame]) -> list[Parsed]:
    """Nothing, if the file had another name then and that may have given the month of its day numbers."""
    packing, notes = entry
    readings, aside, parts = unpacked(packing, frames["readings"]), frames["aside"], []
    for note, columns, height, aside_height in notes:
        if note["file"] != name and (note["month"] or source.across == "days"):
            return []
        note |= {each: note[each] and Interval(**note[each]) for each in ("interval", "resolution")}
        note |= {"file": name, "mappings": MAPPINGS.validate_json(note["mappings"])}
        note |= {
            "month": note["month"] and date.fromisoformat(note["month"]),
            "remarks": tuple(starmap(Remark, note["remarks"])),
            "headings": {key: tuple(each) for key, each in note.get("headings", {}).items()},
        }
        own = pl.DataFrame([readings[column] for column in columns]).head(height)
        parts.append(Parsed(**note, readings=own, aside=aside.head(aside_height)))
        readings, aside = readings.slice(height), aside.slice(aside_height)
    return parts


def file_key(source: Source, name: str, sha256: str) -> str:
    """A renamed or copied file keeps its key. Its suffix can decide how it is read."""
    return key_of(source.model_dump_json(exclude={"files"}), name.rpartition(".")[2].lower(), sha256)


def site_key(site: Site, listed: Listed) -> str:
    return key_of(site.model_dump_json(), sorted(listed))


def listing(files: pl.DataFrame) -> dict[str, Listed]:
    found: dict[str, list[tuple[int, str, str, int]]] = {}
    for site_id, number, name, sha256, size in files.select(RAW_FILES.schema.names()).sort(RAW_FILES.key).iter_rows():
        found.setdefault(site_id, []).append((number, name, sha256, size))
    return dict(found)


def joined(parts: Iterable[Tables], tables: tuple[Table, ...]) -> Tables:
    listed = list(parts)
    return {table: table.of_frames(part[table] for part in listed if table in part) for table in tables}
