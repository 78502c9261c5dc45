"""Gas brought to normal conditions, and the methane in it."""

from collections.abc import Container, Mapping
from dataclasses import replace

import numpy as np

from checks.burning import GAS_MOISTURE, NO_METHANE_FRACTION
from checks.methods import UNUSED_CHANNEL
from transforms.methodologies.catalogue import methodology
from transforms.series.declared import names_where
from transforms.series.declared_values import declared_level
from transforms.series.grid import Grid
from transforms.series.journal import Journal
from transforms.series.result import ChannelInput
from transforms.series.signals import ALL_MEASURED, Doubt, Estimated, Signal
from transforms.vocabulary.channels import GAS_TWINS, METHANE_T_PER_NM3, SHARED, Channel, key_of, split_key
from transforms.vocabulary.findings import channel_name
from transforms.vocabulary.months import Floats
from transforms.vocabulary.site import Site

NORMAL_KELVIN, NORMAL_KPA = 273.15, 101.325
USUAL_CH4_FRACTION = 0.6  # AMS-III.D v16's default. Only a best estimate: no bound rests on it
DRY_BELOW_DEGC, DRY_KG_PER_NM3 = 60, 0.05  # TOOL08 v3, paragraph 23: either shows a stream to be dry
NM3_PER_KG_WATER = 22.414 / 18.0152
MOISTURE = "gas_moisture"
GAS_LEVELS = names_where(lambda channel: channel.gas_level)
FRACTION = "ch4_fraction"
METHANE = {channel.name: channel for channel in SHARED if channel.name in GAS_TWINS.values()}


def serving(site: Site, name: str, label: str, known: Container[str]) -> str:
    """The key of the level `name` that describes the gas with a label, given the keys of the `known` channels.

    It is the label's own, whether that is a channel or a parameter, and otherwise the one with no label.
    """
    own = key_of(name, label)
    return own if own in known or own in site.settings else name


def report_idle_levels(journal: Journal, channels: Mapping[str, Channel]) -> None:
    """A labelled level that no gas shares its label with is probably misspelt, and its gas took another's level."""
    lines = {split_key(key)[1] for key, each in channels.items() if each.unit == "Nm3" or each.name in METHANE}
    for key in dict.fromkeys((*channels, *journal.site.settings)):
        name, label = split_key(key)
        if name in GAS_LEVELS and label not in {"", *lines} and (lines or key in channels):
            journal.add(UNUSED_CHANNEL.found("level_without_gas", channel=channel_name(key, typed=True)), key)


def _level(
    site: Site, key: str, levels: Mapping[str, Signal], grid: Grid, *, proportional: bool
) -> tuple[Signal, ChannelInput] | None:
    """A level as a channel, else as a parameter laid on `grid`, with which of the two it is. None with neither."""
    if key in levels:
        return levels[key], ChannelInput("channel", key, proportional)
    declared = site.declared(key)
    return (
        None
        if declared is None
        else (declared_level(site, key, declared, grid), ChannelInput("parameter", key, proportional))
    )


def vapour_pressure_kpa(temperature_c: Floats, pressure_kpa: Floats) -> Floats:
    """Water vapour in saturated gas: the Arden Buck equation, with an enhancement factor for moist gas."""
    pure = 0.61121 * np.exp((18.678 - temperature_c / 234.5) * temperature_c / (257.14 + temperature_c))
    return np.asarray(pure * (1.0007 + 3.46e-5 * pressure_kpa))


def at_normal_conditions(journal: Journal, key: str, flow: Signal, levels: Mapping[str, Signal]) -> Signal:
    """Actual m3 as Nm3: dry for `measured` and `high`, and saturated for `low` unless the gas is declared dry."""
    grid = flow.grid
    temperature, of_temperature = _condition(journal, key, "gas_temperature", levels, grid)
    pressure, of_pressure = _condition(journal, key, "gas_pressure", levels, grid)
    basis = ChannelInput("parameter", "gas_basis") if journal.site.word("gas_basis") else None
    probe = _moisture_key(journal.site, key, levels)
    journal.derived(key, of_temperature, of_pressure, basis, ChannelInput("channel", probe) if probe else None)
    contraction = _contraction(temperature)
    journal.detail.note_contraction(key, flow, contraction)
    normal = flow.times(contraction).times(pressure.scaled(1 / NORMAL_KPA))
    return _less_water(journal, key, normal, temperature, pressure, levels)


def wet_at_normal(journal: Journal, flows: Mapping[str, Signal], levels: Mapping[str, Signal]) -> dict[str, Signal]:
    """TOOL08's option B for the biogas among `flows`, which are in Nm3: where declared wet, `low` loses its water."""
    site, found = journal.site, {}
    if not _by_mass_flow_tool(site) or site.word("gas_basis") != "wet" or site.word("ch4_fraction_basis") == "wet":
        return {}
    for key in (key for key in flows if split_key(key)[0] in GAS_TWINS):
        temperature, pressure = (
            _condition(journal, key, name, levels, flows[key].grid)[0] for name in ("gas_temperature", "gas_pressure")
        )
        found[key] = _less_water(journal, key, flows[key], temperature, pressure, levels)
    return found


def _by_mass_flow_tool(site: Site) -> bool:
    return "mass_flow" in methodology(site.method).tool


def _moisture_key(site: Site, key: str, levels: Container[str]) -> str | None:
    """The channel that measures the water in the gas `key`, where the methodology can use one."""
    probe = serving(site, MOISTURE, split_key(key)[1], levels)
    return probe if probe in levels and _by_mass_flow_tool(site) else None


