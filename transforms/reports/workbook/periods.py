"""What the first sheet says of monitoring periods."""

from transforms.reports.dossier import Dossier
from transforms.reports.workbook.cells import Sheet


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
