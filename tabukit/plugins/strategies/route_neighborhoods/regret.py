"""Parallel insertion by regret, within route neighborhoods."""

import math

import numpy as np

from tabukit import FloatMatrix, IntMatrix, Search, Shared, native, plain
from tabukit.plugins.strategies.route_neighborhoods.feasibility import Feasibility
from tabukit.plugins.strategies.route_neighborhoods.ring import Ring
from tabukit.plugins.strategies.route_neighborhoods.unrouted import Unrouted
from tabukit.routing import Network, Plan, RouteEvaluator


@native
class Regret(Shared):
    """A visit's regret is the sum, over the routes of its neighborhood, of what each would cost
    beyond the cheapest. A route that has no place for the visit outweighs any such sum (Potvin and
    Rousseau, 1993)."""

    network: Network
    plan: Plan
    evaluator: RouteEvaluator
    feasibility: Feasibility
    ring: Ring
    unrouted: Unrouted
    weight: float = 1.0  # the detour's weight in a price; the next stop's delay has the rest

    # The best insertion of each visit in each route of its neighborhood.
    stamps: IntMatrix  # the route's stamp, for which the entry holds
    prices: FloatMatrix
    places: IntMatrix  # the node to follow; -1 if none fits

    def setup(self, search: Search) -> None:
        self.reserve(0)

    @plain
    def reserve(self, radius: int) -> None:
        self.ring.reserve(radius)
        shape = self.network.visits, self.ring.rows.shape[1]
        self.stamps = np.zeros(shape, np.int64)
        self.places = np.zeros(shape, np.int64)
        self.prices = np.zeros(shape)

    def insert(self, radius: int) -> bool:
        """Insert the unrouted visit with the most regret. Returns False if none fits."""
        most = (-1, 0.0, 0.0)
        chosen = -1
        place = -1
        self.ring.sync()
        for visit in self.unrouted.visits():
            routes = self.ring.around(visit, radius)
            infeasible = 0
            total = 0.0
            least = math.inf
            best = -1
            for column in range(len(routes)):
                if self.stamps[visit, column] != self.plan.stamp[routes[column]]:
                    self._survey(visit, routes[column], column)
                price = self.prices[visit, column]
                if price == math.inf:
                    infeasible += 1
                else:
                    total += price
                    if price < least:
                        least = price
                        best = self.places[visit, column]
            if best >= 0:
                regret = (infeasible, total - len(routes) * least, -least)
                if regret > most:
                    most = regret
                    chosen = visit
                    place = best
        if chosen >= 0:
            self.feasibility.insert(chosen, place)
            self.unrouted.prune()
        return chosen >= 0

    def _survey(self, visit: int, route: int, column: int) -> None:
        network, plan, feasibility = self.network, self.plan, self.feasibility
        least = math.inf
        found = -1
        if feasibility.has_room(route, network.demand[visit]):
            rate = network.distance_cost[route]
            relief = self.evaluator.relief(route)
            for after in feasibility.places(visit, route):
                before, now = feasibility.arrivals(visit, after)
                delay = (1 - self.weight) * rate * network.pace * (now - before)
                if delay + self.weight * (rate * plan.detour(visit, after) - relief) < least:
                    cost = feasibility.insertion(visit, after)
                    if cost < math.inf and delay + self.weight * cost < least:
                        least = delay + self.weight * cost
                        found = after
        self.prices[visit, column] = least
        self.places[visit, column] = found
        self.stamps[visit, column] = plan.stamp[route]
