"""When to end, apart from the limits on iterations and time."""

import attrs

from tabukit import Stop, native, parameter


@native
class Stagnation(Stop):
    """End after a number of iterations without a new best solution."""

    patience: int = parameter(10_000, "that number", attrs.validators.ge(1))

    def reached(self) -> bool:
        return self.state.iteration - self.state.improved_at >= self.patience


@native
class Target(Stop):
    """End once a feasible solution is good enough."""

    cost: float = parameter(0.0, "the cost that is good enough")

    def reached(self) -> bool:
        return self.state.best_cost <= self.cost
