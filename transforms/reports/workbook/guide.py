"""What the first sheet tells a reader below the results: what the colours mean, and what each sheet holds."""

from collections.abc import Sequence

from transforms.equations.expression import Grain
from transforms.reports.workbook.cells import Sheet
from transforms.reports.workbook.files import FILES
from transforms.reports.workbook.layout import Layout
from transforms.reports.workbook.parameters import FACTORS, PARAMETERS
from transforms.reports.workbook.tables import TABLES

LAST_COLUMN = 3  # every summary is at least this wide
GUIDE = (
    ("Blue on yellow is an input: a parameter or a monthly value. Change one and the results follow.", "input"),
    ("Blue on orange is a monthly value in doubt, from gaps, late calibration or thin sampling.", "input doubtful"),
    ("Grey is not live: it is a value from the run, and no result rests on its cell.", "fixed"),
    ("Black is a formula. The sheets of months and years have one step a column, with its equation on top.", ""),
    ("[low] and [high] bound a monthly value. Each term takes the bound that earns less.", ""),
    ("Where the bounds are equal, the high one points to the low one, so that one edit moves both.", ""),
    ("The bounds and the eligible time come from the run: no parameter here moves them.", ""),
)
FROM_READINGS = (
    (
        "Blue on yellow is an input: a parameter, a day's reading or a sample. Change one and the results follow.",
        "input",
    ),
    ("Orange is a monthly value in doubt, from gaps, late calibration or thin sampling.", "doubtful"),
    *GUIDE[2:5],
    ("The monthly inputs point to the days and samples. Months outside the period only feed a stock or a ratio.", ""),
    ("A day is read, filled (some of it has no data), corrected by a decision, or stopped (not operating).", ""),
    ("Whatever a rule added to a bound or took off it has a column of its own. No edit here runs a rule again.", ""),
)
OF_SITE = {
    PARAMETERS: "Values for the whole site, with units and sources",
    TABLES: "Published tables that equations look up",
    FACTORS: "Steps that rest on parameters alone",
    FILES: "site.toml and the raw files, with their hashes",
}
OF_LAYOUTS = {
    (None, Grain.MONTH): "Monthly inputs, then each step to the terms",
    (None, Grain.YEAR): "Steps that are settled by the year",
    ("eligible", Grain.MONTH): "The steps again, for eligible days and for the others",
    ("eligible", Grain.YEAR): "Their reductions: other days can only leave a debt",
    ("best", Grain.MONTH): "The steps again, with best estimates for bounds",
    ("best", Grain.YEAR): "Their reduction, which can only lower the credit",
}


def write_guide(sheet: Sheet, row: int, layouts: Sequence[Layout]) -> None:
    sheet.text(row, 0, "How to read this workbook", "section")
    guide = FROM_READINGS if sheet.book.holds else GUIDE
    for at, (text, style) in enumerate(guide, row + 1):
        sheet.page.merge_range(at, 0, at, LAST_COLUMN, text, sheet.book.style(style))
    row += len(guide) + 2
    sheet.text(row, 0, "Sheets", "section")
    holds = (
        OF_SITE
        | sheet.book.holds
        | {
            name: OF_LAYOUTS[layout.kind, grain]
            for booked in layouts
            for layout in (booked, *booked.others)
            for grain, name in layout.sheets.items()
        }
    )
    for at, page in enumerate(sheet.book.workbook.worksheets()[1:], row + 1):
        sheet.link(at, 0, page.name, page.name, "A1")
        sheet.text(at, 1, holds[page.name], "note")
