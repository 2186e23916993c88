"""The routes as lines and the places as points, after RFC 7946."""

import json
import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from tabukit import Result
from tabukit.plugins.reports import summary, tables
from tabukit.plugins.reports.drawing.palette import colors
from tabukit.plugins.reports.view.model import PlanView

Point = tuple[float, float]
_IN_THE_GEOMETRY = (tables.X, tables.Y, tables.LAT, tables.LON)


def render(result: Result, view: PlanView) -> bytes:
    collection = {
        "type": "FeatureCollection",
        "format": "tabukit-geojson/1",
        "name": summary.title(result),
        "geographic": view.geographic,
        "feasible": result.feasible,
        "cost": result.cost if math.isfinite(result.cost) else None,
        "violations": view.faults,
        **({"attribution": view.credit} if view.credit else {}),
        "features": list(_features(view)),
    }
    text = json.dumps(collection, allow_nan=False, ensure_ascii=False)
    # With "<" escaped, the JSON is safe to paste into a web map's <script>.
    return (text.replace("<", "\\u003c") + "\n").encode()


def _features(view: PlanView) -> Iterator[dict[str, Any]]:
    for route, color in colors(view).items():
        points = [point for stop in route.stops for point in (*stop.way, stop.place.point) if point]
        lines = _cut_at_antimeridian(points) if view.geographic else [points]
        shape, line = ("LineString", lines[0]) if len(lines) == 1 else ("MultiLineString", lines)
        row = {tables.TYPE: "route", **tables.route_row(view, route)}
        yield _feature(view, shape, line, row, {"stroke": color})
        for stop, row in zip(route.stops, tables.schedule(view, route)):
            if stop.kind != "depot":
                yield _feature(view, "Point", stop.place.point, row, {"marker-color": color})
    for place in view.places:
        if place.kind == "depot":
            yield _feature(view, "Point", place.point, tables.place_row(view, place), {})
    absent = [*tables.left_out(view), *tables.not_chosen(view)]
    for place, row in zip([*view.left_out, *view.not_chosen], absent):
        yield _feature(view, "Point", place.point, row, {})


def _feature(
    view: PlanView, shape: str, coordinates: Any, row: tables.Row, more: dict[str, Any]
) -> dict[str, Any]:
    properties = {
        column.name: view.times.full(float(value)) if column.holds == "time" else value
        for column, value in row.items()
        if value is not None and column not in _IN_THE_GEOMETRY
    }
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties | more}


def _cut_at_antimeridian(points: list[Point]) -> list[list[Point]]:
    """Split a line where it crosses 180°, or a map would draw that leg around the world."""
    lines = [points[:1]]
    for (lon, lat), (next_lon, next_lat) in pairwise(points):
        if abs(next_lon - lon) > 180:
            edge = math.copysign(180, lon)
            share = (edge - lon) / (next_lon + 2 * edge - lon or 1.0)
            crossing = lat + share * (next_lat - lat)
            lines[-1].append((edge, crossing))
            lines.append([(-edge, crossing)])
        lines[-1].append((next_lon, next_lat))
    return lines
