"""The restarts of diversification-driven tabu search."""

from typing import cast

import attrs
import numpy as np

from tabukit import Ints, native, parameter
from tabukit.parts import EliteSearch, Relinkable
from tabukit.plugins.problems.qubo.representation import QuboBits

_FACTOR = attrs.validators.ge(0), attrs.validators.le(100)


@native
class ElitePerturbation(EliteSearch):
    """Keep an elite set, and restart from a random member with many bits flipped: above all those
    on which the members disagree, and those that the search seldom flips (Glover, Lü and Hao,
    2010)."""

    supports = ("qubo_bits",)

    strength: float = parameter(
        0.25, "gamma, the share of the bits to flip", attrs.validators.gt(0), attrs.validators.le(1)
    )
    rarity: float = parameter(0.3, "β, the weight of being seldom flipped in a score", *_FACTOR)
    focus: float = parameter(
        1.2, "λ: a bit's chance falls with this power of its rank by score", *_FACTOR
    )

    def next_start(self, solutions: Relinkable, random: np.random.Generator) -> Ints:
        bits = cast(QuboBits, solutions)
        code = self.elite.codes[random.integers(len(self.elite.codes))].copy()
        ones = np.mean([bits.facing(member, code) for member in self.elite.codes], axis=0)
        seldom = 1 - bits.flips / max(1, bits.flips.max())
        ranked = np.argsort(-(ones * (1 - ones) + self.rarity * seldom), kind="stable")
        # The first to finish in a race of exponential times are a draw without replacement.
        times = random.exponential(size=len(code)) * np.arange(1.0, len(code) + 1) ** self.focus
        code[ranked[np.argsort(times)[: max(1, round(self.strength * len(code)))]]] ^= 1
        return code
