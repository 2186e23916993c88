"""One run of a recipe on a problem, taken a step at a time."""

import copy
import math
import sys
from collections.abc import Iterable
from typing import Any, Self, TypeVar, cast

import numpy as np

from tabukit.engine.core.choice import Choice, Moves, Neighborhood
from tabukit.engine.core.hooks import Evaluator, Representation, Stop
from tabukit.engine.core.kernel import Kernel
from tabukit.engine.core.parts import Shared
from tabukit.engine.core.problem import Assessment, Problem
from tabukit.engine.core.random import Random
from tabukit.engine.core.scorekeeper import Scorekeeper
from tabukit.engine.core.stages import Observer, Phase, Polish
from tabukit.engine.core.state import Change, State
from tabukit.engine.native import Native, link
from tabukit.engine.recipes.fit import require_fit
from tabukit.engine.recipes.recipe import Recipe
from tabukit.engine.running.accounts import Account, accounts_of, stepping
from tabukit.engine.running.assembly import Assembly, P, blaming
from tabukit.engine.running.audit import audit
from tabukit.engine.running.clock import Clock, Schedule
from tabukit.engine.running.driving import drive
from tabukit.engine.running.history import History, Sample
from tabukit.engine.running.pause import Pause
from tabukit.engine.running.result import Ending, Result
from tabukit.engine.support.errors import InputError, RecipeError

S = TypeVar("S", bound=Shared)

_STRATEGIES = ("memory", "aspiration", "diversification", "penalty", "selection", "intensification")
_SLICE_SECONDS = 0.04  # seconds in compiled code between returns to Python
_FEWEST_SLICES = 250  # in a run, however short, so that its history has some detail


