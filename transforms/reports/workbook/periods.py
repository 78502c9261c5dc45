"""What the first sheet says of monitoring periods."""

from transforms.reports.dossier import Dossier
from transforms.reports.workbook.cells import Sheet
from transforms.tables.results import PERIOD_REDUCTIONS


def mark_of(dossier: Dossier) -> str:
    """The draft mark or the revision, for the foot of each printed page. It holds none of the user's text."""
    stamp = dossier.period and dossier.period.stamp
    sealed = f"Revision {stamp.revision}, seal {stamp.sha256[:12]}" if stamp else "not sealed"
    return f"DRAFT: {sealed}" if dossier.is_draft else sealed


def write_identity(sheet: Sheet, row: int, dossier: Dossier) -> int:
    """The period's name, dates, figure and seal, from `row` down. Returns the first free row."""
    period = dossier.period
    assert period
    if dossier.is_draft:
        count = dossier.open_points.height
        reasons = ["the period is not sealed"] * (not period.stamp) + [f"open points: {count}"] * bool(count)
        sheet.text(row, 0, f"DRAFT ({'; '.join(reasons)})", "draft")
        row += 1
    facts: dict[str, str | float] = {
        "Monitoring period": period.name,
        "Days": f"{period.first} to {period.last}",
        "Creditable tonnes as reported, t CO2e (not live)": float(dossier.account.creditable.sum()),
        "Date": str(period.dated),
    }
    if stamp := period.stamp:
        facts |= {"Revision": stamp.revision, "SHA-256 of the seal": stamp.sha256}
        facts |= {"Reissued because": stamp.reason} if stamp.reason else {}
    for at, (title, value) in enumerate(facts.items(), row):
        sheet.text(at, 0, title, "strong")
        if isinstance(value, str):
            sheet.text(at, 1, value)
        else:
            sheet.number(at, 1, value, "strong whole left")
    return row + len(facts) + 1


def write_periods(sheet: Sheet, row: int, dossier: Dossier) -> int:
    """The site's monitoring periods by vintage, if it has any, from `row` down. Returns the first free row."""
    if not dossier.site.monitoring_periods:
        return row
    sheet.text(row, 0, "Monitoring periods, t CO2e (not live: each has its own workbook in its pack)", "section")
    sheet.texts(row + 1, 0, ("Period", "Days"), "head")
    sheet.texts(row + 1, 2, ("Reduction", "Creditable"), "head right")
    row += 2
    for period in dossier.site.monitoring_periods:
        vintages = dossier.tables[PERIOD_REDUCTIONS].filter(period=period.name).sort("year")
        lines = vintages.select("first_day", "last_day", "reduction_tco2e", "creditable_tco2e").rows()
        for first, last, *tonnes in lines or [(period.first, period.last)]:
            sheet.texts(row, 0, (period.name, f"{first} to {last}"))
            for column, (value, style) in enumerate(zip(tonnes, ("large", "whole"), strict=False), 2):
                sheet.number(row, column, value, f"fixed {style}")
            if not tonnes:
                sheet.text(row, 2, "Verified elsewhere" if period.verified_elsewhere else "No logs yet", "note")
            row += 1
    return row + 1
