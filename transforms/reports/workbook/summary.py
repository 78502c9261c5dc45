"""The first sheet: each basis's terms, reduction and creditable tonnes by year, and how to read the workbook."""

from collections.abc import Mapping, Sequence
from typing import get_args

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from transforms.equations.expression import Expr
from transforms.equations.formulas import Spreadsheet
from transforms.methodologies.model import Category
from transforms.reports.dossier import Dossier
from transforms.reports.period import Covered
from transforms.reports.workbook.cells import Sheet
from transforms.reports.workbook.guide import write_guide
from transforms.reports.workbook.layout import HEAD_ROWS, Layout
from transforms.reports.workbook.periods import write_identity, write_periods
from transforms.results.account import Account
from transforms.results.crediting import EARNED, LIMIT, OWED, STILL_OWED, credit, credited
from transforms.results.texts import second_hand, tools_used
from transforms.tables.inputs import SITES
from transforms.tables.results import FINDINGS, YEARLY_REDUCTIONS

FIRST_YEAR = 3  # the column after title, name and total
CATEGORIES = dict(
    zip(get_args(Category), ("Baseline emissions", "Project emissions", "Leakage", "Cut by the cap"), strict=True)
)
TITLE_WIDTH = 52


def write_summary(sheet: Sheet, dossier: Dossier, layouts: Sequence[Layout]) -> None:
    _start(sheet, dossier)
    model, site = layouts[0].model, dossier.site
    facts = (site.site_id, model.methodology.title, f"crediting {site.start} to {site.end}", f"GWP of {site.gwp}")
    models = [each.model for each in layouts]
    unseen = (f"{each.label} is known second-hand" for each in second_hand(models))
    texts = ", ".join((model.methodology.label, *(tool.label for tool in tools_used(models))))
    sheet.text(1, 0, " · ".join((*facts, texts, *unseen)), "note")
    sheet.page.set_column(FIRST_YEAR - 1, FIRST_YEAR + site.end.year - site.start.year, 14)
    row = write_identity(sheet, 3, dossier) if dossier.period else 3
    for layout in layouts:
        row = _write_basis(sheet, row, dossier, layout) + 2
    write_guide(sheet, row if dossier.period else write_periods(sheet, row, dossier), layouts)
    sheet.page.freeze_panes(2, 1)


def write_left_out(sheet: Sheet, dossier: Dossier) -> None:
    _start(sheet, dossier)
    sheet.widths(110)
    sheet.text(2, 0, "This site was left out of the run, so it has no results.", "section")
    for row, message in enumerate(dossier.tables[FINDINGS].filter(severity="error")["message"], 3):
        sheet.text(row, 0, message, "wrap")
        sheet.fit_row(row, [message], [110])


def _start(sheet: Sheet, dossier: Dossier) -> None:
    sheet.text(0, 0, dossier.tables[SITES]["name"][0] or dossier.site_id, "title")
    sheet.page.set_row(0, 22)
    sheet.widths(TITLE_WIDTH, 28)
    sheet.page.hide_gridlines(2)
    sheet.page.fit_to_pages(1, 0)


class _Table:
    """One basis: a column for each year, filled row by row. Rows are numbered as a formula counts them."""

    def __init__(self, sheet: Sheet, row: int, years: list[int]) -> None:
        self.sheet, self.years = sheet, years
        self.head = self.last = row + 1
        self.letters = [xl_col_to_name(FIRST_YEAR + index) for index in range(len(years))]
        sheet.texts(row, 0, ("t CO2e", "Name"), "head")
        sheet.text(row, FIRST_YEAR - 1, "Total", "head right")
        for column, year in enumerate(years, FIRST_YEAR):
            sheet.number(row, column, year, "head right")

    def across(self, formula: str) -> list[str]:
        """A formula for each year, in which @ stands for the year's column."""
        return [formula.replace("@", letter) for letter in self.letters]

    def add_step(self, layout: Layout, step: Expr, values: list[float]) -> None:
        """A row for a step of another sheet, whose name is a link to its column."""
        formulas = [layout.in_year(step, *each) for each in zip(self.years, self.across(f"@${self.head}"), strict=True)]
        name = step.name.removesuffix("[period]")
        row = self.add(step.detail.title, name, formulas, values, "large")
        if step.name in layout.places:
            sheet, letter = layout.places[step.name]
            self.sheet.link(row - 1, 1, name, sheet, f"{letter}{HEAD_ROWS + 1}")

    def add(
        self,
        title: str,
        name: str,
        formulas: Sequence[str | None] | None,
        values: list[float],
        style: str,
        *,
        summed: bool = True,
    ) -> int:
        """A row with no `formulas` holds numbers, and a year with no formula is an input. A plain row is indented."""
        sheet, row = self.sheet, self.last
        self.last += 1
        plain = style == "large"
        sheet.text(row, 0, title, "wrap indent" if plain else f"{style} wrap")
        sheet.text(row, 1, name, "note" if plain else style)
        sheet.fit_row(row, [title], [TITLE_WIDTH])
        if summed:
            cells = f"{self.letters[0]}{self.last}:{self.letters[-1]}{self.last}"
            sheet.formula(row, FIRST_YEAR - 1, f"SUM({cells})", sum(values), style)
        for index, value in enumerate(values):
            if formulas is None:
                sheet.number(row, FIRST_YEAR + index, value, style)
            elif formula := formulas[index]:
                sheet.formula(row, FIRST_YEAR + index, formula, value, style)
            else:
                sheet.number(row, FIRST_YEAR + index, value, f"input {style}")
        return self.last


