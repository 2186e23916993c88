"""Late vehicles stay late."""

import math

import numpy as np

from tabukit import TOLERANCE, Floats, Ints, Search, inline, native, plain
from tabukit.plugins.problems.routing.timing import windows
from tabukit.plugins.problems.routing.timing.segments import Segment, stored
from tabukit.plugins.problems.routing.timing.time_warp import TimeWarp


@native
class Lateness(TimeWarp):
    """Lateness is carried along the route, and counts at every stop that it reaches.

    The duration is that of the latest departure that makes no stop later (Savelsbergh, 1992).
    """

    # False: a route leaves late only so as to reach its first stop as that stop's window opens.
    forward_slack: bool = True

    # By node, for a vehicle that leaves as early as it may.
    late: Floats  # summed up to here
    waited: Floats
    slack: Floats  # how much later it could have left, as far as the stops up to here care
    slack_ahead: Floats  # how much later it could leave the node, for the stops after it

    def setup(self, search: Search) -> None:
        super().setup(search)
        self.late, self.waited, self.slack, self.slack_ahead = np.zeros((4, len(self.due)))

    def refresh(self, route: int) -> tuple[float, float, float]:
        self._refresh_suffixes(route)
        network, plan = self.network, self.plan
        start = network.start(route)
        end = network.end(route)
        opens, node = network.earliest[start], start
        walk = opens + network.service[start], 0.0, 0.0, network.latest[start] - opens
        while True:
            self.ready[node], self.late[node], self.waited[node], self.slack[node] = walk
            if node == end:
                break
            walk = self._serve(walk, self._travel(node), plan.next[node])
            node = plan.next[node]
        ahead = math.inf
        while node != start:
            begin = self.ready[node] - network.service[node]
            before = plan.previous[node]
            self.slack_ahead[node] = ahead
            self.due[node] = begin + min(ahead, max(0.0, network.latest[node] - begin))
            ahead = self.due[node] - begin + self.waited[node] - self.waited[before]
            node = before
        return self._outcome(route, plan.first(route), walk)

    @inline
    def _serve(self, walk: Segment, travel: float, node: int) -> Segment:
        """A walk is the time of leaving the last node, the lateness, the waiting and the slack."""
        now, late, waited, slack = walk
        begin = windows.service_start(self.network, node, now + travel)
        waited += begin - (now + travel)
        slack = min(slack, waited + max(0.0, self.network.latest[node] - begin))
        late += windows.lateness(self.network, node, begin)
        return begin + self.network.service[node], late, waited, slack

    @inline
    def _outcome(self, route: int, first: int, walk: Segment) -> tuple[float, float, float]:
        """The lateness, the duration and the cost of a route whose first stop is `first`."""
        now, late, waited, slack = walk
        delay = min(waited, slack) if self.forward_slack else self._first_wait(route, first)
        return late, now - self.network.earliest[self.network.start(route)] - delay, 0.0

    def _first_wait(self, route: int, first: int) -> float:
        """How long a vehicle that leaves as early as it may would wait at its first stop."""
        network, start = self.network, self.network.start(route)
        leaving = network.earliest[start] + network.service[start]
        return max(
            0.0, network.earliest[first] - leaving - network.duration_on(route, start, first)
        )

    @plain
    def is_too_long_without_slack(self, route: int, stops: list[int]) -> bool:
        """Whether a route with these visits breaks its duration limit if it leaves just in time
        for its first window. It serves the check, and uses nothing that the search has stored."""
        network = self.network
        last = network.start(route)
        just_in_time = network.earliest[stops[0]] - network.duration_on(route, last, stops[0])
        now = departure = max(network.earliest[last], just_in_time - network.service[last])
        for node in (*stops, network.end(route)):
            arrival = now + network.service[last] + network.duration_on(route, last, node)
            now = max(arrival, network.earliest[node])
            last = node
        return now + network.service[last] - departure > network.max_duration[route] + TOLERANCE

    def measure(
        self, head: int, middle: Ints, tail: int, most: float
    ) -> tuple[float, float, float]:
        network, plan, route = self.network, self.plan, self.plan.route_of[head]
        walk = (self.ready[head], self.late[head], self.waited[head], self.slack[head])
        last = head
        for piece in range(0, len(middle), 2):
            node, leave = middle[piece], middle[piece + 1]
            while True:
                walk = self._serve(walk, network.duration_on(route, last, node), node)
                last = node
                if node == leave or walk[1] > most:
                    break
                node = plan.toward(node, leave)
        travel = network.duration_on(route, last, tail)
        walk = self._finish(walk, travel, tail, network.end(route), most)
        first = plan.first(route)
        if head == network.start(route):
            first = middle[0] if len(middle) else tail
        return self._outcome(route, first, walk)

    @inline
    def _finish(self, walk: Segment, travel: float, node: int, end: int, most: float) -> Segment:
        """Walk the kept end of a route, until the rest is on time or runs as it does now."""
        while walk[1] <= most:
            now, late, waited, slack = walk
            duration, warp, earliest, latest = stored(self.suffixes, node)
            if warp == 0 and now + travel <= latest:
                begin = max(now + travel, earliest)
                slack = min(slack, waited + latest - now - travel)
                return begin + duration, late, waited + begin - now - travel, slack
            now, late, waited, slack = walk = self._serve(walk, travel, node)
            if node == end:
                break
            if now == self.ready[node]:
                slack = min(slack, waited + self.slack_ahead[node])
                waited += self.waited[end] - self.waited[node]
                return self.ready[end], late + self.late[end] - self.late[node], waited, slack
            travel = self._travel(node)
            node = self.plan.next[node]
        return walk
