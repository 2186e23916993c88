"""The base of timings that price a route by walking all of it."""

import numpy as np

from tabukit import Ints, Search, inline, native
from tabukit.plugins.problems.routing.timing.time_warp import TimeWarp


@native
class WalkedTiming(TimeWarp):
    """Each method lists a route's visits, in an array that the next call overwrites."""

    stops: Ints

    def setup(self, search: Search) -> None:
        super().setup(search)
        self.stops = np.zeros(len(self.due), np.int64)

    @inline
    def _planned(self, route: int) -> Ints:
        return self.stops[: self._copy(self.plan.first(route), self.plan.last(route), 0)]

    @inline
    def _drafted(self, head: int, middle: Ints, tail: int) -> Ints:
        plan, route = self.plan, self.plan.route_of[head]
        count = self._copy(plan.first(route), head, 0)
        for piece in range(0, len(middle), 2):
            node, leave = middle[piece], middle[piece + 1]
            while count < len(self.stops):
                self.stops[count] = node
                count = count + 1
                if node == leave:
                    break
                node = plan.toward(node, leave)
        return self.stops[: self._copy(tail, plan.last(route), count)]

    @inline
    def _copy(self, node: int, last: int, count: int) -> int:
        for _ in range(self.plan.position[last] - self.plan.position[node] + 1):
            if count == len(self.stops):
                raise ValueError("the move visits a customer twice")
            self.stops[count], count, node = node, count + 1, self.plan.next[node]
        return count
