"""The diversification that steers a restarted search away from often used arcs."""

import attrs
import numpy as np

from tabukit import Attributes, Diversification, Ints, Search, native, parameter
from tabukit.parts import Pacing
from tabukit.routing import Network

_FACTOR = attrs.validators.ge(0), attrs.validators.le(1e6)
_SAMPLE = 200  # about the most customers among which the mean arc length is taken
_MISSING_ARC = 1e3  # an arc this many times the typical distance from a depot does not exist


@native
class ArcFrequency(Diversification):
    """For a while after each restart of the phase `elite`, charge a move for adding arcs that were
    often added, and for dropping arcs that were seldom added (Nguyen, Crainic and Toulouse,
    2013)."""

    supports = ("routes", "trips")

    arcs: Attributes | None = parameter(None, "what is counted; auto: the recipe's attributes")
    strength: float = parameter(1.0, "the charge for an arc, in mean arc lengths", *_FACTOR)
    length: float = parameter(
        1.0, "how long the bias lasts, in iterations for each unit of the problem's size", *_FACTOR
    )

    attributes: Attributes
    network: Network
    pacing: Pacing
    additions: Ints  # by arc, how often a move has added it
    charge: float  # `strength`, in units of cost

    def setup(self, search: Search) -> None:
        network = self.network
        self.attributes = self.arcs or self.attributes
        self.additions = np.zeros(self.attributes.count, np.int64)
        sample = network.customers[:: 1 + len(network.customers) // _SAMPLE]
        lengths = network.problem.distance_table(sample, sample)
        lengths = lengths[(lengths > 0) & (lengths < _MISSING_ARC * network.typical_reach)]
        mean = lengths.mean() * network.distance_cost.mean() if lengths.size else self.state.step
        self.charge = self.strength * mean

    def idle_reason(self, search: Search) -> str | None:
        if self.pacing.restarts:
            return None
        return "it acts only after a restart of the phase elite, and there was none"

    def bias(self, delta: float) -> float:
        pacing, iteration = self.pacing, self.state.iteration
        if pacing.restarts == 0 or iteration - pacing.restarted_at > self.length * pacing.unit:
            return 0.0
        total = 0.0
        for arc in self.attributes.added():
            total += self.additions[arc] / iteration
        for arc in self.attributes.dropped():
            total += max(0.0, 1 - self.additions[arc] / iteration)
        return self.charge * total

    def remember(self) -> None:
        for arc in self.attributes.added():
            self.additions[arc] += 1
