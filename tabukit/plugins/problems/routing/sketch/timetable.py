"""The times along the routes of a sketch, under time warp."""

from typing import Self

import numpy as np

from tabukit import FloatMatrix, Floats, Ints, Native, inline, native
from tabukit.plugins.problems.routing.search.network import Network
from tabukit.plugins.problems.routing.timing import windows

_UNKNOWN = -1.0  # differs from every time, so that an update never stops at a new visit


@native
class Timetable(Native):
    """The times at each node of the sketch. An edit updates them only as far as they change, and a
    journal of the old times undoes it."""

    network: Network
    next: Ints  # this, `previous` and `gap` are the sketch's own arrays
    previous: Ints
    gap: Floats

    # By node.
    ready: Floats  # when the vehicle leaves
    due: Floats  # the latest arrival that adds no warp from here on
    warp: Floats  # the time warp at this node
    busy: Floats  # travel and service until it leaves; kept only under a duration limit

    # By route.
    total_warp: Floats
    overtime: Floats

    journal: Ints  # the nodes whose times have changed
    old: FloatMatrix  # for each of those, its former `ready`, `due`, `warp` and `busy`
    entries: int
    noted: Ints  # by node, the edition in which it entered the journal
    edition: int = 1

    @classmethod
    def over(cls, network: Network, next: Ints, previous: Ints, gap: Floats) -> Self:
        self = cls(network=network, next=next, previous=previous, gap=gap)
        self.ready, self.due = network.earliest + network.service, network.latest.copy()
        self.warp, self.busy = np.zeros(len(next)), network.service.copy()
        self.total_warp, self.overtime = np.zeros((2, len(network.group)))
        self.journal, self.noted = np.zeros((2, len(next)), np.int64)
        self.old = np.zeros((len(next), 4))
        return self

    @inline
    def _travel(self, route: int, node: int) -> float:
        return self.network.time_on(route, node, self.next[node], self.gap[node])

    @inline
    def _note(self, node: int) -> None:
        if self.noted[node] != self.edition:
            self.noted[node] = self.edition
            entry = self.entries
            self.journal[entry] = node
            self.entries = entry + 1
            self.old[entry, 0], self.old[entry, 1] = self.ready[node], self.due[node]
            self.old[entry, 2], self.old[entry, 3] = self.warp[node], self.busy[node]

    def commit(self) -> None:
        """Accept the present times, and empty the journal."""
        self.entries = 0
        self.edition = self.edition + 1

    def undo(self) -> None:
        """Put back the times of the nodes. The sketch puts back the totals of the routes."""
        for entry in range(self.entries):
            node = self.journal[entry]
            self.ready[node], self.due[node] = self.old[entry, 0], self.old[entry, 1]
            self.warp[node], self.busy[node] = self.old[entry, 2], self.old[entry, 3]
        self.commit()

    @inline
    def forget(self, node: int, route: int) -> None:
        """Call for a visit that leaves a route."""
        self.total_warp[route] -= self.warp[node]

    @inline
    def admit(self, visit: int) -> None:
        """Call for a visit that enters a route."""
        self._note(visit)
        self.ready[visit] = _UNKNOWN
        self.due[visit] = _UNKNOWN
        self.warp[visit] = 0.0

    def rebuild(self, route: int) -> None:
        start = self.network.start(route)
        end = self.network.end(route)
        node = self.next[start]
        while node != end:
            self.admit(node)
            node = self.next[node]
        self.warp[end] = self.total_warp[route] = 0.0
        self.update(route, start, end)

    def update(self, route: int, head: int, tail: int) -> None:
        """Call when what lies between two nodes has changed."""
        network = self.network
        if network.has_windows:
            self.total_warp[route] += self._update_forward(route, head)
            self._update_backward(route, tail)
        if network.limits_duration:
            node, end = head, network.end(route)
            while node != end:
                following = self.next[node]
                self._note(following)
                self.busy[following] = (
                    self.busy[node] + self._travel(route, node) + network.service[following]
                )
                node = following
            span = self.ready[end] - self.due[network.start(route)] + self.total_warp[route]
            self.overtime[route] = max(0.0, max(self.busy[end], span) - network.max_duration[route])

    @inline
    def _update_forward(self, route: int, node: int) -> float:
        """Update the departures after a node. Returns the time warp that this adds."""
        network = self.network
        added = 0.0
        leaving = self.ready[node]
        end = network.end(route)
        while node != end:
            arrival = leaving + self._travel(route, node)
            node = self.next[node]
            late = windows.lateness(network, node, arrival)
            leaving = windows.departure(network, node, arrival)
            self._note(node)
            added = added + late - self.warp[node]
            self.warp[node] = late
            if leaving == self.ready[node]:
                break
            self.ready[node] = leaving
        return added

    @inline
    def _update_backward(self, route: int, node: int) -> None:
        """Update the latest arrivals before a node."""
        network, due, start = self.network, self.due[node], self.network.start(route)
        while node != start:
            node = self.previous[node]
            due -= self._travel(route, node) + network.service[node]
            due = max(min(due, network.latest[node]), network.earliest[node])
            if due == self.due[node]:
                break
            self._note(node)
            self.due[node] = due

    @inline
    def added_warp(
        self, visit: int, after: int, route: int, there: float, onward: float
    ) -> tuple[float, float]:
        """The warp that a visit adds after a node, and when the vehicle then reaches the next.
        `there` and `onward` are the travel times to the visit and from it."""
        due = self.due[self.next[after]]
        ready = self.ready[after]
        warp, arrival = windows.pass_through(self.network, visit, ready + there, onward, due)
        return warp - self.overdue(route, after), min(arrival, due)

    @inline
    def overdue(self, route: int, node: int) -> float:
        """By how much the vehicle misses the latest arrival at the next node now."""
        return max(0.0, self.ready[node] + self._travel(route, node) - self.due[self.next[node]])

    @inline
    def added_overtime(
        self, visit: int, after: int, route: int, there: float, onward: float
    ) -> float:
        """The overtime that a visit adds after a node. It is exact while the route has no warp."""
        network = self.network
        following = self.next[after]
        end = network.end(route)
        service = network.service[visit]
        duration = self.busy[end] + there + service + onward - self._travel(route, after)
        if network.has_windows:
            added, arrival = self.added_warp(visit, after, route, there, onward)
            warp = self.total_warp[route]
            rest = self.busy[end] - self.busy[following]
            finish = max(self.ready[end], arrival + network.service[following] + rest - warp)
            due = min(network.latest[visit], self.due[following] - onward - service)
            begin = min(
                self.due[network.start(route)], due - there - self.busy[after] + warp + added
            )
            duration = max(duration, finish - begin + warp + added)
        return max(0.0, duration - network.max_duration[route] - self.overtime[route])
