"""The part of a plan that the search may change."""

from typing import Self

import numpy as np

from tabukit import Bools, Ints, Native, Random, inline, native
from tabukit.plugins.problems.routing.search.network import Network

_WINDOW = 200  # customers; the data of so many and of their neighbors stay in the processor's cache
_DRAWS = 2  # before the window moves on by one


@native
class Focus(Native):
    """The part of the plan that the search may change: all of it, or a subproblem of a few routes.
    The other routes in use are then closed, and a move that changes one has an infinite price.
    `Plan.focus_on` sets it."""

    network: Network
    next: Ints  # the plan's

    narrow: bool
    """Whether any route is closed."""
    closed: Bools
    """Whether each route is closed. Shape: (routes,)."""
    changes: int
    """A counter that goes up each time that the focus is set."""
    size: int
    """The number of customers in focus."""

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
        """The customers that the open routes served when the focus was set, or all customers if no
        route is closed. Shape: (size,)."""
        return self._listed[: self.size]

    @inline
    def sweeps(self) -> bool:
        """Whether `draw` moves from area to area, since the data of all customers in focus would
        not fit the processor's cache."""
        return self.size > 3 * _WINDOW

    @inline
    def draw(self, random: Random) -> int:
        """Draw a customer in focus with the generator `random`. If there are many, successive ones
        come from one area."""
        if not self.sweeps():
            return self._listed[random.below(self.size)]
        if self._draws == 0 and not self.narrow:
            self.list_customers()
        index = self._draws // _DRAWS + random.below(_WINDOW)
        self._draws = self._draws + 1 if self._draws < _DRAWS * self.size - 1 else 0
        return self._listed[index if index < self.size else index - self.size]

    def list_customers(self) -> None:
        """List the customers in focus route by route, so that those near in the list are near on
        the map."""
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
