"""QUBO and max-cut, in plain Python."""

import copy
import math
from collections.abc import Iterator, Mapping
from typing import Any, Self

import numpy as np

from tabukit import Assessment, Floats, InputError, Ints, Problem
from tabukit.parsing import listed_numbers, whole_numbers

MOST_VARIABLES = 100_000


class QuboProblem(Problem):
    """Minimize, or maximize, the sum of `matrix[i, j] * x[i] * x[j]` over the bits x.

    `matrix` is square, and dense or one of SciPy's sparse kinds. Every entry counts, so it may be
    triangular, symmetric or neither. A solution lists the bits. The entries that are not zero are
    kept in `rows`, `columns` and `values`.
    """

    kind = "QUBO"
    default_recipe = "glover2010"

    def __init__(self, matrix: Any, *, maximize: bool = False, name: str = "problem") -> None:
        self.name = name
        self.maximizes = bool(maximize)
        self._keep(_sparse(matrix))

    def _keep(self, matrix: Any) -> None:
        entries = matrix.tocoo()
        self.variables: int = matrix.shape[0]  # how many bits there are
        self.rows: Ints = entries.row.astype(np.int64)  # by entry that is not zero, its row
        self.columns: Ints = entries.col.astype(np.int64)  # its column
        self.values: Floats = entries.data  # its value
        for array in (self.rows, self.columns, self.values):
            array.flags.writeable = False

    @classmethod
    def examples(cls, seed: int) -> Iterator[Self]:
        random = np.random.default_rng(seed)
        for name, density in (("sparse", 0.2), ("dense", 1.0)):
            matrix = random.integers(-9, 10, (14, 14)) * (random.random((14, 14)) < density)
            yield cls(np.triu(matrix), name=name)

    @property
    def size(self) -> int:
        """The number of bits."""
        return self.variables

    def bits(self, solution: Any) -> Ints:
        """A solution as an array, once it is known to have 0 or 1 for each variable."""
        bits = whole_numbers(solution, self.size)
        if bits is None or not np.isin(bits, (0, 1)).all():
            raise InputError(f"a solution must list {self.size} bits, each 0 or 1")
        return bits

    def value(self, bits: Ints) -> float:
        """The sum that is to be minimized or maximized, for an array of bits."""
        return math.fsum(self.values[(bits[self.rows] & bits[self.columns]) == 1])

    def terms(self) -> tuple[Ints, Ints, Floats]:
        """`value` as a QUBO: its rows, columns and coefficients. A pair may come more than once."""
        return self.rows, self.columns, self.values

    def assess(self, solution: Any) -> Assessment:
        bits = self.bits(solution)
        value = self.value(bits)
        return Assessment(
            cost=0.0 - value if self.maximizes else value,
            figures={"value": value} if self.maximizes else {},
            details={"bits": bits.tolist()},
            lines=("bits: " + "".join(map(str, bits.tolist())),),
        )

    def decode(self, document: Mapping[str, Any]) -> list[int]:
        return self.bits(document.get("bits")).tolist()

    def parse_solution(self, text: str) -> list[int]:
        """The bits in order, with or without spaces between them."""
        return self.bits(listed_numbers(text.replace("0", "0 ").replace("1", "1 "))).tolist()

    def options(self) -> dict[str, Any]:
        return {"objective": "maximize" if self.maximizes else "minimize"}

    def configure(self, **options: Any) -> Self:
        """A copy with another `objective`: "minimize" or "maximize"."""
        objective = options.pop("objective", None)
        super().configure(**options)
        if objective is None:
            return self
        if objective not in ("minimize", "maximize"):
            raise InputError(
                f"the objective of a {self.kind} problem is minimize or maximize, not {objective!r}"
            )
        other = copy.copy(self)
        other.maximizes = objective == "maximize"
        return other


class MaxCutProblem(QuboProblem):
    """Split a graph's vertices in two, so that the edges between the sides weigh the most.

    `weights` is the graph's adjacency matrix, dense or sparse, and symmetric or triangular. Its
    diagonal is ignored. A solution lists each vertex's side, 0 or 1.
    """

    kind = "max-cut"
    default_recipe = "maxcut"

    def __init__(self, weights: Any, *, name: str = "problem") -> None:
        from scipy import sparse

        self.name = name  # as given
        self.maximizes = True
        matrix = _sparse(weights)
        upper = sparse.triu(matrix, 1, "csr")
        lower = sparse.triu(matrix.T, 1, "csr")
        if upper.nnz and lower.nnz:
            for one, other in zip(*(upper != lower).nonzero()):
                raise InputError(
                    f"the weights must be symmetric or triangular, but [{one}, {other}] is "
                    f"{upper[one, other]:g} and [{other}, {one}] is {lower[one, other]:g}"
                )
        self._keep(upper if upper.nnz else lower)

    def value(self, bits: Ints) -> float:
        """The weight of the cut, for an array of sides."""
        return math.fsum(self.values[bits[self.rows] != bits[self.columns]])

    def terms(self) -> tuple[Ints, Ints, Floats]:
        # An edge is cut if x + y - 2xy is 1.
        return (
            np.concatenate([self.rows, self.columns, self.rows]),
            np.concatenate([self.rows, self.columns, self.columns]),
            np.concatenate([self.values, self.values, -2 * self.values]),
        )


def _sparse(matrix: Any) -> Any:
    """A checked copy in compressed rows, with no zeros and no pair twice."""
    from scipy import sparse

    try:
        given = matrix if sparse.issparse(matrix) else np.asarray(matrix)
        if given.dtype.kind == "c":
            raise TypeError("it is complex")
        given = given.astype(np.float64)
    except (ValueError, TypeError) as error:
        raise InputError(f"the matrix must hold real numbers: {error}") from None
    shape = given.shape
    if len(shape) != 2 or shape[0] != shape[1] or not 1 <= shape[0] <= MOST_VARIABLES:
        raise InputError(
            f"the matrix must be square, with 1 to {MOST_VARIABLES:,} rows, not of shape {shape}"
        )
    compressed = sparse.csr_array(given)
    compressed.sum_duplicates()
    compressed.eliminate_zeros()
    entries = compressed.tocoo()
    for at in np.flatnonzero(~(np.abs(entries.data) <= 1e100)):
        raise InputError(
            f"the entry [{entries.row[at]}, {entries.col[at]}] is {entries.data[at]}, which is not "
            "within ±1e100"
        )
    return compressed
