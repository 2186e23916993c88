"""The permutation flow shop, as an example of a cost function over an order."""

import numpy as np

from tabukit import InputError, IntMatrix, Ints
from tabukit.generic import PermutationProblem
from tabukit.plugins.problems.jobshop import shop_files


def makespan(order: Ints, times: IntMatrix) -> int:
    """When the last job leaves the last machine. `times` has a row for each job."""
    done = np.zeros(times.shape[1], np.int64)
    for job in order:
        now = 0
        for machine in range(len(done)):
            now = max(now, done[machine]) + times[job, machine]
            done[machine] = now
    return done[-1]


def recognizes(text: str) -> bool:
    """Always false: a flow shop's file looks like a job shop's, so it needs `--format flowshop`."""
    return False


def parse(text: str, name: str) -> PermutationProblem:
    jobs = shop_files.read_jobs(text)
    if not shop_files.is_flow_shop(jobs):
        raise InputError(
            "in a flow shop each job visits every machine once, and all in one order. These do "
            "not, so try --format jobshop."
        )
    times = np.array([[duration for _, duration in job] for job in jobs])
    return PermutationProblem(len(jobs), makespan, (times,), name=name)
