"""The first solution of a QUBO."""

import numpy as np

from tabukit import Construction, Search, native
from tabukit.plugins.problems.qubo.representation import QuboBits


@native
class RandomBits(Construction):
    """Random bits, unless the run was given a starting solution."""

    supports = ("qubo_bits",)

    solution: QuboBits

    def step(self, search: Search) -> bool:
        if not self.solution.has_start:
            random = np.random.default_rng(search.random.below(2**31 - 1))
            self.solution.adopt(self.solution.random_code(random))
        return True
