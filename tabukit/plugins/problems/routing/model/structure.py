"""What constraints can declare about the structure of a plan: pairs, groups and stations."""

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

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
    """Two customers that one vehicle serves in order, with no reload between them.

    A plan serves both or neither. Their demand and loads are carried from the first to the second.
    """

    first: int
    """The place that is served first, such as a pickup."""

    second: int
    """The place that is served second, such as a delivery."""

    max_ride: float = math.inf
    """The longest time from the end of the first service to the start of the second."""


@attrs.frozen
class Group:
    """Customers of which exactly one is served, or at most one if they have a prize."""

    places: tuple[int, ...] = attrs.field(converter=_as_tuple)
    """The customers. Either stop of a pair stands for the whole pair."""


@attrs.frozen(kw_only=True)
class Station:
    """A depot that routes may call at on their way, any number of times.

    The search adds, moves and drops those calls. A rule sees a call as a visit whose
    `network.place` is the depot.
    """

    place: int
    """The depot."""

    kind: str
    """What a plan calls such a stop, such as `"reload"`. Messages use it as a verb."""

    service: float
    """How long a call takes."""

    vehicles: tuple[int, ...] = attrs.field(converter=_as_tuple)
    """The types of vehicle that may call, as positions in the problem's `fleet`."""

    unloads: bool = False
    """Whether a call ends a trip: the vehicle unloads what it has collected, and loads the
    deliveries of its next trip."""


@attrs.frozen
class Request:
    """What is served or left out as a whole: a customer, a pair, or a group."""

    options: tuple[tuple[int, ...], ...]
    """The ways to serve the request, of which a plan takes one. Each is the place of one customer,
    or the two places of a pair. Only a group has several."""

    prize: float
    """What it costs to leave the request out. Infinity if it is required."""

    @property
    def leader(self) -> int:
        """The place that stands for the request: the first of its first option."""
        return self.options[0][0]

    @property
    def places(self) -> list[int]:
        """The places of all the options."""
        return [place for option in self.options for place in option]


class Goods(NamedTuple):
    """How one kind of load moves, by place."""

    delivered: Array  # from the depot
    collected: Array  # negative at the second stop of a pair


