"""How parts reach the code for pairs, groups and stations, which other problems do not compile."""

import math

from tabukit import Part, Search, Shared, interface, native
from tabukit.plugins.problems.routing.search.network import Network


@interface
class Placement(Part):
    """Puts whole requests into the sketch, and takes them out. A request is a customer, a pair or
    a group, and its leader stands for it. These defaults are never called."""

    kind = "helper"

    def gather(self) -> None:
        """After a removal, take out the rest of each request that has lost a visit or was invited,
        and let its leader wait in their place. Then add and drop calls at stations."""

    def place(self, leader: int, bar: float, width: int) -> bool:
        """Put in a waiting request where it costs least, if that is under the bar, with a call at a
        station if one helps. It tries the routes of `width` neighbors, or all if that is 0."""
        return False

    def price_in(self, leader: int, route: int, bar: float) -> float:
        """What the same would cost in one route; the bar if it would be no less."""
        return math.inf

    def place_in(self, leader: int, route: int) -> bool:
        """Put a waiting request into one route, if that admits it."""
        return False

    def last_route(self) -> int:
        """The route that took the last request."""
        return -1

    def review_calls(self) -> None:
        """In the sketch's touched routes, drop and add calls at stations where that pays."""

    def serve(self, visit: int) -> None:
        """Outside any move, put a visit's request into the plan, unless it is there."""


@native
class NoPlacement(Placement):
    """For a problem whose visits are all customers that move alone."""


@native
class Requests(Shared):
    """Holds the search's one `Placement`."""

    network: Network
    needed: bool  # whether the problem has pairs, groups or stations
    placement: Placement  # it does nothing unless `needed`

    def setup(self, search: Search) -> None:
        self.needed = not self.network.problem.structure.is_plain
        if not self.needed:
            self.placement = NoPlacement()
            return
        # It works on the sketch, which is built on this package.
        from tabukit.plugins.problems.routing.sketch.requests import RequestPlacement

        self.placement = search.build(RequestPlacement())
