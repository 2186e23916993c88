"""Which neighborhoods are scanned, and which move is taken."""

from tabukit import Moves, Selection, native


@native
class BestOfAll(Selection):
    """Scan every neighborhood, and take the best admissible move, even at a loss."""

    name = "best"

    def select(self, moves: Moves) -> None:
        moves.scan_all()
