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
        """Each part that has rows. An open order of day and month becomes a question; other refusals are raised."""
        written = self.assumed | self.keys
        time = written.get("time", ())
        update = {key: written[key] for key in ("time_format", "decimal", "across", "station") if key in written}
        update |= {"time": (time,) if isinstance(time, str) else tuple(time), "day": written.get("date")}
        source = self.parts[0].source.model_copy(update=update | {"mappings": tuple(mappings)} | more)

        def one(part: Opened, how: Any) -> list[Parsed]:
            return [read_file(part.path, how.model_copy(update={"sheet": part.source.sheet}), str(part.path))]

        outcomes = read_together([partial(one, part) for part in self.parts], source)
        problems = [each for each in outcomes if isinstance(each, BadInput)]
        faults = [each for each in problems if cause_of(each) not in EMPTY]
        if faults and cause_of(faults[0]) == "ingest.ambiguous_date" and "time_format" not in written:
            formats = re.findall(r'time_format = "([^"]+)"', faults[0].remedy)
            text = Message("inspect.ask.time_format", cause=faults[0].cause)
            self.interview.ask("time_format", text, formats, free=True, required=True)
            self.assumed["time_format"] = formats[0]
            return self.read(mappings, **more)
        if faults or len(problems) == len(outcomes):
            raise (faults or problems)[0]
        return [(part, each[0]) for part, each in zip(self.parts, outcomes, strict=True) if isinstance(each, list)]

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
