"""An example of a selection, which decides which move the search makes."""

import math

import attrs
import numpy as np

from tabukit import Floats, Moves, Random, Search, Selection, native, parameter


@native
class LateAcceptance(Selection):
    """Scan a random neighborhood, and accept a move that beats either the current solution or the
    solution of `length` iterations ago (Burke and Bykov, 2017)."""

    length: int = parameter(1000, "how many iterations to look back", attrs.validators.ge(1))

    random: Random
    history: Floats  # the values of the last `length` solutions, as a ring buffer

    def setup(self, search: Search) -> None:
        self.history = np.full(self.length, math.inf)

    def select(self, moves: Moves) -> None:
        value = self.state.value()
        slot = self.state.iteration % self.length
        if self.history[slot] == math.inf:  # this is the first iteration
            self.history[:] = value
        moves.choice.open(max(0.0, self.history[slot] - value))
        self.history[slot] = value
        if len(moves.neighborhoods):
            moves.scan(self.random.below(len(moves.neighborhoods)))
