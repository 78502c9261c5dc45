"""Channels: the quantities that a plan or a log can give."""

import math
from dataclasses import dataclass, replace
from typing import Literal

from transforms.vocabulary import factors

Kind = Literal["amount", "level", "sample"]
# The low bound of time with no reading. The high bound is a level's highest reading, or an amount's capacity.
GapRule = Literal[
    "least_possible",  # the channel's `lowest`: nothing, for an amount
    "lowest_reading",  # the lowest that the site has read
    "lapsing",  # the lowest that the site has read, for herd_gap_months, and then 0
]
Slip = Literal["fahrenheit", "percent", "concentration", "mass"]  # the mistakes of unit that are commonly made
METHANE_T_PER_NM3 = 0.716e-3  # CDM flaring tool (EB28 annex 13), table 1
USES = ("flare", "power", "heat")  # the burners
GENERATED = "electricity_generated"  # gross; it may stand in for the meter of an engine's gas
OUTLETS = (*(f"to_{use}" for use in USES), "exported")  # every place that gas can go


@dataclass(frozen=True)
class Sampling:
    """How often a channel is sampled, and how precise its yearly mean must be."""

    per_year: float
    source: str
    confidence: float | None = None
    precision: float | None = None
    monthly: bool = False  # each month stands alone
    proportion: bool = False  # samples are yes or no, so the interval is Wilson's
    carried_years: int = 0  # a survey also stands for this many later years that have none of their own
    carried_confidence: float | None = None  # and is judged at this confidence in them
    steady: bool = False  # analyses of one stream, so that one far from the others is suspect
    likely: tuple[float, float] | None = None  # of one sample, where it is not the channel's
    of_households: bool = False  # a survey, though it stands for its own year alone
    per_quarter: int = 0  # this many are due in every quarter of a year, and may be of one day
    latest: int = 0  # a month rests on this many latest samples and not on its year's, if the site declares `latest_if`
    latest_if: tuple[str, str] = ("", "")  # a parameter and its word
    counted_by: str = ""  # each row is another digester, and this parameter says how many were metered
    blank_answers: bool = False  # a dated row with no answer counts at its worst, even with nothing beside it

    @property
    def survey(self) -> bool:
        """Whether the samples are households' answers."""
        return self.of_households or self.carried_years > 0


@dataclass(frozen=True)
class Channel:
    """A quantity, and how its readings are treated. A field needs a default: stored sites may be older than it."""

    name: str
    kind: Kind
    unit: str
    description: str
    lowest: float = 0.0  # a reading outside lowest..highest is physically impossible
    highest: float = math.inf
    labels: tuple[str, ...] | None = None  # None allows any label
    needs_label: bool = False
    sampling: Sampling | None = None
    also: tuple[str, float] | None = None  # a unit of another dimension, and its worth in `unit`
    density: str | None = None  # the parameter that turns a volume of it into a mass
    gap_rule: GapRule = "least_possible"
    likely: tuple[float, float] | None = None  # a value outside these is possible, but very likely wrong
    slip: Slip | None = None  # the mistake that would explain such a mean
    can_stick: bool = False  # it always moves a little, so a steady reading is an instrument's fault
    spikes: bool | None = None  # whether spikes are looked for; None looks for them in an amount only
    invoice_of: str | None = None  # it is only an invoice, which checks the meter of this other channel
    weather: bool = False  # its sources stand in for one another, and it does not set the monitored period
    faults_reported: bool = True  # whether its bad readings are findings
    feeds_others: bool = False  # it is of use even where no equation reads it
    methane_twin: str | None = None  # of biogas: the channel of the methane in it
    gas_level: bool = False  # it describes the gas with the same label; with no label, all other gas
    shows_burning: str | None = None  # the one of USES whose burner it shows to run
    share: bool = False  # the labels of one sample are shares of one whole
    mixed: bool = False  # with no label it is a load of its own, and not the whole of its labels
    deducted: bool = False  # less of it means more credit, unless it is the methodology's feed
    likely_by_type: tuple[tuple[str, float, float], ...] = ()  # an IPCC type of animal, and its own `likely`
    idle_up_to: float = 0.0  # a steady reading up to this shows that nothing runs, and is not stuck
    only_rises: bool = False  # it counts what has been built so far, so a step up is no spike unless it is undone
    breached_above: float | None = None  # one sample above this is the value of its year and of every later one
    steady_within: float = math.inf  # it barely moves, so this ratio replaces a larger spike_ratio for steps and spikes
    rate_every_s: float = math.inf  # as a rate it must be read this often, where that is stricter than the site's rule
    energy_gj: float = 0.0  # of an energy input: roughly the GJ in one unit, to tell when another takes its place

    @property
    def is_gas(self) -> bool:
        """Whether it is a flow of gas from the digester, which are the amounts that always move a little."""
        return self.kind == "amount" and self.can_stick

    @property
    def is_switch(self) -> bool:
        """Whether it is a run signal: 1 for on and 0 for off, which a log may also write in words."""
        return self.shows_burning is not None and self.unit == "fraction"

    @property
    def watched_for_spikes(self) -> bool:
        return self.kind == "amount" if self.spikes is None else self.spikes


