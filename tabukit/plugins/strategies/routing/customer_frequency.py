import math

import attrs

from tabukit import Diversification, native, parameter
from tabukit.plugins.strategies.routing.geni.transfers import Transfers
from tabukit.routing import Draft, Network, Plan


@native
class CustomerFrequency(Diversification):
    """Charge a move that does not improve for how often its customer has changed routes
    (Gendreau, Hertz and Laporte, 1994).

    The bias is `strength` × the largest change in value from one move to the next, the weights'
    own included, × √routes × the customer's changes of route per iteration.
    """

    supports = ("routes",)

    strength: float = parameter(
        0.01, "g, the size of the bias", attrs.validators.ge(0), attrs.validators.le(1e12)
    )

    network: Network
    plan: Plan
    draft: Draft
    transfers: Transfers
    largest: float
    value: float = math.nan  # after the last move

    def bias(self, delta: float) -> float:
        if delta < 0 or not 0 <= self.draft.anchor < self.network.visits:
            return 0.0
        self.transfers.update()
        times = self.transfers.counts[self.network.place[self.draft.anchor]]
        scale = self.largest * math.sqrt(self.plan.used)
        return self.strength * scale * times / max(1, self.state.iteration)

    def remember(self) -> None:
        self.transfers.update()
        before = self.value
        self.value = self.state.value() + self.state.delta(self.change)
        if abs(self.value - before) > self.largest:
            self.largest = abs(self.value - before)
