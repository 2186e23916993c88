"""A copy of a route that can be read from any vertex, in either direction."""

import numpy as np

from tabukit import Floats, IntMatrix, Ints, Native, inline, native, plain
from tabukit.routing import Network, Plan

# The rows of `Cycle.steps`. Each of the nested loops over near vertices needs its own.
ROW_I, ROW_J, ROW_K, ROW_L = range(4)


@native
class Cycle(Native):
    """A route's start node and its visits, as a cycle.

    `orient` chooses an origin and a direction. A vertex is then named by its step, which is how
    many arcs it lies from the origin. A backward cycle also takes every arc backward, so its
    lengths are those of the route even where distances are asymmetric.
    """

    network: Network
    plan: Plan
    route: int
    nodes: Ints  # the start node, then the visits
    size: int
    length: float

    # The cycle twice forward and then twice backward, so that a step needs no modulo.
    unrolled: Ints
    gaps: Floats  # the distance to the next vertex
    reversal_costs: Floats  # the distance that reversing every arc up to here would add
    origin: int  # an index into `nodes`
    backward: bool
    base: int  # the origin's index in `unrolled`

    version: int  # the route's stamp while this is a true copy; otherwise negative, and unique
    edits: int  # how many times `assign` has been called
    near: IntMatrix  # by node, the indexes in `nodes` of the vertices nearest to it
    near_version: Ints  # by node, the `version` that its row of `near` holds for
    near_count: Ints  # by node, how much of its row is filled
    near_distances: Floats  # scratch for `_rank`
    steps: IntMatrix  # rows for the answers of `nearest`

    @plain
    def allocate(self, neighbors: int) -> None:
        most = self.network.places + 1
        nodes = len(self.plan.next)
        self.nodes = np.zeros(most, np.int64)
        self.unrolled = np.zeros(4 * most, np.int64)
        self.gaps = np.zeros(4 * most)
        self.reversal_costs = np.zeros(4 * most + 1)
        self.near = np.zeros((nodes, neighbors), np.int64)
        self.steps = np.zeros((ROW_L + 1, neighbors), np.int64)
        self.near_version = np.zeros(nodes, np.int64)
        self.near_count = np.zeros(nodes, np.int64)
        self.near_distances = np.zeros(neighbors)

    def read(self, route: int) -> None:
        """Copy a route of the plan, unless this is a copy of it already."""
        plan = self.plan
        node = self.network.start(route)
        if self.version != plan.stamp[route]:
            self.route = route
            self.size = plan.size(route) + 1
            self.version = plan.stamp[route]
            for index in range(self.size):
                self.nodes[index] = node
                node = plan.next[node]
            self._unroll()

    def assign(self, route: int, stops: Ints) -> None:
        """Make the cycle a route's start node followed by these visits. The plan is not changed."""
        self.edits += 1
        self.route = route
        self.size = len(stops) + 1
        self.version = -self.edits
        self.nodes[0] = self.network.start(route)
        for index in range(len(stops)):
            self.nodes[index + 1] = stops[index]
        self._unroll()

    @inline
    def stops(self) -> Ints:
        return self.nodes[1 : self.size]

    def _unroll(self) -> None:
        size = self.size
        self.length = 0.0
        for index in range(size):
            node = self.nodes[index]
            following = self.nodes[index + 1 if index + 1 < size else 0]
            gap = self._distance(node, following)
            mirror = 4 * size - 1 - index
            reversal_cost = self._distance(following, node) - gap
            self.length += gap
            for lap in (0, size):
                self.unrolled[index + lap] = node
                self.unrolled[mirror - lap] = following
                self.gaps[index + lap] = self.gaps[mirror - lap] = gap
                self.reversal_costs[index + lap + 1] = self.reversal_costs[mirror - lap + 1] = (
                    reversal_cost
                )
        for index in range(4 * size):
            self.reversal_costs[index + 1] += self.reversal_costs[index]

    @inline
    def _distance(self, origin: int, target: int) -> float:
        """An arc into the depot goes to the route's end node, which is its start node plus one."""
        return self.network.distance(origin, target + (not self.network.is_visit(target)))

    @inline
    def orient(self, origin: int, backward: bool) -> None:
        """Count steps from the vertex at this index of `nodes`, in this direction."""
        self.origin = origin
        self.backward = backward
        self.base = (3 * self.size - origin if origin else 2 * self.size) if backward else origin

    @inline
    def at(self, step: int) -> int:
        return self.unrolled[self.base + step]

    @inline
    def gap(self, step: int) -> float:
        return self.gaps[self.base + step]

    @inline
    def reversal(self, first: int, last: int) -> float:
        """The distance that reversing the stretch between two steps would add."""
        return self.reversal_costs[self.base + last] - self.reversal_costs[self.base + first]

    @inline
    def distance(self, origin: int, target: int) -> float:
        """The distance from one node to another, in the cycle's direction."""
        one, other = (target, origin) if self.backward else (origin, target)
        return self._distance(one, other)

    @inline
    def arc(self, origin: int, target: int) -> float:
        """The distance from one step to another."""
        return self.distance(self.at(origin), self.at(target))

    @inline
    def nearest(self, row: int, node: int) -> Ints:
        """The steps of the vertices nearest to a node, written into a row of `steps`."""
        if self.near_version[node] != self.version:
            self._rank(node)
        for rank in range(self.near_count[node]):
            step = self.near[node, rank] - self.origin
            step = -step if self.backward else step
            self.steps[row, rank] = step + self.size if step < 0 else step
        return self.steps[row, : self.near_count[node]]

    def _rank(self, node: int) -> None:
        """Fill a node's row of `near`, by insertion sort."""
        near = self.near[node]
        near_distances = self.near_distances
        count = 0
        for index in range(self.size):
            distance = self.network.distance(node, self.nodes[index])
            if self.nodes[index] != node and (count < len(near) or distance < near_distances[-1]):
                count = min(count + 1, len(near))
                rank = count - 1
                while rank and distance < near_distances[rank - 1]:
                    near[rank] = near[rank - 1]
                    near_distances[rank] = near_distances[rank - 1]
                    rank -= 1
                near[rank] = index
                near_distances[rank] = distance
        self.near_version[node] = self.version
        self.near_count[node] = count
