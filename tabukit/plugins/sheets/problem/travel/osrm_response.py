"""A saved response of OSRM's table service.

`durations[i][j]` is the time from the i-th source to the j-th destination in seconds, and
`distances[i][j]` the way in meters. Either is null where there is no route. A waypoint's
`location` is the [longitude, latitude] on the road, `distance` meters from the one asked for.
"""

import json
import math
from typing import Any

import numpy as np

from tabukit import InputError
from tabukit.plugins.sheets.files.grid import MAX_CELLS, quoted
from tabukit.plugins.sheets.problem.travel import plausibility
from tabukit.tools import Findings, listed

_SCALES = {"distances": 1000.0, "durations": 60.0}  # to km and minutes
_SLACK = 100.0  # meters between a stop and its waypoint that rounding may explain
_FAR = 500.0  # meters from a stop to its road, past which the stop gets a warning
_UNSTATED = 5000.0  # meters that a waypoint may be from its stop, if the response does not say


class Response:
    """The parsed JSON of a response. `where` names its file in messages."""

    def __init__(self, text: str, where: str, findings: Findings) -> None:
        self.where = where
        self.findings = findings
        if text.count(",") + text.count("[") > 2.1 * MAX_CELLS:
            raise InputError(f"the limit is {MAX_CELLS:,} cells in each table")
        try:
            self.document: dict[str, Any] = json.loads(text, parse_int=float)
        except (ValueError, RecursionError) as error:
            raise InputError(f"this is not valid JSON: {error}") from None
        if (code := self.document.get("code", "Ok")) != "Ok":
            message = quoted(self.document.get("message"))
            raise InputError(f"OSRM answered {quoted(code)} ({message}), and gave no table")
        if isinstance(cells := self.document.get("fallback_speed_cells"), list) and cells:
            findings.note(where, f"OSRM found no road for {len(cells):,} trips, and estimated them")

    def __contains__(self, kind: str) -> bool:
        return self.document.get(kind) is not None

    def matrix(self, kind: str, ids: list[str]) -> Any:
        """The "distances" in km or the "durations" in minutes, between the stops' `ids`."""
        if kind not in self:
            raise InputError(
                f"there are no {kind}; ask OSRM's table service with annotations=duration,distance"
            )
        rows = self.document[kind]
        size = len(ids)
        if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
            raise InputError(f"the {kind} must be a list of rows")
        if widths := [len(row) for row in rows if len(row) != size] or [size] * (len(rows) != size):
            raise InputError(
                f"the {kind} are {len(rows)} by {widths[0]}, and there are {size} stops. Ask for "
                "all of them, depots too, in the order of the rows."
            )
        for origin, row in zip(ids, rows):
            if not set(map(type, row)) <= {float, type(None)}:
                raise InputError(f"the {kind} from {quoted(origin)} must be numbers or null")
        table = np.array([[math.inf if v is None else v for v in row] for row in rows])
        table /= _SCALES[kind]
        for origin, target in np.argwhere(~(table >= -plausibility.BELOW_ZERO[kind]))[:1]:
            trip = f"from {quoted(ids[origin])} to {quoted(ids[target])}"
            raise InputError(f"{kind}, {trip}: {rows[origin][target]:g} is not a number from 0")
        return plausibility.clamp_to_zero(table, kind, ids, self.where, self.findings)

    def check_snapping(self, ids: list[str]) -> None:
        """Warn of stops far from a road, since OSRM moves each to the nearest road on its map."""
        far: dict[str, float] = {}
        for side in ("sources", "destinations"):
            waypoints = self.document.get(side)
            for id, waypoint in zip(ids, waypoints if type(waypoints) is list else []):
                match waypoint:
                    case {"distance": float(meters)} if meters > _FAR:
                        far[id] = meters
        if far:
            stops = listed(
                [f"{quoted(id)} by {meters / 1000:,.1f} km" for id, meters in far.items()]
            )
            done = f"OSRM snapped stops to roads far away, and its trips start there: {stops}"
            self.findings.warn(self.where, done, "check their positions, and that its map has them")

    def check_order(self, ids: list[str], points: Any) -> None:
        """Refuse waypoints that are not at their stops. A response has no ids, so only they show
        whether the stops were sorted after it was saved.
        """
        for side in ("sources", "destinations"):
            waypoints = self.document.get(side)
            for id, point, waypoint in zip(
                ids, points, waypoints if type(waypoints) is list else []
            ):
                match waypoint:
                    case {"location": [float(lon), float(lat)]} if abs(lon) + abs(lat) <= 270:
                        snapped = waypoint.get("distance")
                        allowed = 1.1 * snapped + _SLACK if type(snapped) is float else _UNSTATED
                        if (apart := _meters(point[0], point[1], lon, lat)) > allowed:
                            raise InputError(
                                f"the point for {quoted(id)} among the {side} is "
                                f"{apart / 1000:,.1f} km from that stop. Ask for the stops in the "
                                "order of the rows, each as longitude,latitude."
                            )


def _meters(lon: float, lat: float, other_lon: float, other_lat: float) -> float:
    """The distance between two points, in an approximation for points that are close."""
    across = ((lon - other_lon + 180) % 360 - 180) * math.cos(math.radians(lat))
    return 111_195 * math.hypot(across, lat - other_lat)
