"""One model for capacity, duration, windows, depots, days and vehicle types."""

import copy
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Literal, Self

import attrs
import numpy as np
from numpy.typing import ArrayLike

from tabukit import Assessment, InputError, Problem, suggest
from tabukit.plugins.problems.routing.formats import solutions
from tabukit.plugins.problems.routing.model import (
    assessment,
    columns,
    examples,
    impossibility,
    route,
)
from tabukit.plugins.problems.routing.model.fleet import VehicleType
from tabukit.plugins.problems.routing.model.geometry import ROUNDINGS, Array, Rounding, euclidean

Objective = Literal["distance", "vehicles"]


class RoutingProblem(Problem):
    """Customers to be served from depots. Each array has one entry for each place.

    Give `coordinates`, a matrix of `distances`, or both. Travel takes as long as its distance
    unless there is a matrix of `durations`. The depots are the places that the fleet names and
    those in `depots`; with neither, the first place is the depot.

    With several `days`, `patterns` lists for each place the sets of days, from 1, that it may be
    visited on. A customer with a finite prize may be left out, at the cost of that prize.
    """

    kind = "routing"

    def __init__(
        self,
        *,
        coordinates: ArrayLike | None = None,
        distances: ArrayLike | None = None,
        durations: ArrayLike | None = None,
        demands: ArrayLike = 0.0,
        service: ArrayLike = 0.0,
        earliest: ArrayLike = 0.0,
        latest: ArrayLike = math.inf,
        prizes: ArrayLike = math.inf,
        fleet: VehicleType | Sequence[VehicleType] | None = None,
        depots: Iterable[Any] = (),
        days: int = 1,
        patterns: Sequence[Iterable[Iterable[int]]] | None = None,
        ids: Iterable[Any] | None = None,
        rounding: Rounding = "exact",
        objective: Objective = "distance",
        name: str = "problem",
    ) -> None:
        shape = columns.numbers(coordinates if distances is None else distances, "places").shape
        if not shape or not shape[0]:
            raise InputError(
                "a routing problem needs coordinates or distances, for a depot at least"
            )
        self.name, self.ids = name, columns.identifiers(ids, shape[0])
        self.places = {id: place for place, id in enumerate(self.ids)}
        self.coordinates = None if coordinates is None else columns.points(coordinates, self.ids)
        self.distances, self.durations = (
            None if table is None else columns.matrix(table, label, self.ids)
            for label, table in (("distances", distances), ("durations", durations))
        )
        self._set_fleet(fleet or VehicleType(), [str(depot) for depot in depots])
        self.demands = self._of_customers(demands, "the demand")
        self.service = self._of_customers(service, "the service time")
        self.earliest = columns.column(earliest, "the earliest time", self.ids)
        self.latest = columns.column(latest, "the latest time", self.ids, endless=True)
        self.prizes = columns.column(prizes, "the prize", self.ids, endless=True)
        for place in np.flatnonzero(self.earliest > self.latest):
            raise InputError(
                f"the window of {self.ids[place]} closes at {self.latest[place]:g}, before it "
                f"opens at {self.earliest[place]:g}"
            )
        self.patterns = columns.patterns(patterns, days, self.ids, self.customers)
        self.days, self.periodic = int(days), days > 1 or patterns is not None
        self.rounding, self.objective = rounding, objective
        self._overrides: dict[str, Any] = {}
        self._require_known_options()

    def _set_fleet(self, fleet: VehicleType | Sequence[VehicleType], depots: list[str]) -> None:
        homes, types = depots or [self.ids[0]], []
        for given in [fleet] if isinstance(fleet, VehicleType) else fleet:
            # A type that names no depot stands at each of them.
            for home in homes if given.depot is None else [given.depot]:
                types.append(attrs.evolve(given, depot=home, end=given.end or home))
        named = dict.fromkeys([*depots, *(str(id) for t in types for id in (t.depot, t.end))])
        for id in named:
            if id not in self.places:
                raise InputError(f"the depot {id} is not among the places")
        self.fleet: tuple[VehicleType, ...] = tuple(types)
        self.depots = tuple(self.places[id] for id in named)
        self.customers = tuple(place for id, place in self.places.items() if id not in named)

    def _of_customers(self, values: ArrayLike, name: str) -> Array:
        """A single number is meant for the customers only."""
        if columns.numbers(values, name).ndim == 0:
            values = np.full(len(self.ids), values, np.float64)
            values[list(self.depots)] = 0
        return columns.column(values, name, self.ids)

    def _require_known_options(self) -> None:
        for name, known in (("rounding", ROUNDINGS), ("objective", ("distance", "vehicles"))):
            if (value := getattr(self, name)) not in tuple(known):
                raise InputError(f"the {name} cannot be {value!r}. {suggest(str(value), known)}")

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
    def has_windows(self) -> bool:
        """Whether it can matter at what time a vehicle arrives."""
        shifts = any(vehicle.latest < math.inf for vehicle in self.fleet)
        return shifts or bool((self.latest < math.inf).any() or self.earliest.any())

    @property
    def limits_duration(self) -> bool:
        return any(vehicle.max_duration < math.inf for vehicle in self.fleet)

    def distance(self, origin: int, target: int) -> float:
        """Between two places, by their positions in the arrays."""
        if self.distances is not None:
            return float(self.distances[origin, target])
        assert self.coordinates is not None
        ends = self.coordinates[origin].tolist(), self.coordinates[target].tolist()
        return ROUNDINGS[self.rounding](math.dist(*ends))

    def duration(self, origin: int, target: int) -> float:
        if self.durations is None:
            return self.distance(origin, target)
        return float(self.durations[origin, target])

    def distance_table(self, origins: Any, targets: Any) -> Array:
        if self.distances is not None:
            return self.distances[np.ix_(origins, targets)]
        assert self.coordinates is not None
        points = self.coordinates
        return euclidean(
            points[np.asarray(origins, int)], points[np.asarray(targets, int)], self.rounding
        )

    def ends(self, vehicle: VehicleType) -> tuple[int, int]:
        """The places where a vehicle starts and ends."""
        return self.places[str(vehicle.depot)], self.places[str(vehicle.end)]

    def shift(self, vehicle: VehicleType) -> tuple[float, float]:
        """When a vehicle may start, and by when it must be back."""
        start, end = self.ends(vehicle)
        opens, closes = float(self.earliest[start]), float(self.latest[end])
        return max(vehicle.earliest, opens), min(vehicle.latest, closes)

    def configure(self, **options: Any) -> Self:
        """A copy with another `rounding`, `objective`, number of `vehicles` or `capacity`.

        The last two apply to each type of vehicle, at each depot.
        """
        changed, known = copy.copy(self), ("rounding", "objective", "vehicles", "capacity")
        for name, value in options.items():
            if name not in known:
                raise InputError(
                    f"a routing problem has no option {name!r}. {suggest(name, known)}"
                )
            if name in ("vehicles", "capacity"):
                field = {"count" if name == "vehicles" else name: value}
                changed.fleet = tuple(attrs.evolve(one, **field) for one in changed.fleet)
                changed._overrides = changed._overrides | {name: value}
            else:
                setattr(changed, name, value)
        changed._require_known_options()
        return changed

    def options(self) -> dict[str, Any]:
        return {"rounding": self.rounding, "objective": self.objective, **self._overrides}

    def validate(self) -> None:
        impossibility.rule_out(self)

    def assess(self, solution: Any) -> Assessment:
        return assessment.assess(self, route.resolve(self, solution))

    def decode(self, document: Mapping[str, Any]) -> tuple[route.Route, ...]:
        return solutions.from_json(document)

    def parse_solution(self, text: str) -> tuple[route.Route, ...]:
        return solutions.from_text(self, text)
