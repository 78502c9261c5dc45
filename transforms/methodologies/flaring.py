"""What a methodology declares about flares and burners, for the work on the readings that precedes it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from transforms.vocabulary.factors import Factor
from transforms.vocabulary.parameters import Parameter, choice

UNBURNT_IN_FLARE = "methane_unburnt_flare"
LOW_HEIGHT, OPTION, BACKUP, TESTS = "flare_low_height", "flare_option", "flare_backup", "flare_tests"
MAINTAINED, MAINTENANCE_INTERVAL = "flare_maintained", "flare_maintenance_interval"
OPTIONS = BY_DEFAULT, BY_TESTS, BY_EXHAUST = "A", "B.1", "B.2"
EFFICIENCIES = {
    "open_flare_efficiency": "η of an open flare in an hour with a flame",
    "enclosed_flare_efficiency": "η of an enclosed flare in a hot hour within its ranges",
    "outside_ranges_efficiency": "η of an enclosed flare in a hot hour not shown to be within its ranges",
}


@dataclass(frozen=True)
class FlareRules:
    """How a flaring tool finds η. The first three are the EFFICIENCIES, in order, and the defaults are EB28's."""

    open: float
    enclosed: float
    outside_ranges: float
    cold_gas_unburnt: bool
    step_seconds: int = 3600  # η is found for each clock hour or minute, and a coarser log shows nothing
    lit_seconds: int = 2400  # how much of a step the flare must burn for
    hot_c: float | None = 500  # an enclosed flare above this burns; with None, only a flame shows that
    too_hot_c: float | None = 700  # exhaust above this is reported
    nm3_per_kmol: float = 22.414
    low_height: float = 0.0  # taken off the η of a low enclosed flare
    test_margin: float = 0.0  # taken off the η that tests show
    constants: Mapping[str, str] = field(default_factory=EFFICIENCIES.copy, compare=False)  # titles of its defaults

    @property
    def by_minute(self) -> bool:
        return self.step_seconds == 60

    @property
    def needs_ranges(self) -> bool:
        """Whether an enclosed flare earns nothing outside its ranges, even with a measured η."""
        return self.outside_ranges == 0


def hourly_rules(defaults: Mapping[str, Factor]) -> FlareRules:
    """The rules of EB28 annex 13, with the efficiencies of a methodology's defaults."""
    of_open, enclosed, outside_ranges = (defaults[name].value for name in EFFICIENCIES)
    return FlareRules(of_open, enclosed, outside_ranges, cold_gas_unburnt=False)


@dataclass(frozen=True)
class Burner:
    """The run signal that watches a gas channel, and the names of the channels that the two give."""

    running: str
    unburnt: str
    burnt: str | None = None


BURNERS = {f"methane_to_{use}": Burner(f"{use}_running", f"methane_unburnt_{use}") for use in ("power", "heat")}


def _of_each_flare(name: str, unit: str, description: str, highest: float) -> Parameter:
    return Parameter(name, unit, description, 0, highest, "range", labels=None, bare=True)


PARAMETERS = (
    Parameter(
        "flare_type", "", "The kind of flare", kind="choice", choices=("open", "enclosed"), labels=None, bare=True
    ),
    _of_each_flare("flare_temperature_range", "degC", "The maker's range of exhaust temperature", 2000),
    _of_each_flare("flare_flow_range", "Nm3/h", "The maker's range of gas flow", float("inf")),
    Parameter(
        "flare_efficiency", "fraction", "η in a plan. Default: that of flare_type", highest=1, labels=None, bare=True
    ),
    choice("ch4_fraction_basis", "Whether ch4_fraction is of dry gas; checked above 60 °C", "dry", "wet"),
)
