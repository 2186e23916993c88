"""The attributes of a QUBO's solution, which tabu memories record."""

from tabukit import Attributes, Search, native
from tabukit.plugins.problems.qubo.representation import QuboBits


@native
class BitValues(Attributes):
    """An attribute is a variable together with the value of its bit."""

    supports = ("qubo_bits",)

    solution: QuboBits

    def setup(self, search: Search) -> None:
        self.reserve(2 * search.problem.size, search.problem.size)

    def describe_move(self) -> None:
        present = 2 * self.solution.drafted + self.solution.bits[self.solution.drafted]
        self.drop(present)
        self.add(present ^ 1)  # the same variable with the other value

    def describe_solution(self) -> None:
        for variable in range(len(self.solution.bits)):
            self.add(2 * variable + self.solution.bits[variable])
