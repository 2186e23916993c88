"""An assignment of facilities to locations, as a permutation that changes by swaps."""

from typing import Any, cast

import numpy as np

from tabukit import Ints, Search, native
from tabukit.parts import Relinkable, swapped_toward
from tabukit.plugins.problems.qap.problem import AssignmentProblem


@native
class Permutation(Relinkable):
    """A location for each facility. A move swaps the locations of two facilities.

    Facilities and locations are numbered from 0 here. To draft a move, set `one` and `other`.
    """

    problem_type = AssignmentProblem

    problem: AssignmentProblem
    """The problem being solved."""
    location: Ints
    """Each facility's location in the current solution. Shape: (facilities,)."""
    best: Ints
    """Each facility's location in the best solution. Shape: (facilities,)."""
    one: int
    """The first facility of the drafted swap."""
    other: int
    """The second facility of the drafted swap."""
    held_one: int
    held_other: int
    given: bool
    """Whether the run was given a solution to start from, which the construction then keeps."""

    def setup(self, search: Search) -> None:
        self.problem = cast(AssignmentProblem, search.problem)
        self.location = np.arange(self.problem.size)
        self.best = np.arange(self.problem.size)

    def check_draft(self) -> None:
        if not 0 <= min(self.one, self.other) <= max(self.one, self.other) < len(self.location):
            raise IndexError("`one` and `other` must each be a facility, counted from 0")

    def hold(self) -> None:
        self.held_one = self.one
        self.held_other = self.other

    def recall(self) -> None:
        self.one = self.held_one
        self.other = self.held_other

    def apply(self) -> None:
        location, one, other = self.location, self.one, self.other
        location[one], location[other] = location[other], location[one]

    def save(self) -> None:
        for facility in range(len(self.best)):
            self.best[facility] = self.location[facility]

    def restore(self) -> None:
        for facility in range(len(self.best)):
            self.location[facility] = self.best[facility]

    def load(self, solution: Any) -> None:
        self.location[:] = self.problem.locations(solution)
        self.given = True

    def clear(self) -> None:
        self.given = False

    def export(self, best: bool) -> list[int]:
        return ((self.best if best else self.location) + 1).tolist()

    def code(self) -> Ints:
        return self.location

    def random_code(self, random: np.random.Generator) -> Ints:
        return random.permutation(len(self.location))

    def between(self, start: Ints, guide: Ints, steps: int, random: np.random.Generator) -> Ints:
        return swapped_toward(start, guide, steps, random)
