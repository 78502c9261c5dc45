"""The range outside which a value is possible, but very likely wrong."""

import math

from transforms.vocabulary.channels import Channel, key_of
from transforms.vocabulary.site import Site


def likely_range(site: Site, channel: Channel, label: str = "") -> tuple[float, float]:
    """The least and the most that is likely, in the channel's unit; −inf and inf where it declares no range.

    A channel may declare a range for each IPCC type of animal, which a label has by its name or by `animal_type`.
    """
    kind = site.word(key_of("animal_type", label)) or label
    by_type = {name: (least, most) for name, least, most in channel.likely_by_type}
    return by_type.get(kind) or channel.likely or (-math.inf, math.inf)
