"""The neighborhood N7, on the blocks of a critical path."""

import numpy as np

from tabukit import Choice, Ints, Neighborhood, Random, Search, inline, native
from tabukit.plugins.problems.jobshop.representation import MachineOrders


@native
class BlockShift(Neighborhood):
    """In a block of a random critical path, move an operation to either end, or the one at either
    end inside: N7 (Zhang, Li, Guan and Rao, 2007). A move is priced by the longest path through
    the operations that it shifts (Balas and Vazacopoulos, 1998)."""

    supports = ("machine_orders",)
    prices_by_estimate = True

    orders: MachineOrders
    random: Random
    path: Ints  # the critical path, in the array's last entries

    def setup(self, search: Search) -> None:
        self.path = np.zeros(search.problem.size, np.int64)

    def scan(self, choice: Choice) -> None:
        path = self.path
        machine = self.orders.machine
        start = self._trace()
        front = start
        for back in range(start, len(path)):
            closes_path = back == len(path) - 1
            if closes_path or machine[path[back + 1]] != machine[path[back]]:
                # No change at the very start or end of the path can shorten it.
                if not closes_path:
                    for inner in range(front, back):
                        self._offer_both(inner, back, choice)
                if front != start:
                    for inner in range(front + 1, back + closes_path):
                        self._offer_both(front, inner, choice)
                front = back + 1

    def _trace(self) -> int:
        """Follow a critical path from its end. Returns the index in `path` where it starts."""
        orders = self.orders
        end = orders.end
        operation = orders.none
        ties = 0
        for last in orders.last_operations:
            if end[last] == orders.makespan:
                ties += 1
                if ties == 1 or self.random.below(ties) == 0:
                    operation = last
        start = len(self.path)
        while operation != orders.none:
            start -= 1
            self.path[start] = operation
            in_job = orders.job_before[operation]
            on_machine = orders.machine_before[operation]
            operation = in_job if end[in_job] > end[on_machine] else on_machine
            if end[in_job] == end[on_machine] and self.random.below(2):
                operation = in_job
        return start

    def _offer_both(self, low: int, high: int, choice: Choice) -> None:
        """Offer the two moves on the stretch from `path[low]` to `path[high]`.

        A move makes a cycle only if a path leads from the moved operation, through its job, to the
        far end of the stretch. The heads or the tails would show such a path.
        """
        orders = self.orders
        first = self.path[low]
        last = self.path[high]
        if self._is_clear(orders.job_after[first], last, orders.tail):
            self._offer(first, last, True, self._estimate_forward(low, high), choice)
        # Between neighbors, the two moves are one.
        if high > low + 1 and self._is_clear(orders.job_before[last], first, orders.end):
            self._offer(first, last, False, self._estimate_backward(low, high), choice)

    @inline
    def _is_clear(self, source: int, target: int, lengths: Ints) -> bool:
        """Whether there is surely no path from one operation to another. `lengths` are those of the
        longest paths onward from each, its own duration included."""
        orders = self.orders
        onward = lengths[source] - orders.duration[source]
        return source == orders.none or (source != target and lengths[target] > onward)

    @inline
    def _estimate_forward(self, low: int, high: int) -> int:
        orders = self.orders
        time = orders.end[orders.machine_before[self.path[low]]]
        longest = 0
        for index in range(low + 1, high + 1):
            time, longest = self._append(self.path[index], time, longest)
        time, longest = self._append(self.path[low], time, longest)
        return max(longest, time + orders.tail[orders.machine_after[self.path[high]]])

    @inline
    def _estimate_backward(self, low: int, high: int) -> int:
        orders = self.orders
        time = orders.end[orders.machine_before[self.path[low]]]
        time, longest = self._append(self.path[high], time, 0)
        for index in range(low, high):
            time, longest = self._append(self.path[index], time, longest)
        return max(longest, time + orders.tail[orders.machine_after[self.path[high]]])

    @inline
    def _append(self, operation: int, time: int, longest: int) -> tuple[int, int]:
        """Run an operation on a machine that is free at `time`. Returns when it ends, and the
        longest path so far that leaves the machine through a job."""
        orders = self.orders
        time = max(time, orders.end[orders.job_before[operation]]) + orders.duration[operation]
        return time, max(longest, time + orders.tail[orders.job_after[operation]])

    @inline
    def _offer(self, first: int, last: int, forward: bool, estimate: int, choice: Choice) -> None:
        orders = self.orders
        if estimate - orders.makespan < choice.bar:
            orders.first = first
            orders.last = last
            orders.forward = forward
            choice.change.cost = estimate - orders.makespan
            choice.offer()
