"""The usual moves on a permutation, on bits and on whole numbers."""

from abc import abstractmethod

import attrs

from tabukit import Choice, Neighborhood, Random, Search, inline, native, parameter, plain
from tabukit.plugins.problems.generic.edits import ASSIGN, INSERT, REVERSE, SWAP
from tabukit.plugins.problems.generic.evaluator import FunctionCost
from tabukit.plugins.problems.generic.representation import Order, Vector

_TRIES = 20  # draws in search of two values that can be swapped


@native
class VectorMove(Neighborhood):
    """Base of the moves of `tabukit.generic`. Under a selection that takes samples, such as
    `cooling`, a scan offers one move at random. Under any other it offers them all."""

    most: int = parameter(
        5000,
        "a full scan of a neighborhood larger than this offers so many moves at random",
        attrs.validators.ge(1),
    )

    vector: Vector
    evaluator: FunctionCost
    random: Random
    edit_kind: int
    ordered: bool  # whether the solution is a permutation
    sampled: bool
    count: float  # roughly, how many moves there are
    rarity: int  # one in so many samples is taken

    @plain
    @abstractmethod
    def describe(self) -> tuple[int, float]:
        """The kind of its moves, and roughly how many there are."""

    @abstractmethod
    def offer_one(self, choice: Choice) -> None:
        """Offer a move at random."""

    @abstractmethod
    def offer_all(self, choice: Choice) -> None:
        """Offer every move."""

    def setup(self, search: Search) -> None:
        self.ordered = isinstance(self.vector, Order)
        self.sampled = search.recipe.selection.takes_samples
        self.edit_kind, self.count = self.describe()
        # Beside moves that have a delta, one that needs the full cost would take all the time.
        has_delta = self.evaluator.has_delta
        self.rarity = 1 + search.problem.size // 8 * (has_delta.any() > has_delta[self.edit_kind])

    def scan(self, choice: Choice) -> None:
        sampled = self.sampled and not choice.unrestricted
        if not sampled and self.count <= self.most:
            self.offer_all(choice)
        elif self.count > 0 and (not sampled or self.rarity == 1 or self._is_due()):
            for _ in range(1 if sampled else self.most):
                self.offer_one(choice)

    @inline
    def _is_due(self) -> bool:
        return self.random.below(self.rarity) == 0

    @inline
    def _variable(self) -> int:
        """A random one, and more often one that has changed lately: late in a search, most of the
        others have settled."""
        return self.vector.recent[int(len(self.vector.recent) * self.random.uniform() ** 3)]

    @inline
    def _near(self, value: int, count: int) -> int:
        """Another of `count` values. A distance of 1 to 2 is as likely as one of 10 to 20."""
        distance = int(count ** self.random.uniform())
        if self.random.below(2):
            distance = count - distance
        return (value + distance) % count

    @inline
    def _other(self, value: int, count: int) -> int:
        """Any other of `count` values."""
        return (value + 1 + self.random.below(count - 1)) % count

    @inline
    def _positions(self) -> tuple[int, int]:
        """Two different ones, which every other time tend to be near each other."""
        size = len(self.vector.values)
        one = self.random.below(size)
        return one, self._near(one, size) if self.random.below(2) else self._other(one, size)


@native
class ChangeValue(VectorMove):
    """Give a variable another value. On bits, that is a flip."""

    supports = ("choices",)

    def describe(self) -> tuple[int, float]:
        return ASSIGN, (self.vector.choices - 1).sum()

    def offer_one(self, choice: Choice) -> None:
        variable = self._variable()
        count = self.vector.choices[variable]
        if count > 1:
            value = self._draw_value(self.vector.values[variable], count)
            self.evaluator.offer(ASSIGN, variable, value, choice)

    @inline
    def _draw_value(self, value: int, count: int) -> int:
        return self._other(value, count)

    def offer_all(self, choice: Choice) -> None:
        vector = self.vector
        for variable in range(len(vector.values)):
            for value in range(vector.choices[variable]):
                if value != vector.values[variable]:
                    self.evaluator.offer(ASSIGN, variable, value, choice)


@native
class StepValue(ChangeValue):
    """Raise or lower a variable, for values that are amounts. A full scan tries steps of one, and
    a sample favors short steps."""

    def describe(self) -> tuple[int, float]:
        return ASSIGN, 2 * (self.vector.choices > 1).sum()

    @inline
    def _draw_value(self, value: int, count: int) -> int:
        return self._near(value, count)

    def offer_all(self, choice: Choice) -> None:
        vector = self.vector
        for variable in range(len(vector.values)):
            for value in (vector.values[variable] - 1, vector.values[variable] + 1):
                if 0 <= value < vector.choices[variable]:
                    self.evaluator.offer(ASSIGN, variable, value, choice)


@native
class SwapValues(VectorMove):
    """Exchange the values at two positions."""

    supports = ("choices", "order")

    def describe(self) -> tuple[int, float]:
        size = len(self.vector.values)
        return SWAP, size * (size - 1) / 2

    def offer_one(self, choice: Choice) -> None:
        for _ in range(_TRIES):
            one, other = self._positions() if self.ordered else (self._variable(), self._variable())
            if self._fits(one, other):
                self.evaluator.offer(SWAP, min(one, other), max(one, other), choice)
                return

    def offer_all(self, choice: Choice) -> None:
        for other in range(len(self.vector.values)):
            for one in range(other):
                if self._fits(one, other):
                    self.evaluator.offer(SWAP, one, other, choice)

    @inline
    def _fits(self, one: int, other: int) -> bool:
        values = self.vector.values
        choices = self.vector.choices
        within = values[one] < choices[other] and values[other] < choices[one]
        return within and values[one] != values[other]


@native
class InsertValue(VectorMove):
    """Take an item out of the order, and put it back elsewhere."""

    supports = ("order",)

    def describe(self) -> tuple[int, float]:
        return INSERT, (len(self.vector.values) - 1) ** 2

    def offer_one(self, choice: Choice) -> None:
        one, other = self._positions()
        self.evaluator.offer(INSERT, one, other, choice)

    def offer_all(self, choice: Choice) -> None:
        size = len(self.vector.values)
        for one in range(size):
            for other in range(size):
                if other != one and other != one - 1:  # that is its neighbor's step forward
                    self.evaluator.offer(INSERT, one, other, choice)


@native
class ReverseValues(VectorMove):
    """Reverse a stretch of the order. On a tour, that is 2-opt."""

    supports = ("order",)

    def describe(self) -> tuple[int, float]:
        size = len(self.vector.values)
        return REVERSE, size * (size - 1) / 2

    def offer_one(self, choice: Choice) -> None:
        one, other = self._positions()
        self.evaluator.offer(REVERSE, min(one, other), max(one, other), choice)

    def offer_all(self, choice: Choice) -> None:
        for other in range(len(self.vector.values)):
            for one in range(other):
                self.evaluator.offer(REVERSE, one, other, choice)
