"""Where each value of a calculation lies in the workbook, and the formulas that point there."""

from xlsxwriter.utility import xl_col_to_name

from transforms.equations.expression import Expr, Grain
from transforms.reports.workbook.cases import Cases, Kind
from transforms.reports.workbook.names import ByName, Names
from transforms.reports.workbook.window import months_in

HEAD_ROWS = 4  # title, name, unit, and equation or source
FIRST_COLUMN = {Grain.MONTH: 2, Grain.YEAR: 1}  # after the month and its year, or after the year
YEAR_COLUMN = {Grain.MONTH: "B", Grain.YEAR: "A"}


class Layout:
    """A calculation has a sheet with a row for each month, and one with a row for each year.

    That of a `kind` points to the booked calculation's sheets for all that the two have in common.
    """

    def __init__(self, cases: Cases, names: Names, kind: Kind | None = None, booked: "Layout | None" = None) -> None:
        self.model, self.names, self.kind = cases.model, names, kind
        self.account, self.sources = cases.account, cases.sources
        self.terms, self.window = cases.terms, cases.window
        self.months = months_in(self.model.months, cases.window)
        self.steps = cases.others[kind] if kind else cases.booked
        self.booked: Layout = booked or self
        stem = " ".join(filter(None, (self.model.basis.title(), kind)))
        self.sheets = {Grain.MONTH: f"{stem} months", Grain.YEAR: f"{stem} years"}
        inputs = sorted(self.steps.of("input", Grain.MONTH), key=self._input_order)
        self.columns = {
            Grain.MONTH: inputs + self.steps.of("step", Grain.MONTH),
            Grain.YEAR: self.steps.of("step", Grain.YEAR),
        }
        self.places: dict[str, tuple[str, str]] = (booked.places if booked else {}) | {
            value.name: (self.sheets[grain], xl_col_to_name(index))
            for grain, values in self.columns.items()
            for index, value in enumerate(values, FIRST_COLUMN[grain])
        }
        results = (
            [each for each in self.steps.named if each.name.startswith("reduction[")] if kind else self.terms.values()
        )
        self.delays: dict[str, int] = (booked.delays if booked else {}) | self.steps.delays(results)
        of_months: list[int] = self.months.year.tolist()
        self.years = {Grain.MONTH: of_months, Grain.YEAR: sorted(set(of_months))}
        self.others: list[Layout] = [] if kind else [Layout(cases, names, each, self) for each in cases.others]

    def _input_order(self, value: Expr) -> tuple[bool, str, bool]:
        """Channels by name, each low bound beside its high bound, and then schedules."""
        given = self.model.inputs.get(value.name)
        return (False, given.key, given.side == "high") if given and given.key else (True, "", False)

    def yearly(self, name: str, years: list[int]) -> list[float]:
        """The values, in some years, of a step that is settled by the year."""
        return [float(each) for each in self.steps.values[name][self.months.year.searchsorted(years)]]

    def year_row(self, year: int) -> int:
        return HEAD_ROWS + 1 + year - self.years[Grain.YEAR][0]

    def column(self, name: str, seen_from: str = "") -> str:
        """A reference that lacks only its row, as the sheet `seen_from` writes it."""
        sheet, letter = self.places[name]
        return letter if sheet == seen_from else f"'{sheet}'!{letter}"

    def all_months(self, place: tuple[str, str], seen_from: str) -> str:
        sheet, letter = place
        cells = f"${letter}${HEAD_ROWS + 1}:${letter}${HEAD_ROWS + len(self.years[Grain.MONTH])}"
        return cells if sheet == seen_from else f"'{sheet}'!{cells}"

    def year_total(self, value: Expr, year: str, seen_from: str = "") -> str:
        place = self.places[value.name]
        years, values = (self.all_months(each, seen_from) for each in ((place[0], YEAR_COLUMN[Grain.MONTH]), place))
        return f"SUMIF({years},{year},{values})"

    def in_year(self, value: Expr, year: int, year_cell: str) -> str:
        """A term's tonnes in one year, for another sheet."""
        if value.grain == Grain.MONTH:
            return self.year_total(value, year_cell)
        if value.grain == Grain.YEAR:
            return f"{self.column(value.name)}{self.year_row(year)}"
        return self.names.of[self.model.basis][value.name]

    def formulas(self, step: Expr) -> list[str]:
        """A step's column. It is printed once, and again only for the rows that look back past the first month."""
        years = self.years[step.grain]
        usual = _Template(self, step.grain, len(years))
        template, found = usual.print(step.args[0]), []
        longest_lag = max(usual.lags, default=0)
        for index, year in enumerate(years):
            row = HEAD_ROWS + 1 + index
            own = _Template(self, step.grain, index).print(step.args[0]) if index < longest_lag else template
            own = own.replace("[row]", str(row)).replace("[year]", str(self.year_row(year)))
            for lag in usual.lags:
                own = own.replace(f"[row-{lag}]", str(row - lag))
            found.append(own)
        return found


class _Template(ByName):
    """Prints a formula with gaps for its row numbers, for a row that has `rows_above` rows of values above it."""

    def __init__(self, layout: Layout, grain: Grain, rows_above: int) -> None:
        super().__init__(layout.names, layout.model.basis)
        self.layout, self.grain, self.rows_above, self.sheet = layout, grain, rows_above, layout.sheets[grain]
        self.lags: set[int] = set()

    def named(self, value: Expr) -> str:
        if value.grain == Grain.SITE:
            return super().named(value)
        return self.layout.column(value.name, self.sheet) + ("[row]" if value.grain == self.grain else "[year]")

    def year(self) -> str:
        return f"${YEAR_COLUMN[self.grain]}[row]"

    def earlier(self, name: str, months: int) -> str:
        self.lags.add(months)
        return f"{self.layout.column(name, self.sheet)}[row-{months}]" if months <= self.rows_above else "0"

    def across_months(self, value: Expr) -> str:
        layout, (first, *rest) = self.layout, value.args
        match value.op:
            case "previous":
                return self.earlier(first.name, value.detail)
            case "stock":  # always the whole of its step, so it needs no brackets
                return f"{self.print(first)}+{self.operand(rest[0], 2)}*{self.earlier(value.detail, 1)}"
            case "year_total":
                return layout.year_total(first, self.year(), self.sheet)
        keys, values = (layout.all_months(layout.places[each.name], self.sheet) for each in (rest[0], first))
        return f"SUMIF({keys},{self.print(rest[1])},{values})"
