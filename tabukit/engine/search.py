"""One run of a recipe on a problem, taken a step at a time."""

import copy
import math
import sys
from collections.abc import Iterable
from typing import Any, Self, TypeVar, cast

import numpy as np

from tabukit.engine.accounts import Account, accounts_of, stepping
from tabukit.engine.assembly import Assembly, P, blaming
from tabukit.engine.audit import audit
from tabukit.engine.choice import Choice, Moves, Neighborhood
from tabukit.engine.clock import Clock, Schedule
from tabukit.engine.driving import drive
from tabukit.engine.errors import InputError, RecipeError
from tabukit.engine.fit import require_fit
from tabukit.engine.history import History, Sample
from tabukit.engine.hooks import Stop
from tabukit.engine.kernel import Kernel
from tabukit.engine.native import Native, link
from tabukit.engine.parts import Shared
from tabukit.engine.pause import Pause
from tabukit.engine.problem import Assessment, Problem
from tabukit.engine.random import Random
from tabukit.engine.recipe import Recipe
from tabukit.engine.result import Ending, Result
from tabukit.engine.scorekeeper import Scorekeeper
from tabukit.engine.stages import Observer, Phase, Polish
from tabukit.engine.state import Change, State

S = TypeVar("S", bound=Shared)

_STRATEGIES = ("memory", "aspiration", "diversification", "penalty", "selection", "intensification")
_SLICE = 0.04  # seconds in compiled code between returns to Python
_SLICES = 250  # in a run, however short, so that its history has some detail


