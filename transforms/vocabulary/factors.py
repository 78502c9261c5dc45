"""The cited defaults in data/factors."""

import csv
from dataclasses import dataclass
from functools import cache

from data import FOLDER


@dataclass(frozen=True)
class Factor:
    """A published value. `low` and `high` are its 95% range, where the source gives one."""

    value: float
    unit: str
    source: str
    low: float | None = None
    high: float | None = None

    def range_around(self, value: float, lowest: float, highest: float) -> tuple[float | None, float | None]:
        """The same relative range around another value, held within `lowest` and `highest`; Nones where it has none."""
        if self.low is None or self.high is None or self.value <= 0 or value <= 0:
            return None, None
        return max(value * (self.low / self.value), lowest), min(value * (self.high / self.value), highest)

    def times(self, multiple: float, unit: str) -> "Factor":
        low, high = (None if limit is None else limit * multiple for limit in (self.low, self.high))
        return Factor(self.value * multiple, unit, self.source, low, high)


@cache
def rows(table: str) -> tuple[dict[str, str], ...]:
    with (FOLDER / "factors" / f"{table}.csv").open(encoding="utf-8", newline="") as file:
        return tuple(csv.DictReader(file))


@cache
def row(table: str, **match: str) -> dict[str, str] | None:
    return next((found for found in rows(table) if match.items() <= found.items()), None)


def names(table: str, column: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(found[column] for found in rows(table)))


def factor(table: str, columns: str | tuple[str, str, str], unit: str, **match: str) -> Factor:
    """One cell of a factor table, or three: the value, its low and its high."""
    found = row(table, **match)
    if found is None:
        raise KeyError(f"{table} has no row {match}")
    value, *limits = (found[name] for name in ((columns,) if isinstance(columns, str) else columns))
    return Factor(float(value), unit, found["source"], *(float(limit) if limit else None for limit in limits))


@cache
def defaults(table: str) -> dict[str, Factor]:
    """The defaults of one methodology, or those that all share, by parameter name."""
    return {
        name: factor(f"defaults/{table}", ("value", "low", "high"), found["unit"], parameter=name)
        for found in rows(f"defaults/{table}")
        for name in [found["parameter"]]
    }
