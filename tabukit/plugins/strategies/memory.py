"""Which moves are tabu, and for how long."""

import math
from typing import Literal

import attrs
import numpy as np

from tabukit import Attributes, Ints, Memory, Random, Search, native, parameter

_FACTOR = attrs.validators.ge(0), attrs.validators.le(1e6)


@native
class NoMemory(Memory):
    """Nothing is tabu."""

    name = "none"

    def forbids(self) -> bool:
        return False


@native
class Recency(Memory):
    """An attribute that a move drops may not come back for a number of iterations."""

    tenure: int | None = parameter(
        None,
        "θ, the tabu tenure, in iterations; auto: 7.5 log10 of the problem's size",
        attrs.validators.ge(0),
    )
    per_size: float = parameter(
        0.0, "iterations added for each unit of the problem's size", *_FACTOR
    )
    spread: float = parameter(
        0.0,
        "each tenure is drawn from within this share of its usual length",
        attrs.validators.ge(0),
        attrs.validators.le(1),
    )
    jitter: int = parameter(0, "the most iterations that are added at random", *_FACTOR)
    per_violation: float = parameter(0.0, "iterations added for each unit of violation", *_FACTOR)
    rule: Literal["all", "any"] = parameter(
        "all", "whether a move is tabu when all the attributes that it adds are, or any of them"
    )

    attributes: Attributes
    random: Random
    expiry: Ints  # by attribute, the last iteration in which it is tabu
    length: float
    strict: bool

    def setup(self, search: Search) -> None:
        self.expiry = np.zeros(self.attributes.count, np.int64)
        self.strict = self.rule == "any"
        derived = round(7.5 * math.log10(max(search.problem.size, 2)))
        self.length = derived if self.tenure is None else self.tenure
        self.length += self.per_size * search.problem.size

    def forbids(self) -> bool:
        added = self.attributes.added()
        for attribute in added:
            if (self.expiry[attribute] >= self.state.iteration) == self.strict:
                return self.strict
        return len(added) > 0 and not self.strict

    def remember(self) -> None:
        self._forbid()

    def _forbid(self) -> None:
        added = self.per_violation * sum(self.state.violations)
        for attribute in self.attributes.dropped():
            share = 1 + self.spread * (2 * self.random.uniform() - 1) if self.spread else 1.0
            tenure = min(self.length * share + added + 0.5, 1e15)
            extra = self.random.between(0, self.jitter) if self.jitter else 0
            self.expiry[attribute] = self.state.iteration + int(tenure) + extra


@native
class Reactive(Recency):
    """As `recency`, but the tenure grows when solutions come round again, and shrinks when they
    do not (Battiti and Tecchiolli, 1994). Solutions are told apart by their attributes."""

    factor: float = parameter(
        1.1,
        "the factor by which the tenure grows or shrinks",
        attrs.validators.gt(1),
        attrs.validators.le(10),
    )

    signature: int  # of the current solution
    signatures: Ints
    visited_at: Ints
    cycle: float  # a moving average of the iterations between two visits
    changed_at: int
    longest: float

    def setup(self, search: Search) -> None:
        super().setup(search)
        self.signatures, self.visited_at = np.full((2, 1 << 14), -1)
        self.cycle = max(search.problem.size, self.length)
        self.longest = 2 * self.cycle

    def remember(self) -> None:
        self._forbid()
        for changed in (self.attributes.added(), self.attributes.dropped()):
            for attribute in changed:
                self.signature ^= self._code(attribute)
        now = self.state.iteration
        slot = self.signature % len(self.signatures)
        if (
            self.signatures[slot] == self.signature
            and now - self.visited_at[slot] < 50 * self.longest
        ):
            self.cycle += 0.1 * (now - self.visited_at[slot] - self.cycle)
            self.length = min(self.length * self.factor + 1, self.longest)
            self.changed_at = now
        elif now - self.changed_at > self.cycle:
            self.length = max(self.length / self.factor, 1.0)
            self.changed_at = now
        self.signatures[slot] = self.signature
        self.visited_at[slot] = now

    def _code(self, attribute: int) -> int:
        """A scrambled number. No product here passes 63 bits."""
        mixed = (attribute + 1) * 2654435761 % 2147483647
        return (mixed * mixed >> 11) ^ (mixed * 1597334677)
