"""Findings that tell a verifier how the η of a flare that is judged by the minute came about."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from checks.burning import FLARE_EFFICIENCY, FLARE_TESTS
from transforms.methodologies import flaring
from transforms.series.feed import Seen
from transforms.series.flare_efficiency import Flare
from transforms.series.flare_findings import FlareReport
from transforms.series.flare_tests import JudgedTest, TestedYear, hours_within
from transforms.vocabulary.channels import key_of
from transforms.vocabulary.findings import midnight, span
from transforms.vocabulary.messages import Message, sentences
from transforms.vocabulary.months import Flags, Floats

SILENT_HOURS = 24  # policy: a working analyser shows some methane, or some noise, within a day of flaring


@dataclass(frozen=True)
class FlareAccount:
    report: FlareReport
    flare: Flare

    @property
    def _instead(self) -> Message:
        return Message("flare.backup_applies" if self.flare.backup else "flare.nothing_applies")

    def tests(self, years: Sequence[TestedYear]) -> None:
        """Each test and each year of option B.1. A year with no gas needs no test."""
        report = self.report
        for year in years:
            if not hours_within(report.feed, year.first, year.last).any():
                continue
            for each in year.tests:
                self._test(each)
            during = midnight(year.first), midnight(year.last, 1)
            flare, when, count = report.name, span(*during), len(year.counted)
            if year.is_met:
                shown = {"efficiency": year.efficiency or 0.0, "margin": year.margin}
                finding = FLARE_EFFICIENCY.found("tested", "info", flare=flare, when=when, count=count, **shown)
            else:
                case, key = "too_few" if year.is_whole else "too_few_in_part", key_of(flaring.TESTS, report.label)
                finding = FLARE_TESTS.found(case, flare=flare, when=when, count=count, key=key, instead=self._instead)
            report.journal.add(finding, report.meter, during)

    def _test(self, judged: JudgedTest) -> None:
        report, test = self.report, judged.test
        told: dict[str, Any] = {"flare": report.name, "start": test.start}
        flows: dict[str, Any] = {"flow": judged.flow, "previous": judged.previous_flow or 0.0}
        if not judged.is_long_enough:
            finding = FLARE_TESTS.found("test_too_short", **told)
        elif judged.slip is None:
            finding = FLARE_TESTS.found("test_without_gas", **told)
        elif judged.previous_flow is None:
            finding = FLARE_TESTS.found("test_without_history", **told)
        elif not judged.counts:
            finding = FLARE_TESTS.found("test_at_low_flow", **told, **flows)
        else:
            masses = {"exhaust": test.exhaust_ch4_kg, "inlet": judged.inlet_kg}
            finding = FLARE_EFFICIENCY.found("test", "info", by=test.by, **told, **masses, **flows)
        report.journal.add(finding, report.meter, (test.start, test.end), (report.journal.site.file, None))

    def maintenance(self, maintained: Flags) -> None:
        """The hours with gas in which an option B flare is not shown to be within its maintenance schedule."""
        report, feed = self.report, self.report.feed
        sent = feed.by_hour(feed.high)
        log, interval = (key_of(name, report.label) for name in (flaring.MAINTAINED, flaring.MAINTENANCE_INTERVAL))
        instead = Message("flare.measured_stands") if self.flare.measured else self._instead
        for stretch in feed.stretches(report.journal, ~maintained & (sent > 0), sent):
            finding = FLARE_TESTS.found(
                "unmaintained", flare=report.name, when=stretch.when, instead=instead, log=log, interval=interval
            )
            report.journal.add(finding, report.meter, stretch)

    def silent_analyser(self, slip: Seen) -> None:
        """An open point for each long run of hours with gas in which the exhaust's methane reads exactly 0."""
        report, feed = self.report, self.report.feed
        sent, analysed = feed.by_hour(feed.high), feed.by_hour(feed.high * slip.read)
        hours = np.flatnonzero(analysed > 0)
        zero = feed.by_hour(feed.high * (slip.read & (slip.high > 0)))[hours] == 0
        run, silent = np.cumsum(~zero), np.zeros(len(sent), dtype=bool)
        silent[hours] = zero & (np.bincount(run, zero)[run] >= SILENT_HOURS)
        for stretch in feed.stretches(report.journal, silent, sent):
            finding = FLARE_TESTS.found("silent_analyser", flare=report.name, when=stretch.when)
            report.journal.add(finding, report.meter, stretch)

    def years(self, efficiency: Floats) -> None:
        """Each calendar year's minutes and mean η. `efficiency` is that of each cell, as the deduction takes it."""
        report, feed = self.report, self.report.feed
        fed, months = feed.steps.spread(feed.steps.ever(feed.high > 0)), feed.clock.months
        by_hour = [feed.by_hour(each) for each in (fed, fed & (efficiency > 0), feed.high, feed.high * efficiency)]
        for year in range(months.start.year, months.end.year + 1):
            first, last = max(date(year, 1, 1), months.start), min(date(year, 12, 31), months.end)
            own = hours_within(feed, first, last)
            seconds, good, sent, burnt = (float(each[own].sum()) for each in by_hour)
            if sent > 0:
                during = midnight(first), midnight(last, 1)
                finding = FLARE_EFFICIENCY.found(
                    "minutes",
                    "info",
                    flare=report.name,
                    when=span(*during),
                    minutes=round(seconds / 60),
                    good=round(good / 60),
                    sent=sent,
                    efficiency=burnt / sent,
                    rule=self._rule(),
                )
                report.journal.add(finding, report.meter, during)

    def _rule(self) -> Message:
        flare, rules = self.flare, self.flare.rules
        if not flare.enclosed:
            return Message("flare.rule_open", efficiency=rules.open)
        if not flare.has_ranges:
            return Message("flare.rule_no_ranges")
        (coolest, hottest), (least, most) = flare.temperature_range, flare.flow_range
        option = {
            flaring.BY_DEFAULT: Message("flare.rule_default", efficiency=rules.enclosed),
            flaring.BY_TESTS: Message("flare.rule_tests"),
            flaring.BY_EXHAUST: Message("flare.rule_exhaust"),
        }[flare.option]
        stands_in = flare.backup and flare.option != flaring.BY_DEFAULT
        return sentences(
            Message("flare.rule_good", coolest=coolest, hottest=hottest, least=least, most=most),
            option,
            Message("flare.rule_backup", efficiency=rules.enclosed) if stands_in else "",
            Message("flare.rule_low", deduction=flare.deduction) if flare.low else "",
        )
