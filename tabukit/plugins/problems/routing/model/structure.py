"""What constraints can change about a plan: visits that move together, visits that are not
customers, and goods that do not simply go from the depot to a customer."""

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import attrs
import numpy as np

from tabukit import InputError
from tabukit.plugins.problems.routing.model.errors import EntryError
from tabukit.plugins.problems.routing.model.geometry import Array

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.model.problem import RoutingProblem


def _as_tuple(numbers: Iterable[int]) -> tuple[int, ...]:
    return tuple(map(int, numbers))


@attrs.frozen
class Pair:
    """Two customers that one vehicle serves in this order, with no reload between them; or it
    serves neither. Their demand and loads are carried from the first to the second."""

    first: int  # a place
    second: int  # a place
    max_ride: float = math.inf  # from the end of the first's service to the start of the second's


@attrs.frozen
class Group:
    """Customers of which one is served, or none if they have a prize. Either stop of a pair
    stands for the pair."""

    places: tuple[int, ...] = attrs.field(converter=_as_tuple)  # those customers


@attrs.frozen(kw_only=True)
class Station:
    """A depot that routes may call at on their way, as often as they like. The search adds, moves
    and drops those calls, and rules see them as visits whose `place` is the depot."""

    place: int  # the depot
    kind: str  # what a plan calls such a stop, such as "reload"
    service: float  # how long a call takes
    vehicles: tuple[int, ...] = attrs.field(converter=_as_tuple)  # positions in the fleet
    unloads: bool = False  # whether it ends a trip: pickups go off, and the next deliveries on


@attrs.frozen
class Request:
    """What is served or left out as a whole: a customer, a pair, or a group of those."""

    options: tuple[tuple[int, ...], ...]  # the places of each way to serve it
    prize: float  # the cost of leaving it out; infinite if it is required

    @property
    def leader(self) -> int:
        """The place that stands for it."""
        return self.options[0][0]

    @property
    def places(self) -> list[int]:
        """Those of all its options."""
        return [place for option in self.options for place in option]


