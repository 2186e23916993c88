"""Checks the answers of OSRM's table and route services, and turns them into arrays.

An answer is either parsed JSON or an object of the bindings, which can only be indexed and
iterated.
"""

from typing import Any

import attrs
import numpy as np

from tabukit import FloatMatrix, Floats

# A trip within one piece of road can come out this far below zero, in meters and in seconds.
_BELOW_ZERO = {"distances": -20.0, "durations": -10.0}
# The exceptions that reading a malformed answer can raise.
MALFORMED = (KeyError, IndexError, TypeError, ValueError, OverflowError)


class Refusal(Exception):
    """An answer whose `code` is not "Ok"."""

    def __init__(self, code: str, message: str = "") -> None:
        super().__init__(code[:40] + (f" ({message[:200]})" if message else ""))
        self.code = code


@attrs.frozen(eq=False)
class Table:
    """The fastest trips between all pairs of some points, as `Roads.table` returns them."""

    distances: FloatMatrix
    """Each trip's length in meters; infinite where there is no route. Shape: (points, points)."""
    durations: FloatMatrix
    """Each trip's time in seconds; infinite where there is no route. Shape: (points, points)."""
    snap_distances: Floats
    """The meters from each point to the road where its trips start and end. Shape: (points,)."""


@attrs.frozen(eq=False)
class Leg:
    """The fastest way from one point to the next."""

    points: FloatMatrix
    """The line along the streets, as longitudes and latitudes. It starts and ends on the roads
    nearest to the two points. Shape: (vertices, 2)."""
    distance: float
    """The length in meters."""
    duration: float
    """The time in seconds."""


@attrs.frozen(eq=False)
class Block:
    """Part of a table: the trips from some origins to some targets."""

    trips: Floats  # the distances and the durations, with the shape (2, origins, targets)
    origins_snapped: Floats
    targets_snapped: Floats

    def packed(self) -> Floats:
        """All numbers in one flat array, for the store."""
        return np.concatenate([self.trips.ravel(), self.origins_snapped, self.targets_snapped])

    @classmethod
    def unpacked(cls, numbers: Floats, origins: int, targets: int) -> "Block":
        trips, *snapped = np.split(numbers, [-origins - targets, -targets])
        return cls(trips.reshape(2, origins, targets), *snapped)


def block_of(answer: Any, origins: int, targets: int) -> Block:
    """The block in the table service's answer, for so many origins and targets."""
    trips = np.empty((2, origins, targets))
    for layer, (kind, least) in enumerate(_BELOW_ZERO.items()):
        if kind not in answer:
            raise ValueError(f"it has no {kind}")
        rows = [list(row) for row in answer[kind]]
        if [len(row) for row in rows] != [targets] * origins:
            raise ValueError(f"its {kind} are not {origins} by {targets}")
        trips[layer] = np.array(rows, float)  # null becomes NaN
        if (trips[layer] < least).any():
            raise ValueError(f"it has {kind} below zero")
    trips[:, ~np.isfinite(trips).all(axis=0)] = np.inf
    return Block(
        np.maximum(trips, 0),
        _snapping(answer, "sources", origins),
        _snapping(answer, "destinations", targets),
    )


def _snapping(answer: Any, side: str, count: int) -> Floats:
    """The meters from each of the "sources" or "destinations" to its road; 0 if not stated."""
    if side not in answer:
        return np.zeros(count)
    meters = [end["distance"] if "distance" in end else 0 for end in answer[side]]  # noqa: SIM401
    if len(meters) != count:
        raise ValueError(f"it has {len(meters)} {side}, not {count}")
    return np.nan_to_num(np.array(meters, float))


def legs_of(answer: Any, count: int) -> list[Leg]:
    """The `count` legs of a route. The geometry of each comes from its steps."""
    legs = [
        Leg(
            joined([_line(step["geometry"]["coordinates"]) for step in leg["steps"]]),
            max(float(leg["distance"]), 0.0),
            max(float(leg["duration"]), 0.0),
        )
        for leg in answer["routes"][0]["legs"]
    ]
    if len(legs) != count:
        raise ValueError(f"it has {len(legs)} legs, not {count}")
    return legs


def _line(coordinates: Any) -> FloatMatrix:
    points = np.array([list(point) for point in coordinates], float)
    if not are_degrees(points):
        raise ValueError("its geometry is not longitudes and latitudes")
    return points


def are_degrees(points: FloatMatrix) -> bool:
    return points.ndim == 2 and points.shape[1] == 2 and bool((abs(points) <= (180, 90)).all())


def joined(lines: list[FloatMatrix]) -> FloatMatrix:
    """The lines as one line, without points that repeat the one before."""
    points = np.concatenate(lines)
    return points[np.append(True, np.diff(points, axis=0).any(axis=1))]
