"""The arcs of chained trips, as attributes."""

from tabukit import Attributes, Search, inline, native
from tabukit.parts import Arcs
from tabukit.plugins.problems.multizone.search.chains import Chains
from tabukit.plugins.problems.multizone.search.relinks import Relinks
from tabukit.routing import Draft


@native
class TripArcs(Attributes):
    """Two places in a row, including a trip's last customer and the next supply point."""

    supports = ("trips",)

    arcs: Arcs
    chains: Chains
    relinks: Relinks
    draft: Draft

    def setup(self, search: Search) -> None:
        self.arcs = search.build(Arcs())
        self.reserve(self.arcs.count, len(self.arcs.additions))

    def describe_move(self) -> None:
        for arc in self.arcs.added():
            self.add(arc)
        for arc in self.arcs.dropped():
            self.drop(arc)
        for index in range(self.relinks.count if self.draft.count == 0 else 0):
            trip = self.relinks.heads[index]
            following = self.relinks.tails[index]
            if trip >= 0:
                new = self._arc(trip, following)
                old = self._arc(trip, self.chains.after(trip))
                if new != old:
                    self.add(new)
                    self.drop(old)

    @inline
    def _arc(self, trip: int, following: int) -> int:
        chains = self.chains
        return chains.plan.last(trip) * chains.network.places + chains.point(following)

    def describe_solution(self) -> None:
        for arc in self.arcs.held():
            self.add(arc)

    def variety(self) -> float:
        return self.arcs.variety()
