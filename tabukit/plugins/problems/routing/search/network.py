"""A routing problem as compiled code reads it."""

import copy
import math
from typing import Any, Self

import numpy as np

from tabukit import Bools, FloatMatrix, Floats, Ints, Native, inline, native, plain
from tabukit.plugins.problems.routing.model.geometry import EARTH_RADIUS, Array
from tabukit.plugins.problems.routing.model.problem import RoutingProblem
from tabukit.plugins.problems.routing.search import network_building

_EXACT, _NEAREST, _DIMACS, _UP = range(len(network_building.ROUNDINGS))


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
    """The problem that the arrays were made from."""
    places: int
    """The number of places: depots, customers and stations."""
    days: int
    """The number of days, 1 unless the problem is periodic."""
    visits: int
    """The number of visits. It is also the start node of the first route."""
    first_station: int
    """The first visit that is a call at a station, or `visits` if there is none."""
    symmetric: bool
    """Whether every distance is the same in both directions."""
    has_windows: bool
    """Whether any time window or shift can make a vehicle wait or be late."""
    limits_duration: bool
    """Whether any route has a maximum duration."""
    chained: bool
    """Whether routes are trips that a vehicle makes one after another, as in multi-zone routing."""
    customers: Ints
    """The places that are customers. Shape: (customers,)."""
    skip_cost: float
    """What leaving out a required customer costs under `skip_unservable`, and else 0."""
    fewest_routes: int
    """A lower bound on the routes of a feasible plan, from the required demand."""

    place: Ints
    """The place that each node lies at. Shape: (nodes,)."""
    day: Ints
    """The day of each node, from 0. Shape: (nodes,)."""
    demand: Floats
    """The load that each node takes up, which is 0 at depots and stations. Shape: (nodes,)."""
    service: Floats
    """The time spent at each node. Shape: (nodes,)."""
    earliest: Floats
    """The earliest start of service. It lies before a soft window opens. Shape: (nodes,)."""
    latest: Floats
    """The latest start of service. It lies after a soft window closes. Shape: (nodes,)."""
    x: Floats
    """The first coordinate. On the Earth, kilometers east on a flat map. Shape: (nodes,)."""
    y: Floats
    """The second coordinate. On the Earth, kilometers north on a flat map. Shape: (nodes,)."""
    site: Ints
    """Each node's row and column in `distances` and `durations`. That is its place, except at the
    end of an open route, where it is `places`: a point at no distance from anywhere. Shape:
    (nodes,)."""
    loads: FloatMatrix
    """Each node's amount of every kind of load besides the demand. Shape: (nodes, loads)."""
    pin: Ints
    """The `team` that must make each visit, or -1. Shape: (nodes,), or empty if none is pinned."""
    partner: Ints
    """The other stop of each node's pair, or -1 if it has none. Shape: (nodes,)."""
    goes_first: Bools
    """Whether each node is the first stop of a pair, such as a pickup. Shape: (nodes,)."""
    ends_trip: Bools
    """Whether each node is a reload. Shape: (nodes,)."""

    leader: Ints
    """The customer that stands for each customer's pair or group, or else the customer itself.
    Shape: (places,)."""
    next_option: Ints
    """The next member of each customer's group, in a cycle, or -1 outside a group. Shape:
    (places,)."""
    zone: Ints
    """The one `group` of routes that may serve each customer. Shape: (places,), or empty if there
    are no zones."""
    prize: Floats
    """What leaving each customer out costs, infinite if it must be served. Shape: (places,)."""
    reach: Floats
    """The cost of travel from the nearest depot to each place. Shape: (places,)."""
    first_pattern: Ints
    """Where each customer's patterns of days begin, in the list that `patterns` reads. Shape:
    (places + 1,)."""
    masks: Ints  # the patterns of all customers; bit d is day d

    group: Ints
    """The group of each route: the routes of one vehicle type on one day, which have consecutive
    numbers. Shape: (routes,)."""
    vehicle_type: Ints
    """The position of each route's vehicle type in the problem's fleet. Shape: (routes,)."""
    capacity: Floats
    """The most demand that each route may carry, infinite if it reloads. Shape: (routes,)."""
    capacities: FloatMatrix
    """Each route's limit on every kind of load in `loads`. Shape: (routes, loads)."""
    team: Ints
    """A number that routes share if their vehicles have one name. Shape: (routes,)."""
    max_duration: Floats
    """The longest time that each route may take. Shape: (routes,)."""
    fixed_cost: Floats
    """What each route costs if it has any visit. Shape: (routes,)."""
    distance_cost: Floats
    """What each route pays for a unit of distance. Shape: (routes,)."""
    locked: Ints
    """How many visits at the beginning of each route are done, and may not change. Shape:
    (routes,), or empty if no route has any."""

    station_bounds: Ints
    """The calls at station `s` are the visits from `station_bounds[s]` up to, but without,
    `station_bounds[s + 1]`. Shape: (stations + 1,)."""

    distances: FloatMatrix
    """The table that `distance` reads. Shape: (sites, sites), or empty if distances are computed
    from the coordinates."""
    durations: FloatMatrix
    """The table that `duration` reads. Shape: (sites, sites), or empty if travel times follow from
    the distances."""
    slowness: float  # the time for a unit of distance, where there is no table of durations
    sphere: FloatMatrix  # by place, the point in space; empty on a plane
    rounding: int
    """How computed distances are rounded: 0 not at all, 1 to the nearest whole number, 2 down to
    one decimal, 3 up to a whole number."""
    metric: int  # `rounding` on a plane with closed routes, and else `OTHER_METRIC`

    # Where travel depends on the vehicle. Each table has square layers, one below the other.
    distances_vary: bool
    """Whether `distance_on` differs between routes."""
    speeds_vary: bool
    """Whether `duration_on` differs between routes."""
    distance_layers: FloatMatrix  # for `distance_on`
    duration_layers: FloatMatrix  # for `duration_on`; it is `durations` if there is one layer
    length_layers: FloatMatrix
    """The table that `length_on` reads. Shape: (layers * sites, sites), or empty if lengths are the
    distances."""
    distance_row: Ints  # by route, the first row of its layer
    duration_row: Ints  # by route, the first row of its layer of durations and of lengths
    slowness_on: Floats  # by route, a factor on its layer of durations, or else on its distances

    # Positive measures that parts can scale their parameters by.
    rate: float
    """The mean cost of a unit of distance, including the cost of the time that it takes."""
    typical_reach: float
    """The median `reach` of the customers."""
    spacing: float
    """The typical cost of travel from a customer to one of its ten nearest places."""
    pace: float
    """The distance that a vehicle typically covers in a unit of time."""

    prizes_outweigh_travel: bool
    """Whether there are optional customers, and each one's prize is above the cost of a round trip
    from a depot to the farthest place. Parts then treat them much like required customers."""

    @classmethod
    def of(cls, problem: RoutingProblem) -> Self:
        network = cls()
        network_building.fill(network, problem)
        return network

    @plain
    def by_node(self, values: Array) -> Floats:
        """Spread `values`, one for each place, over the nodes, with 0 at stations and at the ends
        of routes. Shape: (nodes,)."""
        spread = np.array(values, float)[self.place]
        spread[self.first_station :] = 0.0
        return spread

    @plain
    def sure_setups(self) -> Array:
        """The setup time of each place that shares its location with no other, so that the setup is
        never skipped. `service` includes it. It is 0 at other places. Shape: (places,)."""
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
    def route_prizes(self) -> float:
        """Estimate the most that one route could collect in prizes."""
        prizes = self.problem.structure.prizes[self.customers]
        return float(np.sort(prizes[np.isfinite(prizes)])[-network_building.MOST_DISPLACED :].sum())

    @plain
    def typical_trip(self) -> float:
        """What it costs to send a vehicle to a typical customer and back."""
        return 2 * self.typical_reach + self.fixed_cost.max()

    @plain
    def price_of_load(self, amounts: Array) -> float:
        """A rough price for carrying one unit too much of a load, given its `amounts`, one for each
        place. It suits a constraint's scale."""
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
        """The distance from the node `origin` to the node `target`."""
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
        """The distance on a sphere, to the end of an open route, or rounded up. `length` is the
        straight line on the plane."""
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
        """The travel time from the node `origin` to the node `target`."""
        if len(self.durations):
            return self.durations[self.site[origin], self.site[target]]
        return self.slowness * self.distance(origin, target)

    @inline
    def time_for(self, origin: int, target: int, distance: float) -> float:
        """The travel time from `origin` to `target`, quicker than `duration` for a caller that has
        their `distance`."""
        if len(self.durations):
            return self.durations[self.site[origin], self.site[target]]
        return self.slowness * distance

    @inline
    def distance_on(self, route: int, origin: int, target: int) -> float:
        """The distance from `origin` to `target` that a `route` pays its `distance_cost` for."""
        if self.distances_vary:
            row = self.distance_row[route] + self.site[origin]
            return self.distance_layers[row, self.site[target]]
        return self.distance(origin, target)

    @inline
    def length_on(self, route: int, origin: int, target: int) -> float:
        """How far the vehicle of a `route` drives from `origin` to `target`."""
        if len(self.length_layers):
            row = self.duration_row[route] + self.site[origin]
            return self.length_layers[row, self.site[target]]
        return self.distance(origin, target)

    @inline
    def duration_on(self, route: int, origin: int, target: int) -> float:
        """How long the vehicle of a `route` takes from `origin` to `target`, without traffic."""
        if len(self.durations):
            return self.time_on(route, origin, target, 0.0)
        return self.slowness_on[route] * self.distance(origin, target)

    @inline
    def time_on(self, route: int, origin: int, target: int, distance: float) -> float:
        """The travel time of a `route` from `origin` to `target`, quicker than `duration_on` for a
        caller that has their `distance`."""
        if len(self.durations):
            row = self.duration_row[route] + self.site[origin]
            return self.slowness_on[route] * self.duration_layers[row, self.site[target]]
        return self.slowness_on[route] * distance

    @inline
    def admits(self, route: int, visit: int) -> bool:
        """Whether a `visit` is free of pins, or pinned to the vehicle of this `route`."""
        return len(self.pin) == 0 or self.pin[visit] < 0 or self.pin[visit] == self.team[route]

    @inline
    def route_count(self) -> int:
        """The number of routes, empty ones included."""
        return len(self.group)

    @inline
    def start(self, route: int) -> int:
        """The node at which a `route` leaves its depot."""
        return self.visits + 2 * route

    @inline
    def end(self, route: int) -> int:
        """The node at which a `route` ends."""
        return self.visits + 2 * route + 1

    @inline
    def is_visit(self, node: int) -> bool:
        """Whether a `node` is a visit to a customer or a station, and not an end of a route."""
        return node < self.visits

    @inline
    def is_customer(self, node: int) -> bool:
        """Whether a `node` is a visit to a customer."""
        return node < self.first_station

    @inline
    def is_station(self, node: int) -> bool:
        """Whether a `node` is a call at a station."""
        return self.first_station <= node < self.visits

    @inline
    def visit(self, customer: int, day: int) -> int:
        """The node for a `customer` on a `day`, counted from 0."""
        return day * self.places + customer

    @inline
    def patterns(self, customer: int) -> Ints:
        """The sets of days on which a `customer` may be visited. In each, bit d is day d. Shape:
        (patterns,)."""
        return self.masks[self.first_pattern[customer] : self.first_pattern[customer + 1]]

    @inline
    def is_optional(self, customer: int) -> bool:
        """Whether a `customer` may be left out, at the cost of its `prize`."""
        return self.prize[customer] < math.inf

    @inline
    def is_skippable(self, customer: int) -> bool:
        """Whether a `customer` is required, but may be left out if it cannot be served."""
        return self.skip_cost > 0 and self.prize[customer] == self.skip_cost

    def allows(self, customer: int, days: int) -> bool:
        """Whether `days`, a bit mask, is one of the patterns of a `customer`."""
        for pattern in self.patterns(customer):
            if pattern == days:
                return True
        return False
