"""Trial readings with the run's own reader, and the questions that its refusals raise."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from typing import Any

from transforms.ingest.parsed import Parsed
from transforms.ingest.read import read_file
from transforms.ingest.siblings import EMPTY, cause_of, read_together
from transforms.inspection.opening import Opened
from transforms.inspection.questions import Interview
from transforms.vocabulary.channels import SHARED, Channel
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, refusal
from transforms.vocabulary.site import Mapping
from transforms.vocabulary.units import Scale

# Columns are read before their channels are known: in a unit that no logger's own can contradict, or as percentages.
ANY = Channel("column", "level", "kg*m", "Any number", -math.inf)
PERCENT = replace(ANY, unit="fraction")
SWITCH = next(each for each in SHARED if each.name == "flame_detected")
SOME_DAY = date(2000, 1, 1)  # stands in while the day of a file with no times is not known
AS_WRITTEN = ("time_format", "decimal", "across", "station", "month", "year", "month_from")  # alike in block and Source
CALENDAR = {"month": range(1, 13), "year": range(1904, 2201)}  # the first of each stands in: 31 days, and a leap year
OPEN_KEYS = {
    "ingest.ambiguous_date": "time_format",
    "sheet.no_month": "month",
    "sheet.no_year": "year",
    "sheet.months_differ": "month_from",
    "sheet.years_differ": "month_from",
}


def any_column(name: str, label: int, channel: Channel = ANY) -> Mapping:
    return Mapping(channel=channel, label=str(label), column=name, scale=Scale(), form="sample")


@dataclass
class Trial:
    """Reads the parts of one log. `keys` are its block's so far; `assumed` stand in for those that are still open."""

    parts: Sequence[Opened]
    interview: Interview
    keys: dict[str, Any] = field(default_factory=dict)
    assumed: dict[str, Any] = field(default_factory=dict)
    undecided: dict[str, BadInput] = field(default_factory=dict)  # by column: its decimal mark is open
    refused: dict[str, BadInput] = field(default_factory=dict)  # by column: why the reader will not take it

    def read(self, mappings: Sequence[Mapping], **more: Any) -> list[tuple[Opened, Parsed]]:
        """Each part that has rows. A refusal that a key would mend becomes a question; others are raised."""
        written = self.assumed | self.keys
        time = written.get("time", ())
        update: dict[str, Any] = {key: value for key, value in written.items() if key in AS_WRITTEN}
        update |= {"time": (time,) if isinstance(time, str) else tuple(time), "day": written.get("date")}
        source = self.parts[0].source.model_copy(update=update | {"mappings": tuple(mappings)} | more)

        def one(part: Opened, how: Any) -> list[Parsed]:
            return [read_file(part.path, how.model_copy(update={"sheet": part.source.sheet}), str(part.path))]

        outcomes = read_together([partial(one, part) for part in self.parts], source)
        problems = [each for each in outcomes if isinstance(each, BadInput)]
        faults = [each for each in problems if cause_of(each) not in EMPTY]
        if faults and self._asks_about(faults[0]):
            return self.read(mappings, **more)
        if faults or len(problems) == len(outcomes):
            raise (faults or problems)[0]
        return [(part, each[0]) for part, each in zip(self.parts, outcomes, strict=True) if isinstance(each, list)]

    def _asks_about(self, problem: BadInput) -> bool:
        """Whether the refusal leaves a key open, which then has a question and a value that stands in."""
        key = OPEN_KEYS.get(cause_of(problem))
        if key is None or key in self.assumed | self.keys:
            return False
        stand_in: str | int
        if key in CALENDAR:
            choices, stand_in = list[str](), CALENDAR[key][0]
            text = Message("inspect.ask.month" if key == "month" else "inspect.ask.year")
        else:
            choices = re.findall(f'{key} = "([^"]+)"', problem.remedy)
            asked = "inspect.ask.time_format" if key == "time_format" else "inspect.ask.month_from"
            text, stand_in = Message(asked, cause=problem.cause), choices[0]
        self.interview.ask(key, text, choices, free=key != "month_from", required=True)
        self.assumed[key] = stand_in
        return True

    def read_guessing(self, mapping: Mapping, **more: Any) -> list[tuple[Opened, Parsed]]:
        """One column. If its decimal mark is open, that is asked only once the column turns out to be used."""
        try:
            return self.read([mapping], **more)
        except BadInput as problem:
            if cause_of(problem) != "ingest.ambiguous_decimal":
                raise
            self.undecided[mapping.column] = problem
            return self.read([mapping], **more | {"decimal": "."})

    def take_given(self) -> None:
        """The answers that hold whether or not the file raises their question."""
        if time_format := self.interview.given("time_format"):
            self.keys["time_format"] = time_format
        if self.interview.given("month_from"):
            text = Message("inspect.ask.month_from", cause="")
            self.keys["month_from"] = self.interview.ask("month_from", text, ("sheet", "title", "file"))
        for key, allowed in CALENDAR.items():
            # A column called Month or Year has the same id, and its answer is no number.
            if (answer := self.interview.given(key)) and (key in self.interview.answers or answer.isdecimal()):
                if not answer.isdecimal() or int(answer) not in allowed:
                    raise refusal("inspect.bad_number", answer=repr(answer), low=allowed[0], high=allowed[-1]).at(
                        key=key
                    )
                self.keys[key] = int(answer)
        if self.interview.given("decimal"):
            self.keys["decimal"] = self.interview.ask("decimal", Message("inspect.ask.decimal", cause=""), (".", ","))

    def ask_day(self, text: Message) -> None:
        """`date`, from an answer that is a day, a month or a year."""
        answer = self.interview.ask("date", text, (), free=True, required=True)
        if answer is None:
            self.assumed["date"] = SOME_DAY
            return
        try:
            self.keys["date"] = date.fromisoformat(answer + {4: "-01-01", 7: "-01"}.get(len(answer), ""))
        except ValueError:
            raise refusal("inspect.bad_day", answer=repr(answer)).at(key="date") from None
