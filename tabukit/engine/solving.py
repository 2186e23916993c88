"""`solve`: one call from a problem to a result."""

import contextlib
import logging
import os
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from tabukit.engine.core.problem import Problem
from tabukit.engine.core.stages import Observer
from tabukit.engine.native import reusing
from tabukit.engine.reading import Location, solution_of
from tabukit.engine.recipes.recipe import Recipe
from tabukit.engine.running.accounts import idle_warnings
from tabukit.engine.running.driving import drive
from tabukit.engine.running.result import Result
from tabukit.engine.running.search import Search
from tabukit.engine.saving.checkpoints import Checkpoint, Saver
from tabukit.engine.saving.restarts import Leftover
from tabukit.engine.support.errors import InputError
from tabukit.engine.support.files import is_stream, require_writable
from tabukit.engine.team.backends import Backend, ThreadBackend
from tabukit.engine.team.cluster import connection
from tabukit.engine.team.team import Team
from tabukit.engine.team.worker import RunSetup

_MOST_WORKERS = 1024


def solve(
    problem: Problem,
    recipe: Recipe | Location | None = None,
    *,
    iterations: int | None = None,
    time_limit: float | None = None,
    seed: int | None = None,
    set: Mapping[str, Any] | Iterable[tuple[str, Any]] | None = None,
    start: Any = None,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoint: Location | None = None,
    checkpoint_every: float = 60.0,
    resume: Location | None = None,
    check_moves: bool = False,
    observers: Iterable[Observer] = (),
    spent: float = 0.0,
) -> Result:
    """Search for the best solution of a problem.

    Ctrl-C ends the search, and the best solution so far is returned. An exception that ends a
    search carries the best solution so far, as its attribute `result`.

    Args:
        problem: the problem, for instance from `read`.
        recipe: a `Recipe`, a name or a TOML file; by default the problem's own.
        iterations: the limit on iterations, for each worker. Giving either limit replaces both of
            the recipe's own.
        time_limit: the limit on time, in seconds, without compilation.
        seed: the seed of the random numbers; by default 0.
        set: changes to the recipe, as `Recipe.set` takes them.
        start: a result, a solution or a solution file to begin from.
        workers: how many searches cooperate; by default 1, or one for each thread of the cluster.
        scheduler: the address of a Dask scheduler, on whose cluster the workers then run. Without
            it they are threads.
        checkpoint: a file to which the whole search is saved: at intervals, at the end, and on any
            signal that would end the process, which then ends only the search. If the file holds an
            unfinished run of the same problem, recipe and seed, that run is continued. Any other
            file there is renamed.
        checkpoint_every: the seconds between two saves.
        resume: a checkpoint to continue from. It supplies the recipe, the limits, the seed and the
            number of workers; any of those that are given as well must be the same.
        check_moves: whether to recompute the solution after every move, which is slow.
        observers: observers besides those of the recipe and the plugins.
        spent: the seconds that already count against the time limit, such as those for reading.

    Returns:
        The best solution found, recomputed from the input. It may be infeasible.

    Raises:
        InputError: if the problem, an argument or a file cannot be used.
        RecipeError: if the recipe cannot be loaded, or does not fit the problem.
        PluginError: if a part cannot be compiled, or fails.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"solve needs a problem, not {problem!r}; tabukit.read reads a file")
    _validate_options(workers, checkpoint, checkpoint_every)
    saved = None if resume is None else Checkpoint(Path(resume), problem)
    recipe = _recipe(problem, recipe, saved).set(set or {})
    if iterations is not None or time_limit is not None:
        recipe = recipe.replace(iterations=iterations, time_limit=time_limit)
    if saved:
        seed = saved.seed if seed is None else seed
        workers = workers or saved.workers
        start = None
        recipe = saved.require(recipe, seed, workers)
    if start is not None:
        start, _ = solution_of(problem, start)
    elif not saved:
        start = problem.own_start()
    seed = 0 if seed is None else seed
    if (workers or 1) == 1 and scheduler is None and checkpoint is None and saved is None:
        alone = Search(
            problem, recipe, seed=seed, start=start, check_moves=check_moves, spent=spent
        )
        return _with_warnings(alone.run(observers), alone)
    leftover = None
    if checkpoint is not None and _is_occupied(checkpoint, resume):
        leftover = Leftover(Path(checkpoint), problem, recipe, seed, saved)
        recipe = leftover.recipe
    with contextlib.ExitStack() as stack:
        team = _team(RunSetup(problem, recipe, seed, check_moves), workers, scheduler, spent, stack)
        if saved:
            saved.require_same_costs(team.search)
        if leftover:
            saved = leftover.settle(team.search) or saved
        if saved:
            saved.restore(team)
        elif start is not None:
            team.search.load(start)
        save = None if checkpoint is None else Saver(Path(checkpoint), checkpoint_every, team)
        result = drive(team, team.search, observers, save)
        # The accounts of a resumed run lack what came before.
        return result if saved else _with_warnings(result, team.search)


def _with_warnings(result: Result, search: Search) -> Result:
    """Warn of each part that the user chose to no effect, unless the run was cut short."""
    if result.ended_by in ("iterations", "time", "recipe"):
        for warning in idle_warnings(search, result.accounts):
            logging.getLogger("tabukit.accounts").warning("warning: %s", warning)
    return result


def _is_occupied(checkpoint: Location, resume: Location | None) -> bool:
    """Whether there is a file at the checkpoint's path, other than the one to resume."""
    return os.path.exists(checkpoint) and not (resume and os.path.samefile(checkpoint, resume))


def _validate_options(workers: Any, checkpoint: Location | None, interval: Any) -> None:
    if workers is not None and not (
        isinstance(workers, Integral) and 1 <= int(workers) <= _MOST_WORKERS
    ):
        raise InputError(
            f"the number of workers must be a whole number from 1 to {_MOST_WORKERS}, "
            f"not {workers!r}"
        )
    if not (isinstance(interval, Real) and float(interval) >= 0):
        raise InputError(f"the seconds between checkpoints must be 0 or more, not {interval!r}")
    if checkpoint is not None:
        require_writable(Path(checkpoint))
        if is_stream(Path(checkpoint)):
            raise InputError(f"{checkpoint}: this is a pipe or a device; a checkpoint needs a file")


def _recipe(problem: Problem, given: Recipe | Location | None, saved: Checkpoint | None) -> Recipe:
    """The recipe that was given, or else the checkpoint's, or else the problem's default."""
    if given is None and saved:
        return saved.recipe()
    if given is None or given == "default":
        given = Recipe.default_for(problem)
    elif not isinstance(given, Recipe):
        given = Recipe.load(given)
    return given.replace(**saved.limits) if saved else given


def _team(
    setup: RunSetup,
    workers: int | None,
    scheduler: str | None,
    spent: float,
    stack: contextlib.ExitStack,
) -> Team:
    """Set up the workers. Their threads, or their connection to a cluster, end with `stack`."""
    stack.enter_context(reusing(setup.code))
    cluster = None
    if scheduler is not None:
        cluster = stack.enter_context(connection(scheduler, [setup.recipe]))
    leader = setup.whole(spent)
    stack.enter_context(leader.root.clock)
    backend: Backend | None = None
    if cluster:
        # Imported here, since other runs do not need it.
        from tabukit.engine.team.dask_backend import DaskBackend

        size = int(workers or sum(cluster.threads.values()))
        backend = DaskBackend(size, setup, leader, cluster)
    elif (size := int(workers or 1)) > 1:
        backend = ThreadBackend(size, setup, leader)
    if backend:
        stack.callback(backend.close)
    return Team(setup, leader, size, backend)
