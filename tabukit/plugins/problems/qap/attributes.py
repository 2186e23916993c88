"""The attributes of an assignment, which tabu memories record."""

from tabukit import Attributes, Search, native
from tabukit.plugins.problems.qap.representation import Permutation


@native
class Assignments(Attributes):
    """An attribute is a facility together with its location."""

    supports = ("permutation",)

    permutation: Permutation

    def setup(self, search: Search) -> None:
        self.reserve(search.problem.size**2, search.problem.size + 2)

    def describe_move(self) -> None:
        location = self.permutation.location
        one, other = self.permutation.one, self.permutation.other
        for facility, partner in ((one, other), (other, one)):
            self.drop(facility * len(location) + location[facility])
            self.add(facility * len(location) + location[partner])

    def describe_solution(self) -> None:
        location = self.permutation.location
        for facility in range(len(location)):
            self.add(facility * len(location) + location[facility])
