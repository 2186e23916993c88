"""Problems given by a cost function, in plain Python."""

import math
import pickle
from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from numbers import Integral
from typing import Any, ClassVar, Self, TypedDict, Unpack

import numpy as np

from tabukit import TOLERANCE, Assessment, InputError, Ints, Problem, tools
from tabukit.parsing import listed_numbers, whole_numbers
from tabukit.plugins.problems.generic import samples
from tabukit.plugins.problems.generic.formula import Formula

_MAX_VARIABLES = 1_000_000
_MAX_CHOICES = 2**31 - 1
Function = Callable[..., Any]


class FunctionProblem(Problem):
    """Base of the problems whose cost is a function of one array of whole numbers.

    Make a `PermutationProblem`, a `BinaryProblem` or an `IntegerProblem`. Their functions are
    ordinary Python, which tabukit compiles if it can. Each function gets a solution as a read-only
    array of `int64`, and must not change its arguments.

    Args:
        size: The length of a solution, up to a million.
        cost: `cost(solution, *data)` returns a number. An infinite cost rules the solution out.
        data: A tuple of further arguments, which every function gets last.
        constraints: Functions with the same arguments as `cost`. Each returns a violation: zero if
            the solution meets the constraint, and otherwise how far it is from meeting it.
        deltas: For the name of a move, a function that returns what the move would add to `cost`.
            These only speed the search up. Each subclass lists its moves.
        maximize: Whether to maximize `cost`. A result's `value` is then the function's value, and
            its `cost` is the negative of that.
        name: The problem's name in reports.
    """

    solution_key: ClassVar[str]  # the key of the solution in a result file
    move_arguments: ClassVar[Mapping[str, int]]  # by a move's name, how many numbers describe it
    variables: int
    _cost: Formula
    _constraints: tuple[Formula, ...]
    _deltas: dict[str, Formula]

    def __init__(
        self,
        size: int,
        cost: Function,
        data: Sequence[Any] = (),
        *,
        constraints: Iterable[Function] = (),
        deltas: Mapping[str, Function] | None = None,
        maximize: bool = False,
        name: str = "problem",
    ) -> None:
        if not isinstance(size, Integral) or not 1 <= size <= _MAX_VARIABLES:
            raise InputError(
                f"the size must be a whole number from 1 to {_MAX_VARIABLES:,}, not {size!r:.40}"
            )
        if not isinstance(data, tuple | list):
            raise InputError("data must be a tuple of the cost's other arguments, as in (times,)")
        if not isinstance(constraints, Iterable):
            raise InputError("constraints must be a list of functions, as in [overweight]")
        if not isinstance(deltas := deltas or {}, Mapping):
            raise InputError(f"deltas must map {' or '.join(self.move_arguments)} to functions")
        for move in deltas.keys() - self.move_arguments.keys():
            hint = tools.suggest(str(move), self.move_arguments)
            raise InputError(f"deltas: a {self.kind} problem has no move {move!r}. {hint}")
        constraints = tuple(constraints)
        functions = (cost, *constraints, *deltas.values())
        for function in functions:
            if not callable(function):
                raise InputError(f"a cost, constraint or delta is a function, not {function!r:.40}")
        self.name = name
        self.variables = int(size)
        self.maximizes = bool(maximize)
        data = _read_only(tuple(data))
        # Checkpoints and studies tell whether two problems are the same by this digest.
        self.content = tools.content_digest(*functions, list(deltas), data)
        self._cost = Formula("cost", cost, data)
        self._constraints = tuple(Formula("constraint", one, data) for one in constraints)
        self._deltas = {
            move: Formula("delta", one, data, self.move_arguments[move])
            for move, one in deltas.items()
        }

    @property
    def size(self) -> int:
        """The number of variables."""
        return self.variables

    @property
    def data(self) -> tuple[Any, ...]:
        """The functions' further arguments. The arrays among them are read-only copies."""
        return self._cost.data

    @abstractmethod
    def checked_values(self, solution: Any) -> Ints:
        """Check that `solution` is well formed, and return it as a new array."""

    def cost_of(self, values: Ints) -> float:
        """The cost to minimize: the function's value, negated if that is maximized."""
        value = self._cost(values)
        cost = 0.0 - value if self.maximizes else value
        if cost == -math.inf:
            raise self._cost.error(f"returned {value}, which no solution can beat", values)
        return cost

    def allows(self, values: Ints) -> bool:
        """Whether the solution's cost and violations are all finite."""
        amounts = [self.cost_of(values), *(one(values) for one in self._constraints)]
        return math.inf not in amounts

    def constraint_names(self) -> list[str]:
        """Each constraint's function name, or its number if it is a lambda or shares its name."""
        names = [one.name for one in self._constraints]
        return [
            name if name.isidentifier() and names.count(name) == 1 else f"number {number}"
            for number, name in enumerate(names, 1)
        ]

    def assess(self, solution: Any) -> Assessment:
        values = self.checked_values(solution)
        cost = self.cost_of(values)
        faults = ["the cost is infinite"] * (cost == math.inf)
        for name, constraint in zip(self.constraint_names(), self._constraints):
            if (violation := constraint(values)) > TOLERANCE:
                faults.append(f"the constraint {name} is violated by {violation:.10g}")
        listed = self._as_in_files(values)
        return Assessment(
            cost=cost,
            faults=tuple(faults),
            figures={"value": 0.0 - cost} if self.maximizes else {},
            details={self.solution_key: listed},
            lines=(f"{self.solution_key}: " + " ".join(map(str, listed)),),
        )

    def _as_in_files(self, values: Ints) -> list[int]:
        """The solution as result files and the terminal show it."""
        return values.tolist()

    def decode(self, document: Mapping[str, Any]) -> list[int]:
        return self.checked_values(document.get(self.solution_key)).tolist()

    def parse_solution(self, text: str) -> list[int]:
        """Read values that are separated by spaces or commas, and numbered as in a result file."""
        return self.decode({self.solution_key: listed_numbers(text)})

    def __reduce__(self) -> Any:
        # pickle alone cannot send a lambda, or a function from a notebook, to another process.
        import cloudpickle

        return _unpickle, (cloudpickle.dumps((type(self), vars(self))),)


