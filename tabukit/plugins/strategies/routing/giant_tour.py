import attrs
import numpy as np

from tabukit import Ints, Search, native, parameter, plain
from tabukit.plugins.strategies.routing.filling import Filling
from tabukit.plugins.strategies.routing.geni.restringing import Restringing
from tabukit.plugins.strategies.routing.geni.tour import Tour

_SECTOR = 400  # the most customers in one tour; the work on each grows with their square


@native
class GiantTour(Filling):
    """Make one tour of a depot's customers by GENIUS, and cut it into routes wherever the next
    customer would break a limit (Gendreau, Hertz and Laporte, 1994).

    They join the tour in order of their angle, from a random one. The last vehicle takes
    whatever is left. A partial start is completed by cheapest insertion.
    """

    neighbors: int = parameter(
        5, "p, how many near vertices to reconnect", attrs.validators.ge(1), attrs.validators.le(50)
    )

    restringing: Restringing
    anchorage: Ints  # by index into `depots`, a route that starts there
    toured: int  # how much of `order` is final
    joined: int  # and how much is at least in the present tour
    closed: bool  # whether that tour has all its customers

    def setup(self, search: Search) -> None:
        super().setup(search)
        network = self.network
        self.restringing = Restringing.of(Tour.blank(self.evaluator, self.neighbors, careful=False))
        self.anchorage = np.unique(network.place[network.visits :: 2], return_index=True)[1]

    @plain
    def _sort(self) -> None:
        super()._sort()
        self.order[:] = self.order[np.argsort(self.home[self.order], kind="stable")]

    def _arrange(self) -> bool:
        restringing, budget = self.restringing, 50_000
        while self.toured < len(self.order) and budget > 0:
            if not self.closed:
                self._join()
                budget -= restringing.tour.cycle.size + 10
            elif restringing.left:
                budget = restringing.work(budget)
            else:
                for customer in restringing.best_stops():
                    self.order[self.toured] = customer
                    self.toured += 1
                self.closed = False
        return self.toured == len(self.order)

    def _join(self) -> None:
        tour, order, home = self.restringing.tour, self.order, self.home[self.order[self.toured]]
        if self.joined == self.toured:
            tour.cycle.hold(self.anchorage[home], order[:0])
        tour.insert(order[self.joined])
        self.joined += 1
        full = self.joined == min(len(order), self.toured + _SECTOR)
        if full or self.home[order[self.joined]] != home:
            self.closed = True
            self.restringing.begin()
