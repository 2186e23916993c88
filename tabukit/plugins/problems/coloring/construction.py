"""The first coloring, and the descent through palettes."""

import numpy as np

from tabukit import Construction, Ints, Search, native
from tabukit.plugins.problems.coloring.representation import Colors


@native
class Saturation(Construction):
    """DSATUR: give the vertex that sees the most colors the first one that it does not see
    (Brélaz, 1979)."""

    supports = ("colors",)

    colors: Colors
    urgency: Ints  # by vertex, its saturation and then its degree; -1 once it has a color
    block_best: Ints  # the most urgent of each block of vertices
    block: int

    def setup(self, search: Search) -> None:
        self.block = int(search.problem.size**0.5) + 1
        self.urgency = np.full(self.block**2, -1)
        self.block_best = np.zeros(self.block, np.int64)

    def step(self, search: Search) -> bool:
        colors, size = self.colors, search.problem.size
        if self.urgency.max() < 0:
            urgency = np.count_nonzero(colors.around, axis=1) * size + np.diff(colors.first)
            self.urgency[:size] = np.where(colors.color < 0, urgency, -1)
            blocks = self.urgency.reshape(self.block, self.block)
            self.block_best[:] = blocks.argmax(axis=1) + self.block * np.arange(self.block)
        return self._color(2000)

    def _color(self, count: int) -> bool:
        colors, urgency = self.colors, self.urgency
        for _ in range(min(count, len(colors.color) - colors.colored)):
            vertex = self.block_best[0]
            for candidate in self.block_best:
                vertex = candidate if urgency[candidate] > urgency[vertex] else vertex
            colors.set(vertex, colors.least_seen(vertex))
            urgency[vertex] = -1
            first = vertex - vertex % self.block
            for other in range(first, first + self.block):
                self._promote(other)
            for neighbor in colors.neighbors(vertex):
                if urgency[neighbor] >= 0 and colors.around[neighbor, colors.color[vertex]] == 1:
                    urgency[neighbor] += len(colors.color)
                    self._promote(neighbor)
        return colors.colored == len(colors.color)

    def _promote(self, vertex: int) -> None:
        if self.urgency[vertex] > self.urgency[self.block_best[vertex // self.block]]:
            self.block_best[vertex // self.block] = vertex
