"""The methodologies by name. A new one is a module in this package, and its name in MODULES."""

from functools import cache
from importlib import import_module

from transforms.methodologies.specification import Methodology
from transforms.vocabulary.channels import SHARED, Channel
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, quoted, suggest
from transforms.vocabulary.text import folded

MODULES = ("am0013", "am0025", "vn_am004", "jica18", "ams_iii_d", "acm0010", "household")


@cache
def methodologies() -> dict[str, Methodology]:
    found = (import_module(f"transforms.methodologies.{module}").METHODOLOGY for module in MODULES)
    return {each.name: each for each in found}


def methodology(name: str) -> Methodology:
    for known, found in methodologies().items():
        if folded(known) == folded(name):
            return found
    raise BadInput(
        Message("methods.unknown_methodology", name=quoted(name)), suggest(name, methodologies()), key="methodology"
    )


@cache
def channels(name: str) -> dict[str, Channel]:
    """Every channel that any methodology knows, as this one defines it."""
    others = (channel for each in methodologies().values() for channel in each.channels)
    return {channel.name: channel for channel in (*others, *SHARED, *methodology(name).channels)}
