"""Vietnam's provinces: the 63 until June 2025, and the 34 since."""

import re
from dataclasses import dataclass
from datetime import date
from functools import cache

from transforms.vocabulary import factors
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, did_you_mean, quoted, refusal
from transforms.vocabulary.text import unaccented

MERGER = date(2025, 7, 1)
TABLE = "vn_provinces_63_to_34"
# Other names of the same places. Hà Tây has been part of Hà Nội since August 2008.
ALIASES = {
    "thuathienhue": "hue",
    "hcm": "hochiminh",
    "hcmc": "hochiminh",
    "tphcm": "hochiminh",
    "saigon": "hochiminh",
    "baccan": "backan",
    "daclac": "daklak",
    "dacnong": "daknong",
    "hatay": "hanoi",
}


@dataclass(frozen=True)
class Province:
    """`of_63` is None for a merged province: its figures cannot be put in any one of its former parts."""

    of_63: str | None
    of_34: str

    @property
    def name(self) -> str:
        return self.of_63 or self.of_34

    @property
    def parts(self) -> tuple[str, ...]:
        """The provinces among the 63 that it covers."""
        if self.of_63:
            return (self.of_63,)
        return tuple(row["old_name"] for row in factors.rows(TABLE) if row["new_name"] == self.of_34)

    @property
    def region(self) -> str | None:
        """None for a merged province whose parts lie in different regions."""
        parts = self.parts
        regions = {row["region"] for row in factors.rows(TABLE) if row["old_name"] in parts}
        return regions.pop() if len(regions) == 1 else None


def name_key(name: str) -> str:
    plain = re.sub(r"^(tinh|thanh pho|tp|t p) | (province|city)$", "", unaccented(name)).replace(" ", "")
    return ALIASES.get(plain, plain)


@cache
def _by_name(merged: bool) -> dict[str, Province]:
    rows = factors.rows(TABLE)
    known = {name_key(row["old_name"]): Province(row["old_name"], row["new_name"]) for row in rows}
    for new in factors.names(TABLE, "new_name") if merged else ():
        parts = [row["old_name"] for row in rows if row["new_name"] == new]
        known[name_key(new)] = Province(parts[0] if len(parts) == 1 else None, new)
    return known


def find(name: str, named_on: date | None) -> Province:
    """The province that bore this name on that day. A name that the merger retired keeps its old meaning.

    With no day, only a name that has always meant the same place is accepted.
    """
    key, known = name_key(name), _by_name(named_on is None or named_on >= MERGER)
    if key in known:
        if named_on is None and known[key].of_63 is None:
            raise refusal("workspace.merged_province", name=quoted(name), parts=" + ".join(known[key].parts))
        return known[key]
    raise BadInput(
        Message("workspace.unknown_province", name=quoted(name)),
        did_you_mean(name, factors.names(TABLE, "old_name"), unaccented) or Message("workspace.give_province"),
    )
