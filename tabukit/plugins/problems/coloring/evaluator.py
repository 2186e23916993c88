"""The cost of a coloring, and the price of a change of color."""

from tabukit import Evaluator, Search, inline, native
from tabukit.plugins.problems.coloring.representation import Colors


@native
class Conflicts(Evaluator):
    """The cost is the number of colors. Each edge with the same color at both ends is one unit
    of the violation `conflicts`."""

    supports = ("colors",)

    colors: Colors
    """The search's representation."""

    def setup(self, search: Search) -> None:
        search.add_constraint("conflicts")

    def measure(self) -> None:
        colors = self.colors
        self.state.cost = colors.used
        self.state.violations[0] = colors.conflicts
        if colors.colored < len(colors.color):
            # A partial coloring must rank below every complete one.
            self.state.violations[0] += len(colors.adjacent) + 1

    @inline
    def price(self, vertex: int, paint: int) -> float:
        """Draft the move that gives `vertex` the color `paint`, which must not be its present one.

        Returns the move's delta: the change in the number of colors, plus the weighted change in
        conflicts. Call `choice.offer()` next to offer the move.
        """
        colors, change = self.colors, self.change
        old = colors.color[vertex]
        colors.vertex = vertex
        colors.paint = paint
        cost = int(colors.members[paint] == 0) - int(colors.members[old] == 1)
        conflicts = colors.around[vertex, paint] - colors.around[vertex, old]
        change.cost = cost
        change.violations[0] = conflicts
        return cost + self.state.weights[0] * conflicts
