import attrs
import numpy as np

from tabukit import Choice, Search, native, parameter, plain
from tabukit.plugins.moves.chain.kicks import Idle, KickedChains, Shortening
from tabukit.routing import RouteMove


@native
class Chain(RouteMove):
    """Shorten one long route by chains of 2-opt exchanges, each as deep as it stays promising (Lin
    and Kernighan, 1973). Then kick it with double bridges, and keep each kick that the chains turn
    into a gain (Martin, Otto and Felten, 1991).

    All that happens on a copy of the route, and a scan offers the outcome as one move. So the plan
    is rewritten once for many exchanges. A chain minds distance alone, and reverses stretches: it
    does nothing where there are windows, one-way distances or rules on the order of stops.
    """

    minds_stations = True

    shortest: int = parameter(40, "the fewest visits of a route", attrs.validators.ge(3))
    depth: int = parameter(
        25, "the most exchanges in a chain", attrs.validators.ge(1), attrs.validators.le(100)
    )
    width: int = parameter(
        5,
        "to how many nearest neighbors a visit may be joined, besides a few in other directions",
        attrs.validators.ge(1),
    )
    kicks: int | None = parameter(
        None,
        "the kicks in a scan; auto: none for a route of 100 visits, 50 for 1,000, and 500 at most",
        attrs.validators.ge(0),
        attrs.validators.le(10_000),
    )

    shortening: Shortening

    def setup(self, search: Search) -> None:
        self.shortening = Idle()
        if self.idle_reason(search) is None:
            self.shortening = KickedChains.of(search, self.evaluator, self.depth, self.width)
            self.shortening.kicks = -1 if self.kicks is None else self.kicks
        self.shortening.shortest = self.shortest

    @plain
    def idle_reason(self, search: Search) -> str | None:
        network = self.network
        is_ordered = self.evaluator.rules.ordered.any() or len(network.locked)
        if is_ordered or network.has_windows or not network.symmetric:
            return "this problem's routes cannot be reversed freely"
        lightest = np.sort(network.demand[network.customers])[: self.shortest]
        if len(lightest) < self.shortest or lightest.sum() > network.capacity.max():
            return f"no route can have {self.shortest} visits"
        return None

    def scan(self, choice: Choice) -> None:
        self.shortening.scan(choice)
