"""Performs a study's runs on a Dask cluster. The scheduler repeats the runs of a lost worker."""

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

_NO_WORKER_TIMEOUT = 60.0  # seconds without any worker, after which the study ends
_POLLS = 10  # how often the scheduler is asked for its workers in that time
Arrivals = queue.SimpleQueue[tuple[Any, Outcome | BaseException]]  # each with its Dask future


def _fetch(finished: Iterator[Any], arrivals: Arrivals) -> None:
    """Put each finished run's outcome into the queue.

    This runs in a thread, since fetching an outcome blocks if its worker has been lost meanwhile.
    """
    for future in finished:
        try:
            arrivals.put((future, future.result()))
        except (Exception, CancelledError) as error:
            arrivals.put((future, error))
            return


class Cluster:
    """Call it with tasks, and it yields each with its outcome as it finishes."""

    def __init__(self, address: str, tasks: Sequence[Task]) -> None:
        self._address = address
        self._stack = contextlib.ExitStack()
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
        """Wait for an outcome, but not for ever if the cluster has no workers left."""
        empty_polls = 0  # in a row, that found no worker
        while empty_polls < _POLLS:
            with contextlib.suppress(queue.Empty):
                return arrivals.get(timeout=_NO_WORKER_TIMEOUT / _POLLS)
            empty_polls += 1
            with contextlib.suppress(OSError, RuntimeError, CancelledError):
                empty_polls = 0 if self._client.nthreads() else empty_polls
        raise TabukitError(
            f"the cluster at {self._address} has no workers left. The finished runs are kept, and "
            "the same command continues."
        )

    def _sent(self, instance: Instance) -> Any:
        """The future of an instance's problem on the cluster, which is sent once.

        It is sent as a task, since scattered data would be lost with the worker that holds it.
        """
        if instance not in self._problems:
            load = partial(bytes, pack(instance.problem, instance.name))
            self._problems[instance] = self._client.submit(load, pure=False)
        return self._problems[instance]

    def close(self) -> None:
        self._stack.close()
