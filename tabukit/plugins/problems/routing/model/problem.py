"""The routing problem: one model for capacity, duration, windows, depots, days and fleets."""

import datetime
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from tabukit import Assessment, InputError, Problem
from tabukit.plugins.problems.routing.model import (
    constraint_set,
    examples,
    released_fields,
    replay,
    route,
    soft,
    subsets,
)
from tabukit.plugins.problems.routing.model.arguments import alignment, arrays
from tabukit.plugins.problems.routing.model.arguments.conversion import Arguments
from tabukit.plugins.problems.routing.model.check import assessment, shortest_paths, unservable
from tabukit.plugins.problems.routing.model.check.loads import on_board, shortage
from tabukit.plugins.problems.routing.model.clock_rules import ClockRules
from tabukit.plugins.problems.routing.model.data import Objective, RoutingData
from tabukit.plugins.problems.routing.model.fleet import VehicleType
from tabukit.plugins.problems.routing.model.geometry import ROUNDINGS, Array, Rounding
from tabukit.plugins.problems.routing.model.locks import Locks
from tabukit.plugins.problems.routing.model.options import configured, recorded_options
from tabukit.plugins.problems.routing.model.places import Places
from tabukit.plugins.problems.routing.model.plans import results, text_files
from tabukit.plugins.problems.routing.model.route import Route
from tabukit.plugins.problems.routing.model.structure import Structure
from tabukit.plugins.problems.routing.model.travel import Profile, checked_profiles
from tabukit.tools import suggest

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.constraints.base import Constraint
    from tabukit.roads import Roads

_ROW_NUMBERS_NOTE = "stops go by their row numbers"  # part of a note that the reader of sheets adds


