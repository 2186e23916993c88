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
    fades: bool = parameter(False, "whether it falls to nothing over each schedule")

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
        if self.fades:
            scale *= max(0.0, 1 - self.state.span_progress()) ** 3
        return self.strength * scale * times / max(1, self.state.iteration)

    def remember(self) -> None:
        for attribute in self.attributes.added():
            self.additions[attribute] += 1


@native
class Overdue(Diversification):
    """Force an attribute into the solution when it has been out for very long (Taillard, 1991).

    The attributes take turns, one in each iteration, so this suits problems with few of them.
    """

    patience: float = parameter(
        5.0,
        "how long it must have been out, in iterations for each attribute",
        attrs.validators.gt(0),
    )

    attributes: Attributes
    seen: Ints  # by attribute, when it was last dropped or forced; the far future while it is held
    wanted: int = -1
    turn: int

    def setup(self, search: Search) -> None:
        self.seen = np.zeros(self.attributes.count, np.int64)

    def bias(self, delta: float) -> float:
        if self.wanted < 0:
            return 0.0
        for attribute in self.attributes.added():
            if attribute == self.wanted:
                return 0.0
        return 1e3 * self.state.step

    def remember(self) -> None:
        iteration = self.state.iteration
        for attribute in self.attributes.added():
            self.seen[attribute] = 1 << 62
        for attribute in self.attributes.dropped():
            self.seen[attribute] = iteration
        self.wanted = -1
        self.turn = (self.turn + 1) % len(self.seen)
        if iteration - self.seen[self.turn] > self.patience * len(self.seen):
            self.wanted = self.turn
            self.seen[self.turn] = iteration
