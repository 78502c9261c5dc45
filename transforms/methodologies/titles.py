"""Titles of steps that vary with a bound, a label or a stream. A fixed title is a phrase of the catalogue."""

from functools import lru_cache

from transforms.vocabulary.findings import channel_name
from transforms.vocabulary.messages import Message, named

CHANNEL_FIELDS = ("flow", "concentration", "trips")


@lru_cache(maxsize=4096)
def step_title(message_id: str, /, **keys: str | int) -> Message:
    """A title with each key put into words. A field is named after its kind of key, such as side or label."""
    return Message(message_id, **{kind: _worded(kind, key) for kind, key in keys.items()})


def _worded(kind: str, key: str | int) -> str | int:
    if isinstance(key, Message | int):
        return key
    return channel_name(key) if kind in CHANNEL_FIELDS else named(kind, key)