def _unpickle(packed: bytes) -> FunctionProblem:
    """Rebuild what `__reduce__` packed. Only a pickle that is already being loaded calls this."""
    cls, fields = pickle.loads(packed)
    problem: FunctionProblem = cls.__new__(cls)
    vars(problem).update(fields)
    return problem


def _read_only(value: Any) -> Any:
    """`value` with each array, also within tuples, replaced by a read-only copy."""
    if type(value) is np.ndarray:
        value = np.array(value, value.dtype.newbyteorder("="), order="C")
        value.flags.writeable = False
    elif isinstance(value, tuple):
        items = [_read_only(item) for item in value]
        return type(value)(*items) if hasattr(value, "_fields") else tuple(items)
    return value


class _Options(TypedDict, total=False):
    constraints: Iterable[Function]
    deltas: Mapping[str, Function] | None
    maximize: bool
    name: str


class PermutationProblem(FunctionProblem):
    """Find the best order of the numbers 0 to `size` - 1. Result files count them from 1.

    A delta function is called as `f(order, i, j, *data)`, where i and j are positions. The move
    "swap" exchanges the items at i and j, and "reverse" reverses the items from i to j, both
    included. For these two, i < j. The move "insert" takes the item at i out, and puts it back so
    that it stands at j.

    It takes the arguments of `FunctionProblem`.
    """

    kind = "permutation"
    default_recipe = "permutation"
    solution_key = "permutation"
    move_arguments: ClassVar[Mapping[str, int]] = {"swap": 2, "insert": 2, "reverse": 2}

    @classmethod
    def examples(cls, seed: int) -> Iterator[Self]:
        lengths = np.random.default_rng(seed).integers(1, 30, (8, 8))
        data = (lengths + lengths.T,)
        yield cls(8, samples.tour, data, constraints=[samples.order_violation], name="tour")
        yield cls(
            8, samples.tour, data, deltas={"reverse": samples.reversal}, name="tour by deltas"
        )

    def checked_values(self, solution: Any) -> Ints:
        values = whole_numbers(solution, self.size)
        if values is None or (np.sort(values) != np.arange(self.size)).any():
            raise InputError(f"a solution must list each number from 0 to {self.size - 1} once")
        return values

    def _as_in_files(self, values: Ints) -> list[int]:
        return (values + 1).tolist()

    def decode(self, document: Mapping[str, Any]) -> list[int]:
        listed = whole_numbers(document.get(self.solution_key), self.size)
        if listed is None or (np.sort(listed) != np.arange(1, self.size + 1)).any():
            raise InputError(f"the permutation must list each number from 1 to {self.size} once")
        return (listed - 1).tolist()


