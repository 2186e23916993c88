"""Runs on a Dask cluster. The scheduler repeats those of a worker that is lost."""

import contextlib
import queue
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from functools import partial
from typing import Any

from tabukit import TabukitError, tools
from tabukit.studies.instances import Instance
from tabukit.studies.processes import pack, perform_packed
from tabukit.studies.runs import Outcome, Task

_PATIENCE = 60.0  # seconds without any worker
_LOOKS = 10  # in that time
Arrivals = queue.SimpleQueue[tuple[Any, Outcome | BaseException]]  # each with its Dask future


def _fetch(finished: Iterator[Any], arrivals: Arrivals) -> None:
    """In a thread, since a run that has finished may yet be lost with its worker."""
    for future in finished:
        try:
            arrivals.put((future, future.result()))
        except (Exception, CancelledError) as error:
            arrivals.put((future, error))
            return


class Cluster:
    def __init__(self, address: str, tasks: Sequence[Task]) -> None:
        self._address, self._stack = address, contextlib.ExitStack()
        recipes = {task.recipe for task in tasks}
        self._client = self._stack.enter_context(tools.connect(address, recipes))
        self._problems: dict[Instance, Any] = {}

    def __call__(self, tasks: Sequence[Task]) -> Iterator[tuple[Task, Outcome]]:
        distributed = tools.optional("distributed", "dask")
        futures = {}
        for place, task in enumerate(tasks):
            # As bytes, or the scheduler would need the plugins too.
            job = partial(perform_packed, order=pack(task.order(), task.label))
            problem = self._sent(task.instance)
            futures[self._client.submit(job, problem, pure=False, priority=-place)] = task
        finished = distributed.as_completed(futures, loop=self._client.loop)
        arrivals: Arrivals = queue.SimpleQueue()
        threading.Thread(target=_fetch, args=(finished, arrivals), daemon=True).start()
        while futures:
            future, outcome = self._next(arrivals)
            task = futures.pop(future)
            if isinstance(outcome, TabukitError):
                raise outcome
            if isinstance(outcome, BaseException):
                raise TabukitError(
                    f"{task.order().title}: the cluster at {self._address} could not finish this "
                    f"run. {type(outcome).__name__}: {outcome}"
                ) from outcome
            yield task, outcome

    def _next(self, arrivals: Arrivals) -> tuple[Any, Outcome | BaseException]:
        """The scheduler would keep the runs for ever, for workers that may never come."""
        deserted = 0  # looks in a row that found no worker
        while deserted < _LOOKS:
            with contextlib.suppress(queue.Empty):
                return arrivals.get(timeout=_PATIENCE / _LOOKS)
            deserted += 1
            with contextlib.suppress(OSError, RuntimeError, CancelledError):
                deserted = 0 if self._client.nthreads() else deserted
        raise TabukitError(
            f"the cluster at {self._address} has no workers left. The finished runs are kept, and "
            "the same command continues."
        )

    def _sent(self, instance: Instance) -> Any:
        """Once, and as a task: scattered data would be lost with the worker that holds it."""
        if instance not in self._problems:
            load = partial(bytes, pack(instance.problem, instance.name))
            self._problems[instance] = self._client.submit(load, pure=False)
        return self._problems[instance]

    def close(self) -> None:
        self._stack.close()
