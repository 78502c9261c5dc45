"""A dossier as plain rows. A site has so few that Python picks among them faster than Polars starts a query."""

from collections.abc import Callable
from datetime import date

from transforms.methodologies.model import Model
from transforms.reports.dossier import Dossier
from transforms.reports.pages.blocks import Block, Fold, Row
from transforms.reports.pages.words import Text, Words, days, named, say
from transforms.tables import inputs, results
from transforms.tables.definition import Table


class SiteRows:
    def __init__(self, dossier: Dossier) -> None:
        self.dossier, self._rows = dossier, dict[Table, list[Row]]()
        (self.about,) = self.rows(inputs.SITES)
        self.periods = {row["basis"]: (row["first_day"], row["last_day"]) for row in self.rows(inputs.PERIODS)}
        self.bases = [basis for basis in ("monitored", "planned") if basis in self.periods]

    @property
    def is_model(self) -> bool:
        return self.dossier.site.model

    def model(self, basis: str) -> Model:
        """The equations of one basis. The workbook asks the same dossier, so they are built once."""
        return next(each.model for own, each in self.dossier.calculated.items() if own == basis)

    def read(self, table: Table) -> list[Row]:
        """All the rows that the page may show of a table."""
        return self.dossier.tables[table].to_dicts()

    def rows(self, table: Table, **match: object) -> list[Row]:
        if table not in self._rows:
            self._rows[table] = self.read(table)
        rows = self._rows[table]
        for column, value in match.items():
            rows = [row for row in rows if row[column] == value]
        return rows

    def creditable(self, basis: str) -> float:
        return float(sum(row["creditable_tco2e"] for row in self.rows(results.YEARLY_REDUCTIONS, basis=basis)))

    def period(self, basis: str) -> Text:
        return days(*self.periods[basis])

    def captioned(self, basis: str, what: Words) -> Text:
        """Every chart and table says which basis it is of."""
        return say("page.captioned", basis=named("basis", basis), what=what)

    def by_basis(self, blocks_of: Callable[["SiteRows", str], list[Block]]) -> list[Block]:
        """What was monitored is shown, and the plan is folded under it."""
        shown, *others = (blocks_of(self, basis) for basis in self.bases)
        if not others or not others[0]:
            return shown
        return [*shown, Fold(say("page.same_for_plan"), others[0])] if shown else others[0]


def by_month(rows: list[Row], column: str) -> dict[date, float]:
    """Rows of one month are added. A month with no value has no entry."""
    totals: dict[date, float] = {}
    for row in rows:
        if row[column] is not None:
            totals[row["month"]] = totals.get(row["month"], 0) + row[column]
    return totals
