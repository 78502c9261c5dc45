"""`standard` and [report] of site.toml: the outline of the monitoring report, and its narrative."""

import re
from datetime import date
from typing import Any

from pydantic import create_model

from transforms.vocabulary.messages import LANGUAGES, Language
from transforms.vocabulary.narrative import NEEDED, NEEDED_BY_STANDARD, OPTIONAL, Diagram, Narrative
from transforms.vocabulary.problems import quoted, refusal
from transforms.vocabulary.site import Site
from transforms.workspace.document import Block, at_key, read_text, validated
from transforms.workspace.layout import Workspace
from transforms.workspace.pictures import read_picture

OUTLINED = ("CDM", "VCS", "JCM")
NAMES_THE_VCS = re.compile(r"(?<![a-z])(vcs|verra|verified carbon standard)(?![a-z])", re.IGNORECASE)
DATES = ("construction_start", "start_up")
LONGEST_TEXT = 100_000  # characters
PARTS = (*OPTIONAL, *NEEDED, *(key for keys in NEEDED_BY_STANDARD.values() for key in keys))
_FIELDS: dict[str, Any] = {key: (date | None if key in DATES else Any, None) for key in PARTS}
ReportBlock = create_model("ReportBlock", __base__=Block, **_FIELDS)


class FileBlock(Block):
    file: str


def standard(written: str | None, usual: str) -> str:
    """The name of the standard: one of OUTLINED in any case, VCS by any name, another as written, or else `usual`."""
    name = " ".join((written or "").split()) or usual
    if NAMES_THE_VCS.search(name):
        return "VCS"
    return name.upper() if name.upper() in OUTLINED else name


def with_narrative(workspace: Workspace, site: Site, written: object) -> Site:
    """The site with its [report]. Each file that this names joins `tables`, and so is hashed and sealed."""
    parts = validated(ReportBlock, written, "report").model_dump(exclude_none=True)
    dates = {key: parts.pop(key) for key in DATES if key in parts}
    texts: dict[str, dict[Language, str]] = {}
    diagram: dict[Language, Diagram] = {}
    files = list(site.tables)

    def file_of(entry: object, key: str) -> str:
        files.append(workspace.one_file(f"sites/{site.site_id}", validated(FileBlock, entry, key).file))
        return files[-1]

    for part, entries in parts.items():
        found: dict[Language, str] = {}
        for language, (key, entry) in _by_language(entries, f"report.{part}").items():
            with at_key(key):
                if part == "diagram":
                    name = file_of({"file": entry} if isinstance(entry, str) else entry, key)
                    diagram[language] = read_picture(workspace, name)
                elif words := (entry if isinstance(entry, str) else _text(workspace, file_of(entry, key))).strip():
                    found[language] = words
                    if len(words) > LONGEST_TEXT:
                        raise refusal("narrative.too_long", longest=LONGEST_TEXT)
        if found:
            texts[part] = {language: found.get(language) or next(iter(found.values())) for language in LANGUAGES}
    narrative = Narrative(texts=texts, diagram=diagram, **dates)
    return site.model_copy(update={"narrative": narrative, "tables": tuple(dict.fromkeys(files))})


def _by_language(entries: object, key: str) -> dict[Language, tuple[str, object]]:
    """Each language's dotted key and entry. A part with no language is held under the first."""
    found: dict[Language, tuple[str, object]] = {LANGUAGES[0]: (key, entries)}
    if isinstance(entries, dict) and entries and entries.keys() <= set(LANGUAGES):
        found = {language: (f"{key}.{language}", entries[language]) for language in LANGUAGES if language in entries}
    for own, entry in found.values():
        if not isinstance(entry, str) and not (isinstance(entry, dict) and "file" in entry):
            raise refusal("narrative.bad_part", value=quoted(entry)).at(key=own)
    return found


def _text(workspace: Workspace, name: str) -> str:
    words = read_text(workspace.root / name, name)
    if "\0" in words or words.startswith(("%PDF", "{\\rtf")):
        raise refusal("narrative.not_plain_text", name=quoted(name, 200))
    return words
