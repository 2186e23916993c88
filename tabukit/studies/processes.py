"""Performs a study's runs on this machine: in this process, or in a pool of processes."""

import contextlib
import multiprocessing
import os
import pickle
import signal
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ProcessPoolExecutor, wait
from itertools import islice
from typing import Any

from tabukit import InputError, TabukitError
from tabukit.studies.runs import Outcome, Task, perform, warm_up

_UNSENDABLE = (
    "{} cannot be sent to another process ({}). Define its classes in a module that the workers "
    "can import, or run the study in this process."
)


def in_turn(tasks: Sequence[Task]) -> Iterator[tuple[Task, Outcome]]:
    """Perform the tasks one after another in this process, and yield each with its outcome."""
    _warm_up_all(tasks)
    for task in tasks:
        yield task, perform(task.instance.problem, task.order())


def _warm_up_all(tasks: Sequence[Task]) -> None:
    """Compile every recipe. This also refuses one that does not fit before any run is spent."""
    smallest: dict[tuple[str, str], Task] = {}
    for task in sorted(tasks, key=lambda task: task.instance.problem.size):
        smallest.setdefault((task.instance.problem.kind, task.recipe_digest), task)
    for task in smallest.values():
        warm_up(task.instance.problem, task.order())


class Processes:
    """A pool whose processes end at once when it closes, or when this process is killed."""

    def __init__(self, workers: int) -> None:
        context = multiprocessing.get_context("spawn")
        self._receiver, self._sender = context.Pipe(duplex=False)
        self._pool = ProcessPoolExecutor(workers, context, _serve_until_closed, (self._receiver,))
        self._workers = workers
        self._compiled = False

    def __call__(self, tasks: Sequence[Task]) -> Iterator[tuple[Task, Outcome]]:
        if not self._compiled:  # once and into the cache, rather than in each process
            _warm_up_all(tasks)
            self._compiled = True
        waiting = iter(tasks)
        try:
            futures = {self._submit(task): task for task in islice(waiting, 2 * self._workers)}
            while futures:
                for future in wait(futures, return_when=FIRST_COMPLETED).done:
                    yield futures.pop(future), future.result()
                    futures |= {self._submit(task): task for task in islice(waiting, 1)}
        except BrokenExecutor:
            raise TabukitError(
                "a worker process died: it was killed, ran out of memory, or a part crashed it. "
                'A script must start a study with workers under `if __name__ == "__main__":`.'
            ) from None

    def _submit(self, task: Task) -> Future[Outcome]:
        problem = pack(task.instance.problem, task.instance.name)
        return self._pool.submit(perform_packed, problem, pack(task.order(), task.label))

    def close(self) -> None:
        self._sender.close()
        self._pool.shutdown(cancel_futures=True)
        self._receiver.close()


def pack(value: Any, name: str) -> bytes:
    """Pickle a value for another process. `name` says what it is if that fails."""
    try:
        return pickle.dumps(value)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise InputError(_UNSENDABLE.format(name, error)) from None


def perform_packed(problem: bytes, order: bytes) -> Outcome:
    try:
        arguments = pickle.loads(problem), pickle.loads(order)
    except (AttributeError, ImportError) as error:
        raise InputError(_UNSENDABLE.format("a problem or a part", error)) from None
    return perform(*arguments)


def _serve_until_closed(pipe: Any) -> None:
    """Make a worker process exit as soon as its parent closes the pipe, or dies."""

    def watch() -> None:
        with contextlib.suppress(EOFError, OSError):
            pipe.recv()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's business
    threading.Thread(target=watch, daemon=True).start()
