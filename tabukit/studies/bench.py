"""Does the runs that a study asks for, except those that it has already."""

import contextlib
import logging
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from numbers import Integral
from typing import Any, Literal

from tabukit import InputError, Recipe, RecipeError, Registry
from tabukit.studies import digests, processes, variants
from tabukit.studies.cluster import Cluster
from tabukit.studies.instances import Instance, Location
from tabukit.studies.runs import Outcome, Run, Task
from tabukit.studies.store import Store

Pool = Callable[[Sequence[Task]], Iterator[tuple[Task, Outcome]]]
Progress = Callable[[Run, int, int], None]  # a new run, how many are finished, and of how many


class Bench(contextlib.ExitStack):
    """Runs a study's tasks under its limits, with workers that start when first needed."""

    def __init__(
        self,
        iterations: int | None,
        time_limit: float | None,
        folder: Location | None,
        workers: int,
        scheduler: str | None,
    ) -> None:
        super().__init__()
        require_count(workers, "workers")
        if scheduler is not None and workers > 1:
            raise InputError(
                "give workers or a scheduler, not both: a study uses the whole cluster"
            )
        self.registry = Registry.discover()
        self.axis: Literal["seconds", "iterations"]
        self.axis = "iterations" if time_limit is None and iterations is not None else "seconds"
        self._limits: dict[str, Any] = {"iterations": iterations, "time_limit": time_limit}
        self._folder = folder
        self._workers = workers
        self._scheduler = scheduler
        self._store: Store | None = None
        self._pool: Pool | None = None

    def tasks(
        self,
        instances: Sequence[Instance],
        recipes: Mapping[str, variants.Variant],
        seeds: Iterable[int],
    ) -> list[Task]:
        """A task for each seed, instance and recipe.

        The recipes take turns, so that a machine that slows down slows them all alike.
        """
        prepared: dict[Recipe, tuple[Recipe, str]] = {}
        resolvers = {label: variants.resolver(one, self.registry) for label, one in recipes.items()}
        cells = []
        for instance in instances:
            for label, resolve in resolvers.items():
                if (recipe := resolve(instance.problem)) not in prepared:
                    limited = self._limited(recipe, label)
                    prepared[recipe] = limited, digests.of_recipe(limited)
                cells.append((instance, label, *prepared[recipe]))
        return [Task(*cell, seed) for seed in seeds for cell in cells]

    def _limited(self, recipe: Recipe, label: str) -> Recipe:
        if any(limit is not None for limit in self._limits.values()):
            return recipe.replace(**self._limits)
        if recipe.endless:
            raise RecipeError(f"{label} would never end: give iterations or a time limit")
        return recipe

    def run(self, tasks: Sequence[Task], progress: Progress | None = None) -> list[Run]:
        """The run of each task, in order. Only those that are not in the store are performed."""
        store = self._store = self._store or Store(self._folder)
        runs = {task: run for task in tasks if (run := store.find(task))}
        by_key: dict[str, list[Task]] = {}  # two labels may stand for one recipe
        for task in tasks:
            if task not in runs:
                by_key.setdefault(task.key, []).append(task)
        if pending := [same[0] for same in by_key.values()]:
            self._pool = self._pool or self._open(pending)
            for done, outcome in self._pool(pending):
                store.add(done, outcome)
                runs |= {task: run for task in by_key[done.key] if (run := store.find(task))}
                if progress:
                    progress(runs[done], len(runs), len(tasks))
        return [runs[task] for task in tasks]

    def _open(self, tasks: Sequence[Task]) -> Pool:
        """Choose where the runs are done: on a cluster, in this process or in a pool."""
        if self._scheduler is not None:
            return self.enter_context(contextlib.closing(Cluster(self._scheduler, tasks)))
        if self._workers == 1:
            return processes.in_turn
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        if cores and self._workers > cores and any(t.recipe.time_limit is not None for t in tasks):
            logging.getLogger("tabukit").warning(
                "%d workers share %d cores, so runs get less than their time.", self._workers, cores
            )
        return self.enter_context(contextlib.closing(processes.Processes(self._workers)))


def require_count(value: Any, what: str, least: int = 1) -> None:
    """Refuse a value that is not a whole number from `least`. `what` names it in the error."""
    if not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{what} must be a whole number from {least}, not {value!r}")
