"""The permutation flow shop, as an example of a cost function over an order."""

import numpy as np

from tabukit import InputError, IntMatrix, Ints
from tabukit.generic import PermutationProblem
from tabukit.plugins.problems.jobshop import shop_files


def makespan(order: Ints, times: IntMatrix) -> int:
    """When the last job leaves the last machine. `times` is by job and machine."""
    done = np.zeros(times.shape[1], np.int64)
    for job in order:
        now = 0
        for machine in range(len(done)):
            now = max(now, done[machine]) + times[job, machine]
            done[machine] = now
    return done[-1]


def recognizes(text: str) -> bool:
    """Never: the content cannot tell it from a job shop, whose reader says so."""
    return False


def parse(text: str, name: str) -> PermutationProblem:
    jobs = shop_files.jobs_of(text)
    if not shop_files.is_flow_shop(jobs):
        raise InputError(
            "in a flow shop each job visits every machine once, and all in one order. These do "
            "not, so try --format jobshop."
        )
    return PermutationProblem(len(jobs), makespan, (np.array(jobs)[:, :, 1],), name=name)
