"""When a tabu is lifted."""

import math
from typing import Literal

import numpy as np

from tabukit import Aspiration, Attributes, Floats, RecipeError, Search, improves, native, parameter


@native
class Never(Aspiration):
    """A tabu move stays tabu."""

    def aspires(self) -> bool:
        return False


@native
class Best(Aspiration):
    """Allow a tabu move that leads to the best feasible solution so far."""

    def aspires(self) -> bool:
        return self.state.feasible_after(self.change) and self._is_best()

    def _is_best(self) -> bool:
        state, change = self.state, self.change
        if state.rank + change.rank != state.best_rank:
            return state.rank + change.rank < state.best_rank
        return improves(state.cost + change.cost, state.best_cost)


@native
class PerAttribute(Aspiration):
    """Allow a tabu move that leads to the best feasible solution with an attribute that it adds
    (Cordeau, Gendreau and Laporte, 1997)."""

    attributes: Attributes
    levels: Floats

    def setup(self, search: Search) -> None:
        if not self.attributes.lasting:
            raise RecipeError(
                f"the aspiration {self.name} needs attributes that solutions hold, and "
                f"{self.attributes.name} belong to moves. Try aspiration=best."
            )
        self.levels = np.full(self.attributes.count, math.inf)

    def aspires(self) -> bool:
        if self.state.feasible_after(self.change):
            objective = self.state.objective_after(self.change)
            for attribute in self.attributes.added():
                if improves(objective, self.levels[attribute]):
                    return True
        return False

    def observe(self) -> None:
        if self.state.feasible:
            objective = self.state.objective()
            for attribute in self.attributes.held():
                self.levels[attribute] = min(self.levels[attribute], objective)


@native
class Record(Best):
    """As `best`, and also allow a tabu move that leads to the lowest value, violations included,
    since the last feasible solution or since the start."""

    since: Literal["feasible", "start"] = parameter(
        "feasible", "from when the lowest value is kept"
    )

    lowest: float = math.inf
    forgets: bool

    def setup(self, search: Search) -> None:
        self.forgets = self.since == "feasible"

    def aspires(self) -> bool:
        state = self.state
        if state.feasible_after(self.change):
            return self._is_best()
        return self.lowest < math.inf and improves(
            state.value() + state.delta(self.change), self.lowest
        )

    def observe(self) -> None:
        forgotten = self.forgets and self.state.feasible
        self.lowest = math.inf if forgotten else min(self.lowest, self.state.value())
