"""Where on a flat picture each place goes."""

import math
from itertools import islice, pairwise
from typing import Any

import attrs
import numpy as np

from tabukit import FloatMatrix
from tabukit.plugins.reports.view.model import Itinerary, Place, PlanView

SIDE = 1000.0  # the longer side of a map, in its own units
_KM_A_DEGREE = 111.195
_LANDMARKS = 200  # the most places that classical scaling is applied to
MIN_SCALE_FOR_ARROWS = 0.7  # the least `mark_scale` at which arrows help more than they clutter
_NO_COORDINATES = "No coordinates were given: places are arranged to match their distances."

Point = tuple[float, float]


def caption(view: PlanView) -> str:
    """The text under a map; often empty."""
    if not view.located:
        return _NO_COORDINATES
    return " ".join(filter(None, (view.map_remark, view.credit and f"Roads {view.credit}")))


@attrs.frozen
class Layout:
    """Points in a box whose longer side is SIDE, with y growing downward."""

    points: dict[Place, Point]
    width: float
    height: float
    scale: float  # the distance that one unit of the box stands for
    ways: dict[Itinerary, list[list[Point]]]  # for each stop, the streets that lead to it
    middle: float  # the latitude at which the scale is true, in radians

    @classmethod
    def of(cls, view: PlanView, mercator: bool = False) -> "Layout":
        """A view's layout. With `mercator`, degrees are projected as a base map's tiles are."""
        middle = 0.0
        if view.distances is not None:
            flat = _from_distances(view.distances)
        else:
            streets = [point for route in view.routes for stop in route.stops for point in stop.way]
            flat = np.array([*(place.point for place in view.places), *streets], float)
            if view.geographic:
                middle = math.radians((flat[:, 1].min() + flat[:, 1].max()) / 2)
                flat = _from_degrees(flat, middle, mercator)
        flat = flat * (1, -1)
        flat -= flat.min(axis=0)
        scale = (flat.max() or 1.0) / SIDE
        # Places along one line still get a box with some depth.
        size = np.maximum(flat.max(axis=0) / scale, 0.3 * SIDE)
        flat = flat / scale + (size - flat.max(axis=0) / scale) / 2
        spots = ((x, y) for x, y in flat.round(2).tolist())
        points = {place: next(spots) for place in view.places}
        ways = {
            route: [list(islice(spots, len(stop.way))) for stop in route.stops]
            for route in view.routes
        }
        return cls(points, float(size[0]), float(size[1]), float(scale), ways, middle)

    def on_mercator(self) -> tuple[float, float, float]:
        """The box's upper left corner and its unit, in a world that is a square of side 1."""
        place, (x, y) = next(iter(self.points.items()))
        assert place.point is not None
        lon, lat = place.point
        unit = self.scale / (360 * _KM_A_DEGREE * math.cos(self.middle))
        return 0.5 + lon / 360 - x * unit, 0.5 - float(_mercator_y(lat)) / 360 - y * unit, unit

    def lines(self, route: Itinerary) -> tuple[list[list[Point]], list[list[Point]]]:
        """A route's stretches between customers, and its other legs, which are drawn fainter."""
        between_customers: list[list[Point]] = []
        others: list[list[Point]] = []
        last = None
        for (before, after), way in zip(pairwise(route.stops), self.ways[route][1:]):
            lines = (
                between_customers if before.place.kind == after.place.kind == "customer" else others
            )
            if lines is not last:
                lines.append([self.points[before.place]])
            lines[-1] += [*way, self.points[after.place]]
            last = lines
        return between_customers, others

    def arrow(self, route: Itinerary) -> tuple[Point, Point]:
        """The position and the direction of a route's arrow, which is on its longest straight
        piece.
        """
        between_customers, others = self.lines(route)
        first = others[0][: 2 + len(self.ways[route][1])] if others else []
        legs = [leg for line in between_customers or [first] for leg in pairwise(line)]
        (x, y), (to_x, to_y) = max(legs, key=lambda leg: math.dist(*leg))
        return ((x + to_x) / 2, (y + to_y) / 2), (to_x - x, to_y - y)


def mark_scale(routes: list[Itinerary]) -> float:
    """The size of marks, from 1 down to 0.35 as a map gets more crowded."""
    stops = sum(len(route.stops) for route in routes)
    return min(1.0, max(0.35, (100 / max(stops, 1)) ** 0.28))


def _from_degrees(points: FloatMatrix, middle: float, mercator: bool) -> FloatMatrix:
    """Kilometers east and north, true at the middle latitude. The map may span the antimeridian."""
    east = (points[:, 0] - points[0, 0] + 180) % 360 - 180
    north = _mercator_y(points[:, 1]) * math.cos(middle) if mercator else points[:, 1]
    return _KM_A_DEGREE * np.column_stack([east * math.cos(middle), north])


def _mercator_y(latitudes: Any) -> Any:
    """How far north Web Mercator draws latitudes, in degrees of longitude. It ends at 85°."""
    return np.degrees(np.arcsinh(np.tan(np.radians(np.clip(latitudes, -85.05, 85.05)))))


def _from_distances(distances: FloatMatrix) -> FloatMatrix:
    """Points whose distances resemble the matrix, by landmark multidimensional scaling.

    Classical scaling places a few landmarks, and the other places go by their distances to those.
    """
    landmarks = np.unique(np.linspace(0, len(distances) - 1, _LANDMARKS).astype(int))
    near = np.minimum(distances[landmarks], distances[:, landmarks].T)
    near[np.arange(len(landmarks)), landmarks] = 0
    # A missing arc, or a huge number that stands for one, would flatten everything else.
    known = near[np.isfinite(near) & (near > 0)]
    usual = known[known <= 1000 * np.quantile(known, 0.25, method="lower")] if known.size else known
    longest = usual.max(initial=0.0) or 1.0
    squares = (np.minimum(near, longest) / longest) ** 2
    among = squares[:, landmarks]
    centered = among - among.mean(axis=0) - among.mean(axis=1)[:, None] + among.mean()
    values, vectors = np.linalg.eigh(-centered / 2)
    flat = np.zeros((len(distances), 2))
    for axis, index in enumerate(np.flatnonzero(values > 1e-9)[::-1][:2]):
        offsets = squares.T - among.mean(axis=0)
        flat[:, axis] = -offsets @ vectors[:, index] / (2 * math.sqrt(values[index]))
    return flat * longest
