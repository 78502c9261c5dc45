"""What a derived channel was worked out from. The code that makes one records its inputs with `Journal.derived`."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from transforms.series.result import ChannelInput, Monthly


def with_inputs(channels: Mapping[str, Monthly], inputs: Mapping[str, tuple[ChannelInput, ...]]) -> dict[str, Monthly]:
    """The channels, each holding the inputs that were recorded under its key."""
    return {key: replace(each, inputs=inputs[key]) if key in inputs else each for key, each in channels.items()}


def rests_on(channels: Mapping[str, object], key: str) -> list[ChannelInput]:
    """The channel `key` itself, then its inputs, their inputs and so on, each once.

    One is `proportional` if every step on some way from it to `key` is.
    """
    found: dict[tuple[str, str], ChannelInput] = {}
    for each in _walk(channels, ChannelInput("channel", key, proportional=True)):
        if each.proportional or (each.kind, each.name) not in found:
            found[each.kind, each.name] = each
    return list(found.values())


def _walk(channels: Mapping[str, object], start: ChannelInput) -> Iterator[ChannelInput]:
    yield start
    made = channels.get(start.name) if start.kind == "channel" else None
    for each in made.inputs if isinstance(made, Monthly) else ():
        yield from _walk(channels, replace(each, proportional=each.proportional and start.proportional))
