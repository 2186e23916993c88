"""The attributes of a coloring, which tabu memories record."""

from tabukit import Attributes, Search, native
from tabukit.plugins.problems.coloring.representation import Colors


@native
class VertexColor(Attributes):
    """An attribute is a vertex together with its color."""

    supports = ("colors",)

    colors: Colors

    def setup(self, search: Search) -> None:
        self.reserve(self.colors.around.size, search.problem.size)

    def describe_move(self) -> None:
        colors = self.colors
        first = colors.vertex * len(colors.members)  # the attribute of this vertex with color 0
        self.add(first + colors.paint)
        self.drop(first + colors.color[colors.vertex])

    def describe_solution(self) -> None:
        for vertex in range(len(self.colors.color)):
            self.add(vertex * len(self.colors.members) + self.colors.color[vertex])

    def variety(self) -> float:
        return len(self.colors.color) * self.colors.palette
