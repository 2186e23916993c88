"""A solution as one array of whole numbers, and the four ways in which a move edits it."""

from typing import Any, cast

import numpy as np

from tabukit import (
    Attributes,
    Construction,
    InputError,
    Ints,
    Search,
    compiled,
    inline,
    interface,
    native,
)
from tabukit.parts import Relinkable, swapped_toward
from tabukit.plugins.problems.generic.problem import (
    FunctionProblem,
    IntegerProblem,
    PermutationProblem,
)

ASSIGN = 0  # the variable `one` gets the value `other`
SWAP = 1  # the positions `one` and `other` exchange their values
INSERT = 2  # the value at `one` moves to `other`, and those in between close up
REVERSE = 3  # the values from `one` to `other` are reversed

_RANKED = 512  # variables that are kept in the order of their last change
_TRIES = 1000  # random solutions, in search of one that is not ruled out


@compiled
def edit(values: Ints, kind: int, one: int, other: int) -> None:
    """Make a move on an array."""
    if kind == ASSIGN:
        values[one] = other
    elif kind == SWAP:
        values[one], values[other] = values[other], values[one]
    elif kind == INSERT:
        moved = values[one]
        for position in range(one, other):
            values[position] = values[position + 1]
        for back in range(one - other):
            values[one - back] = values[one - back - 1]
        values[other] = moved
    else:
        for offset in range((other - one + 1) // 2):
            low = one + offset
            high = other - offset
            values[low], values[high] = values[high], values[low]


@compiled
@inline
def copy_into(target: Ints, source: Ints) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@interface
class Vector(Relinkable):
    """Base of the representations of `tabukit.generic`. A move is a `kind` and two numbers."""

    problem: FunctionProblem
    values: Ints  # the current solution
    best: Ints
    choices: Ints  # by position, how many values it can hold
    recent: Ints  # the positions, those that moves have changed lately first
    rank: Ints  # by position, its index in `recent`
    given: bool  # whether the run has a start

    edit_kind: int
    one: int
    other: int
    serial: int  # tells one drafted move from all others
    held_kind: int
    held_one: int
    held_other: int
    held_serial: int
    applied: int  # the serial of the move that led to the current solution; 0 if none did

    def setup(self, search: Search) -> None:
        self.problem = cast(FunctionProblem, search.problem)
        size = self.problem.size
        self.choices = np.array(getattr(self.problem, "choices", np.full(size, size)))
        self.values = np.arange(size) % self.choices
        self.best = self.values.copy()
        self.recent = np.arange(size)
        self.rank = np.arange(size)

    def check_draft(self) -> None:
        if not 0 <= self.one < len(self.values):
            raise IndexError("`one` must be a position, counted from 0")
        limit = self.choices[self.one] if self.edit_kind == ASSIGN else len(self.values)
        if not 0 <= self.other < limit:
            raise IndexError("`other` must be a position, or a value to assign, counted from 0")

    def hold(self) -> None:
        self.held_kind = self.edit_kind
        self.held_one = self.one
        self.held_other = self.other
        self.held_serial = self.serial

    def recall(self) -> None:
        self.edit_kind = self.held_kind
        self.one = self.held_one
        self.other = self.held_other
        self.serial = self.held_serial

    def apply(self) -> None:
        edit(self.values, self.edit_kind, self.one, self.other)
        self.applied = self.serial

    def save(self) -> None:
        copy_into(self.best, self.values)

    def restore(self) -> None:
        copy_into(self.values, self.best)
        self.applied = 0

    def load(self, solution: Any) -> None:
        values = self.problem.values(solution)
        if not self.problem.allows(values):
            raise InputError("the start has an infinite cost or violation")
        self.adopt(values)
        self.given = True

    def clear(self) -> None:
        self.given = False

    def export(self, best: bool) -> list[int]:
        return (self.best if best else self.values).tolist()

    def code(self) -> Ints:
        return self.values

    def adopt(self, code: Ints) -> None:
        """The current solution stays if the other one is ruled out."""
        if self.problem.allows(code):
            self.values[:] = code
            self.applied = 0


@native
class Order(Vector):
    """A permutation of the numbers from 0."""

    problem_type = PermutationProblem

    def random_code(self, random: np.random.Generator) -> Ints:
        return random.permutation(len(self.values))

    def between(self, start: Ints, guide: Ints, steps: int, random: np.random.Generator) -> Ints:
        return swapped_toward(start, guide, steps, random)


@native
class Choices(Vector):
    """One of its values for each variable. Bits are variables with two values."""

    problem_type = IntegerProblem

    def random_code(self, random: np.random.Generator) -> Ints:
        return random.integers(self.choices)

    def apply(self) -> None:
        edit(self.values, self.edit_kind, self.one, self.other)
        self.applied = self.serial
        self._promote(self.one)
        if self.edit_kind != ASSIGN:
            self._promote(self.other)

    def _promote(self, variable: int) -> None:
        """Move a variable to the front of `recent`."""
        place = self.rank[variable]
        while place > 0:
            ahead = min(place, _RANKED) - 1
            self.recent[place] = self.recent[ahead]
            self.rank[self.recent[place]] = place
            place = ahead
        self.recent[0] = variable
        self.rank[variable] = 0


@native
class ValueAt(Attributes):
    """A value at a position."""

    supports = ("choices", "order")

    vector: Vector
    firsts: Ints  # by position, the number of its first attribute
    after: Ints  # scratch: the solution that the move leads to

    def setup(self, search: Search) -> None:
        choices = self.vector.choices
        self.firsts = np.cumsum(choices) - choices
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
            self.drop(self.firsts[position] + self.vector.values[position])
            self.add(self.firsts[position] + value)

    def describe_solution(self) -> None:
        for position in range(len(self.firsts)):
            self.add(self.firsts[position] + self.vector.values[position])


@native
class RandomValues(Construction):
    """A random solution that is not ruled out, unless the run has a start."""

    supports = ("choices", "order")

    vector: Vector

    def step(self, search: Search) -> bool:
        vector = self.vector
        if vector.given:
            return True
        random = np.random.default_rng(search.random.below(2**31 - 1))
        plainest = np.zeros_like(vector.values) if isinstance(vector, Choices) else vector.values
        for attempt in range(_TRIES + 1):
            code = vector.random_code(random) if attempt < _TRIES else plainest
            if vector.problem.allows(code):
                vector.adopt(code)
                return True
        raise InputError(
            f"{_TRIES} random solutions all have an infinite cost or violation. Give a start, or "
            "state the rule as a constraint that says how far a solution is from keeping it."
        )
