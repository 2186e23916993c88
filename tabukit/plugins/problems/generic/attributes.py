"""The attributes of an array of whole numbers, which tabu memories record."""

import numpy as np

from tabukit import Attributes, Ints, Search, native
from tabukit.plugins.problems.generic.edits import ASSIGN, SWAP, copy_into, edit
from tabukit.plugins.problems.generic.representation import Vector


@native
class ValueAt(Attributes):
    """An attribute is a position together with the value that it holds."""

    supports = ("choices", "order")

    vector: Vector
    first_attribute: Ints  # by position, the number of its first attribute
    after: Ints  # scratch: the solution that the move leads to

    def setup(self, search: Search) -> None:
        choices = self.vector.choices
        self.first_attribute = np.cumsum(choices) - choices
        self.after = np.zeros_like(choices)
        self.reserve(int(choices.sum()), len(choices))

    def describe_move(self) -> None:
        vector = self.vector
        one = vector.one
        other = vector.other
        if vector.edit_kind == ASSIGN:
            self._replace(one, other)
        elif vector.edit_kind == SWAP:
            self._replace(one, vector.values[other])
            self._replace(other, vector.values[one])
        else:
            low = min(one, other)
            high = max(one, other) + 1
            copy_into(self.after[low:high], vector.values[low:high])
            edit(self.after, vector.edit_kind, one, other)
            for position in range(low, high):
                self._replace(position, self.after[position])

    def _replace(self, position: int, value: int) -> None:
        if value != self.vector.values[position]:
            self.drop(self.first_attribute[position] + self.vector.values[position])
            self.add(self.first_attribute[position] + value)

    def describe_solution(self) -> None:
        for position in range(len(self.first_attribute)):
            self.add(self.first_attribute[position] + self.vector.values[position])
