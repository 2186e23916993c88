"""Pieces of a solution that workers can improve at the same time."""

from abc import ABC, abstractmethod
from typing import Any

from tabukit.engine.core.problem import Problem


class Region(ABC):
    """A piece of a solution that one worker improves while others improve the other pieces.

    Any solution of the region must fit together with any solutions of the other regions. A region
    is sent to workers and saved in checkpoints, so it should hold a little plain data and no
    `Problem`.
    """

    solution: Any
    """The region's piece of the current solution, as a solution of the problem that `pose` gives.
    """

    @abstractmethod
    def pose(self, whole: Problem) -> Problem:
        """Return the region as a problem of its own, cut out of the problem `whole`."""
