"""The first solution of a problem that is given by a cost function."""

import numpy as np

from tabukit import (
    Construction,
    InputError,
    Search,
    native,
)
from tabukit.plugins.problems.generic.representation import Choices, Vector

_TRIES = 1000  # random solutions, in search of one that is not ruled out


@native
class RandomValues(Construction):
    """A random solution that is not ruled out, unless the run has a start."""

    supports = ("choices", "order")

    vector: Vector

    def step(self, search: Search) -> bool:
        vector = self.vector
        if vector.given:
            return True
        random = np.random.default_rng(search.random.below(2**31 - 1))
        plainest = np.zeros_like(vector.values) if isinstance(vector, Choices) else vector.values
        for attempt in range(_TRIES + 1):
            code = vector.random_code(random) if attempt < _TRIES else plainest
            if vector.problem.allows(code):
                vector.adopt(code)
                return True
        raise InputError(
            f"{_TRIES} random solutions all have an infinite cost or violation. Give a start, or "
            "state the rule as a constraint that says how far a solution is from keeping it."
        )
