"""A coloring, with the counts that price a change of color in constant time."""

from typing import Any, cast

import numpy as np

from tabukit import InputError, IntMatrix, Ints, Representation, Search, inline, native
from tabukit.plugins.problems.coloring.problem import ColoringProblem

_MAX_TABLE_SIZE = 200_000_000  # entries of `Colors.around`


@native
class Colors(Representation):
    """A color for each vertex of a graph. A move gives one vertex another color.

    Vertices and colors are numbered from 0 here, though the problem numbers them from 1. In the
    shapes, "colors" is one more than the most that a greedy coloring could need. To draft a move,
    set `vertex` and `paint`, or call `Conflicts.price`.
    """

    problem_type = ColoringProblem

    problem: ColoringProblem
    """The problem being solved."""
    first: Ints
    """Where each vertex's neighbors begin in `adjacent`. Shape: (vertices + 1,)."""
    adjacent: Ints
    """The neighbors of vertex 0, then those of vertex 1, and so on. Shape: (2 * edges,)."""
    color: Ints
    """Each vertex's color in the current solution, or -1 if it has none yet. Shape: (vertices,)."""
    best: Ints
    """Each vertex's color in the best solution. Shape: (vertices,)."""
    palette: int
    """How many colors moves may use: those from 0 to `palette` - 1."""
    members: Ints
    """How many vertices have each color. Shape: (colors,)."""
    used: int
    """How many colors at least one vertex has."""
    colored: int
    """How many vertices have a color."""
    around: IntMatrix
    """How many neighbors of each vertex have each color. Shape: (vertices, colors)."""
    conflicts: int
    """How many edges have the same color at both ends."""
    conflicting: Ints  # its first `conflicting_count` entries are the vertices with a conflict
    conflicting_index: Ints  # by vertex, its index in `conflicting`, or -1
    conflicting_count: int

    vertex: int
    """The vertex that the drafted move recolors."""
    paint: int
    """The color that the drafted move gives to `vertex`."""
    held_vertex: int
    held_paint: int

    def setup(self, search: Search) -> None:
        problem = cast(ColoringProblem, search.problem)
        self.problem = problem
        arcs = np.vstack([problem.edges, problem.edges[:, ::-1]]) - 1
        degrees = np.bincount(arcs[:, 0], minlength=problem.size)
        self.first = np.cumsum([0, *degrees])
        self.adjacent = arcs[np.argsort(arcs[:, 0], kind="stable"), 1]
        # A greedy coloring needs a k-th color only if k vertices have k - 1 neighbors.
        by_degree = np.sort(degrees)[::-1]
        max_colors = np.minimum(by_degree + 1, np.arange(1, problem.size + 1)).max() + 1
        if max_colors * problem.size > _MAX_TABLE_SIZE:
            raise InputError(
                f"the graph is too large: {problem.size} vertices, up to {max_colors} colors"
            )
        self.color = np.full(problem.size, -1)
        self.best = np.full(problem.size, -1)
        self.conflicting = np.full(problem.size, -1)
        self.conflicting_index = np.full(problem.size, -1)
        self.members = np.zeros(max_colors, np.int64)
        self.around = np.zeros((problem.size, max_colors), np.int64)
        self.palette = max_colors

    @inline
    def neighbors(self, vertex: int) -> Ints:
        """The vertices that share an edge with `vertex`. Shape: (its degree,)."""
        return self.adjacent[self.first[vertex] : self.first[vertex + 1]]

    def least_seen(self, vertex: int) -> int:
        """The color of the palette that the fewest neighbors of `vertex` have. Of several such
        colors, it returns the lowest."""
        best = 0
        for color in range(self.palette):
            best = color if self.around[vertex, color] < self.around[vertex, best] else best
        return best

    def check_draft(self) -> None:
        if not (0 <= self.vertex < len(self.color) and -1 <= self.paint < len(self.members)):
            raise IndexError("`vertex` must be a vertex and `paint` a color, counted from 0")

    def hold(self) -> None:
        self.held_vertex = self.vertex
        self.held_paint = self.paint

    def recall(self) -> None:
        self.vertex = self.held_vertex
        self.paint = self.held_paint

    def apply(self) -> None:
        self.set(self.vertex, self.paint)

    def set(self, vertex: int, paint: int) -> None:
        """Give `vertex` the color `paint` at once, or no color for -1, and update all counts."""
        old = self.color[vertex]
        self.color[vertex] = paint
        for color, step in ((old, -1), (paint, 1)):
            if color >= 0:
                self.used += int(self.members[color] == 0) - int(self.members[color] + step == 0)
                self.members[color] += step
                self.colored += step
                self.conflicts += step * self.around[vertex, color]
                for neighbor in self.neighbors(vertex):
                    self.around[neighbor, color] += step
                    if self.color[neighbor] == color:
                        self._update_conflicting(neighbor)
        self._update_conflicting(vertex)

    @inline
    def _update_conflicting(self, vertex: int) -> None:
        """Add the vertex to the list of those with a conflict, or remove it, as needed."""
        color = self.color[vertex]
        index = self.conflicting_index[vertex]
        in_conflict = color >= 0 and self.around[vertex, color] > 0
        if in_conflict and index < 0:
            self.conflicting[self.conflicting_count] = vertex
            self.conflicting_index[vertex] = self.conflicting_count
            self.conflicting_count += 1
        elif not in_conflict and index >= 0:
            self.conflicting_count -= 1
            moved = self.conflicting[self.conflicting_count]
            self.conflicting[index] = moved
            self.conflicting_index[moved] = index
            self.conflicting_index[vertex] = -1

    def save(self) -> None:
        for vertex in range(len(self.best)):
            self.best[vertex] = self.color[vertex]

    def restore(self) -> None:
        self.adopt(self.best)

    def adopt(self, colors: Ints) -> None:
        """Make `colors`, which has a color or -1 for each vertex, the current solution."""
        for vertex in range(len(colors)):
            if self.color[vertex] != colors[vertex]:
                self.set(vertex, colors[vertex])

    def load(self, solution: Any) -> None:
        """Make a solution the current one. If it has more colors than a greedy coloring could
        need, the vertices with the highest colors are left for the construction to color."""
        _, colors = np.unique(self.problem.colors(solution), return_inverse=True)
        self.adopt(np.where(colors < len(self.members), colors, -1))

    def clear(self) -> None:
        self.adopt(np.full(len(self.color), -1))

    def export(self, best: bool) -> list[int]:
        _, colors = np.unique(self.best if best else self.color, return_inverse=True)
        return (colors + 1).tolist()
