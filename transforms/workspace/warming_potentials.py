"""`gwp` of site.toml: an IPCC set, cited numbers, or a table of either by the first year in which each applies."""

import re
from collections.abc import Mapping
from datetime import date
from itertools import groupby
from typing import Any

from transforms.methodologies.warming import GWP_SETS, of_set
from transforms.vocabulary.problems import quoted, refusal
from transforms.vocabulary.site import Potentials
from transforms.workspace.document import at_key
from transforms.workspace.settings import word

# The least and the most that any IPCC report gives over 100 years. Methane's 34 is AR5's with climate-carbon feedback.
PUBLISHED = {"CH4": (21, 34), "N2O": (265, 310)}
YEAR = re.compile(r"(19|20|21)[0-9]{2}")


def declared_potentials(written: object, start: date, end: date) -> tuple[str, tuple[Potentials, ...]]:
    """What applies from `start` to `end`, as `Site.gwp` and `Site.potentials` hold it. Raises BadInput."""
    if isinstance(written, dict) and written.keys() <= {"value", "source"} and "value" in written:
        value = written["value"]
        written = value | {"source": written.get("source", "")} if isinstance(value, dict) else value
    if isinstance(written, dict) and any(key[:1].isdigit() for key in written):
        entries = _by_year(written, start.year)
    else:
        entries = [_entry(written, start.year)]
    first = max(each.first_year for each in entries if each.first_year <= start.year)
    within = (each for each in entries if first <= each.first_year <= end.year)
    kept = tuple(next(same) for _, same in groupby(within, key=lambda each: (each.values, each.source)))
    name = "; ".join(_name(each) + (f" from {each.first_year}" if index else "") for index, each in enumerate(kept))
    return name, () if name in GWP_SETS else kept


def _name(potentials: Potentials) -> str:
    return potentials.name or ", ".join(f"{gas} {value:g}" for gas, value in potentials.values.items())


def _by_year(written: Mapping[str, Any], first_credited: int) -> list[Potentials]:
    entries = []
    for year in sorted(written.keys() - {"source"}):
        with at_key(f"gwp.{year}"):
            if not YEAR.fullmatch(year):
                raise refusal("gwp.not_a_year", written=quoted(year))
            entries.append(_entry(written[year], int(year), written.get("source", "")))
    if entries[0].first_year > first_credited:
        raise refusal("gwp.begins_late", first=entries[0].first_year, start=first_credited)
    return entries


def _entry(written: object, first_year: int, source: object = "") -> Potentials:
    """A set's name, or a table of gases with a `source`. A gas may also be written as { value, source }."""
    if isinstance(written, str) and not re.fullmatch(r"[\d.,\s]+", written):
        return of_set(word(written, GWP_SETS), first_year)
    if not isinstance(written, dict):
        raise refusal("gwp.unknown_form", written=quoted(written))
    values, sources = dict[str, float](), list[str]()
    for key, entry in sorted(written.items(), key=lambda pair: pair[0].upper()):
        if key == "source":
            continue
        gas, own = key.upper(), entry if isinstance(entry, dict) else {"value": entry}
        if gas not in PUBLISHED or gas in values or own.keys() - {"value", "source"}:
            raise refusal("gwp.unknown_form", written=quoted(key))
        value, cited = own.get("value"), own.get("source") or written.get("source") or source
        least, most = PUBLISHED[gas]
        if not isinstance(value, int | float) or not least <= value <= most:
            raise refusal("gwp.unpublished", gas=gas, written=quoted(value), least=least, most=most)
        if not isinstance(cited, str) or not cited.strip():
            raise refusal("gwp.uncited", gas=gas)
        values[gas] = float(value)
        sources.append(cited.strip())
    if "CH4" not in values:
        raise refusal("gwp.lacks_gas", gas="CH4")
    return Potentials(first_year=first_year, values=values, source="; ".join(dict.fromkeys(sources)))
