"""Giant routes: cyclic orders of the customers that keep near ones together."""

import math
from typing import Literal, TypeAlias

import numpy as np

from tabukit import Floats, Ints, compiled
from tabukit.routing import Network, RoutingProblem

Giant: TypeAlias = Literal["sweep", "nearest", "spacefilling"]
_BITS = 40  # halvings of the curve's triangles


def giant_route(kind: Giant, problem: RoutingProblem, network: Network) -> Ints:
    """The customers in order. Without coordinates, every kind is the nearest-neighbor tour."""
    customers = network.customers.copy()
    if not len(customers):
        return customers
    if kind == "nearest" or problem.coordinates is None:
        _sort_by_nearest_neighbor(network, customers)
        return customers
    x = network.x[customers]
    y = network.y[customers]
    if kind == "spacefilling":
        return customers[np.argsort(_sierpinski(x, y), kind="stable")]
    depots = np.unique(network.place[network.visits :: 2])
    home = depots[problem.distance_table(depots, customers).argmin(axis=0)]
    return customers[np.lexsort((np.arctan2(y - network.y[home], x - network.x[home]), home))]


@compiled
def _sort_by_nearest_neighbor(network: Network, customers: Ints) -> None:
    """Sort so that each customer is the nearest to the one before, from the first depot on."""
    last = network.start(0)
    for index in range(len(customers)):
        least = math.inf
        nearest = index
        for other in range(index, len(customers)):
            if network.distance(last, customers[other]) < least:
                least = network.distance(last, customers[other])
                nearest = other
        last = customers[nearest]
        customers[nearest] = customers[index]
        customers[index] = last


def _sierpinski(x: Floats, y: Floats) -> Ints:
    """Positions along Sierpiński's closed curve through the points' bounding square.

    The curve fills a right triangle from one acute corner to the other, by filling its two
    halves in turn (Bartholdi and Platzman, 1982).
    """
    side = max(np.ptp(x), np.ptp(y)) or 1.0
    x = (x - x.min()) / side
    y = (y - y.min()) / side
    # In the triangle's own frame, the curve runs from (0, 0) past (0, 1) to (1, 1).
    later = x > y
    position = later.astype(np.int64)
    x = np.where(later, 1 - x, x)
    y = np.where(later, 1 - y, y)
    for _ in range(_BITS):
        later = x + y > 1
        x, y = np.where(later, 1 - y, x), np.where(later, x, y)
        position, x, y = 2 * position + later, y - x, x + y
    return position
