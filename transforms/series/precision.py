"""How closely some samples fix their mean, and how many would have fixed it closely enough."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from transforms.vocabulary.months import Floats

MOST_SAMPLES = 10**9


@dataclass(frozen=True)
class Precision:
    """The confidence limits of a mean. `achieved` is their half-width over the mean."""

    low: float
    high: float
    achieved: float
    needed: int | None  # samples that would meet the target at this spread; None with no target, or if none would


def student(samples: Floats, confidence: float, target: float | None) -> Precision:
    """Student's t interval of two samples or more. `confidence` and the `target` precision are fractions."""
    from scipy.special import stdtrit

    mean, deviation = float(samples.mean()), float(samples.std(ddof=1))

    def half_width(count: int) -> float:
        return float(stdtrit(count - 1, (1 + confidence) / 2) * deviation / np.sqrt(count))

    return _precision(mean, mean, half_width, len(samples), target)


def wilson(samples: Floats, confidence: float, target: float | None) -> Precision:
    """Wilson's score interval of samples that are 1 or 0. `confidence` and the `target` precision are fractions."""
    from scipy.special import ndtri

    share, z = float(samples.mean()), float(ndtri((1 + confidence) / 2))

    def half_width(count: int) -> float:
        return float(z * np.sqrt(share * (1 - share) / count + (z / (2 * count)) ** 2) / (1 + z**2 / count))

    centre = (share + z**2 / (2 * len(samples))) / (1 + z**2 / len(samples))
    return _precision(share, centre, half_width, len(samples), target)


def _precision(
    mean: float, centre: float, half_width: Callable[[int], float], count: int, target: float | None
) -> Precision:
    half = half_width(count)
    achieved = 0.0 if half == 0 else half / abs(mean) if mean else np.inf
    if target is None:
        return Precision(centre - half, centre + half, achieved, None)
    enough = bisect_left(range(2, MOST_SAMPLES), True, key=lambda more: half_width(more) <= target * abs(mean)) + 2
    return Precision(centre - half, centre + half, achieved, enough if enough < MOST_SAMPLES else None)
