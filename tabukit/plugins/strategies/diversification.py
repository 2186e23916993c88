"""The bias against what has been tried often."""

import math

import attrs
import numpy as np

from tabukit import Attributes, Diversification, Ints, Search, native, parameter


@native
class Unbiased(Diversification):
    """No bias."""

    name = "none"

    def bias(self, delta: float) -> float:
        return 0.0


@native
class Frequency(Diversification):
    """Charge a move that does not improve for how often its attributes have been added before.

    The bias is `strength` × cost × √(attributes in play) × additions per iteration.
    """

    strength: float = parameter(0.015, "λ, the size of the bias", attrs.validators.ge(0))

    attributes: Attributes
    additions: Ints

    def setup(self, search: Search) -> None:
        self.additions = np.zeros(self.attributes.count, np.int64)

    def bias(self, delta: float) -> float:
        if delta < 0:
            return 0.0
        times = 0
        for attribute in self.attributes.added():
            times += self.additions[attribute]
        scale = abs(self.state.cost + self.change.cost) * math.sqrt(self.attributes.variety())
        return self.strength * scale * times / max(1, self.state.iteration)

    def remember(self) -> None:
        for attribute in self.attributes.added():
            self.additions[attribute] += 1
