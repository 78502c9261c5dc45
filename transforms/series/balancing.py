"""What pandera's verdicts on the rules between channels do to one site's bounds."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from checks import balances
from checks.ledgers import MADE, POWER, PURIFIED, USED
from checks.rule import Rule
from transforms.methodologies.catalogue import methodology
from transforms.methodologies.gas import BALANCE_MADE, BALANCE_USED
from transforms.series.derivation import rests_on
from transforms.series.gas_balance import tolerance
from transforms.series.rebounding import Cause, keys_of, lowered, overall, raised
from transforms.series.result import Monthly, SiteSeries
from transforms.vocabulary.channels import GENERATED, OUTLETS, key_of
from transforms.vocabulary.months import Flags, Floats, Months
from transforms.vocabulary.site import Site


@dataclass
class Failure:
    """The months in which one channel of one site fails one rule, and that site's channels, which it changes."""

    site: Site
    months: Months
    channels: dict[str, Monthly]
    rows: pl.DataFrame
    cause: Cause

    def column(self, name: str, otherwise: float = 0.0) -> Floats:
        """A column of the failure cases, with a value for every month of the period."""
        at = (self.rows["month"].to_numpy().astype("datetime64[M]") - self.months.month[0]).astype(np.int64)
        values = np.full(len(self.months), otherwise)
        values[at] = self.rows[name].to_numpy()
        return values

    @property
    def failed(self) -> Flags:
        return ~np.isnan(self.column("size", np.nan))

    @property
    def own(self) -> list[str]:
        """The keys of the channel at fault."""
        return [self.cause[1]] if "." in self.cause[1] else keys_of(self.channels, self.cause[1])

    def total(self, keys: Iterable[str], side: str) -> Floats:
        return np.asarray(sum((getattr(self.channels[key], side) for key in keys), np.zeros(len(self.months))))

    def keep(self, keys: Iterable[str], kept: Floats, likely: Floats | None = None) -> None:
        """Keep a share of the low bound of some channels, and of all that is worked out in proportion to them."""
        keys = set(keys)
        for key in self.channels.keys() - {BALANCE_MADE, BALANCE_USED}:
            if any(each.proportional and each.name in keys for each in rests_on(self.channels, key)):
                self.channels[key] = lowered(self.channels[key], self.months, self.cause, kept, likely)

    def unread(self, keys: Iterable[str]) -> None:
        self.keep(keys, np.where(self.failed, 0.0, 1.0), np.clip(np.nan_to_num(self.column("likely")), 0, 1))

    def low_at_most(self, keys: list[str], most: Floats, claimed: Floats | None = None) -> None:
        """In the failed months, scale the low bounds of some channels, which add up to `claimed`, down to `most`."""
        claimed = self.total(keys, "low") if claimed is None else claimed
        self.keep(keys, np.divide(most, claimed, out=np.ones(len(most)), where=self.failed & (claimed > most)))

    def high_at_least(self, keys: list[str], least: Floats, like: Iterable[str] = ()) -> None:
        """In the failed months, raise the high bounds of some channels until they add up to `least`.

        The rise falls on the days on which the channels `like` were read.
        """
        more = np.maximum(least - self.total(keys, "high"), 0) * self.failed / max(len(keys), 1)
        days = [daily.best for key in like if (daily := self.channels[key].daily)]
        shape = np.sum(days, axis=0) if days else None
        for key in keys:
            self.channels[key] = raised(self.channels[key], self.months, self.cause, more, shape)


def _gas(failure: Failure) -> None:
    """Biogas first: its methane follows it down, and is then held to the methane produced in its own right."""
    for gas in ("biogas", "methane"):
        made = keys_of(failure.channels, f"{gas}_produced")
        names = [f"{gas}_{each}" for each in OUTLETS] + [PURIFIED] * (gas == "methane")
        uses = keys_of(failure.channels, *names)

        def used(side: str, names: list[str] = names) -> Floats:
            by_name = {
                name: overall((key, getattr(failure.channels[key], side)) for key in keys_of(failure.channels, name))
                for name in names
            }
            purified = by_name.pop(PURIFIED, 0.0)
            return np.asarray(sum(by_name.values()) + np.maximum(purified - by_name.get("methane_to_heat", 0.0), 0))

        if made and uses:
            failure.low_at_most(uses, failure.total(made, "low"), used("low"))
            failure.high_at_least(made, used("best") * (1 + tolerance(failure.site)), uses)


def _methane(failure: Failure) -> None:
    failure.unread(keys_of(failure.channels, *(MADE if failure.cause[1] in MADE else (*USED, GENERATED))))


def _feed(failure: Failure) -> None:
    failure.unread(keys_of(failure.channels, *methodology(failure.site.method).feed))


def _energy(failure: Failure) -> None:
    failure.unread(keys_of(failure.channels, *POWER) if failure.cause[1] in POWER else failure.own)


def _effluent(failure: Failure) -> None:
    inflows = keys_of(failure.channels, "wastewater")
    failure.low_at_most(inflows, failure.total(failure.own, "low"))
    failure.high_at_least(failure.own, failure.total(inflows, "high"), inflows)


def _removal(failure: Failure) -> None:
    """Either analysis may be the wrong one."""
    key, channels = failure.cause[1], failure.channels
    stream = key.replace("cod_out", "cod_in", 1)
    inflows = [stream] if stream in channels else keys_of(channels, "cod_in")
    sound = channels[key].high[~failure.failed & (channels[key].coverage > 0)]
    failure.high_at_least([key], np.full(len(failure.months), sound.max()) if len(sound) else failure.column("weakest"))
    failure.keep(inflows, np.where(failure.failed, 0.0, 1.0))


def _invoice(failure: Failure) -> None:
    failure.low_at_most(failure.own, failure.column("billed"))
    failure.high_at_least(failure.own, failure.column("billed"))


EFFECTS: dict[Rule, Callable[[Failure], None]] = {
    balances.METHANE_ABOVE_BIOGAS: lambda failure: failure.unread([failure.cause[1]]),
    balances.METHANE_POTENTIAL: _methane,
    balances.FEED_BALANCE: _feed,
    balances.GAS_BALANCE: _gas,
    balances.ENERGY_BALANCE: _energy,
    balances.EFFLUENT_BALANCE: _effluent,
    balances.COD_BALANCE: _removal,
    balances.INVOICE: _invoice,
}


def balanced(site: Site, series: SiteSeries, failed: Iterable[tuple[Rule, pl.DataFrame]]) -> SiteSeries:
    """A site's monitored series, with the bounds that its failure cases set. Each case has its `cause` of doubt."""
    channels = dict(series.channels)
    for rule, rows in failed:
        for (cause, channel, label), own in rows.sort("channel", "label").group_by(
            "cause", "channel", "label", maintain_order=True
        ):
            EFFECTS[rule](Failure(site, series.months, channels, own, (cause, key_of(channel, label))))
    return replace(series, channels=channels)
