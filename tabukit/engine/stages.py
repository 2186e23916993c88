"""The hooks that run in Python, between calls to the kernel."""

from abc import abstractmethod
from typing import TYPE_CHECKING, ClassVar

from tabukit.engine.native import interface, plain
from tabukit.engine.parts import Part

if TYPE_CHECKING:
    from tabukit.engine.result import Result
    from tabukit.engine.search import Search


@interface
class Phase(Part):
    """One stretch of a run.

    It works in steps of a few dozen milliseconds at most, and keeps its place in its fields.
    That is what lets a run be interrupted, copied and continued.
    """

    kind = "phase"
    finite: ClassVar[bool] = False  # whether it ends by itself, with no limit and no stop rule
    # The scalar fields that mark its place. They survive when a checkpoint is migrated, so they
    # must make sense while every other field is as set-up left it.
    carried_over: ClassVar[tuple[str, ...]] = ()
    # True if it improves the best solution piece by piece, up to the end of the run. Several
    # workers then each run the phase itself, on a region of that solution.
    is_divisible: ClassVar[bool] = False

    @plain
    @abstractmethod
    def step(self, search: "Search") -> bool:
        """Do the next piece of work. Returns True when the phase is over."""

    @plain
    def wind_up(self, search: "Search") -> None:
        """Called once when the phase ends, whether by itself or by a limit."""


@interface
class Construction(Phase):
    """The first solution.

    It completes the current solution, which is empty unless the run was given a start.
    It always runs to its end, whatever the time limit.
    """

    kind = "construction"


@interface
class Polish(Phase):
    """The last touches. It starts from the best solution, and is scored when it ends."""

    kind = "polish"


@interface
class Observer(Part):
    """Watches a run without changing it."""

    kind = "observer"

    @plain
    def update(self, search: "Search") -> None:
        """Called after every step of the run."""

    @plain
    def finish(self, result: "Result") -> None:
        """Called once, at the end."""
