"""[checked] of site.toml: who has checked the product's equations against a publication that it knows second-hand."""

from collections.abc import Iterator, Mapping
from typing import Any

from transforms.methodologies.specification import Methodology
from transforms.vocabulary.problems import quoted, refusal
from transforms.vocabulary.text import unaccented
from transforms.workspace.document import at_key
from transforms.workspace.settings import word

NOBODY = ("no", "yes", "true", "false", "none", "nobody", "not yet", "not checked", "todo", "khong", "co", "chua")


def checked_texts(written: Mapping[str, Any], methodology: Methodology) -> dict[str, str]:
    """The declarations, by the name of the methodology or of one of its tools. A key may end with its version."""
    names = {key: each.name for each in methodology.tools for key in (each.name, each.label)}
    names |= dict.fromkeys((methodology.name, methodology.label), methodology.name)
    found = {}
    for key, who in _flattened(written):
        with at_key(f"checked.{key}"):
            name = names[word(key, names)]
            if not isinstance(who, str) or not any(map(str.isalpha, who)) or unaccented(who).strip() in NOBODY:
                raise refusal("versions.nobody_checked", value=quoted(who))
            found[name] = who.strip()
    return found


def _flattened(written: Mapping[str, Any], before: str = "") -> Iterator[tuple[str, Any]]:
    """Without quotes, TOML reads AMS-III.H as a table within a table."""
    for key, entry in written.items():
        if isinstance(entry, dict) and not before:
            yield from _flattened(entry, f"{key}.")
        else:
            yield before + key, entry
