"""The quadratic assignment problem, in plain Python."""

import math
from collections.abc import Iterator, Mapping
from numbers import Integral
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from tabukit import Assessment, FloatMatrix, InputError, Problem
from tabukit.parsing import note_wrong_cost, rows_of

# The first release's checkpoints know the problem by these fields, so they never change.
_RELEASED_FIELDS = {"": "distances flows"}


class AssignmentProblem(Problem):
    """The quadratic assignment problem: give each of n facilities its own location.

    The cost is the sum of `flows[i, j] * distances[p[i], p[j]]`, where `p[i]` is the location of
    facility i. A solution lists each facility's location, counted from 1 as in QAPLIB.

    Args:
        flows: The flow from each facility to each other. Shape: (n, n).
        distances: The distance from each location to each other. Shape: (n, n).
        name: The problem's name in reports.
    """

    kind = "quadratic assignment"
    default_recipe = "taillard1991"
    _released_fields = _RELEASED_FIELDS

    flows: FloatMatrix
    """A read-only copy of the flows between facilities. Shape: (n, n)."""
    distances: FloatMatrix
    """A read-only copy of the distances between locations. Shape: (n, n)."""

    def __init__(self, flows: ArrayLike, distances: ArrayLike, name: str = "problem") -> None:
        try:
            self.flows = np.array(flows, np.float64)
            self.distances = np.array(distances, np.float64)
        except (ValueError, TypeError) as error:
            raise InputError(f"flows and distances must be matrices of numbers: {error}") from None
        self.name = name
        shape = self.flows.shape
        if len(shape) != 2 or shape != shape[::-1] or shape != self.distances.shape or not shape[0]:
            raise InputError(
                f"flows and distances must be square and of one size, not {shape} and "
                f"{self.distances.shape}"
            )
        for label, matrix in (("flows", self.flows), ("distances", self.distances)):
            for row, column in np.argwhere(~(np.abs(matrix) <= 1e15)):
                raise InputError(
                    f"{label}, row {row + 1}, column {column + 1}: {matrix[row, column]} is not "
                    "within ±1e15"
                )
            matrix.flags.writeable = False

    @classmethod
    def examples(cls, seed: int) -> Iterator[Self]:
        flows, distances = np.random.default_rng(seed).integers(0, 10, (2, 7, 7))
        yield cls(flows, distances, "asymmetric")
        yield cls(flows + flows.T, distances + distances.T, "symmetric")

    @property
    def size(self) -> int:
        return len(self.flows)

    def locations(self, solution: Any) -> list[int]:
        """Check `solution`, and return each facility's location counted from 0.

        Raises `InputError` unless it lists each location from 1 to n once.
        """
        whole = isinstance(solution, list | tuple | np.ndarray) and all(
            isinstance(one, Integral) for one in solution
        )
        if not whole or sorted(solution) != list(range(1, self.size + 1)):
            raise InputError(f"a solution must list each location from 1 to {self.size} once")
        return [int(location) - 1 for location in solution]

    def assess(self, solution: Any) -> Assessment:
        places = self.locations(solution)
        permutation = [place + 1 for place in places]
        return Assessment(
            cost=math.fsum((self.flows * self.distances[np.ix_(places, places)]).ravel()),
            details={"permutation": permutation},
            lines=("permutation: " + " ".join(map(str, permutation)),),
        )

    def decode(self, document: Mapping[str, Any]) -> list[int]:
        return [place + 1 for place in self.locations(document.get("permutation"))]

    def parse_solution(self, text: str) -> list[int]:
        """Read a QAPLIB solution: the size, the cost and the permutation.

        Some published solutions count from 0. Some list the inverse permutation, which is
        recognized by its having the stated cost.
        """
        words = [
            (row, at) for row in rows_of(text.replace(",", " ")) for at in range(len(row.words))
        ]
        if len(words) != self.size + 2:
            raise InputError(f"there must be a size, a cost and {self.size} locations")
        cost_row, cost_index = words[1]
        stated = cost_row.number(cost_index, "the cost")
        listed = [row.whole(at, "a location") for row, at in words[2:]]
        listed = [location + (0 in listed) for location in listed]
        inverse = (np.argsort(self.locations(listed)) + 1).tolist()
        inverted = self.assess(listed).cost != stated == self.assess(inverse).cost
        solution = inverse if inverted else listed
        note_wrong_cost(self, solution, cost_row.words[cost_index])
        return solution
