"""Putting the sheets together as one file."""

import io
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import polars as pl
from xlsxwriter import Workbook

from transforms.equations.expression import Grain
from transforms.reports.dossier import Dossier
from transforms.reports.workbook.cases import Cases, cases_of
from transforms.reports.workbook.cells import Book, Sheet
from transforms.reports.workbook.columns import write_columns
from transforms.reports.workbook.files import FILES, write_files
from transforms.reports.workbook.layout import Layout
from transforms.reports.workbook.names import Names
from transforms.reports.workbook.parameters import FACTORS, PARAMETERS, write_factors, write_parameters
from transforms.reports.workbook.periods import mark_of
from transforms.reports.workbook.readings import Readings
from transforms.reports.workbook.summary import write_left_out, write_summary
from transforms.reports.workbook.tables import TABLES, tables_of, write_tables
from transforms.results.account import Earnings
from transforms.tables import inputs
from transforms.vocabulary.site import Basis

CREATED = datetime(2000, 1, 1)  # fixed, so that the same results give the same bytes


def write_workbook(dossier: Dossier, path: Path) -> None:
    """Write both bases of a site to `path` or, where the dossier has a period, the monitored basis of those days.

    A site that was left out gets one sheet that says why.
    """
    content = io.BytesIO()
    workbook = Workbook(content, {"in_memory": True})
    workbook.set_properties({"title": "Emission reductions", "author": "biogas-mrv", "created": CREATED})
    book = Book(workbook)
    if dossier.period:
        book.footer = mark_of(dossier)
    summary = Sheet(book, "Summary")
    if dossier.computed:
        write_summary(summary, dossier, _write_calculation(book, dossier))
    else:
        write_left_out(summary, dossier)
    workbook.close()
    path.write_bytes(content.getvalue())


def _write_calculation(book: Book, dossier: Dossier) -> list[Layout]:
    cases: dict[Basis, Cases]
    if dossier.period:
        calculated, found = dossier.calculated["monitored"], dossier.account
        if dossier.detail:  # so that an edited day counts only where it is in the period
            found = replace(found, earnings=Earnings(calculated, found.earnings.days, own_shares=True))
        cases = {"monitored": cases_of(calculated, found)}
    else:
        cases = {basis: cases_of(each) for basis, each in sorted(dossier.calculated.items())}
    names, parameters = Names(book), dossier.tables[inputs.PARAMETERS].filter(pl.col("basis").is_in(list(cases)))
    write_parameters(Sheet(book, PARAMETERS), parameters, cases, names)
    if tables := tables_of(cases.values()):
        write_tables(Sheet(book, TABLES), tables, names)
    if any(own.booked.of("step", Grain.SITE) for own in cases.values()):
        write_factors(Sheet(book, FACTORS), {basis: own.booked for basis, own in cases.items()}, names)
    layouts = [Layout(own, names) for own in cases.values()]
    monitored = next((each for each in layouts if each.model.monitored), None)
    readings = Readings(dossier, dossier.detail, monitored) if dossier.detail and monitored else None
    for layout in (*layouts, *(other for each in layouts for other in each.others)):
        for grain, columns in layout.columns.items():
            if columns:
                sheet = Sheet(book, layout.sheets[grain])
                write_columns(sheet, layout, grain, readings if layout.booked is monitored else None)
                if layout.kind:
                    sheet.page.set_tab_color("#999999")
    for working in readings.sheets() if readings else ():
        working.write(Sheet(book, working.name))
        book.holds[working.name] = working.holds
    write_files(Sheet(book, FILES), dossier.tables[inputs.INPUT_FILES])
    return layouts
