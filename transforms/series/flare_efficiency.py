"""η of a flare, by the CDM's tool to determine project emissions from flaring gases containing methane."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from transforms.methodologies.flaring import FlareRules
from transforms.series.feed import Feed, Seen
from transforms.vocabulary.channels import METHANE_T_PER_NM3
from transforms.vocabulary.months import Flags, Floats

TEMPERATURE, FLAME, FLOW = "flare_temperature", "flame_detected", "biogas_to_flare"
FRACTION, OXYGEN, SLIP = "ch4_fraction", "exhaust_o2", "exhaust_ch4"
EXHAUST = (OXYGEN, SLIP, FRACTION)
HOT_C, LIT_SECONDS, HOUR_SECONDS = 500, 40 * 60, 3600
O2_IN_AIR, NM3_PER_KMOL, MG_PER_T = 0.21, 22.414, 1e9
HAIR = 1e-6  # converting units must not move a reading across a threshold


@dataclass(frozen=True)
class Flare:
    rules: FlareRules
    enclosed: bool
    temperature_range: tuple[float, ...]  # °C; empty if not declared
    flow_range: tuple[float, ...]  # Nm3/h
    measured: bool  # by its exhaust

    @property
    def has_ranges(self) -> bool:
        return bool(self.temperature_range and self.flow_range)

    @property
    def witness(self) -> str:
        """The signal that shows it to burn."""
        return TEMPERATURE if self.enclosed else FLAME

    @property
    def default(self) -> float:
        """η while it works as it should."""
        if not self.enclosed:
            return self.rules.open
        return self.rules.enclosed if self.has_ranges or self.measured else self.rules.outside_ranges


@dataclass(frozen=True)
class Verdict:
    efficiency: Floats  # by cell
    lit: Flags  # by hour: hot, or with a flame, for long enough
    too_cold: Flags  # by cell: gas that a methodology counts as unburnt even in a hot hour
    outside: dict[str, Flags]  # by signal and hour


def exhaust_per_nm3(ch4_fraction: Floats, exhaust_o2: Floats) -> Floats:
    """Dry exhaust from 1 Nm3 of gas, in Nm3, with all that is not methane taken as N2."""
    molar_mass = 16.04 * ch4_fraction + 28.02 * (1 - ch4_fraction)
    density = 101_325 * molar_mass / (8314.472 * 273.15)
    carbon, hydrogen = ch4_fraction / molar_mass, 4 * ch4_fraction / molar_mass  # kmol of atoms in a kg
    nitrogen = 2 * (1 - ch4_fraction) / molar_mass
    n2_per_o2, o2_needed = (1 - O2_IN_AIR) / O2_IN_AIR, carbon + hydrogen / 4
    o2_left = exhaust_o2 / (1 - exhaust_o2 / O2_IN_AIR) * (carbon + nitrogen / 2 + n2_per_o2 * o2_needed)
    return NM3_PER_KMOL * (carbon + o2_left + nitrogen / 2 + n2_per_o2 * (o2_needed + o2_left)) * density


def measured_efficiency(ch4_fraction: Floats, exhaust_o2: Floats, exhaust_ch4: Floats) -> Floats:
    """1 − methane out ÷ methane in, in which the flow cancels. Exhaust that is plain air shows nothing."""
    shown = (ch4_fraction > HAIR) & (exhaust_o2 < O2_IN_AIR - HAIR)
    fraction, oxygen = np.where(shown, ch4_fraction, 1.0), np.where(shown, exhaust_o2, 0.0)
    slipped = exhaust_per_nm3(fraction, oxygen) * exhaust_ch4 / MG_PER_T / (fraction * METHANE_T_PER_NM3)
    return np.clip(1 - slipped, 0, 1) * shown


def verdict(flare: Flare, feed: Feed, seen: Mapping[str, Seen], strict: set[str]) -> Verdict:
    """For a signal in `strict`, time with no reading counts against the flare. For others it is like the rest."""
    witness = seen[flare.witness]
    burning = (witness.low > HOT_C + HAIR if flare.enclosed else witness.low) * witness.read
    seconds, trusted = feed.by_hour(burning), flare.witness not in strict
    if trusted:
        seconds = seconds * HOUR_SECONDS / np.maximum(feed.by_hour(witness.read), HAIR)
    lit = seconds > LIT_SECONDS + HAIR if flare.enclosed else seconds >= LIT_SECONDS - HAIR

    outside: dict[str, Flags] = {}
    if flare.measured:
        efficiency = feed.spread(lit) * _by_exhaust(flare, feed, seen, strict, feed.spread(lit) > 0)
    elif flare.enclosed and flare.has_ranges:
        limits = {TEMPERATURE: (flare.temperature_range, 1), FLOW: (flare.flow_range, HOUR_SECONDS)}
        outside = {name: feed.ever(_beyond(seen[name], *limits[name], name in strict)) for name in limits}
        hourly = np.where(outside[TEMPERATURE] | outside[FLOW], flare.rules.outside_ranges, flare.rules.enclosed)
        efficiency = feed.spread(hourly * lit)
    else:
        efficiency = feed.spread(lit) * flare.default

    too_cold = np.zeros(len(efficiency), np.bool_)
    if TEMPERATURE in seen and flare.rules.cold_gas_unburnt:
        too_cold = _failing(seen[TEMPERATURE].low < HOT_C - HAIR, seen[TEMPERATURE], TEMPERATURE in strict)
        efficiency[too_cold] = 0
    if trusted and not (shown := feed.ever(witness.read)).all():
        read = feed.spread(shown) > 0
        efficiency[~read] = feed.typical(efficiency, read, flare.default)
    return Verdict(efficiency, lit, too_cold, outside)


def _failing(fails: Flags, seen: Seen, strict: bool) -> Flags:
    return fails | ~seen.read if strict else fails & seen.read


def _beyond(seen: Seen, limits: tuple[float, ...], scale: float, strict: bool) -> Flags:
    return _failing((seen.low < (limits[0] - HAIR) / scale) | (seen.high > (limits[1] + HAIR) / scale), seen, strict)


def _by_exhaust(flare: Flare, feed: Feed, seen: Mapping[str, Seen], strict: set[str], lit: Flags) -> Floats:
    """A silent analyser gives 0 and not the default, or else switching it off could hide a poor flare."""
    efficiency = measured_efficiency(seen[FRACTION].low, seen[OXYGEN].high, seen[SLIP].high)
    read = seen[FRACTION].read & seen[OXYGEN].read & seen[SLIP].read
    efficiency[~read] = feed.typical(efficiency, read & lit, flare.default)
    for name in strict.intersection(EXHAUST):
        efficiency[~seen[name].read] = 0
    return efficiency
