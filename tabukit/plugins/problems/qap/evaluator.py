"""The cost of an assignment, with Taillard's table of the value of every swap."""

import numpy as np

from tabukit import Evaluator, FloatMatrix, Floats, Ints, Search, inline, native
from tabukit.plugins.problems.qap.representation import Permutation

# Rounding errors build up when the data are not whole numbers, so the table is recomputed.
_SWAPS_BETWEEN_RECOMPUTES = 10_000


@native
class FlowCost(Evaluator):
    """The sum of flow times distance over all pairs of facilities. It keeps a table of every
    swap's change in cost, and after a swap updates most entries in constant time (Taillard,
    1991)."""

    supports = ("permutation",)

    permutation: Permutation
    """The search's representation."""
    size: int
    """The number of facilities."""
    sides: int  # 1 if the matrices are symmetric; 2 if each has its transpose stacked below it
    flows: FloatMatrix
    """The flows as the table's updates use them. If either of the problem's matrices is symmetric,
    this is the mean of the flows and their transpose. Otherwise the transpose is stacked below
    the flows. Shape: (facilities, facilities) or (2 * facilities, facilities)."""
    distances: FloatMatrix  # between facilities at their `priced_location`; laid out like `flows`
    priced_location: Ints  # by facility, its location in the solution that `deltas` is for
    deltas: FloatMatrix
    """`deltas[one, other]`, for `one < other`, is what swapping the two facilities' locations adds
    to the cost. The other entries mean nothing. Shape: (facilities, facilities)."""
    flow_scratch: Floats
    distance_scratch: Floats
    cost: float
    swaps: int  # since `deltas` was last recomputed in full; -1 before the first time

    def setup(self, search: Search) -> None:
        flows, distances = self.permutation.problem.flows, self.permutation.problem.distances
        # If one matrix is symmetric, symmetrizing the other changes no cost and halves the work.
        if (flows == flows.T).all() or (distances == distances.T).all():
            flows = (flows + flows.T) / 2
            distances = (distances + distances.T) / 2
        else:
            flows = np.vstack([flows, flows.T])
            distances = np.vstack([distances, distances.T])
        self.flows = np.ascontiguousarray(flows)
        self.distances = np.ascontiguousarray(distances)
        self.size = search.problem.size
        self.sides = len(flows) // self.size
        self.priced_location = np.arange(self.size)
        self.deltas = np.zeros((self.size, self.size))
        self.flow_scratch = np.zeros(self.size)
        self.distance_scratch = np.zeros(self.size)
        self.swaps = -1
        self.state.step = flows.std() * distances.std() * self.size**0.5 or 1.0

    def measure(self) -> None:
        location, priced_location = self.permutation.location, self.priced_location
        one = 0
        other = 0
        swaps = 0
        # Find the swaps that lead from the solution last measured to the current one.
        for facility in range(self.size):
            if priced_location[facility] != location[facility]:
                one = facility
                other = facility + 1
                swaps = swaps + 1
                while priced_location[other] != location[facility]:
                    other += 1
                self._swap_distances(one, other)
        if swaps > 1 or not 0 <= self.swaps < _SWAPS_BETWEEN_RECOMPUTES:
            self._recompute()
        elif swaps:
            self._update_after_swap(one, other)
        self.state.cost = self.cost

    def _swap_distances(self, one: int, other: int) -> None:
        """Swap two facilities in `priced_location`, and their rows and columns in `distances`."""
        location = self.priced_location
        location[one], location[other] = location[other], location[one]
        distances = self.distances
        for row in range(len(distances)):
            distances[row, one], distances[row, other] = distances[row, other], distances[row, one]
        for offset in range(0, len(distances), self.size):
            upper = distances[offset + one]
            lower = distances[offset + other]
            for column in range(len(upper)):
                upper[column], lower[column] = lower[column], upper[column]

    def _recompute(self) -> None:
        """Compute the cost and the whole table from the matrices."""
        self.cost = 0.0
        self.swaps = 0
        for facility in range(self.size):
            self._price_swaps_of(facility)
            for other in range(self.size):
                self.cost += self.flows[facility, other] * self.distances[facility, other]

    def _update_after_swap(self, one: int, other: int) -> None:
        """Update the cost and the table, now that two facilities have swapped locations."""
        flows, distances, size = self.flows, self.distances, self.size
        flow, distance = self.flow_scratch, self.distance_scratch
        copies = 3 - self.sides  # in symmetric matrices, one term stands for both directions
        self.cost = self.cost + self.deltas[one, other]
        self.swaps = self.swaps + 1
        for offset in range(0, len(flows), size):
            one_row = offset + one
            other_row = offset + other
            for facility in range(size):
                flow[facility] = (flows[one_row, facility] - flows[other_row, facility]) * copies
                distance[facility] = distances[other_row, facility] - distances[one_row, facility]
            for low in range(size):
                row = self.deltas[low]
                own_flow = flow[low]
                own_distance = distance[low]
                for high in range(low + 1, size):
                    row[high] += (own_flow - flow[high]) * (own_distance - distance[high])
        self._price_swaps_of(one)
        self._price_swaps_of(other)

    def _price_swaps_of(self, one: int) -> None:
        """Compute the table's entries for all swaps with the facility `one`."""
        flows, distances, size = self.flows, self.distances, self.size
        copies = 3 - self.sides  # in symmetric matrices, one term stands for both directions
        sums = self.flow_scratch
        sums[:] = 0.0
        for row in range(len(flows)):  # in this order the inner loop is vectorized
            flow = flows[row]
            distance = distances[row]
            own_flow = flows[row, one]
            own_distance = distances[row, one]
            for other in range(size):
                sums[other] += (own_flow - flow[other]) * (distance[other] - own_distance)
        for other in range(size):
            total = sums[other]
            # The sum is wrong for the flows within the pair, so those terms are replaced.
            for offset in range(0, len(flows), size):
                one_term = self._row_term(offset + one, one, other)
                other_term = self._row_term(offset + other, one, other)
                total -= one_term + other_term
            total *= copies
            total += (flows[one, one] - flows[other, other]) * (
                distances[other, other] - distances[one, one]
            )
            total += (flows[one, other] - flows[other, one]) * (
                distances[other, one] - distances[one, other]
            )
            self.deltas[min(one, other), max(one, other)] = total

    @inline
    def _row_term(self, row: int, one: int, other: int) -> float:
        """What one row of the matrices contributes to the sum in `_price_swaps_of`."""
        flows, distances = self.flows, self.distances
        return (flows[row, one] - flows[row, other]) * (distances[row, other] - distances[row, one])
