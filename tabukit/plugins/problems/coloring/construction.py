"""The first coloring of a run."""

import numpy as np

from tabukit import Construction, Ints, Search, native
from tabukit.plugins.problems.coloring.representation import Colors

_VERTICES_PER_STEP = 2000  # so that the clock and Ctrl-C are looked at between steps


@native
class Saturation(Construction):
    """DSATUR: take the vertex whose neighbors have the most different colors, and give it the
    lowest color that none of them has (Brélaz, 1979)."""

    supports = ("colors",)

    colors: Colors
    urgency: Ints  # by vertex, saturation * vertices + degree; -1 once the vertex has a color
    # Vertices are grouped in about √n blocks, so that finding the most urgent one takes √n steps.
    block_leaders: Ints  # by block, its most urgent vertex
    block_size: int

    def setup(self, search: Search) -> None:
        self.block_size = int(search.problem.size**0.5) + 1
        self.urgency = np.full(self.block_size**2, -1)
        self.block_leaders = np.zeros(self.block_size, np.int64)

    def step(self, search: Search) -> bool:
        colors, size = self.colors, search.problem.size
        if self.urgency.max() < 0:  # this is the first step
            urgency = np.count_nonzero(colors.around, axis=1) * size + np.diff(colors.first)
            self.urgency[:size] = np.where(colors.color < 0, urgency, -1)
            blocks = self.urgency.reshape(self.block_size, self.block_size)
            self.block_leaders[:] = blocks.argmax(axis=1) + self.block_size * np.arange(
                self.block_size
            )
        return self._color_vertices(_VERTICES_PER_STEP)

    def _color_vertices(self, count: int) -> bool:
        """Color up to `count` more vertices. Returns whether every vertex now has a color."""
        colors, urgency = self.colors, self.urgency
        for _ in range(min(count, len(colors.color) - colors.colored)):
            vertex = self.block_leaders[0]
            for candidate in self.block_leaders:
                vertex = candidate if urgency[candidate] > urgency[vertex] else vertex
            colors.set(vertex, colors.least_seen(vertex))
            urgency[vertex] = -1
            first = vertex - vertex % self.block_size
            for other in range(first, first + self.block_size):
                self._update_block(other)
            for neighbor in colors.neighbors(vertex):
                if urgency[neighbor] >= 0 and colors.around[neighbor, colors.color[vertex]] == 1:
                    urgency[neighbor] += len(colors.color)
                    self._update_block(neighbor)
        return colors.colored == len(colors.color)

    def _update_block(self, vertex: int) -> None:
        """Make the vertex the leader of its block if it is more urgent than the present leader."""
        if self.urgency[vertex] > self.urgency[self.block_leaders[vertex // self.block_size]]:
            self.block_leaders[vertex // self.block_size] = vertex
