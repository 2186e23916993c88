"""A schedule as the order of the operations on each machine."""

from typing import Any, cast

import numpy as np

from tabukit import Ints, Random, Search, inline, native, plain
from tabukit.parts import Relinkable
from tabukit.plugins.problems.jobshop.problem import JobShopProblem
from tabukit.plugins.problems.jobshop.relinking import inversions, swap_toward


@native
class MachineOrders(Relinkable):
    """The order of the operations on each machine. Each starts as early as that allows.

    Operations are numbered from 0, job by job. The number after the last stands for "none", and
    takes no time. A move takes the stretch from `first` to `last` on one machine. If `forward`,
    it puts `first` right after `last`, and otherwise `last` right before `first`.
    """

    problem_type = JobShopProblem

    problem: JobShopProblem  # the one being solved
    none: int  # the number that stands for no operation
    # By operation, with a last entry for `none`.
    duration: Ints  # how long it takes
    job_before: Ints  # the operation before it in its job
    job_after: Ints  # the one after it in its job
    machine_before: Ints  # the one before it on its machine
    machine_after: Ints  # the one after it on its machine
    end: Ints  # its head plus its duration: the earliest time at which it can end
    tail: Ints  # the longest path from its start to the end of the schedule
    # By operation.
    job: Ints  # numbered from 0
    machine: Ints  # numbered from 0 without gaps
    place: Ints  # in `order`

    order: Ints  # all operations, each after those that precede it in its job and on its machine
    best: Ints
    last_operations: Ints  # by job
    makespan: int  # of the current solution
    given: bool  # whether the run has a start

    first: int  # of the drafted stretch
    last: int  # of the drafted stretch
    forward: bool  # whether `first` goes after `last`, and not `last` before `first`
    held_first: int
    held_last: int
    held_forward: bool

    latest: Ints  # scratch, by machine
    carried: Ints  # scratch: the operations that change places along with the moved one
    marks: Ints  # by operation, the number of the last move that carried it
    moves: int

    def setup(self, search: Search) -> None:
        self.problem = cast(JobShopProblem, search.problem)
        lengths = [len(job) for job in self.problem.jobs]
        machines, durations = np.concatenate(self.problem.jobs).T
        size = len(machines)
        self.none = size
        self.duration = np.append(durations, 0)
        self.job = np.repeat(np.arange(len(lengths)), lengths)
        self.machine = np.unique(machines, return_inverse=True)[1].astype(np.int64)
        self.last_operations = np.cumsum(lengths) - 1
        self.job_after = np.append(np.arange(1, size + 1), size)
        self.job_after[self.last_operations] = size
        self.job_before = np.arange(-1, size)
        self.job_before[[0, *self.last_operations + 1]] = size
        for name in ("machine_before", "machine_after", "end", "tail", "carried", "marks"):
            setattr(self, name, np.zeros(size + 1, np.int64))
        self.latest = np.zeros(self.machine.max() + 1, np.int64)
        self.order = np.arange(size)
        self.place = np.arange(size)
        self.best = np.arange(size)
        self.rebuild()

    def check_draft(self) -> None:
        first, last = self.first, self.last
        if not 0 <= min(first, last) <= max(first, last) < self.none:
            raise IndexError("`first` and `last` must each be an operation, counted from 0")
        if self.machine[first] != self.machine[last] or self.place[first] >= self.place[last]:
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
        low = self.place[self.first]
        high = self.place[self.last]
        # A move backward is a move forward with time reversed.
        if self.forward:
            self._relink(self.first, self.last, self.machine_before, self.machine_after)
            self._reorder(low, high, 1, self.job_before, self.machine_before)
        else:
            self._relink(self.last, self.first, self.machine_after, self.machine_before)
            self._reorder(high, low, -1, self.job_after, self.machine_after)
        self._retime(low, high)

    @inline
    def _relink(self, moved: int, passed: int, before: Ints, after: Ints) -> None:
        after[before[moved]] = after[moved]
        before[after[moved]] = before[moved]
        after[moved] = after[passed]
        before[moved] = passed
        before[after[passed]] = moved
        after[passed] = moved

    def _reorder(self, start: int, stop: int, step: int, in_job: Ints, on_machine: Ints) -> None:
        """Carry the operation at `start` past `stop`, with all in between that depend on it."""
        order = self.order
        marks = self.marks
        self.moves += 1
        mark = self.moves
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
                self.place[operation] = free
                free += step
        for index in range(count):
            order[free] = self.carried[index]
            self.place[self.carried[index]] = free
            free += step

    def _retime(self, low: int, high: int) -> None:
        """Only heads from the place `low` on can have changed, and tails up to `high`."""
        end = self.end
        tail = self.tail
        for place in range(low, self.none):
            operation = self.order[place]
            head = max(end[self.job_before[operation]], end[self.machine_before[operation]])
            end[operation] = head + self.duration[operation]
        for back in range(high + 1):
            operation = self.order[high - back]
            rest = max(tail[self.job_after[operation]], tail[self.machine_after[operation]])
            tail[operation] = rest + self.duration[operation]
        makespan = 0
        for operation in self.last_operations:
            makespan = max(makespan, end[operation])
        self.makespan = makespan

    def rebuild(self) -> None:
        """Derive the machines' orders and all times from `order`."""
        for machine in range(len(self.latest)):
            self.latest[machine] = self.none
        for place in range(self.none):
            operation = self.order[place]
            previous = self.latest[self.machine[operation]]
            self.place[operation] = place
            self.machine_before[operation] = previous
            self.machine_after[previous] = operation
            self.machine_after[operation] = self.none
            self.latest[self.machine[operation]] = operation
        self._retime(0, self.none - 1)

    def save(self) -> None:
        for place in range(self.none):
            self.best[place] = self.order[place]

    def restore(self) -> None:
        for place in range(self.none):
            self.order[place] = self.best[place]
        self.rebuild()

    def load(self, solution: Any) -> None:
        starts = np.concatenate(self.problem.starts(solution))
        by_time = np.lexsort((starts + self.duration[:-1], starts))
        self.adopt(self._in_turn(self.job[by_time]))
        self.given = True

    def clear(self) -> None:
        self.given = False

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
    def _in_turn(self, jobs: Ints) -> Ints:
        """The order in which each mention of a job stands for its next operation."""
        return np.argsort(np.argsort(jobs, kind="stable"))

    def code(self) -> Ints:
        return self.order

    def random_code(self, random: np.random.Generator) -> Ints:
        return self._in_turn(random.permutation(self.job))

    def adopt(self, code: Ints) -> None:
        self.order[:] = code
        self.rebuild()

    def distance(self, one: Ints, other: Ints) -> int:
        """The number of pairs of operations on one machine that the two order differently."""
        grouped = one[np.argsort(self.machine[one], kind="stable")]
        return inversions(np.argsort(other)[grouped], self.machine[grouped])

    def between(self, start: Ints, guide: Ints, steps: int, random: np.random.Generator) -> Ints:
        code = start.copy()
        coin = Random.seeded(int(random.integers(2**31)))
        swap_toward(code, np.argsort(guide), self.machine, steps, coin)
        return code
