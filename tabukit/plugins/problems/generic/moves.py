"""The usual moves on a permutation, on bits and on whole numbers."""

from abc import abstractmethod

import attrs

from tabukit import Choice, Neighborhood, Random, Search, inline, native, parameter, plain
from tabukit.plugins.problems.generic.edits import ASSIGN, INSERT, REVERSE, SWAP
from tabukit.plugins.problems.generic.evaluator import FunctionCost
from tabukit.plugins.problems.generic.representation import Order, Vector

_MAX_SWAP_ATTEMPTS = 20  # draws in search of two values that can be swapped


@native
class VectorMove(Neighborhood):
    """Base of the moves of `tabukit.generic`. Under a selection that samples moves, such as
    `cooling`, a scan offers one random move. Under any other selection it offers all moves."""

    most: int = parameter(
        5000,
        "the most moves in one scan; a larger neighborhood offers this many at random",
        attrs.validators.ge(1),
    )

    vector: Vector
    evaluator: FunctionCost
    random: Random
    edit_kind: int
    is_permutation: bool
    sampled: bool  # whether the selection wants one move from a scan, and not all
    count: float  # roughly how many moves the neighborhood has
    sample_period: int  # on average, one sampling scan in this many offers a move

    @plain
    @abstractmethod
    def describe(self) -> tuple[int, float]:
        """The kind of edit that the moves make, and roughly how many there are."""

    @abstractmethod
    def offer_one(self, choice: Choice) -> None:
        """Offer a move at random."""

    @abstractmethod
    def offer_all(self, choice: Choice) -> None:
        """Offer every move."""

    def setup(self, search: Search) -> None:
        self.is_permutation = isinstance(self.vector, Order)
        self.sampled = search.recipe.selection.takes_samples
        self.edit_kind, self.count = self.describe()
        # A move that needs the full cost is tried less often than moves with a delta function,
        # since it would otherwise take nearly all the time.
        has_delta = self.evaluator.has_delta
        is_slower = has_delta.any() and not has_delta[self.edit_kind]
        self.sample_period = 1 + search.problem.size // 8 if is_slower else 1

    def scan(self, choice: Choice) -> None:
        sampled = self.sampled and not choice.unrestricted
        if not sampled and self.count <= self.most:
            self.offer_all(choice)
        elif self.count > 0 and (
            not sampled or self.sample_period == 1 or self._takes_this_sample()
        ):
            for _ in range(1 if sampled else self.most):
                self.offer_one(choice)

    @inline
    def _takes_this_sample(self) -> bool:
        return self.random.below(self.sample_period) == 0

    @inline
    def _draw_variable(self) -> int:
        """A random variable, more often one that has changed recently. Late in a search, most of
        the others have settled."""
        return self.vector.recent[int(len(self.vector.recent) * self.random.uniform() ** 3)]

    @inline
    def _draw_near(self, value: int, count: int) -> int:
        """A random number below `count` other than `value`, more often a near one. A distance of 1
        to 2 is as likely as a distance of 10 to 20, and distances wrap around."""
        distance = int(count ** self.random.uniform())
        if self.random.below(2):
            distance = count - distance
        return (value + distance) % count

    @inline
    def _draw_other(self, value: int, count: int) -> int:
        """A uniformly random number below `count` other than `value`."""
        return (value + 1 + self.random.below(count - 1)) % count

    @inline
    def _draw_positions(self) -> tuple[int, int]:
        """Two different random positions. Half of the draws favor positions near each other."""
        size = len(self.vector.values)
        one = self.random.below(size)
        return one, self._draw_near(one, size) if self.random.below(2) else self._draw_other(
            one, size
        )


@native
class ChangeValue(VectorMove):
    """Give a variable another value. On bits, that is a flip."""

    supports = ("choices",)

    def describe(self) -> tuple[int, float]:
        return ASSIGN, (self.vector.choices - 1).sum()

    def offer_one(self, choice: Choice) -> None:
        variable = self._draw_variable()
        count = self.vector.choices[variable]
        if count > 1:
            value = self._draw_value(self.vector.values[variable], count)
            self.evaluator.offer(ASSIGN, variable, value, choice)

    @inline
    def _draw_value(self, value: int, count: int) -> int:
        return self._draw_other(value, count)

    def offer_all(self, choice: Choice) -> None:
        vector = self.vector
        for variable in range(len(vector.values)):
            for value in range(vector.choices[variable]):
                if value != vector.values[variable]:
                    self.evaluator.offer(ASSIGN, variable, value, choice)


@native
class StepValue(ChangeValue):
    """Raise or lower a variable whose values are amounts. A full scan tries steps of one, and a
    random move favors short steps."""

    def describe(self) -> tuple[int, float]:
        return ASSIGN, 2 * (self.vector.choices > 1).sum()

    @inline
    def _draw_value(self, value: int, count: int) -> int:
        return self._draw_near(value, count)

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
        for _ in range(_MAX_SWAP_ATTEMPTS):
            one, other = (
                self._draw_positions()
                if self.is_permutation
                else (self._draw_variable(), self._draw_variable())
            )
            if self._can_swap(one, other):
                self.evaluator.offer(SWAP, min(one, other), max(one, other), choice)
                return

    def offer_all(self, choice: Choice) -> None:
        for other in range(len(self.vector.values)):
            for one in range(other):
                if self._can_swap(one, other):
                    self.evaluator.offer(SWAP, one, other, choice)

    @inline
    def _can_swap(self, one: int, other: int) -> bool:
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
        one, other = self._draw_positions()
        self.evaluator.offer(INSERT, one, other, choice)

    def offer_all(self, choice: Choice) -> None:
        size = len(self.vector.values)
        for one in range(size):
            for other in range(size):
                # Moving an item one step back is the same as moving its neighbor one step forward.
                if other != one and other != one - 1:
                    self.evaluator.offer(INSERT, one, other, choice)


@native
class ReverseValues(VectorMove):
    """Reverse a segment of the order. On a tour, that is 2-opt."""

    supports = ("order",)

    def describe(self) -> tuple[int, float]:
        size = len(self.vector.values)
        return REVERSE, size * (size - 1) / 2

    def offer_one(self, choice: Choice) -> None:
        one, other = self._draw_positions()
        self.evaluator.offer(REVERSE, min(one, other), max(one, other), choice)

    def offer_all(self, choice: Choice) -> None:
        for other in range(len(self.vector.values)):
            for one in range(other):
                self.evaluator.offer(REVERSE, one, other, choice)
