"""A schedule as the order of the operations on each machine."""

from typing import Any, cast

import numpy as np

from tabukit import Ints, Random, Search, inline, native, plain
from tabukit.parts import Relinkable
from tabukit.plugins.problems.jobshop.problem import JobShopProblem
from tabukit.plugins.problems.jobshop.relinking import count_inversions, swap_toward


@native
class MachineOrders(Relinkable):
    """The order of the operations on each machine. Every operation starts as early as it can.

    Operations are numbered from 0, job by job. The number after the last operation stands for "no
    operation" and takes no time. Several arrays have an entry for it, so that loops need no test.

    To draft a move, set `first`, `last` and `forward`. The move must not make an operation wait
    for itself through a cycle of jobs and machines.
    """

    problem_type = JobShopProblem

    problem: JobShopProblem
    """The problem being solved."""
    no_operation: int
    """The number that stands for "no operation". It equals the number of operations."""
    duration: Ints
    """How long each operation takes. Shape: (operations + 1,)."""
    job_predecessor: Ints
    """The previous operation of the same job, or `no_operation`. Shape: (operations + 1,)."""
    job_successor: Ints
    """The next operation of the same job, or `no_operation`. Shape: (operations + 1,)."""
    machine_predecessor: Ints
    """The previous operation on the same machine, or `no_operation`. Shape: (operations + 1,)."""
    machine_successor: Ints
    """The next operation on the same machine, or `no_operation`. Shape: (operations + 1,)."""
    end: Ints
    """When each operation ends: its earliest start, or head, plus its duration.
    Shape: (operations + 1,)."""
    tail: Ints
    """The length of the longest path from each operation to the end of the schedule, including
    the operation's own duration. Shape: (operations + 1,)."""
    job: Ints
    """Each operation's job, counted from 0. Shape: (operations,)."""
    machine: Ints
    """Each operation's machine, renumbered from 0 without gaps. Shape: (operations,)."""
    position: Ints
    """Each operation's index in `order`. Shape: (operations,)."""

    order: Ints
    """All operations in a topological order: each comes after its predecessors in its job and on
    its machine. Shape: (operations,)."""
    best: Ints  # the `order` of the best solution
    last_operations: Ints
    """The last operation of each job. Shape: (jobs,)."""
    makespan: int
    """When the last operation of the current solution ends."""
    has_start: bool  # whether the run was given a starting solution

    first: int
    """The earlier of the drafted move's two operations."""
    last: int
    """The later of the drafted move's two operations, on the same machine as `first`."""
    forward: bool
    """If true, the drafted move puts `first` right after `last`. If false, it puts `last` right
    before `first`."""
    held_first: int
    held_last: int
    held_forward: bool

    last_on_machine: Ints  # scratch for `rebuild`: by machine, the last operation so far
    carried: Ints  # scratch: the operations that move in `order` along with the moved one
    marks: Ints  # by operation, the `move_count` of the last move that carried it
    move_count: int

    def setup(self, search: Search) -> None:
        self.problem = cast(JobShopProblem, search.problem)
        lengths = [len(job) for job in self.problem.jobs]
        machines, durations = np.concatenate(self.problem.jobs).T
        size = len(machines)
        self.no_operation = size
        self.duration = np.append(durations, 0)
        self.job = np.repeat(np.arange(len(lengths)), lengths)
        self.machine = np.unique(machines, return_inverse=True)[1].astype(np.int64)
        self.last_operations = np.cumsum(lengths) - 1
        self.job_successor = np.append(np.arange(1, size + 1), size)
        self.job_successor[self.last_operations] = size
        self.job_predecessor = np.arange(-1, size)
        self.job_predecessor[[0, *self.last_operations + 1]] = size
        self.machine_predecessor = np.zeros(size + 1, np.int64)
        self.machine_successor = np.zeros(size + 1, np.int64)
        self.end = np.zeros(size + 1, np.int64)
        self.tail = np.zeros(size + 1, np.int64)
        self.carried = np.zeros(size + 1, np.int64)
        self.marks = np.zeros(size + 1, np.int64)
        self.last_on_machine = np.zeros(self.machine.max() + 1, np.int64)
        self.order = np.arange(size)
        self.position = np.arange(size)
        self.best = np.arange(size)
        self.rebuild()

    def check_draft(self) -> None:
        first, last = self.first, self.last
        if not 0 <= min(first, last) <= max(first, last) < self.no_operation:
            raise IndexError("`first` and `last` must each be an operation, counted from 0")
        if self.machine[first] != self.machine[last] or self.position[first] >= self.position[last]:
            raise ValueError("`first` must come before `last` on one machine")

    def hold(self) -> None:
        self.held_first = self.first
        self.held_last = self.last
        self.held_forward = self.forward

    def recall(self) -> None:
        self.first = self.held_first
        self.last = self.held_last
        self.forward = self.held_forward

    def apply(self) -> None:
        low = self.position[self.first]
        high = self.position[self.last]
        # A move backward is a move forward with time reversed.
        if self.forward:
            self._relink(self.first, self.last, self.machine_predecessor, self.machine_successor)
            self._reorder(low, high, 1, self.job_predecessor, self.machine_predecessor)
        else:
            self._relink(self.last, self.first, self.machine_successor, self.machine_predecessor)
            self._reorder(high, low, -1, self.job_successor, self.machine_successor)
        self._update_times(low, high)

    @inline
    def _relink(self, moved: int, passed: int, before: Ints, after: Ints) -> None:
        """In a machine's linked list, take `moved` out and put it right after `passed`."""
        after[before[moved]] = after[moved]
        before[after[moved]] = before[moved]
        after[moved] = after[passed]
        before[moved] = passed
        before[after[passed]] = moved
        after[passed] = moved

    def _reorder(self, start: int, stop: int, step: int, in_job: Ints, on_machine: Ints) -> None:
        """Keep `order` topological: move the operation at position `start` past position `stop`,
        along with the operations in between that depend on it.

        `step` is 1 for a move forward and -1 for a move backward. `in_job` and `on_machine` are
        the predecessors in that direction.
        """
        order = self.order
        marks = self.marks
        self.move_count += 1
        mark = self.move_count
        marks[order[start]] = mark
        self.carried[0] = order[start]
        count = 1
        free = start
        for offset in range(1, abs(stop - start) + 1):
            operation = order[start + step * offset]
            if marks[in_job[operation]] == mark or marks[on_machine[operation]] == mark:
                marks[operation] = mark
                self.carried[count] = operation
                count += 1
            else:
                order[free] = operation
                self.position[operation] = free
                free += step
        for index in range(count):
            order[free] = self.carried[index]
            self.position[self.carried[index]] = free
            free += step

    def _update_times(self, low: int, high: int) -> None:
        """Recompute the ends from position `low` on, the tails up to position `high`, and the
        makespan. A move between those positions changes no other time."""
        end = self.end
        tail = self.tail
        for position in range(low, len(self.order)):
            operation = self.order[position]
            head = max(
                end[self.job_predecessor[operation]], end[self.machine_predecessor[operation]]
            )
            end[operation] = head + self.duration[operation]
        for back in range(high + 1):
            operation = self.order[high - back]
            rest = max(tail[self.job_successor[operation]], tail[self.machine_successor[operation]])
            tail[operation] = rest + self.duration[operation]
        makespan = 0
        for operation in self.last_operations:
            makespan = max(makespan, end[operation])
        self.makespan = makespan

    def rebuild(self) -> None:
        """Recompute the machines' orders and all times. Call it after writing to `order`."""
        for machine in range(len(self.last_on_machine)):
            self.last_on_machine[machine] = self.no_operation
        for position in range(len(self.order)):
            operation = self.order[position]
            previous = self.last_on_machine[self.machine[operation]]
            self.position[operation] = position
            self.machine_predecessor[operation] = previous
            self.machine_successor[previous] = operation
            self.machine_successor[operation] = self.no_operation
            self.last_on_machine[self.machine[operation]] = operation
        self._update_times(0, len(self.order) - 1)

    def save(self) -> None:
        for position in range(len(self.order)):
            self.best[position] = self.order[position]

    def restore(self) -> None:
        for position in range(len(self.order)):
            self.order[position] = self.best[position]
        self.rebuild()

    def load(self, solution: Any) -> None:
        starts = np.concatenate(self.problem.start_times(solution))
        by_time = np.lexsort((starts + self.duration[:-1], starts))
        self.adopt(self._operations_of(self.job[by_time]))
        self.has_start = True

    def clear(self) -> None:
        self.has_start = False

    def export(self, best: bool) -> list[list[int]]:
        starts: list[list[int]] = [[] for _ in self.problem.jobs]
        job_free = [0] * len(starts)
        machine_free: dict[int, int] = {}
        for job in self.job[self.best if best else self.order].tolist():
            machine, duration = self.problem.jobs[job][len(starts[job])]
            start = max(job_free[job], machine_free.get(machine, 0))
            starts[job].append(start)
            job_free[job] = start + duration
            machine_free[machine] = start + duration
        return starts

    @plain
    def _operations_of(self, jobs: Ints) -> Ints:
        """Turn a sequence of job numbers into an order of operations: the k-th occurrence of a job
        stands for its k-th operation."""
        return np.argsort(np.argsort(jobs, kind="stable"))

    def code(self) -> Ints:
        return self.order

    def random_code(self, random: np.random.Generator) -> Ints:
        return self._operations_of(random.permutation(self.job))

    def adopt(self, code: Ints) -> None:
        self.order[:] = code
        self.rebuild()

    def distance(self, one: Ints, other: Ints) -> int:
        """The number of pairs of operations on one machine that two codes order differently."""
        grouped = one[np.argsort(self.machine[one], kind="stable")]
        return count_inversions(np.argsort(other)[grouped], self.machine[grouped])

    def between(self, start: Ints, guide: Ints, steps: int, random: np.random.Generator) -> Ints:
        code = start.copy()
        native_random = Random.seeded(int(random.integers(2**31)))
        swap_toward(code, np.argsort(guide), self.machine, steps, native_random)
        return code
