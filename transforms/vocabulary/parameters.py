"""Parameters: what a site may declare under [parameters]."""

import math
from dataclasses import dataclass
from typing import Literal

Kind = Literal["number", "integer", "choice", "choices", "flag", "dates", "periods", "range", "table", "tests"]


@dataclass(frozen=True)
class Parameter:
    """One key. A labelled one is written `name.label = …`, and `bare` lets it also stand without a label."""

    name: str
    unit: str
    description: str
    lowest: float = 0.0
    highest: float = math.inf
    kind: Kind = "number"
    choices: tuple[str, ...] = ()  # a number may have choices too: words that stand for a published value
    labels: tuple[str, ...] | None = ()  # None allows any label
    bare: bool = False
    by_year: bool = False  # it may be a table of calendar years, each stored as `name.2024` or `name.label.2024`


def fraction(name: str, description: str, labels: tuple[str, ...] | None = ()) -> Parameter:
    return Parameter(name, "fraction", description, highest=1, labels=labels)


def choice(name: str, description: str, *choices: str) -> Parameter:
    return Parameter(name, "", description, kind="choice", choices=choices)


SIGNALS = ("flare_temperature", "flame_detected", "exhaust_o2", "exhaust_ch4", "power_running", "heat_running")
# Policy: a site file may declare more than this, but no more is applied. Other thresholds stop at their `highest`.
LOOSEST = {
    "stuck_time": 168.0,
    "spike_ratio": 20.0,
    "longest_gap": 31.0,
    "weather_missing_days": 20.0,
    "weather_missing_run": 15.0,
    "balance_tolerance": 0.25,  # no two gas meters in working order differ by more
    "share_tolerance": 0.1,
    "invoice_tolerance": 0.1,  # two meters' errors, and a bill that is read two days off the month's end
    "energy_ratio": 3.0,  # the poorest of old boilers
    "slip_ratio": 500.0,  # a slip of 1,000 times must show in a month of half the usual size
    "plan_tolerance": 0.5,
}
# These shape the monthly values, whatever the methodology.
MONITORING = (
    Parameter("plant_stopped", "", "Days on which the plant did not run", kind="periods"),
    Parameter("absent", "", "Channels that the project lacks, so that no warning asks for them", kind="choices"),
    Parameter(
        "gas_temperature",
        "degC",
        "Gas temperature at a meter that reads actual m3, if not logged",
        -40,
        95,
        labels=None,
        bare=True,
    ),
    Parameter(
        "gas_pressure",
        "kPa",
        "Absolute pressure at a meter that reads actual m3, if not logged",
        50,
        30_000,
        labels=None,
        bare=True,
    ),
    choice("gas_basis", "Whether actual m3 are of dry gas. Default: unknown", "dry", "wet"),
    Parameter("longest_gap", "day", "A gap with no declared capacity is an error past this"),
    Parameter("longest_rate_interval", "day", "A rate must be read at least this often", 1 / 24, 31),
    Parameter("weather_missing_days", "day", "A month is short of air temperature from this many days", 1, 31),
    Parameter("weather_missing_run", "day", "A month is short of air temperature from this many days in a row", 1, 31),
    Parameter("herd_gap_months", "month", "A gap in the herd takes its lowest reading for this long", 0, 12),
    choice("gap_rule", "How a gap in gas flow or fraction is filled. Default: bound", "bound", "substitute"),
    Parameter("longest_substitution", "day", "The longest gap that is substituted", highest=7),
    Parameter("substitution_window", "h", "The readings on each side that a substitute rests on", 1, 720),
    Parameter("outlier_ratio", "", "An analysis this many times from the median and its neighbours is suspect", 2, 9),
    Parameter(
        "stuck_time", "h", "A gas or flare reading unchanged for this long is stuck. At most 168 h applies", 1, 1000
    ),
    Parameter(
        "spike_ratio", "", "A reading this many times its log's usual top is a spike. At most 20 applies", 1, 100
    ),
    Parameter("lone_stamp_time", "day", "A few rows this far beyond their log do not extend the period", 1, 300),
    Parameter(
        "shared_signals",
        "",
        "Signals with no label that serve several flares or burners",
        kind="choices",
        choices=SIGNALS,
    ),
    Parameter("calibration_notice", "day", "How long ahead a due calibration is reported"),
    fraction("balance_tolerance", "How far gas used may exceed gas produced, or methane its potential"),
    fraction("share_tolerance", "How far shares may add up to more or less than 1"),
    Parameter("energy_ratio", "", "Displaced energy may be this many times that in the methane, for a poor boiler", 1),
    Parameter("slip_ratio", "", "A month this many times off is taken for a slip of unit", 2),
    Parameter("plan_tolerance", "fraction", "How far a year's readings may be from the plan"),
    Parameter(
        "gas_storage",
        "Nm3",
        "What the gas holder can take, by which a month's use may exceed its production",
        highest=200_000,
    ),
    Parameter("power_efficiency", "fraction", "Power may be this share of the energy in the methane", highest=0.65),
    Parameter("potential_ratio", "", "A year's methane this many times its feed's potential is unread", 1, 20),
    Parameter("feed_ratio", "", "A year's feed with a potential this many times the methane metered is unread", 1, 100),
    Parameter("effluent_tolerance", "fraction", "How far a month's effluent may be below its inflow", highest=0.6),
    Parameter("highest_removal", "fraction", "The most COD that a digester is likely to remove", highest=0.998),
    fraction("invoice_tolerance", "How far a month's invoice may be from its meter"),
)
