"""The base classes of the parts that run in Python, between calls to the kernel.

A run goes through stages: its construction, then its phases, then its polish. Observers watch.
"""

from abc import abstractmethod
from typing import TYPE_CHECKING, ClassVar

from tabukit.engine.core.parts import Part
from tabukit.engine.native import interface, plain

if TYPE_CHECKING:
    from tabukit.engine.running.result import Result
    from tabukit.engine.running.search import Search


@interface
class Phase(Part):
    """One stage of a run, such as a tabu search or a series of restarts.

    A phase works in steps of a few dozen milliseconds at most, and records in its fields how far it
    has come. That is what lets a run be interrupted, copied and continued.
    """

    kind = "phase"
    finite: ClassVar[bool] = False
    """Set it to True if the phase ends by itself, and so needs no limit and no stop rule."""
    carried_over: ClassVar[tuple[str, ...]] = ()
    """The names of the scalar fields that say how far the phase has come.

    Only these fields are kept when a checkpoint is migrated to changed parts. Their values must
    therefore make sense while every other field is as `setup` left it.
    """
    is_divisible: ClassVar[bool] = False
    """Set it to True if the phase improves the best solution piece by piece until the run ends.
    With several workers, each worker then runs the phase on one region of that solution.
    """

    @plain
    @abstractmethod
    def step(self, search: "Search") -> bool:
        """Do the next piece of work on `search`. Return True when the phase is over.

        To run tabu search, call `search.advance`. After editing the solution in any other way, call
        `search.scorekeeper.update`.
        """

    @plain
    def wind_up(self, search: "Search") -> None:
        """Undo any temporary changes to `search`. Optional.

        It is called once when the phase ends, whether by itself or by a limit.
        """


@interface
class Construction(Phase):
    """Builds the first solution.

    Its `step` completes the current solution, which is empty unless the run was given a start. A
    construction always runs to its end, whatever the time limit.
    """

    kind = "construction"


@interface
class Polish(Phase):
    """Improves the best solution after the last phase.

    When it starts, the best solution is the current one. When it ends, the current solution is
    measured, and is kept if it is better.
    """

    kind = "polish"


@interface
class Observer(Part):
    """Watches a run without changing it, for instance to log or to plot its progress."""

    kind = "observer"

    @plain
    def update(self, search: "Search") -> None:
        """Look at `search`. It is called between the steps of the run."""

    @plain
    def finish(self, result: "Result") -> None:
        """Look at the run's `result`. It is called once, at the end."""