class RoutingProblem(RoutingData, Problem):
    """Customers to be served by vehicles from depots, at the least cost.

    A *place* is a depot or a customer. Every array has one entry for each place, depots included,
    and methods take a place as its position in those arrays. Give `coordinates`, `distances` or
    both; all else is optional. Distances, times and loads may be in any units that agree with each
    other. A solution is a tuple of `Route`, and the problem never changes: `configure` returns a
    copy.

    Data frames and series are aligned with `ids` by their labels. Dates, times and timedeltas
    become minutes, and a masked value counts as not given.

    Args:
        coordinates: Each place's x and y, or its longitude and latitude if `geographic`.
            Shape: (places, 2).
        distances: The distance from each place (row) to each place (column). It may be asymmetric,
            infinity marks a missing arc, and the diagonal is ignored. Without it, distances follow
            from the coordinates. Shape: (places, places).
        durations: The travel times, in the same form. Without it, a travel time is the distance
            divided by `speed`. Shape: (places, places).
        geographic: Whether the coordinates are degrees on the Earth. Distances that follow from
            them are then kilometers on a great circle.
        speed: The distance that a vehicle covers in one unit of time.
        demands: What each customer receives from the depot, in the unit of the vehicles'
            `capacity`. A single number applies to every customer. Shape: (places,).
        loads: Further kinds of load by name, as in `{"volume": [...]}`, each given as `demands` is.
            A vehicle's `capacities` limits them.
        service: How long each service takes. A single number applies to every customer. A depot's
            entry is the time to load before a route starts. Shape: (places,).
        earliest: When each window opens. A depot's window bounds the shifts of its vehicles. A
            single number applies to every place. Shape: (places,).
        latest: When each window closes, which is the last time that service may start.
            Shape: (places,).
        early_cost: The cost of each unit of time by which service starts before the window opens.
            This argument and the next four make windows soft. Each is one value, or one for each
            place, where None means not given. A side of a window that has neither a cost nor a cap
            is hard.
        late_cost: The cost of each unit of time by which service starts after the window closes.
        max_early: How long before the window opens service may start. This cap and the next two may
            be a share of the longest route that is allowed, such as `"10%"`.
        max_late: How long after the window closes service may start.
        max_wait: The longest that a vehicle may wait at a customer.
        prizes: What it costs to leave each customer out. Infinity marks a required customer.
            Shape: (places,).
        pins: By a customer's id, the `name` of the type of vehicle that must serve it.
        fleet: A type of vehicle, or several. The default is any number of vehicles without limits.
        depots: The ids of depots, besides those that the fleet names. A type of vehicle that names
            no depot stands at each of these, or at the first place if there are none.
        days: The number of days to plan, from 1 to 62.
        patterns: For each place, the sets of days that it may be visited on, counted from 1, as in
            `[[1, 3], [2, 4]]`. A depot's entry is ignored. By default a customer is visited once,
            on any day.
        ids: A distinct id for each place, which is kept as text. The default counts from 0.
        labels: For each place, a name to show beside its id.
        clock: Whether times are minutes from midnight, to be shown as times of day. Windows that
            are given as dates or times turn it on.
        epoch: The date from whose midnight times count. The default is the first date in the
            windows, if they have any.
        rounding: How distances that follow from coordinates are rounded: `"exact"`, `"nearest"`,
            `"up"`, or `"dimacs"`, which truncates to one decimal.
        objective: `"distance"` to minimize the cost, or `"vehicles"` to minimize the number of
            routes first.
        skip_unservable: Whether a plan may leave out required customers that cannot be served, and
            still be feasible.
        name: The problem's name in results and reports.
        notes: Remarks for the user, such as what a reader has assumed.
        constraints: Further rules for every route, each a `Constraint` with its data.
        profiles: By name, the matrices of vehicles that travel differently, such as bikes. A
            `VehicleType` refers to one by its `profile`.
        roads: The road network that the matrices came from, so that maps can follow its streets.

    Raises:
        InputError: If an argument is malformed, or two of them contradict each other.
    """

    kind = "routing"
    _released_fields = released_fields.ROUTING

    def __init__(
        self,
        *,
        coordinates: ArrayLike | None = None,
        distances: ArrayLike | None = None,
        durations: ArrayLike | None = None,
        geographic: bool = False,
        speed: float = 1.0,
        demands: ArrayLike = 0.0,
        loads: Mapping[str, ArrayLike] | None = None,
        service: ArrayLike = 0.0,
        earliest: ArrayLike = 0.0,
        latest: ArrayLike = math.inf,
        early_cost: Any = None,
        late_cost: Any = None,
        max_early: Any = None,
        max_late: Any = None,
        max_wait: Any = None,
        prizes: ArrayLike = math.inf,
        pins: Mapping[Any, str] | None = None,
        fleet: VehicleType | Sequence[VehicleType] | None = None,
        depots: Iterable[Any] = (),
        days: int = 1,
        patterns: Sequence[Iterable[Iterable[int]]] | None = None,
        ids: Iterable[Any] | None = None,
        labels: Iterable[Any] | None = None,
        clock: bool = False,
        epoch: datetime.date | None = None,
        rounding: Rounding = "exact",
        objective: Objective = "distance",
        skip_unservable: bool = False,
        name: str = "problem",
        notes: Iterable[str] = (),
        constraints: Iterable["Constraint"] = (),
        profiles: Mapping[str, Profile] | None = None,
        roads: "Roads | None" = None,
    ) -> None:
        types = [fleet] if isinstance(fleet, VehicleType) else list(fleet or [VehicleType()])
        depot_ids = [str(depot) for depot in depots]
        pins = alignment.named_columns(pins)
        given = Arguments(
            ids,
            (coordinates, distances, durations, demands, service, earliest, latest, prizes),
            (*depot_ids, *pins, *(vehicle.depot for vehicle in types if vehicle.depot is not None)),
        )
        coordinates = given.points(coordinates, geographic)
        distances = given.distances(distances)
        durations = given.durations(durations)
        Places.__init__(
            self, given.ids, coordinates, distances, durations, geographic, speed, rounding
        )
        origins = self._set_fleet(types, depot_ids)
        self.profiles = checked_profiles(profiles or {}, given, self.ids, self.fleet)
        self.demands = self._of_customers(given.amounts(demands, "demands"), "the demand")
        self.loads = {
            str(load): self._of_customers(given.amounts(amounts, str(load)), f"the {load}")
            for load, amounts in alignment.named_columns(loads).items()
        }
        self.service = self._of_customers(given.time_spans(service, "service"), "the service time")
        windows = given.windows(earliest, latest, epoch)
        self.earliest = arrays.column(windows.earliest, "the earliest time", self.ids)
        self.latest = arrays.column(
            windows.latest, "the latest time", self.ids, may_be_infinite=True
        )
        prizes = given.amounts(prizes, "prizes", math.inf)
        self.prizes = arrays.column(prizes, "the prize", self.ids, may_be_infinite=True)
        self.clock = clock or windows.clock
        self.epoch = windows.epoch
        for place in np.flatnonzero(self.earliest > self.latest):
            opens, closes = (self.show_time(edge[place]) for edge in (self.earliest, self.latest))
            raise InputError(
                f"the window of {self.ids[place]} closes at {closes}, before it opens at {opens}"
            )
        patterns = given.objects(patterns, "patterns")
        self.patterns = arrays.patterns(patterns, days, self.ids, self.customers)
        self.days = int(days)
        self.periodic = days > 1 or patterns is not None
        self.pins = {str(id): vehicle for id, vehicle in pins.items()}
        self._require_known_names()
        labels = given.labels if labels is None else given.objects(labels, "labels")
        self.labels = arrays.labels(labels, self.ids)
        self.objective = objective
        self.skip_unservable = skip_unservable
        self._soft_terms = given.soft_terms(
            dict(zip(soft.FIELDS, (early_cost, late_cost, max_early, max_late, max_wait)))
        )
        self.name = name
        self._roads = roads
        self.notes = (*notes, *given.notes)
        self._overrides: dict[str, Any] = {}
        self.constraints = constraint_set.bound(self, constraints, origins)
        self._derive_fields()
        for constraint in self.constraints:
            constraint.validate(self)
        self.notes += tuple(constraint_set.notes(self))

    def _derive_fields(self) -> None:
        """Check the options, and compute the fields that depend on them or on the constraints."""
        for name, known in (("rounding", ROUNDINGS), ("objective", ("distance", "vehicles"))):
            if (value := getattr(self, name)) not in tuple(known):
                raise InputError(f"the {name} cannot be {value!r}. {suggest(str(value), known)}")
        self._locks = Locks(self)
        self.soft = soft.SoftWindows.of(self._soft_terms, self.ids, self.depots, self._horizon())
        self._hard_windows = self.earliest, self.latest
        if self.soft:
            opens = np.maximum(self.earliest - self.soft.max_early, 0)
            self._hard_windows = opens, self.latest + self.soft.max_late
        self._structure = Structure(self)
        self._clock_rules = ClockRules(self)
        if self._clock_rules.windows:
            opens, closes = self._hard_windows = self.earliest.copy(), self.latest.copy()
            for place, spans in self._clock_rules.windows.items():
                opens[place], closes[place] = spans[0][0], spans[-1][1]
        replay.replay(self)
        self._all_constraints = (*constraint_set.implied(self), *self.constraints)

    @classmethod
    def examples(cls, seed: int) -> Iterator[Self]:
        for features in ((), *((feature,) for feature in examples.FEATURES), examples.FEATURES):
            yield cls(**examples.settings(features, seed))

    def __repr__(self) -> str:
        return f"<RoutingProblem {self.name}: {self.size} customers>"

    @property
    def size(self) -> int:
        return len(self.customers)

    @property
    def numbered_by_row(self) -> bool:
        """Whether the ids are the row numbers of a sheet, so that sorting changes them."""
        return any(_ROW_NUMBERS_NOTE in note for note in self.notes)

    def on_board(self, route: Route, load: str = "") -> list[float]:
        """The amount on board when a `route` leaves its depot, and when it leaves each stop.

        `load` is a key of `loads`, or is empty for the demand.
        """
        return on_board(self, load, route.places(self))

    def may_serve(self, vehicle: int, place: int) -> bool:
        """False if a constraint is sure that a type of vehicle could never serve a customer.

        `vehicle` is a position in `fleet`.
        """
        return not any(one.obstacle(self, vehicle, place) for one in self.all_constraints)

    def shortest_trip(
        self, vehicle: int, place: int, *, timed: bool = False, within: float = math.inf
    ) -> float:
        """The least distance of any route through one place, for a constraint's `obstacle`.

        Args:
            vehicle: The type of vehicle that drives the route, as a position in `fleet`.
            place: The place that the route visits.
            timed: Whether to return the least travel time instead.
            within: If the direct trip is no longer than this, its length is returned, and no
                shorter path through other places is sought. By default none ever is.
        """
        measure: shortest_paths.Measure = "driving" if timed else "distance"
        direct = shortest_paths.round_trips(self, self.fleet[vehicle], measure, detours=False)
        if direct[place] <= within:
            return float(direct[place])
        shortest = shortest_paths.round_trips(self, self.fleet[vehicle], measure, detours=True)
        return float(shortest[place])

    def shortage(
        self, name: str, amounts: Array, capacities: Sequence[float] | Array, places: Sequence[int]
    ) -> str | None:
        """Compare what some customers need with what the fleet has, for a constraint's `shortage`.

        Args:
            name: What is needed, as in "a *capacity* of 120 is needed".
            amounts: What each place needs on each visit. Shape: (places,).
            capacities: What one vehicle of each type has on each day. Shape: (vehicle types,).
            places: The customers that must be served.

        Returns:
            A clause that gives both totals, or None if the fleet has enough.
        """
        return shortage(self, name, amounts, capacities, places)

    def configure(self, **options: Any) -> Self:
        """A copy of the problem with some options changed.

        Args:
            **options: Any of `rounding`, `objective`, `skip_unservable`, the costs and caps of soft
                windows, and the options of constraints. Also `vehicles` and `capacity`, which set
                the count and the capacity of each type of vehicle at each depot.
        """
        return configured(self, options)

    def options(self) -> dict[str, Any]:
        return recorded_options(self)

    def subset(
        self,
        places: Iterable[int],
        fleet: Sequence[VehicleType],
        vehicles: Sequence[int] | None = None,
    ) -> "RoutingProblem":
        """A smaller problem with some of the customers and vehicles, every depot, and the same ids.

        Args:
            places: The customers to keep.
            fleet: The types of vehicle of the smaller problem.
            vehicles: The position of each of those types in this problem's fleet. It is needed only
                if there are `constraints`, and a type matches several of this problem's, or none.

        Raises:
            InputError: If some routes have begun, or `vehicles` is needed and not given.
        """
        if self.locks.by_vehicle:
            raise InputError("a problem in which some routes have begun has no subsets")
        kept = sorted({*self.depots, *map(int, places)})
        if self.constraints and vehicles is None:
            vehicles = subsets.positions_in_fleet(self, fleet)
        part = RoutingProblem(fleet=fleet, **subsets.arguments_for(self, kept))
        # The constraints are not validated again, since they may name stops and vehicles that the
        # subset lacks.
        part.constraints = tuple(one.subset(kept, vehicles or ()) for one in self.constraints)
        part._derive_fields()
        return part

    def validate(self) -> None:
        if not self.skip_unservable:
            unservable.refuse_if_impossible(self)

    def unservable(self) -> dict[str, str]:
        """The required customers whom no vehicle could serve even alone: by id, the reason."""
        reasons = unservable.obstacles(self, unservable.required_leaders(self))
        return {self.ids[place]: reason for place, reason in reasons.items()}

    def assess(self, solution: Any) -> Assessment:
        return assessment.assess(self, route.resolve(self, solution))

    def decode(self, document: Mapping[str, Any]) -> tuple[route.Route, ...]:
        return results.decode(self, document)

    def carry_over(self, solution: Any, origin: Problem) -> Any:
        if origin is self or not isinstance(origin, RoutingProblem):
            return solution
        return results.carry_over(self, solution, origin)

    def parse_solution(self, text: str) -> tuple[route.Route, ...]:
        return text_files.from_text(self, text)
