"""The selection of TABUROUTE, which descends in place of some worsening moves."""

import math

from tabukit import Moves, Neighborhood, Search, Selection, native, parameter

_MOST_MOVES = 50  # in one descent, to keep an iteration short; the next descent carries on


@native
class BestOrDescent(Selection):
    """Take the best admissible move. If that would worsen a feasible solution, descend in other
    neighborhoods instead, but never in two iterations running (Gendreau, Hertz and Laporte,
    1994)."""

    moves: tuple[Neighborhood, ...] = parameter((), "the neighborhoods to descend in")
    idles: bool = parameter(
        False, "whether a descent that gains nothing uses up the iteration; false: the move is made"
    )

    descent: Moves
    descended_at: int = -1  # the last iteration in which a descent replaced the move

    def setup(self, search: Search) -> None:
        self.descent = search.make_moves(self.moves)

    def select(self, moves: Moves) -> None:
        state, choice = self.state, moves.choice
        moves.scan_all()
        worsens = not choice.found or state.delta(choice.held) > 0
        if worsens and state.feasible and self.descended_at != state.iteration - 1:
            moves_made = 0
            while moves_made < _MOST_MOVES and self.descent.improve():
                moves_made += 1
            if moves_made or self.idles:
                choice.open(math.inf)  # forget the held move
                self.descended_at = state.iteration
