"""η of a flare in each clock hour or minute, by the rules of the methodology's flaring tool."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from transforms.methodologies.flaring import BY_DEFAULT, BY_EXHAUST, BY_TESTS, FlareRules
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
    low: bool = False  # enclosed, and not shown to be more than ten diameters high
    backup: bool = False  # the default η stands in where a measured one is missing
    tested: Floats | None = field(default=None, compare=False)  # under option B.1: η in each hour of its feed

    @property
    def option(self) -> str:
        return BY_EXHAUST if self.measured else BY_DEFAULT if self.tested is None else BY_TESTS

    @property
    def deduction(self) -> float:
        """What its height takes off η."""
        return self.rules.low_height if self.low else 0.0

    @property
    def by_heat(self) -> bool:
        """Whether its temperature shows it to burn, and not its flame."""
        return self.enclosed and self.rules.hot_c is not None

    @property
    def by_ranges(self) -> bool:
        """Whether its η depends on staying within declared ranges."""
        return self.enclosed and self.has_ranges and (self.rules.needs_ranges or not self.measured)

    @property
    def has_ranges(self) -> bool:
        return bool(self.temperature_range and self.flow_range)

    @property
    def witness(self) -> str:
        """The signal that shows it to burn."""
        return TEMPERATURE if self.by_heat else FLAME

    @property
    def default(self) -> float:
        """η while it works as it should."""
        if not self.enclosed:
            return self.rules.open
        return self.rules.outside_ranges if self.lacks_ranges else self.rules.enclosed - self.deduction

    @property
    def lacks_ranges(self) -> bool:
        """Whether it earns less for want of declared ranges."""
        return self.enclosed and not self.has_ranges and (self.rules.needs_ranges or not self.measured)

    def burning(self, witness: Seen) -> Floats | Flags:
        """The share of each cell for which its witness shows it to burn."""
        return (witness.low > (self.rules.hot_c or 0) + HAIR if self.by_heat else witness.low) * witness.read


@dataclass(frozen=True)
class Verdict:
    efficiency: Floats  # by cell
    lit: Flags  # by step: hot, or with a flame, for long enough
    too_cold: Flags  # by cell: gas that a methodology counts as unburnt even in a hot hour
    outside: dict[str, Flags]  # by signal and step


def exhaust_per_nm3(ch4_fraction: Floats, exhaust_o2: Floats, nm3_per_kmol: float = NM3_PER_KMOL) -> Floats:
    """Dry exhaust from 1 Nm3 of gas, in Nm3, with all that is not methane taken as N2: TOOL06 equations 4 to 14."""
    molar_mass = 16.04 * ch4_fraction + 28.02 * (1 - ch4_fraction)
    density = 101_325 * molar_mass / (8314.472 * 273.15)
    carbon, hydrogen = ch4_fraction / molar_mass, 4 * ch4_fraction / molar_mass  # kmol of atoms in a kg
    nitrogen = 2 * (1 - ch4_fraction) / molar_mass
    n2_per_o2, o2_needed = (1 - O2_IN_AIR) / O2_IN_AIR, carbon + hydrogen / 4
    o2_left = exhaust_o2 / (1 - exhaust_o2 / O2_IN_AIR) * (carbon + nitrogen / 2 + n2_per_o2 * o2_needed)
    return nm3_per_kmol * (carbon + o2_left + nitrogen / 2 + n2_per_o2 * (o2_needed + o2_left)) * density


def measured_efficiency(
    ch4_fraction: Floats, exhaust_o2: Floats, exhaust_ch4: Floats, nm3_per_kmol: float = NM3_PER_KMOL
) -> Floats:
    """1 − methane out ÷ methane in, in which the flow cancels: TOOL06 equations 2 and 3. Plain air shows nothing."""
    shown = (ch4_fraction > HAIR) & (exhaust_o2 < O2_IN_AIR - HAIR)
    fraction, oxygen = np.where(shown, ch4_fraction, 1.0), np.where(shown, exhaust_o2, 0.0)
    slipped = exhaust_per_nm3(fraction, oxygen, nm3_per_kmol) * exhaust_ch4 / MG_PER_T / (fraction * METHANE_T_PER_NM3)
    return np.clip(1 - slipped, 0, 1) * shown


def verdict(flare: Flare, feed: Feed, seen: Mapping[str, Seen], strict: set[str]) -> Verdict:
    """For a signal in `strict`, time with no reading counts against the flare. For others it is like the rest."""
    rules, steps = flare.rules, feed.steps
    witness, trusted = seen[flare.witness], flare.witness not in strict
    length = np.maximum(steps.total(np.ones(len(witness.read))), rules.step_seconds)
    seconds, needed = steps.total(flare.burning(witness)), length - (rules.step_seconds - rules.lit_seconds)
    if trusted:
        seconds = seconds * length / np.maximum(steps.total(witness.read), HAIR)
    lit = seconds > needed + HAIR if flare.by_heat else seconds >= needed - HAIR

    outside: dict[str, Flags] = {}
    astray = np.full(len(lit), flare.lacks_ranges)
    if flare.by_ranges:
        limits = {TEMPERATURE: (flare.temperature_range, 1), FLOW: (flare.flow_range, HOUR_SECONDS)}
        outside = {name: steps.ever(_beyond(seen[name], *limits[name], name in strict)) for name in limits}
        astray = outside[TEMPERATURE] | outside[FLOW]
    good = steps.spread(lit & ~astray)
    when_good = _when_good(flare, feed, seen, strict, good)
    efficiency = np.where(good, when_good, steps.spread(lit) * rules.outside_ranges)

    too_cold = np.zeros(len(efficiency), np.bool_)
    if TEMPERATURE in seen and flare.rules.cold_gas_unburnt:
        too_cold = _failing(seen[TEMPERATURE].low < HOT_C - HAIR, seen[TEMPERATURE], TEMPERATURE in strict)
        efficiency[too_cold] = 0
    if trusted and not (shown := steps.ever(witness.read)).all():
        read = steps.spread(shown)
        efficiency[~read] = feed.typical(efficiency, read, flare.default)
        if rules.needs_ranges:
            efficiency[steps.spread(astray)] = 0
        if flare.tested is not None:
            efficiency = np.minimum(efficiency, when_good)
    return Verdict(efficiency, lit, too_cold, outside)


def _failing(fails: Flags, seen: Seen, strict: bool) -> Flags:
    return fails | ~seen.read if strict else fails & seen.read


def _beyond(seen: Seen, limits: tuple[float, ...], scale: float, strict: bool) -> Flags:
    return _failing((seen.low < (limits[0] - HAIR) / scale) | (seen.high > (limits[1] + HAIR) / scale), seen, strict)


def _when_good(flare: Flare, feed: Feed, seen: Mapping[str, Seen], strict: set[str], good: Flags) -> Floats | float:
    """η in the cells that are `good`: burning, and within any ranges that apply."""
    if flare.measured:
        return _by_exhaust(flare, feed, seen, strict, good)
    return flare.default if flare.tested is None else np.maximum(feed.spread(flare.tested) - flare.deduction, 0)


def shown_by_exhaust(flare: Flare, seen: Mapping[str, Seen]) -> Floats:
    """η in each cell from the analysers' cautious bounds, before any deduction for a low flare."""
    return measured_efficiency(seen[FRACTION].low, seen[OXYGEN].high, seen[SLIP].high, flare.rules.nm3_per_kmol)


def analysed(flare: Flare, feed: Feed, seen: Mapping[str, Seen], names: Iterable[str] = EXHAUST) -> Flags:
    """The cells in which all these analysers were read. By the minute, that is for the whole of the cell's minute."""
    read = np.ones(len(feed.cells), np.bool_)
    for name in names:
        read &= seen[name].read
    return feed.steps.throughout(read) if flare.rules.by_minute else read


def _by_exhaust(flare: Flare, feed: Feed, seen: Mapping[str, Seen], strict: set[str], good: Flags) -> Floats:
    """A silent analyser gives 0 and not the default, or else switching it off could hide a poor flare.

    Where the default is a declared backup, it stands in up to the mean η that was measured.
    """
    efficiency, read = np.maximum(shown_by_exhaust(flare, seen) - flare.deduction, 0), analysed(flare, feed, seen)
    efficiency[~read] = typical = feed.typical(efficiency, read & good, flare.default)
    efficiency[~analysed(flare, feed, seen, strict.intersection(EXHAUST))] = min(typical, flare.default) * flare.backup
    return efficiency
