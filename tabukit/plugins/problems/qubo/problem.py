"""QUBO and max-cut, in plain Python."""

import copy
import math
from collections.abc import Iterator, Mapping
from typing import Any, Self

import numpy as np

from tabukit import Assessment, Floats, InputError, Ints, Problem
from tabukit.parsing import listed_numbers, whole_numbers

MAX_VARIABLES = 100_000


class QuboProblem(Problem):
    """Quadratic unconstrained binary optimization (QUBO).

    Find the bits x that minimize, or maximize, the sum of `matrix[i, j] * x[i] * x[j]`. A solution
    lists the bits.

    Args:
        matrix: A square matrix with up to 100,000 rows, dense or in one of SciPy's sparse formats.
            Every entry counts, so a symmetric matrix counts each pair twice.
        maximize: Whether to maximize the sum. A result's `value` is then the sum, and its `cost`
            is the negative of that.
        name: The problem's name in reports.
    """

    kind = "QUBO"
    default_recipe = "glover2010"

    variables: int
    rows: Ints
    """The row of each nonzero entry of the matrix, counted from 0. Shape: (entries,)."""
    columns: Ints
    """The column of each nonzero entry of the matrix, counted from 0. Shape: (entries,)."""
    values: Floats
    """The value of each nonzero entry of the matrix. Shape: (entries,)."""

    def __init__(self, matrix: Any, *, maximize: bool = False, name: str = "problem") -> None:
        self.name = name
        self.maximizes = bool(maximize)
        self._store_entries(_checked_sparse(matrix))

    def _store_entries(self, matrix: Any) -> None:
        entries = matrix.tocoo()
        self.variables = matrix.shape[0]
        self.rows = entries.row.astype(np.int64)
        self.columns = entries.col.astype(np.int64)
        self.values = entries.data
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
        """Check that `solution` has 0 or 1 for each variable, and return it as an array."""
        bits = whole_numbers(solution, self.size)
        if bits is None or not np.isin(bits, (0, 1)).all():
            raise InputError(f"a solution must list {self.size} bits, each 0 or 1")
        return bits

    def value(self, bits: Ints) -> float:
        """The sum that is minimized or maximized, for `bits`: an integer array of 0 and 1."""
        return math.fsum(self.values[(bits[self.rows] & bits[self.columns]) == 1])

    def terms(self) -> tuple[Ints, Ints, Floats]:
        """The rows, columns and coefficients of a QUBO whose sum is `value`.

        A pair of a row and a column may occur more than once. Shape of each: (terms,).
        """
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
        """Read a text that lists the bits in order, with or without spaces between them."""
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
    """Split a graph's vertices into two sides, to maximize the weight of the edges between them.

    A solution lists each vertex's side, 0 or 1. A result's `value` is the weight of the cut.
    `rows`, `columns` and `values` list each edge once.

    Args:
        weights: The graph's adjacency matrix, with up to 100,000 rows. It may be dense or sparse,
            and must be symmetric or triangular. Its diagonal is ignored.
        name: The problem's name in reports.
    """

    kind = "max-cut"
    default_recipe = "maxcut"

    def __init__(self, weights: Any, *, name: str = "problem") -> None:
        from scipy import sparse

        self.name = name
        self.maximizes = True
        matrix = _checked_sparse(weights)
        upper = sparse.triu(matrix, 1, "csr")
        lower = sparse.triu(matrix.T, 1, "csr")
        if upper.nnz and lower.nnz:
            for one, other in zip(*(upper != lower).nonzero()):
                raise InputError(
                    f"the weights must be symmetric or triangular, but [{one}, {other}] is "
                    f"{upper[one, other]:g} and [{other}, {one}] is {lower[one, other]:g}"
                )
        self._store_entries(upper if upper.nnz else lower)

    def value(self, bits: Ints) -> float:
        """The weight of the cut, where `bits` has each vertex's side."""
        return math.fsum(self.values[bits[self.rows] != bits[self.columns]])

    def terms(self) -> tuple[Ints, Ints, Floats]:
        # For the sides x and y of an edge's ends, x + y - 2xy is 1 if it is cut, and otherwise 0.
        return (
            np.concatenate([self.rows, self.columns, self.rows]),
            np.concatenate([self.rows, self.columns, self.columns]),
            np.concatenate([self.values, self.values, -2 * self.values]),
        )


def _checked_sparse(matrix: Any) -> Any:
    """Check a user's matrix, and copy it into CSR format without zeros or repeated entries."""
    from scipy import sparse

    try:
        given = matrix if sparse.issparse(matrix) else np.asarray(matrix)
        if given.dtype.kind == "c":
            raise TypeError("it is complex")
        given = given.astype(np.float64)
    except (ValueError, TypeError) as error:
        raise InputError(f"the matrix must hold real numbers: {error}") from None
    shape = given.shape
    if len(shape) != 2 or shape[0] != shape[1] or not 1 <= shape[0] <= MAX_VARIABLES:
        raise InputError(
            f"the matrix must be square, with 1 to {MAX_VARIABLES:,} rows, not of shape {shape}"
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