def _less_water(
    journal: Journal, key: str, gas: Signal, temperature: Signal, pressure: Signal, levels: Mapping[str, Signal]
) -> Signal:
    """The gas in Nm3, with its low bound less the water that it may hold: p_sat ÷ P of it, unless declared dry.

    TOOL08 adds three cases. Gas declared dry is so only where it is shown to be (option A). Measured moisture
    replaces saturation (option B, equations 7 and 8). A wet flow keeps its water if the fraction is wet too (option C).
    """
    site, by_tool, cells = journal.site, _by_mass_flow_tool(journal.site), np.arange(len(gas.grid))
    dry = site.word("gas_basis") == "dry"
    if (dry and not by_tool) or (by_tool and site.word("ch4_fraction_basis") == "wet"):
        return gas
    least_pressure, warmest = pressure.low_at(cells), temperature.high_at(cells)
    water = np.minimum(vapour_pressure_kpa(warmest, least_pressure) / least_pressure, 1)
    shown_dry = warmest < DRY_BELOW_DEGC
    if probe := _moisture_key(site, key, levels):
        moisture = levels[probe].on(gas.grid)
        most, read = moisture.high_at(cells), (moisture.missing_at(cells) == 0) & (moisture.low_at(cells) > 0)
        water = np.where(read, np.minimum(water, 1 - 1 / (1 + most * NM3_PER_KG_WATER)), water)
        shown_dry |= read & (most <= DRY_KG_PER_NM3)
    if dry:
        cells, water = cells[~shown_dry], water[~shown_dry]
    if not len(cells):
        return gas
    name, share = channel_name(key), float(water.mean())
    if dry:
        finding = GAS_MOISTURE.found("too_warm", "warning", celsius=DRY_BELOW_DEGC, channel=name, water=share)
    else:
        finding = GAS_MOISTURE.found("measured" if probe else "saturated", "info", channel=name, water=share)
    journal.add(finding, key, cause="moisture", weight=1.0)
    return gas.doubting(Doubt("moisture", key, cells, np.maximum(gas.low_at(cells), 0) * water, 0 * water))


def _condition(
    journal: Journal, key: str, name: str, levels: Mapping[str, Signal], grid: Grid
) -> tuple[Signal, ChannelInput]:
    """The temperature or pressure of the gas `key`, on that gas's grid."""
    site, label = journal.site, split_key(key)[1]
    found = _level(site, serving(site, name, label, levels), levels, grid, proportional=name == "gas_pressure")
    if found is None:
        raise site.refusal(key, "reading.no_gas_condition", level=channel_name(name), key_to_add=key_of(name, label))
    # A gap here widens the bounds of the gas, but the gas itself was still measured.
    return replace(found[0].on(grid), estimated=ALL_MEASURED), found[1]


def _contraction(temperature: Signal) -> Signal:
    """273.15 K ÷ T. Warmer gas is less gas, so each doubt changes sides."""
    best = NORMAL_KELVIN / (temperature.best + NORMAL_KELVIN)
    doubts = tuple(
        replace(
            doubt,
            down=doubt.up * best[doubt.cells] / (temperature.high_at(doubt.cells) + NORMAL_KELVIN),
            up=doubt.down * best[doubt.cells] / (temperature.low_at(doubt.cells) + NORMAL_KELVIN),
        )
        for doubt in temperature.doubts
    )
    return Signal(temperature.grid, best, doubts=doubts)


def methane_twins(
    journal: Journal, signals: Mapping[str, Signal], fraction: Signal | None, levels: Mapping[str, Signal] | None = None
) -> dict[str, tuple[Channel, Signal]]:
    """The methane in each gas channel, in tonnes, unless that methane is given directly.

    `fraction` is the methane fraction with no label, and `levels` holds those of single gas lines.
    """
    given = [split_key(key) for key in signals]

    def is_given(name: str, label: str) -> bool:
        # A channel with no label is the whole of it, so beside labelled ones it would count twice.
        return any(other == name and (own == label or not own or not label) for other, own in given)

    site, levels = journal.site, {**(levels or {}), **({FRACTION: fraction} if fraction else {})}
    by_line = any(key.startswith(f"{FRACTION}.") for key in (*levels, *site.settings))
    densities: dict[str, tuple[Signal, ChannelInput | None]] = {}  # t of methane in 1 Nm3, by the fraction's key
    twins = {}
    for name, label in given:
        if name not in GAS_TWINS or is_given(GAS_TWINS[name], label):
            continue
        gas, twin = key_of(name, label), key_of(GAS_TWINS[name], label)
        key, grid = serving(site, FRACTION, label, levels), signals[gas].grid
        if by_line and key not in levels and key not in site.settings:
            key = key_of(FRACTION, label)  # the one to ask for
        if key not in densities:
            found = _level(site, key, levels, grid, proportional=True)
            level, origin = found or (_unknown_fraction(journal, key, grid), None)
            densities[key] = level.scaled(METHANE_T_PER_NM3), origin
        journal.derived(twin, ChannelInput("channel", gas, proportional=True), densities[key][1])
        twins[twin] = METHANE[GAS_TWINS[name]], signals[gas].times(densities[key][0])
    return twins


def _unknown_fraction(journal: Journal, key: str, grid: Grid) -> Signal:
    """A fraction that may be anything from 0 to 1."""
    journal.add(NO_METHANE_FRACTION.found("missing", key=key), key, cause="gaps", weight=1.0)
    cells, usual = np.arange(len(grid)), np.full(len(grid), USUAL_CH4_FRACTION)
    unknown = Doubt("gaps", key, cells, usual, 1 - usual)
    return Signal(grid, usual, Estimated(cells, usual, np.ones(len(grid))), (unknown,))
