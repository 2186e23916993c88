"""The job shop problem, in plain Python."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from numbers import Real
from typing import Any, Self, cast

import numpy as np

from tabukit import Assessment, InputError, Problem
from tabukit.plugins.problems.jobshop.shop_files import MAX_OPERATIONS

_MAX_DURATION = 10**10  # so that every time is exact as a double


class JobShopProblem(Problem):
    """Schedule jobs on machines so that the last operation ends as early as possible.

    A solution lists, for each job, the start times of its operations. Its cost is the makespan:
    the time at which the last operation ends.

    Args:
        jobs: For each job, its operations in order, as pairs of a machine and a duration. Both are
            whole numbers from 0. Jobs may differ in length, and may return to a machine. There
            may be 100,000 operations in all.
        name: The problem's name in reports.
    """

    kind = "job shop"
    default_recipe = "peng2015"
    draws_itself = True  # in a notebook, as a Gantt chart

    jobs: tuple[tuple[tuple[int, int], ...], ...]
    """For each job, its operations in order, as pairs of a machine and a duration."""

    def __init__(self, jobs: Iterable[Iterable[Sequence[int]]], name: str = "problem") -> None:
        self.name = name
        try:
            self.jobs = tuple(_operations(job, number) for number, job in enumerate(jobs, 1))
        except TypeError:
            raise InputError("each job must be a list of (machine, duration) pairs") from None
        if not 1 <= self.size <= MAX_OPERATIONS:
            raise InputError(
                f"there must be from 1 to {MAX_OPERATIONS:,} operations, not {self.size:,}"
            )

    @classmethod
    def examples(cls, seed: int) -> Iterator[Self]:
        random = np.random.default_rng(seed)
        square = [zip(random.permutation(4), random.integers(1, 20, 4)) for _ in range(6)]
        yield cls(square, "square")
        # Jobs of several lengths that return to machines, and operations that take no time.
        yield cls([random.integers(0, (3, 6), (length, 2)) for length in range(2, 7)], "ragged")

    @property
    def size(self) -> int:
        """The number of operations."""
        return sum(map(len, self.jobs))

    def start_times(self, solution: Any) -> list[list[float]]:
        """Check that `solution` has a start time for each operation, and return it as lists."""
        lists = (list, tuple, np.ndarray)
        if not isinstance(solution, lists) or len(solution) != len(self.jobs):
            raise InputError(f"a solution must list the start times of {len(self.jobs)} jobs")
        for number, (job, times) in enumerate(zip(self.jobs, solution), 1):
            if not (
                isinstance(times, lists) and len(times) == len(job) and all(map(_is_time, times))
            ):
                raise InputError(f"job {number} must have {len(job)} start times, as numbers")
        return [[float(time) if time % 1 else int(time) for time in times] for times in solution]

    def assess(self, solution: Any) -> Assessment:
        starts = self.start_times(solution)
        faults = []
        booked = defaultdict(list)
        for number, (job, times) in enumerate(zip(self.jobs, starts), 1):
            ready = 0.0
            for step, ((machine, duration), start) in enumerate(zip(job, times), 1):
                if start < ready:
                    faults.append(
                        f"operation {step} of job {number} starts at {start:.15g}, and cannot "
                        f"before {ready:.15g}"
                    )
                ready = start + duration
                booked[machine].append((start, ready, number))
        for machine, operations in sorted(booked.items()):
            faults.extend(_overlaps(machine, sorted(operations)))
        return Assessment(
            cost=float(max(end for operations in booked.values() for _, end, _ in operations)),
            faults=tuple(faults),
            details={"starts": starts},
            lines=tuple(
                f"job {number} starts: " + " ".join(map(str, times))
                for number, times in enumerate(starts, 1)
            ),
        )

    def decode(self, document: Mapping[str, Any]) -> list[list[float]]:
        return self.start_times(document.get("starts"))


def _operations(job: Iterable[Sequence[Any]], number: int) -> tuple[tuple[int, int], ...]:
    """Check the operations of a user's job. `number` counts from 1, and names the job in errors."""
    operations = []
    for step, pair in enumerate(job, 1):
        where = f"operation {step} of job {number}"
        if len(pair) != 2:
            raise InputError(f"{where} must be a pair of a machine and a duration")
        for what, value in zip(("machine", "duration"), pair):
            if not (_is_time(value) and 0 <= value <= _MAX_DURATION and value % 1 == 0):
                raise InputError(
                    f"{where}: the {what} must be a whole number from 0 to {_MAX_DURATION:,}, "
                    f"not {str(value)[:40]}"
                )
        operations.append((int(pair[0]), int(pair[1])))
    if not operations:
        raise InputError(f"job {number} has no operations")
    return tuple(operations)


def _is_time(value: Any) -> bool:
    return isinstance(value, Real) and -(2**53) < cast(float, value) < 2**53


def _overlaps(machine: int, operations: list[tuple[float, float, int]]) -> Iterator[str]:
    """The faults on one machine. Each operation is (start, end, job), and they are sorted."""
    _, busy_until, busy_with = operations[0]
    for start, end, job in operations[1:]:
        if start < busy_until:
            yield f"jobs {busy_with} and {job} overlap on machine {machine}, at {start:.15g}"
        if end > busy_until:
            busy_until = end
            busy_with = job