def _write_basis(sheet: Sheet, row: int, dossier: Dossier, layout: Layout) -> int:
    """Write one basis from `row` down, and return its last row. Stored results are the account's own."""
    model, found, period = layout.model, layout.account, dossier.period
    assert found
    first, last = (period.first, period.last) if period else (model.months.start, model.months.end)
    sheet.text(row, 0, f"{model.basis.title()}, {first} to {last}{', by vintage' * bool(period)}", "section")
    table, totals = _Table(sheet, row + 1, found.years.tolist()), []
    for category, title in CATEGORIES.items():
        own = {name: term for (of, name), term in layout.terms.items() if of == category}
        if own or category == "baseline":
            sums = table.across(f"SUM(@{table.last + 2}:@{table.last + 1 + len(own)})" if own else "0")
            totals.append(table.add(title, category, sums, found.totals[category].tolist(), "strong large"))
        for name, term in own.items():
            table.add_step(layout, term, found.terms[category, name].tolist())
    booked, creditable = found.reduction.tolist(), found.creditable.tolist()
    if not period:
        yearly = dossier.tables[YEARLY_REDUCTIONS].filter(basis=model.basis).sort("year")
        booked, creditable = yearly["reduction_tco2e"].to_list(), yearly["creditable_tco2e"].to_list()
    differences = table.across("-".join(f"@{total}" for total in totals))
    live = table.add("Emission reduction", "reduction", differences, booked, "result large")
    _add_creditable(table, layout, found, period)
    where = "as reported" if period else "in the warehouse"
    run = table.add(f"Reduction {where} (not live)", "reduction_tco2e", None, booked, "fixed large")
    table.add(f"Creditable {where} (not live)", "creditable_tco2e", None, creditable, "fixed whole")
    moved = table.across(f"ROUND(@{live}-@{run},6)")
    return table.add("Change in the reduction from edits here", "change", moved, [0.0] * len(booked), "note large") - 1


class _InColumn(Spreadsheet):
    """Prints the crediting rule for one year: each of its values is a row of the column @."""

    def __init__(self, rows: Mapping[Expr, int]) -> None:
        self.rows = rows

    def named(self, value: Expr) -> str:
        return f"@{self.rows[value]}"

    def number(self, value: float) -> str:
        return super().number(value).upper()


def _add_creditable(table: _Table, layout: Layout, found: Account, period: Covered | None) -> None:
    """The rows from the reduction, which is the table's last, to the creditable tonnes."""
    first = table.last
    for other in layout.others:
        for result in (each for each in other.steps.named if each.name.startswith("reduction[")):
            table.add_step(other, result, other.yearly(result.name, table.years))
    if (found.earned < found.earnings.earned[found.years - layout.model.months.start.year]).any():
        title = "What a later period, sealed before this one, left for these days"
        table.add(title, "left", None, found.earned.tolist(), "input large")
    if table.last > first:
        least = table.across(f"MIN(@{first}:@{table.last})")
        table.add("The least of these reductions", "earned", least, found.earned.tolist(), "large")
    earned, added = table.last, [""] * len(table.years)
    if found.declared_debt.any():
        title, debts = "Debt left by time verified elsewhere", found.declared_debt.tolist()
        added = table.across(f"+@{table.add(title, 'declared_debt', None, debts, 'input large')}")
    rule = _InColumn(rows := {EARNED: earned, OWED: table.last + 1})
    left = [None if period else "0", *table.across(rule.print(STILL_OWED))[:-1]]
    carried = [each and each + more for each, more in zip(left, added, strict=True)]
    title = "Still owed from earlier time" if period else "Still owed from negative years before"
    table.add(title, "owed", carried, found.owed.tolist(), "large", summed=False)
    if limited := bool(layout.model.methodology.yearly_limit):
        rows[LIMIT] = _add_limit(table, layout, found)
    formulas = table.across(rule.print(credit(limited=limited)))
    if period and period.overcredited:
        formulas = _add_overcredit(table, formulas, found, period.overcredited)
    table.add("Creditable tonnes, rounded down", "creditable", formulas, found.creditable.tolist(), "result whole")


def _add_overcredit(table: _Table, formulas: list[str], found: Account, tonnes: float) -> list[str]:
    """Take the `tonnes` that other periods credited too many off the first years. Returns what is left of each."""
    before = credited(found.earned, found.owed, found.limit)
    due = table.add("Tonnes before over-credit is taken off", "before_overcredit", formulas, before.tolist(), "large")
    left = np.maximum(tonnes - (np.cumsum(before) - before), 0).tolist()
    carried = [None, *table.across(f"MAX(0,@{due + 1}-@{due})")[:-1]]
    table.add("Over-credited in other periods, still to take off", "overcredited", carried, left, "large", summed=False)
    return table.across(f"MAX(0,@{due}-@{due + 1})")


def _add_limit(table: _Table, layout: Layout, found: Account) -> int:
    """The limit for each year's days, raised by the terms that it spares. Returns its row."""
    holding = next((other for other in layout.others if other.kind == "eligible"), layout)
    limits = [
        "+".join([repr(allowance), *(holding.in_year(term, year, cell) for term in found.earnings.spared)])
        for allowance, year, cell in zip(
            found.allowance.tolist(), table.years, table.across(f"@${table.head}"), strict=True
        )
    ]
    title = (
        "The methodology's limit for these days, plus power"
        if found.earnings.spared
        else "The methodology's limit for these days"
    )
    return table.add(title, "limit", limits, found.limit.tolist(), "large", summed=False)
