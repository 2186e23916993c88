"""The cost of an assignment, with Taillard's table of the value of every swap."""

import numpy as np

from tabukit import (
    Evaluator,
    FloatMatrix,
    Floats,
    Ints,
    Search,
    inline,
    native,
)
from tabukit.plugins.problems.qap.representation import Permutation


@native
class FlowCost(Evaluator):
    """Flow times distance. After a swap, nearly every other swap's value follows in constant time
    (Taillard, 1991)."""

    supports = ("permutation",)

    permutation: Permutation
    size: int
    sides: int  # 2 if the matrices are followed by their transposes; 1 if they are symmetric
    flows: FloatMatrix
    distances: FloatMatrix  # between facilities, at the locations in `known`
    known: Ints
    deltas: FloatMatrix  # above the diagonal
    first: Floats
    second: Floats
    cost: float
    swaps: int  # since the table was last computed afresh

    def setup(self, search: Search) -> None:
        flows, distances = self.permutation.problem.flows, self.permutation.problem.distances
        # One symmetric matrix lets the other be made so, and halves the work.
        if (flows == flows.T).all() or (distances == distances.T).all():
            flows = (flows + flows.T) / 2
            distances = (distances + distances.T) / 2
        else:
            flows = np.vstack([flows, flows.T])
            distances = np.vstack([distances, distances.T])
        self.flows = np.ascontiguousarray(flows)
        self.distances = np.ascontiguousarray(distances)
        self.size, self.sides = search.problem.size, len(flows) // search.problem.size
        self.known = np.arange(self.size)
        self.deltas = np.zeros((self.size, self.size))
        self.first, self.second = np.zeros((2, self.size))
        self.swaps = -1
        self.state.step = flows.std() * distances.std() * self.size**0.5 or 1.0

    def measure(self) -> None:
        location, known, one, other, swaps = self.permutation.location, self.known, 0, 0, 0
        for facility in range(self.size):
            if known[facility] != location[facility]:
                one = facility
                other = facility + 1
                swaps = swaps + 1
                while known[other] != location[facility]:
                    other += 1
                self._swap(one, other)
        # Rounding errors gather when the data are not whole numbers.
        if swaps > 1 or not 0 <= self.swaps < 10_000:
            self._compute()
        elif swaps:
            self._update(one, other)
        self.state.cost = self.cost

    def _swap(self, one: int, other: int) -> None:
        self.known[one], self.known[other] = self.known[other], self.known[one]
        distances = self.distances
        for row in range(len(distances)):
            distances[row, one], distances[row, other] = distances[row, other], distances[row, one]
        for top in range(0, len(distances), self.size):
            upper = distances[top + one]
            lower = distances[top + other]
            for column in range(len(upper)):
                upper[column], lower[column] = lower[column], upper[column]

    def _compute(self) -> None:
        self.cost = 0.0
        self.swaps = 0
        for facility in range(self.size):
            self._price_swaps_of(facility)
            for other in range(self.size):
                self.cost += self.flows[facility, other] * self.distances[facility, other]

    def _update(self, one: int, other: int) -> None:
        size, flow, way = self.size, self.first, self.second
        self.cost = self.cost + self.deltas[one, other]
        self.swaps = self.swaps + 1
        for top in range(0, len(self.flows), size):
            for at in range(size):
                flow[at] = (self.flows[top + one, at] - self.flows[top + other, at]) * (
                    3 - self.sides
                )
                way[at] = self.distances[top + other, at] - self.distances[top + one, at]
            for low in range(size):
                row = self.deltas[low]
                own_flow = flow[low]
                own_way = way[low]
                for high in range(low + 1, size):
                    row[high] += (own_flow - flow[high]) * (own_way - way[high])
        self._price_swaps_of(one)
        self._price_swaps_of(other)

    def _price_swaps_of(self, one: int) -> None:
        flows, distances, sums, size = self.flows, self.distances, self.first, self.size
        sums[:] = 0.0
        for row in range(len(flows)):  # in this order the inner loop is vectorized
            flow = flows[row]
            way = distances[row]
            own_flow = flows[row, one]
            own_way = distances[row, one]
            for other in range(size):
                sums[other] += (own_flow - flow[other]) * (way[other] - own_way)
        for other in range(size):
            total = sums[other]
            for top in range(0, len(flows), size):  # the pair's own flows change in another way
                total -= self._term(top + one, one, other) + self._term(top + other, one, other)
            total *= 3 - self.sides
            total += (flows[one, one] - flows[other, other]) * (
                distances[other, other] - distances[one, one]
            )
            total += (flows[one, other] - flows[other, one]) * (
                distances[other, one] - distances[one, other]
            )
            self.deltas[min(one, other), max(one, other)] = total

    @inline
    def _term(self, row: int, one: int, other: int) -> float:
        flows, distances = self.flows, self.distances
        return (flows[row, one] - flows[row, other]) * (distances[row, other] - distances[row, one])
