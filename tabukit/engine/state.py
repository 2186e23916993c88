"""What every strategy may read: where the search stands, and what a move would change."""

import math

from tabukit.engine.native import Floats, Native, compiled, inline, native

TOLERANCE = 1e-6
"""A limit counts as met when it is exceeded by no more than this."""


@compiled
@inline
def improves(value: float, reference: float) -> bool:
    """Whether a value is lower by more than rounding noise."""
    size = abs(value)
    return value + max(min(1e-11 * size, TOLERANCE), 1e-14 * size) < reference


@native
class Change(Native):
    """The effect of the move being offered. The evaluator writes it."""

    cost: float
    rank: float
    violations: Floats  # the change in each constraint's violation
    move: int  # the position of the offering neighborhood in its list
    serial: int  # differs from one offered move to the next


@native
class State(Native):
    """The current solution's score, the best so far, and the place in the run."""

    iteration: int
    iteration_limit: int = -1  # negative when there is none
    progress: float  # from 0 to 1: by iterations if they are limited, or else by the clock
    span_start: float  # the stretch of progress that a schedule, such as cooling, runs over
    span_end: float = 1.0
    span_iterations: int  # if above 0, the span is so many iterations instead
    span_first: int  # the iteration before the first of those
    span_skipped: float  # the share of a schedule that they leave out at the front
    stopped: bool  # by one of the recipe's stop rules

    cost: float
    rank: float  # outranks cost among feasible solutions; lower is better
    rank_weight: float  # what a unit of it costs inside the search
    violations: Floats  # one for each constraint; exactly zero when it is met
    feasible: bool
    weights: Floats  # the price of a unit of each violation
    scales: Floats  # a price at which each violation weighs about as much as cost
    step: float = 1.0  # the size of a typical move's change in cost

    best_cost: float = math.inf  # of the best feasible solution
    best_rank: float = math.inf
    least_violation: float = math.inf  # at the scales; zero once a feasible one is known
    saved_cost: float = math.inf  # of the solution that would be reported now
    improved_at: int  # the iteration that found it

    def span_progress(self) -> float:
        """From 0 to 1 over the current span."""
        if self.span_iterations > 0:
            done = (self.iteration - self.span_first) / self.span_iterations
            return self.span_skipped + (1 - self.span_skipped) * done
        return (self.progress - self.span_start) / max(self.span_end - self.span_start, 1e-12)

    def span_length(self) -> float:
        """About how many iterations the current span has; infinity until that can be told."""
        if self.span_iterations > 0:
            return self.span_iterations
        if self.iteration == 0 or self.progress <= 0:
            return math.inf
        return (self.span_end - self.span_start) * self.iteration / self.progress

    def objective(self) -> float:
        """The current cost plus the weighted rank."""
        return self.cost + self.rank_weight * self.rank

    def objective_after(self, change: Change) -> float:
        return self.objective() + change.cost + self.rank_weight * change.rank

    def value(self) -> float:
        """The current objective plus the weighted violations."""
        return self.objective() + self.weigh(self.violations)

    @inline
    def weigh(self, violations: Floats) -> float:
        total = 0.0
        for constraint in range(len(violations)):
            total += self.weights[constraint] * violations[constraint]
        return total

    @inline
    def delta(self, change: Change) -> float:
        """How much a move would add to `value()`."""
        return change.cost + self.rank_weight * change.rank + self.weigh(change.violations)

    def feasible_after(self, change: Change) -> bool:
        for constraint in range(len(self.violations)):
            if self.violations[constraint] + change.violations[constraint] > TOLERANCE / 4:
                return False
        return True
