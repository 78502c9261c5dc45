"""What there is to say about one flare."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from checks.burning import FLARE, FLARE_HOT, GAS_BASIS
from checks.methods import DEFAULT_USED
from checks.sampling import SAMPLING_FREQUENCY
from transforms.methodologies.flaring import OPTION, FlareRules
from transforms.series.clock import SECOND
from transforms.series.feed import CAUSE, Feed, Logs, Seen, is_coarse, key_for
from transforms.series.flare_efficiency import (
    FLAME,
    FLOW,
    FRACTION,
    HAIR,
    HOUR_SECONDS,
    OXYGEN,
    SLIP,
    TEMPERATURE,
    Flare,
    Verdict,
)
from transforms.series.gas import serving
from transforms.series.journal import Journal
from transforms.series.signals import Signal
from transforms.vocabulary.channels import key_of
from transforms.vocabulary.findings import channel_name, midnight, span
from transforms.vocabulary.messages import Message, named
from transforms.vocabulary.months import Flags, Floats

TOO_HOT_C, WARM_GAS_C = 700, 60
INSTRUMENTS = {name: named("instrument", name) for name in (TEMPERATURE, FLAME, FLOW, FRACTION, OXYGEN, SLIP)}


@dataclass(frozen=True)
class FlareReport:
    """Writes the findings of the flare with one label into the journal."""

    journal: Journal
    feed: Feed
    label: str
    meter: str  # the key of the gas sent to it
    rules: FlareRules | None = None  # None stands for those of the hourly tool

    @property
    def by_minute(self) -> bool:
        return self.rules is not None and self.rules.by_minute

    @property
    def name(self) -> str:
        flare = named("burner", "flare")
        return Message("reading.labelled", name=flare, label=self.label) if self.label else flare

    def _by_stretch(
        self,
        key: str,
        flagged: Flags,
        lost: Floats,
        case: str,
        cause: str | None = None,
        cells: Flags | None = None,
        **names: str,
    ) -> None:
        """A finding for each stretch of `flagged` hours, in each of which `lost` t of methane is unburnt.

        Only a doubt has a `cause`, and so a price. What the readings show to be lost is lost at best estimate too.
        By the minute, a stretch is narrowed to the `cells` at fault.
        """
        flare = self.name
        for stretch in self.feed.stretches(self.journal, flagged, lost, cells if self.by_minute else None):
            finding = FLARE.found(case, "warning", flare=flare, when=stretch.when, tonnes=stretch.weight, **names)
            self.journal.add(finding, key, stretch, cause=cause)

    def no_type(self) -> None:
        case = "undeclared_type_by_minute" if self.by_minute else "undeclared_type"
        self.journal.add(FLARE.found(case, flare=self.name, key=key_of("flare_type", self.label)), self.meter)

    def unused_tests(self) -> None:
        key = key_of(OPTION, self.label)
        self.journal.add(DEFAULT_USED.found("flare_tests_unused", flare=self.name, key=key), self.meter)

    def frequency(self, logs: Logs, keys: Iterable[str]) -> None:
        """A fraction that is sampled has a frequency of its own."""
        step = (self.rules.step_seconds if self.rules else HOUR_SECONDS) * SECOND
        case = "flare_signal_by_minute" if self.by_minute else "flare_signal"
        for key in dict.fromkeys(keys):
            for log in (each for each in logs.get(key, ()) if is_coarse(each, step)):
                if any(each.key == key and each.form != "sample" for each in log.mappings):
                    finding = SAMPLING_FREQUENCY.found(case, "error", channel=channel_name(key))
                    if not any(told.message == finding.message for told in self.journal.findings):  # a shared signal
                        self.journal.add(finding, key, place=(log.files[0].file, None))

    def basis(self, signals: Mapping[str, Signal], logs: Logs) -> None:
        site, feed = self.journal.site, self.feed
        if not self.meter.startswith(FLOW):
            return
        actual = any(each.actual for log in logs[self.meter] for each in log.mappings if each.key == self.meter)
        of_flow, of_fraction = site.word("gas_basis") or (None if actual else "dry"), site.word("ch4_fraction_basis")
        if of_flow and of_flow == of_fraction:
            return
        temperature = serving(site, "gas_temperature", self.label, signals)
        if logged := signals.get(temperature):
            celsius = feed.see(logged)[0]
            warm = feed.ever((celsius.low > WARM_GAS_C + HAIR) & celsius.read & (feed.measured > 0))
        else:
            warm = np.full(len(feed.hours), (site.declared(temperature) or 0) > WARM_GAS_C + HAIR)
        for stretch in feed.stretches(self.journal, warm, np.ones(len(warm))):
            flow, fraction = (named("moisture", basis or "undeclared") for basis in (of_flow, of_fraction))
            finding = GAS_BASIS.found("warm", celsius=WARM_GAS_C, when=stretch.when, flow=flow, fraction=fraction)
            self.journal.add(finding, self.meter, stretch)

    def operation(
        self, flare: Flare, best: Verdict, seen: Mapping[str, Seen], keys: Mapping[str, str], logs: Logs
    ) -> None:
        """What the readings themselves show to be wrong."""
        feed, steps, rules, witness = self.feed, self.feed.steps, flare.rules, seen[flare.witness]
        fed, lit = steps.spread(steps.total(feed.measured) > 0), steps.spread(best.lit)
        shown = steps.spread(steps.ever(witness.read)) & fed
        cold = feed.by_hour(feed.measured * shown * (~lit | best.too_cold))
        if not flare.by_heat:
            self._by_stretch(
                keys[flare.witness], feed.ever(shown & ~lit) & (cold > 0), cold, "unlit", cells=shown & ~lit
            )
        if TEMPERATURE in keys and rules.hot_c is not None:
            self._by_stretch(keys[TEMPERATURE], feed.ever(shown & (lit | flare.enclosed)) & (cold > 0), cold, "cold")
        share = 1.0 if rules.needs_ranges else rules.enclosed - rules.outside_ranges
        for name, outside in best.outside.items():
            astray = shown & lit & steps.spread(outside)
            lost = share * feed.by_hour(feed.measured * (astray & ~best.too_cold))
            if self.by_minute:
                case = "outside_flow_by_minute" if name == FLOW else "outside_temperature_by_minute"
            else:
                case = "outside_flow" if name == FLOW else "outside_temperature"
            self._by_stretch(keys[name], feed.ever(astray), lost, case, cells=astray)
        if flare.enclosed and rules.too_hot_c is not None:
            self._too_hot(keys[TEMPERATURE], seen[TEMPERATURE], rules.too_hot_c)
        self._defaults(flare, logs)

    def _too_hot(self, key: str, celsius: Seen, limit: float) -> None:
        feed, months = self.feed, self.feed.clock.months
        hot = feed.hours[feed.ever((celsius.low > limit + HAIR) & celsius.read & (feed.measured > 0))]
        counts = np.diff(np.searchsorted(hot, feed.clock.month_ticks))
        for month in np.flatnonzero(counts):
            during = midnight(months.edges[month].item()), midnight(months.edges[month + 1].item())
            finding = FLARE_HOT.found(
                "hours", "info", flare=self.name, celsius=limit, hours=int(counts[month]), when=span(*during)
            )
            self.journal.add(finding, key, during)

    def _defaults(self, flare: Flare, logs: Logs) -> None:
        if not flare.measured and any(key_for(name, self.label, logs) in logs for name in (OXYGEN, SLIP)):
            case = "flare_exhaust_unused_by_minute" if self.by_minute else "flare_exhaust_unused"
            self.journal.add(DEFAULT_USED.found(case, flare=self.name), self.meter)
        if flare.lacks_ranges:
            earned, most = flare.rules.outside_ranges, flare.rules.enclosed - flare.deduction
            self.journal.add(
                DEFAULT_USED.found("flare_no_ranges", flare=self.name, earned=earned, most=most), self.meter
            )

    def doubt(self, name: str, key: str, lost: Floats, unread: Flags, coarse: Flags, *, mapped: bool) -> None:
        """The efficiency lost to one signal. Each hour is told under one reason, so the weights sum to the doubt."""
        feed, instrument = self.feed, INSTRUMENTS[name]
        tonnes = feed.by_hour(feed.high * lost)
        silent, rare = feed.ever(unread), feed.ever(coarse)
        told = tonnes > 0
        if name in (TEMPERATURE, FLAME):  # silent all hour is worth saying even of a flare that is usually cold
            told |= ~feed.ever(~unread) & feed.ever(feed.high > 0)
        for flagged, case in (
            (silent, "silent" if mapped else "not_logged"),
            (rare & ~silent, "read_rarely_by_minute" if self.by_minute else "read_rarely"),
            (~rare & ~silent, "in_doubt"),
        ):
            signal = channel_name(key, typed=not mapped)
            self._by_stretch(key, told & flagged, tonnes, case, CAUSE, lost > 0, instrument=instrument, signal=signal)

    def unplaced(self, lost: Floats) -> None:
        """The efficiency lost because the gas is not metered in each of the tool's hours or minutes."""
        tonnes = self.feed.by_hour(self.feed.high * lost)
        self._by_stretch(self.meter, tonnes > 0, tonnes, "unplaced_by_minute" if self.by_minute else "unplaced", CAUSE)
