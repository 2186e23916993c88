"""The move of TabuCol."""

from tabukit import Choice, Neighborhood, Random, native
from tabukit.plugins.problems.coloring.evaluator import Conflicts
from tabukit.plugins.problems.coloring.representation import Colors


@native
class Recolor(Neighborhood):
    """Give a vertex that is in conflict another color of the palette."""

    supports = ("colors",)

    colors: Colors
    evaluator: Conflicts
    random: Random

    def scan(self, choice: Choice) -> None:
        colors, count, palette = self.colors, self.colors.troubled_count, self.colors.palette
        # The first of equal moves wins, and most moves have equals, so the order must vary.
        first = self.random.below(count)
        paint = self.random.below(palette)
        for index in range(first, first + count):
            vertex = colors.troubled[index if index < count else index - count]
            for _ in range(palette):
                paint = paint + 1 if paint + 1 < palette else 0
                if (
                    paint != colors.color[vertex]
                    and self.evaluator.price(vertex, paint) < choice.bar
                ):
                    choice.offer()
