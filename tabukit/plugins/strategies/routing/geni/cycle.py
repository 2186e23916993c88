"""A copy of a route that can be read from any vertex, in either direction."""

import numpy as np

from tabukit import Floats, IntMatrix, Ints, Native, inline, native, plain
from tabukit.routing import Network, Plan


@native
class Cycle(Native):
    """The start node and the visits, as a cycle.

    After `turn`, a vertex goes by its step: how far along it lies from the origin. A cycle that
    is turned backward also takes every arc backward, so that it is the route's mirror image.
    """

    network: Network
    plan: Plan
    route: int
    nodes: Ints  # the start node, then the visits
    size: int
    length: float

    # Twice round forward, then twice round backward, so that no step needs a remainder.
    laid: Ints
    gaps: Floats  # to the next vertex
    skews: Floats  # what it would add to reverse every arc up to here
    origin: int  # an index into `nodes`
    backward: bool
    base: int  # where the origin is laid

    version: int  # the route's stamp while this is a true copy; otherwise negative, and unique
    edits: int
    near: IntMatrix  # by node, the indexes of the vertices nearest to it
    near_version: Ints
    near_count: Ints
    remoteness: Floats
    steps: IntMatrix  # rows for the answers of `nearest`

    @plain
    def allocate(self, neighbors: int) -> None:
        most = self.network.places + 1
        nodes = len(self.plan.next)
        self.nodes = np.zeros(most, np.int64)
        self.laid = np.zeros(4 * most, np.int64)
        self.gaps = np.zeros(4 * most)
        self.skews = np.zeros(4 * most + 1)
        self.near, self.steps = (np.zeros((rows, neighbors), np.int64) for rows in (nodes, 4))
        self.near_version = np.zeros(nodes, np.int64)
        self.near_count = np.zeros(nodes, np.int64)
        self.remoteness = np.zeros(neighbors)

    def read(self, route: int) -> None:
        plan, node = self.plan, self.network.start(route)
        if self.version != plan.stamp[route]:
            self.route, self.size, self.version = route, plan.size(route) + 1, plan.stamp[route]
            for index in range(self.size):
                self.nodes[index], node = node, plan.next[node]
            self._lay()

    def hold(self, route: int, stops: Ints) -> None:
        """Become a route's depot with these visits, wherever the plan has them."""
        self.edits += 1
        self.route = route
        self.size = len(stops) + 1
        self.version = -self.edits
        self.nodes[0] = self.network.start(route)
        for index in range(len(stops)):
            self.nodes[index + 1] = stops[index]
        self._lay()

    @inline
    def stops(self) -> Ints:
        return self.nodes[1 : self.size]

    def _lay(self) -> None:
        size = self.size
        self.length = 0.0
        for index in range(size):
            node = self.nodes[index]
            following = self.nodes[index + 1 if index + 1 < size else 0]
            gap = self._distance(node, following)
            mirror = 4 * size - 1 - index
            skew = self._distance(following, node) - gap
            self.length += gap
            for lap in (0, size):
                self.laid[index + lap] = node
                self.laid[mirror - lap] = following
                self.gaps[index + lap] = self.gaps[mirror - lap] = gap
                self.skews[index + lap + 1] = self.skews[mirror - lap + 1] = skew
        for index in range(4 * size):
            self.skews[index + 1] += self.skews[index]

    @inline
    def _distance(self, origin: int, target: int) -> float:
        """The way back leads to the route's end node, which follows its start node."""
        return self.network.distance(origin, target + (not self.network.is_visit(target)))

    @inline
    def turn(self, origin: int, backward: bool) -> None:
        self.origin = origin
        self.backward = backward
        self.base = (3 * self.size - origin if origin else 2 * self.size) if backward else origin

    @inline
    def at(self, step: int) -> int:
        return self.laid[self.base + step]

    @inline
    def gap(self, step: int) -> float:
        return self.gaps[self.base + step]

    @inline
    def flip(self, first: int, last: int) -> float:
        """What it adds to reverse a stretch."""
        return self.skews[self.base + last] - self.skews[self.base + first]

    @inline
    def way(self, origin: int, target: int) -> float:
        """The distance from one node to another."""
        one, other = (target, origin) if self.backward else (origin, target)
        return self._distance(one, other)

    @inline
    def arc(self, origin: int, target: int) -> float:
        """The distance from one step to another."""
        return self.way(self.at(origin), self.at(target))

    @inline
    def nearest(self, row: int, node: int) -> Ints:
        """The steps of the vertices nearest to a node, kept in one of four rows."""
        if self.near_version[node] != self.version:
            self._rank(node)
        for rank in range(self.near_count[node]):
            step = self.near[node, rank] - self.origin
            step = -step if self.backward else step
            self.steps[row, rank] = step + self.size if step < 0 else step
        return self.steps[row, : self.near_count[node]]

    def _rank(self, node: int) -> None:
        near = self.near[node]
        remoteness = self.remoteness
        count = 0
        for index in range(self.size):
            distance = self.network.distance(node, self.nodes[index])
            if self.nodes[index] != node and (count < len(near) or distance < remoteness[-1]):
                count = min(count + 1, len(near))
                rank = count - 1
                while rank and distance < remoteness[rank - 1]:
                    near[rank], remoteness[rank] = near[rank - 1], remoteness[rank - 1]
                    rank -= 1
                near[rank] = index
                remoteness[rank] = distance
        self.near_version[node] = self.version
        self.near_count[node] = count
