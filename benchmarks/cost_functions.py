"""The plain functions of the flow shop and the knapsack, as a user would write them."""

import numpy as np


def makespan(order, times):
    done = np.zeros(times.shape[1])
    for job in order:
        done[0] += times[job, 0]
        for machine in range(1, len(done)):
            done[machine] = max(done[machine], done[machine - 1]) + times[job, machine]
    return done[-1]


def profit(bits, profits, weights, capacities):
    return profits @ bits


def overweight(bits, profits, weights, capacities):
    return np.maximum(weights @ bits - capacities, 0).sum()
