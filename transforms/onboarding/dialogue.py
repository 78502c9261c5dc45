"""Getting answers: from flags first, then from the user, if there is one to ask."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

from transforms.inspection.questions import Question
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, quoted, suggest
from transforms.vocabulary.text import folded

Accepted = TypeVar("Accepted")
ANSWER, SET = "--answer", "--set"


class Unanswered(Exception):
    """Questions are open and there is no terminal. Each comes with the flag that answers it."""

    def __init__(self, questions: Sequence[tuple[str, Question]]) -> None:
        super().__init__()
        self.questions = questions


@dataclass
class Dialogue:
    """The answers so far, by question id. `FILE:ID` answers for one file, and a bare id for every file."""

    answers: dict[str, str] = field(default_factory=dict)
    prompt: Callable[[Question], str] | None = None  # None where nobody can be asked
    tell: Callable[[str], None] = lambda _: None  # shows why an answer was refused
    inform: Callable[[str], None] = lambda _: None  # says which file the next questions are about
    skip_optional: bool = False
    passed: set[str] = field(default_factory=set)  # the optional questions that got an empty answer
    used: set[str] = field(default_factory=set)  # the ids in `answers` that met a question
    open: list[tuple[str, Question]] = field(default_factory=list)

    def ids_for(self, file: str) -> dict[str, str]:
        """For each question that is answered for a file, the id under which `answers` holds that answer."""
        scoped = (key for key in self.answers if folded(key).startswith(folded(f"{file}:")))
        own = {key.split(":", file.count(":") + 1)[-1]: key for key in scoped}
        overruled = set(map(folded, own))
        return {key: key for key in self.answers if folded(key) not in overruled and key not in own.values()} | own

    def is_passed(self, question: Question, file: str = "") -> bool:
        return not question.required and (self.skip_optional or _scoped(question.id, file) in self.passed)

    def pass_over(self, questions: Sequence[Question], file: str) -> None:
        self.passed |= {_scoped(each.id, file) for each in questions}

    def settle(
        self, question: Question, accept: Callable[[str], Accepted], *, file: str = "", flag: str = ANSWER
    ) -> Accepted | None:
        """What `accept` makes of the answer; None if the question is passed over or stays open.

        `accept` raises BadInput for a bad answer. One from a flag ends the command; one that was typed is asked again.
        """
        for question_id, key in self.ids_for(file).items():
            if folded(question_id) == folded(question.id):
                self.used.add(key)
                return accept(self.answers[key])
        return self.ask(question, accept, file=file, flag=flag)

    def ask(
        self, question: Question, accept: Callable[[str], Accepted], *, file: str = "", flag: str = ANSWER
    ) -> Accepted | None:
        """As `settle`, for a question that is known to have no answer yet."""
        key = _scoped(question.id, file)
        if self.is_passed(question, file):
            return None
        if self.prompt is None:
            self.open.append((flag, replace(question, id=key)))
            return None
        while (answer := self.prompt(question)) or question.required:
            try:
                if answer:
                    accepted = accept(answer)
                    self.answers[key] = answer
                    self.used.add(key)
                    return accepted
                self.tell(Message("setup.answer_needed"))
            except BadInput as problem:
                self.tell(Message("problem.unplaced", cause=problem.cause, remedy=problem.remedy))
        self.passed.add(key)
        return None

    def choose(self, question_id: str, text: Message, choices: Sequence[str], file: str) -> str | None:
        """One of `choices`, which the user must pick; None while the question is open."""

        def chosen(answer: str) -> str:
            for choice in choices:
                if folded(choice) == folded(answer):
                    return choice
            cause = Message("workspace.unknown_choice", value=quoted(answer))
            raise BadInput(cause, suggest(answer, choices), key=question_id)

        return self.settle(Question(question_id, text, tuple(choices), required=True), chosen, file=file)

    def require_answers(self) -> None:
        if self.open:
            raise Unanswered(self.open)


def _scoped(question_id: str, file: str) -> str:
    return f"{file}:{question_id}" if file else question_id
