"""What the gas produced shows about its uses: the size of a gap in one of them, and gas that none of them took."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from checks.balances import GAS_BALANCE, VENTED
from checks.ledgers import PURIFIED
from transforms.methodologies.catalogue import methodology
from transforms.methodologies.flaring import UNBURNT_IN_FLARE
from transforms.methodologies.gas import BALANCE_MADE, BALANCE_USED
from transforms.series.journal import Journal, month_runs
from transforms.series.rebounding import keys_of, overall
from transforms.series.result import ChannelInput, Daily, Monthly
from transforms.series.signals import Doubt, Signal
from transforms.series.stopping import has_stops, stopped_cells_of
from transforms.vocabulary.channels import METHANE_T_PER_NM3, OUTLETS, Channel, split_key
from transforms.vocabulary.findings import STOPPED, channel_name, quantity, span
from transforms.vocabulary.months import Floats, Ints, Months
from transforms.vocabulary.site import Site

UNITS = {"biogas": "Nm3", "methane": "t"}
TO_HEAT = "methane_to_heat"


def tolerance(site: Site) -> float:
    """The share by which gas meters may disagree."""
    return site.threshold("balance_tolerance")


def storage(site: Site, gas: str) -> float:
    """What the gas holder can take, in Nm3 of biogas or in t of methane, were it pure."""
    return site.threshold("gas_storage") * (1 if gas == "biogas" else METHANE_T_PER_NM3)


def gaps_by_balance(journal: Journal, signals: Mapping[str, Signal], gas: str) -> dict[str, Signal]:
    """The uses of `gas`, biogas or methane, whose high bound the gas produced sets, in their gaps and their stops."""
    found = _in_gaps(journal, signals, gas)
    return found | _in_stops(journal, {**signals, **found}, gas) if has_stops(journal.site) else found


def _in_stops(journal: Journal, signals: Mapping[str, Signal], gas: str) -> dict[str, Signal]:
    """The uses that are said to have stopped while more gas was produced than the meters and the tolerance explain.

    That gas raises the high bound of the stopped time, as in a gap. Of several stopped uses, a flare takes it first.
    """
    site, amount = journal.site, Channel(gas, "amount", UNITS[gas], "")
    made = keys_of(signals, f"{gas}_produced")
    uses = [key for each in OUTLETS for key in keys_of(signals, f"{gas}_{each}")]
    if not made or not uses:
        return {}
    days = {key: daily for key in (*made, *uses) if (daily := signals[key].monthly(amount).daily)}
    produced = _total({key: replace(days[key], best=np.nan_to_num(days[key].measured)) for key in made}, "best")
    unshown, found = produced - _total({key: days[key] for key in uses}, "best"), {}
    for key in uses:
        flow, grid, months = signals[key], signals[key].grid, signals[key].grid.clock.months
        # A stop names the channel as it is logged, which may be the biogas that this methane is worked out from.
        names = {key, key.replace("methane_", "biogas_", 1)}
        cells = np.flatnonzero(stopped_cells_of(site, names, grid))
        seconds = grid.total_at(cells, np.ones(len(cells)), grid.days)
        slack = months.total(produced * seconds / grid.clock.day_seconds) * tolerance(site) + storage(site, gas)
        more = months.total((unshown - (days[key].high - days[key].best)) * (seconds > 0))
        beyond = more > slack + 1e-9 * months.total(produced)
        if not beyond.any():
            continue
        for run, during in month_runs(months, beyond):
            values = {"channel": channel_name(key), "bound": quantity(more[run].sum(), UNITS[gas])}
            finding = GAS_BALANCE.found("stop", when=span(*during), **values)
            journal.add(finding, key, during, (site.file, None), STOPPED, more[run].sum())
        rate = more * beyond / np.maximum(months.total(seconds), 1e-3)
        month = np.searchsorted(grid.months, cells, side="right") - 1
        found[key] = flow.doubting(Doubt(STOPPED, key, cells, np.zeros(len(cells)), rate[month]))
        unshown = np.where(months.by_day(beyond) & (seconds > 0), 0, unshown)
    return found


def _in_gaps(journal: Journal, signals: Mapping[str, Signal], gas: str) -> dict[str, Signal]:
    """The uses whose gaps the gas produced bounds.

    A gap holds at least the gas that no other meter shows, and at most that plus the tolerance. Only its high bound
    moves: gas that was not metered never earns.
    """
    made, uses = keys_of(signals, f"{gas}_produced"), keys_of(signals, *(f"{gas}_{each}" for each in OUTLETS))
    gapped = {key: cells for key in uses if len(cells := _unread_cells(signals[key]))}
    if not made or not gapped:
        return {}
    amount = Channel(gas, "amount", UNITS[gas], "")
    days = {key: daily for key in (*made, *uses) if (daily := signals[key].monthly(amount).daily)}
    found = {}
    for key, cells in gapped.items():
        name = split_key(key)[0]
        if name in signals and len(keys_of(signals, name)) > 1:  # a whole beside its parts: no meter is the only one
            continue
        others = {other: days[other] for other in uses if other != key}
        found[key] = _bounded(journal, key, signals[key], cells, days[key], {each: days[each] for each in made}, others)
    return found


def _unread_cells(signal: Signal) -> Ints:
    cells: Ints = signal.estimated.cells[signal.estimated.missing == 1]
    return cells[signal.low_at(cells) <= 1e-9 * signal.best[cells]]  # not those that substitution filled


def _total(days: Mapping[str, Daily], side: str) -> Floats:
    """One side of some channels, added up by day."""
    names = {split_key(key)[0] for key in days}
    totals = (overall((key, getattr(days[key], side)) for key in keys_of(days, name)) for name in names)
    return np.asarray(sum(totals), dtype=np.float64)


def _bounded(
    journal: Journal,
    key: str,
    flow: Signal,
    cells: Ints,
    own: Daily,
    made: Mapping[str, Daily],
    others: Mapping[str, Daily],
) -> Signal:
    """One use, with the high bound of each month's unread `cells` set by the balance of the days that they fall on."""
    site, grid, months, gas = journal.site, flow.grid, flow.grid.clock.months, key.partition("_")[0]
    unread = grid.total_at(cells, np.ones(len(cells)), grid.days)  # seconds
    assumed, estimated = (grid.total_at(cells, each, grid.days) for each in (flow.high_at(cells), flow.best[cells]))
    slack = tolerance(site) * unread / grid.clock.day_seconds
    most = _total(made, "high") * (1 + slack) - _total(others, "low") - own.low
    least = _total(made, "best") - _total(others, "best") - (own.best - estimated)
    all_read = np.all([each.coverage > 1 - 1e-9 for each in (*made.values(), *others.values())], axis=0)
    before = months.total(assumed)
    ceiling = np.maximum(months.total(most * (unread > 0)), 0) + storage(site, gas)
    after = np.minimum(np.maximum(before, months.total(np.where(all_read & (unread > 0), least, 0))), ceiling)
    if np.allclose(after, before, rtol=1e-9, atol=0):
        return flow
    for run, during in month_runs(months, ~np.isclose(after, before, rtol=1e-9, atol=0)):
        values = {"bound": quantity(after[run].sum(), UNITS[gas]), "when": span(*during)}
        journal.add(GAS_BALANCE.found("gap", "info", channel=channel_name(key), **values), key, during)
    month = np.searchsorted(grid.months, cells, side="right") - 1
    shrunk = flow.scaled_at(cells, np.divide(after, before, out=np.ones(len(after)), where=after < before)[month])
    rate = np.maximum(after - before, 0) / np.maximum(months.total(unread), 1e-3)
    return shrunk.doubting(Doubt("gaps", key, cells, np.zeros(len(cells)), rate[month]))


