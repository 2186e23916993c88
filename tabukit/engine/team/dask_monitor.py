"""Tells which processes of a Dask cluster still answer, without ever waiting for one."""

import sys
import time
from collections.abc import Callable, Iterable
from typing import Any

from tabukit.engine.support.threads import Call

SILENCE = 3.0  # seconds without an answer, after which a process counts as frozen
_INTERVAL = 0.5  # seconds between two questions to one process


class _Question:
    """A question that is asked again and again. It is unanswered while it raises or gives None."""

    def __init__(self, ask: Callable[[], Any]) -> None:
        self._ask = ask
        self._call: Call[Any] | None = None
        self._asked_at = -_INTERVAL
        self._open_since: float | None = None
        self.answer: Any = None

    def repeat(self, now: float) -> None:
        """Ask again, unless the question is pending or was asked a moment ago."""
        if self._call is None and now - self._asked_at >= _INTERVAL:
            self._call = Call(self._ask)
            self._asked_at = now
            if self._open_since is None:
                self._open_since = now

    def collect(self) -> None:
        """Take the answer, if it has come."""
        if self._call and self._call.done():
            if self._call.join() and self._call.result() is not None:
                self.answer = self._call.result()
                self._open_since = None
            self._call = None

    def silence(self, now: float) -> float:
        """For how many seconds the question has been unanswered."""
        return 0.0 if self._open_since is None else now - self._open_since


class Monitor:
    """Asks the scheduler for its workers, and asks late workers whether they are alive."""

    def __init__(self, client: Any, run: str, threads: dict[str, int]) -> None:
        self._client = client
        self._run = run
        self._scheduler = _Question(client.nthreads)
        self._scheduler.answer = threads
        self._workers: dict[str, _Question] = {}
        self._polled_at = time.monotonic()
        self.now = 0.0  # seconds of watching; a time in which this process stood still is left out

    def poll(self, doubted: Iterable[str]) -> None:
        """Collect the answers, and ask the `doubted` workers. Call it several times a second."""
        before = self._polled_at
        self._polled_at = time.monotonic()
        self.now += min(self._polled_at - before, _INTERVAL)
        self._scheduler.collect()
        self._scheduler.repeat(self.now)
        for question in self._workers.values():
            question.collect()
        for address in {*doubted, *filter(self._is_unanswered, self._workers)} & set(self.threads):
            self._workers.setdefault(address, self._question_for(address)).repeat(self.now)

    def _question_for(self, address: str) -> _Question:
        def compiled(run: str) -> float:
            """Dask sends an inner function with its code, so the worker has nothing to import."""
            dask_worker = sys.modules.get("tabukit.engine.team.dask_worker")
            return getattr(dask_worker, "compiled_for", lambda _: 0.0)(run)

        def ask() -> float | None:
            answers = self._client.run(compiled, self._run, workers=[address], on_error="ignore")
            return answers.get(address)

        return _Question(ask)

    def _is_unanswered(self, address: str) -> bool:
        return self._workers[address].silence(self.now) > 0

    @property
    def threads(self) -> dict[str, int]:
        """By address, the threads of each worker that the scheduler last listed."""
        return self._scheduler.answer

    @property
    def scheduler_silence(self) -> float:
        """For how many seconds the scheduler has not answered."""
        return self._scheduler.silence(self.now)

    @property
    def compiled(self) -> float:
        """The most seconds that a worker was heard to have spent compiling for this run."""
        return max((question.answer or 0.0 for question in self._workers.values()), default=0.0)

    def answers(self, address: str) -> bool:
        """Whether a worker is there, and is not known to be frozen."""
        question = self._workers.get(address)
        return address in self.threads and not (question and question.silence(self.now) >= SILENCE)
