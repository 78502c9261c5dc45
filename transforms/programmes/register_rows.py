"""A register's files as one table of digesters."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import polars as pl

from checks.readings import MANUAL_CALCULATION
from transforms.ingest.records import Field, read_list
from transforms.ingest.table import PADDING, unguarded
from transforms.programmes.register_block import RegisterBlock
from transforms.programmes.register_faults import set_aside, unused_dates
from transforms.programmes.register_states import doubts, out_of_use
from transforms.vocabulary import provinces
from transforms.vocabulary.findings import Finding
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput
from transforms.workspace.layout import Workspace

PLACES = pl.Schema({"province": pl.String, "province_63": pl.String, "province_34": pl.String})
Place = tuple[str, str | None, str]


@dataclass(frozen=True)
class Digesters:
    """`rows` has id, key (the id as compared), hash, place, commissioned, stopped, file and line.

    `place` is a row of `places`, which are in the order of their names. `file` is a position in `files`.
    """

    rows: pl.DataFrame
    places: pl.DataFrame
    files: Sequence[str]
    findings: Sequence[Finding] = ()  # on the rows that were set aside, and the columns that were not read
    sheets: Sequence[str | None] = ()  # of each file

    def sheet(self, file: int) -> str | None:
        return self.sheets[file] if self.sheets else None


def read_digesters(workspace: Workspace, block: RegisterBlock, files: Sequence[str]) -> Digesters:
    """A row that cannot be used is set aside. A register with no other rows is refused."""
    given = block.columns.given
    fields = {
        "id": Field("text", column=given("id")),
        "province": Field("text", column=given("province")),
        "commissioned": Field("day", column=given("commissioned")),
        "stopped": Field("day", optional=True, column=given("stopped")),
        "status": Field("text", optional=True, column=given("status")),
    }
    lists = [read_list(workspace.root / name, name, fields, block.source(name), "register") for name in files]
    rows = pl.concat(each.rows.drop("status").with_columns(file=pl.lit(n)) for n, each in enumerate(lists))
    rows = rows.with_columns(key=id_keys(rows["id"]))
    unknown = _unknown(rows["province"])
    faults = pl.concat(
        pl.concat([out_of_use(each), each.faults]).with_columns(file=pl.lit(n)) for n, each in enumerate(lists)
    )
    sheets = [each.sheet for each in lists]
    rows, findings = set_aside(rows, faults, unknown, files, sheets)
    findings += [
        MANUAL_CALCULATION.found("workbook").at(name) for name, each in zip(files, lists, strict=True) if each.manual
    ]
    findings += [found for each, name in zip(lists, files, strict=True) for found in doubts(each, name)]
    place, places = _placed(rows, block.provinces_as_of)
    rows = rows.with_columns(place=place, hash=pl.col("key").hash()).drop("province")
    return Digesters(rows, places, files, [*findings, *unused_dates(lists, files)], sheets)


def id_keys(ids: pl.Series) -> pl.Series:
    """The same for ids that differ in case, padding or Unicode form. Zeros count: 007 is not 7."""
    frame, written = ids.to_frame("id").lazy(), pl.col("id")
    if frame.select(written.str.contains(r"^[0-9A-Za-z][ -~]*$").all()).collect().item():
        return frame.select(written.str.to_lowercase()).collect().to_series()
    plain = unguarded(written.str.normalize("NFKC")).str.strip_chars(PADDING)
    return frame.select(plain.str.to_lowercase()).collect().to_series()


def _unknown(names: pl.Series) -> dict[str, BadInput]:
    """What is wrong with each name that is no province's."""
    problems = {}
    for name in names.drop_nulls().unique():
        try:
            _sides(name)
        except BadInput as problem:
            # A site may leave its province out, but no row of a register may.
            if isinstance(problem.remedy, Message) and problem.remedy.id == "workspace.give_province":
                problem.remedy = Message("programme.give_province")
            problems[name] = problem
    return problems


def _sides(name: str) -> list[Place]:
    """What a name means before the merger, and after it."""
    return [_place(name, provinces.MERGER - timedelta(days=1)), _place(name, provinces.MERGER)]


def _placed(rows: pl.DataFrame, as_of: date | None) -> tuple[pl.Series, pl.DataFrame]:
    """Each row's position among the places, and the places. Names are looked up, and not rows."""
    names = rows["province"].unique(maintain_order=True)
    found = [place for name in names for place in _sides(name)]
    places = sorted(set(found), key=lambda place: (place[0], place[1] or ""))
    numbers = pl.Series([places.index(place) for place in found], dtype=pl.Int32)
    merged = (pl.col("commissioned") if as_of is None else pl.lit(as_of)) >= provinces.MERGER
    spelling = pl.col("province").cast(pl.Enum(names)).to_physical().cast(pl.UInt32)
    position = rows.lazy().select(spelling * 2 + merged.cast(pl.UInt32)).collect().to_series()
    return numbers.gather(position), pl.DataFrame(places, schema=PLACES, orient="row")


def _place(name: str, named_on: date) -> Place:
    found = provinces.find(name, named_on)
    current = named_on >= provinces.MERGER and provinces.name_key(name) == provinces.name_key(found.of_34)
    return found.of_34 if current else found.of_63 or found.of_34, found.of_63, found.of_34
