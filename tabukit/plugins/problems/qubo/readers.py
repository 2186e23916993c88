"""qbsolv's .qubo files, and weighted graphs as in the G set. Both list a matrix entry to a line."""

import io
import re
from array import array
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from tabukit import InputError
from tabukit.parsing import Row, is_number
from tabukit.plugins.problems.qubo.problem import MAX_VARIABLES, MaxCutProblem, QuboProblem

_MAX_ENTRIES = 10_000_000
_PROGRAM_LINE = "'p qubo TOPOLOGY VARIABLES DIAGONALS COUPLERS'"


def recognizes_qubo(text: str) -> bool:
    return bool(re.search(r"(?im)^[ \t]*p[ \t]+qubo\b", text[:100_000]))


def parse_qubo(text: str, name: str) -> QuboProblem:
    rows = _rows(text)
    header = next(rows, Row(1, []))
    if [word.lower() for word in header.words[:2]] != ["p", "qubo"] or len(header.words) != 6:
        raise header.error(f"the line {_PROGRAM_LINE} must come first")
    size = header.whole(3, "the number of variables", 1)
    stated = header.whole(4, "the number of diagonals") + header.whole(5, "the number of couplers")
    problem = QuboProblem(_read_matrix(header, rows, size, stated, 0), maximize=True, name=name)
    problem.notes = (
        "a .qubo file does not say which way to optimize. It is maximized, as the OR-Library's "
        "are, unless --objective is minimize.",
    )
    return problem


def recognizes_graph(text: str) -> bool:
    rows = list(islice(_rows(text[:100_000]), 2))
    numeric = all(is_number(word) for row in rows for word in row.words)
    return numeric and [len(row.words) for row in rows] == [2, 3]


def parse_graph(text: str, name: str) -> MaxCutProblem:
    from scipy import sparse

    rows = _rows(text)
    header = next(rows, Row(1, []))
    header.numbers("vertices", "edges")
    size = header.whole(0, "the number of vertices", 1)
    stated = header.whole(1, "the number of edges")
    matrix = _read_matrix(header, rows, size, stated, 1)
    problem = MaxCutProblem(sparse.triu(matrix + matrix.T, 1), name=name)
    loops = np.count_nonzero(matrix.row == matrix.col)
    pairs = np.minimum(matrix.row, matrix.col) * np.int64(size) + np.maximum(matrix.row, matrix.col)
    if loops:
        problem.notes += (f"edges from a vertex to itself are never cut; the file has {loops}",)
    if repeats := stated - len(np.unique(pairs)):
        problem.notes += (f"an edge's weights add up if it is listed again; {repeats} lines do so",)
    return problem


def _rows(text: str) -> Iterator[Row]:
    """The rows that are not comments, one at a time, since there may be millions."""
    for number, line in enumerate(io.StringIO(text), 1):
        if (words := line.split()) and words[0][0] not in "cC#":
            yield Row(number, words)


def _read_matrix(header: Row, rows: Iterator[Row], size: int, stated: int, first: int) -> Any:
    """Read `stated` entries, whose indexes count from `first`, into a sparse matrix."""
    from scipy import sparse

    if size > MAX_VARIABLES or stated > _MAX_ENTRIES:
        raise header.error(
            f"there may be {MAX_VARIABLES:,} variables and {_MAX_ENTRIES:,} entries at most"
        )
    numbers = array("d")
    last = header
    for last in islice(rows, stated):
        one, other, value = last.numbers("an index", "an index", "a weight")
        for index in (one, other):
            if not first <= index < first + size or index % 1:
                raise last.error(
                    f"an index must be a whole number from {first} to {first + size - 1}, "
                    f"not {index:g}"
                )
        if abs(value) > 1e100:
            raise last.error(f"a weight must be within ±1e100, not {value:g}")
        numbers.extend((one - first, other - first, value))
    if len(numbers) < 3 * stated:
        raise last.error(f"the file ends after {len(numbers) // 3} of {stated} entries")
    if extra := next(rows, None):
        raise InputError(f"line {extra.line}: the file states {stated} entries, and has more")
    row_indexes, column_indexes, values = np.reshape(numbers, (-1, 3)).T
    indexes = row_indexes.astype(np.int64), column_indexes.astype(np.int64)
    return sparse.coo_array((values, indexes), shape=(size, size))
