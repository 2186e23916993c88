"""The swap neighborhood of quadratic assignment."""

from tabukit import Choice, Neighborhood, native
from tabukit.plugins.problems.qap.evaluator import FlowCost
from tabukit.plugins.problems.qap.representation import Permutation


@native
class SwapLocations(Neighborhood):
    """Exchange the locations of two facilities."""

    supports = ("permutation",)

    permutation: Permutation
    evaluator: FlowCost

    def scan(self, choice: Choice) -> None:
        deltas, bar = self.evaluator.deltas, choice.bar
        for one in range(len(deltas)):
            for other in range(one + 1, len(deltas)):
                if deltas[one, other] < bar:
                    self.permutation.one = one
                    self.permutation.other = other
                    choice.change.cost = deltas[one, other]
                    bar = choice.offer()
