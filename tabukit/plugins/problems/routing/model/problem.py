"""One model for capacity, duration, windows, depots, days and vehicle types."""

import copy
import datetime
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, Self

import attrs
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
    time_format,
)
from tabukit.plugins.problems.routing.model.arguments import alignment, arrays
from tabukit.plugins.problems.routing.model.arguments.conversion import Arguments
from tabukit.plugins.problems.routing.model.check import assessment, shortest_paths, unservable
from tabukit.plugins.problems.routing.model.check.loads import on_board, shortage
from tabukit.plugins.problems.routing.model.clock_rules import ClockRules
from tabukit.plugins.problems.routing.model.fleet import VehicleType
from tabukit.plugins.problems.routing.model.geometry import ROUNDINGS, Array, Rounding
from tabukit.plugins.problems.routing.model.locks import Locks
from tabukit.plugins.problems.routing.model.places import Places
from tabukit.plugins.problems.routing.model.plans import stop_names, text_files
from tabukit.plugins.problems.routing.model.plans.vehicle_names import Roster
from tabukit.plugins.problems.routing.model.route import Route
from tabukit.plugins.problems.routing.model.structure import Structure
from tabukit.plugins.problems.routing.model.travel import Profile, Travel, checked_profiles
from tabukit.tools import suggest

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.constraints.base import Constraint
    from tabukit.roads import Roads

Objective = Literal["distance", "vehicles"]
_OPTIONS = ("rounding", "objective", "vehicles", "capacity", "skip_unservable", *soft.FIELDS)
_BY_PLACE = ("coordinates", "demands", "service", "earliest", "latest", "prizes")
_BY_ROW = "stops go by their row numbers"  # as the reader of sheets notes it
_SETTINGS = ("name", "days", "geographic", "speed", "clock", "epoch", "rounding", "objective")


