"""A head count as an amount, so that the days on which the animals were there can be told from the others."""

from collections.abc import Mapping

from transforms.series.journal import Journal
from transforms.series.result import ChannelInput
from transforms.series.signals import Signal
from transforms.vocabulary.channels import Channel, key_of, split_key
from transforms.vocabulary.site import Mapping as Column

DAY_SECONDS = 86400
PRESENCE = {"animals": "animal_days", "households": "household_days"}  # by the level that it adds up over time


def head_days(
    journal: Journal, signals: Mapping[str, Signal], columns: Mapping[str, Column]
) -> dict[str, tuple[Channel, Signal]]:
    """For each logged count of animals or digesters, that count times the days that it held."""
    found = {}
    for key, signal in signals.items():
        name, label = split_key(key)
        if name in PRESENCE and columns[key].form == "level":
            days = key_of(PRESENCE[name], label)
            journal.derived(days, ChannelInput("channel", key, proportional=True))
            found[days] = Channel(PRESENCE[name], "amount", "head*day", ""), signal.scaled(1 / DAY_SECONDS)
    return found
