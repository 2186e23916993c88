"""A routing problem as compiled code reads it."""

import copy
import math
from typing import Any, Self

import numpy as np

from tabukit import Bools, FloatMatrix, Floats, Ints, Native, inline, native, plain
from tabukit.plugins.problems.routing.model.geometry import EARTH_RADIUS, Array, on_sphere
from tabukit.plugins.problems.routing.model.problem import RoutingProblem
from tabukit.plugins.problems.routing.search import locking, travel_tables
from tabukit.plugins.problems.routing.search.travel_tables import clamp_missing_arcs, typical

_MOST_TABLED = 400  # places; past this, distances are computed from the coordinates
_MOST_DISPLACED = 10  # optional customers, to make room for one that is required
_EXACT, _NEAREST, _DIMACS, _UP, _OTHER = range(5)


@native
class Network(Native):
    """The nodes that routes link, and the vehicles that drive them.

    A node below `visits` is a visit: `day * places + customer`, with days from 0 and customers
    numbered by their place in the problem's arrays. If the problem has stations, the visits from
    `first_station` on are calls at those, several for each. After the visits come a start node and
    an end node for each route. A route is one vehicle on one day, and may be empty.

    Where travel depends on the vehicle, `distance` and `duration` are the least of any vehicle, and
    `distance_on` and `duration_on` those of one route. A distance is then whatever the route's
    `distance_cost` is paid for, and `length_on` is the one on the road.

    It never changes, unless its routes are `chained`: trips that a vehicle makes one after another.
    Then a route's end node and fixed cost follow its place in the chain.
    """

    problem: RoutingProblem
    places: int
    days: int
    visits: int
    first_station: int  # the first visit that is a call at a station; `visits` if there is none
    symmetric: bool
    has_windows: bool
    limits_duration: bool
    chained: bool
    customers: Ints
    skip_cost: float  # the prize of a required customer, where the problem lets it be skipped
    fewest_routes: int  # that could carry the required demand

    # By node.
    place: Ints
    day: Ints
    demand: Floats
    service: Floats
    earliest: Floats  # the hard limits, which lie outside a soft window
    latest: Floats
    x: Floats  # on the Earth, kilometers on a flat map
    y: Floats
    site: Ints  # the place, or `places` for the end of an open route, which is next to everywhere
    loads: FloatMatrix  # a column for each kind of load besides the demand
    pin: Ints  # the team that must make the visit, or -1; empty if none is pinned
    partner: Ints  # the other stop of its pair, or -1
    goes_first: Bools  # whether it is the first stop of a pair
    ends_trip: Bools  # whether it is a reload

    # By customer.
    leader: Ints  # the customer that stands for its pair or its group; itself if it has none
    next_option: Ints  # the members of a group form a ring; -1 for any other customer
    zone: Ints  # the one group of routes that can ever serve it; empty if there are no zones
    prize: Floats  # infinite if it must be served
    reach: Floats  # the cost of the way to the nearest depot
    first_pattern: Ints  # where its visit patterns begin, in the list of all
    masks: Ints  # bit d is day d

    # By route.
    group: Ints  # the routes of one vehicle type on one day; they are numbered together
    vehicle_type: Ints  # a position in the problem's fleet
    capacity: Floats
    capacities: FloatMatrix
    team: Ints  # the vehicles of one name
    max_duration: Floats
    fixed_cost: Floats
    distance_cost: Floats
    locked: Ints  # how many visits at its beginning are locked; empty if no route has any

    station_bounds: Ints  # the calls at station s are the visits from entry s up to entry s + 1

    distances: FloatMatrix  # by site; empty if they are computed
    durations: FloatMatrix  # empty if they follow from the distances
    slowness: float  # the time that a unit of distance then takes
    sphere: FloatMatrix  # by place, the point in space; empty on a plane
    rounding: int
    metric: int  # the rounding, where that is all there is to a computed distance

    # Where travel depends on the vehicle. Each table has square layers, one below the other.
    distances_vary: bool
    speeds_vary: bool
    distance_layers: FloatMatrix
    duration_layers: FloatMatrix  # `durations`, if there is one layer
    length_layers: FloatMatrix  # empty if distances are lengths
    distance_row: Ints  # by route, the first row of its layer
    duration_row: Ints  # the same for durations and lengths
    slowness_on: Floats  # by route, a factor on its layer of durations, or else on its distances

    # Positive measures that parts can scale their parameters by.
    rate: float  # what a unit of distance costs, with the time that it takes
    typical_reach: float  # the `reach` of a typical customer
    spacing: float  # the cost of the way from a customer to one of the ten nearest
    pace: float  # the distance that a unit of time covers

    prizes_outweigh_travel: bool
    """Whether there are optional customers, and each one's prize is above the cost of a round trip
    from a depot to the farthest place. Parts then treat them much like required customers."""

    @classmethod
    def of(cls, problem: RoutingProblem) -> Self:
        self = cls(problem=problem, places=len(problem.ids), days=problem.days)
        self.zone = np.zeros(0, np.int64)
        structure = problem.structure
        self.customers = np.array(problem.customers, np.int64)
        self.first_station = self.places * self.days
        calls = max(1, problem.size)  # at each station; more than one for a customer never helps
        self.station_bounds = self.first_station + calls * np.arange(1 + len(structure.stations))
        self.visits = self.station_bounds[-1]
        self.has_windows = problem.has_windows
        self.limits_duration = problem.limits_duration
        self._set_routes_and_nodes(problem)
        self._set_loads_and_pins(problem)
        self._set_requests(problem)
        self._set_distances(problem)
        self._set_travel_by_vehicle(problem)
        self._set_measures(problem)
        self.prize = structure.prizes.copy()
        if problem.skip_unservable:
            self.prize[np.isinf(self.prize)] = self.skip_cost = self._dearest_visit(problem)
        locking.lock(self)
        self.prizes_outweigh_travel = self._prizes_outweigh_travel()
        self.first_pattern = np.cumsum([0, *map(len, problem.patterns)])
        masks = [sum(1 << day - 1 for day in days) for own in problem.patterns for days in own]
        self.masks = np.array(masks, np.int64)
        visits = np.isinf(self.prize) * [min(map(len, own), default=0) for own in problem.patterns]
        visits[self.next_option >= 0] = 0
        needed = (visits * self.demand[: self.places]).sum() / (self.capacity.max() or 1.0)
        self.fewest_routes = max(math.ceil(needed - 1e-6), int(visits.max()))
        return self

    @plain
    def _set_routes_and_nodes(self, problem: RoutingProblem) -> None:
        fleet = problem.fleet
        counts = [int(min(vehicle.available, max(1, problem.size))) for vehicle in fleet]
        self.group = np.repeat(np.arange(self.days * len(fleet)), counts * self.days)
        day, kind = np.divmod(self.group, len(fleet))
        self.vehicle_type = kind
        for name in ("capacity", "max_duration", "fixed_cost", "distance_cost"):
            setattr(
                self, name, np.array([getattr(vehicle, name) for vehicle in fleet], float)[kind]
            )
        ends = np.array([problem.ends(vehicle) for vehicle in fleet])[kind].ravel()
        structure = problem.structure
        calls = np.diff(self.station_bounds)
        stations = np.repeat(np.array(list(structure.stations), np.int64), calls)
        self.place = np.concatenate([np.tile(np.arange(self.places), self.days), stations, ends])
        days = np.arange(self.first_station) // self.places
        self.day = np.concatenate([days, 0 * stations, np.repeat(day, 2)])
        self.demand = structure.cargo("")[0][self.place]
        self.service = (problem.service + self.sure_setups())[self.place]
        self.ends_trip = np.zeros(len(self.place), bool)
        for station, first, last in zip(
            structure.stations.values(), self.station_bounds, self.station_bounds[1:]
        ):
            self.service[first:last] = station.service
            self.ends_trip[first:last] = station.unloads
        # A vehicle that reloads may carry any amount in all. A rule follows its trips.
        self.capacity[np.array([*map(structure.reloads, range(len(fleet)))])[kind]] = math.inf
        self.earliest, self.latest = (edges[self.place] for edges in problem.hard_windows)
        opens, closes = np.array([problem.shift(vehicle) for vehicle in fleet])[kind].T
        starts = slice(self.visits, None, 2)
        returns = slice(self.visits + 1, None, 2)
        self.demand[self.first_station :] = self.service[returns] = self.earliest[returns] = 0
        self.earliest[starts] = opens
        self.latest[starts] = math.inf
        self.latest[returns] = closes
        self.site = self.place
        if not all(vehicle.returns for vehicle in fleet):
            self.site = self.place.copy()
            self.site[returns][~np.array([vehicle.returns for vehicle in fleet])[kind]] = (
                self.places
            )

    @plain
    def _set_loads_and_pins(self, problem: RoutingProblem) -> None:
        fleet, kind = problem.fleet, self.vehicle_type
        amounts = np.array(list(problem.loads.values()), float).reshape(-1, self.places)
        self.loads = np.ascontiguousarray(amounts.T[self.place])
        limits = [[most for *_, most in problem.dimensions(vehicle)[1:]] for vehicle in fleet]
        self.capacities = np.array(limits, float)[kind]
        teams = {vehicle.name: index for index, vehicle in enumerate(fleet)}
        self.team = np.array([teams[vehicle.name] for vehicle in fleet])[kind]
        pins = [teams[problem.pins[id]] if id in problem.pins else -1 for id in problem.ids]
        self.pin = np.array(pins)[self.place] if problem.pins else np.zeros(0, np.int64)

    @plain
    def _set_requests(self, problem: RoutingProblem) -> None:
        structure = problem.structure
        self.partner = np.full(len(self.place), -1)
        self.goes_first = np.zeros(len(self.place), bool)
        for pair in (one for one in structure.pairs if one.first not in structure.begun):
            self.partner[[pair.first, pair.second]] = pair.second, pair.first
            self.goes_first[pair.first] = True
        self.leader = np.arange(self.places)
        for place, request in structure.request_of.items():
            self.leader[place] = request.leader
        self.next_option = np.full(self.places, -1)
        for group in structure.groups:
            self.next_option[list(group.places)] = np.roll(group.places, -1)

    @plain
    def by_node(self, values: Array) -> Floats:
        """Numbers by place as numbers by node, with 0 at stations and at the ends of routes."""
        spread = np.array(values, float)[self.place]
        spread[self.first_station :] = 0.0
        return spread

    @plain
    def sure_setups(self) -> Array:
        """By place, a setup that is never skipped, since no other place shares its location."""
        rules = self.problem.clock_rules
        return rules.setups * (np.bincount(rules.locations)[rules.locations] == 1)

    @plain
    def node_for(self, place: int, day: int) -> int:
        """The visit to a customer on a day, or the first of the calls at a station."""
        stations = self.problem.structure.stations
        if place in stations:
            return int(self.station_bounds[list(stations).index(place)])
        return day * self.places + place

    @plain
    def _set_distances(self, problem: RoutingProblem) -> None:
        everywhere = np.arange(self.places)
        none = np.zeros((0, 0))
        points = np.zeros((self.places, 2)) if problem.coordinates is None else problem.coordinates
        self.sphere = none
        self.slowness = 1 / problem.speed
        if problem.geographic:
            self.sphere, points = on_sphere(points), _flattened(points)
        self.x = points[self.place, 0]
        self.y = points[self.place, 1]
        self.rounding = ("exact", "nearest", "dimacs", "up").index(problem.rounding)
        has_open_routes = self.site is not self.place
        self.metric = _OTHER if problem.geographic or has_open_routes else self.rounding
        self.durations = (
            none if problem.durations is None else clamp_missing_arcs(problem.durations)
        )
        if problem.distances is not None:
            self.distances = clamp_missing_arcs(problem.distances)
        elif self.places <= _MOST_TABLED:
            self.distances = problem.distance_table(everywhere, everywhere)
        else:
            self.distances = none
        self.symmetric = bool((self.distances == self.distances.T).all())
        if has_open_routes:
            self.distances, self.durations = (
                np.pad(table, (0, 1)) if table.size else table
                for table in (self.distances, self.durations)
            )

    @plain
    def _set_travel_by_vehicle(self, problem: RoutingProblem) -> None:
        kind = self.vehicle_type
        slowness = 1 / np.array([vehicle.speed_factor for vehicle in problem.fleet], float)[kind]
        self.speeds_vary = bool(problem.profiles) or bool(np.ptp(slowness))
        self.distance_layers = self.length_layers = np.zeros((0, 0))
        self.distance_row = self.duration_row = np.zeros_like(kind)
        self.duration_layers = self.durations
        self.slowness_on = slowness
        if travel_tables.needs_layers(problem):
            costs, durations, lengths = travel_tables.layers(problem, self.site is not self.place)
            self.distance_layers = costs.table
            self.distance_row = costs.first_rows[kind]
            self.duration_layers = durations.table
            self.duration_row = durations.first_rows[kind]
            self.length_layers = lengths.table
            self.distance_cost = costs.factors[kind]
            self.distances = costs.least(np.ones(len(problem.fleet)))
            self.durations = durations.least(durations.factors)
            self.distances_vary = bool(self.distance_row.any())
            self.symmetric = not self.distances_vary and (self.distances == self.distances.T).all()
        elif not self.durations.size:
            self.slowness_on = self.slowness * slowness
            self.slowness = self.slowness_on.min()
            driving_cost = np.array([vehicle.driving_cost for vehicle in problem.fleet], float)
            self.distance_cost = self.distance_cost + driving_cost[kind] * self.slowness_on
        elif slowness.min() != 1:
            self.durations = slowness.min() * self.durations

    @plain
    def _set_measures(self, problem: RoutingProblem) -> None:
        def rows(places: Any) -> Array:
            if self.distances.size:
                return self.distances[places, : self.places]
            return problem.distance_table(places, np.arange(self.places))

        self.pace = problem.speed
        depot = problem.depots[0]
        if self.durations.size:
            self.pace = typical(rows([depot])) / typical(self.durations[depot])
        time_cost = np.mean([vehicle.time_cost for vehicle in problem.fleet])
        rate = self.rate = self.distance_cost.mean() + time_cost / self.pace or 1.0
        self.reach = rate * rows(list(problem.depots)).min(axis=0)
        self.typical_reach = typical(self.reach[self.customers])
        nearest = min(10, self.places - 1)
        sample = np.partition(rows(self.customers[:: 1 + problem.size // 100]), nearest, axis=1)
        spacings = rate * sample[:, : nearest + 1].sum(axis=1) / max(1, nearest)
        self.spacing = (
            np.minimum(spacings, 5 * typical(spacings)).mean() if spacings.any() else rate
        )

    @plain
    def _dearest_visit(self, problem: RoutingProblem) -> float:
        """More than serving a customer costs, even by a vehicle of its own on every day, or in
        place of several optional customers. It is above every prize."""
        farthest = self._farthest(problem) * (2 if problem.structure.pairs else 1)
        rate = self.distance_cost.max() or 1.0
        cost = 4 * (rate * farthest + self.typical_reach) + self.fixed_cost.max()
        times = np.concatenate([problem.earliest, problem.latest, self.earliest, self.latest])
        day = times[times < math.inf].max() + 2 * farthest / self.pace
        busiest = day + (self.service.max() + problem.clock_rules.setups.max())
        cost += busiest * max(vehicle.time_cost + vehicle.work_cost for vehicle in problem.fleet)
        if problem.soft:
            cost += day * (problem.soft.early_cost + problem.soft.late_cost).max()
        costs = (one for one in problem.constraints if one.is_cost and one.needs_rule(problem))
        cost += sum(one.scale(self) for one in costs)
        prizes = problem.structure.prizes
        displaced = np.sort(prizes[np.isfinite(prizes)])[-_MOST_DISPLACED:]
        if problem.objective == "vehicles":  # a vehicle outranks prizes, and a stop a vehicle
            cost += 2 * self.route_prizes()
        return 2 * (self.days * cost + displaced.sum())

    @plain
    def route_prizes(self) -> float:
        """About the most that one route could collect."""
        prizes = self.problem.structure.prizes[self.customers]
        return float(np.sort(prizes[np.isfinite(prizes)])[-_MOST_DISPLACED:].sum())

    @plain
    def _farthest(self, problem: RoutingProblem) -> float:
        """The longest way between a depot and a customer. A missing arc counts as its stand-in."""
        depots = list(problem.depots)
        if self.distances_vary:
            return float(self.distance_layers.max())
        if self.distances.size:
            return max(self.distances[depots].max(), self.distances[:, depots].max())
        return problem.distance_table(depots, self.customers).max(initial=0.0)

    @plain
    def typical_trip(self) -> float:
        """What it costs to send a vehicle to a typical customer and back."""
        return 2 * self.typical_reach + self.fixed_cost.max()

    @plain
    def _prizes_outweigh_travel(self) -> bool:
        leaders = self.customers[self.leader[self.customers] == self.customers]
        optional = leaders[np.isfinite(self.problem.structure.prizes[leaders])]
        return bool(len(optional) and (self.prize[optional] > 2 * self.reach.max()).all())

    @plain
    def price_of_load(self, amounts: Array) -> float:
        """A rough price for carrying one unit too much, of a load with these amounts by place."""
        usual = amounts[self.customers].sum() / max(1, len(self.customers))
        return self.typical_trip() / 2 / (usual or 1.0)

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        if not self.chained:
            return self
        twin = memo[id(self)] = type(self)()
        twin.__setstate__(copy.deepcopy(self.__getstate__(), memo))
        return twin

    @inline
    def distance(self, origin: int, target: int) -> float:
        if len(self.distances):
            return self.distances[self.site[origin], self.site[target]]
        across = self.x[origin] - self.x[target]
        up = self.y[origin] - self.y[target]
        length = math.sqrt(across * across + up * up)
        if self.metric == _NEAREST:
            return np.floor(length + 0.5)
        if self.metric == _DIMACS:
            return np.floor(length * 10) / 10
        return length if self.metric == _EXACT else self._other_distance(origin, target, length)

    def _other_distance(self, origin: int, target: int, length: float) -> float:
        one = self.site[origin]
        other = self.site[target]
        sphere = self.sphere
        if max(one, other) == self.places:
            return 0.0
        if len(sphere):
            square = (sphere[one, 0] - sphere[other, 0]) ** 2
            square += (sphere[one, 1] - sphere[other, 1]) ** 2
            square += (sphere[one, 2] - sphere[other, 2]) ** 2
            length = 2 * EARTH_RADIUS * math.asin(min(math.sqrt(square) / 2, 1.0))
        if self.rounding == _NEAREST:
            return np.floor(length + 0.5)
        if self.rounding == _DIMACS:
            return np.floor(length * 10) / 10
        return np.ceil(length) if self.rounding == _UP else length

    @inline
    def duration(self, origin: int, target: int) -> float:
        if len(self.durations):
            return self.durations[self.site[origin], self.site[target]]
        return self.slowness * self.distance(origin, target)

    @inline
    def time_for(self, origin: int, target: int, distance: float) -> float:
        """The same as `duration`, for an arc whose distance is at hand."""
        if len(self.durations):
            return self.durations[self.site[origin], self.site[target]]
        return self.slowness * distance

    @inline
    def distance_on(self, route: int, origin: int, target: int) -> float:
        """The distance that a route pays its `distance_cost` for, between two nodes."""
        if self.distances_vary:
            row = self.distance_row[route] + self.site[origin]
            return self.distance_layers[row, self.site[target]]
        return self.distance(origin, target)

    @inline
    def length_on(self, route: int, origin: int, target: int) -> float:
        """How far a route's vehicle goes between two nodes."""
        if len(self.length_layers):
            row = self.duration_row[route] + self.site[origin]
            return self.length_layers[row, self.site[target]]
        return self.distance(origin, target)

    @inline
    def duration_on(self, route: int, origin: int, target: int) -> float:
        """How long a route's vehicle takes between two nodes, when no traffic slows it."""
        if len(self.durations):
            return self.time_on(route, origin, target, 0.0)
        return self.slowness_on[route] * self.distance(origin, target)

    @inline
    def time_on(self, route: int, origin: int, target: int, distance: float) -> float:
        """The same as `duration_on`, for an arc whose distance is at hand."""
        if len(self.durations):
            row = self.duration_row[route] + self.site[origin]
            return self.slowness_on[route] * self.duration_layers[row, self.site[target]]
        return self.slowness_on[route] * distance

    @inline
    def admits(self, route: int, visit: int) -> bool:
        """Whether the visit is pinned to no other vehicle."""
        return len(self.pin) == 0 or self.pin[visit] < 0 or self.pin[visit] == self.team[route]

    @inline
    def route_count(self) -> int:
        return len(self.group)

    @inline
    def start(self, route: int) -> int:
        return self.visits + 2 * route

    @inline
    def end(self, route: int) -> int:
        return self.visits + 2 * route + 1

    @inline
    def is_visit(self, node: int) -> bool:
        return node < self.visits

    @inline
    def is_customer(self, node: int) -> bool:
        """Whether a node is a visit to a customer, and not a station or the end of a route."""
        return node < self.first_station

    @inline
    def is_station(self, node: int) -> bool:
        """Whether a node is a call at a station."""
        return self.first_station <= node < self.visits

    @inline
    def visit(self, customer: int, day: int) -> int:
        return day * self.places + customer

    @inline
    def patterns(self, customer: int) -> Ints:
        return self.masks[self.first_pattern[customer] : self.first_pattern[customer + 1]]

    @inline
    def is_optional(self, customer: int) -> bool:
        return self.prize[customer] < math.inf

    @inline
    def is_skippable(self, customer: int) -> bool:
        """Whether a customer is required, but may be left out if it cannot be served."""
        return self.skip_cost > 0 and self.prize[customer] == self.skip_cost

    def allows(self, customer: int, days: int) -> bool:
        """Whether a mask of days is one of the customer's patterns."""
        for pattern in self.patterns(customer):
            if pattern == days:
                return True
        return False


def _flattened(points: Array) -> Array:
    """Longitudes and latitudes on a map that is true near the first of them."""
    east = (points[:, 0] - points[0, 0] + 180) % 360 - 180
    north = np.radians(points[:, 1])
    return EARTH_RADIUS * np.column_stack([np.radians(east) * np.cos(north[0]), north])
