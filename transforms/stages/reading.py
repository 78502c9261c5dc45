"""Reading one site's files and turning them, and its plan, into monthly channels.

One pass does both while the readings are in memory, and leaves its result in the cache.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl
from pydantic import TypeAdapter

from transforms.ingest.parsed import Parsed
from transforms.ingest.read import read_file
from transforms.results.channel_tables import CHANNEL_TABLES, Tables, tables_of
from transforms.series.detail import Detail
from transforms.series.monitored import monitored
from transforms.series.plan import planned
from transforms.series.result import REJECTED
from transforms.stages.cache import Cache, key_of
from transforms.stages.deciding import DECISION_TABLES, with_decision_tables
from transforms.stages.ledger import account, line_ranges
from transforms.stages.packing import packed, unpacked
from transforms.stages.store import NOTED, noted
from transforms.tables.definition import Table
from transforms.tables.inputs import INPUT_FILES, INPUT_LINES, RAW_FILES, SET_ASIDE_ROWS
from transforms.tables.sampling import SAMPLING_STATISTICS
from transforms.tables.sharing import READING_FINGERPRINTS
from transforms.vocabulary.faults import attempted
from transforms.vocabulary.findings import left_out
from transforms.vocabulary.problems import refusal
from transforms.vocabulary.site import Interval, Mapping, Site, Source
from transforms.workspace.layout import Workspace

Listed = Sequence[tuple[int, str, str, int]]  # source, file, SHA-256 and size
LEDGER_TABLES = (INPUT_FILES, INPUT_LINES, SET_ASIDE_ROWS)
SERIES_TABLES = (*CHANNEL_TABLES, SAMPLING_STATISTICS, *DECISION_TABLES, READING_FINGERPRINTS, NOTED)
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
        if self.files and (entry := self.files.get(file_key(source, name, sha256), "readings", "aside")):
            return _from_entry(name, *entry)
        found = read_file(self.workspace.root / name, source, name)
        if self.files and not self.files.read_only:  # packing the readings takes time
            self.files.put(file_key(source, name, found.sha256), *_as_entry(found))
        return found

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
        files = [
            [self.parsed(source, name, sha256) for own, name, sha256, _ in listed if own == number]
            for number, source in enumerate(site.sources, 1)
        ]
        series = [each for each in (planned(site, files), monitored(site, files, self.detail)) if each]
        if not series:
            raise refusal("stage.only_weather").at(file=site.file)
        rejected = pl.concat([pl.DataFrame(schema=REJECTED), *(each.rejected for each in series)])
        by_file = rejected.unique(["source", "file", "line", "key"]).partition_by("source", "file", as_dict=True)
        rows: list[dict[str, Any]] = [
            dict(zip(INPUT_FILES.schema, (site.site_id, *each, "settings", 0, 0, 0), strict=True))
            for each in listed
            if each[0] == 0
        ]
        aside, ranges = [], list[dict[str, Any]]()
        for index, (source, of_source) in enumerate(zip(site.sources, files, strict=True)):
            first: dict[str, str] = {}
            for parsed in of_source:
                own = by_file.get((index, parsed.file), rejected.clear())
                row, frame = account(
                    self.workspace.root, site.site_id, index + 1, source, parsed, own, first.get(parsed.sha256)
                )
                first.setdefault(parsed.sha256, parsed.file)
                rows.append(row)
                aside.append(frame)
                ranges += line_ranges(site, index + 1, parsed)
        tables = tables_of(series) | {
            INPUT_FILES: INPUT_FILES.of_rows(rows),
            INPUT_LINES: INPUT_LINES.of_rows(ranges),
            SET_ASIDE_ROWS: SET_ASIDE_ROWS.of_frames(aside),
            SAMPLING_STATISTICS: SAMPLING_STATISTICS.of_frames(rows for each in series for rows in each.statistics),
            READING_FINGERPRINTS: READING_FINGERPRINTS.of_frames(rows for each in series for rows in each.fingerprints),
            NOTED: noted(finding for each in series for finding in each.findings),
        }
        return with_decision_tables(site, files, series, tables)


def _as_entry(parsed: Parsed) -> tuple[Any, dict[str, pl.DataFrame]]:
    note = {each: value for each, value in vars(parsed).items() if not isinstance(value, pl.DataFrame)}
    note |= {each: note[each] and note[each].model_dump() for each in ("interval", "resolution")}
    note["mappings"] = MAPPINGS.dump_json(parsed.mappings).decode()
    note["readings"], kept = packed(parsed.readings, {each.key: each.scale.factor for each in parsed.mappings})
    return note, {"readings": kept, "aside": parsed.aside}


def _from_entry(name: str, note: Any, frames: dict[str, pl.DataFrame]) -> Parsed:
    note |= {each: note[each] and Interval(**note[each]) for each in ("interval", "resolution")}
    note |= {"file": name, "mappings": MAPPINGS.validate_json(note["mappings"])}
    return Parsed(**note | {"readings": unpacked(note["readings"], frames["readings"]), "aside": frames["aside"]})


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
