"""The meters of one channel during a monitoring period, and their calibrations."""

from datetime import timedelta

from transforms.reports.pages.blocks import Cell, Lines, Marked, Stacked
from transforms.reports.pages.period_rows import PeriodRows
from transforms.reports.pages.words import Text, days, joined, percent, say
from transforms.tables.doubt import CALIBRATIONS
from transforms.vocabulary.meters import Meter, meters_on, unmetered_days


def _in_place(site: PeriodRows, key: str) -> list[Meter]:
    return [each for each in meters_on(site.dossier.site.meters, key) if each.in_place(*site.periods["monitored"])]


def instruments(site: PeriodRows, key: str) -> Cell:
    """Each meter that was in place, in order, and any days that had none."""
    lines: list[Cell] = [Stacked(meter.name, _identity(site, meter)) for meter in _in_place(site, key)]
    for stretch in unmetered_days(site.dossier.site.meters, key, *site.periods["monitored"]):
        lines.append(Marked(say("report.unmetered", span=days(*stretch)), "lacks"))
    return Lines(lines or [say("report.no_instrument")])


def _identity(site: PeriodRows, meter: Meter) -> list[Text | None]:
    unknown, own = say("report.not_declared"), meter.in_place(*site.periods["monitored"])
    error = say("report.error", error=percent(meter.error, 2))
    required = None if meter.required_accuracy is None else percent(meter.required_accuracy, 2)
    return [
        say("report.identity", serial=meter.serial or unknown, location=meter.location or unknown),
        joined("; ", error, required and say("report.required", error=required)),
        say("report.in_place", span=days(*own)) if own and own != site.periods["monitored"] else None,
    ]


def calibrations(site: PeriodRows, key: str) -> Cell:
    """The calibrations that the period rests on, each with its validity and certificate, and every lapse."""
    lines: list[Cell] = []
    for meter in _in_place(site, key):
        lines.append(say("report.interval", meter=meter.name, months=meter.months))
        for row in site.rows(CALIBRATIONS, meter=meter.name):
            if row["calibrated_on"]:
                valid = days(row["calibrated_on"], row["next_due"] - timedelta(days=1))
                lines.append(say("report.valid", span=valid, file=row["certificate"] or say("report.not_declared")))
        for lapse in meter.lapses(*site.periods["monitored"]):
            overdue = days(lapse.due, meter.last_overdue(lapse, site.covered.last))
            lines.append(Marked(say("report.overdue", span=overdue, error=percent(lapse.error, 2)), "lacks"))
    return Lines(lines or ["–"])
