"""The channels' declarations, whichever methodology defines them."""

from collections.abc import Callable
from typing import TypeVar

from transforms.methodologies.catalogue import channels, methodologies
from transforms.vocabulary.channels import SHARED, Channel
from transforms.vocabulary.site import Mapping, Planned, Site

_Entry = TypeVar("_Entry", Mapping, Planned)


def names_where(holds: Callable[[Channel], bool]) -> tuple[str, ...]:
    """The names of the channels of which something holds."""
    own = (channel for each in methodologies().values() for channel in each.channels)
    return tuple(dict.fromkeys(channel.name for channel in (*SHARED, *own) if holds(channel)))


def redeclared(site: Site) -> Site:
    """A stored site with today's declaration of each channel. An earlier release stored none of their behaviour."""
    known = channels(site.method)

    def renewed(entries: tuple[_Entry, ...]) -> tuple[_Entry, ...]:
        return tuple(each.model_copy(update={"channel": known[each.channel.name]}) for each in entries)

    logged = [mapping.channel for source in site.sources for mapping in source.mappings]
    if all(each == known[each.name] for each in (*logged, *(entry.channel for entry in site.plan))):
        return site
    sources = tuple(each.model_copy(update={"mappings": renewed(each.mappings)}) for each in site.sources)
    return site.model_copy(update={"sources": sources, "plan": renewed(site.plan)})
