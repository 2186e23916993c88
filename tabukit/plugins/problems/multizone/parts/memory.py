"""The tabu lists of Nguyen, Crainic and Toulouse (2013)."""

import math

import attrs
import numpy as np

from tabukit import Attributes, Ints, Memory, Random, Search, inline, native, parameter
from tabukit.parts import Pacing
from tabukit.plugins.problems.multizone.search.city import City
from tabukit.routing import Draft

_FACTOR = attrs.validators.ge(0), attrs.validators.le(1e6)
_RESTART_JUMP = 1 << 40  # a restart sets the clocks so far ahead that every tabu has expired


@native
class PerZone(Memory):
    """A move of customers is tabu for a number of moves in its own zone, and a move of trips for
    a number of iterations (Nguyen, Crainic and Toulouse, 2013). A restart lifts every tabu."""

    supports = ("trips",)

    shortest: float = parameter(
        7.0, "a3, the least tenure in a zone, per log10 of its customers", *_FACTOR
    )
    longest: float = parameter(
        10.0, "a4, the greatest tenure in a zone, per log10 of its customers", *_FACTOR
    )
    trip_shortest: float = parameter(
        1 / 7, "1/a1, the least tenure for trips, per zone and initial vehicle", *_FACTOR
    )
    trip_longest: float = parameter(
        1 / 5, "1/a2, the greatest tenure for trips, per zone and initial vehicle", *_FACTOR
    )

    attributes: Attributes
    random: Random
    city: City
    draft: Draft
    pacing: Pacing
    clocks: Ints  # by zone, the moves made in it
    expiry: Ints  # by attribute, the first time at which it is free

    def setup(self, search: Search) -> None:
        self.clocks = np.zeros(self.city.zones, np.int64)
        self.expiry = np.zeros(self.attributes.count, np.int64)

    @inline
    def _zone(self) -> int:
        return self.city.network.group[self.draft.route(0)]

    @inline
    def _now(self) -> int:
        """The clock of the drafted move: its zone's, or the iteration for a move of trips."""
        time = self.clocks[self._zone()] if self.draft.count else self.state.iteration
        return self.pacing.restarts * _RESTART_JUMP + time

    def forbids(self) -> bool:
        for attribute in self.attributes.added():
            if self.expiry[attribute] > self._now():
                return True
        return False

    def remember(self) -> None:
        low = self.trip_shortest
        high = self.trip_longest
        scale = float(self.pacing.coarse)
        if self.draft.count:
            low = self.shortest
            high = self.longest
            scale = math.log10(max(2, len(self.city.members(self._zone()))))
        for attribute in self.attributes.dropped():
            tenure = scale * (low + (high - low) * self.random.uniform())
            self.expiry[attribute] = self._now() + 1 + int(tenure + 0.5)
        if self.draft.count:
            self.clocks[self._zone()] += 1
