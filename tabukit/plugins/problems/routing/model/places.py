"""The places of a problem, and how far apart they are."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tabukit import InputError
from tabukit.plugins.problems.routing.model import geometry
from tabukit.plugins.problems.routing.model.arguments import arrays
from tabukit.plugins.problems.routing.model.geometry import ROUNDINGS, Array, Rounding


class Places:
    """The depots and customers. Each is a place, which is a position in the arrays."""

    ids: tuple[str, ...]
    """The id of each place, as text."""

    places: dict[str, int]
    """By id, the place: its position in `ids` and in every array."""

    coordinates: Array | None
    """Each place's x and y, or its longitude and latitude. None if there are only matrices.
    Shape: (places, 2)."""

    geographic: bool
    """Whether the coordinates are degrees on the Earth."""

    distances: Array | None
    """The distance from each place to each, with infinity for a missing arc. None if distances
    follow from the coordinates. Shape: (places, places)."""

    durations: Array | None
    """The travel time from each place to each, with infinity for a missing arc. None if times
    follow from the distances. Shape: (places, places)."""

    speed: float
    """The distance covered in one unit of time, where there is no matrix of `durations`."""

    rounding: Rounding
    """How distances that follow from coordinates are rounded: `"exact"`, `"nearest"`, `"up"`, or
    `"dimacs"`, which truncates to one decimal."""

    def __init__(
        self,
        ids: Iterable[Any] | None,
        coordinates: ArrayLike | None,
        distances: ArrayLike | None,
        durations: ArrayLike | None,
        geographic: bool,
        speed: float,
        rounding: Rounding,
    ) -> None:
        shape = arrays.numbers(coordinates if distances is None else distances, "places").shape
        if not shape or not shape[0]:
            raise InputError(
                "a routing problem needs coordinates or distances, for a depot at least"
            )
        self.ids = arrays.identifiers(ids, shape[0])
        self.places = {id: place for place, id in enumerate(self.ids)}
        self.geographic = geographic and coordinates is not None
        self.coordinates = (
            None if coordinates is None else arrays.points(coordinates, self.ids, geographic)
        )
        self.distances, self.durations = (
            None if table is None else arrays.matrix(table, label, self.ids)
            for label, table in (("distances", distances), ("durations", durations))
        )
        if not isinstance(speed, int | float | np.number) or not 1e-15 <= speed <= 1e15:
            raise InputError(f"the speed must be a number above 0, not {speed!r}")
        self.speed = float(speed)
        self.rounding = rounding

    def distance(self, origin: int, target: int) -> float:
        """The distance from the place `origin` to the place `target`."""
        if self.distances is not None:
            return float(self.distances[origin, target])
        assert self.coordinates is not None
        ends = self.coordinates[origin].tolist(), self.coordinates[target].tolist()
        return ROUNDINGS[self.rounding]((_haversine if self.geographic else math.dist)(*ends))

    def duration(self, origin: int, target: int) -> float:
        """The travel time from the place `origin` to the place `target`, without traffic."""
        if self.durations is None:
            return self.distance(origin, target) / self.speed
        return float(self.durations[origin, target])

    def distance_table(self, origins: Any, targets: Any) -> Array:
        """The distance from each place in `origins` to each in `targets`.
        Shape: (origins, targets)."""
        if self.distances is not None:
            return self.distances[np.ix_(origins, targets)]
        assert self.coordinates is not None
        ends = [self.coordinates[np.asarray(places, int)] for places in (origins, targets)]
        if self.geographic:
            ends = [geometry.on_sphere(points) for points in ends]
        lengths = geometry.euclidean(ends[0], ends[1])
        lengths = geometry.great_circle(lengths) if self.geographic else lengths
        return geometry.rounded(lengths, self.rounding)

    def duration_table(self, origins: Any, targets: Any) -> Array:
        """The travel time from each place in `origins` to each in `targets`. It is infinite for an
        arc that either matrix lacks. Shape: (origins, targets)."""
        lengths = self.distance_table(origins, targets)
        if self.durations is None:
            return lengths / self.speed
        return np.where(np.isinf(lengths), np.inf, self.durations[np.ix_(origins, targets)])


def _haversine(origin: list[float], target: list[float]) -> float:
    """The kilometers between two points, each a longitude and a latitude in degrees."""
    east, north, other_east, other_north = map(math.radians, (*origin, *target))
    up = math.sin((north - other_north) / 2)
    across = math.sin((east - other_east) / 2)
    half_chord = math.sqrt(up**2 + math.cos(north) * math.cos(other_north) * across**2)
    return 2 * geometry.EARTH_RADIUS * math.asin(min(1.0, half_chord))
