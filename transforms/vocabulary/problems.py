"""The one error that bad input raises."""

from collections.abc import Callable, Iterable
from difflib import get_close_matches

from transforms.vocabulary.members import split_part
from transforms.vocabulary.messages import Message, Value, sentences


class BadInput(Exception):
    """Something a user can put right: where it is, what is wrong and what to do. `refusal` makes one."""

    def __init__(
        self,
        cause: str,
        remedy: str,
        *,
        file: str | None = None,
        line: int | None = None,
        key: str | None = None,
        sheet: str | None = None,
    ) -> None:
        super().__init__(cause)
        self.cause, self.remedy, self.file, self.line, self.key = cause, remedy, file, line, key
        self.sheet = sheet

    def at(
        self, *, file: str | None = None, line: int | None = None, key: str | None = None, sheet: str | None = None
    ) -> "BadInput":
        """Fill in the parts of the place that the raiser did not know."""
        self.file, self.line, self.key = self.file or file, self.line or line, self.key or key
        self.sheet = self.sheet or sheet
        return self

    @property
    def message(self) -> Message:
        """The place, the cause and the remedy, as one message."""
        line = Message("problem.line", line=self.line) if self.line else None
        if place := [part for part in (self.file, sheet_place(self.sheet), line, self.key) if part]:
            return Message("problem.placed", place=place, cause=self.cause, remedy=self.remedy)
        return Message("problem.unplaced", cause=self.cause, remedy=self.remedy)

    def __str__(self) -> str:
        return str(self.message)


def file_place(file: str, sheet: str | None) -> str:
    """A file's name for use within a sentence, with its sheet if it has one."""
    return Message("problem.in_sheet", file=file, sheet=place) if (place := sheet_place(sheet)) else file


def sheet_place(sheet: str | None) -> Message | None:
    """The words that name a sheet, or a zip archive's member, between a file and a line."""
    member, sheet = split_part(sheet or "")
    if member and sheet:
        return Message("ingest.member_sheet", member=quoted(member), sheet=quoted(sheet))
    if member:
        return Message("ingest.member", member=quoted(member))
    return Message("sheet.place", sheet=quoted(sheet)) if sheet else None


def refusal(message_id: str, /, **values: Value) -> BadInput:
    """The error that the catalogue words as `<message_id>.cause` and `<message_id>.remedy`. `at` adds its place."""
    return BadInput(Message(f"{message_id}.cause", **values), Message(f"{message_id}.remedy", **values))


def suggest(name: str, choices: Iterable[str], most: int = 40) -> Message:
    """A remedy that offers the nearest name and lists the valid ones."""
    valid = list(dict.fromkeys(choices))
    if not valid:
        return Message("problem.no_choices")
    guess = did_you_mean(name, valid)
    if len(valid) > most and guess:
        return guess
    listing = Message("problem.some_choices" if len(valid) > most else "problem.choices", choices=valid[:most])
    return sentences(guess or "", listing)


def did_you_mean(name: str, choices: Iterable[str], plain: Callable[[str], str] = str.lower) -> Message | None:
    """A remedy that offers the nearest name; None where none is near. Names are compared as `plain` spells them."""
    by_plain = {plain(choice): choice for choice in choices}
    nearest = [repr(by_plain[match]) for match in get_close_matches(plain(name), by_plain, n=2, cutoff=0.6)]
    return Message("problem.nearest", nearest=nearest) if nearest else None


def quoted(text: object, most: int = 60) -> str:
    """A user's text as it goes into a message: in quotes, on one line, and short."""
    shown = _as_typed(text)
    return repr(shown if len(shown) <= most else shown[:most] + "…")


def _as_typed(value: object) -> str:
    """A list or table of TOML with its items as they are written there, and not as Python shows them."""
    if isinstance(value, list):
        return f"[{', '.join(map(_item, value))}]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_item(each)}" for key, each in value.items()) + "}"
    return str(value)


def _item(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return f'"{value}"' if isinstance(value, str) else _as_typed(value)


def causes(error: BaseException) -> list[BaseException]:
    """An error, then the one that it was raised from, and so on."""
    return [error, *causes(error.__cause__)] if error.__cause__ else [error]
