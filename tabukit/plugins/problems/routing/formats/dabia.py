"""The instances of Dabia, Ropke, van Woensel and de Kok (2013), whose speeds depend on the hour,
in the JSON of Lera-Romero, Miranda-Bront and Soulignac (2020).

The first vertex and the last are the depot. A plan costs the total duration of its routes.
"""

import json
from typing import Any

import numpy as np

from tabukit import InputError
from tabukit.plugins.problems.routing.model.arguments import arrays
from tabukit.plugins.problems.routing.model.fleet import VehicleType
from tabukit.plugins.problems.routing.model.geometry import Array
from tabukit.plugins.problems.routing.model.problem import RoutingProblem
from tabukit.tools import Findings

_MOST_CHARACTERS = 100_000_000
_KNOWN_KEYS = (
    "capacity cluster_count cluster_speeds clusters dataset_name demands digraph distances "
    "end_depot horizon instance_name service_times speed_zone_count speed_zones start_depot "
    "time_windows vehicle_count"
)


def recognizes(text: str) -> bool:
    return text[:100].lstrip().startswith("{") and '"cluster_speeds"' in text


def parse(text: str, name: str) -> RoutingProblem:
    from tabukit.constraints import Traffic

    document = _document(text)
    size = len(_array(document, "demands", -1))
    last = size - 1
    if size < 2 or (document.get("start_depot"), document.get("end_depot")) != (0, last):
        raise InputError(f"start_depot must be 0, and end_depot the last vertex, {last}")
    zones = _array(document, "speed_zones", -1, 2)
    speeds = _array(document, "cluster_speeds", -1, len(zones))
    if (zones[1:, 0] != zones[:-1, 1]).any() or zones[0, 0] > 0:
        raise InputError("speed_zones must start at 0, and each where the one before ends")
    if not ((speeds > 0) & (speeds < np.inf)).all():
        raise InputError("cluster_speeds must be above 0")
    roads = _with_one_depot(_array(document, "clusters", size, size))
    if not np.isin(roads, range(len(speeds))).all():
        raise InputError(f"clusters must be whole numbers from 0 to {len(speeds) - 1}")
    distances = _with_one_depot(_array(document, "distances", size, size))
    if "digraph" in document:
        distances[_with_one_depot(_array(document["digraph"], "arcs", size, size)) == 0] = np.inf
    fastest = speeds.max(axis=1)
    windows = _array(document, "time_windows", size, 2)
    findings = Findings()
    if unknown := sorted(document.keys() - _KNOWN_KEYS.split()):
        findings.warn(
            "", f"the keys {', '.join(unknown)} are ignored", "they are not in the format"
        )
    return RoutingProblem(
        name=name,
        notes=findings.notes,
        distances=distances,
        durations=distances / fastest[roads.astype(int)],
        demands=_array(document, "demands", size)[:last],
        service=_array(document, "service_times", size)[:last],
        earliest=windows[:last, 0],
        latest=[windows[last, 1], *windows[1:last, 1]],
        fleet=VehicleType(
            count=document.get("vehicle_count"),
            capacity=float(_array(document, "capacity")),
            distance_cost=0,
            time_cost=1,
        ),
        constraints=[Traffic(dict(zip(zones[:, 0], speeds.T / fastest)), roads)],
    )


def _document(text: str) -> dict[str, Any]:
    if len(text) > _MOST_CHARACTERS:
        raise InputError(f"the limit is {_MOST_CHARACTERS:,} characters")
    try:
        return dict(json.loads(text))
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not valid JSON: {error}") from None


def _array(document: Any, key: str, *shape: int) -> Array:
    """The numbers under a key, which must have this `shape`. There, -1 is any length from 1."""
    if not isinstance(document, dict) or document.get(key) is None:
        raise InputError(f"the key {key} is missing")
    array = arrays.numbers(document[key], key)
    fits = array.ndim == len(shape) and all(n in (-1, own) for n, own in zip(shape, array.shape))
    if not (fits and array.size):
        wanted = " by ".join("some" if length < 0 else str(length) for length in shape) or "one"
        raise InputError(f"{key} must hold {wanted} numbers, and has the shape {array.shape}")
    return array


def _with_one_depot(matrix: Array) -> Array:
    """The matrix with its two depots merged. Arcs leave the first vertex, and enter the last."""
    return np.column_stack([matrix[:-1, -1], matrix[:-1, 1:-1]])
