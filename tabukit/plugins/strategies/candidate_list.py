"""The selection that takes the best of a random sample of moves."""

import attrs

from tabukit import Moves, Random, Selection, native, parameter


@native
class CandidateList(Selection):
    """Make many scans, each of a random neighborhood, and take the best admissible move of them
    all, even at a loss. It is for neighborhoods that draw their moves at random."""

    takes_samples = True

    size: int = parameter(350, "how many scans an iteration makes", attrs.validators.ge(1))

    random: Random

    def select(self, moves: Moves) -> None:
        for _ in range(self.size if len(moves.neighborhoods) else 0):
            moves.scan(self.random.below(len(moves.neighborhoods)))
