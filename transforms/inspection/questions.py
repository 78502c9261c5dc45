"""What a file leaves open, and the user's answers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, quoted, suggest
from transforms.vocabulary.text import folded

SKIP = "skip"  # the answer that leaves a column out


@dataclass(frozen=True)
class Question:
    id: str  # short and stable: "time_format", a column's name for its channel, or that name and ".unit"
    text: Message
    choices: tuple[str, ...] = ()
    free: bool = False  # an answer need not be among the choices
    required: bool = False  # nothing can be read until it is answered; otherwise only its column is left out


@dataclass
class Interview:
    """Gives each question its answer, and keeps those that have none."""

    answers: Mapping[str, str]
    open: list[Question] = field(default_factory=list)

    def given(self, question_id: str) -> str | None:
        """The answer as typed. Ids match whatever their case or spacing, unless one matches exactly."""
        alike = (answer for key, answer in self.answers.items() if folded(key) == folded(question_id))
        answer = self.answers.get(question_id, next(alike, None))
        return None if answer is None else answer.strip() or answer

    def ask(
        self, question_id: str, text: Message, choices: Sequence[str], *, free: bool = False, required: bool = False
    ) -> str | None:
        """The answer, spelled as its choice is; None while the question is open. A bad answer raises BadInput."""
        answer = self.given(question_id)
        if answer is None:
            if all(each.id != question_id for each in self.open):
                self.open.append(Question(question_id, text, tuple(choices), free, required))
            return None
        if free or answer in choices:
            return SKIP if answer.lower() == SKIP else answer
        for choice in choices:
            if folded(choice) == folded(answer):
                return choice
        raise BadInput(Message("inspect.bad_answer", answer=quoted(answer)), suggest(answer, choices), key=question_id)
