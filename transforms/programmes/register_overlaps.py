"""Double counting: an id twice in one register, or in the registers of two programmes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from checks.totals import DOUBLE_COUNTING
from transforms.programmes.register_days import Fleet
from transforms.programmes.register_rows import Digesters
from transforms.programmes.register_usage import Usage
from transforms.vocabulary.findings import Finding
from transforms.vocabulary.messages import Message
from transforms.vocabulary.months import Floats
from transforms.vocabulary.problems import file_place, quoted

RULE = DOUBLE_COUNTING.name
EXAMPLES = 3
TIE = 1e-9  # digester-years: the same days, split at another anniversary, may differ in the last bit


@dataclass(frozen=True)
class Register:
    programme_id: str
    digesters: Digesters
    life_years: int
    usage: Mapping[int, Usage]  # for each of the programme's years
    survey_file: str | None = None
    uncalculated: Sequence[str] = ()  # the surveys that are workbooks saved with calculation set to manual

    def fleet(self, rows: pl.DataFrame) -> Fleet:
        return Fleet(rows, self.life_years, len(self.digesters.places))

    def placed(self, finding: Finding, rows: pl.DataFrame) -> Finding:
        """A finding about some rows, as this programme's and at the first of them."""
        return replace(finding, programme_id=self.programme_id).at(
            self.digesters.files[rows["file"][0]], rows["line"][0], self.digesters.sheet(rows["file"][0])
        )

    def finding(self, message: str, rows: pl.DataFrame) -> Finding:
        """`placed`, for text that is not in the catalogue."""
        return self.placed(Finding(None, RULE, "warning", message), rows)

    def examples(self, rows: pl.DataFrame, other: "Register") -> Message:
        """The first few ids, each with both of its places. `rows` also have the file and line of twins in `other`."""
        twins = [
            Message(
                "programme.twins",
                id=quoted(row["id"]),
                file=file_place(self.digesters.files[row["file"]], self.digesters.sheet(row["file"])),
                line=row["line"],
                other_file=file_place(other.digesters.files[row["file_twin"]], other.digesters.sheet(row["file_twin"])),
                other_line=row["line_twin"],
            )
            for row in rows.head(EXAMPLES).to_dicts()
        ]
        return Message("format.clauses", items=twins)


def without_repeats(register: Register) -> tuple[Register, list[Finding]]:
    """Each id once, on the row that earns least over the programme's years."""
    rows = register.digesters.rows
    suspect = pl.col("hash").is_in(_repeated([rows["hash"]]))
    repeats = rows.filter(suspect)
    if repeats.is_empty():
        return register, []
    fleet = register.fleet(repeats)
    earned = sum((fleet.earned(year, usage.rates) for year, usage in register.usage.items()), np.zeros(len(repeats)))
    # A tie is settled by what the rows say, and only then by where they stand.
    order = ["earned", "commissioned", "stopped", "place", "file", "line"]
    repeats = repeats.with_columns(earned=np.round(earned / TIE)).sort(order, nulls_last=True).drop("earned")
    first = repeats["key"].is_first_distinct()
    kept, extra = repeats.filter(first), _with_twins(repeats.filter(~first), repeats.filter(first))
    differs = pl.any_horizontal(
        pl.col(name).ne_missing(pl.col(f"{name}_twin")) for name in ("place", "commissioned", "stopped")
    )
    findings = []
    for case, some in (("same_rows", extra.filter(~differs)), ("differing_rows", extra.filter(differs))):
        if some.height:
            examples = register.examples(some, register)
            found = DOUBLE_COUNTING.found(case, ids=some["key"].n_unique(), examples=examples, rows=some.height)
            findings.append(register.placed(found, some))
    once = replace(register.digesters, rows=pl.concat([rows.filter(~suspect), kept]))
    return replace(register, digesters=once), findings


def ceded_days(registers: Sequence[Register]) -> tuple[dict[tuple[str, int], Floats], list[Finding]]:
    """By programme and year, the digester-days by place and age that the nation counts under another programme.

    In each year a digester goes to the programme in which it earns least; on a tie, to the first of `registers`.
    """
    if len(registers) < 2:
        return {}, []
    hashes = _repeated([each.digesters.rows["hash"] for each in registers])
    shared = [each.digesters.rows.filter(pl.col("hash").is_in(hashes)) for each in registers]
    keys = pl.concat(rows["key"] for rows in shared).unique()
    claims = [
        (each, each.fleet(rows), rows["key"].cast(pl.Enum(keys)).to_physical().to_numpy())
        for each, rows in zip(registers, shared, strict=True)
        if rows.height
    ]
    ceded, units = {}, dict.fromkeys((each.programme_id for each in registers), 0.0)
    for year in sorted({year for each, _, _ in claims for year in each.usage}):
        least, owner = np.full(len(keys), np.inf), np.full(len(keys), -1)
        running = [
            (*claim, claim[1].earned(year, claim[0].usage[year].rates)) for claim in claims if year in claim[0].usage
        ]
        for position, (_, _, digester, earned) in enumerate(running):
            less = earned < least[digester] - TIE
            least[digester[less]], owner[digester[less]] = earned[less], position
        for position, (each, fleet, digester, earned) in enumerate(running):
            lost = owner[digester] != position
            ceded[each.programme_id, year] = fleet.days(year, lost)
            units[each.programme_id] += float(earned[lost].sum())
    sharing = [(each, rows) for each, rows in zip(registers, shared, strict=True) if rows.height]
    findings = [
        _shared_finding(each, other, both, units[each.programme_id])
        for each, rows in sharing
        for other, twins in sharing
        if other is not each and (both := _with_twins(rows, twins)).height
    ]
    return ceded, findings


def _shared_finding(register: Register, other: Register, both: pl.DataFrame, ceded: float) -> Finding:
    found = DOUBLE_COUNTING.found(
        "shared_ids",
        ids=both.height,
        other=other.programme_id,
        examples=register.examples(both, other),
        ceded=ceded,
        programme=register.programme_id,
    )
    return register.placed(found, both)


def _repeated(hashes: Sequence[pl.Series]) -> pl.Series:
    """The hashes that occur twice, as one list. They only narrow the search: the ids themselves decide."""
    ordered = np.sort(pl.concat(hashes).to_numpy())
    return pl.Series(ordered[1:][ordered[1:] == ordered[:-1]]).implode()


def _with_twins(rows: pl.DataFrame, twins: pl.DataFrame) -> pl.DataFrame:
    return rows.join(twins.drop("id", "hash"), on="key", suffix="_twin").sort("file", "line")
