"""The cost of doubt: what the reduction loses between best-estimate data and the bounds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from transforms.equations.expression import Expr, named_in
from transforms.methodologies.model import Model
from transforms.results.evaluation import Values, Variant, evaluate, monthly_term, year_starts, yearly_reduction
from transforms.series.result import Monthly
from transforms.vocabulary.findings import UNLIKELY
from transforms.vocabulary.months import Floats

Doubt = tuple[str, str]  # its cause, and the channel at fault
FIRST = ("gaps", "calibration", "sampling", "flare")


@dataclass(frozen=True)
class Costs:
    """By year. The parts add up to best_estimate − the reduction."""

    best_estimate: Floats
    parts: dict[Doubt, Floats]


def best_estimate(model: Model, channels: Mapping[str, Monthly]) -> dict[str, Floats]:
    """Each input of a model that is the bound of a channel, at that channel's best estimate."""
    return {name: channels[each.key].best for name, each in model.inputs.items() if each.key}


def _steps(model: Model, channels: Mapping[str, Monthly]) -> tuple[list[Doubt], list[Variant]]:
    """From the best estimate to the bounds, one doubt more at each step.

    Terms multiply and caps bind, so the costs of doubts taken alone would not add up. Taken in turn they do.
    """
    bounds = {name: (channels[each.key], each.side) for name, each in model.inputs.items() if each.key}
    found = {doubt for channel, _ in bounds.values() for doubt in channel.doubts}
    found |= {(UNLIKELY, key) for key in model.doubted}
    doubts = sorted(found, key=lambda doubt: (FIRST.index(doubt[0]) if doubt[0] in FIRST else len(FIRST), doubt))
    values, variants = best_estimate(model, channels), []
    likelier = {(UNLIKELY, key): own for key, own in model.doubted.items()}
    for doubt in doubts:
        variants.append(
            Variant(model, values | {name: best for own in likelier.values() for name, best in own.items()})
        )
        likelier.pop(doubt, None)
        values = values | {
            name: np.clip(values[name] + (up if side == "high" else -down), channel.low, channel.high)
            for name, (channel, side) in bounds.items()
            if doubt in channel.doubts
            for down, up in [channel.doubts[doubt]]
        }
    return doubts, variants


def costs(models: Sequence[Model], channels: Sequence[Mapping[str, Monthly]], values: Sequence[Values]) -> list[Costs]:
    steps = list(map(_steps, models, channels))
    evaluated = iter(evaluate([variant for _, variants in steps for variant in variants]))
    found = []
    for model, booked, (doubts, variants) in zip(models, values, steps, strict=True):
        ladder = [yearly_reduction(variant, next(evaluated)) for variant in variants]
        ladder.append(yearly_reduction(Variant(model), booked))
        found.append(Costs(ladder[0], dict(zip(doubts, -np.diff(ladder, axis=0), strict=True))))
    return found


@lru_cache(maxsize=1024)
def _inputs_of(term: Expr) -> tuple[str, ...]:
    return tuple(value.name for value in named_in([term]) if value.op == "input")


def measured_fraction(model: Model, channels: Mapping[str, Monthly], values: Values) -> Floats:
    """By year. A term's tonnes in a month count as measured as far as its least covered channel is."""
    measured, tonnes = np.zeros((2, len(model.months)))
    for term in model.terms.values():
        keys = filter(None, (model.inputs[name].key for name in _inputs_of(term)))
        coverage = np.min([np.ones(len(tonnes)), *(channels[key].coverage for key in keys)], axis=0)
        monthly = monthly_term(model, term, values)
        measured, tonnes = measured + monthly * coverage, tonnes + monthly
    measured, tonnes = (np.add.reduceat(each, year_starts(model)) for each in (measured, tonnes))
    share = np.divide(measured, tonnes, out=np.zeros(len(tonnes)), where=(tonnes > 0) & model.monitored)
    return np.asarray(np.clip(share, 0, 1))
