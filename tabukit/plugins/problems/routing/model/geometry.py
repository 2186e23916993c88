"""Distances between points."""

import math
from collections.abc import Callable
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Rounding = Literal["exact", "nearest", "dimacs", "up"]
Array = NDArray[np.float64]

ROUNDINGS: dict[str, Callable[[float], float]] = {
    "exact": float,
    "nearest": lambda length: float(math.floor(length + 0.5)),
    "dimacs": lambda length: math.floor(length * 10) / 10,
    "up": lambda length: float(math.ceil(length)),
}


def euclidean(origins: Array, targets: Array, rounding: str) -> Array:
    """The distance from each origin to each target."""
    across, up = (origins[:, None, axis] - targets[None, :, axis] for axis in (0, 1))
    return rounded(np.sqrt(across * across + up * up), rounding)


def rounded(lengths: Array, rounding: str) -> Array:
    if rounding == "nearest":
        return np.floor(lengths + 0.5)
    if rounding == "dimacs":
        return np.floor(lengths * 10) / 10
    return np.ceil(lengths) if rounding == "up" else lengths
