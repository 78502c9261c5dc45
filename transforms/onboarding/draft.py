"""The text of a site.toml as it is being changed. Comments and layout stay, and the loader judges each change."""

import re
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import tomlkit
from tomlkit.items import Array

from transforms.vocabulary.site import Site
from transforms.workspace.site_file import site_of


@dataclass(frozen=True)
class Draft:
    """Each change gives a new Draft. Sources are numbered from 0, in the order of the file."""

    site_id: str
    text: str

    @cached_property
    def content(self) -> dict[str, Any]:
        return {key: value for key, value in tomllib.loads(self.text).items() if key != "format_version"}

    @cached_property
    def site(self) -> Site:
        """The site, without what its other files add. It may have no source yet. Raises BadInput."""
        if self.content.get("sources"):
            return site_of(self.site_id, self.content)
        stand_in = self.content | {"sources": [{"files": "none"}]}
        return site_of(self.site_id, stand_in).model_copy(update={"sources": ()})

    def checked(self) -> "Draft":
        """This draft, if the loader takes it."""
        _ = self.site
        return self

    def value(self, path: Sequence[str]) -> Any:
        """What a key holds; None if it is not there."""
        held: Any = self.content
        for key in path:
            held = held.get(key) if isinstance(held, dict) else None
        return held

    def with_value(self, path: Sequence[str], value: object) -> "Draft":
        """Set a key. It takes the place of the comment that stands for it, if `init` wrote one."""
        if self.value(path) == value and type(self.value(path)) is type(value):
            return self
        line = f"{tomlkit.key(path[-1]).as_string()} = {_inline(value).as_string()}"
        for comment in re.finditer(rf"(?m)^# {re.escape(path[-1])} = .*?(?=   # |$)", self.text):
            filled = replace(self, text=self.text[: comment.start()] + line + self.text[comment.end() :])
            with suppress(tomllib.TOMLDecodeError):  # the key is also written elsewhere
                if self.value(path) is None and filled.value(path) is not None:
                    return filled
        document = tomlkit.parse(self.text)
        table: Any = document
        for key in path[:-1]:
            table = table.setdefault(key, tomlkit.table())
        table[path[-1]] = _inline(value)
        return replace(self, text=document.as_string())

    def with_source(self, block: Mapping[str, Any]) -> "Draft":
        document = tomlkit.parse(self.text)
        if isinstance(written := document.get("sources"), Array):  # sources = [{ … }]
            written.append(_inline(block))
            return replace(self, text=document.as_string())
        table = tomlkit.table()
        table.update({key: _inline(value) for key, value in block.items() if key != "channels"})
        if block.get("channels"):
            table["channels"] = tomlkit.table()
            table["channels"].update({key: _inline(value) for key, value in block["channels"].items()})
        sources = tomlkit.aot()
        sources.append(table)
        added = tomlkit.dumps({"sources": sources}).replace("\n\n", "\n").strip()
        return replace(self, text=f"{self.text.rstrip()}\n\n{added}\n")

    def with_files(self, source: int, patterns: Sequence[str]) -> "Draft":
        """Make these the `files` of a source. Comments within its list stay."""
        document: Any = tomlkit.parse(self.text)
        block = document["sources"][source]
        if not isinstance(block["files"], Array):
            block["files"] = [str(block["files"])]
        files = block["files"]
        for gone in [each for each in files if each not in patterns]:
            files.remove(gone)
        files.extend([each for each in patterns if each not in files])
        if len(files) > 3 and "\n" not in files.as_string():
            files.multiline(True)
        return replace(self, text=document.as_string())

    def with_sheet(self, source: int, sheet: str) -> "Draft":
        document: Any = tomlkit.parse(self.text)
        document["sources"][source]["sheet"] = sheet
        return replace(self, text=document.as_string())

    def without_channels(self, source: int, keys: Iterable[str]) -> "Draft":
        document: Any = tomlkit.parse(self.text)
        for key in keys:
            del document["sources"][source]["channels"][key]
        return replace(self, text=document.as_string())

    def with_label(self, channel: str, label: str) -> "Draft":
        """Give a label to a channel, in each source that has it with none."""
        document: Any = tomlkit.parse(self.text)
        for block in document["sources"]:
            if "column" in block.get("channels", {}).get(channel, {}):
                block["channels"][f"{channel}.{label}"] = block["channels"].pop(channel)
        return replace(self, text=document.as_string())


def _inline(value: object) -> Any:
    """A value as a TOML item that fits on one line."""
    if isinstance(value, Mapping):
        pairs = (f"{tomlkit.key(key).as_string()} = {_inline(each).as_string()}" for key, each in value.items())
        return tomlkit.value(f"{{ {', '.join(pairs)} }}")
    if isinstance(value, list | tuple):
        return tomlkit.value(f"[{', '.join(_inline(each).as_string() for each in value)}]")
    return tomlkit.item(value)
