"""QAPLIB's format: the size, then two matrices, with lines broken anywhere.

Some files give the optimum, or bounds on it, after the size. Those are not used.
"""

import numpy as np

from tabukit.parsing import Row, is_number, rows_of
from tabukit.plugins.problems.qap.problem import AssignmentProblem


def recognizes(text: str) -> bool:
    rows = rows_of(text, 20)
    if not rows or not all(is_number(word) for row in rows[:2] for word in row.words):
        return False
    if len(rows[0].words) == 1:
        return len(rows) > 1 and not _is_knapsack(rows, text)
    # Many formats start with a few numbers, so count whether two matrices follow.
    header, *rows = rows_of(text)
    if not header.words[0].isdecimal() or len(header.words[0]) > 9:
        return False
    entries = 2 * int(header.words[0]) ** 2
    found = sum(len(row.words) for row in rows)
    if len(header.words) > 3:
        return entries == found + len(header.words) - 1
    return entries == found > 0 and not _is_shop_or_graph(header, rows)


def _is_knapsack(rows: list[Row], text: str) -> bool:
    """Whether this is a knapsack's file: a small count of problems, a row of three numbers, and
    then a number of entries that does not fit two matrices."""
    size = float(rows[0].words[0])
    counts_problems = size != 3 and size <= 100
    return counts_problems and len(rows[1].words) == 3 and len(text.split()) != 1 + 2 * size * size


def _is_shop_or_graph(header: Row, rows: list[Row]) -> bool:
    """Whether this is a square job shop or a list of weighted edges. Either can happen to have as
    many entries as two matrices, but the second number of its header counts its rows."""
    size, second = (float(word) for word in header.words[:2])
    widths = {len(row.words) for row in rows}
    return second == len(rows) and (widths == {3} or (second == size and widths == {2 * size}))


def parse(text: str, name: str) -> AssignmentProblem:
    header, *rows = rows_of(text)
    size = header.whole(0, "the size", 1)
    if len(header.words) > 3:  # the first matrix starts on the size's line
        rows.insert(0, header._replace(words=header.words[1:]))
    values = [row.number(at, "an entry") for row in rows for at in range(len(row.words))]
    if len(values) == 3 * size * size:
        raise rows[-1].error("there is a third matrix, and linear costs are not supported")
    if len(values) != 2 * size * size:
        raise (rows or [header])[-1].error(
            f"the file ends after {len(values)} entries, and two matrices of size {size} have "
            f"{2 * size * size}"
        )
    flows, distances = np.reshape(values, (2, size, size))
    return AssignmentProblem(flows, distances, name)
