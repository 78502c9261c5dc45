"""The names of the channels that are declared to behave in some way, whichever methodology defines them."""

from collections.abc import Callable

from transforms.methodologies.catalogue import methodologies
from transforms.vocabulary.channels import SHARED, Channel


def names_where(holds: Callable[[Channel], bool]) -> tuple[str, ...]:
    own = (channel for each in methodologies().values() for channel in each.channels)
    return tuple(dict.fromkeys(channel.name for channel in (*SHARED, *own) if holds(channel)))
