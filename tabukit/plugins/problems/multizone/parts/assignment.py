"""The best way to chain given trips."""

import math

import attrs
import numpy as np

from tabukit import FloatMatrix, Ints, Search, Shared, native, parameter, plain
from tabukit.parts import Rounds
from tabukit.plugins.problems.multizone.search.chains import Chains
from tabukit.routing import RouteEvaluator

_MOST_TRIPS = 600  # trips that get a new successor at a time


@native
class Assignment(Shared):
    """Gives each trip its best successor, or none. That is optimal for up to `_MOST_TRIPS` trips.
    More trips are taken in overlapping stretches of the day, each of which is optimal while the
    other trips keep their successors."""

    chains: Chains
    evaluator: RouteEvaluator
    first: int  # where the next stretch begins, among the trips in order of time

    @plain
    def improve(self, price: float) -> bool:
        """Chain one stretch anew, at this price for a unit of time by which an appointment is
        missed. Returns True after the last stretch of the day."""
        from scipy.optimize import linear_sum_assignment

        chains = self.chains
        trips = chains.plan.routes_on(0)[: chains.plan.used].copy()
        heads = trips[self.first : self.first + _MOST_TRIPS]
        later = trips[self.first :]
        before = chains.preceding[later]
        tails = later[(before < 0) | np.isin(before, heads)][: 2 * _MOST_TRIPS]
        heads = heads[np.isin([chains.after(trip) for trip in heads.tolist()], [-1, *tails])]
        costs = np.zeros((len(heads), len(tails)))
        self._price_links(costs, heads, tails, price)
        rows, columns = linear_sum_assignment(costs)
        worthwhile = costs[rows, columns] < 0
        chosen = np.full(len(heads), -1)
        chosen[rows[worthwhile]] = tails[columns[worthwhile]]
        self._chain(heads, chosen, np.setdiff1d(tails, chosen))
        self.first = self.first + _MOST_TRIPS // 2 if self.first + _MOST_TRIPS < len(trips) else 0
        return self.first == 0

    def _price_links(self, costs: FloatMatrix, heads: Ints, tails: Ints, price: float) -> None:
        """Write each link's cost, less that of ending one day and beginning another; at most 0."""
        chains = self.chains
        for row in range(len(heads)):
            head = heads[row]
            point = -1
            cost = 0.0
            going_home = chains.link(head, -1)[1]
            for column in range(len(tails)):
                if chains.point(tails[column]) != point:
                    point = chains.point(tails[column])
                    cost = 0.0
                    if chains.in_order(head, tails[column]):
                        missed, cost = chains.link(head, tails[column])
                        cost += price * missed if missed > 0 else 0.0
                        cost = min(0.0, cost - going_home - chains.city.start_cost(point))
                costs[row, column] = cost

    def _chain(self, heads: Ints, chosen: Ints, firsts: Ints) -> None:
        for index in range(len(heads)):
            self.chains.join(heads[index], chosen[index])
        for trip in firsts:
            self.chains.join(-1, trip)
        self.evaluator.measure()


@native
class Rechain(Rounds):
    """Run the recipe's search, and at intervals chain all the trips anew by an assignment.

    Early in a round it also makes links that a trip is too slow for, if they save enough. The
    search then speeds the trip up, or a later assignment gives up the link. The links soon stop
    changing, so
    a small problem gets many rounds, of which the last refines the best plan.
    """

    supports = ("trips",)

    effort: float = parameter(
        2.0,
        "the fewest iterations in a round, per squared number of customers",
        attrs.validators.gt(0),
    )
    period: float = parameter(
        20.0,
        "the iterations between two assignments, for each customer",
        attrs.validators.gt(0),
        attrs.validators.le(1e9),
    )
    daring: float = parameter(
        40.0,
        "how late a link that saves a vehicle may be at the start of a round, in typical steps",
        attrs.validators.ge(0),
        attrs.validators.le(1e9),
    )
    until: float = parameter(
        0.7,
        "the share of a round after which no link may be late",
        attrs.validators.gt(0),
        attrs.validators.le(1),
    )

    assignment: Assignment
    due: int  # the iteration of the next assignment
    chaining: bool  # whether an assignment is under way

    @plain
    def size(self, search: Search) -> int:
        return search.problem.size

    @plain
    def advance(self, search: Search, progress: float) -> bool:
        state = search.state
        if not self.chaining:
            self.chaining = search.advance(progress=progress, iteration=self.due)
            return False
        if self.assignment.improve(self._price_of_lateness(search)):
            interval = math.ceil(self.period * max(1, search.problem.size))
            self.chaining = False
            self.due = state.iteration + interval
        search.scorekeeper.update()
        return not self.chaining and (state.progress >= progress or search.exhausted)

    @plain
    def _price_of_lateness(self, search: Search) -> float:
        state, city = search.state, self.assignment.chains.city
        slack = self.daring * state.step * (1 - state.span_progress() / self.until)
        if slack <= 0:
            return math.inf
        return (city.vehicle_cost + city.network.typical_reach) / slack
