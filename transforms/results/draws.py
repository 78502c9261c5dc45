"""Monte Carlo draws of a site's yearly reduction, through the equations that computed it."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from transforms.equations.arrays import Arrays
from transforms.equations.expression import Grain, named_in
from transforms.methodologies import catalogue
from transforms.methodologies.model import Model, Used
from transforms.series.derivation import rests_on
from transforms.vocabulary.channels import key_of, split_key
from transforms.vocabulary.months import Floats

Z_95 = 1.959964
Row = Mapping[str, Any]


@dataclass
class Dice:
    """Standard normal draws by name. One name always gives the same draws, whichever sites ask and in what order."""

    seed: int
    draws: int
    shared: dict[str, Floats] = field(default_factory=dict)  # by factor, with its value

    def normal(self, name: str) -> Floats:
        entropy = int.from_bytes(hashlib.sha256(name.encode()).digest()[:16])
        return np.random.default_rng([self.seed, entropy]).standard_normal(self.draws)

    def of_factor(self, name: str) -> Floats:
        if name not in self.shared:
            self.shared[name] = self.normal(name)
        return self.shared[name]


def spread(value: float, low: float, high: float, normal: Floats) -> Floats:
    """Draws whose median is the value and whose 95% range is low to high: a normal on each side."""
    return value + normal * np.where(normal < 0, value - low, high - value) / Z_95


@dataclass(frozen=True)
class Drawn:
    reductions: Floats  # one row a year
    causes: dict[str, Floats]  # the normal draws behind each uncertain parameter, meter or set of samples


def factor_name(name: str, used: Used) -> str:
    """Sites that use the same value of a parameter share that factor, and so share its draws."""
    return f"{name} = {used.value:.6g}"


def drawn(model: Model, dice: Dice, statistics: Iterable[Row] = ()) -> Drawn:
    """Draws of the yearly reduction in t CO2e. `statistics` are this site and basis's rows of `sampling_statistics`."""
    given: dict[str, Floats] = {}
    causes: dict[str, Floats] = {}
    for value in named_in(model.terms.values()):
        if value.op == "input":
            given[value.name] = model.inputs[value.name].values[:, None]
        elif value.op == "parameter":
            used = model.used[value.name]
            number = float(used.value or 0)
            low, high = (number if limit is None else limit for limit in (used.low, used.high))
            given[value.name] = np.full((1, 1), number)
            if low < high:
                causes[value.name] = dice.of_factor(factor_name(value.name, used))
                known = model.methodology.parameter.get(split_key(value.name)[0])
                possible = (known.lowest, known.highest) if known else (0.0, np.inf)
                given[value.name] = np.clip(spread(number, low, high, causes[value.name]), *possible)[None, :]
    for meter in model.site.meters if model.monitored else ():
        normal = dice.normal(f"{model.site.site_id}/{meter.name}")
        own = meter.in_place(model.months.start, model.months.end)
        in_place = model.months.days_within((own,) if own else ()) / model.months.days
        error = np.maximum(1 + in_place[:, None] * normal * meter.error / Z_95, 0)
        for name, each in model.inputs.items():
            times = len(_scaled_by(model, each.key).intersection(meter.keys)) if each.key and name in given else 0
            if times:
                given[name], causes[f"meter {meter.name}"] = given[name] * error**times, normal
    causes |= _draw_samples(model, dice, statistics, given)
    arrays = Arrays(given, model.months.year)
    reductions = np.zeros((len(arrays.starts), dice.draws))
    for (category, _), term in model.terms.items():
        monthly = np.maximum(arrays.of(term), 0)
        yearly = np.add.reduceat(monthly, arrays.starts) if term.grain == Grain.MONTH else monthly[arrays.starts]
        reductions += yearly if category == "baseline" else -yearly
    return Drawn(reductions, causes)


def _draw_samples(model: Model, dice: Dice, statistics: Iterable[Row], given: dict[str, Floats]) -> dict[str, Floats]:
    """Scale each year of the inputs in `given` by the error of its samples' mean. Returns the normal draws by cause.

    A survey that stands for several years has one error in all of them.
    """
    channels, causes = catalogue.channels(model.methodology.key), {}
    inputs = {name: each.key for name, each in model.inputs.items() if each.key and name in given}
    for row in statistics:
        key, channel = key_of(row["channel"], row["label"]), channels[row["channel"]]
        limits = _relative_range(row, bool(channel.sampling and channel.sampling.proportion))
        scaled = [name for name, own in inputs.items() if key in _scaled_by(model, own)] if limits else []
        if limits is None or not scaled:
            continue
        cause = f"samples {key} {row['sampled_in']}"
        causes[cause] = dice.normal(f"{model.site.site_id}/{cause}")
        error = np.clip(spread(1, *limits, causes[cause]), 0, channel.highest / row["mean"])
        error = np.where((model.months.year == row["year"])[:, None], error, 1)
        for name in scaled:
            given[name] = np.minimum(given[name] * error, channel.highest if inputs[name] == key else np.inf)
    return causes


def _relative_range(row: Row, proportion: bool) -> tuple[float, float] | None:
    """The 95% limits of a year's mean over that mean, from limits at any confidence. None where there is no spread."""
    from scipy.special import ndtri, stdtrit

    mean, lower, upper = row["mean"], row["lower_limit"], row["upper_limit"]
    if lower is None or upper is None or not mean or mean < 0 or upper - lower <= 1e-12 * mean:
        return None
    levels = np.array([0.975, (1 + row["confidence"]) / 2])
    wanted, stated = ndtri(levels) if proportion else stdtrit(row["n"] - 1, levels)
    return 1 - (1 - lower / mean) * wanted / stated, 1 + (upper / mean - 1) * wanted / stated


def interval(draws: Floats) -> Floats:
    """The 2.5th, 50th and 97.5th percentiles of each row of draws; NaN where the range would have no width."""
    found = np.percentile(draws, [2.5, 50, 97.5], axis=1)
    return np.where(found[2] - found[0] > 1e-12 * np.abs(found[1]), found, np.nan)


def _scaled_by(model: Model, key: str) -> set[str]:
    """The channels that `key` is in proportion to: itself and, for methane, its gas flow and fraction."""
    return {each.name for each in rests_on(model.channels, key) if each.kind == "channel" and each.proportional}


def variance_shares(total: Floats, causes: dict[str, Floats], most: int = 5) -> list[tuple[str, float]]:
    """The causes that matter most, each with the share of the variance that it explains alone."""
    if not causes or total.std() <= 1e-12 * np.abs(total).max():
        return []
    normals = np.array(list(causes.values()))
    shares = ((normals - normals.mean(axis=1, keepdims=True)) @ (total - total.mean()) / len(total)) ** 2
    shares = np.minimum(shares / (normals.var(axis=1) * total.var()), 1)
    ranked = sorted(zip(causes, shares.tolist(), strict=True), key=lambda each: (-each[1], each[0]))
    # Chance alone gives about 1 ÷ draws.
    return [each for each in ranked[:most] if each[1] > 10 / len(total)]