class Search:
    """One run of a recipe on a problem, with all its state.

    `solve` makes one and runs it. Use the class directly to take a run step by step, or to copy it
    between steps. Parts get it in their `setup`, and phases in their `step`.

    Args:
        problem: the problem to solve.
        recipe: the parts, and the limits on iterations and time.
        seed: the seed of the random numbers, a whole number from 0.
        start: a solution to begin from. The construction completes it.
        check_moves: whether to recompute the solution after every move, which is slow.
        spent: the seconds that already count against the time limit.
    """

    problem: Problem
    """The problem that is being solved."""
    recipe: Recipe
    """The recipe. Its parts are descriptions; the search runs working copies of them."""
    seed: int
    """The seed of `random`."""
    check_moves: bool
    """Whether every move that is made is compared with a full recomputation."""
    clock: Clock
    """`clock.seconds` is the time used so far, without compilation."""
    history: History
    """`history.samples` is a list of the `Sample`s so far."""
    constraints: list[str]
    """The names of the constraints, in the order of `state.violations`."""
    state: State
    """The current solution's cost and violations, the best so far, and the run's progress."""
    change: Change
    """The effect of the move that is being offered."""
    random: Random
    """The random generator that all parts share."""
    scorekeeper: Scorekeeper
    """Measures the current solution, and saves the best."""
    representation: Representation
    """The working copy of the recipe's representation, which stores the solutions."""
    evaluator: Evaluator
    """The working copy of the recipe's evaluator."""
    kernel: Kernel
    """The loop of tabu search with the recipe's moves and strategies."""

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
        self.history = History()
        self.pause = Pause()
        self.constraints = []
        self._stage = 0  # the index in `_stages` of the stage under way; 0 is the construction
        self._midway = False  # whether a kernel has yet to reach the limit that it was given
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
        self.change = Change(violations=np.zeros(0))
        self.random = Random.seeded(self.seed)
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
        # Some objects were built before the shared objects that their fields ask for.
        choices = [moves.choice for moves in self._all_moves]
        roots = [self.scorekeeper, *self._assembly.parts, *choices]
        for root in roots:
            self._assembly.wire(root, self)
        link(self.kernel, *roots, checked=self.check_moves)

    # For a part's setup.

    def share(self, *objects: Native) -> None:
        """Offer `objects` to the parts: a field whose type is that of an object is set to it."""
        self._assembly.shared.extend(objects)

    def build(self, part: P) -> P:
        """Return a working copy of `part`, with its fields filled in and its `setup` done."""
        return self._assembly.build(part, self)

    def helper(self, cls: type[S]) -> S:
        """The search's one object of the `Shared` class `cls`. It is built if there is none yet."""
        return cast(S, self._assembly.find(cls, self))

    def add_constraint(self, name: str, scale: float = 1.0) -> int:
        """Declare a constraint that solutions may violate. Call it in an evaluator's `setup`.

        Args:
            name: the constraint's name in results and messages.
            scale: a rough price for one unit of violation, in units of cost.

        Returns:
            The constraint's index in `state.violations`, `state.weights` and `change.violations`.
        """
        state = self.state
        state.violations = np.append(state.violations, 0.0)
        self.change.violations = np.zeros_like(state.violations)
        state.scales = np.append(state.scales, scale)
        state.weights = np.append(state.weights, scale)
        self.constraints.append(name)
        return len(self.constraints) - 1

    def make_moves(self, neighborhoods: Iterable[Neighborhood], **rules: Any) -> Moves:
        """Combine neighborhoods with a choice of their own, for instance for a descent.

        Args:
            neighborhoods: working copies, such as `build` returns.
            **rules: working copies under the keywords `memory`, `aspiration` and `diversification`.
                With none of them, no move is tabu or biased.
        """
        size = len(self.constraints)
        held = Change(violations=np.zeros(size))
        expected = np.zeros(size + 1)
        choice = Choice(unrestricted=not rules, held=held, expected=expected, **rules)
        self._all_moves.append(Moves(neighborhoods=tuple(neighborhoods), choice=choice))
        return self._all_moves[-1]

    def make_kernel(self, stop: tuple[Stop, ...] = (), **parts: Any) -> Kernel:
        """Make a kernel for a phase. It has the recipe's parts, except for those given.

        Args:
            stop: working copies of stop rules that end this kernel's run, but not the search.
            **parts: working copies to use in place of the recipe's: `moves`, `memory`,
                `aspiration`, `diversification`, `penalty`, `selection` or `intensification`.
        """
        parts = self._strategies | parts
        rules = {slot: parts.pop(slot) for slot in ("memory", "aspiration", "diversification")}
        moves = self.make_moves(parts.pop("moves"), **rules)
        return Kernel(state=self.state, moves=moves, run_stops=self._stops, own_stops=stop, **parts)

    # For a phase's step.

    def advance(
        self, kernel: Kernel | None = None, progress: float = 1.0, iteration: int = sys.maxsize
    ) -> bool:
        """Run a kernel for up to about 40 ms. Call it once in each `step` of a phase.

        Args:
            kernel: the kernel to run; by default the recipe's own.
            progress: the value of `state.progress` to run up to.
            iteration: the value of `state.iteration` to run up to.

        Returns:
            True once one of those limits, the run's limit or a stop rule is reached. It may return
                False at any iteration, so a phase should act only on True.
        """
        kernel = kernel or self.kernel
        state = self.state
        pause = self.pause
        if self.recipe.iterations is not None:
            iteration = min(iteration, self.recipe.iterations)
            kernel.pace = min(kernel.pace, max(10, self.recipe.iterations // _FEWEST_SLICES))
        slice_seconds = min(_SLICE_SECONDS, (self.recipe.time_limit or math.inf) / _FEWEST_SLICES)
        before = self.clock.seconds
        share = min(1.0, max(0.0, pause.seconds - before) / slice_seconds)
        steps = 1 if self.check_moves else max(1, int(kernel.pace * share))
        last = min(iteration, pause.limit) if self.constructed else iteration
        reached = kernel.run(steps, last, progress)
        if not reached and steps == kernel.pace:
            ratio = slice_seconds / max(self.clock.seconds - before, 1e-9)
            kernel.pace = max(1, int(kernel.pace * min(ratio, 4.0)))
        # The kernel may have stopped at the pause for other workers, short of the phase's limit.
        if reached and last <= state.iteration < iteration and state.progress < progress:
            pause.hits = pause.hits + 1
            reached = state.stopped
            pause.goal = (progress, iteration) if kernel is self.kernel else None
        self._midway = not reached
        return reached

    @property
    def exhausted(self) -> bool:
        """Whether the run's limit or a stop rule is reached, so that no iteration can follow."""
        state = self.state
        spent = state.stopped or state.progress >= 1 or state.iteration == self.recipe.iterations
        return spent and not self._midway

    @property
    def in_last_phase(self) -> bool:
        """Whether the stage under way is the last of the recipe's phases."""
        return self._stage == len(self.recipe.phases)

    @property
    def in_divisible_phase(self) -> bool:
        """Whether the stage under way is a phase with `is_divisible` set."""
        stage = self.stage
        return stage is not None and stage.kind == "phase" and stage.is_divisible

    # For the code that runs the search.

    @property
    def stage(self) -> Phase | None:
        """The construction, phase or polish under way; None once the run is over."""
        return self._stages[self._stage] if self._stage < len(self._stages) else None

    @property
    def constructed(self) -> bool:
        """Whether the construction has ended, so that there is a first solution."""
        return self._stage > 0

    @property
    def moves_made(self) -> int:
        """How many moves have been made, by all kernels and descents together."""
        return sum(moves.choice.made for moves in self._all_moves)

    def accounts(self) -> tuple[Account, ...]:
        """What each part has done so far. A copy of a search counts from zero."""
        return accounts_of(self)

    def load(self, solution: Any) -> None:
        """Make `solution` the current solution, and also the best if it is better than that."""
        self.representation.load(solution)
        self.scorekeeper.update()

    def step(self) -> bool:
        """Do one short piece of the stage under way. Returns False once the run is over."""
        if (stage := self.stage) is None:
            return False
        with self.clock, stepping(self), blaming(stage):
            made = [moves.choice.made for moves in self._all_moves] if self.check_moves else []
            over = (self._stage > 0 and self._stage_must_end()) or stage.step(self)
            for moves, count in zip(self._all_moves, made):
                if moves.choice.made != count:
                    audit(self, moves)
            if over:
                stage.wind_up(self)
                self._next_stage()
            if self._stage > 0:
                self.history.note(self.state, self.clock.seconds)
        return self.stage is not None

    def _stage_must_end(self) -> bool:
        """Whether the time or a stop rule ends this stage. It also updates `state.progress`."""
        state = self.state
        seconds = self.clock.seconds
        begins, ends, closes = self.schedule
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
        """Take steps until the run ends or Ctrl-C is pressed, and return the result.

        `observers` watch the run, besides those of the recipe and the plugins.
        """
        return drive(self, self, observers)

    def observers(self) -> list[Observer]:
        """The working copies of the recipe's and the plugins' observers. Checkpoints omit them."""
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
        """Recompute `solution` under the problem's rules and the evaluator's own rules."""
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
        """Between steps, return an independent search that takes the same path from here."""
        duplicate = copy.deepcopy(self)
        link(duplicate.kernel, *duplicate._assembly.parts, checked=self.check_moves)
        return duplicate