class Structure:
    """The pairs, groups, stations and goods that the constraints of a `problem` declare.

    Get it from `RoutingProblem.structure`.
    """

    pairs: tuple[Pair, ...]
    """The pairs of all the constraints."""

    pair_of: dict[int, Pair]
    """By the place of either stop, its pair."""

    begun: dict[int, tuple[int, float]]
    """The pairs whose first stop is done: by that place, the second place and the longest ride.
    Each of their stops is a request of its own, and the locks keep both on one vehicle."""

    groups: tuple[Group, ...]
    """The groups that have at least two options. A pair is listed by its first stop."""

    request_of: dict[int, Request]
    """By place, the request of each customer that is in a pair or a group."""

    prizes: Array
    """The prize of each place's request. It is 0 at the second stop of a pair, and infinite for
    what is done or under way. Shape: (places,)."""

    stations: dict[int, Station]
    """By the place of its depot, each station."""

    release: Array
    """The time before which the trip that serves each place may not start. Shape: (places,)."""

    returned: dict[str, Array]
    """By the name of a load, what is collected at each place for the depot. The demand's name is
    empty. Shape: (places,) each."""

    def __init__(self, problem: "RoutingProblem") -> None:
        constraints = problem.constraints
        done = problem.locks.done
        pairs = [pair for one in constraints for pair in one.pairs(problem)]
        # Once a ride has begun, its limit becomes a deadline for the delivery: see `replay`.
        self.pairs = tuple(
            Pair(pair.first, pair.second) if pair.first in done else pair for pair in pairs
        )
        self.begun = {
            pair.first: (pair.second, pair.max_ride) for pair in pairs if pair.first in done
        }
        self.stations = {}
        for station in (station for one in constraints for station in one.stations(problem)):
            self._add_station(problem, station)
        self.pair_of = {}
        for pair in self.pairs:
            self._add_pair(problem, pair)
        groups = (
            self._by_first_stops(group) for one in constraints for group in one.groups(problem)
        )
        self.groups = tuple(group for group in groups if len(group.places) > 1)
        self.request_of = {}
        self.prizes = problem.prizes
        if done:
            self.prizes = self.prizes.copy()
            self.prizes[[*done, *(second for second, _ in self.begun.values())]] = math.inf
        if self.pairs or self.groups:
            self._form_requests(problem)
        self.release = np.zeros(len(problem.ids))
        self.returned = {}
        for constraint in constraints:
            if (times := constraint.release_times(problem)) is not None:
                self.release = np.maximum(self.release, times)
            for name, amounts in constraint.returned_loads(problem).items():
                self.returned[name] = self.returned.get(name, 0.0) + amounts
        self._cargo = {
            name: self._delivered_and_collected(problem, name) for name in ("", *problem.loads)
        }
        self._refuse_unsupported_mixes(problem)

    @property
    def is_plain(self) -> bool:
        """Whether the problem has no pairs, no groups and no stations."""
        return not (self.pairs or self.groups or self.stations)

    @property
    def has_trips(self) -> bool:
        """Whether some vehicle may reload, and so make several trips on one route."""
        return any(station.unloads for station in self.stations.values())

    @property
    def has_pairs_or_trips(self) -> bool:
        """Whether there are pairs or reloads. The sum of a route's demands then does not tell
        whether its load fits."""
        return bool(self.pairs) or self.has_trips

    @property
    def has_forced_waits(self) -> bool:
        """Whether a vehicle may have to wait for goods to be released, or to keep a ride short."""
        return bool(self.release.any()) or any(pair.max_ride < math.inf for pair in self.pairs)

    def ends_trip(self, place: int) -> bool:
        """Whether a stop at `place` is a reload."""
        return place in self.stations and self.stations[place].unloads

    def reloads(self, vehicle: int) -> bool:
        """Whether a type of vehicle, by its position in the fleet, may reload anywhere."""
        return any(
            station.unloads and vehicle in station.vehicles for station in self.stations.values()
        )

    def service(self, problem: "RoutingProblem", place: int) -> float:
        """How long a stop at a `place` of `problem` takes: a service, or a station call."""
        station = self.stations.get(place)
        return float(problem.service[place]) if station is None else station.service

    def cargo(self, name: str) -> Goods:
        """How the load with this `name` moves. The demand's name is empty.

        Returns:
            A named tuple of `delivered`, what each place receives from the depot, and `collected`,
            what the vehicle takes on there. The latter is negative at the second stop of a pair.
            Shape: (places,) each.
        """
        return self._cargo[name]

    def request(self, place: int) -> Request:
        """The request that the customer at `place` belongs to, which may be that customer alone."""
        return self.request_of.get(place) or Request(((place,),), float(self.prizes[place]))

    def leaders(self, places: Iterable[int]) -> list[int]:
        """The customers among `places` that are the leaders of their requests."""
        requests = self.request_of
        return [
            place for place in places if place not in requests or requests[place].leader == place
        ]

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

    def _by_first_stops(self, group: Group) -> Group:
        """The group, with each pair in it listed once, by its first stop."""
        pairs = self.pair_of
        return Group(
            dict.fromkeys(pairs[place].first if place in pairs else place for place in group.places)
        )

    def _form_requests(self, problem: "RoutingProblem") -> None:
        self.prizes = self.prizes.copy()
        grouped = {place for group in self.groups for place in group.places}
        ungrouped_pairs = [(pair.first,) for pair in self.pairs if pair.first not in grouped]
        ungrouped_pairs = [members for members in ungrouped_pairs if members[0] not in self.begun]
        for members in (*(group.places for group in self.groups), *ungrouped_pairs):
            options = tuple(self._option(problem, place) for place in members)
            places = [place for option in options for place in option]
            is_done = any(place in problem.locks.done for place in places)
            request = Request(options, math.inf if is_done else _shared_prize(problem, places))
            for first, *second in options:
                self.prizes[first] = request.prize
                self.prizes[second] = 0.0
            for place in places:
                if self.request_of.setdefault(place, request) is not request:
                    raise EntryError(
                        f"{problem.ids[place]} is in two groups", stop=problem.ids[place]
                    )

    def _option(self, problem: "RoutingProblem", place: int) -> tuple[int, ...]:
        """The places that are served if `place` is chosen: itself, or both stops of its pair."""
        pair = self.pair_of.get(place)
        if place in problem.depots:
            raise InputError(f"{problem.ids[place]} cannot be in a group: it is a depot")
        return (place,) if pair is None or place in self.begun else (pair.first, pair.second)

    def _delivered_and_collected(self, problem: "RoutingProblem", name: str) -> Goods:
        amounts = problem.loads[name] if name else problem.demands
        collected = self.returned.get(name, np.zeros(len(amounts)))
        if not self.pairs:
            return Goods(amounts, collected)
        delivered = amounts.copy()
        collected = collected.copy()
        for pair in self.pairs:
            sizes = sorted({float(amounts[pair.first]), float(amounts[pair.second])} - {0.0})
            if len(sizes) > 1:
                raise EntryError(
                    f"the shipment from {problem.ids[pair.first]} to {problem.ids[pair.second]} "
                    f"has a {name or 'demand'} of {amounts[pair.first]:.10g} and of "
                    f"{amounts[pair.second]:.10g}; give one, or the same at both",
                    stop=problem.ids[pair.second],
                )
            delivered[[pair.first, pair.second]] = 0.0
            collected[pair.first] += sum(sizes)
            collected[pair.second] -= sum(sizes)
        return Goods(delivered, collected)

    def _refuse_unsupported_mixes(self, problem: "RoutingProblem") -> None:
        if problem.periodic and not self.is_plain:
            what = "shipments" if self.pairs else "groups" if self.groups else "reloads"
            raise InputError(f"{what} cannot be planned over several days; plan each day apart")
        if problem.soft and self.has_forced_waits:
            raise InputError(
                "release times and longest rides cannot be combined with soft windows; leave out "
                "one or the other"
            )


def _shared_prize(problem: "RoutingProblem", places: Sequence[int]) -> float:
    """The one finite prize that the places of a request have, or infinity if they have none."""
    prizes = sorted({prize for prize in problem.prizes[places].tolist() if prize < math.inf})
    if len(prizes) > 1:
        raise EntryError(
            f"{', '.join(problem.ids[place] for place in places)} are served or left out as one, "
            f"so they need one prize, not {prizes[0]:.10g} and {prizes[1]:.10g}",
            stop=next(problem.ids[one] for one in places if problem.prizes[one] == prizes[1]),
        )
    return prizes[0] if prizes else math.inf
