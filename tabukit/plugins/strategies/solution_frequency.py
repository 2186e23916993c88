"""The frequency penalty of Cordeau, Laporte and Mercier (2001), as printed."""

import math

import attrs
import numpy as np

from tabukit import Attributes, Diversification, Ints, RecipeError, Search, native, parameter


@native
class SolutionFrequency(Diversification):
    """Charge a move that does not improve for how often all the attributes of the new solution
    have been added (Cordeau, Laporte and Mercier, 2001, as printed). The charge grows without
    bound, so prefer `frequency`.

    The bias is `strength` × cost × √(attributes in play) × the sum of those counts.
    """

    strength: float = parameter(
        0.015, "λ, the size of the bias", attrs.validators.ge(0), attrs.validators.le(1e12)
    )

    attributes: Attributes
    additions: Ints  # by attribute, how often a move has added it
    held_total: int  # the sum of `additions` over the current solution
    summed_at: int = -1  # the iteration of that sum

    def setup(self, search: Search) -> None:
        if not self.attributes.lasting:
            raise RecipeError(
                f"the diversification {self.name} needs attributes that solutions hold, and "
                f"{self.attributes.name} belong to moves. Try diversification=frequency."
            )
        self.additions = np.zeros(self.attributes.count, np.int64)

    def bias(self, delta: float) -> float:
        if delta < 0:
            return 0.0
        attributes = self.attributes
        if self.summed_at != self.state.iteration:
            self.summed_at = self.state.iteration
            self.held_total = self._total(attributes.held())
        total = self.held_total + self._total(attributes.added())
        total -= self._total(attributes.dropped())
        scale = abs(self.state.cost + self.change.cost) * math.sqrt(attributes.variety())
        return self.strength * scale * max(0, total)

    def _total(self, attributes: Ints) -> int:
        total = 0
        for attribute in attributes:
            total += self.additions[attribute]
        return total

    def remember(self) -> None:
        for attribute in self.attributes.added():
            self.additions[attribute] += 1
