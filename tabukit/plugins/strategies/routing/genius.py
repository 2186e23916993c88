import attrs
import numpy as np

from tabukit import Ints, Polish, Search, improves, native, parameter
from tabukit.plugins.strategies.routing.tour import Tour
from tabukit.routing import Plan, RouteEvaluator


@native
class Genius(Polish):
    """Unstring and restring each visit of each route, even at a loss, and keep the best tour.

    A reconnection that would break a window is passed over (Gendreau, Hertz, Laporte and Stan,
    1998). A route is done after a full pass without a new best.
    """

    supports = ("routes",)

    neighbors: int = parameter(
        5, "p, how many near vertices to reconnect", attrs.validators.ge(1), attrs.validators.le(50)
    )

    plan: Plan
    evaluator: RouteEvaluator
    tour: Tour
    route: int = -1
    visits: Ints  # of that route
    turn: int
    left: int  # turns without a new best before the route is done

    def setup(self, search: Search) -> None:
        self.tour = Tour.blank(self.evaluator, self.neighbors)
        self.visits = np.zeros_like(self.tour.ring)

    def step(self, search: Search) -> bool:
        return self._work(2000)

    def _work(self, budget: int) -> bool:
        plan, tour = self.plan, self.tour
        while budget > 0:
            while self.left == 0:
                if self.route + 1 == plan.network.route_count():
                    return True
                self._take_up(self.route + 1)
            size = plan.size(self.route)
            self._restring(self.visits[self.turn % size])
            self.turn, budget = self.turn + 1, budget - tour.size - 10
        return False

    def _take_up(self, route: int) -> None:
        size = self.plan.size(route)
        self.route, self.turn, self.left = route, 0, size if size > 1 else 0
        self.tour.read(route)
        for index in range(size):
            self.visits[index] = self.tour.ring[index + 1]

    def _restring(self, visit: int) -> None:
        tour, cost = self.tour, self.evaluator.state.cost
        self.left -= 1
        if not (tour.remove(visit) and tour.insert(visit)):
            tour.read(self.route)
        elif improves(cost + tour.best_cost, cost):
            tour.write(tour.ring[1 : tour.size])
            self.evaluator.make()
            self.left = self.plan.size(self.route)
