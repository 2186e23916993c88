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

MOST_VARIABLES = 1_000_000
_MOST_CHOICES = 2**31 - 1
Function = Callable[..., Any]


class FunctionProblem(Problem):
    """Base of the problems whose cost is a function of one array of whole numbers.

    `cost(solution, *data)` returns a number, which is minimized unless `maximize` is set. An
    infinite cost rules a solution out. Each of the `constraints` takes the same arguments, and
    returns a violation of zero or more. `deltas` gives, by the name of a move, a function for the
    change that the move makes to `cost`. No function may change its arguments.
    """

    key: ClassVar[str]  # of the solution in a result file
    move_indexes: ClassVar[Mapping[str, int]]  # by move, how many numbers describe one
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
        if not isinstance(size, Integral) or not 1 <= size <= MOST_VARIABLES:
            raise InputError(
                f"the size must be a whole number from 1 to {MOST_VARIABLES:,}, not {size!r:.40}"
            )
        if not isinstance(data, tuple | list):
            raise InputError("data must be a tuple of the cost's other arguments, as in (times,)")
        if not isinstance(constraints, Iterable):
            raise InputError("constraints must be a list of functions, as in [overweight]")
        if not isinstance(deltas := deltas or {}, Mapping):
            raise InputError(f"deltas must map {' or '.join(self.move_indexes)} to functions")
        for move in deltas.keys() - self.move_indexes.keys():
            hint = tools.suggest(str(move), self.move_indexes)
            raise InputError(f"deltas: a {self.kind} problem has no move {move!r}. {hint}")
        constraints = tuple(constraints)
        functions = (cost, *constraints, *deltas.values())
        for function in functions:
            if not callable(function):
                raise InputError(f"a cost, constraint or delta is a function, not {function!r:.40}")
        self.name = name
        self.variables = int(size)  # how many there are
        self.maximizes = bool(maximize)
        data = _read_only(tuple(data))
        # By this, checkpoints and studies know that two problems are the same.
        self.content = tools.content_digest(*functions, list(deltas), data)
        self._cost = Formula("cost", cost, data)
        self._constraints = tuple(Formula("constraint", one, data) for one in constraints)
        self._deltas = {
            move: Formula("delta", one, data, self.move_indexes[move])
            for move, one in deltas.items()
        }

    @property
    def size(self) -> int:
        """The number of variables."""
        return self.variables

    @property
    def data(self) -> tuple[Any, ...]:
        """The functions' other arguments. Its arrays are read-only copies."""
        return self._cost.data

    @abstractmethod
    def values(self, solution: Any) -> Ints:
        """A solution as a new array, once it is known to be well formed."""

    def cost_of(self, values: Ints) -> float:
        """The cost to minimize: the function's value, negated if that is maximized."""
        value = self._cost(values)
        cost = 0.0 - value if self.maximizes else value
        if cost == -math.inf:
            raise self._cost.error(f"returned {value}, which no solution can beat", values)
        return cost

    def allows(self, values: Ints) -> bool:
        """Whether no function rules the solution out by an infinite value."""
        amounts = [self.cost_of(values), *(one(values) for one in self._constraints)]
        return math.inf not in amounts

    def constraint_names(self) -> list[str]:
        """The functions' names, or numbers where they have none of their own."""
        names = [one.name for one in self._constraints]
        return [
            name if name.isidentifier() and names.count(name) == 1 else f"number {number}"
            for number, name in enumerate(names, 1)
        ]

    def assess(self, solution: Any) -> Assessment:
        values = self.values(solution)
        cost = self.cost_of(values)
        faults = ["the cost is infinite"] * (cost == math.inf)
        for name, constraint in zip(self.constraint_names(), self._constraints):
            if (violation := constraint(values)) > TOLERANCE:
                faults.append(f"the constraint {name} is violated by {violation:.10g}")
        listed = self._listed(values)
        return Assessment(
            cost=cost,
            faults=tuple(faults),
            figures={"value": 0.0 - cost} if self.maximizes else {},
            details={self.key: listed},
            lines=(f"{self.key}: " + " ".join(map(str, listed)),),
        )

    def _listed(self, values: Ints) -> list[int]:
        """The solution as files and the terminal have it."""
        return values.tolist()

    def decode(self, document: Mapping[str, Any]) -> list[int]:
        return self.values(document.get(self.key)).tolist()

    def parse_solution(self, text: str) -> list[int]:
        """The values as a result file lists them, between spaces or commas."""
        return self.decode({self.key: listed_numbers(text)})

    def __reduce__(self) -> Any:
        # pickle alone cannot send a lambda, or a function from a notebook, to another process.
        import cloudpickle

        return _received, (cloudpickle.dumps((type(self), vars(self))),)


