"""VROOM ranks plans by the sum of priorities, then by tasks, then by cost. Prizes express that."""

import numpy as np

from tabukit import Floats, Ints

_LEGS_IN_A_TASK = 3  # two for its own detour, and one for what making room for it may cost
_TASKS_IN_A_STEP = 4  # how many tasks the least step in priority outweighs


def prizes(priorities: Ints, dearest_leg: float, dearest_rest: float) -> Floats:
    """What leaving out each task costs. A shipment has the sum for its two.

    `dearest_leg` is the most that any vehicle pays between two places, and `dearest_rest` the most
    that it pays besides travel for a route with one task. A strict ranking would need prizes so
    large that they drown every cost, so these suffice for the trades that plans really offer.
    """
    task = max(1.0, dearest_rest + _LEGS_IN_A_TASK * dearest_leg)
    steps = priorities / max(1, np.gcd.reduce(priorities))
    return np.ceil(task) * (1 + _TASKS_IN_A_STEP * steps)
