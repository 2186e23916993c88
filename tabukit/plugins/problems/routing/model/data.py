"""The fields of a routing problem, and the simple questions that they answer."""

import datetime
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal

import attrs
import numpy as np
from numpy.typing import ArrayLike

from tabukit import InputError
from tabukit.plugins.problems.routing.model import time_format
from tabukit.plugins.problems.routing.model.arguments import arrays
from tabukit.plugins.problems.routing.model.clock_rules import ClockRules
from tabukit.plugins.problems.routing.model.fleet import VehicleType
from tabukit.plugins.problems.routing.model.geometry import Array
from tabukit.plugins.problems.routing.model.locks import Locks
from tabukit.plugins.problems.routing.model.places import Places
from tabukit.plugins.problems.routing.model.soft import SoftWindows
from tabukit.plugins.problems.routing.model.structure import Structure
from tabukit.plugins.problems.routing.model.travel import Profile, Travel
from tabukit.tools import suggest

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.constraints.base import Constraint
    from tabukit.roads import Roads

Objective = Literal["distance", "vehicles"]


class RoutingData(Places):
    """The data of a `RoutingProblem`, whose constructor fills every field."""

    demands: Array
    """What each customer receives, in the unit of the vehicles' `capacity`. Shape: (places,)."""

    loads: dict[str, Array]
    """By name, the amounts of each further kind of load, such as volume. Shape: (places,) each."""

    service: Array
    """How long the service at each place takes. At a depot it is the time to load before a route
    starts. Shape: (places,)."""

    earliest: Array
    """When each place's window opens. Shape: (places,)."""

    latest: Array
    """When each place's window closes, or infinity. A window bounds the start of service, not its
    end. Shape: (places,)."""

    soft: SoftWindows | None
    """The terms of soft windows, or None if every window is hard. It has the arrays `early_cost`,
    `late_cost`, `max_early`, `max_late` and `max_wait`, with an entry for each place."""

    prizes: Array
    """What it costs to leave each customer out. Infinity marks a required customer.
    Shape: (places,)."""

    clock: bool
    """Whether times are minutes from midnight, and are shown as times of day."""

    epoch: datetime.date | None
    """The date from whose midnight times count, or None if there are no dates."""

    days: int
    """The number of days that are planned."""

    periodic: bool
    """Whether there are several days or visit patterns, so that each route has a `day`."""

    patterns: tuple[tuple[tuple[int, ...], ...], ...]
    """For each place, the sets of days that it may be visited on, counted from 1. A depot has none,
    and a customer of a one-day problem has `((1,),)`."""

    pins: dict[str, str]
    """By a customer's id, the name of the type of vehicle that must serve it."""

    labels: tuple[str, ...]
    """For each place, a name to show beside its id, or an empty string."""

    fleet: tuple[VehicleType, ...]
    """The types of vehicle, each with its `depot` and `end` filled in. A type that named no depot
    appears once for each depot."""

    profiles: dict[str, Profile]
    """By name, the profiles that some vehicle has, with their matrices as read-only arrays."""

    depots: tuple[int, ...]
    """The places that are depots."""

    customers: tuple[int, ...]
    """The places that are customers, in rising order."""

    constraints: tuple["Constraint", ...]
    """The constraints that were given. Each of their columns now has a value for every place, or
    for every type in `fleet`."""

    objective: Objective
    """`"distance"` to minimize the cost, or `"vehicles"` to minimize the number of routes first."""

    skip_unservable: bool
    """Whether a plan may leave out required customers that cannot be served."""

    # These fields are private, since a checkpoint's digest of the problem covers all the others.
    _roads: "Roads | None"
    _hard_windows: tuple[Array, Array]
    _structure: Structure
    _clock_rules: ClockRules
    _locks: Locks
    _all_constraints: tuple["Constraint", ...]

    @property
    def roads(self) -> "Roads | None":
        """The road network that the matrices came from, or None. Maps follow its streets."""
        return self._roads

    @property
    def structure(self) -> Structure:
        """The pairs, groups, stations and goods that the problem's constraints declare."""
        return self._structure

    @property
    def clock_rules(self) -> ClockRules:
        """The windows, breaks, setups and speeds that the problem's constraints declare."""
        return self._clock_rules

    @property
    def locks(self) -> Locks:
        """The present time, and what the vehicles have done by then."""
        return self._locks

    @property
    def all_constraints(self) -> tuple["Constraint", ...]:
        """Every constraint that a route must meet: first those that `loads`, `pins`, `structure`
        and `locks` imply, and then `constraints`."""
        return self._all_constraints

    @property
    def hard_windows(self) -> tuple[Array, Array]:
        """The first and the last time at which service may start at each place. They lie outside a
        soft window, and enclose all the windows of a customer that has several. Shape: (places,)
        each."""
        return self._hard_windows

    @property
    def has_windows(self) -> bool:
        """Whether the time at which a vehicle arrives can matter, as it does with a window."""
        shifts = any(vehicle.latest < math.inf for vehicle in self.fleet)
        windows = (self.latest < math.inf).any() or self.earliest.any()
        rules = self.clock_rules
        return shifts or bool(windows or rules.in_force or rules.windows)

    @property
    def limits_duration(self) -> bool:
        """Whether any type of vehicle has a `max_duration`."""
        return any(vehicle.max_duration < math.inf for vehicle in self.fleet)

    def dimensions(self, vehicle: VehicleType) -> list[tuple[str, Array, float]]:
        """The kinds of load, with what `vehicle` can carry of each.

        Returns:
            A tuple for each kind of load: its name, its amounts by place, and the vehicle's
            capacity. The demand comes first, and its name is empty.
        """
        further = (
            (name, amounts, vehicle.capacities.get(name, math.inf))
            for name, amounts in self.loads.items()
        )
        return [("", self.demands, vehicle.capacity), *further]

    def admits(self, vehicle: VehicleType, id: str) -> bool:
        """Whether `pins` allows `vehicle` to serve the customer with this `id`."""
        return self.pins.get(id, vehicle.name) == vehicle.name

    def travel(self, vehicle: VehicleType) -> Travel:
        """The distances, durations and costs of `vehicle`, with its profile and speed factor."""
        return Travel(self, self.profiles.get(vehicle.profile), vehicle)

    def ends(self, vehicle: VehicleType) -> tuple[int, int]:
        """The places where the routes of `vehicle`, a type in `fleet`, start and end."""
        return self.places[str(vehicle.depot)], self.places[str(vehicle.end)]

    def shift(self, vehicle: VehicleType) -> tuple[float, float]:
        """The first time at which `vehicle` may start, and the last at which its route may end.

        The vehicle is a type in `fleet`. Its own times are narrowed by the windows of its depots
        and, if it has not left yet, by the present time.
        """
        return self._locks.shift(vehicle, *self._whole_shift(vehicle))

    def _whole_shift(self, vehicle: VehicleType) -> tuple[float, float]:
        """Like `shift`, but for the whole day, whatever the present time is."""
        start, end = self.ends(vehicle)
        closes = float(self.latest[end]) if vehicle.returns else math.inf
        return max(vehicle.earliest, float(self.earliest[start])), min(vehicle.latest, closes)

    def show_time(self, time: float) -> str:
        """A `time` as text: such as `08:30` if the problem has a `clock`, or else the number."""
        is_time_of_day = self.clock and 0 <= time < math.inf
        return time_format.time_of_day(time, self.epoch) if is_time_of_day else f"{time:.10g}"

    def show_span(self, span: float) -> str:
        """A `span` of time as text: such as `25 min` with a `clock`, or else the number."""
        return time_format.span(span) if self.clock else f"{span:.10g}"

    # For the constructor of `RoutingProblem`.

    def _set_fleet(self, fleet: Sequence[VehicleType], depots: list[str]) -> list[int]:
        """Set `fleet`, `depots` and `customers`.

        Returns the position of each type of `self.fleet` in the `fleet` that was given.
        """
        homes = depots or [self.ids[0]]
        types = []
        origins = []
        for origin, given in enumerate(fleet):
            # A type that names no depot stands at each of them.
            for home in homes if given.depot is None else [given.depot]:
                types.append(attrs.evolve(given, depot=home, end=given.end or home))
                origins.append(origin)
        ends = (id for vehicle in types for id in (vehicle.depot, vehicle.end))
        named = dict.fromkeys([*depots, *(str(id) for id in ends)])
        for id in named:
            if id not in self.places:
                raise InputError(f"the depot {id} is not among the places")
        self.fleet = tuple(types)
        self.depots = tuple(self.places[id] for id in named)
        self.customers = tuple(place for id, place in self.places.items() if id not in named)
        return origins

    def _of_customers(self, values: ArrayLike, name: str) -> Array:
        """A checked array by place. A single number applies to the customers, and depots get 0."""
        if arrays.numbers(values, name).ndim == 0:
            values = np.full(len(self.ids), values, np.float64)
            values[list(self.depots)] = 0
        return arrays.column(values, name, self.ids)

    def _require_known_names(self) -> None:
        names = {vehicle.name for vehicle in self.fleet} - {""}
        for id, name in self.pins.items():
            if id not in self.places or self.places[id] in self.depots:
                raise InputError(f"{id} is pinned to a vehicle, but it is not a customer")
            if name not in names:
                hint = suggest(str(name), names)
                raise InputError(f"{id} is pinned to {name!r}, which is no vehicle's name. {hint}")
        for name in (name for vehicle in self.fleet for name in vehicle.capacities):
            if name not in self.loads:
                hint = suggest(str(name), self.loads)
                raise InputError(f"a vehicle limits {name!r}, which is not a kind of load. {hint}")

    def _horizon(self) -> float:
        """The longest that a route may last, or else the time that the windows span."""
        shifts = (min(np.diff(self._whole_shift(one))[0], one.max_duration) for one in self.fleet)
        if (longest := float(max(shifts))) < math.inf or not np.isfinite(self.latest).any():
            return longest
        closing = np.isfinite(self.latest)
        return float(self.latest[closing].max() - self.earliest[closing].min())
