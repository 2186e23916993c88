"""The customers to which a chain may join each customer."""

import math
from typing import Self

import numpy as np

from tabukit import FloatMatrix, IntMatrix, Ints, Native, inline, native
from tabukit.plugins.moves.chain.ring import Ring
from tabukit.routing import Neighbors

_FURTHER = 4
_MOST_COMPARED = 2000  # visits; of a longer route, every so many are


@native
class Candidates(Native):
    """The nearest few, and then the nearest in each direction that those leave uncovered. Without
    the latter, no chain could leave a cluster. A row is filled when it is first needed."""

    neighbors: Neighbors
    ring: Ring
    nearest: int
    customers: IntMatrix
    distances: FloatMatrix
    counts: Ints  # -1 until the row is filled

    @classmethod
    def blank(cls, neighbors: Neighbors, ring: Ring, nearest: int, places: int) -> Self:
        nearest = min(nearest, neighbors.near.shape[1])
        shape = places, nearest + _FURTHER
        return cls(
            neighbors=neighbors,
            ring=ring,
            nearest=nearest,
            customers=np.zeros(shape, np.int64),
            distances=np.zeros(shape),
            counts=np.full(places, -1),
        )

    @inline
    def count(self, customer: int) -> int:
        if self.counts[customer] < 0:
            self._fill(customer)
        return self.counts[customer]

    def _fill(self, customer: int) -> None:
        neighbors, network, ring = self.neighbors, self.neighbors.network, self.ring
        self.counts[customer] = 0
        for rank in range(neighbors.near.shape[1]):
            other = neighbors.near[customer, rank]
            distance = neighbors.distances[customer, rank]
            if rank < self.nearest or self._is_uncovered(customer, other, distance):
                self._add(customer, other, distance)
        while self.counts[customer] < self.customers.shape[1]:
            least, found = math.inf, -1
            for index in range(0, ring.size, 1 + ring.size // _MOST_COMPARED):
                if network.is_customer(ring.nodes[index]):
                    other = network.place[ring.nodes[index]]
                    distance = network.distance(customer, other)
                    if distance < least and self._is_uncovered(customer, other, distance):
                        least, found = distance, other
            if found < 0:
                return
            self._add(customer, found, least)

    @inline
    def _is_uncovered(self, customer: int, other: int, distance: float) -> bool:
        """Whether no candidate so far is nearer to the other than the customer is."""
        for rank in range(self.counts[customer]):
            if self.neighbors.network.distance(self.customers[customer, rank], other) < distance:
                return False
        return distance > 0

    @inline
    def _add(self, customer: int, other: int, distance: float) -> None:
        rank = self.counts[customer]
        if rank < self.customers.shape[1]:
            self.customers[customer, rank] = other
            self.distances[customer, rank] = distance
            self.counts[customer] = rank + 1
