"""The part of a plan that the search may change."""

from typing import Self

import numpy as np

from tabukit import Bools, Ints, Native, Random, inline, native
from tabukit.plugins.problems.routing.search.network import Network

_WINDOW = 200  # customers; the data of so many and of their neighbors stay in the processor's cache
_DRAWS = 2  # before the window moves on by one


@native
class Focus(Native):
    """The whole plan, or a subproblem of a few routes. The other routes in use are then closed: a
    move that changes one has an infinite price. `Plan.focus_on` sets it."""

    network: Network
    next: Ints  # the plan's

    narrow: bool  # whether any route is closed
    closed: Bools  # by route
    changes: int  # counts the times that it was set
    size: int  # how many customers are in focus

    _listed: Ints
    _is_listed: Bools  # by customer; scratch
    _draws: int

    @classmethod
    def whole(cls, network: Network, next: Ints) -> Self:
        self = cls(network=network, next=next, size=len(network.customers))
        self.closed = np.zeros(len(network.group), bool)
        self._listed = network.customers.copy()
        self._is_listed = np.zeros(network.places, bool)
        return self

    @inline
    def customers(self) -> Ints:
        """Those whom the open routes served when the focus was set; all, if none is closed."""
        return self._listed[: self.size]

    @inline
    def is_wide(self) -> bool:
        """Whether `draw` sweeps, since there are too many customers for the processor's cache."""
        return self.size > 3 * _WINDOW

    @inline
    def draw(self, random: Random) -> int:
        """A random one of those. If they are many, successive ones come from one area."""
        if not self.is_wide():
            return self._listed[random.below(self.size)]
        if self._draws == 0 and not self.narrow:
            self.list_customers()
        index = self._draws // _DRAWS + random.below(_WINDOW)
        self._draws = self._draws + 1 if self._draws < _DRAWS * self.size - 1 else 0
        return self._listed[index if index < self.size else index - self.size]

    def list_customers(self) -> None:
        """Route after route, so that those near in the list are near on the map."""
        network = self.network
        self.size = self._draws = 0
        for route in range(len(self.closed)):
            visit = network.end(route) if self.closed[route] else self.next[network.start(route)]
            while network.is_visit(visit):
                if network.is_customer(visit):
                    self._list(network.place[visit])
                visit = self.next[visit]
        if not self.narrow:
            for customer in network.customers:
                self._list(customer)
        for customer in self.customers():
            self._is_listed[customer] = False

    @inline
    def _list(self, customer: int) -> None:
        if not self._is_listed[customer]:
            self._is_listed[customer] = True
            self._listed[self.size] = customer
            self.size += 1
