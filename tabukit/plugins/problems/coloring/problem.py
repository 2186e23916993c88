"""The graph coloring problem, in plain Python."""

from collections.abc import Iterator, Mapping
from numbers import Integral
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from tabukit import Assessment, InputError, IntMatrix, Problem
from tabukit.parsing import rows_of

_MAX_VERTICES = 1_000_000

# The first release's checkpoints know the problem by these fields, so they never change.
_RELEASED_FIELDS = {"": "edges vertices"}


class ColoringProblem(Problem):
    """Color a graph's vertices with the fewest colors, so that no two neighbors share a color.

    A solution lists a color for each vertex. Vertices and colors are numbered from 1.

    Args:
        vertices: The number of vertices, up to a million.
        edges: Pairs of different vertices. An edge that is listed twice counts once.
        name: The problem's name in reports.
    """

    kind = "graph coloring"
    default_recipe = "tabucol"
    _released_fields = _RELEASED_FIELDS

    vertices: int
    """The number of vertices."""
    edges: IntMatrix
    """Each edge once, with its lower vertex first. It is read-only. Shape: (edges, 2)."""

    def __init__(self, vertices: int, edges: ArrayLike, name: str = "problem") -> None:
        if not isinstance(vertices, int | np.integer) or not 1 <= vertices <= _MAX_VERTICES:
            raise InputError(f"there must be from 1 to {_MAX_VERTICES} vertices, not {vertices}")
        try:
            pairs = np.array(edges, np.float64)
        except (ValueError, TypeError):
            raise InputError("the edges must be pairs of vertices") from None
        if pairs.size and pairs.shape[1:] != (2,):
            raise InputError("the edges must be pairs of vertices")
        pairs = pairs.reshape(-1, 2)
        for one, other in pairs[~np.isin(pairs, np.arange(1, vertices + 1)).all(axis=1)]:
            raise InputError(f"the edge {one:g}-{other:g} must join vertices from 1 to {vertices}")
        for one, _ in pairs[pairs[:, 0] == pairs[:, 1]]:
            raise InputError(f"vertex {one:g} has an edge to itself, so no coloring exists")
        self.name = name
        self.vertices = int(vertices)
        self.edges = np.unique(np.sort(pairs.astype(np.int64), axis=1), axis=0)
        self.edges.flags.writeable = False

    @classmethod
    def examples(cls, seed: int) -> Iterator[Self]:
        chances = np.random.default_rng(seed).random((16, 16))
        for density in (0.3, 0.7):
            yield cls(16, np.argwhere(np.triu(chances < density, 1)) + 1, f"density {density}")

    @property
    def size(self) -> int:
        return self.vertices

    def colors(self, solution: Any) -> list[int]:
        """Check `solution`, and return it as a list of colors.

        Raises `InputError` unless it has a whole number from 1 for each vertex.
        """
        listed = isinstance(solution, list | tuple | np.ndarray) and len(solution) == self.vertices
        if not listed or not all(
            isinstance(one, Integral) and 0 < int(one) < 2**62 for one in solution
        ):
            raise InputError(
                f"a solution must list {self.vertices} colors, as whole numbers from 1"
            )
        return [int(color) for color in solution]

    def assess(self, solution: Any) -> Assessment:
        colors = self.colors(solution)
        return Assessment(
            cost=float(len(set(colors))),
            faults=tuple(
                f"the neighbors {one} and {other} both have color {colors[one - 1]}"
                for one, other in self.edges.tolist()
                if colors[one - 1] == colors[other - 1]
            ),
            details={"colors": colors},
            lines=("colors: " + " ".join(map(str, colors)),),
        )

    def decode(self, document: Mapping[str, Any]) -> list[int]:
        return self.colors(document.get("colors"))

    def parse_solution(self, text: str) -> list[int]:
        """Read a text that lists the colors in the order of the vertices."""
        rows = rows_of(text)
        return self.colors(
            [row.whole(at, "a color", 1) for row in rows for at in range(len(row.words))]
        )
