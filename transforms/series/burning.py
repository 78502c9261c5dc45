"""Methane that is sent to be burnt, and is not."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import reduce

import numpy as np

from checks.burning import BURNER_OFF, SHARED_SIGNAL
from transforms.methodologies import flaring
from transforms.methodologies.catalogue import methodology
from transforms.series.feed import CAUSE, Feed, Logs, Shift, key_for, signal_for, unwatched
from transforms.series.flare_efficiency import FLOW
from transforms.series.flares import METHANE, unburnt_in_flare
from transforms.series.gas import GAS_LEVELS, serving
from transforms.series.grid import grid_of, union
from transforms.series.journal import Journal
from transforms.series.result import ChannelInput
from transforms.series.signals import Signal
from transforms.vocabulary.channels import SHARED, Channel, key_of, split_key
from transforms.vocabulary.findings import channel_name
from transforms.vocabulary.messages import Message, named
from transforms.vocabulary.parameters import SIGNALS
from transforms.vocabulary.site import Site

BURNERS = {name: named("burner", name) for name in (each.running for each in flaring.BURNERS.values())}


def unburnt(journal: Journal, signals: Mapping[str, Signal], logs: Logs) -> dict[str, tuple[Channel, Signal]]:
    """Channels worked out from a site's signals: gas at normal conditions, its methane twins, and the levels."""
    method = methodology(journal.site.method)
    if "flare_type" not in method.parameter:  # it meters no gas
        return {}
    found: dict[str, Signal] = {}
    watched: set[str] = set()
    for key, gas in signals.items():
        name, label = split_key(key)
        if name == METHANE:
            found[key_of(flaring.UNBURNT_IN_FLARE, label)] = unburnt_in_flare(
                journal, method.flare_rules, label, signals, logs
            )
        elif (fed := method.burners.get(name)) and (nearest := key_for(fed.running, label, signals)) in signals:
            watched.add(nearest)
            running = signal_for(journal.site, fed.running, key, signals)
            lost, burnt = _through_burner(journal, key, gas, running, signals.get(running))
            for fate, signal in ((fed.unburnt, lost), (fed.burnt, burnt)):
                if fate:
                    found[key_of(fate, label)] = signal
                    sent = ChannelInput("channel", key, proportional=True)
                    journal.derived(key_of(fate, label), sent, ChannelInput("channel", nearest))
    for key in signals:
        if split_key(key)[0] in BURNERS and key not in watched:
            journal.add(BURNER_OFF.found("no_gas", channel=channel_name(key, typed=True)), key)
    _report_shared(journal, signals)
    return {key: (Channel(split_key(key)[0], "amount", "t", "Methane"), signal) for key, signal in found.items()}


def linked_in_time(site: Site, signals: Mapping[str, Signal]) -> dict[str, Signal]:
    """The gas of each flare that is judged by the minute, on a grid that also holds its levels' readings.

    Gas from one file otherwise takes the hourly means of a fraction, temperature or pressure from another, where
    TOOL06 (paragraph 41) wants those of the same minute.
    """
    method, linked = methodology(site.method), {}
    for key, gas in signals.items() if "flaring" in method.tool and method.flare_rules.by_minute else ():
        name, label = split_key(key)
        levels = (signals.get(serving(site, level, label, signals)) for level in GAS_LEVELS if name == FLOW)
        grids = [each.grid for each in levels if each and each.grid is not gas.grid and not each.grid.is_clock]
        if grids:
            edges = reduce(union, (each.edges for each in grids), gas.grid.edges)
            linked[key] = gas.on(replace(grid_of(gas.grid.clock, edges), parts=(gas.grid, *grids)))
    return linked


def _report_shared(journal: Journal, known: Collection[str]) -> None:
    """A finding for each signal with no label that several burners would need, unless it is declared shared."""
    for name in (name for name in SIGNALS if name in known and name not in journal.site.words("shared_signals")):
        use = next(each.shows_burning for each in SHARED if each.name == name) or "flare"
        if (count := len(unwatched(name, f"methane_to_{use}", known))) > 1:
            journal.add(SHARED_SIGNAL.found("undeclared", channel=channel_name(name), count=count, key=name), name)


def _through_burner(
    journal: Journal, meter: str, gas: Signal, key: str, running: Signal | None
) -> tuple[Signal, Signal]:
    """The gas that is unburnt and that which is burnt. A burner with no reading is off, except at best estimate."""
    feed = Feed(gas, [running] if running else [])
    if not len(feed.hours):
        return Signal(gas.grid, gas.best), Signal(gas.grid, gas.best)
    seen, bounds = feed.see(running)
    on = np.where(seen.read, seen.low, feed.typical(seen.low, seen.read, 1.0))
    unproven = on - np.clip(bounds.low * seen.read, 0, on)
    name, label = split_key(key)
    burner = Message("reading.labelled", name=BURNERS[name], label=label) if label else BURNERS[name]
    names = {"burner": burner, "gas": channel_name(meter), "signal": channel_name(key, typed=True)}
    for tonnes, case, cause in (
        (feed.by_hour(feed.measured * (1 - on) * seen.read), "off", None),
        (feed.by_hour(feed.high * unproven), "unproven", CAUSE),
    ):
        for stretch in feed.stretches(journal, tonnes > 0, tonnes):
            finding = BURNER_OFF.found(case, "warning", when=stretch.when, tonnes=stretch.weight, **names)
            journal.add(finding, key, stretch, cause=cause)
    lost = feed.part(1 - on, [Shift(key, (1 - on) * ~seen.read, unproven)], seen.read)
    return lost, feed.part(on, [Shift(key, unproven, 0.0)], seen.read)
