"""The phase that searches for a coloring with one color fewer, again and again."""

from tabukit import Kernel, Phase, Search, Stop, native
from tabukit.plugins.problems.coloring.representation import Colors


@native
class _UntilFeasible(Stop):
    def reached(self) -> bool:
        return self.state.feasible


@native
class FewerColors(Phase):
    """Run the recipe's search, and take a color away whenever no conflict is left."""

    supports = ("colors",)

    colors: Colors
    kernel: Kernel

    def setup(self, search: Search) -> None:
        self.kernel = search.make_kernel(stop=(search.build(_UntilFeasible()),))

    def step(self, search: Search) -> bool:
        if search.state.feasible:
            # A graph with an edge needs at least two colors.
            if self.colors.used <= 2:
                return True
            self._shrink_palette(self.colors.used - 1)
            search.scorekeeper.update()
        search.advance(self.kernel)
        return search.exhausted

    def _shrink_palette(self, palette: int) -> None:
        """Allow only `palette` colors, and recolor the vertices that have any other."""
        colors = self.colors
        colors.palette = palette
        for vertex in range(len(colors.color)):
            if colors.color[vertex] >= palette:
                colors.set(vertex, colors.least_seen(vertex))
