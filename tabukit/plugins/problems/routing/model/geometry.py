"""Distances between points, on a plane or on the Earth."""

import math
from collections.abc import Callable
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Rounding = Literal["exact", "nearest", "dimacs", "up"]
Array = NDArray[np.float64]

EARTH_RADIUS = 6371.0088  # km, the mean
ROUNDINGS: dict[str, Callable[[float], float]] = {
    "exact": float,
    "nearest": lambda length: float(math.floor(length + 0.5)),
    "dimacs": lambda length: math.floor(length * 10) / 10,
    "up": lambda length: float(math.ceil(length)),
}


def euclidean(origins: Array, targets: Array, rounding: str = "exact") -> Array:
    """The distance from each origin to each target."""
    steps = [origins[:, None, axis] - targets[None, :, axis] for axis in range(origins.shape[1])]
    return rounded(np.sqrt(sum(step * step for step in steps)), rounding)


def on_sphere(points: Array) -> Array:
    """Longitudes and latitudes as points in space, one unit from the Earth's center."""
    east, north = np.radians(points).T
    ring = np.cos(north)
    return np.column_stack([ring * np.cos(east), ring * np.sin(east), np.sin(north)])


def great_circle(chords: Array) -> Array:
    """The kilometers over the Earth's surface, for `chords` between points of `on_sphere`."""
    return 2 * EARTH_RADIUS * np.arcsin(np.minimum(chords / 2, 1.0))


def rounded(lengths: Array, rounding: str) -> Array:
    """Like the functions in `ROUNDINGS`, for a whole array."""
    if rounding == "nearest":
        return np.floor(lengths + 0.5)
    if rounding == "dimacs":
        return np.floor(lengths * 10) / 10
    return np.ceil(lengths) if rounding == "up" else lengths
