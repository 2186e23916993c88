"""The diversification of TABUROUTE."""

import math

import attrs
import numpy as np

from tabukit import Diversification, Ints, Search, native, parameter
from tabukit.plugins.strategies.routing.geni.route_changes import RouteChanges
from tabukit.routing import Draft, Network, Plan


@native
class CustomerFrequency(Diversification):
    """Charge a move that does not improve for how often its customer has changed routes
    (Gendreau, Hertz and Laporte, 1994).

    The bias is `strength` × Δmax × √routes × the customer's changes of route per iteration. Δmax
    is the largest change in the penalized cost from one move to the next, which includes what a
    change of the weights adds.
    """

    supports = ("routes",)

    strength: float = parameter(
        0.01, "g, the size of the bias", attrs.validators.ge(0), attrs.validators.le(1e12)
    )

    network: Network
    plan: Plan
    draft: Draft
    route_changes: RouteChanges
    largest_change: float  # Δmax
    value: float = math.nan  # the penalized cost after the last move
    # The counts run from this part's first call, so a phase can restart them with a new copy.
    began_after: int = -1  # the iteration before that call
    earlier_counts: Ints  # by customer, its changes of route up to then

    def setup(self, search: Search) -> None:
        self.earlier_counts = np.zeros(self.network.places, np.int64)

    def _update_counts(self) -> None:
        self.route_changes.update()
        if self.began_after < 0:
            self.began_after = max(0, self.state.iteration - 1)
            for customer in self.network.customers:
                self.earlier_counts[customer] = self.route_changes.counts[customer]

    def bias(self, delta: float) -> float:
        if delta < 0 or not 0 <= self.draft.anchor < self.network.visits:
            return 0.0
        self._update_counts()
        customer = self.network.place[self.draft.anchor]
        times = self.route_changes.counts[customer] - self.earlier_counts[customer]
        scale = self.largest_change * math.sqrt(self.plan.used)
        return self.strength * scale * times / max(1, self.state.iteration - self.began_after)

    def remember(self) -> None:
        self._update_counts()
        before = self.value
        self.value = self.state.value() + self.state.delta(self.change)
        if abs(self.value - before) > self.largest_change:
            self.largest_change = abs(self.value - before)
