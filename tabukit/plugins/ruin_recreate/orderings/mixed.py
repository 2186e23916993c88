import numpy as np

from tabukit import Floats, Ints, Search, inline, native
from tabukit.routing import Ordering

# An order is drawn by a ticket from 0 to 16. Each order has those from its number to the next.
_RANDOM = 0
_HEAVIEST = 4
_FARTHEST = 8
_NEAREST = 10
_TIGHTEST = 11
_FIRST_TO_OPEN = 13
_LAST_TO_CLOSE = 15
_TICKETS = 17
_BY_PRIZE = 0.9  # the share of moves


@native
class MixedOrder(Ordering):
    """For each move, draw one of several orders: random, by demand, by distance from the depot, or
    by window (Christiaens and Vanden Berghe, 2020). Where every prize is worth a trip, customers
    compete for room, so the highest prizes usually go first."""

    name = "mixed"

    keys: Floats
    ranks_prizes: bool

    def setup(self, search: Search) -> None:
        self.ranks_prizes = self.network.prizes_outweigh_travel
        self.keys = np.zeros(self.network.places)

    def sort(self, customers: Ints) -> None:
        ticket = self.random.below(_TICKETS if self.network.has_windows else _TIGHTEST)
        self.random.shuffle(customers)
        if ticket >= _HEAVIEST:
            for index in range(len(customers)):
                self.keys[index] = self._key(ticket, customers[index])
            self.sort_by(customers, self.keys)
        if self.ranks_prizes and self.random.uniform() < _BY_PRIZE:
            for index in range(len(customers)):
                self.keys[index] = -self.network.prize[customers[index]]
            self.sort_by(customers, self.keys)

    @inline
    def _key(self, ticket: int, customer: int) -> float:
        network = self.network
        if ticket < _FARTHEST:
            return -network.demand[customer]
        if ticket < _NEAREST:
            return -network.reach[customer]
        if ticket < _TIGHTEST:
            return network.reach[customer]
        if ticket < _FIRST_TO_OPEN:
            return network.latest[customer] - network.earliest[customer]
        return network.earliest[customer] if ticket < _LAST_TO_CLOSE else -network.latest[customer]