class IntegerProblem(FunctionProblem):
    """Give each variable i the best value from 0 to `choices[i]` - 1.

    The delta function of the move "assign" is called as `f(values, i, value, *data)`. The move
    "swap" exchanges the values of two variables, and its delta is `f(values, i, j, *data)`. If
    only "assign" has a delta, a swap is priced as two assignments.

    Args:
        choices: Each variable's number of values. Shape: (variables,).
        cost: The cost function, as `FunctionProblem` describes it.
        data: The functions' further arguments.
        **options: `constraints`, `deltas`, `maximize` and `name`, as for `FunctionProblem`.
    """

    kind = "integer"
    default_recipe = "integer"
    solution_key = "values"
    move_arguments: ClassVar[Mapping[str, int]] = {"assign": 2, "swap": 2}

    choices: Ints
    """Each variable's number of values. It is read-only. Shape: (variables,)."""

    def __init__(
        self,
        choices: Sequence[int] | Ints,
        cost: Function,
        data: Sequence[Any] = (),
        **options: Unpack[_Options],
    ) -> None:
        listed = isinstance(choices, Sequence) or np.ndim(choices) == 1
        counts = whole_numbers(choices, len(choices)) if listed else None
        if counts is None or not ((counts >= 1) & (counts <= _MAX_CHOICES)).all():
            raise InputError(
                "choices must list each variable's number of values, as in [3, 3, 5]; each is from "
                f"1 to {_MAX_CHOICES:,}"
            )
        super().__init__(len(counts), cost, data, **options)
        self.choices = _read_only(counts)

    @classmethod
    def examples(cls, seed: int) -> Iterator[Self]:
        data = (np.random.default_rng(seed).integers(1, 30, (8, 8)),)
        choices = [3, 5, 2, 1, 4, 4, 6, 3]
        yield cls(choices, samples.tour, data, constraints=[samples.order_violation], name="walk")

    def checked_values(self, solution: Any) -> Ints:
        values = whole_numbers(solution, self.size)
        if values is None:
            raise InputError(f"a solution must list {self.size} whole numbers")
        for at in np.flatnonzero((values < 0) | (values >= self.choices)):
            raise InputError(
                f"variable {at} must be from 0 to {self.choices[at] - 1}, not {values[at]}"
            )
        return values


class BinaryProblem(IntegerProblem):
    """Set each of `size` bits to 0 or 1.

    The delta function of the move "flip" is called as `f(bits, i, *data)`. The move "swap"
    exchanges a 0 and a 1, and its delta is `f(bits, i, j, *data)`. If only "flip" has a delta, a
    swap is priced as two flips.

    Args:
        size: The number of bits, up to a million.
        cost: The cost function, as `FunctionProblem` describes it.
        data: The functions' further arguments.
        **options: `constraints`, `deltas`, `maximize` and `name`, as for `FunctionProblem`.
    """

    kind = "binary"
    default_recipe = "binary"
    solution_key = "bits"
    move_arguments: ClassVar[Mapping[str, int]] = {"flip": 1, "swap": 2}

    def __init__(
        self, size: int, cost: Function, data: Sequence[Any] = (), **options: Unpack[_Options]
    ) -> None:
        FunctionProblem.__init__(self, size, cost, data, **options)
        self.choices = _read_only(np.full(self.size, 2))

    @classmethod
    def examples(cls, seed: int) -> Iterator[Self]:
        data = (np.random.default_rng(seed).integers(1, 30, (8, 8)),)
        yield cls(
            8, samples.tour, data, constraints=[samples.order_violation], maximize=True, name="walk"
        )