def methane_balance(journal: Journal, months: Months, channels: Mapping[str, Monthly]) -> dict[str, Monthly]:
    """The methane produced and the methane that meters show to be used, from which the term `vented` is worked.

    Both are as measured. Where production was not read its best estimate stands in, lest a gap hide a release, and
    so does that of a use for an outage that the two share.
    """
    days = {key: each.daily for key, each in channels.items() if each.daily}
    made = {key: days[key] for key in keys_of(days, "methane_produced")}
    uses = {key: days[key] for key in keys_of(days, PURIFIED, *(f"methane_{each}" for each in OUTLETS))}
    if not made:
        return {}
    if not uses and not methodology(journal.site.method).charges_unmetered_gas:
        journal.add(VENTED.found("no_use"), "biogas_produced")
        return {}
    outage = 1 - np.min([each.coverage for each in made.values()], axis=0)

    def shown(use: Daily) -> Daily:
        read, unread = np.nan_to_num(use.measured), np.maximum(1 - use.coverage, 1e-12)
        return replace(use, best=read + (use.best - read) * np.minimum(outage / unread, 1))

    def of(*names: str) -> Floats:
        return _total({key: shown(uses[key]) for key in keys_of(uses, *names)}, "best") + np.zeros(len(outage))

    produced, elsewhere = _total(made, "best"), {split_key(key)[0] for key in uses} - {PURIFIED, TO_HEAT}
    used = of(*elsewhere) + np.maximum(of(PURIFIED), of(TO_HEAT)) + _charged_to_flare(days)
    # A month that used more than it can have had must not make up for another month's release.
    most = months.total(produced) * (1 + tolerance(journal.site)) + storage(journal.site, "methane")
    used *= months.by_day(np.minimum(most / np.maximum(months.total(used), 1e-12), 1))
    found = {}
    for name, daily, parts in ((BALANCE_MADE, produced, made), (BALANCE_USED, used, uses or made)):
        journal.derived(name, *(ChannelInput("channel", key, proportional=True) for key in parts))
        monthly, by_day = months.total(daily), Daily(daily, daily, daily, daily, np.ones(len(daily)))
        found[name] = Monthly("t", monthly, monthly, monthly, monthly, np.ones(len(monthly)), daily=by_day)
    return found


def _charged_to_flare(days: Mapping[str, Daily]) -> Floats:
    """The methane of each day that no meter shows, and that the flare's high bound already deducts as unburnt."""
    sent, unburnt = (
        sum(days[key].high - np.nan_to_num(days[key].measured) for key in keys_of(days, name))
        for name in ("methane_to_flare", UNBURNT_IN_FLARE)
    )
    return np.asarray(np.minimum(sent, unburnt), dtype=np.float64)