class Search:
    """The whole state of a run. Between steps it can be copied, and the copy runs on alone.

    The limits are the recipe's. `spent` is time that already counts against them.
    """

    _unsaved = ("clock", "check_moves", "_observers")  # these belong to a process, not to the run

    def __init__(
        self,
        problem: Problem,
        recipe: Recipe,
        *,
        seed: int = 0,
        start: Any = None,
        check_moves: bool = False,
        spent: float = 0.0,
    ) -> None:
        if not isinstance(seed, int | np.integer) or seed < 0:
            raise InputError(f"the seed must be a whole number from 0, not {seed!r}")
        if recipe.endless:
            raise RecipeError("this run would never end: give iterations, a time limit or a stop")
        self.clock = Clock(spent)
        with self.clock:
            require_fit(recipe, problem)
            problem.validate()
            self._prepare(problem, recipe, int(seed), check_moves)
            if start is not None:
                self.load(start)

    def _prepare(self, problem: Problem, recipe: Recipe, seed: int, check_moves: bool) -> None:
        self.problem = problem
        self.recipe = recipe
        self.seed = seed
        self.check_moves = check_moves
        self.schedule = Schedule.within(recipe.time_limit, problem.size, bool(recipe.polish))
        self.history, self.pause = History(), Pause()
        self.constraints: list[str] = []
        self._stage, self._midway = 0, False  # midway: a kernel has yet to reach its limit
        self._ended_by: Ending = "recipe"
        self._observers: list[Observer] | None = None
        self._assemble()

    def _assemble(self) -> None:
        recipe = self.recipe
        self._assembly = Assembly()
        self._all_moves: list[Moves] = []
        self.state = State(violations=np.zeros(0), weights=np.zeros(0), scales=np.zeros(0))
        if recipe.iterations is not None:
            self.state.iteration_limit = recipe.iterations
        self.change, self.random = Change(violations=np.zeros(0)), Random.seeded(self.seed)
        self.scorekeeper = Scorekeeper()
        self.share(self.state, self.change, self.random, self.scorekeeper)
        self.share(representation := self.build(recipe.representation))
        self.share(evaluator := self.build(recipe.evaluator))
        self.share(self.build(recipe.attributes))
        self.representation = representation
        self.evaluator = evaluator
        self._strategies = {slot: self.build(getattr(recipe, slot)) for slot in _STRATEGIES}
        self.share(*self._strategies.values())
        self._strategies["moves"] = tuple(map(self.build, recipe.moves))
        self._stops = tuple(map(self.build, recipe.stop))
        self.kernel = self.make_kernel()
        stages = (recipe.construction, *recipe.phases, *recipe.polish)
        self._stages: list[Phase] = [self.build(stage) for stage in stages]
        # Some of these were built before what they ask for.
        choices = [moves.choice for moves in self._all_moves]
        roots = [self.scorekeeper, *self._assembly.parts, *choices]
        for root in roots:
            self._assembly.wire(root, self)
        link(self.kernel, *roots, checked=self.check_moves)

    # For a part's setup.

    def share(self, *objects: Native) -> None:
        """Hand these objects to every part with a field of their type."""
        self._assembly.shared.extend(objects)

    def build(self, part: P) -> P:
        """A working copy of a part, set up for this search."""
        return self._assembly.build(part, self)

    def helper(self, cls: type[S]) -> S:
        """The search's one object of a `Shared` class, which a field of that type would get."""
        return cast(S, self._assembly.find(cls, self))

    def add_constraint(self, name: str, scale: float = 1.0) -> int:
        """Declare a kind of violation, from an evaluator's setup. Returns its index.

        `scale` is a rough price for one unit of it, in units of cost.
        """
        state = self.state
        state.violations = np.append(state.violations, 0.0)
        self.change.violations = np.zeros_like(state.violations)
        state.scales = np.append(state.scales, scale)
        state.weights = np.append(state.weights, scale)
        self.constraints.append(name)
        return len(self.constraints) - 1

    def make_moves(self, neighborhoods: Iterable[Neighborhood], **rules: Any) -> Moves:
        """A choice among built neighborhoods. With no rules it knows no tabu and no bias."""
        size = len(self.constraints)
        held = Change(violations=np.zeros(size))
        expected = np.zeros(size + 1)
        choice = Choice(unrestricted=not rules, held=held, expected=expected, **rules)
        self._all_moves.append(Moves(neighborhoods=tuple(neighborhoods), choice=choice))
        return self._all_moves[-1]

    def make_kernel(self, stop: tuple[Stop, ...] = (), **parts: Any) -> Kernel:
        """A kernel with the recipe's moves and strategies, except for the built ones given."""
        parts = self._strategies | parts
        rules = {slot: parts.pop(slot) for slot in ("memory", "aspiration", "diversification")}
        moves = self.make_moves(parts.pop("moves"), **rules)
        return Kernel(state=self.state, moves=moves, run_stops=self._stops, own_stops=stop, **parts)

    # For a phase's step.

    def advance(
        self, kernel: Kernel | None = None, progress: float = 1.0, iteration: int = sys.maxsize
    ) -> bool:
        """Run a kernel for a moment. True once it reaches that progress or that iteration."""
        kernel = kernel or self.kernel
        state = self.state
        pause = self.pause
        if self.recipe.iterations is not None:
            iteration = min(iteration, self.recipe.iterations)
            kernel.pace = min(kernel.pace, max(10, self.recipe.iterations // _SLICES))
        wanted = min(_SLICE, (self.recipe.time_limit or math.inf) / _SLICES)
        before = self.clock.seconds
        share = min(1.0, max(0.0, pause.seconds - before) / wanted)
        steps = 1 if self.check_moves else max(1, int(kernel.pace * share))
        last = min(iteration, pause.limit) if self.constructed else iteration
        reached = kernel.run(steps, last, progress)
        if not reached and steps == kernel.pace:
            ratio = wanted / max(self.clock.seconds - before, 1e-9)
            kernel.pace = max(1, int(kernel.pace * min(ratio, 4.0)))
        if reached and last <= state.iteration < iteration and state.progress < progress:
            pause.hits = pause.hits + 1
            reached = state.stopped
            pause.goal = (progress, iteration) if kernel is self.kernel else None
        self._midway = not reached
        return reached

    @property
    def exhausted(self) -> bool:
        """Whether no kernel may take another iteration."""
        state = self.state
        spent = state.stopped or state.progress >= 1 or state.iteration == self.recipe.iterations
        return spent and not self._midway

    @property
    def in_last_phase(self) -> bool:
        """Whether the stage under way is the last of the recipe's phases."""
        return self._stage == len(self.recipe.phases)

    # For whoever drives the run.

    @property
    def stage(self) -> Phase | None:
        """The construction, phase or polish under way; None once the run is over."""
        return self._stages[self._stage] if self._stage < len(self._stages) else None

    @property
    def constructed(self) -> bool:
        """Whether there is a first solution."""
        return self._stage > 0

    @property
    def moves_made(self) -> int:
        return sum(moves.choice.made for moves in self._all_moves)

    def accounts(self) -> tuple[Account, ...]:
        """What each part has done so far. A copy of a search counts from zero."""
        return accounts_of(self)

    def load(self, solution: Any) -> None:
        """Make a solution the current one, and the best if it is."""
        self.representation.load(solution)
        self.scorekeeper.update()

    def step(self) -> bool:
        """Do a bounded piece of work. Returns False once the run is over."""
        if (stage := self.stage) is None:
            return False
        with self.clock, stepping(self), blaming(stage):
            made = [moves.choice.made for moves in self._all_moves] if self.check_moves else []
            over = (self._stage > 0 and self._is_spent()) or stage.step(self)
            for moves, count in zip(self._all_moves, made):
                if moves.choice.made != count:
                    audit(self, moves)
            if over:
                stage.wind_up(self)
                self._next_stage()
            if self._stage > 0:
                self.history.note(self.state, self.clock.seconds)
        return self.stage is not None

    def _is_spent(self) -> bool:
        state, seconds, (begins, ends, closes) = self.state, self.clock.seconds, self.schedule
        polishing = self._stage > len(self.recipe.phases)
        if seconds >= (closes if polishing else ends):
            self._ended_by = "time"
            return True
        if self.recipe.iterations is None and ends < math.inf and not polishing:
            state.progress = max(state.progress, (seconds - begins) / max(ends - begins, 1e-9))
        return state.stopped and not polishing

    def _next_stage(self) -> None:
        self.scorekeeper.update()
        if self._stage == 0:
            self.schedule = self.schedule._replace(begins=self.clock.seconds)
        self._stage = self._stage + 1
        self._midway = False
        if isinstance(self.stage, Polish):
            self.scorekeeper.restore()

    def run(self, observers: Iterable[Observer] = ()) -> Result:
        """Step to the end, or to Ctrl-C, and return the best solution."""
        return drive(self, self, observers)

    def observers(self) -> list[Observer]:
        """The recipe's and the plugins'. They are built apart, and are no part of the state."""
        if self._observers is None:
            wanted = (*self.recipe.observers, *self.recipe.registry.items("standing observer"))
            own = self._assembly
            self._assembly = Assembly(self._assembly.shared)
            try:
                self._observers = [self.build(observer) for observer in wanted]
                link(*self._assembly.parts, checked=self.check_moves)
            finally:
                self._assembly = own
        return self._observers

    def assess(self, solution: Any) -> Assessment:
        """Recompute a solution under the problem's rules and the evaluator's own."""
        return self.evaluator.review(solution, self.problem.assess(solution))

    def result(self) -> Result:
        """The best solution so far, recomputed from the input."""
        ended_by = "interrupt" if self.stage else self._ended_by
        if ended_by == "recipe" and self.state.iteration == self.recipe.iterations:
            ended_by = "iterations"
        solution = self.representation.export(best=True)
        return Result(
            problem=self.problem,
            solution=solution,
            assessment=self.assess(solution),
            recipe=self.recipe,
            seed=self.seed,
            iterations=self.state.iteration,
            seconds=self.clock.seconds,
            ended_by=ended_by,
            history=(*self.history.samples, Sample.of(self.state, self.clock.seconds)),
            constraints=tuple(self.constraints),
            accounts=self.accounts(),
        )

    def copy(self) -> Self:
        """An independent search that will take the same path from here."""
        twin = copy.deepcopy(self)
        link(twin.kernel, *twin._assembly.parts, checked=self.check_moves)
        return twin
