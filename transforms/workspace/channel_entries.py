"""What [plan] and [sources.channels] share: channel names, labels and units."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from transforms.vocabulary.channels import Channel, key_of
from transforms.vocabulary.findings import channel_name
from transforms.vocabulary.messages import Message, sentences
from transforms.vocabulary.problems import BadInput, quoted, refusal, suggest
from transforms.vocabulary.site import Setting
from transforms.vocabulary.units import Scale, rate_scale, scale
from transforms.workspace.document import at_key
from transforms.workspace.settings import check_label


@dataclass(frozen=True)
class Entry:
    key: str  # as a message names it
    channel: Channel
    label: str
    written: Any


def entries(written: Mapping[str, Any], known: Mapping[str, Channel], own_keys: set[str], key: str) -> Iterator[Entry]:
    """Each channel and label of a table. A table that has any of `own_keys` is an entry, not a set of labels."""
    seen = set()
    for dotted, entry in written.items():
        name, dot, label = dotted.partition(".")
        with at_key(f"{key}.{dotted}"):
            if name not in known:
                raise BadInput(Message("workspace.unknown_channel"), suggest(name, known, most=25))
            channel = known[name]
            labelled = (
                isinstance(entry, dict)
                and entry
                and not any(each in own_keys and not isinstance(value, dict) for each, value in entry.items())
            )
            by_label = {label: entry} if dot else entry if labelled else {None: entry}
        for each, value in by_label.items():
            place = f"{key}.{key_of(name, each or '')}"
            with at_key(place):
                if place in seen:  # TOML takes a.b and "a.b" for different keys
                    raise refusal("workspace.channel_twice")
                seen.add(place)
                if each is not None:
                    check_label(each, channel.labels)
                elif channel.needs_label:
                    choices = Message("problem.choices", choices=channel.labels) if channel.labels else ""
                    raise BadInput(
                        Message("workspace.channel_needs_label", channel=channel_name(name, typed=True)),
                        sentences(Message("workspace.write_label", key=name), choices),
                    )
            yield Entry(place, channel, each or "", value)


def conversion(entry: Entry, unit: str | None, settings: Mapping[str, Setting]) -> tuple[Scale, bool]:
    """How a written unit becomes the channel's own, and whether it is of gas in actual m3."""
    channel = entry.channel
    if not unit and channel.unit not in ("fraction", "head"):
        example = f"{channel.unit}/day" if channel.kind == "amount" else channel.unit
        raise refusal("workspace.missing_unit", example=example)
    ways = [(channel.unit, 1.0)]
    if channel.also:
        ways.append(channel.also)
    if channel.unit == "Nm3" and channel.name.startswith("biogas"):
        ways.append(("m3", 1.0))
    density = settings.get(key_of(channel.density or "", entry.label))
    if density and density.number:
        ways.append(("m3", density.number))
    for stored, worth in ways:
        found = scale(unit or channel.unit, stored)
        if found is None and channel.kind == "amount":
            found = rate_scale(unit or channel.unit, stored)
        if found:
            by_density = channel.density is not None and stored == "m3"
            return replace(found, factor=found.factor * worth, by_density=by_density), (channel.unit, stored) == (
                "Nm3",
                "m3",
            )
    remedy = Message("workspace.use_units", units=[stored for stored, _ in ways])
    if channel.density:
        remedy = sentences(remedy, Message("workspace.declare_density", key=key_of(channel.density, entry.label)))
    raise BadInput(
        Message("workspace.unit_unfit", unit=quoted(unit), channel=channel_name(channel.name, typed=True)), remedy
    )
