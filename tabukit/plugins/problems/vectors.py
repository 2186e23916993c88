"""Solutions that are one row of whole numbers."""

from numbers import Real
from typing import Any, cast

import numpy as np

from tabukit import Ints
from tabukit.plugins.problems.rows import rows_of


def whole_numbers(solution: Any, size: int) -> Ints | None:
    """A new array of them; None unless the solution is a list of `size` whole numbers."""
    if isinstance(solution, np.ndarray):
        solution = solution.tolist()
    if not isinstance(solution, list | tuple | range) or len(solution) != size:
        return None
    for one in solution:
        if not (
            isinstance(one, Real | np.bool_)
            and -(2**62) < cast(float, one) < 2**62
            and one % 1 == 0
        ):
            return None
    return np.array(solution, np.int64)


def listed_numbers(text: str) -> list[int]:
    """The whole numbers of a text, between spaces or commas."""
    rows = rows_of(text.replace(",", " "))
    return [row.whole(at, "a value") for row in rows for at in range(len(row.words))]
