"""The construction that cuts one tour of all the customers into routes."""

import attrs
import numpy as np

from tabukit import Ints, Search, native, parameter, plain
from tabukit.plugins.strategies.routing.filling import Filling
from tabukit.plugins.strategies.routing.geni.tour import Tour
from tabukit.plugins.strategies.routing.geni.unstring_string import TURN_WORK, UnstringString

_MOST_IN_TOUR = 400  # the most customers in one tour; the work on a tour grows with their square
_STEP = 50_000  # vertices looked at in one step


@native
class GiantTour(Filling):
    """Make one tour of a depot's customers by GENIUS, and cut it into routes wherever the next
    customer would break a limit (Gendreau, Hertz and Laporte, 1994).

    The customers join the tour in order of their angle, from a random one. The last vehicle takes
    whatever is left. A partial start is completed by cheapest insertion.
    """

    neighbors: int = parameter(
        5, "p, how many near vertices to reconnect", attrs.validators.ge(1), attrs.validators.le(50)
    )

    random_cut: bool = parameter(
        False, "begin the first route at a random customer of the tour, and not after the depot"
    )

    post_optimizer: UnstringString
    depot_routes: Ints  # by index into `depots`, a route that starts there
    finished: int  # how many customers of `order` are in their final place
    inserted: int  # how many are in a finished tour or in the present one
    is_complete: bool  # whether the present tour has all its customers, so that US may begin

    def setup(self, search: Search) -> None:
        super().setup(search)
        network = self.network
        self.post_optimizer = UnstringString.of(
            Tour.blank(self.evaluator, self.neighbors, respects_limits=False)
        )
        self.depot_routes = np.unique(network.place[network.visits :: 2], return_index=True)[1]

    @plain
    def _sort(self) -> None:
        super()._sort()
        self.order[:] = self.order[np.argsort(self.home[self.order], kind="stable")]

    def _arrange(self) -> bool:
        post_optimizer = self.post_optimizer
        budget = _STEP
        while self.finished < len(self.order) and budget > 0:
            if not self.is_complete:
                self._insert_next()
                budget -= post_optimizer.tour.cycle.size + TURN_WORK
            elif post_optimizer.turns_left:
                budget = post_optimizer.work(budget)
            else:
                stops = post_optimizer.best_stops()
                first = self.random.below(len(stops)) if self.random_cut else 0
                for index in range(first, first + len(stops)):
                    self.order[self.finished] = stops[index % len(stops)]
                    self.finished += 1
                self.is_complete = False
        return self.finished == len(self.order)

    def _insert_next(self) -> None:
        tour, order = self.post_optimizer.tour, self.order
        home = self.home[order[self.finished]]
        if self.inserted == self.finished:
            tour.cycle.assign(self.depot_routes[home], order[:0])
        tour.insert(order[self.inserted])
        self.inserted += 1
        full = self.inserted == min(len(order), self.finished + _MOST_IN_TOUR)
        if full or self.home[order[self.inserted]] != home:
            self.is_complete = True
            self.post_optimizer.begin()
