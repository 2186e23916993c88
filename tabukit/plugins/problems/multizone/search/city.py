"""A multi-zone problem as a routing network, and the ways from one trip to the next."""

import math
from typing import Any, Self

import numpy as np

from tabukit import TOLERANCE, FloatMatrix, Floats, Ints, Native, compiled, inline, native, plain
from tabukit.plugins.problems.multizone.model.problem import MultiZoneProblem
from tabukit.routing import Network, RoutingProblem, VehicleType

GARAGE = 0  # the garage's place and its node
_SAMPLE = 20  # about the most customers of a zone whose spacing is measured
_NEAREST = 10  # the neighbors of each that the spacing is measured to


def _distances(origins: FloatMatrix, targets: FloatMatrix) -> FloatMatrix:
    return np.sqrt(np.square(origins[:, None] - targets).sum(axis=2))


@compiled
@inline
def _overrun(time: float, deadline: float) -> float:
    """By how much a time is past a deadline.

    Up to half the tolerance counts as 0, so that the check agrees whatever its rounding errors.
    """
    return time - deadline if time - deadline > TOLERANCE / 2 else 0.0


def trip_network(problem: MultiZoneProblem) -> Network:
    """The routing network in which each trip is a route.

    Its places are the garage, the supply points in order of time, and the customers by zone. Zone
    z is the group of routes that start at place z + 1.
    """
    points = sorted(problem.supply_points, key=lambda place: problem.earliest[place])
    zone_at = {place: zone for zone, place in enumerate(points)}
    customers = sorted(problem.customers, key=lambda place: zone_at[problem.zones[place]])
    zones = np.array([zone_at[problem.zones[place]] for place in customers], np.int64)
    order = [GARAGE, *points, *customers]
    sizes = np.bincount(zones, minlength=len(points))
    ids = [problem.ids[place] for place in order]
    latest = problem.latest[order]
    latest[: 1 + len(points)] = math.inf
    names = ("coordinates", "demands", "service", "earliest")
    columns: dict[str, Any] = {name: getattr(problem, name)[order] for name in names}
    fleet = [
        VehicleType(count=max(1, size), capacity=problem.capacity, depot=id, end=ids[GARAGE])
        for id, size in zip(ids[1:], sizes.tolist())
    ]
    network = Network.of(RoutingProblem(ids=ids, latest=latest, fleet=fleet, **columns))
    network.chained = network.has_windows = True
    network.zone = np.concatenate([np.full(1 + len(points), -1), zones])
    starts = slice(network.visits, None, 2)
    network.latest[starts] = network.earliest[starts]
    network.max_duration[:] = 0.0
    _measure(network, columns["coordinates"], np.cumsum([0, *sizes]))
    return network


def _measure(network: Network, coordinates: FloatMatrix, first: Ints) -> None:
    """Set the network's typical distances from those within zones.

    `first` says where each zone begins in `network.customers`.
    """
    spacings = [np.zeros(0)]
    for zone in np.flatnonzero(np.diff(first)):
        members = network.customers[first[zone] : first[zone + 1]]
        origins = [zone + 1, *members[:: 1 + len(members) // _SAMPLE]]
        table = _distances(coordinates[origins], coordinates[members])
        network.reach[members] = table[0]
        spacings.append(np.sort(table[1:], axis=1)[:, 1 : 1 + _NEAREST].ravel())
    if (reach := network.reach[network.customers]).any():
        network.typical_reach = reach.mean()
    if (spacing := np.concatenate(spacings)).any():
        network.spacing = spacing.mean()


@native
class City(Native):
    """The data of a multi-zone problem that a routing network cannot hold.

    A point is the place of a supply point, or of the garage.
    """

    network: Network
    zones: int
    max_wait: float
    vehicle_cost: float
    station_rate: float  # the cost of a unit of distance into or out of a waiting station
    by_station: FloatMatrix  # from each place to each point, the shortest way through a station
    stations: FloatMatrix  # their coordinates
    first: Ints  # by zone, where its customers begin in `network.customers`
    done: Floats  # by zone, the latest time at which a trip to a single customer is over

    @classmethod
    def of(cls, problem: MultiZoneProblem, network: Network) -> Self:
        self = cls(network=network, zones=len(problem.supply_points), max_wait=problem.max_wait)
        self.vehicle_cost = problem.vehicle_cost
        self.station_rate = 1 + problem.station_surcharge
        self.stations = problem.coordinates[list(problem.waiting_stations)]
        places = np.column_stack([network.x, network.y])[: network.places]
        self.by_station = np.full((network.places, 1 + self.zones), math.inf)
        for way in _distances(self.stations, places):
            np.minimum(self.by_station, way[:, None] + way[: 1 + self.zones], out=self.by_station)
        own = network.customers
        zone = network.zone[network.customers]
        self.first = np.searchsorted(zone, np.arange(1 + self.zones))
        soonest = network.earliest[zone + 1] + network.service[zone + 1] + network.reach[own]
        self.done = np.zeros(self.zones)
        ready = np.maximum(soonest, network.earliest[own]) + network.service[own]
        np.maximum.at(self.done, zone, ready)
        return self

    @inline
    def members(self, zone: int) -> Ints:
        return self.network.customers[self.first[zone] : self.first[zone + 1]]

    @inline
    def opens(self, point: int) -> float:
        return self.network.earliest[point]

    @inline
    def start_cost(self, point: int) -> float:
        """What it costs to begin a vehicle's day at a supply point."""
        return self.vehicle_cost + self.network.distance(GARAGE, point)

    @inline
    def transfer(self, last: int, leaving: float, point: int) -> tuple[float, float, bool]:
        """The drive from a trip's last customer, left at the time `leaving`, to a point.

        Returns by how much time the vehicle misses its appointment there, the cost on top of the
        direct distance, and whether the vehicle goes by a waiting station.
        """
        if point == GARAGE:
            return 0.0, 0.0, False
        direct = self.network.distance(last, point)
        opens = self.opens(point)
        early = _overrun(opens - self.max_wait, leaving + direct)
        if early == 0:
            return _overrun(leaving + direct, opens), 0.0, False
        around = self.by_station[last, point]
        late = _overrun(leaving + around, opens)
        if late > early:
            return early, 0.0, False
        extra = self.station_rate * around - direct
        return late, extra if extra > TOLERANCE / 1e3 else 0.0, True

    @plain
    def station(self, last: int, point: int) -> int:
        """The waiting station that `transfer` goes by, as a position among the problem's."""
        ends = np.column_stack([self.network.x[[last, point]], self.network.y[[last, point]]])
        return int(_distances(self.stations, ends).sum(axis=1).argmin())