def key_of(channel: str, label: str) -> str:
    return f"{channel}.{label}" if label else channel


def split_key(key: str) -> tuple[str, str]:
    channel, _, label = key.partition(".")
    return channel, label


MONTHLY_COD = Sampling(12, "AM0025 v10; that each month stands alone is policy", monthly=True, steady=True)
STACK = Sampling(4, "AM0025 v10", steady=True)
METHANE_SAMPLES = Sampling(
    4, "AM0013 v4 (confidence); frequency and precision are policy", 0.95, 0.2, steady=True, likely=(0.25, 0.85)
)
GAS_SAMPLES = Sampling(4, "AMS-III.D v21 (confidence and precision); frequency is policy", 0.9, 0.1)
FUELS = tuple(name for name in factors.names("ipcc2006_fuels", "fuel") if name != "other_biogas")
AIR = Channel(
    "air_temperature", "level", "degC", "Air temperature", -90, 60, (),
    likely=(-60.0, 40.0), slip="fahrenheit", weather=True,
)  # fmt: skip


def cod(name: str, description: str) -> Channel:
    # 3,000 kg/m3 is about the oxygen demand of pure oil. In water, 1 ppm is 1 mg/L.
    return Channel(
        name, "sample", "kg/m3", description, highest=3000, sampling=MONTHLY_COD, also=("ppm", 1e-3),
        likely=(0.005, 150.0), slip="concentration",
    )  # fmt: skip


def monthly_by_policy(channel: Channel) -> Channel:
    """A COD channel for a methodology whose own text is not known to ask for monthly samples."""
    return replace(channel, sampling=replace(MONTHLY_COD, source="Policy of biogas-mrv"))


COD_IN = replace(cod("cod_in", "COD of the wastewater, by stream"), likely=(0.05, 250.0))


def _signal(name: str, description: str, use: str) -> Channel:
    return Channel(name, "level", "fraction", description, highest=1, shows_burning=use)


def _gas(place: str, where: str) -> tuple[Channel, Channel]:
    """The biogas that passes one place, and the methane in it."""
    biogas = Channel(f"biogas_{place}", "amount", "Nm3", f"Biogas {where}", can_stick=True, feeds_others=True)
    biogas = replace(biogas, deducted=place in ("produced", "to_flare"))
    methane = replace(
        biogas, name=f"methane_{place}", unit="t", description=f"Methane {where}", also=("Nm3", METHANE_T_PER_NM3)
    )
    return replace(biogas, methane_twin=methane.name), methane


def _invoice(name: str, unit: str, what: str, meter: str) -> Channel:
    description = f"{what}, by invoice; only a check"
    return Channel(name, "amount", unit, description, spikes=False, invoice_of=meter, feeds_others=True)


