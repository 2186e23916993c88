import attrs
import numpy as np

from tabukit import Bools, Ints, Search, inline, native, parameter
from tabukit.plugins.ruin_recreate.removals.strings import StringRemoval


@native
class PassRemoval(StringRemoval):
    """The removal `strings` for routes that pass through an area more than once: on several
    trips, or out with deliveries and back with pickups. It cuts a string from each pass."""

    name = "passes"

    whole: float = parameter(
        0.3,
        "the share of moves that cut as `strings` does, across reloads too",
        attrs.validators.ge(0),
        attrs.validators.le(1),
    )

    collects: Bools  # by node, whether it only has goods for the depot
    seen_in: Ints  # by node, the last `turn` that cut its pass
    turn: int

    def setup(self, search: Search) -> None:
        super().setup(search)
        network = self.network
        delivered, collected = network.problem.structure.cargo("")
        returns = (collected > 0) & (delivered == 0) & (network.partner[: network.places] < 0)
        self.collects = network.by_node(returns.astype(float)) > 0
        self.seen_in = np.zeros(len(network.place), np.int64)

    def remove(self, seed: int) -> None:
        if self.network.days > 1 or self.random.uniform() < self.whole:
            self.remove_from_routes(seed)
            return
        self.turn += 1
        sketch = self.sketch
        around = self.neighbors.around[seed]
        if self.network.has_windows and self.random.below(2):
            around = self.neighbors.near[seed]
        closed = self.plan.focus.closed
        most = len(sketch.removed()) + 1 + self.random.uniform() * 1.6 * self.size
        for rank in range(-1, len(around)):
            visit = seed if rank < 0 else around[rank]
            is_open = sketch.route_of[visit] >= 0 and not closed[sketch.route_of[visit]]
            if is_open and self.seen_in[visit] != self.turn:
                position = self._mark_pass(visit, sketch.previous)
                size = position + self._mark_pass(visit, sketch.next) - 1
                self.cut_string(visit, position, size, self.longest)
                if len(sketch.removed()) >= most:
                    break
            elif self.plan.absent_index[visit] >= 0 and self.waiting.count < self.size:
                self.waiting.add(visit)

    @inline
    def _mark_pass(self, visit: int, links: Ints) -> int:
        """Mark the visits from this one to an end of its pass. Returns their number."""
        node = visit
        count = 0
        while self.network.is_customer(node) and self.collects[node] == self.collects[visit]:
            self.seen_in[node] = self.turn
            node = links[node]
            count += 1
        return count
