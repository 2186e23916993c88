"""The customers that wait for a place in a sketch."""

import math

import numpy as np

from tabukit import Ints, Search, Shared, inline, native
from tabukit.plugins.problems.routing.search.network import Network
from tabukit.plugins.problems.routing.search.plan import Plan


@native
class Waiting(Shared):
    """The list that a removal fills, an ordering sorts and an insertion works through.

    It holds customers rather than visits, so that one may come back on other days.
    """

    network: Network
    plan: Plan
    slots: Ints
    """The customers that wait. Only the first `count` entries count. Shape: (places,)."""
    count: int
    """The number of customers that wait."""
    cut_days: Ints
    """For each customer, the days whose visits were cut as a bit mask, or -1 if it does not wait.
    Shape: (places,)."""
    prize_factor: float = 1.0
    """The factor on prizes in `worth`. It is above 1 in a move that overrates them."""
    opens_route: bool
    """Whether the next customer is to take an empty route, if one is free."""

    def setup(self, search: Search) -> None:
        self.slots = np.zeros(self.network.places, np.int64)
        self.cut_days = np.full(self.network.places, -1)

    @inline
    def customers(self) -> Ints:
        """The customers that wait. Reordering this array reorders the list. Shape: (count,)."""
        return self.slots[: self.count]

    @inline
    def add(self, customer: int) -> None:
        """Put a `customer` on the list, unless it is there. This is how an absent one can enter."""
        if self.cut_days[customer] < 0:
            self.cut_days[customer] = 0
            self.slots[self.count] = customer
            self.count += 1

    @inline
    def add_visit(self, visit: int) -> None:
        """Put the customer of a `visit` on the list, and note that the visit has been cut."""
        if not self.network.is_customer(visit):
            return
        customer = self.network.place[visit]
        self.add(customer)
        self.cut_days[customer] |= 1 << self.network.day[visit]

    @inline
    def kept_days(self, customer: int) -> int:
        """The days on which a waiting `customer` is still visited, as a bit mask."""
        return self.plan.days_of[customer] & ~self.cut_days[customer]

    @inline
    def prize(self, customer: int) -> float:
        """What it costs to leave a waiting `customer` as it is. Infinite if that breaks a rule."""
        return self.network.prize[customer] if self.kept_days(customer) == 0 else math.inf

    @inline
    def worth(self, customer: int) -> float:
        """The most that this move would pay to place a `customer`."""
        return math.inf if self.opens_route else self.prize_factor * self.prize(customer)

    def drop_optional(self) -> None:
        """Strike the customers with a prize off the list, and keep the order of the others."""
        listed = self.customers()
        self.count = 0
        for customer in listed:
            if self.network.is_optional(customer) and not self.network.is_skippable(customer):
                self.cut_days[customer] = -1
            else:
                self.slots[self.count] = customer
                self.count += 1

    def clear(self) -> None:
        """Empty the list, and reset `prize_factor` and `opens_route`."""
        for customer in self.customers():
            self.cut_days[customer] = -1
        self.count = 0
        self.prize_factor = 1.0
        self.opens_route = False
