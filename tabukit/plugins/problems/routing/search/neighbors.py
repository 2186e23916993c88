"""For each customer, the customers that are near it."""

from typing import Any, Self

import numpy as np

from tabukit import FloatMatrix, IntMatrix, Ints, Search, Shared, native, plain
from tabukit.plugins.problems.routing.model.geometry import Array, great_circle, rounded
from tabukit.plugins.problems.routing.model.problem import RoutingProblem
from tabukit.plugins.problems.routing.search.network import Network

_KEPT = 64
_MOST_COMPARED = 2000  # customers; past this, a k-d tree finds the candidates
_WAITING = 0.2  # what a unit of waiting weighs against a unit of lateness


@native
class Neighbors(Shared):
    """Up to 64 near customers for each customer, the nearest first.

    With windows, nearness includes the waiting and the lateness that two customers in a row cannot
    avoid (Vidal, Crainic, Gendreau and Prins, 2013). A depot's row means nothing. Where there are
    zones, a row holds customers of one zone, and is filled up with its own customer.
    """

    network: Network
    """The problem as arrays."""
    near: IntMatrix
    """The customers that fit best just before or just after each one. Shape: (places,
    neighbors)."""
    distances: FloatMatrix
    """The distance from each customer to those in `near`. Shape: (places, neighbors)."""
    before: IntMatrix
    """The customers that fit best just before each one. Shape: (places, neighbors)."""
    around: IntMatrix
    """The customers nearest to each one by distance alone. Shape: (places, neighbors)."""

    def setup(self, search: Search) -> None:
        network, customers = self.network, self.network.customers
        zones = [customers]
        if len(network.zone):
            own = network.zone[customers]
            zones = [customers[own == zone] for zone in np.unique(own)]
        width = max(0, min(_KEPT, max(map(len, zones), default=0) - 1))
        self.near = np.repeat(np.arange(network.places)[:, None], width, axis=1)
        self.distances = np.zeros(self.near.shape)
        self.before = self.around = self.near
        if network.has_windows or not network.symmetric:
            self.before, self.around = self.near.copy(), self.near.copy()
        for members in zones:
            if len(members) > 1:
                self._compare(network.problem, members)

    @plain
    def _compare(self, problem: RoutingProblem, customers: Ints) -> None:
        network = self.network
        if len(customers) > _MOST_COMPARED and not network.distances.size:
            self._search_tree(problem, customers)
            return
        for rows in np.array_split(customers, 1 + len(customers) // 250):
            others = np.broadcast_to(customers, (len(rows), len(customers)))
            outward = inward = self._table(problem, rows, customers)
            if not network.symmetric:
                inward = self._table(problem, customers, rows).T
            self._rank(problem, rows, others, outward, inward)

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self

    @plain
    def _table(self, problem: RoutingProblem, origins: np.ndarray, targets: np.ndarray) -> Array:
        if self.network.distances.size:
            return self.network.distances[origins][:, targets]
        return problem.distance_table(origins, targets)

    @plain
    def _search_tree(self, problem: RoutingProblem, customers: Ints) -> None:
        from scipy.spatial import KDTree

        network = self.network
        points = network.sphere if problem.geographic else np.column_stack([network.x, network.y])
        tree = KDTree(points[customers])
        count = _KEPT * (1 + 2 * network.has_windows) + 1
        for rows in np.array_split(customers, 1 + len(customers) // 2000):
            lengths, found = tree.query(points[rows], count)
            lengths = great_circle(lengths) if problem.geographic else lengths
            lengths = rounded(lengths, problem.rounding)
            self._rank(problem, rows, customers[found], lengths, lengths)

    @plain
    def _rank(
        self,
        problem: RoutingProblem,
        rows: np.ndarray,
        others: np.ndarray,
        outward: Array,
        inward: Array,
    ) -> None:
        """Fill some rows from their candidates, and the distances to and from each."""
        own = rows[:, None]
        kept = min(self.near.shape[1], others.shape[1] - 1)

        def nearest(remoteness: Array) -> np.ndarray:
            remoteness = np.where(others == own, np.inf, remoteness)
            chosen = np.sort(np.argpartition(remoteness, kept - 1, axis=1)[:, :kept], axis=1)
            order = np.take_along_axis(remoteness, chosen, 1).argsort(axis=1, kind="stable")
            return np.take_along_axis(chosen, order, 1)

        leaving = self._remoteness(problem, own, others, outward)
        coming = self._remoteness(problem, others, own, inward)
        chosen = nearest(np.minimum(leaving, coming))
        self.near[rows, :kept] = np.take_along_axis(others, chosen, 1)
        self.distances[rows, :kept] = np.take_along_axis(outward, chosen, 1)
        if self.before is not self.near:
            self.before[rows, :kept] = np.take_along_axis(others, nearest(coming), 1)
            self.around[rows, :kept] = np.take_along_axis(
                others, nearest(np.minimum(outward, inward)), 1
            )

    @plain
    def _remoteness(
        self, problem: RoutingProblem, origins: np.ndarray, targets: np.ndarray, distances: Array
    ) -> Array:
        network = self.network
        if not network.has_windows:
            return distances
        timed = network.durations.size
        travel = network.durations[origins, targets] if timed else network.slowness * distances
        travel = travel + network.service[origins]
        waiting = np.maximum(problem.earliest[targets] - travel - problem.latest[origins], 0)
        late = np.maximum(problem.earliest[origins] + travel - problem.latest[targets], 0)
        return distances + network.pace * (_WAITING * waiting + late)
