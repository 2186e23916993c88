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
    slots: Ints  # the first `count` are the customers that wait
    count: int  # how many wait
    cut_days: Ints  # by customer, a mask of the days whose visits were cut; -1 if it does not wait
    prize_factor: float = 1.0  # above 1 in a move that overrates prizes
    opens_route: bool  # whether the next customer is to take an empty route, if one is free

    def setup(self, search: Search) -> None:
        self.slots = np.zeros(self.network.places, np.int64)
        self.cut_days = np.full(self.network.places, -1)

    @inline
    def customers(self) -> Ints:
        """Those that wait. Changing the array's order changes theirs."""
        return self.slots[: self.count]

    @inline
    def add(self, customer: int) -> None:
        """Put a customer on the list, unless it is there. This is how an absent one can enter."""
        if self.cut_days[customer] < 0:
            self.cut_days[customer] = 0
            self.slots[self.count] = customer
            self.count += 1

    @inline
    def add_visit(self, visit: int) -> None:
        """The same for the customer of a visit that has been cut out of the sketch."""
        if not self.network.is_customer(visit):
            return
        customer = self.network.place[visit]
        self.add(customer)
        self.cut_days[customer] |= 1 << self.network.day[visit]

    @inline
    def kept_days(self, customer: int) -> int:
        """The days on which a waiting customer is still visited, as a mask."""
        return self.plan.days_of[customer] & ~self.cut_days[customer]

    @inline
    def prize(self, customer: int) -> float:
        """What it costs to leave a waiting customer as it is; infinity if that breaks a rule."""
        return self.network.prize[customer] if self.kept_days(customer) == 0 else math.inf

    @inline
    def worth(self, customer: int) -> float:
        """The most that this move would pay to place a customer."""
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

    # Empty the list, and reset `prize_factor` and `opens_route`.
    def clear(self) -> None:
        for customer in self.customers():
            self.cut_days[customer] = -1
        self.count = 0
        self.prize_factor = 1.0
        self.opens_route = False
