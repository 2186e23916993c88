"""A solution as one array of whole numbers."""

from typing import Any, cast

import numpy as np

from tabukit import InputError, Ints, Search, interface, native
from tabukit.parts import Relinkable, swapped_toward
from tabukit.plugins.problems.generic.edits import ASSIGN, copy_into, edit
from tabukit.plugins.problems.generic.problem import (
    FunctionProblem,
    IntegerProblem,
    PermutationProblem,
)

_RECENT_IN_ORDER = 512  # how many entries of `recent` are kept in the order of their last change


@interface
class Vector(Relinkable):
    """Base of the representations of `tabukit.generic`.

    A move is an `edit_kind` and the numbers `one` and `other`, as `edits.py` defines them.
    """

    problem: FunctionProblem
    values: Ints  # the current solution
    best: Ints
    choices: Ints  # by position, how many values it can hold
    recent: Ints  # all positions, with the most recently changed ones first
    rank: Ints  # by position, its index in `recent`
    has_start: bool  # whether the run was given a starting solution

    edit_kind: int
    one: int
    other: int
    serial: int  # the drafted move's serial number, which no other move of the run has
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
        values = self.problem.checked_values(solution)
        if not self.problem.allows(values):
            raise InputError("the start has an infinite cost or violation")
        self.adopt(values)
        self.has_start = True

    def clear(self) -> None:
        self.has_start = False

    def export(self, best: bool) -> list[int]:
        return (self.best if best else self.values).tolist()

    def code(self) -> Ints:
        return self.values

    def adopt(self, code: Ints) -> None:
        """Make `code` the current solution, unless its cost or a violation is infinite."""
        if self.problem.allows(code):
            self.values[:] = code
            self.applied = 0


@native
class Order(Vector):
    """A permutation of the numbers 0 to n - 1."""

    problem_type = PermutationProblem

    def random_code(self, random: np.random.Generator) -> Ints:
        return random.permutation(len(self.values))

    def between(self, start: Ints, guide: Ints, steps: int, random: np.random.Generator) -> Ints:
        return swapped_toward(start, guide, steps, random)


@native
class Choices(Vector):
    """A value for each variable, out of that variable's choices. A bit has two choices."""

    problem_type = IntegerProblem

    def random_code(self, random: np.random.Generator) -> Ints:
        return random.integers(self.choices)

    def apply(self) -> None:
        edit(self.values, self.edit_kind, self.one, self.other)
        self.applied = self.serial
        self._mark_changed(self.one)
        if self.edit_kind != ASSIGN:
            self._mark_changed(self.other)

    def _mark_changed(self, variable: int) -> None:
        """Move a variable to the front of `recent`."""
        place = self.rank[variable]
        while place > 0:
            ahead = min(place, _RECENT_IN_ORDER) - 1
            self.recent[place] = self.recent[ahead]
            self.rank[self.recent[place]] = place
            place = ahead
        self.recent[0] = variable
        self.rank[variable] = 0
