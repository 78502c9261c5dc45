"""What every document of a monitoring period says about itself: its days, figure, revision, date and seal."""

from transforms.reports.pages.blocks import Block, Cell, Grid, Marked, Note, Prose
from transforms.reports.pages.period_rows import PeriodRows
from transforms.reports.pages.words import TONNES, Text, channel_name, day_name, days, joined, number, say, text
from transforms.results.withheld import withheld
from transforms.vocabulary.channels import split_key
from transforms.vocabulary.messages import Message
from transforms.vocabulary.monitoring import VerifiedElsewhere


def kind(site: PeriodRows) -> Text:
    return say("open_point.draft_report" if site.dossier.is_draft else "report.kind")


def stamp_facts(site: PeriodRows) -> list[tuple[Text, Cell]]:
    covered, stamp = site.covered, site.covered.stamp
    length = say("report.days", span=days(covered.first, covered.last), count=(covered.last - covered.first).days + 1)
    return [
        (say("report.period"), joined(": ", covered.name, length)),
        (say("report.revision"), str(stamp.revision) if stamp else say("report.not_sealed")),
        (say("report.date"), day_name(covered.dated)),
        (say("report.seal"), Marked(stamp.sha256, "hash") if stamp else say("report.not_sealed")),
    ]


def stamp_line(site: PeriodRows) -> Text:
    """The same in one line, with the figure, for the foot of each page."""
    covered, stamp = site.covered, site.covered.stamp
    seal = say("report.short_seal", revision=stamp.revision, digest=stamp.sha256[:12]) if stamp else None
    figure = joined(" ", number(site.creditable("monitored"), 0), TONNES)
    return joined(" · ", covered.name[:24], figure, day_name(covered.dated), seal or say("report.not_sealed"))


def verified(elsewhere: VerifiedElsewhere) -> Text:
    """What is declared of a period that was verified elsewhere: its credit, its debt, and its waste by year."""
    credit = say("report.verified", tonnes=number(elsewhere.credited, 0), unit=TONNES, source=elsewhere.source)
    debt = say("report.declared_debt", tonnes=number(elsewhere.debt), unit=TONNES) if elsewhere.debt else None
    deposits = (
        say("report.declared_deposit", year=year, channel=channel_name(*split_key(key)), tonnes=number(tonnes, 0))
        for key, by_year in elsewhere.deposits.items()
        for year, tonnes in by_year.items()
    )
    return joined(". ", credit, debt, *deposits)


def unsealed(site: PeriodRows) -> list[Note]:
    return [] if site.covered.stamp else [Note(say("report.unsealed"), "warning")]


def why_less(site: PeriodRows) -> list[Note]:
    """For each vintage, why fewer tonnes are creditable than were reduced."""
    found = site.dossier.account
    reasons = {year: withheld(found, year) for year in found.years.tolist()}
    notes = [say("report.withheld", year=year, reasons=own) for year, own in reasons.items() if own]
    if site.covered.overcredited:
        notes.append(say("report.overcredited", tonnes=site.covered.overcredited))
    return [Note(each, "warning") for each in notes]


def changes(site: PeriodRows) -> list[Block]:
    """Why the period was reissued, and how it differs from the revision before. Empty for a first issue."""
    stamp = site.covered.stamp
    if not stamp or stamp.revision == 1:
        return []
    rows = [[text(Message("page.capitalised", what=each))] for each in stamp.differences]
    return [
        Note(say("report.supersedes", revision=stamp.revision, before=stamp.revision - 1)),
        Prose(stamp.reason),
        Grid("changes", "", [say("report.difference")], rows) if rows else Note(say("report.no_difference")),
    ]
