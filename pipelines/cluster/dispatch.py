"""Sending steps to workers, and sending again those whose worker died: dagster-celery would wait for ever."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from celery.exceptions import WorkerLostError
from celery.result import AsyncResult

from pipelines.cluster.broker import Queue
from transforms.vocabulary.messages import Message
from transforms.vocabulary.problems import BadInput, refusal

LOOK_SECONDS, LOOKS_UNTIL_LOST, LOOKS_UNTIL_ALONE, ATTEMPTS = 5, 2, 6, 3


def no_worker() -> BadInput:
    return refusal("run.no_worker")


@dataclass
class Sent:
    """One step's task. It stands in for Celery's result in dagster-celery's loop."""

    step: str
    send: Callable[[], AsyncResult]
    dispatch: "Dispatch"
    result: AsyncResult
    attempts: int = 1
    missed: int = 0  # looks in a row that found it neither queued nor with a worker

    def ready(self) -> bool:
        self.dispatch.look()
        ready = bool(self.result.ready())
        if isinstance(self.result.result, WorkerLostError) if ready else self.missed >= LOOKS_UNTIL_LOST:
            self._send_again()
            return False
        return ready

    def get(self) -> Any:
        self.dispatch.waiting.remove(self)
        try:
            return self.result.get()
        finally:
            self.result.forget()

    def revoke(self) -> None:
        self.result.revoke()

    def _send_again(self) -> None:
        if self.attempts == ATTEMPTS:
            raise refusal("run.workers_died", attempts=ATTEMPTS, step=self.step)
        self.dispatch.say(Message("run.worker_lost", step=self.step))
        self.revoke()
        self.result, self.attempts, self.missed = self.send(), self.attempts + 1, 0


@dataclass
class Dispatch:
    queue: Queue
    say: Callable[[str], None]
    waiting: list[Sent] = field(default_factory=list)
    looked: float = field(default_factory=time.monotonic)
    alone: int = 0  # looks in a row that found tasks queued and no worker

    def add(self, step: str, send: Callable[[], AsyncResult]) -> Sent:
        if not self.waiting:
            self.looked = time.monotonic()
        self.waiting.append(Sent(step, send, self, send()))
        return self.waiting[-1]

    def look(self) -> None:
        if time.monotonic() - self.looked < LOOK_SECONDS:
            return
        queued, held = self.queue.length(), self.queue.held([each.result.id for each in self.waiting])
        for each in self.waiting:
            each.missed = 0 if queued or each.result.id in held else each.missed + 1
        self.alone = self.alone + 1 if queued and not held and not self.queue.workers() else 0
        if self.alone >= LOOKS_UNTIL_ALONE:
            raise no_worker()
        self.looked = time.monotonic()
