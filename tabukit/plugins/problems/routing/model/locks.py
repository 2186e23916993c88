"""Planning again during the day: the present time, and the routes whose beginning is locked.

The stops that are done stay in the problem, so loads, ranges and every rule cover the whole day.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import attrs

from tabukit import InputError
from tabukit.plugins.problems.routing.model.errors import EntryError
from tabukit.plugins.problems.routing.model.fleet import VehicleType

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.model.problem import RoutingProblem

_CHANGED_FIELDS = ("fleet", "constraints", "service", "earliest", "latest")  # what locks may change


def _as_ints(places: Iterable[int]) -> tuple[int, ...]:
    return tuple(map(int, places))


def _as_floats(times: Iterable[float]) -> tuple[float, ...]:
    return tuple(map(float, times))


@attrs.frozen(kw_only=True)
class Lock:
    """What one vehicle has done so far.

    Its route begins with that, and goes on from the last stop.
    """

    vehicle: int
    """The type of vehicle, as a position in the problem's `fleet`."""

    places: tuple[int, ...] = attrs.field(default=(), converter=_as_ints)
    """The customers that it has served and the stations that it has called at, in order. The last
    one must be a customer."""

    times: tuple[float, ...] = attrs.field(default=(), converter=_as_floats)
    """When it left each of the `places`, or will. The time of a call at a station is not used."""

    loaded: tuple[int, ...] = attrs.field(default=(), converter=_as_ints)
    """The customers whose goods it has loaded and not yet delivered."""

    only_loaded_goods: bool = True
    """Whether, once it has left, it must reload before it delivers to customers that are not in
    `loaded`."""

    finished: bool = False
    """Whether it makes no further stop."""


