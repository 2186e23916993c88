"""US, the unstringing and stringing of Gendreau, Hertz and Laporte (1992)."""

from typing import Self

import numpy as np

from tabukit import Ints, Native, inline, native
from tabukit.plugins.strategies.routing.geni.tour import Tour

TURN_WORK = 10  # what one insertion costs a budget, besides a look at each vertex


@native
class UnstringString(Native):
    """Takes each visit of a tour out and puts it back in the best way, even at a loss, until a
    full pass finds no new best tour."""

    tour: Tour
    visits: Ints  # in the order of their turns
    best: Ints
    count: int
    best_cost: float  # the best tour's cost, as the tour measures it
    improved: bool  # whether the best tour is better than the tour at the beginning
    turn: int
    turns_left: int  # turns without a new best before the end

    @classmethod
    def of(cls, tour: Tour) -> Self:
        return cls(tour=tour, visits=np.zeros_like(tour.stops), best=np.zeros_like(tour.stops))

    def begin(self) -> None:
        """Start from the tour's visits. With `respects_limits`, they must be a route's."""
        stops = self.tour.cycle.stops()
        self.count = len(stops)
        self.turn = 0
        self.turns_left = len(stops) if len(stops) > 1 else 0
        self.best_cost = 0.0 if self.tour.respects_limits else self.tour.cycle.length
        self.improved = False
        for index in range(self.count):
            self.visits[index] = self.best[index] = stops[index]

    @inline
    def best_stops(self) -> Ints:
        return self.best[: self.count]

    def work(self, budget: int) -> int:
        """Take turns until there is a new best tour, US ends, or the budget is spent.

        The budget counts the vertices looked at. Returns what remains of it.
        """
        tour, cycle = self.tour, self.tour.cycle
        while self.turns_left and budget > 0:
            visit = self.visits[self.turn % self.count]
            self.turn = self.turn + 1
            self.turns_left = self.turns_left - 1
            budget = budget - cycle.size - TURN_WORK
            if not (tour.remove(visit) and tour.insert(visit)):
                cycle.assign(cycle.route, self.best_stops())
            elif tour.best_cost < self.best_cost - 1e-10 * (cycle.length + abs(self.best_cost)):
                self.best_cost = tour.best_cost
                self.improved = True
                self.turns_left = self.count
                for index in range(self.count):
                    self.best[index] = cycle.nodes[index + 1]
                break
        return budget

    def write(self) -> None:
        """Draft the best tour."""
        self.tour.draft.begin(self.best[0])
        self.tour.write(self.best_stops())
