"""A site's equations, rewritten to count only some of its days.

A part of a month takes the amounts of those very days, with the month's levels and samples. A plan has no days, so its
amounts are shared out evenly. So is a stock (decaying waste, or COD carried on), which belongs to no one day.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np

from transforms.equations.expression import Expr, Operand, monthly_input, named_in, node, step
from transforms.methodologies import catalogue
from transforms.methodologies.model import Category, Input, Model
from transforms.series.climate import ANNUAL
from transforms.series.presence import PRESENCE
from transforms.series.result import Monthly
from transforms.vocabulary.channels import key_of, split_key
from transforms.vocabulary.messages import Message
from transforms.vocabulary.months import Flags, Floats

Terms = dict[tuple[Category, str], Expr]
Rewrite = Callable[[Expr], Expr]
EVENLY = "The calendar"
BY_DAY = "The table daily_channels"


@dataclass(frozen=True, eq=False)
class Selection:
    """Some days of a site's basis. Each array has a flag for every day of the basis."""

    name: str  # marks the steps that are worked out for these days
    days: Flags
    before: Flags  # the days before the first, whose feed an earlier account knew of
    until: Flags  # the days up to the last: feed taken later is not known yet
    settled: Flags  # the days of the first calendar year that an earlier account took
    earning: Flags | None = None  # where given, feed taken on other days never enters a baseline's stock

    def only(self, name: str, days: Flags, *, earning: Flags | None = None) -> "Selection":
        """Those of the days that are among `days`."""
        return replace(self, name=name, days=self.days & days, settled=self.settled & days, earning=earning)


def selection(model: Model, days: Flags) -> Selection:
    """The selection of those of `days` that the model counts."""
    days = days & model.counted
    day, (first, last) = model.months.day, np.flatnonzero(days)[[0, -1]] if days.any() else (0, 0)
    before = day < day[first]
    return Selection("period", days, before, day <= day[last], before & (day >= day[first].astype("datetime64[Y]")))


