"""What every strategy may read: the state of the search, and the effect of a move."""

import math

from tabukit.engine.native import Floats, Native, compiled, inline, native

TOLERANCE = 1e-6
"""A limit counts as met when it is exceeded by no more than this, in the limit's own unit."""


@compiled
@inline
def improves(value: float, reference: float) -> bool:
    """Whether `value` is lower than `reference` by more than floating-point rounding error."""
    size = abs(value)
    return value + max(min(1e-11 * size, TOLERANCE), 1e-14 * size) < reference


@native
class Change(Native):
    """How a move would change the current solution. The evaluator writes it for each offer."""

    cost: float
    """The change in cost. It is negative for a move that saves."""
    rank: float
    """The change in `State.rank`."""
    violations: Floats
    """The change in each constraint's violation. Shape: (constraints,)."""
    move: int
    """The position of the offering neighborhood in its list, from 0."""
    serial: int
    """A number that differs for each move that the strategies are asked about. A part can use it to
    tell whether something that it has cached is for the present move.
    """


@native
class State(Native):
    """The cost and violations of the current solution, the best so far, and the run's progress.

    A *span* is the part of a run over which a schedule, such as a cooling schedule, runs from its
    start to its end. It is the whole run unless a phase sets another.
    """

    iteration: int
    """The number of iterations that have begun, over all phases."""
    iteration_limit: int = -1
    """The run's limit on iterations, or -1 if it has none."""
    progress: float
    """The share of the run that is over, from 0 to 1. It is counted in iterations if they are
    limited, and otherwise in time.
    """
    span_start: float
    """The value of `progress` at which the span begins."""
    span_end: float = 1.0
    """The value of `progress` at which the span ends."""
    span_iterations: int
    """If above 0, the span lasts this many iterations, and `span_start` and `span_end` are ignored.
    """
    span_first: int
    """For a span of `span_iterations`, the value of `iteration` just before it began."""
    span_skipped: float
    """For a span of `span_iterations`, the value from 0 to 1 at which `span_progress` starts."""
    stopped: bool
    """Whether one of the recipe's stop rules has ended the search."""

    cost: float
    """The current solution's cost, without penalties."""
    rank: float
    """The current solution's value on an objective that comes before cost, or 0 if there is none.
    Of two feasible solutions, the one with the lower rank is better, whatever their costs.
    """
    rank_weight: float
    """The cost of one unit of rank when moves are compared."""
    violations: Floats
    """By how much the current solution breaks each constraint, in the constraint's own unit. It is
    exactly 0 for a constraint that is met. Shape: (constraints,).
    """
    feasible: bool
    """Whether the current solution meets every constraint."""
    weights: Floats
    """The penalty for one unit of each violation, in units of cost. Shape: (constraints,)."""
    scales: Floats
    """For each constraint, a weight at which its violation matters about as much as cost. The
    weights start at these values. Shape: (constraints,).
    """
    step: float = 1.0
    """The size of a typical move's change in cost. The evaluator sets it, and strategies scale
    temperatures and biases by it.
    """

    best_cost: float = math.inf
    """The cost of the best feasible solution, or infinity until there is one."""
    best_rank: float = math.inf
    """The rank of the best feasible solution, or infinity until there is one."""
    least_violation: float = math.inf
    """The best solution's violations, weighted by `scales` and summed. It is 0 once a feasible
    solution is known.
    """
    saved_cost: float = math.inf
    """The cost of the best solution, whether or not that is feasible."""
    improved_at: int
    """The iteration in which the best solution was found."""

    def span_progress(self) -> float:
        """The share of the current span that is over, from 0 to 1."""
        if self.span_iterations > 0:
            done = (self.iteration - self.span_first) / self.span_iterations
            return self.span_skipped + (1 - self.span_skipped) * done
        return (self.progress - self.span_start) / max(self.span_end - self.span_start, 1e-12)

    def span_length(self) -> float:
        """About how many iterations the current span lasts; infinity until that is known."""
        if self.span_iterations > 0:
            return self.span_iterations
        if self.iteration == 0 or self.progress <= 0:
            return math.inf
        return (self.span_end - self.span_start) * self.iteration / self.progress

    def objective(self) -> float:
        """The current cost plus the weighted rank, without penalties."""
        return self.cost + self.rank_weight * self.rank

    def objective_after(self, change: Change) -> float:
        """What `objective` would be after a move with this `change`."""
        return self.objective() + change.cost + self.rank_weight * change.rank

    def value(self) -> float:
        """The current solution's penalized cost: `objective` plus the weighted violations."""
        return self.objective() + self.weigh(self.violations)

    @inline
    def weigh(self, violations: Floats) -> float:
        """The sum of `violations`, which has an amount for each constraint, times the `weights`."""
        total = 0.0
        for constraint in range(len(violations)):
            total += self.weights[constraint] * violations[constraint]
        return total

    @inline
    def delta(self, change: Change) -> float:
        """How much a move with this `change` would add to `value`, the penalized cost."""
        return change.cost + self.rank_weight * change.rank + self.weigh(change.violations)

    def feasible_after(self, change: Change) -> bool:
        """Whether the solution would meet every constraint after a move with this `change`."""
        for constraint in range(len(self.violations)):
            if self.violations[constraint] + change.violations[constraint] > TOLERANCE / 4:
                return False
        return True