class RoutingProblem(Places, Problem):
    """Customers to be served from depots. Each array has one entry for each place.

    Give `coordinates`, a matrix of `distances`, or both. Travel takes its distance over the
    `speed`, unless there is a matrix of `durations`. The depots are the places that the fleet
    names and those in `depots`; with neither, the first place is the depot.

    With several `days`, `patterns` lists for each place the sets of days, from 1, that it may be
    visited on. A customer with a finite prize may be left out, at the cost of that prize.
    `constraints` holds further rules for every route, each a `Constraint` with its data.
    `profiles` holds, by name, the matrices of vehicles that travel in a way of their own.

    Data frames and series are aligned with `ids` by their labels. Dates, times and timedeltas
    become minutes, and a masked value counts as not given.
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
        homes = [str(depot) for depot in depots]
        pins = alignment.named_columns(pins)
        given = Arguments(
            ids,
            (coordinates, distances, durations, demands, service, earliest, latest, prizes),
            (*homes, *pins, *(vehicle.depot for vehicle in types if vehicle.depot is not None)),
        )
        coordinates = given.points(coordinates, geographic)
        distances = given.distances(distances)
        durations = given.durations(durations)
        Places.__init__(
            self, given.ids, coordinates, distances, durations, geographic, speed, rounding
        )
        origins = self._set_fleet(types, homes)
        self.profiles = checked_profiles(profiles or {}, given, self.ids, self.fleet)
        self.demands = self._of_customers(given.amounts(demands, "demands"), "the demand")
        self.loads = {
            str(load): self._of_customers(given.amounts(amounts, str(load)), f"the {load}")
            for load, amounts in alignment.named_columns(loads).items()
        }
        self.service = self._of_customers(given.lengths(service, "service"), "the service time")
        windows = given.windows(earliest, latest, epoch)
        self.earliest = arrays.column(windows.earliest, "the earliest time", self.ids)
        self.latest = arrays.column(windows.latest, "the latest time", self.ids, endless=True)
        prizes = given.amounts(prizes, "prizes", math.inf)
        self.prizes = arrays.column(prizes, "the prize", self.ids, endless=True)
        self.clock = clock or windows.clock
        self.epoch = windows.epoch
        for place in np.flatnonzero(self.earliest > self.latest):
            opens, closes = (self.show_time(edge[place]) for edge in (self.earliest, self.latest))
            raise InputError(
                f"the window of {self.ids[place]} closes at {closes}, before it opens at {opens}"
            )
        patterns = given.listed(patterns, "patterns")
        self.patterns = arrays.patterns(patterns, days, self.ids, self.customers)
        self.days, self.periodic = int(days), days > 1 or patterns is not None
        self.pins = {str(id): vehicle for id, vehicle in pins.items()}
        self._require_known_names()
        labels = given.labels if labels is None else given.listed(labels, "labels")
        self.labels = arrays.labels(labels, self.ids)
        self.objective = objective
        self.skip_unservable = skip_unservable
        self._softness = given.softness(
            dict(zip(soft.FIELDS, (early_cost, late_cost, max_early, max_late, max_wait)))
        )
        self.name = name
        self._roads = roads
        self.notes = (*notes, *given.notes)
        self._overrides: dict[str, Any] = {}
        # Those that were given, with every column spelled out.
        self.constraints = constraint_set.bound(self, constraints, origins)
        self._settle()
        for constraint in self.constraints:
            constraint.validate(self)
        self.notes += tuple(constraint_set.notes(self))

    def _set_fleet(self, fleet: Sequence[VehicleType], depots: list[str]) -> list[int]:
        """Returns, for each of the types that result, its position among those given."""
        homes = depots or [self.ids[0]]
        types, origins = [], []
        for origin, given in enumerate(fleet):
            # A type that names no depot stands at each of them.
            for home in homes if given.depot is None else [given.depot]:
                types.append(attrs.evolve(given, depot=home, end=given.end or home))
                origins.append(origin)
        named = dict.fromkeys([*depots, *(str(id) for t in types for id in (t.depot, t.end))])
        for id in named:
            if id not in self.places:
                raise InputError(f"the depot {id} is not among the places")
        self.fleet: tuple[VehicleType, ...] = tuple(types)
        self.depots = tuple(self.places[id] for id in named)
        self.customers = tuple(place for id, place in self.places.items() if id not in named)
        return origins

    def _of_customers(self, values: ArrayLike, name: str) -> Array:
        """A single number is meant for the customers only."""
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

    def _settle(self) -> None:
        """Check the options, and work out what follows from them."""
        for name, known in (("rounding", ROUNDINGS), ("objective", ("distance", "vehicles"))):
            if (value := getattr(self, name)) not in tuple(known):
                raise InputError(f"the {name} cannot be {value!r}. {suggest(str(value), known)}")
        self._locks = Locks(self)
        self.soft = soft.SoftWindows.of(self._softness, self.ids, self.depots, self._horizon())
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

    def _horizon(self) -> float:
        """The longest that a route may last, or else the time that the windows span."""
        shifts = (min(np.diff(self._whole_shift(one))[0], one.max_duration) for one in self.fleet)
        if (longest := float(max(shifts))) < math.inf or not np.isfinite(self.latest).any():
            return longest
        closing = np.isfinite(self.latest)
        return float(self.latest[closing].max() - self.earliest[closing].min())

    @classmethod
    def examples(cls, seed: int) -> Iterator[Self]:
        for features in ((), *((one,) for one in examples.FEATURES), examples.FEATURES):
            yield cls(**examples.settings(features, seed))

    def __repr__(self) -> str:
        return f"<RoutingProblem {self.name}: {self.size} customers>"

    @property
    def size(self) -> int:
        return len(self.customers)

    @property
    def roads(self) -> "Roads | None":
        """Where its matrices came from, if it was told. Maps then follow the streets."""
        return self._roads

    @property
    def has_windows(self) -> bool:
        """Whether it can matter at what time a vehicle arrives."""
        shifts = any(vehicle.latest < math.inf for vehicle in self.fleet)
        windows = (self.latest < math.inf).any() or self.earliest.any()
        rules = self.clock_rules
        return shifts or bool(windows or rules.in_force or rules.windows)

    @property
    def numbered_by_row(self) -> bool:
        """Whether the ids are the row numbers of a sheet, so that sorting it would change them."""
        return any(_BY_ROW in note for note in self.notes)

    @property
    def limits_duration(self) -> bool:
        return any(vehicle.max_duration < math.inf for vehicle in self.fleet)

    @property
    def hard_windows(self) -> tuple[Array, Array]:
        """By place, the first and the last time at which service may start."""
        return self._hard_windows

    def dimensions(self, vehicle: VehicleType) -> list[tuple[str, Array, float]]:
        """For each kind of load: its name (none for the demand), the amounts, and the capacity."""
        further = ((n, a, vehicle.capacities.get(n, math.inf)) for n, a in self.loads.items())
        return [("", self.demands, vehicle.capacity), *further]

    def admits(self, vehicle: VehicleType, id: str) -> bool:
        """Whether the customer is pinned to no other vehicle."""
        return self.pins.get(id, vehicle.name) == vehicle.name

    @property
    def structure(self) -> Structure:
        """The pairs, groups, stations and goods that its constraints declare."""
        return self._structure

    @property
    def clock_rules(self) -> ClockRules:
        """The windows, breaks, setups and speeds that its constraints declare."""
        return self._clock_rules

    @property
    def locks(self) -> Locks:
        """The present time and what is done by then, as its constraints declare them."""
        return self._locks

    def travel(self, vehicle: VehicleType) -> Travel:
        """The distances, durations and costs of a type of vehicle."""
        return Travel(self, self.profiles.get(vehicle.profile), vehicle)

    def on_board(self, route: Route, load: str = "") -> list[float]:
        """How much of a load a route carries when it leaves its depot, and then each stop."""
        return on_board(self, load, route.places(self))

    @property
    def all_constraints(self) -> tuple["Constraint", ...]:
        """Those that the loads, the pins and the `structure` need, and then `constraints`."""
        return self._all_constraints

    def may_serve(self, vehicle: int, place: int) -> bool:
        """False if a constraint is sure that a type of vehicle, by its position in the fleet,
        could never serve a customer."""
        return not any(one.obstacle(self, vehicle, place) for one in self.all_constraints)

    def shortest_trip(
        self, vehicle: int, place: int, *, timed: bool = False, within: float = math.inf
    ) -> float:
        """The least distance of any route of a type of vehicle through a place, or its least
        travel time if `timed`. If the direct trip is `within` a limit, that one is returned."""
        way = self, self.fleet[vehicle]
        measure: shortest_paths.Measure = "driving" if timed else "distance"
        direct = float(shortest_paths.round_trips(*way, measure, False)[place])
        return (
            direct
            if direct <= within
            else float(shortest_paths.round_trips(*way, measure, True)[place])
        )

    def shortage(
        self, name: str, amounts: Array, capacities: Sequence[float] | Array, places: Sequence[int]
    ) -> str | None:
        """In words, by how much some customers need more of something than the fleet has; None if
        they do not. `amounts` is by place, and `capacities` by type of vehicle."""
        return shortage(self, name, amounts, capacities, places)

    def show_time(self, time: float) -> str:
        timely = self.clock and 0 <= time < math.inf
        return time_format.time_of_day(time, self.epoch) if timely else f"{time:.10g}"

    def show_span(self, span: float) -> str:
        return time_format.span(span) if self.clock else f"{span:.10g}"

    def ends(self, vehicle: VehicleType) -> tuple[int, int]:
        """The places where a vehicle starts and ends."""
        return self.places[str(vehicle.depot)], self.places[str(vehicle.end)]

    def shift(self, vehicle: VehicleType) -> tuple[float, float]:
        """When a vehicle may start, and by when its route must end."""
        return self._locks.shift(vehicle, *self._whole_shift(vehicle))

    def _whole_shift(self, vehicle: VehicleType) -> tuple[float, float]:
        start, end = self.ends(vehicle)
        closes = float(self.latest[end]) if vehicle.returns else math.inf
        return max(vehicle.earliest, float(self.earliest[start])), min(vehicle.latest, closes)

    def configure(self, **options: Any) -> Self:
        """A copy with another `rounding`, `objective`, number of `vehicles`, `capacity`, costs
        and caps of soft windows, with `skip_unservable`, or with an option of a constraint.

        The number and the capacity apply to each type of vehicle, at each depot.
        """
        changed = copy.copy(self)
        self._locks._restore(changed)
        if softness := {name: value for name, value in options.items() if name in soft.FIELDS}:
            given = Arguments(self.ids)
            options |= given.softness(softness)
            changed.notes = (*self.notes, *given.notes)
        owners = constraint_set.option_owners(self) if options.keys() - _OPTIONS else {}
        for name, value in options.items():
            if name in owners and name not in _OPTIONS:
                changed.constraints = constraint_set.with_option(changed, owners[name], name, value)
                options[name] = owners[name].columns[name].recorded(value)
            elif name not in _OPTIONS:
                hint = suggest(name, [*_OPTIONS, *owners])
                raise InputError(f"a routing problem has no option {name!r}. {hint}")
            elif name in ("vehicles", "capacity"):
                field = {"count" if name == "vehicles" else name: value}
                changed.fleet = tuple(attrs.evolve(one, **field) for one in changed.fleet)
            elif name in soft.FIELDS:
                changed._softness = changed._softness | {name: value}
            else:
                setattr(changed, name, value)
        changed._overrides = self._overrides | options
        changed._settle()
        if changed.constraints:
            outdated = constraint_set.notes(self)
            kept = [note for note in changed.notes if note not in outdated]
            changed.notes = (*kept, *constraint_set.notes(changed))
        return changed

    def options(self) -> dict[str, Any]:
        changed = {
            n: soft.recorded(v) if n in soft.FIELDS else v for n, v in self._overrides.items()
        }
        changed |= self._roads.options() if self._roads else {}
        return {"rounding": self.rounding, "objective": self.objective, **changed}

    def subset(
        self,
        places: Iterable[int],
        fleet: Sequence[VehicleType],
        vehicles: Sequence[int] | None = None,
    ) -> "RoutingProblem":
        """The problem of some customers and some vehicles. It has every depot, and the same ids.

        `vehicles` has the position of each of the types in this problem's fleet. It is needed
        where there are `constraints`, and the types do not tell by themselves.
        """
        if self.locks.by_vehicle:
            raise InputError("a problem in which some routes have begun has no subsets")
        kept = sorted({*self.depots, *map(int, places)})
        ids = [self.ids[place] for place in kept]
        arrays = {n: getattr(self, n) for n in _BY_PLACE}
        arrays |= attrs.asdict(self.soft, recurse=False) if self.soft else {}
        tables = {name: getattr(self, name) for name in ("distances", "durations")}
        given: dict[str, Any] = {name: getattr(self, name) for name in _SETTINGS}
        given |= {name: array[kept] for name, array in arrays.items() if array is not None}
        given |= {name: t[np.ix_(kept, kept)] for name, t in tables.items() if t is not None}
        if self.constraints and vehicles is None:
            vehicles = constraint_set.positions_in_fleet(self, fleet)
        part = RoutingProblem(
            ids=ids,
            labels=[self.labels[place] for place in kept],
            fleet=fleet,
            skip_unservable=self.skip_unservable,
            depots=[self.ids[place] for place in self.depots],
            loads={name: amounts[kept] for name, amounts in self.loads.items()},
            pins={id: self.pins[id] for id in ids if id in self.pins},
            profiles={name: one.subset(kept) for name, one in self.profiles.items()},
            patterns=[self.patterns[place] for place in kept] if self.periodic else None,
            **given,
        )
        # These are not validated again, since they may name stops and vehicles that are elsewhere.
        part.constraints = tuple(one.subset(kept, vehicles or ()) for one in self.constraints)
        part._settle()
        return part

    def validate(self) -> None:
        if not self.skip_unservable:
            unservable.rule_out(self)

    def unservable(self) -> dict[str, str]:
        """By id, the required customers whom no vehicle could serve even alone, and why."""
        reasons = unservable.obstacles(self, unservable.required_leaders(self))
        return {self.ids[place]: reason for place, reason in reasons.items()}

    def assess(self, solution: Any) -> Assessment:
        return assessment.assess(self, route.resolve(self, solution))

    def decode(self, document: Mapping[str, Any]) -> tuple[route.Route, ...]:
        return text_files.by_name(self, document)

    def carry_over(self, solution: Any, origin: Problem) -> Any:
        """A plan of another version of this problem, with its vehicles and stops found by name."""
        if origin is self or not isinstance(origin, RoutingProblem):
            return solution
        routes = route.resolve(origin, solution)
        stated = origin.locks.origins
        routes = tuple(attrs.evolve(r, vehicle_type=stated[r.vehicle_type or 0]) for r in routes)
        roster = Roster(origin)
        mentions = [roster.mention(one.vehicle_type or 0) for one in routes]
        ids = stop_names.ids_in(routes) if origin.numbered_by_row else []
        rebound = stop_names.rebind(self, routes, stop_names.marks_of(origin, ids))
        return Roster(self).bind(rebound, mentions)

    def parse_solution(self, text: str) -> tuple[route.Route, ...]:
        return text_files.from_text(self, text)
