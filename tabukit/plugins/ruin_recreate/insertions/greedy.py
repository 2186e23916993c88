from tabukit import native
from tabukit.plugins.ruin_recreate.insertions.lookahead import Lookahead


@native
class GreedyInsertion(Lookahead):
    """Put back next the customer whose best place, in any route, is the cheapest (Ropke and
    Pisinger, 2006)."""

    name = "greedy"

    def urgency(self, customer: int, days: int, price: float) -> float:
        return -price
