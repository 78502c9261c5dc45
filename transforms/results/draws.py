"""Monte Carlo draws of a site's yearly reduction, through the equations that computed it."""

import hashlib
from dataclasses import dataclass, field

import numpy as np

from transforms.equations.arrays import Arrays
from transforms.equations.expression import Grain, named_in
from transforms.methodologies.model import Model, Used
from transforms.series.derivation import rests_on
from transforms.vocabulary.channels import split_key
from transforms.vocabulary.months import Floats

Z_95 = 1.959964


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
    causes: dict[str, Floats]  # the normal draws behind each uncertain parameter or meter


def factor_name(name: str, used: Used) -> str:
    """Sites that use the same value of a parameter share that factor, and so share its draws."""
    return f"{name} = {used.value:.6g}"


def drawn(model: Model, dice: Dice) -> Drawn:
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
        error = np.maximum(1 + normal * meter.error / Z_95, 0)
        for name, each in model.inputs.items():
            times = len(_scaled_by(model, each.key).intersection(meter.keys)) if each.key and name in given else 0
            if times:
                given[name], causes[f"meter {meter.name}"] = given[name] * error**times, normal
    arrays = Arrays(given, model.months.year)
    reductions = np.zeros((len(arrays.starts), dice.draws))
    for (category, _), term in model.terms.items():
        monthly = np.maximum(arrays.of(term), 0)
        yearly = np.add.reduceat(monthly, arrays.starts) if term.grain == Grain.MONTH else monthly[arrays.starts]
        reductions += yearly if category == "baseline" else -yearly
    return Drawn(reductions, causes)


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
