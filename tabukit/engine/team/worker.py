"""One worker: the same code in a thread and in a process of a cluster."""

import copy
import sys
from collections.abc import Callable
from typing import Any

from tabukit.engine.core.problem import Problem
from tabukit.engine.core.random import Random
from tabukit.engine.core.stages import Construction, Phase
from tabukit.engine.native import link, native, reusing
from tabukit.engine.recipes.recipe import Recipe
from tabukit.engine.running.accounts import sampling
from tabukit.engine.running.clock import Clock
from tabukit.engine.running.pause import Pause
from tabukit.engine.running.search import Search
from tabukit.engine.saving.snapshots import Snapshot, Snapshots
from tabukit.engine.support.errors import PluginError
from tabukit.engine.team.tasks import Report, Task


@native
class Given(Construction):
    """The construction of a region's search. It keeps the region's solution as it is."""

    def step(self, search: Search) -> bool:
        return True


@native
class Regional(Phase):
    """The recipe's search within a region, for as long as the whole search would have run it."""

    progress: float = 1.0
    iteration: int = sys.maxsize

    def step(self, search: Search) -> bool:
        return search.advance(progress=self.progress, iteration=self.iteration)


class RunSetup:
    """The problem, the recipe and the options of a run, from which workers make their searches."""

    def __init__(self, problem: Problem, recipe: Recipe, seed: int, check_moves: bool) -> None:
        self.problem = problem
        self.recipe = recipe
        self.seed = seed
        self.check_moves = check_moves
        modules = [type(one).__module__ for one in (self, problem, *recipe.parts())]
        self.packages = {module.partition(".")[0] for module in modules}
        self.code: dict[Any, Any] = {}  # the addresses of linked code, for `reusing`
        self._regional: dict[int | None, Recipe] = {}  # by `SharedProgress.phase`

    def __reduce__(self) -> Any:
        return RunSetup, (self.problem, self.recipe, self.seed, self.check_moves)

    def whole(self, spent: float = 0.0) -> Snapshots:
        """Set up a search of the whole problem."""
        with reusing(self.code):
            options: Any = {"seed": self.seed, "check_moves": self.check_moves, "spent": spent}
            return Snapshots(Search(self.problem, self.recipe, **options), self.packages)

    def duplicate(self, original: Snapshots) -> Snapshots:
        """A copy of a whole search. It shares with the original whatever never changes."""
        # Observers stay with the original.
        memo: dict[int, Any] = (
            {id(original.root._observers): []} if original.root._observers else {}
        )
        try:
            duplicate = copy.deepcopy(original, memo)
        except TypeError as error:
            raise PluginError(f"a part holds something that cannot be copied: {error}") from None
        with reusing(self.code):
            link(duplicate.root.kernel, *duplicate.root._assembly.parts, checked=self.check_moves)
        return duplicate

    def regional(self, task: Task) -> Snapshots:
        """Set up a search of a task's region, which goes on from the whole search's progress."""
        assert task.region is not None
        assert task.shared_progress is not None
        position = task.shared_progress.phase
        if position not in self._regional:
            phases = [Regional if position is None else self.recipe.phases[position]]
            self._regional[position] = self.recipe.replace(
                construction=Given, phases=phases, polish=(), stop=(), observers=()
            )
        # This skips the constructor's validation, since a region may be infeasible for now.
        search = Search.__new__(Search)
        search.clock = Clock()
        problem = task.region.pose(self.problem)
        search._prepare(problem, self._regional[position], task.seed or 0, self.check_moves)
        snapshots = Snapshots(search, self.packages)
        search.representation.load(task.region.solution)
        task.shared_progress.impose(search)
        search.step()
        search.schedule = task.shared_progress.schedule
        if isinstance(search.stage, Regional):
            search.stage.progress, search.stage.iteration = task.shared_progress.goal
        return snapshots


class Worker:
    """Does a task in legs. Where the legs end does not affect the search path."""

    def __init__(self, setup: RunSetup, whole: Callable[[], Snapshots]) -> None:
        self._setup = setup
        self._make_whole = whole
        self._whole: Snapshots | None = None
        self._live: Snapshots | None = None  # the search of the present task, once it is set up
        self._waiting: Snapshot | None = None  # a state to restore once it is set up

    def assign(self, task: Task, snapshot: Snapshot | None) -> None:
        """Take a task, and the state to go on from. A region is set up later, in the first leg."""
        self._task = task
        self._live = None
        self._waiting = snapshot
        if task.region is None:
            self._whole = self._live = self._whole or self._make_whole()
            self._restore_waiting(self._live)

    def _restore_waiting(self, live: Snapshots) -> None:
        if self._waiting is not None:
            live.restore(self._waiting)
        self._waiting = None

    def work(self, clock: Clock, seconds: float) -> Report:
        """Run one leg of about `seconds`: at least one step, unless the task is finished."""
        with clock, reusing(self._setup.code), sampling():
            if self._live is None:
                self._live = self._setup.regional(self._task)
                self._restore_waiting(self._live)
            search: Search = self._live.root
            search.clock = clock
            until = clock.seconds + seconds
            if search.pause.round != self._task.round:
                self._begin(search)
            while not self._is_finished(search) and search.step() and clock.seconds < until:
                pass
            return Report.of(search, self._is_finished(search))

    def _begin(self, search: Search) -> None:
        task = self._task
        search.pause = Pause(task.iteration, task.seconds, task.round)
        if task.seed is not None:
            search.random.__setstate__(Random.seeded(task.seed).__getstate__())

    def _is_finished(self, search: Search) -> bool:
        pause = search.pause
        return search.stage is None or pause.hits > 0 or search.clock.seconds >= pause.seconds

    def snapshot(self) -> Snapshot | None:
        return self._live.take() if self._live else self._waiting

    def solutions(self) -> tuple[Any, Any] | None:
        """The best and the current solution of a region."""
        if self._live is None or self._task.region is None:
            return None
        representation = self._live.root.representation
        return representation.export(best=True), representation.export(best=False)
