"""What elite sets and path relinking ask of a representation."""

from abc import abstractmethod

import numpy as np

from tabukit import Ints, Representation, interface, plain


@interface
class Relinkable(Representation):
    """A representation whose solution is a code: one array of whole numbers, of a fixed length.

    These methods run in Python, between episodes of the search. The defaults suit a code in which
    each entry can be changed on its own.
    """

    @plain
    @abstractmethod
    def code(self) -> Ints:
        """The array that holds the current solution: always the same one, and not a copy."""

    @plain
    @abstractmethod
    def random_code(self, random: np.random.Generator) -> Ints:
        """The code of a solution drawn with the generator `random`."""

    @plain
    def adopt(self, code: Ints) -> None:
        """Make the solution with this `code` the current one."""
        self.code()[:] = code

    @plain
    def distance(self, one: Ints, other: Ints) -> int:
        """The number of steps between the codes `one` and `other`. By default, the number of
        entries that differ."""
        return int(np.count_nonzero(one != other))

    @plain
    def between(self, start: Ints, guide: Ints, steps: int, random: np.random.Generator) -> Ints:
        """The code that lies `steps` along a path from `start` to `guide`, drawn with the generator
        `random`. `steps` is at most their distance."""
        code = start.copy()
        taken = random.permutation(np.flatnonzero(start != guide))[:steps]
        code[taken] = guide[taken]
        return code

    @plain
    def borrow(self, code: Ints) -> None:
        """Take over those parts of the solution with this `code` that surely improve the current
        one, if the problem has a quick way to tell. By default it does nothing."""


def swapped_toward(start: Ints, guide: Ints, steps: int, random: np.random.Generator) -> Ints:
    """`Relinkable.between` for permutations of 0 to n - 1. It goes `steps` from `start` toward
    `guide`, by swaps in an order drawn with `random`. Each swap puts an item, or two, where the
    guide has it."""
    code = start.copy()
    place_of = np.argsort(code)
    for place in random.permutation(np.flatnonzero(start != guide)):
        if steps > 0 and code[place] != guide[place]:
            source = place_of[guide[place]]
            code[source] = code[place]
            code[place] = guide[place]
            place_of[code[source]] = source
            steps -= 1 + (code[source] == guide[source])
    return code
