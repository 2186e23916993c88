"""The base classes of the parts that the compiled kernel calls: one for each decision.

In an iteration, neighborhoods offer moves one by one. The move that is being offered is written
into the representation as its *draft*, and its effect into `change`. The best admissible offer so
far is *held*, and is made when the iteration ends.

`Neighborhood` and `Selection`, which do the offering, are in `choice.py`. The parts that run in
Python, between calls to the kernel, are in `stages.py`.
"""

from abc import abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, ClassVar, final

import numpy as np

from tabukit.engine.core.parts import Part
from tabukit.engine.core.problem import Assessment, Problem
from tabukit.engine.core.regions import Region
from tabukit.engine.core.state import Change, State
from tabukit.engine.native import CHECKING, Ints, inline, interface, plain

if TYPE_CHECKING:
    from tabukit.engine.running.search import Search

_MOST_ATTRIBUTES = 4_000_037  # a prime, so that regularly spaced attributes rarely share a number


@interface
class Representation(Part):
    """Stores solutions, and makes moves on them.

    It stores the current solution and the best solution. It also stores two moves. The draft is the
    move that is being offered: neighborhoods write it, and evaluators and attributes read it. The
    held move is the best offer of the iteration so far.
    """

    kind = "representation"
    problem_type: ClassVar[type[Problem]]
    """The class of the problems whose solutions it stores."""

    def check_draft(self) -> None:
        """Raise an error if the draft is not a move that can be made. Optional.

        It is called for each move that checked code offers with a delta under `choice.bar`, so that
        a mistake in another author's neighborhood cannot damage the solution.
        """

    @abstractmethod
    def hold(self) -> None:
        """Copy the draft to the held move, as the best offer of this iteration so far."""

    @abstractmethod
    def recall(self) -> None:
        """Copy the held move back to the draft, before it is made."""

    @abstractmethod
    def apply(self) -> None:
        """Make the drafted move on the current solution."""

    @abstractmethod
    def save(self) -> None:
        """Copy the current solution to the best solution."""

    @abstractmethod
    def restore(self) -> None:
        """Copy the best solution to the current solution."""

    @plain
    @abstractmethod
    def load(self, solution: Any) -> None:
        """Replace the current solution with `solution`, in the form that `Problem.assess` takes."""

    @plain
    def clear(self) -> None:
        """Empty the current solution, so that a construction can begin again."""
        self.load(())

    @plain
    @abstractmethod
    def export(self, best: bool) -> Any:
        """Return a solution in the form that `Problem.assess` takes.

        It is the best solution if `best` is true, and otherwise the current solution.
        """

    @plain
    def split(self, search: "Search", most: int) -> Sequence[Region]:
        """Cut the current solution into regions that workers can improve independently. Optional.

        Args:
            search: the search that this representation belongs to.
            most: the largest number of regions that is wanted, which is the number of workers.

        Returns:
            The regions. With fewer than two, every worker searches the whole problem.
        """
        return ()

    @plain
    def merge(self, regions: Sequence[Region], solutions: Sequence[Any]) -> None:
        """Replace the current solution with one that is put together from the regions' solutions.

        Args:
            regions: what `split` returned.
            solutions: a solution for each region, in the same order.
        """
        raise NotImplementedError("a representation that has split() needs merge() too")


@interface
class Evaluator(Part):
    """Computes the cost and the violations of a solution, and how a move would change them.

    Its `setup` declares each constraint with `search.add_constraint`. The methods by which
    neighborhoods have a move priced differ from problem to problem, so subclasses define them.
    """

    kind = "evaluator"
    state: State
    """The search's state, into which `measure` writes."""
    change: Change
    """Where the evaluator writes the effect of the move that it has priced."""

    @abstractmethod
    def measure(self) -> None:
        """Write the current solution's `state.cost`, `state.rank` and `state.violations`.

        The violation of a constraint that is met must be exactly zero.
        """

    @plain
    def has_own_rules(self) -> bool:
        """Whether `review` can find a fault that `Problem.assess` does not find.

        `tabukit.check` calls this on the evaluator in a result's recipe, whose `setup` has not run.
        By default it is true if `review` is overridden.
        """
        return type(self).review is not Evaluator.review

    @plain
    def review(self, solution: Any, assessment: Assessment) -> Assessment:
        """Add the rules that only this evaluator knows to an assessment.

        Args:
            solution: the solution, in the form that `Problem.assess` takes.
            assessment: what `Problem.assess` returned for it.

        Returns:
            The assessment, with any further faults and surcharge.
        """
        return assessment


