"""NPV, IRR and cost per tonne, from a site's costs and its planned credits."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from transforms.vocabulary.messages import Message, columns_of, named, sentences
from transforms.vocabulary.months import Floats, Months
from transforms.vocabulary.site import Money

RATES = np.concatenate([np.linspace(-0.95, 1, 196), np.geomspace(1.05, 1000, 60)])  # where an IRR is looked for


@dataclass(frozen=True)
class Flows:
    """What falls due at each time, in years from the start."""

    times: Floats
    cash: Floats  # without credits
    credits: Floats
    tonnes: Floats

    def present(self, values: Floats, rate: float) -> float:
        return float(values @ (1 + rate) ** -self.times)


def flows(money: Money, months: Months, reductions: Floats, credits: Floats) -> Flows:
    """The investment falls at the start, and all else at the end of each calendar year or part of one."""
    shares = np.bincount(months.year - months.year[0], months.days / months.days_in_year)
    life = money.years or float(shares.sum())
    ends = np.cumsum(np.concatenate([shares, np.ones(int(max(life - shares.sum(), 0)) + 1)]))
    lived = np.diff(np.minimum(ends, life), prepend=0)
    within = lived[: len(shares)] / shares

    def timed(first: float, yearly: Floats) -> Floats:
        return np.concatenate([[first], yearly, np.zeros(len(ends) - len(yearly))])

    cash = timed(-money.investment, (money.revenue - money.running_cost) * lived)
    return Flows(timed(0, np.minimum(ends, life)), cash, timed(0, credits * within), timed(0, reductions * within))


def irr(found: Flows, cash: Floats) -> float | None:
    """None where no rate, or more than one, gives an NPV of zero."""
    from scipy.optimize import brentq

    positive = (1 + RATES[:, None]) ** -found.times @ cash > 0
    crossings = np.flatnonzero(positive[1:] != positive[:-1])
    if len(crossings) != 1:
        return None
    return float(brentq(lambda rate: found.present(cash, rate), *RATES[crossings[0] : crossings[0] + 2]))


def appraisal(money: Money, found: Flows, basis: str) -> Iterator[dict[str, Any]]:
    """One row without credits, and one for each price."""
    discounted = found.present(found.tonnes, money.benchmark)
    cost = -found.present(found.cash, money.benchmark) / discounted if discounted > 0 else None
    stated = Message(
        "finance.assumed",
        investment=money.investment,
        revenue=money.revenue,
        running_cost=money.running_cost,
        years=float(found.times[-1]),
        basis=named("terminal.basis", basis),
        rate=money.exchange_rate,
        currency=money.currency,
        price_currency=money.price_currency,
    )
    assumptions = sentences(stated, Message("finance.assumed_source", source=money.source) if money.source else "")
    for price in sorted({0.0, *money.credit_prices}):
        cash = found.cash + price * money.exchange_rate * found.credits
        npv = found.present(cash, money.benchmark)
        yield {
            "credit_price": price,
            "price_currency": money.price_currency,
            "currency": money.currency,
            "npv": npv,
            "irr": irr(found, cash),
            "benchmark": money.benchmark,
            "meets_benchmark": npv >= 0,
            "cost_per_tonne": None if cost is None else cost / money.exchange_rate,
            **columns_of("assumptions", assumptions),
        }
