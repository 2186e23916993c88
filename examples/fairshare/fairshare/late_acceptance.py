import math

import attrs
import numpy as np

from tabukit import Floats, Moves, Random, Search, Selection, native, parameter


@native
class LateAcceptance(Selection):
    """Take a move of a random neighborhood if it improves, or beats the solution of some
    iterations ago (Burke and Bykov, 2017)."""

    length: int = parameter(1000, "how many iterations ago", attrs.validators.ge(1))

    random: Random
    history: Floats

    def setup(self, search: Search) -> None:
        self.history = np.full(self.length, math.inf)

    def select(self, moves: Moves) -> None:
        value, slot = self.state.value(), self.state.iteration % self.length
        if self.history[slot] == math.inf:
            self.history[:] = value
        moves.choice.open(max(0.0, self.history[slot] - value))
        self.history[slot] = value
        if len(moves.neighborhoods):
            moves.scan(self.random.below(len(moves.neighborhoods)))
