"""Late vehicles go back in time, and pay for it once."""

import numpy as np

from tabukit import FloatMatrix, Ints, Search, inline, native
from tabukit.plugins.problems.routing.timing.base import Timing
from tabukit.plugins.problems.routing.timing.segments import alone, joined, store, stored


@native
class TimeWarp(Timing):
    """A late vehicle is put back to the window's end (Nagata, Bräysy and Dullaert, 2010)."""

    prefixes: FloatMatrix  # by node, the segment from the start of its route
    suffixes: FloatMatrix  # by node, the segment to the end

    def setup(self, search: Search) -> None:
        super().setup(search)
        self.prefixes, self.suffixes = (np.zeros((len(self.due), 4)) for _ in range(2))

    def refresh(self, route: int) -> tuple[float, float, float]:
        return self._refresh_segments(route)

    @inline
    def _refresh_segments(self, route: int) -> tuple[float, float, float]:
        self._refresh_suffixes(route)
        network, node = self.network, self.network.start(route)
        segment = alone(network, node)
        while node != network.end(route):
            store(self.prefixes, node, segment)
            following = self.plan.next[node]
            travel = self._travel(node)
            self.ready[node] = segment[2] + segment[0] - segment[1]
            self.due[following] = self.suffixes[following, 3]
            self.overdue[node] = max(0.0, self.ready[node] + travel - self.due[following])
            segment = joined(segment, travel, alone(network, following))
            node = following
        return segment[1], segment[0], 0.0

    def _refresh_suffixes(self, route: int) -> None:
        network, node = self.network, self.network.end(route)
        segment = alone(network, node)
        while node != network.start(route):
            store(self.suffixes, node, segment)
            node = self.plan.previous[node]
            segment = joined(alone(network, node), self._travel(node), segment)

    @inline
    def _travel(self, node: int) -> float:
        """The time to the next node."""
        plan = self.plan
        return self.network.time_on(plan.route_of[node], node, plan.next[node], plan.gap[node])

    @inline
    def _ends_alike(self, leave: int, tail: int) -> bool:
        """Whether a piece runs to the end of a route that ends as the drafted one does."""
        network = self.network
        end = self.plan.next[leave]
        if network.is_visit(end) or network.is_visit(tail) or network.speeds_vary:
            return False
        return (
            network.site[end] == network.site[tail] and network.latest[end] == network.latest[tail]
        )

    def measure(
        self, head: int, middle: Ints, tail: int, most: float
    ) -> tuple[float, float, float]:
        network, plan = self.network, self.plan
        segment = stored(self.prefixes, head)
        last = head
        route = plan.route_of[head]
        for piece in range(0, len(middle), 2):
            node, leave = middle[piece], middle[piece + 1]
            final = piece == len(middle) - 2 and plan.position[node] < plan.position[leave]
            if final and self._ends_alike(leave, tail):
                tail = node
                break
            while True:
                travel = network.duration_on(route, last, node)
                segment = joined(segment, travel, alone(network, node))
                if segment[1] > most:
                    return segment[1], segment[0], 0.0
                last = node
                if node == leave:
                    break
                node = plan.toward(node, leave)
        segment = joined(
            segment, network.duration_on(route, last, tail), stored(self.suffixes, tail)
        )
        return segment[1], segment[0], 0.0
