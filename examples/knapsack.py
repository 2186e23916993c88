"""A multidimensional knapsack: the most profitable items that fit in every dimension."""

import numpy as np

import tabukit
from tabukit.generic import BinaryProblem


def profit(bits, profits, weights, capacities):
    return profits @ bits


def overweight(bits, profits, weights, capacities):
    return np.maximum(weights @ bits - capacities, 0).sum()


random = np.random.default_rng(1)
weights = random.integers(1, 1000, (5, 100))  # of 100 items in 5 dimensions
data = random.integers(1, 1000, 100), weights, weights.sum(axis=1) // 4
problem = BinaryProblem(100, profit, data, constraints=[overweight], maximize=True)
result = tabukit.solve(problem, time_limit=1)
print(result.feasible, result.value, np.flatnonzero(result.solution))
