"""The decisions that the compiled kernel leaves to parts.

The hooks that drive a `Choice`, `Neighborhood` and `Selection`, are in `choice.py`. The ones
that run between calls to the kernel are in `stages.py`.
"""

from abc import abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, ClassVar, final

import numpy as np

from tabukit.engine.native import CHECKING, Ints, inline, interface, plain
from tabukit.engine.parts import Part
from tabukit.engine.problem import Assessment, Problem
from tabukit.engine.regions import Region
from tabukit.engine.state import Change, State

if TYPE_CHECKING:
    from tabukit.engine.search import Search


@interface
class Representation(Part):
    """What a solution is, and how it is edited.

    It holds the current solution, the best one, and a draft: the move being offered, which
    neighborhoods write and which evaluators and attributes read.
    """

    kind = "representation"
    problem_type: ClassVar[type[Problem]]

    def check_draft(self) -> None:
        """Raise an error if the draft is no move that can be made.

        It is asked about each move that checked code offers under the bar, so that a slip in
        another author's neighborhood cannot damage the solution.
        """

    @abstractmethod
    def hold(self) -> None:
        """Remember the draft, as the best move of this iteration so far."""

    @abstractmethod
    def recall(self) -> None:
        """Make the held move the draft again."""

    @abstractmethod
    def apply(self) -> None:
        """Make the draft's move on the current solution."""

    @abstractmethod
    def save(self) -> None:
        """Remember the current solution as the best."""

    @abstractmethod
    def restore(self) -> None:
        """Make the best solution the current one."""

    @plain
    @abstractmethod
    def load(self, solution: Any) -> None:
        """Make a solution in the problem's own terms the current one."""

    @plain
    def clear(self) -> None:
        """Make the current solution the empty one, for a construction to begin again."""
        self.load(())

    @plain
    @abstractmethod
    def export(self, best: bool) -> Any:
        """The best or the current solution, in the problem's own terms."""

    @plain
    def split(self, search: "Search", most: int) -> Sequence[Region]:
        """The current solution as up to `most` independent regions; none if it cannot be cut."""
        return ()

    @plain
    def merge(self, regions: Sequence[Region], solutions: Sequence[Any]) -> None:
        """Make the current solution out of a solution for each of the regions that `split` gave."""
        raise NotImplementedError("a representation that has split() needs merge() too")


@interface
class Evaluator(Part):
    """A solution's cost and violations, and a move's change in each.

    Its `setup` declares the constraints. How moves ask it for a price is up to the problem.
    """

    kind = "evaluator"
    state: State
    change: Change

    @abstractmethod
    def measure(self) -> None:
        """Write the current solution's `state.cost`, `state.rank` and `state.violations`."""

    @plain
    def has_own_rules(self) -> bool:
        """Whether `review` can find a fault that the problem does not. `check` asks this of the
        part in a result's recipe, which has not been set up."""
        return type(self).review is not Evaluator.review

    @plain
    def review(self, solution: Any, assessment: Assessment) -> Assessment:
        """Add to the problem's own assessment the rules that only this evaluator knows."""
        return assessment


@interface
class Attributes(Part):
    """The features of a solution, as numbers, that a move adds and drops."""

    kind = "attributes"
    lasting: ClassVar[bool] = True  # False if they belong to moves, and no solution holds any

    change: Change
    count: int
    additions: Ints
    removals: Ints
    added_count: int
    removed_count: int
    described: int = -1  # the serial of the move that the two lists describe

    @plain
    def reserve(self, count: int, most: int) -> None:
        """Call in `setup`: there are `count` attributes, and a move or solution lists `most`.

        Past a few million, attributes share their numbers, so that memories stay small.
        """
        self.count = max(1, min(count, 4_000_037))
        self.additions = np.zeros(most, np.int64)
        self.removals = np.zeros(most, np.int64)

    @abstractmethod
    def describe_move(self) -> None:
        """Call `add` and `drop` for what the draft changes."""

    def describe_solution(self) -> None:
        """Call `add` for each attribute of the current solution."""

    def variety(self) -> float:
        """How many attributes are in play, as a measure of the problem's size."""
        return self.count

    @final
    @inline
    def add(self, attribute: int) -> None:
        self.additions[self.added_count] = self.number(attribute)
        self.added_count += 1

    @final
    @inline
    def drop(self, attribute: int) -> None:
        self.removals[self.removed_count] = self.number(attribute)
        self.removed_count += 1

    @final
    @inline
    def number(self, attribute: int) -> int:
        if CHECKING and attribute < 0:
            raise IndexError("an attribute is a number from 0")
        return attribute if attribute < self.count else attribute % self.count

    @final
    def added(self) -> Ints:
        """The attributes that the offered move adds."""
        if self.described != self.change.serial:
            self.described = self.change.serial
            self.added_count = 0
            self.removed_count = 0
            self.describe_move()
        return self.additions[: self.added_count]

    @final
    def dropped(self) -> Ints:
        """The attributes that the offered move drops."""
        self.added()
        return self.removals[: self.removed_count]

    @final
    def held(self) -> Ints:
        """The attributes of the current solution."""
        self.described = -1
        self.added_count = 0
        self.describe_solution()
        return self.additions[: self.added_count]


@interface
class Strategy(Part):
    """Base of the parts that steer a search, whatever the problem."""

    state: State
    change: Change


@interface
class Memory(Strategy):
    """Which moves are tabu, and for how long."""

    kind = "memory"

    @abstractmethod
    def forbids(self) -> bool:
        """Whether the offered move is tabu."""

    def remember(self) -> None:
        """Take note of the move that is about to be made."""


@interface
class Aspiration(Strategy):
    """When a tabu is lifted."""

    kind = "aspiration"

    @abstractmethod
    def aspires(self) -> bool:
        """Whether the offered move is allowed although it is tabu."""

    def observe(self) -> None:
        """Take note of the solution that a move has just led to."""


@interface
class Diversification(Strategy):
    """The bias against what has been tried often."""

    kind = "diversification"

    @abstractmethod
    def bias(self, delta: float) -> float:
        """What to add to the offered move's `delta`. Never negative: scans rely on that."""

    def refuse(self) -> None:
        """Called through the pointer, so that the error names this part. Do not override it."""
        raise ValueError("its bias is negative or NaN")

    def remember(self) -> None:
        """Take note of the move that is about to be made."""


@interface
class Penalty(Strategy):
    """The weights of the violations."""

    kind = "penalty"

    @abstractmethod
    def update(self) -> None:
        """Adjust `state.weights` at the end of an iteration."""


@interface
class Intensification(Strategy):
    """Extra work between iterations, which the memory neither limits nor sees."""

    kind = "intensification"

    @abstractmethod
    def step(self) -> bool:
        """Do one bounded piece of work. The next iteration waits until this returns False."""


@interface
class Stop(Strategy):
    """When to end, apart from the limits on iterations and time."""

    kind = "stop"

    @abstractmethod
    def reached(self) -> bool:
        """Asked before each iteration."""