def _received(packed: bytes) -> FunctionProblem:
    """The other half of `__reduce__`, which runs only inside a pickle that is being loaded."""
    cls, fields = pickle.loads(packed)
    problem: FunctionProblem = cls.__new__(cls)
    vars(problem).update(fields)
    return problem


def _read_only(value: Any) -> Any:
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
    """Find the best order of the numbers 0 to `size` - 1. Files list it from 1.

    A delta is `f(order, i, j, *data)`, where i and j are positions. The move "swap" exchanges two
    items, and "reverse" turns the stretch from i to j around; both have i < j. "insert" takes the
    item at i out and puts it back so that it stands at j.
    """

    kind = "permutation"
    default_recipe = "permutation"
    key = "permutation"
    move_indexes: ClassVar[Mapping[str, int]] = {"swap": 2, "insert": 2, "reverse": 2}

    @classmethod
    def examples(cls, seed: int) -> Iterator[Self]:
        lengths = np.random.default_rng(seed).integers(1, 30, (8, 8))
        data = (lengths + lengths.T,)
        yield cls(8, samples.tour, data, constraints=[samples.lateness], name="tour")
        yield cls(
            8, samples.tour, data, deltas={"reverse": samples.reversal}, name="tour by deltas"
        )

    def values(self, solution: Any) -> Ints:
        values = whole_numbers(solution, self.size)
        if values is None or (np.sort(values) != np.arange(self.size)).any():
            raise InputError(f"a solution must list each number from 0 to {self.size - 1} once")
        return values

    def _listed(self, values: Ints) -> list[int]:
        return (values + 1).tolist()

    def decode(self, document: Mapping[str, Any]) -> list[int]:
        listed = whole_numbers(document.get(self.key), self.size)
        if listed is None or (np.sort(listed) != np.arange(1, self.size + 1)).any():
            raise InputError(f"the permutation must list each number from 1 to {self.size} once")
        return (listed - 1).tolist()


class IntegerProblem(FunctionProblem):
    """Give each variable i the best value from 0 to `choices[i]` - 1.

    The delta of the move "assign" is `f(values, i, value, *data)`. That of "swap", which exchanges
    two values, is `f(values, i, j, *data)`, and by default that of two assignments. The other
    arguments are those of `FunctionProblem`.
    """

    kind = "integer"
    default_recipe = "integer"
    key = "values"
    move_indexes: ClassVar[Mapping[str, int]] = {"assign": 2, "swap": 2}

    def __init__(
        self,
        choices: Sequence[int] | Ints,
        cost: Function,
        data: Sequence[Any] = (),
        **options: Unpack[_Options],
    ) -> None:
        listed = isinstance(choices, Sequence) or np.ndim(choices) == 1
        counts = whole_numbers(choices, len(choices)) if listed else None
        if counts is None or not ((counts >= 1) & (counts <= _MOST_CHOICES)).all():
            raise InputError(
                "choices must list each variable's number of values, as in [3, 3, 5]; each is from "
                f"1 to {_MOST_CHOICES:,}"
            )
        super().__init__(len(counts), cost, data, **options)
        self.choices: Ints = _read_only(counts)  # by variable, how many values it has

    @classmethod
    def examples(cls, seed: int) -> Iterator[Self]:
        data = (np.random.default_rng(seed).integers(1, 30, (8, 8)),)
        choices = [3, 5, 2, 1, 4, 4, 6, 3]
        yield cls(choices, samples.tour, data, constraints=[samples.lateness], name="walk")

    def values(self, solution: Any) -> Ints:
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

    The delta of the move "flip" is `f(bits, i, *data)`. That of "swap", which exchanges a 0 and a
    1, is `f(bits, i, j, *data)`, and by default that of two flips. The other arguments are those of
    `FunctionProblem`.
    """

    kind = "binary"
    default_recipe = "binary"
    key = "bits"
    move_indexes: ClassVar[Mapping[str, int]] = {"flip": 1, "swap": 2}

    def __init__(
        self, size: int, cost: Function, data: Sequence[Any] = (), **options: Unpack[_Options]
    ) -> None:
        FunctionProblem.__init__(self, size, cost, data, **options)
        self.choices = _read_only(np.full(self.size, 2))

    @classmethod
    def examples(cls, seed: int) -> Iterator[Self]:
        data = (np.random.default_rng(seed).integers(1, 30, (8, 8)),)
        yield cls(8, samples.tour, data, constraints=[samples.lateness], maximize=True, name="walk")