@dataclass
class PartMonths:
    """Rewrites one model's terms. It keeps the new inputs: for each amount, the share of it that fell on some days."""

    model: Model
    channels: Mapping[str, Monthly]
    shares: dict[str, Input] = field(default_factory=dict)
    best_shares: dict[str, Floats] = field(default_factory=dict)  # the same, of the amounts' best estimates
    counted: dict[str, tuple[str, Flags]] = field(default_factory=dict)  # by share: the amount's name, and the days
    own_shares: bool = False  # a logged amount has its own share of a part month even where that is the calendar's

    def terms(self, chosen: Selection) -> Terms:
        """Each term over the chosen days. What is settled by the year, such as a cap, is settled over them alone."""
        whole = chosen.days.all() if self.own_shares else np.array_equal(chosen.days, self.model.counted)
        if whole and chosen.earning is None:
            return self.model.terms
        return self.rewritten(chosen)

    def rewritten(self, chosen: Selection) -> Terms:
        """The same, even where the model's own terms are for those days."""
        carried = self._stocks(chosen)

        @cache
        def counted(value: Expr) -> Expr:
            if value.op == "input":
                return self._part(self._present(value, chosen), chosen.days, chosen.name)
            if _is_stock(value) or (value.op == "previous" and self._rests_on_amount(value)):
                return carried(value)
            if value.op in ("previous", "total_where"):  # an earlier level, or a ratio of a whole year
                return value
            return _rebuilt(value, counted, chosen.name)

        return {key: counted(term) for key, term in self.model.whole_terms.items()}

    def _stocks(self, chosen: Selection) -> Rewrite:
        """A stock's part: its share by days, from the feed that was known on the last day.

        The decay model credits a whole month or year for waste whenever in it the waste came. What it gives the
        year's earlier days for this selection's waste is added, so that adjoining periods add up to their year.
        """
        now = self._history(chosen, chosen.until, f"{chosen.name}_fed")
        then = self._history(chosen, chosen.before, f"{chosen.name}_fed_before")

        def carried(value: Expr) -> Expr:
            own = now(value) * self._share(None, chosen.days, chosen.name)
            if not chosen.settled.any() or not any(map(_is_stock, named_in([value]))):
                return own
            return own + (now(value) - then(value)) * self._share(None, chosen.settled, f"{chosen.name}_settled")

        return carried

    def _history(self, chosen: Selection, known: Flags, name: str) -> Rewrite:
        """The equations of a stock, as if the logs held only the `known` days."""

        @cache
        def fed(value: Expr) -> Expr:
            if value.op != "input":
                return _rebuilt(value, fed, name)
            if chosen.earning is not None and self.model.inputs[value.name].side == "low":
                return self._part(value, known & chosen.earning, name)
            return self._part(value, known, f"{name}_all" if chosen.earning is not None else name)

        return fed

    def _is_amount(self, value: Expr) -> bool:
        given = self.model.inputs[value.name]
        if given.key is None:
            return given.daily is not None
        name = split_key(given.key)[0]
        known = catalogue.channels(self.model.methodology.key).get(name)
        return known.kind == "amount" if known else name not in ANNUAL.values()

    def _rests_on_amount(self, value: Expr) -> bool:
        return any(each.op == "input" and self._is_amount(each) for each in named_in([value]))

    def _present(self, value: Expr, chosen: Selection) -> Expr:
        """In eligible time, a head count is that of those very days, where that is less than the month's."""
        given = self.model.inputs[value.name]
        name, label = split_key(given.key or "")
        counted = self.channels.get(key_of(PRESENCE.get(name, ""), label))
        if chosen.earning is None or given.side != "low" or counted is None or counted.daily is None:
            return value
        months, days = self.model.months, chosen.days

        def ratio(daily: Floats) -> Floats:
            expected = months.total(daily) * months.total(days) / months.days
            return np.minimum(
                np.divide(months.total(daily * days), expected, out=np.ones(len(months)), where=expected > 0), 1
            )

        if np.allclose(ratio(counted.daily.low), 1, rtol=1e-12):
            return value
        share = monthly_input(f"{value.name}[present]", "fraction", Message("part_month.present_share"))
        self.shares[share.name] = Input(ratio(counted.daily.low), source=BY_DAY)
        self.best_shares[share.name] = ratio(counted.daily.best)
        return step(f"{value.name}[{chosen.name}]", value * share, value.detail.unit, value.detail.title)

    def _part(self, value: Expr, days: Flags, name: str) -> Expr:
        """What fell on `days` of an amount. A level stays the month's."""
        if days.all() or value.op != "input" or not self._is_amount(value):
            return value
        return step(
            f"{value.name}[{name}]", value * self._share(value, days, name), value.detail.unit, value.detail.title
        )

    def _share(self, amount: Expr | None, days: Flags, name: str) -> Operand:
        """The share of each month's amount that fell on `days`. With no amount, the share of its days."""
        if days.all():
            return 1
        months = self.model.months
        even = months.total(days) / months.days

        def share_of(daily: Floats | None) -> Floats:
            if daily is None:
                return even
            whole = months.total(daily)
            return np.divide(months.total(daily * days), whole, out=even.copy(), where=whole > 0)

        booked, best = map(share_of, self._by_day(amount))
        apart = self.own_shares and self._by_day(amount)[0] is not None and (even % 1).any()
        if amount is None or (not apart and np.allclose([booked, best], even, rtol=1e-13, atol=0)):
            share, booked, best, source = day_share(name), even, even, EVENLY
        else:
            title = Message("part_month.amount_share", name=amount.name)
            share, source = monthly_input(f"{amount.name}[{name}_share]", "fraction", title), BY_DAY
            self.counted[share.name] = amount.name, days
        self.shares[share.name], self.best_shares[share.name] = Input(booked, source=source), best
        return share

    def _by_day(self, amount: Expr | None) -> tuple[Floats | None, Floats | None]:
        """An amount's days as booked and at best estimate; None where only its months are known."""
        given = self.model.inputs[amount.name] if amount is not None else None
        if given is None or given.key is None:
            return (given.daily, given.daily) if given else (None, None)
        daily = self.channels[given.key].daily
        return (daily.low if given.side == "low" else daily.high, daily.best) if daily else (None, None)


def over_counted_days(model: Model, channels: Mapping[str, Monthly]) -> Model:
    """The model with terms that leave out the time verified elsewhere. Its stocks still take that time's feed."""
    if not model.counted.all():
        parts = PartMonths(model, channels)
        terms = parts.rewritten(replace(selection(model, model.counted), name="counted"))
        model.terms = {
            key: step(whole.name, terms[key].args[0], whole.detail.unit, whole.detail.title)
            for key, whole in model.whole_terms.items()
        }
        model.inputs |= parts.shares
    return model


def day_share(name: str) -> Expr:
    """The input that holds the share of each month's days which a selection counts."""
    return monthly_input(f"{name}_share", "fraction", Message("part_month.day_share"))


def _is_stock(value: Expr) -> bool:
    return value.op == "step" and value.args[0].op == "stock"


def _rebuilt(value: Expr, rewrite: Rewrite, name: str) -> Expr:
    """A node with its operands rewritten. A step that this changes takes `name` in brackets after its own."""
    args = tuple(map(rewrite, value.args))
    if args == value.args:
        return value
    if value.op == "step":
        return step(f"{value.name}[{name}]", args[0], value.detail.unit, value.detail.title)
    detail = f"{value.detail}[{name}]" if value.op == "stock" else value.detail
    return node(value.op, *args, detail=detail, grain=value.grain)
