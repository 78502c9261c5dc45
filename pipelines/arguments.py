"""The arguments that commands share, and the language that they choose."""

from pathlib import Path
from typing import Annotated

import typer

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="The workspace.", show_default=False)]
SiteId = Annotated[str, typer.Argument(metavar="SITE", help="The site's folder name.")]
Lang = Annotated[
    str | None,
    typer.Option("--lang", metavar="L", help="en or vi. Default: `language` in workspace.toml, or else en."),
]
_lang_before: str | None = None  # --lang, as given before the command


def remember_language(lang: str | None) -> None:
    global _lang_before
    _lang_before = lang


def speak(lang: str | None, folder: Path) -> None:
    """Set the terminal's language: by --lang after the command, or before it, or else by workspace.toml."""
    from pipelines import terminal

    asked = _lang_before if lang is None else lang
    terminal.speak("en")  # in which an unknown language is refused
    if asked is not None or (folder / "workspace.toml").exists():  # else spare the slow import
        from transforms.workspace.options import known_language, language_of

        terminal.speak(language_of(folder) if asked is None else known_language(asked))
