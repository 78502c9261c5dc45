"""The warehouse's totals, as the national report reads them."""

import duckdb

from transforms.reports.pages.blocks import Cell, Grid, Marked, Row
from transforms.reports.pages.words import Number, Text, Words, named, number, say

MOST_LETTERS = 90  # of the names that a total lacks; the table of what is left out has them all
CUMULATIVE, UNITS = say("page.cumulative"), say("page.sites_farms_and_digesters")

INCLUDED = {
    "ineligible_tco2e": say("page.of_which_ineligible"),
    "over_limit_tco2e": say("page.of_which_over_limit"),
    "unjudged_tco2e": say("page.of_which_unjudged"),
}


class Totals:
    def __init__(self, connection: duckdb.DuckDBPyConnection) -> None:
        self._connection = connection
        self.programmes = {row["programme_id"]: row for row in self.rows("from programmes order by programme_id")}

    def rows(self, query: str) -> list[Row]:
        found = self._connection.execute(query)
        names = [column[0] for column in found.description]
        return [dict(zip(names, row, strict=True)) for row in found.fetchall()]

    def view(self, view: str, level: str = "", name: str = "''") -> list[Row]:
        """A view of totals, with `name` for what is added up, and the range that `level` has for each row."""
        return self.rows(
            f"""select t.* replace (left(lacks, {MOST_LETTERS + 1}) as lacks), low_tco2e, high_tco2e
            from (select *, {name} as name from {view}) t
            left join (from uncertainty where level = '{level}') using (name, basis, scenario, year)
            order by basis, scenario, name nulls last, year"""
        )

    def programme_name(self, programme_id: str) -> str:
        return str(self.programmes[programme_id]["name"] or programme_id)


def basis_name(basis: str, scenario: str) -> Text:
    return say("page.scenario", name=scenario) if scenario else named("basis", basis)


def units_of(row: Row) -> Number:
    return number(row["units"], 0 if row["units"] >= 100 or float(row["units"]).is_integer() else 2)


def totals_grid(
    key: str, caption: Words, headers: list[Words], lines: list[tuple[Row, list[Cell]]], *, cumulative: bool = False
) -> Grid:
    """Each total stands beside its creditable tonnes, what it includes that is not, and the names of what it lacks.

    With `cumulative`, those tonnes are the sums up to each row's year.
    """
    prefix = "cumulative_" if cumulative else ""
    added = {f"{prefix}creditable_tco2e": say("page.creditable_cumulative" if cumulative else "page.creditable")}
    for name, heading in INCLUDED.items():
        if any(abs(row.get(prefix + name, 0)) >= 0.5 for row, _ in lines):
            added[prefix + name] = heading
    headers = [*headers, *added.values()]
    lines = [(row, [*cells, *(number(row.get(name), 0) for name in added)]) for row, cells in lines]
    if not any(row["lacks"] for row, _ in lines):
        return Grid(key, caption, headers, [cells for _, cells in lines], searchable=len(lines) > 100)
    rows = [[*cells, _lacks(row["lacks"] or "")] for row, cells in lines]
    return Grid(key, caption, [*headers, say("page.lacks")], rows, searchable=len(lines) > 100)


def _lacks(names: str) -> Marked:
    return Marked(names if len(names) <= MOST_LETTERS else f"{names[:MOST_LETTERS]}…", "lacks")
