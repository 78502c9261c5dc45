"""The methodologies by name and version. Each is a module of this package that defines `METHODOLOGY`."""

import re
from functools import cache
from importlib import import_module
from pkgutil import iter_modules

import transforms.methodologies
from transforms.methodologies.specification import Methodology
from transforms.vocabulary.channels import SHARED, Channel
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, quoted, refusal, suggest
from transforms.vocabulary.text import folded


def _defined() -> dict[str, Methodology]:
    names = sorted(each.name for each in iter_modules(transforms.methodologies.__path__))
    modules = {name: import_module(f"transforms.methodologies.{name}") for name in names}
    return {name: each.METHODOLOGY for name, each in modules.items() if hasattr(each, "METHODOLOGY")}


MODULES = tuple(_defined())


@cache
def methodologies() -> dict[str, Methodology]:
    """Every version, by its key."""
    return {each.key: each for each in _defined().values()}


@cache
def methodology(name: str, version: object = None) -> Methodology:
    """`name` may end with a version, as in 'AMS-III.D v21'. With no version anywhere, the one that the name implies."""
    known = methodologies()
    named = [each for each in known.values() if folded(name) in (folded(each.name), folded(each.label))]
    if not named and (split := re.fullmatch(r"(.+?)\s+v?([0-9.]+)", name.strip())) and version is None:
        return methodology(*split.groups())
    if not named:
        raise BadInput(
            Message("methods.unknown_methodology", name=quoted(name)), suggest(name, known), key="methodology"
        )
    if version is None:
        return max(named, key=lambda each: each.implied)
    for each in named:
        if each.version and _plain(each.version) == _plain(version):
            return each
    values = {"name": named[0].name, "version": quoted(str(version))}
    if versions := [each.version for each in named if each.version]:
        raise refusal("methods.unknown_version", known=versions, **values).at(key="version")
    raise refusal("methods.no_versions", **values).at(key="version")


def _plain(version: object) -> str:
    """'v03.0', as the CDM prints it, is '3'."""
    return re.sub(r"^v?0*|(\.0+)+$", "", folded(str(version)))


@cache
def channels(name: str) -> dict[str, Channel]:
    """Every channel that any methodology knows, as this one defines it."""
    others = (channel for each in methodologies().values() for channel in each.channels)
    return {channel.name: channel for channel in (*others, *SHARED, *methodology(name).channels)}


def predecessor(own: Methodology) -> Methodology | None:
    return methodology(own.replaces) if own.replaces else None


def successors(own: Methodology) -> list[Methodology]:
    """Those that a project under `own` may renew under."""
    return [each for each in methodologies().values() if each.replaces and methodology(each.replaces).key == own.key]


def owners(parameter: str, beside: Methodology) -> list[Methodology]:
    """The other methodologies that have a parameter. If versions or kin of `beside` have it, only those."""
    having = [each for each in methodologies().values() if parameter in each.parameter and each.key != beside.key]
    kin = {each.key for each in (predecessor(beside), *successors(beside)) if each}
    return [each for each in having if each.name == beside.name or each.key in kin] or having


def counterparts(parameter: str, own: Methodology) -> list[str]:
    """The parameters of `own` that do the work of another methodology's. Either of the two may declare them."""
    if parameter in own.counterpart:
        return [own.counterpart[parameter]]
    pairs = (pair for each in methodologies().values() for pair in each.counterpart.items())
    return list(dict.fromkeys(old for old, new in pairs if new == parameter and old in own.parameter))
