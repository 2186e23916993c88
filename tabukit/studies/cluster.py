"""Runs on a Dask cluster. The scheduler repeats those of a worker that is lost."""

import contextlib
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from functools import partial
from typing import Any

from tabukit import TabukitError, tools
from tabukit.studies.instances import Instance
from tabukit.studies.processes import pack, perform_packed
from tabukit.studies.runs import Outcome, Task

_PATIENCE = 60.0  # seconds without any worker


class Cluster:
    def __init__(self, address: str, tasks: Sequence[Task]) -> None:
        self._address, self._stack = address, contextlib.ExitStack()
        recipes = {task.recipe for task in tasks}
        self._client = self._stack.enter_context(tools.connect(address, recipes))
        self._problems: dict[Instance, Any] = {}

    def __call__(self, tasks: Sequence[Task]) -> Iterator[tuple[Task, Outcome]]:
        distributed, futures = tools.optional("distributed", "dask"), {}
        for place, task in enumerate(tasks):
            # As bytes, or the scheduler would need the plugins too.
            job = partial(perform_packed, order=pack(task.order(), task.label))
            problem = self._sent(task.instance)
            futures[self._client.submit(job, problem, pure=False, priority=-place)] = task
        finished = distributed.as_completed(futures, loop=self._client.loop)
        while futures:
            self._wait_for_one(finished)
            future = next(finished)
            task = futures.pop(future)
            try:
                outcome = future.result()
            except TabukitError:
                raise
            except (Exception, CancelledError) as error:
                raise TabukitError(
                    f"{task.order().title}: the cluster at {self._address} could not finish this "
                    f"run. {type(error).__name__}: {error}"
                ) from error
            yield task, outcome

    def _wait_for_one(self, finished: Any) -> None:
        """The scheduler would keep the runs for ever, for workers that may never come."""
        seen_at = asked_at = time.monotonic()
        while not finished.has_ready():
            time.sleep(0.01)
            if (now := time.monotonic()) - asked_at >= _PATIENCE / 10:
                asked_at = now
                with contextlib.suppress(OSError, RuntimeError, CancelledError):
                    seen_at = now if self._client.nthreads() else seen_at
                if now - seen_at >= _PATIENCE:
                    raise TabukitError(
                        f"the cluster at {self._address} has no workers left. The finished runs "
                        "are kept, and the same command continues."
                    )

    def _sent(self, instance: Instance) -> Any:
        """Once, and as a task: scattered data would be lost with the worker that holds it."""
        if instance not in self._problems:
            load = partial(bytes, pack(instance.problem, instance.name))
            self._problems[instance] = self._client.submit(load, pure=False)
        return self._problems[instance]

    def close(self) -> None:
        self._stack.close()
