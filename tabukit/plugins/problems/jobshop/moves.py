"""The neighborhood N7, on the blocks of a critical path."""

import numpy as np

from tabukit import Choice, Ints, Neighborhood, Random, Search, inline, native
from tabukit.plugins.problems.jobshop.representation import MachineOrders


@native
class BlockShift(Neighborhood):
    """The neighborhood N7 (Zhang, Li, Guan and Rao, 2007). A block is a run of operations on one
    machine along a critical path. A move takes an operation to either end of its block, or takes
    the first or last operation inside. Its price is an estimate: the longest path through the
    operations that it shifts (Balas and Vazacopoulos, 1998)."""

    supports = ("machine_orders",)
    prices_by_estimate = True

    orders: MachineOrders
    random: Random
    path: Ints  # a critical path, stored in the last entries of the array

    def setup(self, search: Search) -> None:
        self.path = np.zeros(search.problem.size, np.int64)

    def scan(self, choice: Choice) -> None:
        path = self.path
        machine = self.orders.machine
        start = self._trace_critical_path()
        front = start
        for back in range(start, len(path)):  # a block runs from `front` to `back`
            closes_path = back == len(path) - 1
            if closes_path or machine[path[back + 1]] != machine[path[back]]:
                # A move to the back of the last block, or to the front of the first one, cannot
                # shorten the path.
                if not closes_path:
                    for inner in range(front, back):
                        self._offer_both(inner, back, choice)
                if front != start:
                    for inner in range(front + 1, back + closes_path):
                        self._offer_both(front, inner, choice)
                front = back + 1

    def _trace_critical_path(self) -> int:
        """Fill `path` with a random critical path, from its end backward. Returns the index in
        `path` of its first operation."""
        orders = self.orders
        end = orders.end
        operation = orders.no_operation
        ties = 0
        for last in orders.last_operations:
            if end[last] == orders.makespan:
                ties += 1
                if ties == 1 or self.random.below(ties) == 0:
                    operation = last
        start = len(self.path)
        while operation != orders.no_operation:
            start -= 1
            self.path[start] = operation
            in_job = orders.job_predecessor[operation]
            on_machine = orders.machine_predecessor[operation]
            operation = in_job if end[in_job] > end[on_machine] else on_machine
            if end[in_job] == end[on_machine] and self.random.below(2):
                operation = in_job
        return start

    def _offer_both(self, low: int, high: int, choice: Choice) -> None:
        """Offer to move `path[low]` after `path[high]`, and `path[high]` before `path[low]`.

        A move makes a cycle only if a path leads from the moved operation, through its job, to the
        operation at the other end. Moves for which the times cannot rule that out are skipped.
        """
        orders = self.orders
        first = self.path[low]
        last = self.path[high]
        if self._has_no_path(orders.job_successor[first], last, orders.tail):
            self._offer(first, last, True, self._estimate_forward(low, high), choice)
        # For adjacent operations, the backward move is the same as the forward move.
        if high > low + 1 and self._has_no_path(orders.job_predecessor[last], first, orders.end):
            self._offer(first, last, False, self._estimate_backward(low, high), choice)

    @inline
    def _has_no_path(self, source: int, target: int, lengths: Ints) -> bool:
        """Whether there is surely no path from `source` to `target`. `lengths` has the length of
        the longest path onward from each operation, including its own duration."""
        orders = self.orders
        onward = lengths[source] - orders.duration[source]
        return source == orders.no_operation or (source != target and lengths[target] > onward)

    @inline
    def _estimate_forward(self, low: int, high: int) -> int:
        """The estimated makespan if `path[low]` moves to right after `path[high]`."""
        orders = self.orders
        time = orders.end[orders.machine_predecessor[self.path[low]]]
        longest = 0
        for index in range(low + 1, high + 1):
            time, longest = self._append(self.path[index], time, longest)
        time, longest = self._append(self.path[low], time, longest)
        return max(longest, time + orders.tail[orders.machine_successor[self.path[high]]])

    @inline
    def _estimate_backward(self, low: int, high: int) -> int:
        """The estimated makespan if `path[high]` moves to right before `path[low]`."""
        orders = self.orders
        time = orders.end[orders.machine_predecessor[self.path[low]]]
        time, longest = self._append(self.path[high], time, 0)
        for index in range(low, high):
            time, longest = self._append(self.path[index], time, longest)
        return max(longest, time + orders.tail[orders.machine_successor[self.path[high]]])

    @inline
    def _append(self, operation: int, time: int, longest: int) -> tuple[int, int]:
        """Run an operation on a machine that is free at `time`. Returns when it ends, and the
        longest path so far that leaves the machine through a job."""
        orders = self.orders
        time = max(time, orders.end[orders.job_predecessor[operation]]) + orders.duration[operation]
        return time, max(longest, time + orders.tail[orders.job_successor[operation]])

    @inline
    def _offer(self, first: int, last: int, forward: bool, estimate: int, choice: Choice) -> None:
        orders = self.orders
        if estimate - orders.makespan < choice.bar:
            orders.first = first
            orders.last = last
            orders.forward = forward
            choice.change.cost = estimate - orders.makespan
            choice.offer()
