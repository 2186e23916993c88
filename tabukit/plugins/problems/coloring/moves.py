"""The move of TabuCol."""

from tabukit import Choice, Neighborhood, Random, native
from tabukit.plugins.problems.coloring.evaluator import Conflicts
from tabukit.plugins.problems.coloring.representation import Colors


@native
class Recolor(Neighborhood):
    """Give another color to a vertex that has the same color as one of its neighbors."""

    supports = ("colors",)

    colors: Colors
    evaluator: Conflicts
    random: Random

    def scan(self, choice: Choice) -> None:
        colors = self.colors
        count = colors.conflicting_count
        palette = colors.palette
        # Ties are common and the first move offered wins them, so the scan starts at random.
        first = self.random.below(count)
        paint = self.random.below(palette)
        for index in range(first, first + count):
            vertex = colors.conflicting[index if index < count else index - count]
            for _ in range(palette):
                paint = paint + 1 if paint + 1 < palette else 0
                if (
                    paint != colors.color[vertex]
                    and self.evaluator.price(vertex, paint) < choice.bar
                ):
                    choice.offer()
