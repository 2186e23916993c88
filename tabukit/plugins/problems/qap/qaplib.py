"""QAPLIB's format: the size, then two matrices, with lines broken anywhere."""

import numpy as np

from tabukit.plugins.problems.qap.problem import AssignmentProblem
from tabukit.plugins.problems.rows import is_number, rows_of


def recognizes(text: str) -> bool:
    rows = rows_of(text, 20)
    numeric = all(is_number(word) for row in rows[:2] for word in row.words)
    return numeric and len(rows) > 1 and len(rows[0].words) == 1


def parse(text: str, name: str) -> AssignmentProblem:
    header, *rows = rows_of(text)
    size = header.whole(0, "the size", 1)
    values = [row.number(at, "an entry") for row in rows for at in range(len(row.words))]
    if len(values) != 2 * size * size:
        raise rows[-1].error(
            f"the file ends after {len(values)} entries, and two matrices of size {size} have "
            f"{2 * size * size}"
        )
    flows, distances = np.reshape(values, (2, size, size))
    return AssignmentProblem(flows, distances, name)
