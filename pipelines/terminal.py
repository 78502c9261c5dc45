"""Printing to a terminal, in one language. Users' text is never taken for markup or for control codes."""

import sys
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from pipelines import shells
from transforms.vocabulary.messages import Language, in_language
from transforms.vocabulary.text import printable

UNBOUNDED = 10_000  # columns of a pipe or a file, so that no line is wrapped there
_language: Language = "en"


def speak(language: Language) -> None:
    """Print every message in this language from now on."""
    global _language
    _language = language


def language() -> Language:
    return _language


def worded(text: str) -> str:
    """A message in the terminal's language, or a plain string as it is; either with its control codes escaped."""
    return printable(in_language(text, _language))


def command(*words: object) -> str:
    """Words as one line to paste into the user's shell, each quoted if it needs to be. The program's name is a word."""
    return shells.joined([str(word) for word in words], shells.users_shell())


def console(*, errors: bool = False) -> Console:
    stream = sys.stderr if errors else sys.stdout
    return Console(
        file=stream, markup=False, highlight=False, emoji=False, width=None if stream.isatty() else UNBOUNDED
    )


def say(text: str, style: str = "", *, errors: bool = False) -> None:
    console(errors=errors).print(Text(worded(text), style), soft_wrap=True)


def paragraph(text: str, style: str = "") -> None:
    """`say`, after an empty line."""
    say("")
    say(text, style)


def progress(text: str) -> None:
    say(text, "dim", errors=True)


def table(headers: Sequence[str], rows: Iterable[Sequence[str]], right: Sequence[bool]) -> None:
    drawn = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for header, is_number in zip(headers, right, strict=True):
        drawn.add_column(Text(worded(header)), justify="right" if is_number else "left", overflow="fold")
    for row in rows:
        drawn.add_row(*(Text(worded(cell)) for cell in row))
    console().print(drawn)
