"""Scores the current solution, and saves it when it is the best so far."""

from tabukit.engine.hooks import Evaluator, Representation
from tabukit.engine.native import Native, native
from tabukit.engine.state import State, improves


@native
class Scorekeeper(Native):
    """Feasible beats infeasible. Then rank and cost decide, or violation and cost."""

    state: State
    representation: Representation
    evaluator: Evaluator

    def update(self) -> None:
        """Call after any edit to the current solution."""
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
        """Go back to the best solution."""
        self.representation.restore()
        self.update()
