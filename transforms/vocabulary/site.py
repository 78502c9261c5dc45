"""A site as the pipeline holds it: validated, with every quantity in its stored unit."""

from datetime import date
from typing import Literal

from pydantic import BaseModel, ConfigDict

from transforms.vocabulary import factors
from transforms.vocabulary.channels import Channel, key_of
from transforms.vocabulary.decisions import Decision
from transforms.vocabulary.flare_tests import FlareTest
from transforms.vocabulary.messages import Message, Value
from transforms.vocabulary.meters import Meter
from transforms.vocabulary.monitoring import MonitoringPeriod
from transforms.vocabulary.narrative import DEFAULT_STANDARD, Narrative
from transforms.vocabulary.parameters import LOOSEST
from transforms.vocabulary.problems import BadInput, quoted, refusal, suggest
from transforms.vocabulary.text import folded, labelled
from transforms.vocabulary.units import Per, Scale

Basis = Literal["planned", "monitored"]


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", ser_json_inf_nan="constants")


class Setting(Record):
    """A declared parameter. Its kind decides which field holds the value."""

    unit: str = ""
    source: str = ""
    number: float | None = None
    numbers: tuple[float, ...] = ()
    words: tuple[str, ...] = ()
    periods: tuple[tuple[date, date], ...] = ()
    low: float | None = None
    high: float | None = None
    tests: tuple[FlareTest, ...] = ()


class Planned(Record):
    """One entry of [plan]: a single value, twelve for January to December, or one for each calendar year."""

    channel: Channel
    label: str
    shape: Literal["constant", "monthly", "yearly"]
    values: tuple[float, ...]
    per: Per | None
    actual: bool
    source: str

    @property
    def key(self) -> str:
        return key_of(self.channel.name, self.label)


class Mapping(Record):
    """How one column of a log becomes a channel."""

    channel: Channel
    label: str = ""
    column: str
    scale: Scale
    form: Literal["rate", "per_row", "counter", "events", "level", "sample"]
    actual: bool = False  # gas in actual m3, yet to be brought to normal conditions
    share_of: str | None = None
    capacity: float | None = None  # per second for an amount; per ticket for tickets
    rollover: float | None = None

    @property
    def key(self) -> str:
        return key_of(self.channel.name, self.label)


class Interval(Record):
    """A logging interval: calendar months, or else seconds."""

    months: int = 0
    seconds: float = 0


HEADING_STEP = " > "  # joins a column's headings, from the top, into its name


class Source(Record):
    """One [[sources]] block. With no mappings, its files are in a known weather format."""

    files: tuple[str, ...]
    timezone: str
    mappings: tuple[Mapping, ...] = ()
    time: tuple[str, ...] = ()
    time_format: str | None = None
    day: date | None = None
    interval: Interval | None = None
    stamp: Literal["start", "end"] | None = None
    where: dict[str, tuple[str, ...]] = {}
    format: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: Literal[".", ","] | None = None
    header_row: int | None = None  # a line of the header; 0 if there is none
    sheet: str | int | tuple[str, ...] | None = None  # a name, a position from 1, a pattern, or names and patterns
    month: int | None = None  # of day numbers, where neither sheet nor title says
    year: int | None = None
    month_from: Literal["sheet", "title", "file"] | None = None  # which to believe, where they differ
    station: str | None = None
    units: dict[str, str] = {}  # by channel, for a weather file that does not say its own
    quality: dict[str, tuple[str, ...]] = {}  # by column, the flags that mark a good row
    across: Literal["days", "months", "years"] | None = None  # what the columns are, where time runs across the top


class Declaration(Record):
    """One entry of [eligibility]."""

    met: bool
    evidence: str = ""
    broken: tuple[tuple[date, date], ...] = ()


class Money(Record):
    """[money]. Amounts are in `currency`; running_cost and revenue are for a year."""

    currency: str
    investment: float
    running_cost: float
    revenue: float
    benchmark: float
    years: float | None
    credit_prices: tuple[float, ...]
    price_currency: str
    exchange_rate: float
    source: str


class Potentials(Record):
    """The warming potentials that apply from one calendar year on."""

    first_year: int
    values: dict[str, float]  # t CO2e per t, by gas
    source: str
    name: str = ""  # of the IPCC set; empty for cited numbers


class Site(Record):
    site_id: str
    name: str
    methodology: str
    province_63: str | None
    province_34: str | None
    start: date
    end: date
    gwp: str  # the name of an IPCC set, or else `potentials` in a few words
    timezone: str
    settings: dict[str, Setting] = {}
    plan: tuple[Planned, ...] = ()
    sources: tuple[Source, ...] = ()
    eligibility: dict[str, Declaration] = {}
    model: bool = False  # it only stands for a programme's units, and is no project itself
    crediting_period: Literal["fixed", "renewable"] = "fixed"
    above_plan: str = ""  # why the monitored result is above the plan
    version: str = ""  # of the methodology; empty means the one that its name implies
    standard: str = DEFAULT_STANDARD  # whose outline the monitoring report follows
    potentials: tuple[Potentials, ...] = ()  # in order of time; empty where the one set `gwp` applies throughout
    checked: dict[str, str] = {}  # by the name of a text that is known second-hand, who checked it against the original
    narrative: Narrative = Narrative()
    money: Money | None = None
    meters: tuple[Meter, ...] = ()
    tables: tuple[str, ...] = ()  # other files that the settings were read from
    uncalculated: tuple[str, ...] = ()  # those of `tables` that are workbooks saved with calculation set to manual
    decisions: tuple[Decision, ...] = ()
    monitoring_periods: tuple[MonitoringPeriod, ...] = ()  # in order of time

    @property
    def method(self) -> str:
        """Its methodology and version as one name, which the catalogue knows."""
        return labelled(self.methodology, self.version)

    @property
    def file(self) -> str:
        return f"sites/{self.site_id}/site.toml"

    def with_uncalculated(self, name: str) -> "Site":
        return self.model_copy(update={"uncalculated": tuple(dict.fromkeys((*self.uncalculated, name)))})

    def period(self, name: str) -> MonitoringPeriod:
        """The monitoring period of this name. Raises BadInput where there is none."""
        for each in self.monitoring_periods:
            if folded(each.name) == folded(name):
                return each
        if not self.monitoring_periods:
            raise refusal("period.none_declared").at(file=self.file)
        names = [each.name for each in self.monitoring_periods]
        raise BadInput(Message("period.unknown", name=quoted(name)), suggest(name, names), file=self.file)

    def declared(self, name: str) -> float | None:
        return self.settings[name].number if name in self.settings else None

    def threshold(self, name: str) -> float:
        """A QA/QC threshold: the site's own, as far as it may be loosened, else the default."""
        own = self.declared(name)
        return factors.defaults("quality")[name].value if own is None else min(own, LOOSEST.get(name, own))

    def words(self, name: str) -> tuple[str, ...]:
        return self.settings[name].words if name in self.settings else ()

    def word(self, name: str) -> str | None:
        return next(iter(self.words(name)), None)

    def refusal(self, key: str, message_id: str, /, **values: Value) -> BadInput:
        """The error of the catalogue's entry `message_id`, placed at a key of this site's file."""
        return refusal(message_id, **values).at(file=self.file, key=key)

    def problem(self, key: str, cause: str, remedy: str) -> BadInput:
        return BadInput(cause, remedy, file=self.file, key=key)
