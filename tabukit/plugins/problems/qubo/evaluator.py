"""The cost of a QUBO's solution."""

import numpy as np

from tabukit import Evaluator, Search, native
from tabukit.plugins.problems.qubo.representation import QuboBits


@native
class QuadraticCost(Evaluator):
    """The value of the quadratic function, negated if it is to be maximized."""

    supports = ("qubo_bits",)

    solution: QuboBits

    def setup(self, search: Search) -> None:
        # A typical change in cost is the standard deviation of a slope, over random bits.
        couplings = self.solution.couplings
        spread = np.sqrt(np.square(couplings).sum() / search.problem.size) / 2
        self.state.step = spread or np.abs(self.solution.linear).mean() or 1.0

    def measure(self) -> None:
        self.state.cost = self.solution.cost
