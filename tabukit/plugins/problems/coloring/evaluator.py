"""The price of a coloring, and the move that lowers it."""

from tabukit import Evaluator, Search, inline, native
from tabukit.plugins.problems.coloring.representation import Colors


@native
class Conflicts(Evaluator):
    """The cost is the number of colors. Each edge with one color at both ends is a violation."""

    supports = ("colors",)

    colors: Colors

    def setup(self, search: Search) -> None:
        search.add_constraint("conflicts")

    def measure(self) -> None:
        colors = self.colors
        self.state.cost = colors.used
        self.state.violations[0] = colors.conflicts
        if colors.colored < len(colors.color):  # a start that the construction must complete
            self.state.violations[0] += len(colors.adjacent) + 1

    @inline
    def price(self, vertex: int, paint: int) -> float:
        """Draft giving a vertex another color, and return the delta."""
        colors, change, old = self.colors, self.change, self.colors.color[vertex]
        colors.vertex = vertex
        colors.paint = paint
        cost = int(colors.members[paint] == 0) - int(colors.members[old] == 1)
        conflicts = colors.around[vertex, paint] - colors.around[vertex, old]
        change.cost = cost
        change.violations[0] = conflicts
        return cost + self.state.weights[0] * conflicts
