"""Prices solutions and moves by the user's functions."""

import contextlib
import functools
import math
import sys
from statistics import median

import numpy as np

from tabukit import (
    TOLERANCE,
    Bools,
    Choice,
    Evaluator,
    Floats,
    InputError,
    Ints,
    Search,
    compiled,
    inline,
    native,
    plain,
)
from tabukit.plugins.problems.generic.binding import Binding, bind
from tabukit.plugins.problems.generic.edits import ASSIGN, INSERT, REVERSE, SWAP, copy_into, edit
from tabukit.plugins.problems.generic.formula import Formula
from tabukit.plugins.problems.generic.problem import FunctionProblem
from tabukit.plugins.problems.generic.representation import Order, Vector

_KINDS = {"assign": ASSIGN, "flip": ASSIGN, "swap": SWAP, "insert": INSERT, "reverse": REVERSE}
_LARGEST = sys.float_info.max
_SAMPLES = 10  # moves from random solutions, which tell the scales of the functions
_VERIFIED = 100  # the first so many deltas of every run are held against the full cost


@compiled
@inline
def agree(cost: float, delta: float, after: float, step: float) -> bool:
    """Whether a delta leads from one cost to the other, but for rounding in single precision.

    `step` is a typical change, which sets the scale where both costs are near zero.
    """
    error = abs(cost + delta - after)
    return cost + delta == after or error < 1e-6 * (abs(cost) + abs(after) + step)


