"""Moves that hand whole trips from one vehicle to another."""

from typing import final

import numpy as np

from tabukit import TOLERANCE, Choice, Floats, Ints, Neighborhood, Search, inline, interface, native
from tabukit.plugins.problems.multizone.search.chains import Chains
from tabukit.plugins.problems.multizone.search.evaluator import APPOINTMENT
from tabukit.plugins.problems.multizone.search.relinks import Relinks
from tabukit.routing import Draft


@interface
class TripMove(Neighborhood):
    """A move of whole trips. Its `scan` calls `begin`, adds the new links to `relinks`, and calls
    `offer`."""

    supports = ("trips",)

    chains: Chains
    relinks: Relinks
    draft: Draft

    @final
    def begin(self, trip: int, partner: int) -> None:
        """Start to describe a move that is about one or two trips."""
        network = self.chains.network
        self.draft.begin(network.start(trip), -1 if partner < 0 else network.start(partner))
        self.relinks.count = 0

    @final
    @inline
    def value(self, trip: int, following: int, choice: Choice) -> float:
        """The cost of going from one trip to another, with the penalty for a missed appointment."""
        missed, cost = self.chains.link(trip, following)
        return cost + choice.state.weights[APPOINTMENT] * missed

    @final
    def offer(self, choice: Choice) -> None:
        """Price the links and offer them, unless they only rename the vehicles."""
        chains, relinks, change = self.chains, self.relinks, choice.change
        missed = 0.0
        cost = 0.0
        for index in range(relinks.count):
            trip = relinks.heads[index]
            following = relinks.tails[index]
            new = chains.link(trip, following)
            old = chains.link(trip, chains.after(trip)) if trip >= 0 else (0.0, 0.0)
            missed = missed + new[0] - old[0]
            cost = cost + new[1] - old[1]
            if following >= 0:
                cost -= chains.network.fixed_cost[following]
        if abs(cost) + abs(missed) > TOLERANCE / 100:
            change.violations[:] = 0.0
            change.cost = cost
            change.rank = 0.0
            change.violations[APPOINTMENT] = missed
            choice.offer()


@native
class RelocateTrip(TripMove):
    """Move a trip into the day of another vehicle, or of a new one (Nguyen, Crainic and Toulouse,
    2013)."""

    # By gap, which is a link that a trip of the zone at hand could go into.
    heads: Ints  # the trip before the gap
    tails: Ints  # the trip after it
    entering: Floats  # what going to the zone adds, in place of the link

    def setup(self, search: Search) -> None:
        self.heads, self.tails = np.zeros((2, 2 * len(self.chains.linked) + 1), np.int64)
        self.entering = np.zeros(len(self.heads))

    def scan(self, choice: Choice) -> None:
        chains = self.chains
        for zone in range(chains.city.zones):
            trips = chains.trips(zone)
            count = chains.gaps(zone, self.heads, self.tails) if len(trips) else 0
            for gap in range(count):
                self.entering[gap] = self.value(self.heads[gap], trips[0], choice)
                self.entering[gap] -= self.value(self.heads[gap], self.tails[gap], choice)
            for trip in trips:
                self._try(trip, count, choice)

    def _try(self, trip: int, count: int, choice: Choice) -> None:
        before = self.chains.before(trip)
        after = self.chains.after(trip)
        leaving = self.value(before, after, choice) - self.value(before, trip, choice)
        leaving -= self.value(trip, after, choice)
        for gap in range(count):
            head = self.heads[gap]
            tail = self.tails[gap]
            delta = leaving + self.entering[gap]
            if delta < choice.bar and delta + self.value(trip, tail, choice) < choice.bar:
                self.begin(trip, -1)
                self.relinks.add(before, after)
                self.relinks.add(head, trip)
                self.relinks.add(trip, tail)
                self.offer(choice)


@native
class ExchangeTrips(TripMove):
    """Swap two trips of different vehicles (Nguyen, Crainic and Toulouse, 2013)."""

    present: Floats  # by trip, the value of its two links

    def setup(self, search: Search) -> None:
        self.present = np.zeros(len(self.chains.linked))

    def scan(self, choice: Choice) -> None:
        chains = self.chains
        for zone in range(chains.city.zones - 1, -1, -1):
            for trip in chains.trips(zone):
                self.present[trip] = self.value(chains.before(trip), trip, choice)
                self.present[trip] += self.value(trip, chains.after(trip), choice)
            for trip in chains.trips(zone):
                self._try(trip, zone, choice)

    def _try(self, trip: int, zone: int, choice: Choice) -> None:
        """Try swapping a trip with each trip of its own zone and of the later zones."""
        chains = self.chains
        before = self.chains.before(trip)
        after = self.chains.after(trip)
        for later in range(zone, chains.city.zones):
            model = chains.plan.group_first[later]  # stands for any trip of that zone
            if not chains.in_order(model, after):
                break
            base = self.value(before, model, choice) - self.present[trip]
            for other in chains.trips(later):
                head = chains.before(other)
                tail = chains.after(other)
                if other > trip and chains.in_order(head, trip):
                    delta = base - self.present[other] + self.value(other, after, choice)
                    if delta < choice.bar:
                        delta += self.value(head, trip, choice) + self.value(trip, tail, choice)
                    if delta < choice.bar:
                        self.begin(trip, other)
                        self.relinks.add(before, other)
                        self.relinks.add(other, after)
                        self.relinks.add(head, trip)
                        self.relinks.add(trip, tail)
                        self.offer(choice)
