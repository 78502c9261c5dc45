"""Reading a TOML file that a person wrote, and saying where in it a fault lies."""

import codecs
import re
import tomllib
import typing
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from transforms.vocabulary.held_files import reading
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, quoted, refusal, suggest
from transforms.workspace.layout import unopened

FORMAT_VERSION = 1
LARGEST = 5_000_000  # bytes
EXPECTED = {  # the remedy for each type of pydantic error
    "date_type": Message("workspace.expected.date"),
    "time_type": Message("workspace.expected.time"),
    "time_parsing": Message("workspace.expected.time"),
    "string_type": Message("workspace.expected.text"),
    "bool_type": Message("workspace.expected.flag"),
    "int_type": Message("workspace.expected.integer"),
    "float_type": Message("workspace.expected.number"),
    "finite_number": Message("workspace.expected.finite"),
    "list_type": Message("workspace.expected.list"),
    "dict_type": Message("workspace.expected.table"),
    "model_type": Message("workspace.expected.block"),
}
LIMITS = {
    "gt": "workspace.expected.above",
    "ge": "workspace.expected.at_least",
    "lt": "workspace.expected.below",
    "le": "workspace.expected.at_most",
}


class Block(BaseModel):
    """A table of a user's file: no unknown key, and no value turned into another type."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


B = TypeVar("B", bound=Block)


def read_text(path: Path, name: str) -> str:
    """The text of a file in any encoding that Notepad saves."""
    try:
        with reading(path) as file:
            content = file.read(LARGEST + 1)
    except OSError as error:
        raise unopened(name, error) from error
    if len(content) > LARGEST:
        raise refusal("workspace.large_document").at(file=name)
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for encoding in ("utf-16",) if wide else ("utf-8-sig", "cp1258", "cp1252"):
        try:
            return unicodedata.normalize("NFC", re.sub(r"\r\n?", "\n", content.decode(encoding)))
        except UnicodeDecodeError:
            continue
    raise refusal("workspace.not_text").at(file=name)


@contextmanager
def document(path: Path, name: str) -> Iterator[dict[str, Any]]:
    """A TOML file's content. A BadInput raised while it is in use gains the file's name and the key's line."""
    text = read_text(path, name)
    try:
        content = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        place = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)", str(error))
        line = int(place[1]) if place and place[1] else text.count("\n") + 1
        if re.search(r"Unescaped '\\'|Invalid hex value|Escaped character", str(error)):
            raise refusal("file_names.backslash").at(file=name, line=line) from error
        cause = str(error).replace(place[0], "") if place else Message("workspace.deeply_nested")
        raise refusal("workspace.not_toml", error=cause).at(file=name, line=line) from error
    try:
        version = content.pop("format_version", FORMAT_VERSION)
        if version != FORMAT_VERSION:
            raise refusal("workspace.other_format", version=quoted(version), known=FORMAT_VERSION).at(
                key="format_version"
            )
        yield content
    except BadInput as problem:
        if problem.file in (None, name):
            problem.at(file=name, line=line_of(text, problem.key))
        raise


@contextmanager
def at_key(key: str) -> Iterator[None]:
    try:
        yield
    except BadInput as problem:
        problem.at(key=key)
        raise


def line_of(text: str, key: str | None) -> int | None:
    """The line on which a dotted key is written, found by following its parts down the file."""
    position, found = 0, None
    for name, index in re.findall(r"([^.\[\]]+)(?:\[(\d+)\])?", key or ""):
        written = re.compile(rf"""^(?:[^#\n]*?[\s.\[{{,])?["']?({re.escape(name)})["']?\s*[=.\]]""", re.MULTILINE)
        if index:
            written = re.compile(rf"^\s*\[\[\s*({re.escape(name)})\s*\]\]", re.MULTILINE)
        start = text.rfind("\n", 0, position) + 1
        matches = [match for match in written.finditer(text, start) if match.start(1) >= position]
        if len(matches) < int(index or 1):
            break
        found = position = matches[int(index or 1) - 1].start(1)
    return None if found is None else text.count("\n", 0, found) + 1


def validated(shape: type[B], content: object, key: str = "") -> B:
    try:
        return shape.model_validate(content)
    except ValidationError as error:
        # A misspelt key also makes its right spelling missing; the misspelling is the more useful news.
        first = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
        path, keys = _followed(shape, first["loc"])
        place = f"{key}.{path}".strip(".")
        if first["type"] == "extra_forbidden":
            raise BadInput(Message("workspace.unknown_key"), suggest(str(first["loc"][-1]), keys), key=place) from error
        if first["type"] == "missing":
            raise refusal("workspace.missing_key").at(key=place) from error
        raise BadInput(
            Message("workspace.invalid", value=quoted(first["input"])), _expected(first), key=place
        ) from error


def _expected(error: Mapping[str, Any]) -> Message:
    """The remedy for one of pydantic's errors. One of an unforeseen type is quoted in pydantic's words."""
    if error["type"] in EXPECTED:
        return EXPECTED[error["type"]]
    context = error.get("ctx", {})
    for bound in LIMITS.keys() & context.keys():
        return Message(LIMITS[bound], limit=str(context[bound]))  # as it is typed: it may be a year
    if error["type"] == "literal_error":
        return Message("workspace.expected.choice", choices=context["expected"].rsplit(" or ", 1))
    if "pattern" in context:
        return Message("workspace.expected.pattern", pattern=context["pattern"])
    if "min_length" in context:
        return Message("workspace.expected.length", least=context["min_length"])
    return Message("workspace.expected.other", error=error["msg"])


def _followed(shape: type[BaseModel], location: tuple[int | str, ...]) -> tuple[str, list[str]]:
    """A pydantic location as a dotted key, and the keys that are valid at its end."""
    path, keys = "", list[str]()
    current: type[BaseModel] | None = shape
    for part in location:
        if isinstance(part, int):
            path += f"[{part + 1}]"
        elif current is not None:
            fields = {field.alias or name: field for name, field in current.model_fields.items()}
            path, keys = f"{path}.{part}", list(fields)
            current = _model_in(fields[part].annotation) if part in fields else None
    return path.strip("."), keys


def _model_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_in, typing.get_args(annotation))), None)
