"""Fills the arrays of a `Network` from a routing problem."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from tabukit.plugins.problems.routing.model.geometry import EARTH_RADIUS, Array, on_sphere
from tabukit.plugins.problems.routing.model.problem import RoutingProblem
from tabukit.plugins.problems.routing.search import locking, travel_tables
from tabukit.plugins.problems.routing.search.travel_tables import clamp_missing_arcs, typical

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.search.network import Network

ROUNDINGS = ("exact", "nearest", "dimacs", "up")  # `Network.rounding` is a position in these
OTHER_METRIC = len(ROUNDINGS)  # for distances on a sphere, or with open routes
MOST_DISPLACED = 10  # optional customers that could make room for one that is required
_MOST_TABLED = 400  # places; past this, distances are computed from the coordinates


def fill(network: "Network", problem: RoutingProblem) -> None:
    """Set every field of a blank network from a problem."""
    network.problem = problem
    network.places = len(problem.ids)
    network.days = problem.days
    network.zone = np.zeros(0, np.int64)
    structure = problem.structure
    network.customers = np.array(problem.customers, np.int64)
    network.first_station = network.places * network.days
    calls = max(1, problem.size)  # at each station; more than one for a customer never helps
    network.station_bounds = network.first_station + calls * np.arange(1 + len(structure.stations))
    network.visits = network.station_bounds[-1]
    network.has_windows = problem.has_windows
    network.limits_duration = problem.limits_duration
    _set_routes_and_nodes(network, problem)
    _set_loads_and_pins(network, problem)
    _set_requests(network, problem)
    _set_distances(network, problem)
    _set_travel_by_vehicle(network, problem)
    _set_scales(network, problem)
    network.prize = structure.prizes.copy()
    if problem.skip_unservable:
        network.prize[np.isinf(network.prize)] = network.skip_cost = _cost_of_skipping(
            network, problem
        )
    locking.lock(network)
    network.prizes_outweigh_travel = _prizes_outweigh_travel(network)
    network.first_pattern = np.cumsum([0, *map(len, problem.patterns)])
    masks = [sum(1 << day - 1 for day in days) for own in problem.patterns for days in own]
    network.masks = np.array(masks, np.int64)
    visits = np.isinf(network.prize) * [min(map(len, own), default=0) for own in problem.patterns]
    visits[network.next_option >= 0] = 0
    needed = (visits * network.demand[: network.places]).sum() / (network.capacity.max() or 1.0)
    network.fewest_routes = max(math.ceil(needed - 1e-6), int(visits.max()))


def _set_routes_and_nodes(network: "Network", problem: RoutingProblem) -> None:
    fleet = problem.fleet
    counts = [int(min(vehicle.available, max(1, problem.size))) for vehicle in fleet]
    network.group = np.repeat(np.arange(network.days * len(fleet)), counts * network.days)
    day, kind = np.divmod(network.group, len(fleet))
    network.vehicle_type = kind
    for name in ("capacity", "max_duration", "fixed_cost", "distance_cost"):
        setattr(network, name, np.array([getattr(vehicle, name) for vehicle in fleet], float)[kind])
    ends = np.array([problem.ends(vehicle) for vehicle in fleet])[kind].ravel()
    structure = problem.structure
    calls = np.diff(network.station_bounds)
    stations = np.repeat(np.array(list(structure.stations), np.int64), calls)
    network.place = np.concatenate(
        [np.tile(np.arange(network.places), network.days), stations, ends]
    )
    days = np.arange(network.first_station) // network.places
    network.day = np.concatenate([days, 0 * stations, np.repeat(day, 2)])
    network.demand = structure.cargo("")[0][network.place]
    network.service = (problem.service + network.sure_setups())[network.place]
    network.ends_trip = np.zeros(len(network.place), bool)
    for station, first, last in zip(
        structure.stations.values(), network.station_bounds, network.station_bounds[1:]
    ):
        network.service[first:last] = station.service
        network.ends_trip[first:last] = station.unloads
    # A vehicle that reloads may carry any amount in all. A rule follows its trips.
    network.capacity[np.array([*map(structure.reloads, range(len(fleet)))])[kind]] = math.inf
    network.earliest, network.latest = (edges[network.place] for edges in problem.hard_windows)
    opens, closes = np.array([problem.shift(vehicle) for vehicle in fleet])[kind].T
    starts = slice(network.visits, None, 2)
    returns = slice(network.visits + 1, None, 2)
    network.demand[network.first_station :] = network.service[returns] = network.earliest[
        returns
    ] = 0
    network.earliest[starts] = opens
    network.latest[starts] = math.inf
    network.latest[returns] = closes
    network.site = network.place
    if not all(vehicle.returns for vehicle in fleet):
        network.site = network.place.copy()
        network.site[returns][~np.array([vehicle.returns for vehicle in fleet])[kind]] = (
            network.places
        )


def _set_loads_and_pins(network: "Network", problem: RoutingProblem) -> None:
    fleet, kind = problem.fleet, network.vehicle_type
    amounts = np.array(list(problem.loads.values()), float).reshape(-1, network.places)
    network.loads = np.ascontiguousarray(amounts.T[network.place])
    limits = [[most for *_, most in problem.dimensions(vehicle)[1:]] for vehicle in fleet]
    network.capacities = np.array(limits, float)[kind]
    teams = {vehicle.name: index for index, vehicle in enumerate(fleet)}
    network.team = np.array([teams[vehicle.name] for vehicle in fleet])[kind]
    pins = [teams[problem.pins[id]] if id in problem.pins else -1 for id in problem.ids]
    network.pin = np.array(pins)[network.place] if problem.pins else np.zeros(0, np.int64)


def _set_requests(network: "Network", problem: RoutingProblem) -> None:
    structure = problem.structure
    network.partner = np.full(len(network.place), -1)
    network.goes_first = np.zeros(len(network.place), bool)
    for pair in (one for one in structure.pairs if one.first not in structure.begun):
        network.partner[[pair.first, pair.second]] = pair.second, pair.first
        network.goes_first[pair.first] = True
    network.leader = np.arange(network.places)
    for place, request in structure.request_of.items():
        network.leader[place] = request.leader
    network.next_option = np.full(network.places, -1)
    for group in structure.groups:
        network.next_option[list(group.places)] = np.roll(group.places, -1)


def _set_distances(network: "Network", problem: RoutingProblem) -> None:
    everywhere = np.arange(network.places)
    none = np.zeros((0, 0))
    points = np.zeros((network.places, 2)) if problem.coordinates is None else problem.coordinates
    network.sphere = none
    network.slowness = 1 / problem.speed
    if problem.geographic:
        network.sphere, points = on_sphere(points), _flattened(points)
    network.x = points[network.place, 0]
    network.y = points[network.place, 1]
    network.rounding = ROUNDINGS.index(problem.rounding)
    has_open_routes = network.site is not network.place
    network.metric = OTHER_METRIC if problem.geographic or has_open_routes else network.rounding
    network.durations = none if problem.durations is None else clamp_missing_arcs(problem.durations)
    if problem.distances is not None:
        network.distances = clamp_missing_arcs(problem.distances)
    elif network.places <= _MOST_TABLED:
        network.distances = problem.distance_table(everywhere, everywhere)
    else:
        network.distances = none
    network.symmetric = bool((network.distances == network.distances.T).all())
    if has_open_routes:
        network.distances, network.durations = (
            np.pad(table, (0, 1)) if table.size else table
            for table in (network.distances, network.durations)
        )


def _set_travel_by_vehicle(network: "Network", problem: RoutingProblem) -> None:
    kind = network.vehicle_type
    slowness = 1 / np.array([vehicle.speed_factor for vehicle in problem.fleet], float)[kind]
    network.speeds_vary = bool(problem.profiles) or bool(np.ptp(slowness))
    network.distance_layers = network.length_layers = np.zeros((0, 0))
    network.distance_row = network.duration_row = np.zeros_like(kind)
    network.duration_layers = network.durations
    network.slowness_on = slowness
    if travel_tables.needs_layers(problem):
        costs, durations, lengths = travel_tables.layers(problem, network.site is not network.place)
        network.distance_layers = costs.table
        network.distance_row = costs.first_rows[kind]
        network.duration_layers = durations.table
        network.duration_row = durations.first_rows[kind]
        network.length_layers = lengths.table
        network.distance_cost = costs.factors[kind]
        network.distances = costs.least(np.ones(len(problem.fleet)))
        network.durations = durations.least(durations.factors)
        network.distances_vary = bool(network.distance_row.any())
        network.symmetric = (
            not network.distances_vary and (network.distances == network.distances.T).all()
        )
    elif not network.durations.size:
        network.slowness_on = network.slowness * slowness
        network.slowness = network.slowness_on.min()
        driving_cost = np.array([vehicle.driving_cost for vehicle in problem.fleet], float)
        network.distance_cost = network.distance_cost + driving_cost[kind] * network.slowness_on
    elif slowness.min() != 1:
        network.durations = slowness.min() * network.durations


def _set_scales(network: "Network", problem: RoutingProblem) -> None:
    """Set the typical sizes that parts derive their parameters from."""

    def rows(places: Any) -> Array:
        if network.distances.size:
            return network.distances[places, : network.places]
        return problem.distance_table(places, np.arange(network.places))

    network.pace = problem.speed
    depot = problem.depots[0]
    if network.durations.size:
        network.pace = typical(rows([depot])) / typical(network.durations[depot])
    time_cost = np.mean([vehicle.time_cost for vehicle in problem.fleet])
    rate = network.rate = network.distance_cost.mean() + time_cost / network.pace or 1.0
    network.reach = rate * rows(list(problem.depots)).min(axis=0)
    network.typical_reach = typical(network.reach[network.customers])
    nearest = min(10, network.places - 1)
    sample = np.partition(rows(network.customers[:: 1 + problem.size // 100]), nearest, axis=1)
    spacings = rate * sample[:, : nearest + 1].sum(axis=1) / max(1, nearest)
    network.spacing = np.minimum(spacings, 5 * typical(spacings)).mean() if spacings.any() else rate


def _cost_of_skipping(network: "Network", problem: RoutingProblem) -> float:
    """A cost above that of serving any customer, even by a vehicle of its own on every day, or in
    place of several optional customers. It is also above every prize."""
    farthest = _longest_depot_distance(network, problem) * (2 if problem.structure.pairs else 1)
    rate = network.distance_cost.max() or 1.0
    cost = 4 * (rate * farthest + network.typical_reach) + network.fixed_cost.max()
    times = np.concatenate([problem.earliest, problem.latest, network.earliest, network.latest])
    day = times[times < math.inf].max() + 2 * farthest / network.pace
    busiest = day + (network.service.max() + problem.clock_rules.setups.max())
    cost += busiest * max(vehicle.time_cost + vehicle.work_cost for vehicle in problem.fleet)
    if problem.soft:
        cost += day * (problem.soft.early_cost + problem.soft.late_cost).max()
    costs = (one for one in problem.constraints if one.is_cost and one.needs_rule(problem))
    cost += sum(one.scale(network) for one in costs)
    prizes = problem.structure.prizes
    displaced = np.sort(prizes[np.isfinite(prizes)])[-MOST_DISPLACED:]
    if problem.objective == "vehicles":  # a vehicle outranks prizes, and a stop a vehicle
        cost += 2 * network.route_prizes()
    return 2 * (network.days * cost + displaced.sum())


def _longest_depot_distance(network: "Network", problem: RoutingProblem) -> float:
    """The longest distance between a depot and a customer. A missing arc counts at the finite
    length that stands in for it."""
    depots = list(problem.depots)
    if network.distances_vary:
        return float(network.distance_layers.max())
    if network.distances.size:
        return max(network.distances[depots].max(), network.distances[:, depots].max())
    return problem.distance_table(depots, network.customers).max(initial=0.0)


def _prizes_outweigh_travel(network: "Network") -> bool:
    customers = network.customers
    leaders = customers[network.leader[customers] == customers]
    optional = leaders[np.isfinite(network.problem.structure.prizes[leaders])]
    return bool(len(optional) and (network.prize[optional] > 2 * network.reach.max()).all())


def _flattened(points: Array) -> Array:
    """Longitudes and latitudes on a map that is true near the first of them."""
    east = (points[:, 0] - points[0, 0] + 180) % 360 - 180
    north = np.radians(points[:, 1])
    return EARTH_RADIUS * np.column_stack([np.radians(east) * np.cos(north[0]), north])