@native
class FunctionCost(Evaluator):
    """The problem's own functions. A move is priced by its delta if there is one, and otherwise by
    the cost of the solution that it leads to."""

    supports = ("choices", "order")

    vector: Vector
    sign: float  # -1 if the function is maximized
    cost: Binding
    constraints: tuple[Binding, ...]
    deltas: tuple[Binding, ...]  # by kind of move; `cost` stands in where there is none
    has_delta: Bools  # by kind of move
    swaps_by_assigning: bool  # whether a swap's delta is that of two assignments
    candidate: Ints  # the solution that the drafted move leads to

    # The last move that was priced in full. If it is made, there is no need to price it again.
    drafted: int  # how many moves have been
    priced: int = -1  # its serial
    priced_cost: float
    priced_violations: Floats
    summed: int  # deltas that have been added up since the cost was last computed
    unverified: int  # how many more deltas to hold against the full cost; negative for all

    def setup(self, search: Search) -> None:
        problem = self.vector.problem
        self.sign = -1.0 if problem.maximizes else 1.0
        self.candidate = self.vector.values.copy()
        self.unverified = -1 if search.check_moves else _VERIFIED
        pairs = self._sample_moves()
        sample = pairs[0][0]
        self._bind_functions(problem, sample)
        self.priced_violations = np.zeros(len(self.constraints))
        step = _typical_change(self.cost, pairs) or 1.0
        self.state.step = step
        self._bind_deltas(problem, sample.copy())
        extremes = [(np.zeros_like(self.candidate), self.vector.choices - 1)]
        for name, constraint in zip(problem.constraint_names(), self.constraints):
            change = _typical_change(constraint, pairs)
            if not change and not isinstance(self.vector, Order):
                with contextlib.suppress(InputError):  # the search may never come near these
                    change = _typical_change(constraint, extremes) / problem.size
            search.add_constraint(name, step / (change or 1.0))

    @plain
    def _sample_moves(self) -> list[tuple[Ints, Ints]]:
        """Random solutions, each with a neighbor. They are the same whatever the run's seed."""
        random = np.random.default_rng(0)
        pairs = []
        for _ in range(_SAMPLES):
            start = self.vector.random_code(random)
            pairs.append(
                (start, self.vector.between(start, self.vector.random_code(random), 1, random))
            )
        return pairs

    @plain
    def _bind_functions(self, problem: FunctionProblem, sample: Ints) -> None:
        def careful_cost(values: Ints, one: int, other: int) -> float:
            return sign * problem.cost_of(values)

        sign = self.sign
        limits = (-math.inf, _LARGEST) if problem.maximizes else (-_LARGEST, math.inf)
        self.cost = bind(problem._cost, careful_cost, (sample, 0, 0), limits)
        self.constraints = tuple(
            bind(formula, formula, (sample, 0, 0), (0.0, math.inf))
            for formula in problem._constraints
        )

    @plain
    def _bind_deltas(self, problem: FunctionProblem, sample: Ints) -> None:
        limits = self.cost.lowest, self.cost.highest
        deltas = [self.cost] * 4
        for move, formula in problem._deltas.items():
            kind = _KINDS[move]
            if trial := self._trial(sample, kind):
                careful = functools.partial(
                    _verified_delta, problem, formula, kind, self.state.step
                )
                deltas[kind] = bind(formula, careful, (sample, *trial), limits)
        self.deltas = tuple(deltas)
        self.has_delta = np.array([one is not self.cost for one in deltas])
        self.swaps_by_assigning = self.has_delta[ASSIGN] and not self.has_delta[SWAP]
        self.has_delta[SWAP] |= self.swaps_by_assigning

    @plain
    def _trial(self, sample: Ints, kind: int) -> tuple[int, int] | None:
        """A move of this kind that the search could make on `sample`, which is edited to allow
        it. None if the problem has no such move."""
        choices = self.vector.choices
        free = np.flatnonzero(choices > 1).tolist()
        if kind == ASSIGN:
            return (free[0], int((sample[free[0]] + 1) % choices[free[0]])) if free else None
        if len(free) < 2:
            return None
        if not isinstance(self.vector, Order):
            sample[free[:2]] = 0, 1
        return free[0], free[1]

    def measure(self) -> None:
        state = self.state
        vector = self.vector
        known = vector.applied == self.priced
        self.priced = -1
        if known and self.summed <= len(vector.values):
            state.cost = self.priced_cost
        else:
            state.cost = self.sign * self.cost.of(vector.values)
            self.summed = 0
            if known and not agree(self.priced_cost, 0.0, state.cost, state.step):
                self.unverified = -1  # a delta is wrong now and then, so catch it in the act
        for index in range(len(self.constraints)):
            state.violations[index] = (
                self.priced_violations[index] if known else self._violation(index, vector.values)
            )
        self.summed += known and self.has_delta[vector.edit_kind]

    def _violation(self, index: int, values: Ints) -> float:
        violation = self.constraints[index].of(values)
        return violation if violation > TOLERANCE else 0.0

    def offer(self, kind: int, one: int, other: int, choice: Choice) -> None:
        """Draft a move, price it, and offer it unless it cannot be under the bar."""
        state = self.state
        vector = self.vector
        self.drafted += 1
        vector.serial = self.drafted
        vector.edit_kind = kind
        vector.one = one
        vector.other = other
        if self.has_delta[kind]:
            cost = state.cost + self.sign * self._delta(kind, one, other)
        else:
            cost = self.sign * self.cost.of(self._edited(kind, one, other))
        # At best the move mends every violation. Each constraint then shows how far it falls short.
        bound = cost - state.cost - state.weigh(state.violations)
        if bound >= choice.bar:
            return
        if len(self.constraints) and self.has_delta[kind]:
            self._edited(kind, one, other)
        self.priced = -1
        for index in range(len(self.constraints)):
            violation = self._violation(index, self.candidate)
            bound += state.weights[index] * violation
            if not bound < choice.bar:
                return
            self.priced_violations[index] = violation
            self.change.violations[index] = violation - state.violations[index]
        self.priced = vector.serial
        self.priced_cost = cost
        self.change.cost = cost - state.cost
        choice.offer()

    def _edited(self, kind: int, one: int, other: int) -> Ints:
        copy_into(self.candidate, self.vector.values)
        edit(self.candidate, kind, one, other)
        return self.candidate

    def _delta(self, kind: int, one: int, other: int) -> float:
        """The change in the function's own value, whichever way that is optimized."""
        values = self.vector.values
        before = self.sign * self.state.cost
        if kind != SWAP or not self.swaps_by_assigning:
            return self._checked(kind, one, other, before)
        value = values[one]
        first = self._checked(ASSIGN, one, values[other], before)
        if math.isinf(first):  # only the way there is ruled out, perhaps
            return self.cost.of(self._edited(kind, one, other)) - before
        values[one] = values[other]
        second = self._checked(ASSIGN, other, value, before + first)
        values[one] = value
        return first + second

    def _checked(self, kind: int, one: int, other: int, before: float) -> float:
        values = self.vector.values
        delta = self.deltas[kind].of_move(values, one, other)
        if self.unverified != 0:
            self.unverified -= 1
            after = self.cost.of(self._edited(kind, one, other))
            if not agree(before, delta, after, self.state.step):
                return self.deltas[kind].careful.call(values, one, other)
        return delta


def _verified_delta(
    problem: FunctionProblem,
    formula: Formula,
    kind: int,
    step: float,
    values: Ints,
    one: int,
    other: int,
) -> float:
    """A delta as the interpreter computes it, or an error if the full cost says otherwise."""
    delta = formula(values, one, other)
    edited = values.copy()
    edit(edited, kind, one, other)
    sign = -1.0 if problem.maximizes else 1.0
    before = sign * problem.cost_of(values)
    after = sign * problem.cost_of(edited)
    if not agree(before, delta, after, step):
        fault = f"returned {delta:.12g}, but the cost goes from {before:.12g} to {after:.12g}"
        raise formula.error(fault, values, one, other)
    return delta


def _typical_change(function: Binding, pairs: list[tuple[Ints, Ints]]) -> float:
    """Of the finite changes that are not zero; 0 if there is none."""
    changes = [abs(function.of(one) - function.of(other)) for one, other in pairs]
    return median([change for change in changes if 0 < change < math.inf] or [0.0])
