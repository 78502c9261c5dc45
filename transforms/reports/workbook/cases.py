"""The calculations behind a basis's creditable tonnes: on the bounds, in eligible time alone, and at best estimate."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from transforms.equations.expression import NAMED, Expr, step
from transforms.methodologies.model import Model
from transforms.reports.workbook.steps import Steps, steps_of
from transforms.reports.workbook.window import cut, window_of
from transforms.results.account import TONNES, Account, account
from transforms.results.calculation import Calculated
from transforms.results.crediting import standings
from transforms.results.part_months import Terms, day_share
from transforms.vocabulary.months import Flags, Floats

Kind = Literal["eligible", "best"]
TITLES: dict[Kind, str] = {"eligible": "Reduction in eligible time alone", "best": "Reduction at best estimate"}
BOTH = "Reduction at best estimate, in eligible time alone"
ELIGIBLE_SHARE = day_share("eligible")


@dataclass(frozen=True)
class Cases:
    """`others` hold only what differs from the booked calculation, and each ends in yearly `reduction[…]` steps."""

    model: Model
    booked: Steps
    others: dict[Kind, Steps]
    account: Account | None = None
    sources: Mapping[str, str] = field(default_factory=dict)  # of the inputs that say which days count
    window: slice = field(default_factory=lambda: slice(None))  # the model's months that the steps have values for

    @property
    def terms(self) -> Terms:
        """Over the account's days."""
        return self.account.earnings.terms if self.account else self.model.terms


def cases_of(calculated: Calculated, period: Account | None = None) -> Cases:
    """The equations of a basis's account, or of one `period` of it, cut into the steps that the sheets show."""
    found = period or account(calculated)
    earnings, model = found.earnings, calculated.model
    window = window_of(earnings) if period else slice(None)
    arrays = cut(earnings.booked, window) if period else earnings.booked
    booked = steps_of(earnings.terms.values(), arrays)
    others: dict[Kind, Steps] = {}
    if earnings.eligible is not None:
        others["eligible"] = _beyond(steps_of([earnings.eligible], arrays), booked, ())
    in_doubt = {
        name
        for name, values in earnings.estimates.items()
        if name in booked.values and differing(values[window], booked.values[name]).any()
    }
    if in_doubt:
        results = [step("reduction[best]", earnings.reduction.args[0], TONNES, TITLES["best"])]
        if earnings.eligible is not None:
            results.append(step("reduction[eligible, best]", earnings.eligible.args[0], TONNES, BOTH))
        best = steps_of(results, cut(earnings.at_best, window))
        others["best"] = _beyond(best, booked, in_doubt)
    broken = (each for each in standings(model) if each.days.any())
    why = "; ".join(f"{each.condition.name} ({each.evidence or each.condition.text})" for each in broken)
    why = f"the site {model.kept_by} has the same readings, and keeps them" if model.kept_by else why
    sources = {
        name: each.source + f". Broken: {why}" * bool(why and "period_" not in name)
        for name, each in earnings.parts.shares.items()
    }
    return Cases(model, booked, others, found, sources, window)


def differing(first: Floats, second: Floats) -> Flags:
    """The months in which two series differ by more than rounding."""
    return ~np.isclose(first, second, rtol=1e-13, atol=0)


def _beyond(every: Steps, booked: Steps, swapped: Container[str]) -> Steps:
    """What is new, is swapped or rests on either."""
    own: dict[str, Expr] = {}

    def moves(value: Expr) -> bool:
        if value.op in NAMED:
            return value.name in own
        return any(map(moves, value.args))

    for value in every.named:
        if value.name in swapped or value.name not in booked.values or any(map(moves, value.args)):
            own[value.name] = value
    return Steps(list(own.values()), every.values)
