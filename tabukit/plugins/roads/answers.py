"""What OSRM's table and route services answer, checked and turned into arrays.

An answer is either parsed JSON or the bindings' own tree, which can only be indexed and iterated.
"""

from typing import Any

import attrs
import numpy as np

from tabukit import FloatMatrix, Floats

# Two points on one stretch of road can come out slightly below zero.
_BELOW_ZERO = {"distances": -20.0, "durations": -10.0}
# What reading an answer of another shape raises.
MALFORMED = (KeyError, IndexError, TypeError, ValueError, OverflowError)


class Refusal(Exception):
    """An answer whose `code` is not "Ok"."""

    def __init__(self, code: str, message: str = "") -> None:
        super().__init__(code[:40] + f" ({message[:200]})" * bool(message))
        self.code = code


@attrs.frozen(eq=False)
class Table:
    """The fastest trip from each point to each other. It is infinite where there is no route."""

    distances: FloatMatrix  # in meters
    durations: FloatMatrix  # in seconds
    snapped: Floats  # by point, the meters to the road on which its trips start and end


@attrs.frozen(eq=False)
class Leg:
    """The fastest way from one point to the next."""

    points: FloatMatrix  # longitude and latitude, from road to road
    distance: float  # in meters
    duration: float  # in seconds


@attrs.frozen(eq=False)
class Block:
    """Part of a table: the trips from some origins to some targets."""

    trips: Floats  # by distance or duration, origin and target
    origins_snapped: Floats
    targets_snapped: Floats

    def packed(self) -> Floats:
        return np.concatenate([self.trips.ravel(), self.origins_snapped, self.targets_snapped])

    @classmethod
    def unpacked(cls, numbers: Floats, origins: int, targets: int) -> "Block":
        trips, *snapped = np.split(numbers, [-origins - targets, -targets])
        return cls(trips.reshape(2, origins, targets), *snapped)


def block_of(answer: Any, origins: int, targets: int) -> Block:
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
    if side not in answer:
        return np.zeros(count)
    meters = [one["distance"] if "distance" in one else 0 for one in answer[side]]  # noqa: SIM401
    if len(meters) != count:
        raise ValueError(f"it has {len(meters)} {side}, not {count}")
    return np.nan_to_num(np.array(meters, float))


def legs_of(answer: Any, count: int) -> list[Leg]:
    """The legs of a route. Only its steps tell which part of the geometry is whose."""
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
    """One line, in which no point is the same as the one before."""
    points = np.concatenate(lines)
    return points[np.append(True, np.diff(points, axis=0).any(axis=1))]
