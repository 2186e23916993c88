"""Prizes that approximate VROOM's ranking: by the sum of priorities, then tasks, then cost."""

import numpy as np

from tabukit import Floats, Ints

_LEGS_IN_A_TASK = 3  # two for a task's detour, and one for the cost of making room for it
_TASKS_IN_A_STEP = 4  # how many tasks the least step in priority outweighs


def prizes(priorities: Ints, max_leg_cost: float, max_other_cost: float) -> Floats:
    """What it costs to leave out each task. A shipment costs the sum for its two tasks.

    `max_leg_cost` is the most that any vehicle pays between two places, and `max_other_cost` the
    most that it pays besides travel for a route with one task. A strict ranking would need prizes
    so large that travel costs would be lost beside them. These prizes outweigh the trade-offs of
    real plans.
    """
    task = max(1.0, max_other_cost + _LEGS_IN_A_TASK * max_leg_cost)
    steps = priorities / max(1, np.gcd.reduce(priorities))
    return np.ceil(task) * (1 + _TASKS_IN_A_STEP * steps)
