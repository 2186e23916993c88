"""The first solution of a problem that is given by a cost function."""

import numpy as np

from tabukit import Construction, InputError, Search, native
from tabukit.plugins.problems.generic.representation import Choices, Vector

_MAX_ATTEMPTS = 1000  # random solutions to draw, in search of one with a finite cost


@native
class RandomValues(Construction):
    """A random solution whose cost and violations are finite, unless the run was given a starting
    solution."""

    supports = ("choices", "order")

    vector: Vector

    def step(self, search: Search) -> bool:
        vector = self.vector
        if vector.has_start:
            return True
        random = np.random.default_rng(search.random.below(2**31 - 1))
        fallback = np.zeros_like(vector.values) if isinstance(vector, Choices) else vector.values
        for attempt in range(_MAX_ATTEMPTS + 1):
            code = vector.random_code(random) if attempt < _MAX_ATTEMPTS else fallback
            if vector.problem.allows(code):
                vector.adopt(code)
                return True
        raise InputError(
            f"{_MAX_ATTEMPTS} random solutions all have an infinite cost or violation. "
            "Give a start, or state the rule as a constraint that says how far a solution is "
            "from keeping it."
        )
