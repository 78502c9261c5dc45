"""What a methodology declares about itself, apart from the model that runs it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Generic, TypeVar

from transforms.methodologies.flaring import BURNERS, EFFICIENCIES, Burner, FlareRules
from transforms.vocabulary import factors
from transforms.vocabulary.channels import Channel
from transforms.vocabulary.parameters import MONITORING, Parameter

Runner = TypeVar("Runner")


@dataclass(frozen=True)
class Condition:
    """An eligibility condition. A site declares it, unless its parameters or channels already show it."""

    name: str
    text: str
    lasting: bool = False  # once it is broken, it stays broken


@dataclass(frozen=True)
class Declaration(Generic[Runner]):
    """A methodology's parameters, channels, conditions and defaults. `build` gives a `Runner` its terms."""

    name: str
    title: str
    sector: str
    gwp: str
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

    @cached_property
    def flare_rules(self) -> FlareRules:
        of_open, enclosed, outside_ranges = (self.defaults[name].value for name in EFFICIENCIES)
        return FlareRules(of_open, enclosed, outside_ranges, self.cold_gas_unburnt)

    @cached_property
    def parameter(self) -> dict[str, Parameter]:
        return {each.name: each for each in (*MONITORING, *self.parameters)}

    @cached_property
    def defaults(self) -> dict[str, factors.Factor]:
        tables = ("quality", "shared", "flare", *self.defaults_tables)
        return {name: found for table in tables for name, found in factors.defaults(table).items()}