class Locks:
    """The present time and the locks that the constraints of a `problem` declare.

    Get it from `RoutingProblem.locks`. A locked vehicle becomes a type of its own at the end of
    `problem.fleet`, unless it is the only one left of its type. At a stop that is done, the
    problem's window and service time become what happened there.
    """

    now: float
    """The present time, before which nothing more can happen.

    It is 0 for a plan of the whole day.
    """

    origins: list[int]
    """For each type in `problem.fleet`, the position of the type that it was split from, or else
    its own position."""

    by_vehicle: dict[int, Lock]
    """By position in `problem.fleet`, the lock of each vehicle that has one."""

    done: dict[int, int]
    """By place, the position in the fleet of the vehicle that has served it."""

    on_board: dict[int, int]
    """By place, the position in the fleet of the vehicle that has its goods on board."""

    def __init__(self, problem: "RoutingProblem") -> None:
        self._stated: dict[str, Any] = {}  # the problem's fields before the locks changed them
        # For each vehicle that has left, its shift and its longest duration.
        self._limits: list[tuple[VehicleType, tuple[float, float], float]] = []
        declared = [lock for one in problem.constraints for lock in one.locks(problem)]
        self.now = max((one.present_time(problem) for one in problem.constraints), default=0.0)
        self.origins = list(range(len(problem.fleet)))
        self.by_vehicle = {}
        self.done = {}
        self.on_board = {}
        if problem.periodic and (declared or self.now):
            raise InputError("a plan of several days cannot be planned again from a present time")
        if declared:
            self._stated = {name: getattr(problem, name) for name in _CHANGED_FIELDS}
            self._split_fleet(problem, declared)
            for lock in self.by_vehicle.values():
                self._record(problem, lock)

    @property
    def started(self) -> list[Lock]:
        """The locks of the vehicles that have left their depots."""
        return [lock for lock in self.by_vehicle.values() if lock.places]

    def locked_count(self, vehicle: int) -> int:
        """How many stops are locked on the route of a type of vehicle, by its position."""
        return len(self.by_vehicle[vehicle].places) if vehicle in self.by_vehicle else 0

    def shift(self, vehicle: VehicleType, opens: float, closes: float) -> tuple[float, float]:
        """What is left of a shift from `opens` to `closes`, or the actual shift of a vehicle that
        has left."""
        own = (shift for one, shift, _ in self._limits if one is vehicle)
        return next(own, (max(opens, self.now), closes))

    def max_duration(self, vehicle: VehicleType) -> float:
        """The vehicle's limit, or what its day has taken already if that is more."""
        own = (longest for one, _, longest in self._limits if one is vehicle)
        return next(own, vehicle.max_duration)

    def vehicle_type_of(self, vehicle: int, places: Iterable[int]) -> int:
        """The type that drives a route with these stops: `vehicle`, or a type split from it that
        has done one of them."""
        owners = (self.done[place] for place in places if place in self.done)
        return next((one for one in owners if self.origins[one] == vehicle), vehicle)

    def obstacle(self, problem: "RoutingProblem", vehicle: int, place: int) -> str | None:
        """Why a type of vehicle may not serve a customer at all, as a clause that can follow
        "because"; None if it may."""
        lock = self.by_vehicle.get(vehicle)
        structure = problem.structure
        if place in self.done:
            owner = self.done[place]
            return (
                None
                if owner == vehicle
                else f"{vehicle_name(problem, owner)} has served it already"
            )
        if (owner := self.on_board.get(place, vehicle)) != vehicle:
            return f"its goods are on {vehicle_name(problem, owner)}"
        if lock and lock.finished:
            has_goods = f"its goods are on {vehicle_name(problem, vehicle)}, which"
            subject = has_goods if place in self.on_board else vehicle_name(problem, vehicle)
            return f"{subject} has finished for the day"
        if self._lacks_goods(problem, lock, place) and not structure.reloads(vehicle):
            return f"{vehicle_name(problem, vehicle)} has left without its goods"
        return None

    def misplaced(
        self, problem: "RoutingProblem", vehicle: int, places: Sequence[int]
    ) -> Iterator[tuple[int, str]]:
        """The stops that are on the wrong side of a reload, among the `places` that follow a
        vehicle's lock. It yields the position of each in `places`, and the fault."""
        lock = self.by_vehicle.get(vehicle)
        reloaded = False
        for position, place in enumerate(places if lock and lock.places else ()):
            id = problem.ids[place]
            reloaded |= problem.structure.ends_trip(place)
            if place in problem.structure.stations:
                if lock and lock.finished:
                    yield position, f"calls at {id}, though it has finished for the day"
            elif self.obstacle(problem, vehicle, place):
                continue
            elif reloaded and place in self.on_board:
                yield position, f"reloads before it delivers to {id}, whose goods are on board"
            elif not reloaded and self._lacks_goods(problem, lock, place):
                yield position, f"delivers to {id} before it has reloaded for those goods"

    def _lacks_goods(self, problem: "RoutingProblem", lock: Lock | None, place: int) -> bool:
        """Whether a vehicle has left its depot without the goods of a customer."""
        is_away = bool(lock and lock.places and lock.only_loaded_goods)
        is_elsewhere = place not in self.on_board and place not in self.done
        return is_away and is_elsewhere and has_depot_goods(problem, place)

    def restore_stated(self, problem: "RoutingProblem") -> None:
        """Give a copy of the problem its fields as they were before the locks changed them."""
        vars(problem).update(self._stated)

    def set_limits(self, vehicle: VehicleType, shift: tuple[float, float], longest: float) -> None:
        """Replace the shift and the longest duration of a vehicle that has left."""
        others = [one for one in self._limits if one[0] is not vehicle]
        self._limits = [*others, (vehicle, shift, longest)]

    def _split_fleet(self, problem: "RoutingProblem", locks: list[Lock]) -> None:
        """Give each locked vehicle a type of its own, and fill `by_vehicle`."""
        fleet = list(problem.fleet)
        for lock in locks:
            vehicle = fleet[lock.vehicle]
            name = vehicle_name(problem, lock.vehicle)
            if lock.vehicle in self.by_vehicle:
                raise EntryError(
                    f"more routes have begun than there are vehicles for: see {name}",
                    vehicle=vehicle.name,
                )
            if vehicle.available > 1:
                if not lock.places:
                    message = f"there are several of {name}, so which of them is loaded is unclear"
                    raise EntryError(message, vehicle=vehicle.name)
                left = None if vehicle.count is None else vehicle.count - 1
                fleet[lock.vehicle] = attrs.evolve(vehicle, count=left)
                fleet.append(attrs.evolve(vehicle, count=1))
                self.origins.append(lock.vehicle)
                lock = attrs.evolve(lock, vehicle=len(fleet) - 1)
            self.by_vehicle[lock.vehicle] = lock
        if len(fleet) > len(problem.fleet):
            everywhere = range(len(problem.ids))
            given = problem.constraints
            problem.constraints = tuple(one.subset(everywhere, self.origins) for one in given)
            problem.fleet = tuple(fleet)

    def _record(self, problem: "RoutingProblem", lock: Lock) -> None:
        """Check a lock, and add its customers to `done` and `on_board`."""
        name = vehicle_name(problem, lock.vehicle)
        depots = set(problem.depots)
        if len(lock.times) != len(lock.places) or not all(0 <= t < math.inf for t in lock.times):
            raise InputError(f"each stop that {name} has done needs a time")
        if depots.intersection([*lock.places[-1:], *lock.loaded]):
            raise InputError(f"the last stop that {name} has done, or one it loaded, is a depot")
        customers = [place for place in lock.places if place not in depots]
        for places, owners in ((customers, self.done), (lock.loaded, self.on_board)):
            for place in places:
                if place in self.done or place in self.on_board:
                    id = problem.ids[place]
                    raise EntryError(f"{id} is done twice, or is both done and on board", stop=id)
                owners[place] = lock.vehicle


def has_depot_goods(problem: "RoutingProblem", place: int) -> bool:
    """Whether a customer gets any kind of load from the depot."""
    return any(problem.structure.cargo(name).delivered[place] > 0 for name in ("", *problem.loads))


def vehicle_name(problem: "RoutingProblem", vehicle: int) -> str:
    """How a message names a type of vehicle, by its position in the fleet."""
    return problem.fleet[vehicle].name or "a vehicle"
