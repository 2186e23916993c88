"""US, the unstringing and stringing of Gendreau, Hertz and Laporte (1992)."""

from typing import Self

import numpy as np

from tabukit import Ints, Native, inline, native
from tabukit.plugins.strategies.routing.geni.tour import Tour


@native
class Restringing(Native):
    """Takes each visit of a tour out and puts it back in the best way, even at a loss, until a
    full pass finds no new best tour."""

    tour: Tour
    visits: Ints  # in the order of their turns
    best: Ints
    count: int
    record: float  # the best tour's cost, as the tour measures it
    improved: bool  # whether that is better than the tour at the beginning
    turn: int
    left: int  # turns without a new best before the end

    @classmethod
    def of(cls, tour: Tour) -> Self:
        return cls(tour=tour, visits=np.zeros_like(tour.stops), best=np.zeros_like(tour.stops))

    def begin(self) -> None:
        """Start from what the tour holds. For a careful one, that must be a route of the plan."""
        stops = self.tour.cycle.stops()
        self.count = len(stops)
        self.turn = 0
        self.left = len(stops) if len(stops) > 1 else 0
        self.record = 0.0 if self.tour.careful else self.tour.cycle.length
        self.improved = False
        for index in range(self.count):
            self.visits[index] = self.best[index] = stops[index]

    @inline
    def best_stops(self) -> Ints:
        return self.best[: self.count]

    def work(self, budget: int) -> int:
        """Take turns up to the next new best, the end, or the end of a budget, which is counted
        in vertices looked at. Returns what is left of it."""
        tour, cycle = self.tour, self.tour.cycle
        while self.left and budget > 0:
            visit = self.visits[self.turn % self.count]
            self.turn = self.turn + 1
            self.left = self.left - 1
            budget = budget - cycle.size - 10
            if not (tour.remove(visit) and tour.insert(visit)):
                cycle.hold(cycle.route, self.best_stops())
            elif tour.best_cost < self.record - 1e-10 * (cycle.length + abs(self.record)):
                self.record = tour.best_cost
                self.improved = True
                self.left = self.count
                for index in range(self.count):
                    self.best[index] = cycle.nodes[index + 1]
                break
        return budget

    def write(self) -> None:
        """Draft the best tour."""
        self.tour.draft.begin(self.best[0])
        self.tour.write(self.best_stops())
