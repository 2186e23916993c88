"""The four ways in which a move edits an array of whole numbers."""

from tabukit import Ints, compiled, inline

ASSIGN = 0  # the variable `one` gets the value `other`
SWAP = 1  # the positions `one` and `other` exchange their values
INSERT = 2  # the value at `one` moves to `other`, and those in between close up
REVERSE = 3  # the values from `one` to `other` are reversed
KIND_COUNT = 4


@compiled
def edit(values: Ints, kind: int, one: int, other: int) -> None:
    """Make a move of the given `kind` on `values`, in place."""
    if kind == ASSIGN:
        values[one] = other
    elif kind == SWAP:
        values[one], values[other] = values[other], values[one]
    elif kind == INSERT:
        moved = values[one]
        for position in range(one, other):
            values[position] = values[position + 1]
        for back in range(one - other):
            values[one - back] = values[one - back - 1]
        values[other] = moved
    else:
        for offset in range((other - one + 1) // 2):
            low = one + offset
            high = other - offset
            values[low], values[high] = values[high], values[low]


@compiled
@inline
def copy_into(target: Ints, source: Ints) -> None:
    for index in range(len(source)):
        target[index] = source[index]
