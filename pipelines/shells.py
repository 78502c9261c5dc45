"""The user's shell: quoting a command so that it can be pasted there, and doing what Windows shells leave undone."""

import glob
import os
import re
import shlex
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cache
from typing import Literal

Shell = Literal["sh", "cmd", "powershell", "pwsh"]  # powershell is the version 5 that comes with Windows; pwsh is 7
PROGRAMS: dict[str, Shell] = {
    "cmd": "cmd",
    "powershell": "powershell",
    "powershell_ise": "powershell",
    "pwsh": "pwsh",
    "bash": "sh",
    "sh": "sh",
    "zsh": "sh",
}
PLAIN_ON_WINDOWS = re.compile(r"--?[a-z][a-z-]*|[\w./\\][\w./\\:-]*")


@cache
def users_shell() -> Shell:
    """The shell that started this process. On Windows it is the nearest one among the parent processes."""
    if sys.platform != "win32":
        return "sh"
    import psutil

    with suppress(psutil.Error):
        return shell_among(each.name() for each in psutil.Process().parents())
    return "powershell"


def shell_among(programs: Iterable[str]) -> Shell:
    """The first shell among some Windows programs' file names; with none, the PowerShell that Windows opens."""
    names = (each.lower().removesuffix(".exe") for each in programs)
    return next((PROGRAMS[name] for name in names if name in PROGRAMS), "powershell")


def joined(words: Sequence[str], shell: Shell) -> str:
    """The line that gives a program exactly these arguments when it is typed at the shell's prompt."""
    if shell == "sh":
        return " ".join(map(_for_sh, words))
    if shell == "cmd":
        has_variable = sum(word.count("%") for word in words) > 1
        return " ".join(_for_cmd(word, has_variable) for word in words)
    return " ".join(_for_powershell(word, shell) for word in words)


def _for_sh(word: str) -> str:
    reads_better_in_double_quotes = "'" in word and not re.search(r'["$`\\!]', word)
    return f'"{word}"' if reads_better_in_double_quotes else shlex.quote(word)


def _for_cmd(word: str, has_variable: bool) -> str:
    """cmd expands %NAME% even within quotes, so a percent sign is then put outside them, after a caret."""
    if PLAIN_ON_WINDOWS.fullmatch(word):
        return word
    parts = word.split("%") if has_variable else [word]
    # Windows programs take the backslashes before a quote in pairs, and a doubled quote for one.
    quoted = ['"' + re.sub(r'(\\+)(?="|\Z)', r"\1\1", part).replace('"', '""') + '"' for part in parts]
    return "^%".join(each if part or len(parts) == 1 else "" for part, each in zip(parts, quoted, strict=True))


def _for_powershell(word: str, shell: Shell) -> str:
    if PLAIN_ON_WINDOWS.fullmatch(word):
        return word
    if shell == "powershell":  # it hands a program the text between quotes of its own, and escapes nothing
        word = re.sub(r'(\\*)"', r'\1\1\\"', word)
        word = re.sub(r"(\\+)\Z", r"\1\1", word) if re.search(r"\s", word) else word or '""'
    if not re.search('["$`“”„]', word):
        return f'"{word}"'
    return "'" + re.sub("(['‘’‚‛])", r"\1\1", word) + "'"


def expanded(arguments: Sequence[str]) -> list[str]:
    """Arguments with `~`, `*` and `?` expanded, which cmd and PowerShell leave to the program.

    Brackets, `%` and `$` stay as typed: Typer's own expansion would change a folder's name or a query that has them.
    """
    found: list[str] = []
    for typed in arguments:
        word = os.path.expanduser(typed) if re.match(r"~([\\/]|\Z)", typed) else typed  # noqa: PTH111
        is_pattern = re.search(r"[*?]", word) and not os.path.lexists(word)
        found += (is_pattern and sorted(glob.glob(word.replace("[", "[[]")))) or [word]  # noqa: PTH207
    return found
