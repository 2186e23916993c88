"""The restarts of diversification-driven tabu search."""

from typing import cast

import attrs
import numpy as np

from tabukit import Ints, native, parameter
from tabukit.parts import EliteSearch, Relinkable
from tabukit.plugins.problems.qubo.representation import QuboBits

_FROM_0_TO_100 = attrs.validators.ge(0), attrs.validators.le(100)


@native
class ElitePerturbation(EliteSearch):
    """Keep an elite set of good solutions, and restart from a random member with many bits flipped.
    It prefers the bits on which the members disagree, and those that the search seldom flips
    (Glover, Lü and Hao, 2010)."""

    supports = ("qubo_bits",)

    strength: float = parameter(
        0.25,
        "the share of the bits that a restart flips (gamma)",
        attrs.validators.gt(0),
        attrs.validators.le(1),
    )
    rarity: float = parameter(
        0.3, "how much a bit's score rises if the search seldom flips it (β)", *_FROM_0_TO_100
    )
    focus: float = parameter(
        1.2,
        "a bit's chance to be flipped falls with this power of its rank by score (λ)",
        *_FROM_0_TO_100,
    )

    def next_start(self, solutions: Relinkable, random: np.random.Generator) -> Ints:
        bits = cast(QuboBits, solutions)
        code = self.elite.codes[random.integers(len(self.elite.codes))].copy()
        share_of_ones = np.mean(
            [bits.aligned_with(member, code) for member in self.elite.codes], axis=0
        )
        rarely_flipped = 1 - bits.flip_counts / max(1, bits.flip_counts.max())
        ranked = np.argsort(
            -(share_of_ones * (1 - share_of_ones) + self.rarity * rarely_flipped), kind="stable"
        )
        # Taking the smallest of these exponential variates is a weighted draw without replacement.
        variates = random.exponential(size=len(code)) * np.arange(1.0, len(code) + 1) ** self.focus
        count = max(1, round(self.strength * len(code)))
        code[ranked[np.argsort(variates)[:count]]] ^= 1
        return code