class Structure:
    """All of that for one problem, as its constraints declare it."""

    def __init__(self, problem: "RoutingProblem") -> None:
        constraints = problem.constraints
        done = problem.locks.done
        pairs = [pair for one in constraints for pair in one.pairs(problem)]
        # Those of all constraints.
        self.pairs: tuple[Pair, ...] = tuple(
            Pair(one.first, one.second) if one.first in done else one for one in pairs
        )
        # The stops of a pair that has begun are requests of their own, which the locks look after.
        # By the place of a first stop that is done, the second and the longest ride.
        self.begun = {p.first: (p.second, p.max_ride) for p in pairs if p.first in done}
        self.stations: dict[int, Station] = {}  # by place
        for station in (station for one in constraints for station in one.stations(problem)):
            self._add_station(problem, station)
        self.pair_of: dict[int, Pair] = {}  # by the place of either stop
        for pair in self.pairs:
            self._add_pair(problem, pair)
        groups = (self._by_pickups(g) for one in constraints for g in one.groups(problem))
        # Those with a choice; a pair is in one by its first stop.
        self.groups: tuple[Group, ...] = tuple(one for one in groups if len(one.places) > 1)
        self.request_of: dict[int, Request] = {}  # by place, for pairs and groups only
        self.prizes: Array = problem.prizes  # by place, that of its request; 0 at a pair's second
        if done:
            self.prizes = self.prizes.copy()
            self.prizes[[*done, *(second for second, _ in self.begun.values())]] = math.inf
        if self.pairs or self.groups:
            self._form_requests(problem)
        self.release: Array = np.zeros(len(problem.ids))  # by place, when its trip may start
        self.returned: dict[str, Array] = {}  # by load and place, what goes back to the depot
        for constraint in constraints:
            if (times := constraint.release_times(problem)) is not None:
                self.release = np.maximum(self.release, times)
            for name, amounts in constraint.returned_loads(problem).items():
                self.returned[name] = self.returned.get(name, 0.0) + amounts
        self._cargo = {name: self._split(problem, name) for name in ("", *problem.loads)}
        self._refuse_what_does_not_combine(problem)

    @property
    def is_plain(self) -> bool:
        """Whether every visit is a customer that moves alone."""
        return not (self.pairs or self.groups or self.stations)

    @property
    def has_trips(self) -> bool:
        """Whether some vehicle may reload."""
        return any(station.unloads for station in self.stations.values())

    @property
    def has_pairs_or_trips(self) -> bool:
        """Whether a vehicle's load is something else than one delivery round from the depot."""
        return bool(self.pairs) or self.has_trips

    @property
    def has_forced_waits(self) -> bool:
        """Whether a vehicle may have to wait for something else than a window."""
        return bool(self.release.any()) or any(pair.max_ride < math.inf for pair in self.pairs)

    def ends_trip(self, place: int) -> bool:
        """Whether a stop at this place is a reload."""
        return place in self.stations and self.stations[place].unloads

    def reloads(self, vehicle: int) -> bool:
        """Whether a type of vehicle, by its position in the fleet, may reload anywhere."""
        return any(one.unloads and vehicle in one.vehicles for one in self.stations.values())

    def service(self, problem: "RoutingProblem", place: int) -> float:
        """How long a stop on the way takes: a customer's service, or a call at a station."""
        station = self.stations.get(place)
        return float(problem.service[place]) if station is None else station.service

    def cargo(self, name: str) -> tuple[Array, Array]:
        """For one kind of load, by place: what comes there from the depot, and what is taken on
        there, which is negative where a pair's goods go off. The demand's name is empty."""
        return self._cargo[name]

    def request(self, place: int) -> Request:
        """The request that a customer belongs to, which may be that customer alone."""
        return self.request_of.get(place) or Request(((place,),), float(self.prizes[place]))

    def leaders(self, places: Iterable[int]) -> list[int]:
        """Those of the customers that stand for their requests."""
        requests = self.request_of
        return [one for one in places if one not in requests or requests[one].leader == one]

    def _add_station(self, problem: "RoutingProblem", station: Station) -> None:
        id = problem.ids[station.place]
        if station.place not in problem.depots:
            raise EntryError(
                f"vehicles {station.kind} at {id}, so it must be marked as a depot",
                vehicle=next((problem.fleet[one].name for one in station.vehicles), None),
            )
        if self.stations.setdefault(station.place, station) is not station:
            raise InputError(f"{id} is a station twice; give each kind of call a depot of its own")

    def _add_pair(self, problem: "RoutingProblem", pair: Pair) -> None:
        for place in (pair.first, pair.second):
            if place in problem.depots or place in self.pair_of:
                why = "a depot" if place in problem.depots else "in a shipment already"
                message = f"{problem.ids[place]} cannot be in a shipment: it is {why}"
                raise EntryError(message, stop=problem.ids[pair.first])
            self.pair_of[place] = pair

    def _by_pickups(self, group: Group) -> Group:
        pairs = self.pair_of
        return Group(dict.fromkeys(pairs[p].first if p in pairs else p for p in group.places))

    def _form_requests(self, problem: "RoutingProblem") -> None:
        self.prizes = self.prizes.copy()
        grouped = {place for group in self.groups for place in group.places}
        lone = [(pair.first,) for pair in self.pairs if pair.first not in grouped]
        lone = [members for members in lone if members[0] not in self.begun]
        for members in (*(group.places for group in self.groups), *lone):
            options = tuple(self._option(problem, place) for place in members)
            places = [place for option in options for place in option]
            is_done = any(place in problem.locks.done for place in places)
            request = Request(options, math.inf if is_done else _one_prize(problem, places))
            for first, *second in options:
                self.prizes[first] = request.prize
                self.prizes[second] = 0.0
            for place in places:
                if self.request_of.setdefault(place, request) is not request:
                    raise EntryError(
                        f"{problem.ids[place]} is in two groups", stop=problem.ids[place]
                    )

    def _option(self, problem: "RoutingProblem", place: int) -> tuple[int, ...]:
        pair = self.pair_of.get(place)
        if place in problem.depots:
            raise InputError(f"{problem.ids[place]} cannot be in a group: it is a depot")
        return (place,) if pair is None or place in self.begun else (pair.first, pair.second)

    def _split(self, problem: "RoutingProblem", name: str) -> tuple[Array, Array]:
        amounts = problem.loads[name] if name else problem.demands
        collected = self.returned.get(name, np.zeros(len(amounts)))
        if not self.pairs:
            return amounts, collected
        delivered = amounts.copy()
        collected = collected.copy()
        for pair in self.pairs:
            own = sorted({float(amounts[pair.first]), float(amounts[pair.second])} - {0.0})
            if len(own) > 1:
                raise EntryError(
                    f"the shipment from {problem.ids[pair.first]} to {problem.ids[pair.second]} "
                    f"has a {name or 'demand'} of {amounts[pair.first]:.10g} and of "
                    f"{amounts[pair.second]:.10g}; give one, or the same at both",
                    stop=problem.ids[pair.second],
                )
            delivered[[pair.first, pair.second]] = 0.0
            collected[pair.first] += sum(own)
            collected[pair.second] -= sum(own)
        return delivered, collected

    def _refuse_what_does_not_combine(self, problem: "RoutingProblem") -> None:
        if problem.periodic and not self.is_plain:
            what = "shipments" if self.pairs else "groups" if self.groups else "reloads"
            raise InputError(f"{what} cannot be planned over several days; plan each day apart")
        if problem.soft and self.has_forced_waits:
            raise InputError(
                "release times and longest rides cannot be combined with soft windows; leave out "
                "one or the other"
            )


def _one_prize(problem: "RoutingProblem", places: Sequence[int]) -> float:
    prizes = sorted({prize for prize in problem.prizes[places].tolist() if prize < math.inf})
    if len(prizes) > 1:
        raise EntryError(
            f"{', '.join(problem.ids[place] for place in places)} are served or left out as one, "
            f"so they need one prize, not {prizes[0]:.10g} and {prizes[1]:.10g}",
            stop=next(problem.ids[one] for one in places if problem.prizes[one] == prizes[1]),
        )
    return prizes[0] if prizes else math.inf
