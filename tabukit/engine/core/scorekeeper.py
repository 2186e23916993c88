"""Measures the current solution, and saves it when it is the best so far."""

from tabukit.engine.core.hooks import Evaluator, Representation
from tabukit.engine.core.state import State, improves
from tabukit.engine.native import Native, native


@native
class Scorekeeper(Native):
    """Keeps `State` up to date, and saves the best solution.

    A feasible solution is better than an infeasible one. Feasible solutions are compared by rank
    and then cost, and infeasible ones by violation and then cost.
    """

    state: State
    """The state that it keeps up to date."""
    representation: Representation
    """The representation, which stores the best solution."""
    evaluator: Evaluator
    """The evaluator, which measures the current solution."""

    def update(self) -> None:
        """Measure the current solution, and save it if it is the best. Call it after any edit."""
        state = self.state
        self.evaluator.measure()
        violation = 0.0
        for constraint in range(len(state.violations)):
            violation += state.scales[constraint] * state.violations[constraint]
        state.feasible = violation == 0
        if violation > state.least_violation:
            return
        cheaper = improves(state.cost, state.saved_cost)
        if state.feasible:
            rank = state.rank
            if rank > state.best_rank or (rank == state.best_rank and not cheaper):
                return
            state.best_rank = rank
            state.best_cost = state.cost
        elif not cheaper and not improves(violation, state.least_violation):
            return
        state.least_violation = violation
        state.saved_cost = state.cost
        state.improved_at = state.iteration
        self.representation.save()

    def restore(self) -> None:
        """Make the best solution the current one, and measure it."""
        self.representation.restore()
        self.update()
