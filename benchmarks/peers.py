"""The other routing solvers. Each takes plain arrays and returns routes of places.

Their clocks start after the file has been read, and cover building the model. This module does
not import tabukit, so that a peer's memory is its own.
"""

import math
import time
from typing import Any

import numpy as np

Routes = list[tuple[int, list[int]]]  # a vehicle type, and the places that it visits
Course = list[tuple[float, float]]  # seconds and cost at each record, if a solver reports them
_SCALES = {"nearest": 1, "dimacs": 10, "exact": 10_000}  # these solvers work in integers


def whole_lengths(model: dict[str, Any]) -> np.ndarray:
    """Whole distances. Unrounded ones go up, so that a plan is feasible in the real ones too."""
    points, rounding = model["coordinates"], model["rounding"]
    whole = {"nearest": lambda d: np.floor(d + 0.5), "dimacs": np.floor, "exact": np.ceil}[rounding]
    matrix = np.empty((len(points), len(points)), np.int64)
    for row, point in enumerate(points):
        matrix[row] = whole(_SCALES[rounding] * np.sqrt(((points - point) ** 2).sum(axis=1)))
    return matrix


def pyvrp(model: dict[str, Any], seconds: float, seed: int, course: Course) -> Routes:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    started, scale = time.perf_counter(), _SCALES[model["rounding"]]

    def scaled(**values: float) -> dict[str, int]:
        return {name: round(scale * value) for name, value in values.items() if value < math.inf}

    def timing(place: int) -> dict[str, int]:
        window = {"tw_early": model["earliest"][place], "tw_late": model["latest"][place]}
        return scaled(service_duration=model["service"][place], **window)

    depots, customers, lengths = list(model["depots"]), model["customers"], whole_lengths(model)
    fleet = [
        pyvrp.VehicleType(
            num_available=vehicle["count"] or len(customers),
            capacity=[round(scale * vehicle["capacity"])],
            start_depot=depots.index(start),
            end_depot=depots.index(end),
            unit_distance_cost=round(vehicle["distance_cost"]),
            **scaled(fixed_cost=vehicle["fixed_cost"], shift_duration=vehicle["max_duration"]),
            **scaled(tw_early=model["earliest"][start], tw_late=model["latest"][end]),
        )
        for vehicle, (start, end) in zip(model["fleet"], model["ends"])
    ]
    clients = [
        pyvrp.Client(
            place,
            delivery=[round(scale * model["demands"][place])],
            required=bool(model["prizes"][place] == math.inf),
            **timing(place) | scaled(prize=model["prizes"][place]),
        )
        for place in customers
    ]
    locations = [pyvrp.Location(x, y) for x, y in model["coordinates"]]
    homes = [pyvrp.Depot(place, **timing(place)) for place in depots]
    data = pyvrp.ProblemData(locations, clients, homes, fleet, [lengths], [lengths])
    del lengths
    left = max(0.0, seconds - (time.perf_counter() - started))
    out_of_time, record = MaxRuntime(left), np.iinfo(np.int64).max  # an infeasible plan's cost

    def stop(cost: int) -> bool:
        nonlocal record
        if cost < record:
            record = cost
            course.append((time.perf_counter() - started, cost / scale))
        return out_of_time(cost)

    best = pyvrp.solve(data, stop, seed, collect_stats=False).best
    return [
        (route.vehicle_type(), [customers[stop.idx] for stop in route if stop.is_client()])
        for route in best.routes()
    ]


def hgs(model: dict[str, Any], seconds: float, seed: int, course: Course) -> Routes:
    import hygese

    solver = hygese.Solver(hygese.AlgorithmParameters(timeLimit=seconds, seed=seed), verbose=False)
    x, y = (model["coordinates"] - model["coordinates"].min(axis=0)).T
    data = {"x_coordinates": x, "y_coordinates": y, "demands": model["demands"]}
    data["vehicle_capacity"] = model["fleet"][0]["capacity"]
    solution = solver.solve_cvrp(data, rounding=model["rounding"] == "nearest")
    return [(0, list(route)) for route in solution.routes]


def ortools(model: dict[str, Any], seconds: float, seed: int, course: Course) -> Routes:
    """Guided local search from a savings start, on capacity alone."""
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    started, demands = time.perf_counter(), model["demands"].astype(int).tolist()
    capacity = int(model["fleet"][0]["capacity"])
    vehicles = math.ceil(1.25 * sum(demands) / capacity) + 3
    manager = pywrapcp.RoutingIndexManager(len(demands), vehicles, 0)
    routing = pywrapcp.RoutingModel(manager)
    routing.SetArcCostEvaluatorOfAllVehicles(
        routing.RegisterTransitMatrix(whole_lengths(model).tolist())
    )
    routing.AddDimension(routing.RegisterUnaryTransitVector(demands), 0, capacity, True, "load")
    options = pywrapcp.DefaultRoutingSearchParameters()
    options.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.SAVINGS
    options.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    options.time_limit.FromMilliseconds(int(1000 * (seconds - (time.perf_counter() - started))))
    solution, routes = routing.SolveWithParameters(options), []
    for vehicle in range(vehicles if solution else 0):
        index, stops = routing.Start(vehicle), []
        while not routing.IsEnd(index := solution.Value(routing.NextVar(index))):
            stops.append(manager.IndexToNode(index))
        routes.append((0, stops))
    return routes


PEERS = {"pyvrp": pyvrp, "hgs": hgs, "ortools": ortools}
