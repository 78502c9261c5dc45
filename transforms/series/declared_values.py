"""Declared parameters that shape the channels, as signals. An unlikely one is in doubt over its whole likely range."""

from collections.abc import Iterable

import numpy as np

from transforms.series.grid import Grid
from transforms.series.signals import Doubt, Signal, steady
from transforms.vocabulary.channels import key_of
from transforms.vocabulary.findings import UNLIKELY
from transforms.vocabulary.likely_values import broken_range
from transforms.vocabulary.site import Mapping, Site


def declared_level(site: Site, key: str, value: float, grid: Grid) -> Signal:
    """The parameter `key`, declared as `value`. If that is unlikely, the bounds span it and its likely range."""
    likely = broken_range(site, key)
    if likely is None:
        return steady(grid, value)
    cells = np.arange(len(grid))
    down, up = (np.full(len(grid), max(shift, 0.0)) for shift in (value - likely.low, likely.high - value))
    return steady(grid, value).doubting(Doubt(UNLIKELY, key, cells, down, up))


def doubting_density(site: Site, key: str, signal: Signal) -> Signal:
    """The mass of the channel `key`, widened if it was read as a volume and the declared density is unlikely."""
    mappings: Iterable[Mapping] = (each for source in site.sources for each in source.mappings)
    by_volume = next((each for each in mappings if each.key == key and each.scale.by_density), None)
    if by_volume is None:
        return signal
    name = key_of(by_volume.channel.density or "", by_volume.label)
    density = site.declared(name)
    if not density or not broken_range(site, name):
        return signal
    return signal.times(declared_level(site, name, density, signal.grid).scaled(1 / density))


def declared_range(site: Site, key: str) -> tuple[float, ...]:
    """A maker's range, or () with none. An unlikely one shrinks to a point, so that no hour is within it."""
    if likely := broken_range(site, key):
        return likely.high, likely.high
    return site.settings[key].numbers if key in site.settings else ()
