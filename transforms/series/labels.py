"""An amount that is given both whole and by label, which are two records of one thing."""

from collections.abc import Mapping

import numpy as np

from checks.balances import WHOLE_AND_PARTS
from transforms.series.derivation import rests_on
from transforms.series.journal import Journal
from transforms.series.rebounding import keys_of, lowered
from transforms.series.result import Monthly
from transforms.vocabulary.channels import Channel, split_key
from transforms.vocabulary.findings import CONTRADICTED, channel_name
from transforms.vocabulary.months import Months


def counted_once(
    journal: Journal, months: Months, channels: Mapping[str, Monthly], given: Mapping[str, Channel]
) -> dict[str, Monthly]:
    """Each month's low bound keeps the larger of the whole and its parts' sum. Equations add both at `high`.

    `given` are the channels as the site gives them. What is worked out from one, such as its methane, follows it.
    """
    found = dict(channels)
    for whole in report_overlaps(journal, given):
        sources = set(keys_of(given, whole))
        resting = [
            key for key in found if any(each.proportional and each.name in sources for each in rests_on(found, key))
        ]
        for name in {split_key(key)[0] for key in resting}:
            parts = [key for key in resting if key.startswith(f"{name}.")]
            if name in resting and parts:
                whole_wins = found[name].low >= np.sum([found[key].low for key in parts], axis=0)
                for key in (name, *parts):
                    kept = (whole_wins == (key == name)).astype(np.float64)
                    found[key] = lowered(found[key], months, (CONTRADICTED, whole), kept)
    return found


def report_overlaps(journal: Journal, given: Mapping[str, Channel], *, planned: bool = False) -> list[str]:
    """Give a finding for each amount that has both forms, and return their names."""
    names = [
        key
        for key, each in given.items()
        if key == each.name and each.kind == "amount" and not each.mixed and len(keys_of(given, key)) > 1
    ]
    for name in names:
        parts = [key for key in keys_of(given, name) if key != name]
        finding = WHOLE_AND_PARTS.found(
            "planned" if planned else "both", channel=channel_name(name, typed=True), parts=parts
        )
        journal.add(finding, name, cause=None if planned else CONTRADICTED, weight=1.0)
    return names
