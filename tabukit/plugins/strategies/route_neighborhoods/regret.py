"""Parallel insertion by regret, within route neighborhoods."""

import math

import numpy as np

from tabukit import FloatMatrix, IntMatrix, Search, Shared, native, plain
from tabukit.plugins.strategies.route_neighborhoods.fitting import Fitting
from tabukit.plugins.strategies.route_neighborhoods.ring import Ring
from tabukit.plugins.strategies.route_neighborhoods.unrouted import Unrouted
from tabukit.routing import Network, Plan, RouteEvaluator


@native
class Regret(Shared):
    """A visit's regret is what each route of its neighborhood would cost beyond the cheapest.
    One route without a place for it outweighs any such sum (Potvin and Rousseau, 1993)."""

    network: Network
    plan: Plan
    evaluator: RouteEvaluator
    fitting: Fitting
    ring: Ring
    unrouted: Unrouted
    weight: float = 1.0  # the share of the cost in a price; the rest is the next stop's delay

    # By visit and turn in its neighborhood.
    stamps: IntMatrix  # of the route that the other two were found for
    prices: FloatMatrix
    places: IntMatrix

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
            closed, total, least, best = 0, 0.0, math.inf, -1
            for turn in range(len(routes)):
                if self.stamps[visit, turn] != self.plan.stamp[routes[turn]]:
                    self._survey(visit, routes[turn], turn)
                price = self.prices[visit, turn]
                if price == math.inf:
                    closed += 1
                else:
                    total += price
                    if price < least:
                        least, best = price, self.places[visit, turn]
            if best >= 0:
                regret = (closed, total - len(routes) * least, -least)
                if regret > most:
                    most, chosen, place = regret, visit, best
        if chosen >= 0:
            self.fitting.insert(chosen, place)
            self.unrouted.prune()
        return chosen >= 0

    def _survey(self, visit: int, route: int, turn: int) -> None:
        network, plan, fitting = self.network, self.plan, self.fitting
        least, found = math.inf, -1
        if fitting.has_room(route, network.demand[visit]):
            rate = network.distance_cost[route]
            relief = self.evaluator.relief(route)
            for after in fitting.places(visit, route):
                before, now = fitting.arrivals(visit, after)
                delay = (1 - self.weight) * rate * network.pace * (now - before)
                if delay + self.weight * (rate * plan.detour(visit, after) - relief) < least:
                    cost = fitting.insertion(visit, after)
                    if cost < math.inf and delay + self.weight * cost < least:
                        least, found = delay + self.weight * cost, after
        self.prices[visit, turn] = least
        self.places[visit, turn] = found
        self.stamps[visit, turn] = plan.stamp[route]
