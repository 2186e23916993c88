"""A flow shop: the order of jobs that gets the last one through all machines soonest."""

import numpy as np

import tabukit
from tabukit.generic import PermutationProblem


def makespan(order, times):  # ordinary Python, which tabukit compiles
    done = np.zeros(times.shape[1])
    for job in order:
        done[0] += times[job, 0]
        for machine in range(1, len(done)):
            done[machine] = max(done[machine], done[machine - 1]) + times[job, machine]
    return done[-1]


times = np.random.default_rng(1).integers(1, 100, (50, 10))  # of 50 jobs on 10 machines
result = tabukit.solve(PermutationProblem(50, makespan, data=(times,)), time_limit=1)
print(result.cost, result.solution)
