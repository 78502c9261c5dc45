"""What a methodology or a tool declares about itself, apart from the model that runs it."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Generic, Literal, Self, TypeVar

from transforms.methodologies.factor_sets import IPCC_2006, FactorSet
from transforms.methodologies.flaring import BURNERS, Burner, FlareRules, hourly_rules
from transforms.vocabulary import factors
from transforms.vocabulary.channels import Channel
from transforms.vocabulary.gap_rules import AmountGaps, Substitution
from transforms.vocabulary.narrative import DEFAULT_STANDARD
from transforms.vocabulary.parameters import MONITORING, Parameter
from transforms.vocabulary.text import labelled

Runner = TypeVar("Runner")
Role = Literal["flaring", "mass_flow", "fuel", "electricity", "disposal", "digester", "composting", "transport"]
LISTS = ("parameters", "channels", "conditions")  # what a tool adds to a methodology, each entry known by its name


@dataclass(frozen=True)
class Condition:
    """An eligibility condition. A site declares it, unless its parameters or channels already show it."""

    name: str
    text: str
    lasting: bool = False  # once it is broken, it stays broken


@dataclass(frozen=True, kw_only=True)
class ToolDeclaration(Generic[Runner]):
    """One version of a calculation that several methodologies call. A methodology has at most one for each role."""

    name: str
    version: str
    title: str
    role: Role
    terms: Callable[[Runner], None] | None = None  # adds its deductions, when a methodology applies its role
    parameters: tuple[Parameter, ...] = ()
    channels: tuple[Channel, ...] = ()  # with their sampling and gap rules
    conditions: tuple[Condition, ...] = ()
    defaults_tables: tuple[str, ...] = ()
    fixed: tuple[str, ...] = ()
    prescribed: tuple[str, ...] = ()  # like `fixed`, but the tool picks their value by other keys
    substitution: Substitution | None = None  # its way of filling gaps in gas, which a site picks by `gap_rule`
    amount_gaps: tuple[AmountGaps, ...] = ()  # its limits on the gaps of amounts
    flare_rules: Callable[[Mapping[str, factors.Factor]], FlareRules] = hourly_rules  # of a flaring tool, from defaults
    checked: str = ""  # what it was checked against
    second_hand: str = ""  # where its equations were taken from, if its own text was not seen
    counterparts: Mapping[str, str] = field(default_factory=dict)  # as a methodology's

    @property
    def label(self) -> str:
        return labelled(self.name, self.version)


def _by_name(*lists: Iterable[Any], key: str = "name") -> tuple[Any, ...]:
    """The entries of all the lists. A later one takes the place of its earlier namesake."""
    return tuple({getattr(each, key): each for entries in lists for each in entries}.values())


@dataclass(frozen=True)
class Declaration(Generic[Runner]):
    """One version of a methodology. `build` gives a `Runner` its terms.

    Its parameters, channels and conditions take in those of its tools, but where it has its own of the same name.
    """

    name: str
    title: str
    sector: str
    gwp: str  # the set that applies where a site names none; empty where the site must name its own
    build: Callable[[Runner], None]
    parameters: tuple[Parameter, ...]
    channels: tuple[Channel, ...]  # its own, beside those that all share
    conditions: tuple[Condition, ...]
    defaults_tables: tuple[str, ...]  # in data/factors/defaults; a later one overrides an earlier one
    needed: tuple[str, ...]  # the parameters that `init` puts first
    logs: dict[str, dict[str, str]]  # the blank logs of `init`: file, then channel and unit
    always_in_doubt: tuple[str, ...] = ()  # channels whose meter's error counts even while it is calibrated
    yearly_limit: float | None = None  # t CO2e that a year may be credited with
    cold_gas_unburnt: bool = False  # methane sent to a flare below 500 °C is unburnt, even in a hot hour
    burners: Mapping[str, Burner] = field(default_factory=BURNERS.copy)  # by the channel of their gas
    beyond_limit: tuple[tuple[str, str], ...] = ()  # the terms, by category and name, that `yearly_limit` spares
    fixed: tuple[str, ...] = ()  # the parameters whose defaults the publication lets no site change
    charges_venting: bool = False  # no term or cap of the publication takes unused gas, so `build` adds `vented`
    feed: tuple[str, ...] = ()  # the channels of what goes into the digester; `build` records their methane potential
    digester_limit: float | None = None  # t CO2e a year that its small digesters may average and stay eligible
    version: str = ""
    tools: tuple[ToolDeclaration[Runner], ...] = ()
    factor_set: FactorSet = IPCC_2006
    standard: str = DEFAULT_STANDARD  # where a site names none
    implied: bool = True  # its name with no version means this version, for good
    replaces: str = ""  # the key of the methodology that a project leaves for this one when it renews
    checked: str = ""  # what it was checked against
    second_hand: str = ""  # where its equations were taken from, if its own text was not seen
    # By a parameter that it lacks and another version or methodology has, its own that does that work.
    counterparts: Mapping[str, str] = field(default_factory=dict)
    # By the name of another methodology, its channels that are called something else here.
    renamed: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    charges_unmetered_gas: bool = False  # `vented` applies even with no use metered, less what power and heat show

    def __post_init__(self) -> None:
        for name in LISTS:
            own = getattr(self, name)
            object.__setattr__(self, name, _by_name(own, *(getattr(tool, name) for tool in self.tools), own))
        object.__setattr__(self, "fixed", tuple(dict.fromkeys((*self.fixed, *self._of_tools("fixed")))))

    def _of_tools(self, name: str) -> list[Any]:
        return [each for tool in self.tools for each in getattr(tool, name)]

    def revised(self, version: str, *, without: Iterable[str] = (), **changes: Any) -> Self:
        """A later version: this one with differences.

        `tools` take the place of those with the same role. `parameters`, `channels` and `conditions` are added, or
        take the place of their namesakes, as do those of the new tools. `without` names those that are gone.
        Any other field is replaced.
        """
        tools = changes.pop("tools", ())
        gone = {*without, *(each.name for tool in tools for name in LISTS for each in getattr(tool, name))}
        for name in LISTS:
            kept = (each for each in getattr(self, name) if each.name not in gone and each not in self._of_tools(name))
            changes[name] = _by_name(kept, changes.get(name, ()))
        fixed = tuple(each for each in self.fixed if each not in self._of_tools("fixed"))
        usual: dict[str, Any] = {"implied": False, "replaces": self.key, "fixed": fixed, "checked": ""}
        usual["title"] = self.title.replace(f"v{self.version}", f"v{version}", 1) if self.version else self.title
        return replace(self, version=version, tools=_by_name(self.tools, tools, key="role"), **usual | changes)

    @property
    def label(self) -> str:
        return labelled(self.name, self.version)

    @property
    def key(self) -> str:
        """The shortest name that means this version."""
        return self.name if self.implied else self.label

    @cached_property
    def tool(self) -> dict[Role, ToolDeclaration[Runner]]:
        return {each.role: each for each in self.tools}

    @cached_property
    def flare_rules(self) -> FlareRules:
        rules = (self.tool["flaring"].flare_rules if "flaring" in self.tool else hourly_rules)(self.defaults)
        return replace(rules, cold_gas_unburnt=self.cold_gas_unburnt and rules.hot_c is not None)

    @cached_property
    def parameter(self) -> dict[str, Parameter]:
        return {each.name: each for each in (*MONITORING, *self.parameters)}

    @cached_property
    def counterpart(self) -> dict[str, str]:
        """`counterparts`, with those of its tools."""
        pairs = (
            pair for each in (*(tool.counterparts for tool in self.tools), self.counterparts) for pair in each.items()
        )
        return {old: new for old, new in pairs if old not in self.parameter and new in self.parameter}

    @cached_property
    def defaults(self) -> dict[str, factors.Factor]:
        hourly = () if "flaring" in self.tool else ("flare",)  # `flare_rules` falls back on the hourly tool's
        tables = ("quality", "shared", *hourly, *self._of_tools("defaults_tables"), *self.defaults_tables)
        return {name: found for table in tables for name, found in factors.defaults(table).items()}
