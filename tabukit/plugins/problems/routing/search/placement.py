"""How parts reach the code for pairs, groups and stations, which other problems do not compile."""

import math

from tabukit import Part, Search, Shared, interface, native
from tabukit.plugins.problems.routing.search.network import Network


@interface
class Placement(Part):
    """Puts whole requests into the sketch, and takes them out. A request is a customer, a pair or a
    group, and its leader is the customer that stands for it. Use it only if `Requests.needed`."""

    kind = "helper"

    def gather(self) -> None:
        """Call after a removal. It takes out the rest of each request that has lost a visit or was
        invited, and lets the leader wait for the whole request. Then it adds and drops calls at
        stations."""

    def place(self, leader: int, bar: float, width: int) -> bool:
        """Put a waiting request where it costs least, with a call at a station if one helps.
        Returns whether it did.

        Args:
            leader: The request's leader.
            bar: The price that the place must stay under.
            width: The number of neighbors whose routes are tried, or 0 for all routes.
        """
        return False

    def price_in(self, leader: int, route: int, bar: float) -> float:
        """What putting the request of a `leader` into one `route` would cost, or `bar` if it would
        be no less."""
        return math.inf

    def place_in(self, leader: int, route: int) -> bool:
        """Put the waiting request of a `leader` into one `route`. Returns False if the route does
        not admit it."""
        return False

    def last_route(self) -> int:
        """The route that took the last request that was placed."""
        return -1

    def review_calls(self) -> None:
        """In the sketch's touched routes, drop and add calls at stations where that pays."""

    def serve(self, visit: int) -> None:
        """Put the request of a `visit` into the plan, unless it is there. It is not for use in a
        scan."""


@native
class NoPlacement(Placement):
    """For a problem whose visits are all customers that move alone."""


@native
class Requests(Shared):
    """Holds the search's one `Placement`."""

    network: Network
    needed: bool
    """Whether the problem has pairs, groups or stations."""
    placement: Placement
    """The placement. It does nothing unless `needed` is true."""

    def setup(self, search: Search) -> None:
        self.needed = not self.network.problem.structure.is_plain
        if not self.needed:
            self.placement = NoPlacement()
            return
        # It works on the sketch, which is built on this package.
        from tabukit.plugins.problems.routing.sketch.requests import RequestPlacement

        self.placement = search.build(RequestPlacement())
