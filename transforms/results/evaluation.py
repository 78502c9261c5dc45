"""Running many models at once: those with the same equations share one Polars frame."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np
import polars as pl

from transforms.equations.columns import compute
from transforms.equations.expression import Expr, Grain, named_in
from transforms.methodologies.model import Category, Model
from transforms.series.result import Monthly, SiteSeries
from transforms.vocabulary.months import Floats, Ints

Values = dict[str, Floats]


@dataclass(frozen=True)
class Calculated:
    """One site on one basis: its channels, its equations and the monthly value of each term."""

    series: SiteSeries
    model: Model
    values: Values
    # What `account` has found that stretches of time earn, by their first and last days. Every later period asks again.
    earned: dict[tuple[date, date], Floats] = field(default_factory=dict, init=False, compare=False, repr=False)

    @property
    def channels(self) -> dict[str, Monthly]:
        return self.series.channels


@dataclass(frozen=True)
class Variant:
    """A model, perhaps with some values swapped. `counted` only weighs whole months: for days, use `account`."""

    model: Model
    swapped: Mapping[str, float | Floats] = field(default_factory=dict)
    counted: Floats | None = None

    def value(self, named: Expr) -> float | Floats:
        if named.name in self.swapped:
            return self.swapped[named.name]
        if named.op == "input":
            return self.model.inputs[named.name].values
        return float(self.model.used[named.name].value or 0.0)

    @property
    def weights(self) -> Floats:
        return np.ones(len(self.model.months)) if self.counted is None else self.counted


def results_of(model: Model) -> tuple[Expr, ...]:
    recorded = (value for each in model.recorded for value in each.columns.values())
    return tuple(dict.fromkeys((*model.terms.values(), *recorded)))


def evaluate(variants: Sequence[Variant], *, every_step: bool = False) -> list[Values]:
    """For each variant, the monthly values of its terms and recorded steps, by name."""
    groups: dict[tuple[tuple[Expr, ...], int], list[int]] = defaultdict(list)
    for index, variant in enumerate(variants):
        groups[results_of(variant.model), len(variant.model.months)].append(index)
    found: list[Values] = [{} for _ in variants]
    for (results, months), members in groups.items():
        named = named_in(results)
        frame = compute(_frame([variants[index] for index in members], named, months), results, len(members))
        for value in named if every_step else results:
            by_series = frame[value.name].to_numpy().reshape(months, len(members)).T
            for index, values in zip(members, by_series, strict=True):
                found[index][value.name] = values
    return found


def _frame(variants: list[Variant], named: list[Expr], months: int) -> pl.DataFrame:
    columns = {
        "series": np.tile(np.arange(len(variants)), months),
        "year": np.stack([variant.model.months.year for variant in variants], axis=1).ravel(),
        "counted": np.stack([variant.weights for variant in variants], axis=1).ravel(),
    }
    for value in named:
        if value.op != "step":
            given = np.array([variant.value(value) for variant in variants], dtype=np.float64)
            columns[value.name] = np.tile(given, months) if value.op == "parameter" else given.T.ravel()
    return pl.DataFrame(columns)


def year_starts(model: Model) -> Ints:
    """The index of each calendar year's first month."""
    return np.flatnonzero(np.diff(model.months.year, prepend=0))


def yearly_terms(variant: Variant, values: Values) -> dict[tuple[Category, str], Floats]:
    starts = year_starts(variant.model)
    return {
        key: np.add.reduceat(values[term.name] * variant.weights, starts)
        if term.grain == Grain.MONTH
        else values[term.name][starts]
        for key, term in variant.model.terms.items()
    }


def monthly_term(model: Model, term: Expr, values: Values) -> Floats:
    """What is settled by the year is spread over that year's months, by the days that count.

    That is a term such as a cap, and the decay that a yearly model gives months verified elsewhere for later waste.
    """
    years, days = model.months.year - model.months.year[0], model.months.total(model.counted)
    own, yearly = np.zeros(len(days)), values[term.name]
    if term.grain == Grain.MONTH:
        own = values[term.name] * (days > 0)
        yearly = np.bincount(years, values[term.name] - own)[years]
    return np.asarray(own + yearly * days / np.maximum(np.bincount(years, days)[years], 1))


def yearly_reduction(variant: Variant, values: Values) -> Floats:
    terms = yearly_terms(variant, values)
    signed = [yearly if category == "baseline" else -yearly for (category, _), yearly in terms.items()]
    return np.asarray(np.sum(signed, axis=0))
