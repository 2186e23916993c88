"""Which moves are tabu, and for how long."""

import math
from typing import Literal

import attrs
import numpy as np

from tabukit import Attributes, Ints, Memory, Random, Search, native, parameter


@native
class Forgetful(Memory):
    """Nothing is tabu."""

    name = "none"

    def forbids(self) -> bool:
        return False


@native
class Recency(Memory):
    """An attribute that a move drops may not come back for a number of iterations."""

    tenure: int | None = parameter(
        None, "θ, that number; auto: 7.5 log10 of the problem's size", attrs.validators.ge(0)
    )
    spread: float = parameter(
        0.0,
        "each tenure is drawn from within this share of `tenure`",
        attrs.validators.ge(0),
        attrs.validators.le(1),
    )
    rule: Literal["all", "any"] = parameter(
        "all", "whether a move is tabu when all the attributes that it adds are, or any of them"
    )

    attributes: Attributes
    random: Random
    expiry: Ints  # by attribute, the last iteration in which it is tabu
    length: float
    strict: bool

    def setup(self, search: Search) -> None:
        self.expiry, self.strict = np.zeros(self.attributes.count, np.int64), self.rule == "any"
        derived = round(7.5 * math.log10(max(search.problem.size, 2)))
        self.length = derived if self.tenure is None else self.tenure

    def forbids(self) -> bool:
        added = self.attributes.added()
        for attribute in added:
            if (self.expiry[attribute] >= self.state.iteration) == self.strict:
                return self.strict
        return len(added) > 0 and not self.strict

    def remember(self) -> None:
        for attribute in self.attributes.dropped():
            self.expiry[attribute] = self.state.iteration + self._draw()

    def _draw(self) -> int:
        if self.spread == 0:
            return int(self.length)
        return int(self.length * (1 + self.spread * (2 * self.random.uniform() - 1)) + 0.5)
