"""When to end a search, apart from the limits on iterations and time."""

import math

import attrs

from tabukit import Search, Stop, improves, native, parameter


@native
class Stagnation(Stop):
    """End after a number of iterations without a new best solution.

    As the rule of a phase, it counts from the phase's beginning at the earliest.
    """

    patience: int = parameter(
        10_000, "the iterations without a new best solution", attrs.validators.ge(0)
    )
    per_size: float = parameter(
        0.0,
        "iterations added for each unit of the problem's size",
        attrs.validators.ge(0),
        attrs.validators.le(1e9),
    )
    penalized: bool = parameter(
        False, "whether a new lowest value, violations included, counts as a new best too"
    )

    length: float
    lowest: float = math.inf
    since: int = -1

    def setup(self, search: Search) -> None:
        self.length = self.patience + self.per_size * search.problem.size

    def reached(self) -> bool:
        state = self.state
        if self.since < 0 or (self.penalized and improves(state.value(), self.lowest)):
            self.since, self.lowest = state.iteration, state.value()
        return state.iteration - max(self.since, state.improved_at) >= self.length


@native
class Target(Stop):
    """End once a feasible solution is good enough."""

    cost: float = parameter(0.0, "the cost that is good enough")

    def reached(self) -> bool:
        return self.state.best_cost <= self.cost