@interface
class Attributes(Part):
    """Describes solutions and moves by their attributes, which memories make tabu.

    An attribute is a feature that a solution has or lacks, such as "item 3 is in position 7",
    encoded as a whole number from 0. A move adds some attributes and drops others.

    A subclass calls `reserve` in its `setup`, and writes `describe_move`. Memories, aspirations and
    diversifications read `added`, `dropped` and `held`.
    """

    kind = "attributes"
    lasting: ClassVar[bool] = True
    """Whether solutions have these attributes. Set it to False if they describe only moves."""

    change: Change
    """The effect of the move that is being offered."""
    count: int
    """How many attribute numbers there are. A table by attribute needs this length."""
    additions: Ints  # the first `added_count` entries are in use
    removals: Ints  # the first `removed_count` entries are in use
    added_count: int
    removed_count: int
    described: int = -1  # the serial of the move that the two lists describe

    @plain
    def reserve(self, count: int, most: int) -> None:
        """Allocate the lists of attributes. Call it in `setup`.

        Args:
            count: how many different attributes there are. Beyond about four million, several
                attributes share one number, so that the tables of memories stay small.
            most: the largest number of attributes that one move adds or drops, or that one solution
                has.
        """
        self.count = max(1, min(count, _MOST_ATTRIBUTES))
        self.additions = np.zeros(most, np.int64)
        self.removals = np.zeros(most, np.int64)

    @abstractmethod
    def describe_move(self) -> None:
        """Call `add` and `drop` for each attribute that the drafted move adds and drops."""

    def describe_solution(self) -> None:
        """Call `add` for each attribute of the current solution. Optional."""

    def variety(self) -> float:
        """How many attributes are in use. Strategies take it as a measure of the problem's size."""
        return self.count

    @final
    @inline
    def add(self, attribute: int) -> None:
        """Record that the move adds `attribute`, or that the solution has it."""
        self.additions[self.added_count] = self.number(attribute)
        self.added_count += 1

    @final
    @inline
    def drop(self, attribute: int) -> None:
        """Record that the move drops `attribute`."""
        self.removals[self.removed_count] = self.number(attribute)
        self.removed_count += 1

    @final
    @inline
    def number(self, attribute: int) -> int:
        """The number under which `attribute` is stored, from 0 to `count` - 1."""
        if CHECKING and attribute < 0:
            raise IndexError("an attribute is a number from 0")
        return attribute if attribute < self.count else attribute % self.count

    @final
    def added(self) -> Ints:
        """The attributes that the offered move adds, valid until the next offer or `held`.

        Shape: (added attributes,).
        """
        if self.described != self.change.serial:
            self.described = self.change.serial
            self.added_count = 0
            self.removed_count = 0
            self.describe_move()
        return self.additions[: self.added_count]

    @final
    def dropped(self) -> Ints:
        """The attributes that the offered move drops, valid until the next offer.

        Shape: (dropped attributes,).
        """
        self.added()
        return self.removals[: self.removed_count]

    @final
    def held(self) -> Ints:
        """The attributes of the current solution, valid until `added` or `dropped` is called.

        Shape: (attributes of the solution,).
        """
        self.described = -1
        self.added_count = 0
        self.describe_solution()
        return self.additions[: self.added_count]


@interface
class Strategy(Part):
    """Base class of the parts that steer a search and work on any problem."""

    state: State
    """The current solution's cost and violations, the best so far, and the run's progress."""
    change: Change
    """The effect of the move that is being offered, or is about to be made."""


@interface
class Memory(Strategy):
    """Decides which moves are tabu, and for how long.

    A memory usually has a field of type `Attributes`, and reads the move from that.
    """

    kind = "memory"

    @abstractmethod
    def forbids(self) -> bool:
        """Whether the offered move is tabu. It is called only for a move that beats the bar."""

    def remember(self) -> None:
        """Record the move that is about to be made. Optional."""


@interface
class Aspiration(Strategy):
    """Decides when a move is allowed although it is tabu."""

    kind = "aspiration"

    @abstractmethod
    def aspires(self) -> bool:
        """Whether to allow the offered move. It is called only for a tabu move."""

    def observe(self) -> None:
        """Record the solution that a move has just led to. Optional."""


@interface
class Diversification(Strategy):
    """Steers the search into new areas, by making often-tried moves look worse."""

    kind = "diversification"

    @abstractmethod
    def bias(self, delta: float) -> float:
        """The amount to add to the offered move's `delta`, its change in penalized cost.

        The amount must not be negative, because neighborhoods skip every move whose unbiased delta
        is not under `choice.bar`.
        """

    def refuse(self) -> None:
        """Raise the error for a negative or NaN bias. Do not override it.

        It is a method of the part, so that the error names the part.
        """
        raise ValueError("its bias is negative or NaN")

    def remember(self) -> None:
        """Record the move that is about to be made. Optional."""


@interface
class Penalty(Strategy):
    """Sets the weights at which violations of the constraints are added to the cost."""

    kind = "penalty"

    @abstractmethod
    def update(self) -> None:
        """Adjust `state.weights`. It is called at the end of each iteration.

        `state.scales` gives each weight's natural size.
        """


@interface
class Intensification(Strategy):
    """Does extra work between iterations, such as a descent from a new best solution.

    The memory neither restricts nor records that work.
    """

    kind = "intensification"

    @abstractmethod
    def step(self) -> bool:
        """Do one short piece of work, and return True; or return False if there is none to do.

        It is called before each iteration, again and again until it returns False.
        """


@interface
class Stop(Strategy):
    """Ends a search by a rule other than the limits on iterations and time."""

    kind = "stop"

    @abstractmethod
    def reached(self) -> bool:
        """Whether to stop now. It is called before each iteration."""
