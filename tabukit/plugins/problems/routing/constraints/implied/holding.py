"""Forced waits, which no window asks for: for goods to be released, and to keep a ride short."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from tabukit import TOLERANCE, FloatMatrix, Floats, Ints, inline, native
from tabukit.plugins.problems.routing.constraints.base import Constraint
from tabukit.plugins.problems.routing.model.check import schedule
from tabukit.plugins.problems.routing.model.problem import RoutingProblem
from tabukit.plugins.problems.routing.model.route import Route
from tabukit.plugins.problems.routing.rules.tabled import TabledRule
from tabukit.plugins.problems.routing.search.network import Network
from tabukit.plugins.problems.routing.timing import segments, windows


@native
class HoldingRule(TabledRule):
    """The amount is the time warp and the overtime that forced waits add, plus the time by which
    rides are too long even without any waiting.

    A trip's start is held back until its goods are released. A pickup is held back until its
    delivery can follow in time, which may delay other deliveries, and so hold back their pickups.
    Nothing is held back further than it must be, so the route is feasible if this schedule is. In
    the names below, `held` means with the forced waits, and `free` without them.
    """

    release: Floats  # by node
    max_ride: Floats  # by node, at the second of a pair
    has_rides: bool

    # By position in the route at hand, from 0 at its start node.
    nodes: Ints
    travel: Floats  # from the node before
    held: Floats  # the time before which service cannot start
    starts: Floats
    busy: Floats  # travel and service from the start of the route to that of the node's service
    position: Ints  # by visit, its position; that of another route's visit is stale

    # By node of the sketch. `with_visit` reads these if only release times hold routes back.
    trips: FloatMatrix  # the time-warp segment from the start of its trip to the node
    trip_starts: Floats  # when that trip starts, with the forced waits
    held_due: Floats  # the latest arrival that adds no time warp, with the forced waits
    free_due: Floats  # the latest such arrival without them
    free_ready: Floats  # when the vehicle would leave the node without them

    def measure(self, route: int, stops: Ints) -> float:
        count = self._load_route(route, stops)
        amount = self._hold_pickups(count) if self.has_rides else 0.0
        if self.network.max_duration[route] < math.inf:
            return amount + max(0.0, self._excess(route, count, 1) - self._excess(route, count, 0))
        return amount + self._added_time_warp(count)

    def fill(self, route: int) -> None:
        network, nodes, travel = self.network, self.nodes, self.travel
        count = self._load_route(route, self.reader.sketched(route))
        trip = segments.alone(network, nodes[0])
        start = self.held[0]
        free = 0.0
        for index in range(count - 1):
            node = nodes[index]
            if index and network.ends_trip[node]:
                start = max(segments.finish(trip, start) + travel[index], self.held[index])
                trip = segments.alone(network, node)
            elif index:
                trip = segments.joined(trip, travel[index], segments.alone(network, node))
            free = windows.departure(network, node, free + travel[index] if index else 0.0)
            segments.store(self.trips, node, trip)
            self.trip_starts[node] = start
            self.free_ready[node] = free
        held = free = math.inf
        for index in range(count - 1, 0, -1):
            node = nodes[index]
            onward = travel[index + 1] if index < count - 1 else 0.0
            opens = min(max(network.earliest[node], self.held[index]), network.latest[node])
            held = max(windows.latest_arrival(network, node, onward, held), opens)
            free = max(windows.latest_arrival(network, node, onward, free), network.earliest[node])
            self.held_due[node] = held
            self.free_due[node] = free

    def with_visit(self, route: int, visit: int, after: int, before: float) -> float:
        network = self.network
        following = self.reader.next[after]
        is_simple = not self.has_rides and network.max_duration[route] == math.inf
        is_empty = not (network.is_visit(after) or network.is_visit(following))
        if not is_simple or is_empty or network.ends_trip[visit]:
            return self.measure(route, self.reader.sketched(route, visit, after))
        self.require_tables(route)
        arc = network.duration_on(route, after, following)
        there = network.duration_on(route, after, visit)
        onward = network.duration_on(route, visit, following)

        ready = self.free_ready[after]
        due = self.free_due[following]
        free = windows.pass_through(network, visit, ready + there, onward, due)[0]
        free -= max(0.0, ready + arc - due)

        trip = segments.stored(self.trips, after)
        due = self.held_due[following]
        start = self.trip_starts[after]
        later = max(start, self.release[visit])
        ready = segments.finish(trip, later)
        held = windows.pass_through(network, visit, ready + there, onward, due)[0]
        latest_start = trip[3]
        held += max(0.0, later - latest_start) - max(0.0, start - latest_start)
        held -= max(0.0, segments.finish(trip, start) + arc - due)
        return max(0.0, before + held - free)

    @inline
    def _load_route(self, route: int, stops: Ints) -> int:
        """Fill `nodes`, `travel` and `held`. Returns the number of nodes."""
        network, nodes, held = self.network, self.nodes, self.held
        nodes[0] = network.start(route)
        held[0] = 0.0
        trip_start = 0
        for index in range(1, len(stops) + 2):
            node = nodes[index] = stops[index - 1] if index <= len(stops) else network.end(route)
            self.travel[index] = network.duration_on(route, nodes[index - 1], node)
            held[index] = 0.0
            trip_start = index if network.ends_trip[node] else trip_start
            held[trip_start] = max(held[trip_start], self.release[node])
        return len(stops) + 2

    @inline
    def _added_time_warp(self, count: int) -> float:
        """The time warp that the forced waits add, from driving the route with and without them."""
        network, start = self.network, self.nodes[0]
        free = windows.departure(network, start, 0.0)
        held = windows.departure(network, start, self.held[0])
        added = windows.lateness(network, start, self.held[0])
        for index in range(1, count):
            node = self.nodes[index]
            free += self.travel[index]
            held = max(held + self.travel[index], self.held[index])
            added += windows.lateness(network, node, held) - windows.lateness(network, node, free)
            free = windows.departure(network, node, free)
            held = windows.departure(network, node, held)
        return added

    def _excess(self, route: int, count: int, holds: int) -> float:
        """The time warp and the overtime of the route, held back if `holds` is 1."""
        network = self.network
        whole = (0.0, 0.0, 0.0, math.inf)
        for index in range(count):
            service, _, opens, closes = segments.alone(network, self.nodes[index])
            opens = max(opens, holds * self.held[index])
            stop = (service, max(0.0, opens - closes), min(opens, closes), closes)
            whole = segments.joined(whole, self.travel[index], stop) if index else stop
        duration, time_warp, _, _ = whole
        return time_warp + max(0.0, duration - network.max_duration[route])

    def _hold_pickups(self, count: int) -> float:
        """Raise `held` at pickups. Returns by how much rides are too long without waiting."""
        network, nodes, busy, starts = self.network, self.nodes, self.busy, self.starts
        busy[0] = 0.0
        for index in range(1, count):
            busy[index] = busy[index - 1] + network.service[nodes[index - 1]] + self.travel[index]
            self.position[nodes[index]] = index
        excess = 0.0
        for _ in range(count):
            starts[0] = max(network.earliest[nodes[0]], self.held[0])
            for index in range(1, count):
                arrival = starts[index - 1] + busy[index] - busy[index - 1]
                starts[index] = max(arrival, network.earliest[nodes[index]], self.held[index])
            excess = 0.0
            settled = True
            for index in range(1, count - 1):
                pickup = self._pickup_of(index)
                if pickup > 0:
                    least = busy[index] - busy[pickup]
                    most = self.max_ride[nodes[index]] + network.service[nodes[pickup]]
                    excess += max(0.0, least - most)
                    if starts[index] - max(least, most) > starts[pickup] + TOLERANCE / 100:
                        self.held[pickup] = starts[index] - max(least, most)
                        settled = False
            if settled:
                break
        return excess

    @inline
    def _pickup_of(self, index: int) -> int:
        """The position of the pickup of a delivery whose ride is limited; 0 for any other."""
        node = self.nodes[index]
        if self.max_ride[node] == math.inf:
            return 0
        partner = self.network.partner[node]
        pickup = self.position[partner]
        return pickup if pickup < index and self.nodes[pickup] == partner else 0


class Holding(Constraint):
    """A trip starts once its goods are released, and no ride is longer than its limit.

    The check's schedule has those waits, so the lateness that they cause is a fault of a window.
    """

    rule = HoldingRule

    def faults(self, problem: RoutingProblem, route: Route) -> Iterator[str]:
        span = problem.show_span
        rides = schedule.rides(problem, route.vehicle(problem), route.places(problem))
        for pair, _, _, ride in rides:
            if pair.max_ride + TOLERANCE < ride < math.inf:
                yield (
                    f"takes {span(ride)} from {problem.ids[pair.first]} to "
                    f"{problem.ids[pair.second]}, over the longest ride of {span(pair.max_ride)}"
                )

    def rule_fields(self, network: Network) -> dict[str, Any]:
        structure = network.problem.structure
        nodes = len(network.place)
        max_ride = np.full(nodes, math.inf)
        for pair in structure.pairs:
            max_ride[pair.second] = pair.max_ride
        return {
            "release": network.by_node(structure.release),
            "max_ride": max_ride,
            "has_rides": bool(np.isfinite(max_ride).any()),
            **{name: np.zeros(nodes, np.int64) for name in ("nodes", "position")},
            **{name: np.zeros(nodes) for name in ("travel", "held", "starts", "busy")},
            **{name: np.zeros(nodes) for name in ("held_due", "free_due", "free_ready")},
            "trips": np.zeros((nodes, 4)),
            "trip_starts": np.zeros(nodes),
        }

    def scale(self, network: Network) -> float:
        return network.pace * network.rate
