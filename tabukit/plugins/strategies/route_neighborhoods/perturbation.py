"""The perturbation improvement procedure of Liu and Shen (1999)."""

import math

import attrs

from tabukit import Neighborhood, Polish, Scorekeeper, Search, native, parameter
from tabukit.plugins.strategies.route_neighborhoods.budget import Budget
from tabukit.plugins.strategies.route_neighborhoods.descent import FeasibleDescent
from tabukit.plugins.strategies.route_neighborhoods.shifts import IntraRouteShifts
from tabukit.plugins.strategies.route_neighborhoods.waiting import LeastWaiting

SLACK = "pcont, the share by which the first shifts may lengthen the arcs that they replace"
DECREMENT = "pdelta, by how much that share falls after each round of shifts"
SHIFTS = "maxshift, the most shifts in a route in one round"
_SHIFT_PASSES = 5  # about what a round of shifts costs, in passes over the visits


def rounds_of(slack: float, decrement: float) -> int:
    """How many rounds of shifts there are before the slack is negative."""
    return 1 + math.floor(slack / decrement + 1e-9)


@native
class Perturbation(Polish):
    """Descend without breaking a limit, then shift visits within their routes even at a loss, and
    repeat with ever less allowed loss (Liu and Shen, 1999).

    Of the local optima that tie in vehicles and cost, the one with the least waiting is returned.
    """

    supports = ("routes",)

    moves: tuple[Neighborhood, ...] | None = parameter(
        None, "the neighborhoods to descend in; auto: the recipe's"
    )
    slack: float = parameter(0.5, SLACK, attrs.validators.ge(0), attrs.validators.le(100))
    decrement: float = parameter(0.1, DECREMENT, attrs.validators.ge(0.001))
    shifts: int = parameter(5, SHIFTS, attrs.validators.ge(0))

    scorekeeper: Scorekeeper
    budget: Budget
    shifter: IntraRouteShifts
    descent: FeasibleDescent
    least_waiting: LeastWaiting
    rounds: int  # of shifts
    done: int  # how many of those rounds

    def setup(self, search: Search) -> None:
        moves = map(search.build, search.recipe.moves) if self.moves is None else self.moves
        self.descent = FeasibleDescent.of(search, self.budget, moves)
        self.rounds = rounds_of(self.slack, self.decrement)

    def step(self, search: Search) -> bool:
        self.budget.refill()
        return self.work()

    def wind_up(self, search: Search) -> None:
        self.least_waiting.make_best(search)

    def work(self) -> bool:
        """Go on while the budget lasts. Returns True at the end; the next call starts anew."""
        while self.budget.left > 0:
            if self.descent.advance():
                self.scorekeeper.update()
                self.least_waiting.consider()
                if self.done == self.rounds:
                    self.done = 0
                    return True
                self.shifter.run(max(0.0, self.slack - self.done * self.decrement), self.shifts)
                self.budget.spend(_SHIFT_PASSES)
                self.done += 1
        return False
