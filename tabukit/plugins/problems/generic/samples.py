"""The functions of the small problems on which `tabukit.testing` tries parts."""

from tabukit import IntMatrix, Ints


def tour(places: Ints, lengths: IntMatrix) -> int:
    """The length of a round trip."""
    total = 0
    for index in range(len(places)):
        total += lengths[places[index - 1], places[index]]
    return total


def reversal(places: Ints, first: int, last: int, lengths: IntMatrix) -> int:
    """What reversing a segment adds to a round trip, if the lengths are symmetric."""
    if last - first == len(places) - 1:
        return 0
    before = places[first - 1]
    after = places[(last + 1) % len(places)]
    added = lengths[before, places[last]] + lengths[places[first], after]
    return added - lengths[before, places[first]] - lengths[places[last], after]


def order_violation(places: Ints, lengths: IntMatrix) -> int:
    """A constraint: the second place's number must not exceed the last place's."""
    return max(0, places[1] - places[-1])
