"""A coloring, with the counts that price a change of color in constant time."""

from typing import Any, cast

import numpy as np

from tabukit import InputError, IntMatrix, Ints, Representation, Search, inline, native
from tabukit.plugins.problems.coloring.problem import ColoringProblem

_MOST_COUNTS = 200_000_000


@native
class Colors(Representation):
    """A color for each vertex. A move gives `vertex` the color `paint`."""

    problem_type = ColoringProblem

    problem: ColoringProblem
    first: Ints  # by vertex, where its neighbors begin in `adjacent`
    adjacent: Ints
    color: Ints  # from 0; -1 for none yet
    best: Ints
    palette: int  # moves may use the colors under this
    members: Ints  # by color, how many vertices have it
    used: int
    colored: int  # vertices
    around: IntMatrix  # by vertex and color, how many neighbors have it
    conflicts: int  # edges with one color at both ends
    troubled: Ints  # the first `troubled_count` are the ends of those
    troubled_index: Ints
    troubled_count: int

    vertex: int
    paint: int
    held_vertex: int
    held_paint: int

    def setup(self, search: Search) -> None:
        self.problem = problem = cast(ColoringProblem, search.problem)
        arcs = np.vstack([problem.edges, problem.edges[:, ::-1]]) - 1
        degrees = np.bincount(arcs[:, 0], minlength=problem.size)
        self.first = np.cumsum([0, *degrees])
        self.adjacent = arcs[np.argsort(arcs[:, 0], kind="stable"), 1]
        # A greedy coloring needs a k-th color only if k vertices have k - 1 neighbors.
        most = np.minimum(np.sort(degrees)[::-1] + 1, np.arange(1, problem.size + 1)).max() + 1
        if most * problem.size > _MOST_COUNTS:
            raise InputError(
                f"the graph is too large: {problem.size} vertices, up to {most} colors"
            )
        self.color, self.best, self.troubled, self.troubled_index = np.full((4, problem.size), -1)
        self.members = np.zeros(most, np.int64)
        self.around = np.zeros((problem.size, most), np.int64)
        self.palette = most

    @inline
    def neighbors(self, vertex: int) -> Ints:
        return self.adjacent[self.first[vertex] : self.first[vertex + 1]]

    def least_seen(self, vertex: int) -> int:
        """The first color of the palette among those that the fewest neighbors have."""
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
                        self._review(neighbor)
        self._review(vertex)

    @inline
    def _review(self, vertex: int) -> None:
        color = self.color[vertex]
        index = self.troubled_index[vertex]
        in_conflict = color >= 0 and self.around[vertex, color] > 0
        if in_conflict and index < 0:
            self.troubled[self.troubled_count] = vertex
            self.troubled_index[vertex] = self.troubled_count
            self.troubled_count += 1
        elif not in_conflict and index >= 0:
            self.troubled_count -= 1
            moved = self.troubled[index] = self.troubled[self.troubled_count]
            self.troubled_index[moved] = index
            self.troubled_index[vertex] = -1

    def save(self) -> None:
        for vertex in range(len(self.best)):
            self.best[vertex] = self.color[vertex]

    def restore(self) -> None:
        self.adopt(self.best)

    def adopt(self, colors: Ints) -> None:
        for vertex in range(len(colors)):
            if self.color[vertex] != colors[vertex]:
                self.set(vertex, colors[vertex])

    def load(self, solution: Any) -> None:
        """Colors past what any greedy coloring needs are left for the construction to replace."""
        _, colors = np.unique(self.problem.colors(solution), return_inverse=True)
        self.adopt(np.where(colors < len(self.members), colors, -1))

    def clear(self) -> None:
        self.adopt(np.full(len(self.color), -1))

    def export(self, best: bool) -> list[int]:
        _, colors = np.unique(self.best if best else self.color, return_inverse=True)
        return (colors + 1).tolist()
