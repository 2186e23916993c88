"""The multidimensional knapsack, as an example of a cost and a constraint over bits.

Its file is the OR-Library's: the number of problems; the numbers of items and of dimensions, and
a known optimum or 0; the profits; a row of weights for each dimension; the capacities.
"""

import numpy as np

from tabukit import FloatMatrix, Floats, InputError, Ints
from tabukit.parsing import is_number, rows_of
from tabukit.plugins.problems.generic.problem import BinaryProblem

_MAX_CHARACTERS = 20_000_000


def profit(bits: Ints, profits: Floats, weights: FloatMatrix, capacities: Floats) -> float:
    return float(profits @ bits.astype(np.float64))


def overweight(bits: Ints, profits: Floats, weights: FloatMatrix, capacities: Floats) -> float:
    return np.maximum(weights @ bits.astype(np.float64) - capacities, 0).sum()


def recognizes(text: str) -> bool:
    rows = rows_of(text, 20)[:2]
    numeric = all(is_number(word) for row in rows for word in row.words)
    return numeric and [len(row.words) for row in rows] == [1, 3]


def parse(text: str, name: str) -> BinaryProblem:
    if len(text) > _MAX_CHARACTERS:
        raise InputError(f"a knapsack's file may have {_MAX_CHARACTERS:,} characters at most")
    if len(rows := rows_of(text)) < 3:
        raise InputError("the file ends before the profits")
    first, header, *rows = rows
    if first.numbers("problems") != [1]:
        raise first.error(f"the file holds {first.words[0]} problems. Give each a file of its own.")
    header.numbers("items", "dimensions", "optimum")
    items = header.whole(0, "the number of items", 1)
    dimensions = header.whole(1, "the number of dimensions", 1)
    numbers = []
    for row in rows:
        entries = [row.number(at, "an entry") for at in range(len(row.words))]
        if max(map(abs, entries)) > 1e15:
            raise row.error("an entry must be within ±1e15")
        numbers += entries
    if len(numbers) != (wanted := items + dimensions * items + dimensions):
        raise rows[-1].error(
            f"the file has {len(numbers)} entries, and {items} items in {dimensions} dimensions "
            f"need {wanted}"
        )
    profits, weights, capacities = np.split(np.array(numbers), [items, wanted - dimensions])
    data = (profits, weights.reshape(dimensions, items), capacities)
    return BinaryProblem(items, profit, data, constraints=[overweight], maximize=True, name=name)
