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
from tabukit.plugins.problems.generic.edits import (
    ASSIGN,
    INSERT,
    KIND_COUNT,
    REVERSE,
    SWAP,
    copy_into,
    edit,
)
from tabukit.plugins.problems.generic.formula import Formula
from tabukit.plugins.problems.generic.problem import FunctionProblem
from tabukit.plugins.problems.generic.representation import Order, Vector

_EDIT_KINDS = {"assign": ASSIGN, "flip": ASSIGN, "swap": SWAP, "insert": INSERT, "reverse": REVERSE}
_LARGEST = sys.float_info.max
_SAMPLE_MOVES = 10  # how many random moves are priced to estimate the functions' scales
_VERIFIED_DELTAS = 100  # how many deltas every run compares with the full cost at its start


@compiled
@inline
def delta_agrees(cost: float, delta: float, after: float, step: float) -> bool:
    """Whether `cost + delta` equals `after`, allowing for rounding in single precision.

    `step` is a typical change, which sets the scale where both costs are near zero.
    """
    error = abs(cost + delta - after)
    return cost + delta == after or error < 1e-6 * (abs(cost) + abs(after) + step)


@native
class FunctionCost(Evaluator):
    """Calls the problem's own cost and constraint functions. A move is priced by its delta function
    if it has one, and otherwise by the cost of the solution that it leads to."""

    supports = ("choices", "order")

    vector: Vector
    sign: float  # -1 if the function is maximized
    cost: Binding
    constraints: tuple[Binding, ...]
    deltas: tuple[Binding, ...]  # by kind of move; `cost` stands in where there is none
    has_delta: Bools  # by kind of move
    swaps_by_assigning: bool  # whether a swap's delta is that of two assignments
    candidate: Ints  # the solution that the drafted move leads to
    move_count: int  # how many moves have been drafted; this gives each its serial number

    # The last move that was priced in full. If it is made, there is no need to price it again.
    priced_serial: int = -1
    priced_cost: float
    priced_violations: Floats

    deltas_summed: int  # how many deltas have been added up since the cost was last computed
    deltas_to_verify: int  # how many more to compare with the full cost; negative means all

    def setup(self, search: Search) -> None:
        problem = self.vector.problem
        self.sign = -1.0 if problem.maximizes else 1.0
        self.candidate = self.vector.values.copy()
        self.deltas_to_verify = -1 if search.check_moves else _VERIFIED_DELTAS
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
                # No sampled move changed the violation, so compare the lowest values with the
                # highest. The function may fail on those, since a search need never reach them.
                with contextlib.suppress(InputError):
                    change = _typical_change(constraint, extremes) / problem.size
            search.add_constraint(name, step / (change or 1.0))

    @plain
    def _sample_moves(self) -> list[tuple[Ints, Ints]]:
        """Random solutions, each with a neighbor. They are the same whatever the run's seed."""
        random = np.random.default_rng(0)
        pairs = []
        for _ in range(_SAMPLE_MOVES):
            start = self.vector.random_code(random)
            guide = self.vector.random_code(random)
            pairs.append((start, self.vector.between(start, guide, 1, random)))
        return pairs

    @plain
    def _bind_functions(self, problem: FunctionProblem, sample: Ints) -> None:
        def checked_cost(values: Ints, one: int, other: int) -> float:
            return sign * problem.cost_of(values)

        sign = self.sign
        limits = (-math.inf, _LARGEST) if problem.maximizes else (-_LARGEST, math.inf)
        self.cost = bind(problem._cost, checked_cost, (sample, 0, 0), limits)
        self.constraints = tuple(
            bind(formula, formula, (sample, 0, 0), (0.0, math.inf))
            for formula in problem._constraints
        )

    @plain
    def _bind_deltas(self, problem: FunctionProblem, sample: Ints) -> None:
        limits = self.cost.lowest, self.cost.highest
        deltas = [self.cost] * KIND_COUNT
        for move, formula in problem._deltas.items():
            kind = _EDIT_KINDS[move]
            if trial := self._trial_move(sample, kind):
                checked = functools.partial(
                    _verified_delta, problem, formula, kind, self.state.step
                )
                deltas[kind] = bind(formula, checked, (sample, *trial), limits)
        self.deltas = tuple(deltas)
        self.has_delta = np.array([one is not self.cost for one in deltas])
        self.swaps_by_assigning = self.has_delta[ASSIGN] and not self.has_delta[SWAP]
        self.has_delta[SWAP] |= self.swaps_by_assigning

    @plain
    def _trial_move(self, sample: Ints, kind: int) -> tuple[int, int] | None:
        """The two numbers of a valid move of this kind on `sample`, or None if the problem has no
        such move. `sample` may be edited to make the move valid."""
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
        was_priced = vector.applied == self.priced_serial
        self.priced_serial = -1
        if was_priced and self.deltas_summed <= len(vector.values):
            state.cost = self.priced_cost
        else:
            state.cost = self.sign * self.cost.value_of(vector.values)
            self.deltas_summed = 0
            if was_priced and not delta_agrees(self.priced_cost, 0.0, state.cost, state.step):
                # Some delta was wrong. Verify all from now on, so that an error can name it.
                self.deltas_to_verify = -1
        for index in range(len(self.constraints)):
            state.violations[index] = (
                self.priced_violations[index]
                if was_priced
                else self._violation(index, vector.values)
            )
        self.deltas_summed += was_priced and self.has_delta[vector.edit_kind]

    def _violation(self, index: int, values: Ints) -> float:
        violation = self.constraints[index].value_of(values)
        return violation if violation > TOLERANCE else 0.0

    def offer(self, kind: int, one: int, other: int, choice: Choice) -> None:
        """Draft a move, price it, and offer it unless it cannot be under the bar."""
        state = self.state
        vector = self.vector
        self.move_count += 1
        vector.serial = self.move_count
        vector.edit_kind = kind
        vector.one = one
        vector.other = other
        if self.has_delta[kind]:
            cost = state.cost + self.sign * self._delta(kind, one, other)
        else:
            cost = self.sign * self.cost.value_of(self._edited(kind, one, other))
        # The lower bound assumes that no violation is left. Each constraint then adds its own.
        bound = cost - state.cost - state.weigh(state.violations)
        if bound >= choice.bar:
            return
        if len(self.constraints) and self.has_delta[kind]:
            self._edited(kind, one, other)
        self.priced_serial = -1
        for index in range(len(self.constraints)):
            violation = self._violation(index, self.candidate)
            bound += state.weights[index] * violation
            if not bound < choice.bar:
                return
            self.priced_violations[index] = violation
            self.change.violations[index] = violation - state.violations[index]
        self.priced_serial = vector.serial
        self.priced_cost = cost
        self.change.cost = cost - state.cost
        choice.offer()

    def _edited(self, kind: int, one: int, other: int) -> Ints:
        """Fill `candidate` with the solution that a move leads to, and return it."""
        copy_into(self.candidate, self.vector.values)
        edit(self.candidate, kind, one, other)
        return self.candidate

    def _delta(self, kind: int, one: int, other: int) -> float:
        """A move's change in the function's own value, which is not negated when maximizing."""
        values = self.vector.values
        before = self.sign * self.state.cost
        if kind != SWAP or not self.swaps_by_assigning:
            return self._checked_delta(kind, one, other, before)
        value = values[one]
        first = self._checked_delta(ASSIGN, one, values[other], before)
        if math.isinf(first):  # the swap may be allowed although its first half is not
            return self.cost.value_of(self._edited(kind, one, other)) - before
        values[one] = values[other]
        second = self._checked_delta(ASSIGN, other, value, before + first)
        values[one] = value
        return first + second

    def _checked_delta(self, kind: int, one: int, other: int, before: float) -> float:
        """Call a delta function, and compare it with the full cost if it is still to be verified.
        `before` is the function's value before the move."""
        values = self.vector.values
        delta = self.deltas[kind].delta_of_move(values, one, other)
        if self.deltas_to_verify != 0:
            self.deltas_to_verify -= 1
            after = self.cost.value_of(self._edited(kind, one, other))
            if not delta_agrees(before, delta, after, self.state.step):
                return self.deltas[kind].checked.call(values, one, other)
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
    if not delta_agrees(before, delta, after, step):
        fault = f"returned {delta:.12g}, but the cost goes from {before:.12g} to {after:.12g}"
        raise formula.error(fault, values, one, other)
    return delta


def _typical_change(function: Binding, pairs: list[tuple[Ints, Ints]]) -> float:
    """The median of the function's finite, nonzero changes within the pairs, or 0 if none."""
    changes = [abs(function.value_of(one) - function.value_of(other)) for one, other in pairs]
    return median([change for change in changes if 0 < change < math.inf] or [0.0])
