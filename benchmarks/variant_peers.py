"""Other solvers on the routing variants: PyVRP on its own dialect, and two on shipments.

As in `peers`, a clock starts after the file has been read, and routes are lists of places.
"""

import datetime
import time
from typing import Any

import numpy as np
from peers import Course, Routes, whole_lengths

_ROUNDINGS = {
    "nearest": "round",
    "dimacs": "dimacs",
    "exact": lambda d: np.ceil(1000 * d).astype(int),
}
# With the 2**44 that PyVRP's reader gives a forbidden arc, its search of PR04 does not end.
_FORBIDDEN = 10**9
_SCALE = 10_000  # as in `whole_lengths`


def pyvrp_file(model: dict[str, Any], seconds: float, seed: int, course: Course) -> Routes:
    """PyVRP reads the file itself, so that it gets each variant as its authors model it."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    data = pyvrp.read(model["path"], _ROUNDINGS[model["rounding"]])
    data = data.replace(
        distance_matrices=[np.minimum(one, _FORBIDDEN) for one in data.distance_matrices()],
        duration_matrices=[np.minimum(one, _FORBIDDEN) for one in data.duration_matrices()],
    )
    best = pyvrp.solve(data, MaxRuntime(seconds), seed, collect_stats=False).best
    # A type's name lists the file's vehicles that it stands for. Ours are runs of equal ones.
    ours = np.repeat(range(len(model["fleet"])), [one["count"] or 1 for one in model["fleet"]])
    free = [[int(number) for number in one.name.split(",")] for one in data.vehicle_types()]
    routes = []
    for route in best.routes():
        kind = int(ours[free[route.vehicle_type()].pop()]) if len(model["fleet"]) > 1 else 0
        stops = [data.num_depots * stop.is_client() + stop.idx for stop in route]
        routes.append((kind, stops[1:-1]))
    return routes


def _whole_times(model: dict[str, Any]) -> list[list[int]]:
    return [
        (_SCALE * model[name]).astype(int).tolist() for name in ("earliest", "latest", "service")
    ]


def pyvrp_shipments(model: dict[str, Any], seconds: float, seed: int, course: Course) -> Routes:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    started, lengths, pairs = time.perf_counter(), whole_lengths(model), model["pairs"]
    opens, closes, service = _whole_times(model)
    shipments = [
        pyvrp.Shipment(
            first,
            second,
            *(times[stop] for stop in (first, second) for times in (opens, closes, service)),
            amount=[int(model["demands"][first])],
        )
        for first, second in pairs
    ]
    (vehicle,) = model["fleet"]
    capacity = [int(vehicle["capacity"])]
    fleet = [pyvrp.VehicleType(vehicle["count"], capacity, tw_early=opens[0], tw_late=closes[0])]
    locations = [pyvrp.Location(x, y) for x, y in model["coordinates"]]
    depots = [pyvrp.Depot(0, opens[0], closes[0])]
    data = pyvrp.ProblemData(locations, [], depots, fleet, [lengths], [lengths], [], shipments)
    left = max(0.0, seconds - (time.perf_counter() - started))
    best = pyvrp.solve(data, MaxRuntime(left), seed, collect_stats=False).best
    return [
        (0, [pairs[stop.idx][stop.is_delivery()] for stop in route if stop.is_shipment()])
        for route in best.routes()
    ]


def vroom(model: dict[str, Any], seconds: float, seed: int, course: Course) -> Routes:
    """At its highest level of exploration, on one thread. It has no seed, and may overrun."""
    import vroom

    # Its costs have 32 bits, which 1,000 stops overflow at the usual scale.
    opens, closes, service = (np.array(_whole_times(model)) // 10).tolist()
    problem, (vehicle,) = vroom.Input(), model["fleet"]
    problem.set_durations_matrix("car", np.ceil(whole_lengths(model) / 10).astype(np.uint32))
    shift = vroom.TimeWindow(opens[0], closes[0])
    for number in range(vehicle["count"]):
        capacity = [int(vehicle["capacity"])]
        problem.add_vehicle(vroom.Vehicle(number, 0, 0, capacity=capacity, time_window=shift))
    for pair in model["pairs"]:
        steps = (
            vroom.ShipmentStep(
                stop,
                stop,
                default_service=service[stop],
                time_windows=[vroom.TimeWindow(opens[stop], closes[stop])],
            )
            for stop in pair
        )
        problem.add_shipment(*steps, amount=vroom.Amount([int(model["demands"][pair[0]])]))
    solution = problem.solve(5, nb_threads=1, timeout=datetime.timedelta(seconds=seconds))
    steps = solution.routes[solution.routes["type"].isin(["pickup", "delivery"])]
    return [(0, own["id"].astype(int).tolist()) for _, own in steps.groupby("vehicle_id")]


VARIANT_PEERS = {"pyvrp-file": pyvrp_file, "pyvrp-shipments": pyvrp_shipments, "vroom": vroom}