_SENT = [_gas(f"to_{use}", f"sent to {use}") for use in USES] + [_gas("exported", "sent off the site")]
SHARED = (
    Channel("wastewater", "amount", "m3", "Wastewater, by stream", deducted=True),
    COD_IN,
    *_gas("produced", "leaving the digester"),
    *(biogas for biogas, _ in _SENT),
    *(methane for _, methane in _SENT),
    Channel(
        "ch4_fraction", "level", "fraction", "Methane in biogas, by volume", 0, 1, sampling=METHANE_SAMPLES,
        likely=(0.25, 0.85), slip="percent", can_stick=True, spikes=True, gas_level=True,
    ),
    Channel(  # spikes are found by ratio, and a ratio of temperatures means nothing
        "gas_temperature", "level", "degC", "Gas temperature at the flow meter", -40, 95,
        gap_rule="lowest_reading", likely=(-40.0, 75.0), slip="fahrenheit", gas_level=True, sampling=GAS_SAMPLES,
    ),
    Channel(
        "gas_pressure", "level", "kPa", "Absolute gas pressure at the flow meter", 50, 30_000,
        gap_rule="lowest_reading", likely=(60.0, 800.0), spikes=True, steady_within=1.8, gas_level=True,
        sampling=GAS_SAMPLES,
    ),
    Channel(
        "flare_temperature", "level", "degC", "Temperature of the flare's exhaust", -60, 2000, shows_burning="flare",
        likely=(-60.0, 1500.0), slip="fahrenheit", can_stick=True, idle_up_to=100.0,
    ),
    _signal("flame_detected", "1 while a flame is seen at the flare", "flare"),
    _signal("power_running", "1 while the engine runs", "power"),
    _signal("heat_running", "1 while the boiler's burner runs", "heat"),
    Channel(
        "exhaust_o2", "level", "fraction", "Oxygen in the flare's dry exhaust", 0, 0.21,
        likely=(0.003, 0.21), slip="percent",
    ),
    Channel(  # no exhaust is richer than the richest biogas
        "exhaust_ch4", "level", "mg/Nm3", "Methane in the flare's dry exhaust", also=("ppm", 0.716), likely=(0.0, 6e5)
    ),
    Channel("stack_gas", "amount", "Nm3", "Stack gas of engines and boilers", feeds_others=True, deducted=True),
    Channel("combustion_air", "amount", "Nm3", "Air fed to engines and boilers, in place of stack_gas", deducted=True),
    Channel(
        "stack_ch4", "sample", "mg/Nm3", "Methane in stack gas", sampling=STACK, also=("ppm", 0.716),
        likely=(0.0, 10_000.0),
    ),
    Channel("electricity_consumed", "amount", "MWh", "Electricity that the project buys", deducted=True, energy_gj=3.6),
    Channel("electricity_exported", "amount", "MWh", "Electricity sent to the grid"),
    Channel("heat_displaced", "amount", "GJ", "Heat from biogas that replaces fossil heat"),
    Channel("heat_consumed", "amount", "GJ", "Heat that the project itself uses", deducted=True, energy_gj=1.0),
    Channel(
        "fuel", "amount", "t", "Fossil fuel that the project burns", 0, math.inf, FUELS, True, density="fuel_density",
        deducted=True, energy_gj=43.0,
    ),
    _invoice("electricity_bought", "MWh", "Electricity bought", "electricity_consumed"),
    _invoice("electricity_sold", "MWh", "Electricity sold", "electricity_exported"),
    replace(_invoice("fuel_bought", "t", "Fuel bought", "fuel"), labels=FUELS, density="fuel_density"),
    AIR,
    Channel(  # it only chooses a climate zone, so its faults are not worth a person's time
        "rainfall", "amount", "mm", "Rainfall", labels=(),
        spikes=False, weather=True, faults_reported=False, feeds_others=True,
    ),
)  # fmt: skip
GAS_TWINS = {each.name: each.methane_twin for each in SHARED if each.methane_twin}
INVOICES = {each.name: each.invoice_of for each in SHARED if each.invoice_of}
WEATHER = tuple(each.name for each in SHARED if each.weather)
