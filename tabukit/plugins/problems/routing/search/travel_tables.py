"""The matrices that the search reads, where travel depends on the vehicle."""

from typing import Any

import attrs
import numpy as np

from tabukit import Floats, Ints
from tabukit.plugins.problems.routing.model.geometry import Array
from tabukit.plugins.problems.routing.model.problem import RoutingProblem
from tabukit.plugins.problems.routing.model.travel import Travel


@attrs.frozen(eq=False)
class Layers:
    """Square tables, one below the other. A type of vehicle has one of them, times a factor."""

    table: Array
    first_rows: Ints  # by position in the fleet
    factors: Floats

    @classmethod
    def of(cls, tables: dict[Any, Array], own: list[tuple[Any, float]], pad: bool) -> "Layers":
        """`own` has the key of a table and a factor for each type. `pad` adds the open end."""
        padded = [np.pad(table, (0, 1)) if pad else table for table in tables.values()]
        rows = {key: index * len(padded[0]) for index, key in enumerate(tables)}
        return cls(
            padded[0] if len(padded) == 1 else np.concatenate(padded),
            np.array([rows[key] for key, _ in own]),
            np.array([factor for _, factor in own], float),
        )

    def least(self, factors: Floats) -> Array:
        """For each arc, the least that any type has, at these factors."""
        size = self.table.shape[1]
        if size == len(self.table) and factors.min() == 1:
            return self.table
        least = np.full((size, size), np.inf)
        for row in np.unique(self.first_rows):
            factor = factors[self.first_rows == row].min()
            np.minimum(least, factor * self.table[row : row + size], out=least)
        return least


def needs_layers(problem: RoutingProblem) -> bool:
    """False if every vehicle's times and costs are the problem's own, times a factor."""
    pays_for_driving = any(vehicle.driving_cost for vehicle in problem.fleet)
    return bool(problem.profiles) or (pays_for_driving and problem.durations is not None)


def layers(problem: RoutingProblem, pad: bool) -> tuple[Layers, Layers, Layers]:
    """The costs, the durations and the distances. Those of costs are scaled to a like size, so
    that their least is close to each."""
    everywhere = np.arange(len(problem.ids))
    durations = {}
    distances = {}
    costs = {}
    own_costs = []
    for vehicle in problem.fleet:
        name = vehicle.profile
        travel = problem.travel(attrs.evolve(vehicle, speed_factor=1))
        if name not in durations:
            durations[name] = clamp_missing_arcs(travel.duration_table(everywhere, everywhere))
            distances[name] = clamp_missing_arcs(travel.distance_table(everywhere, everywhere))
        rates = vehicle.distance_cost, vehicle.driving_cost / vehicle.speed_factor
        rate = sum(rates) if travel.costs is None else 1.0
        key = name, rates[1] / rate if rate and travel.costs is None else 0.0
        if key not in costs:
            costs[key] = _costs(travel, distances[name], durations[name], key[1])
        own_costs.append((key, rate))
    sizes = {key: typical(table[:: 1 + len(table) // 50]) for key, table in costs.items()}
    scales = {key: size / next(iter(sizes.values())) for key, size in sizes.items()}
    costs = {
        key: table if scales[key] == 1 else table / scales[key] for key, table in costs.items()
    }
    return (
        Layers.of(costs, [(key, rate * scales[key]) for key, rate in own_costs], pad),
        Layers.of(durations, [(one.profile, 1 / one.speed_factor) for one in problem.fleet], pad),
        Layers.of(distances, [(one.profile, 1.0) for one in problem.fleet], pad),
    )


def _costs(travel: Travel, distances: Array, durations: Array, share_of_time: float) -> Array:
    if travel.costs is not None:
        return clamp_missing_arcs(travel.costs)
    if share_of_time in (0, 1):
        return durations if share_of_time else distances
    return (1 - share_of_time) * distances + share_of_time * durations


def clamp_missing_arcs(matrix: Array) -> Array:
    """The matrix with missing and prohibitive arcs cut down to a size that sums keep exact."""
    usable = np.where(np.isfinite(matrix) & (matrix > 0), matrix, np.inf).min(axis=1)
    ceiling = 1e7 * usable[usable < np.inf].max(initial=0.0)
    longest = matrix[matrix <= ceiling].max(initial=0.0)
    return np.where(np.isinf(matrix), 10 * longest + 1, np.minimum(matrix, ceiling))


def typical(values: Array) -> float:
    """The lower median of what is positive, so that prohibitive arcs do not set a scale."""
    positive = np.sort(values[values > 0])
    return float(positive[(len(positive) - 1) // 2]) if len(positive) else 1.0
