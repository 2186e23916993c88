"""Vehicles load at timed supply points, and deliver in each one's zone."""

import copy
import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Self

from tabukit import TOLERANCE, Assessment, Floats, InputError, Problem
from tabukit.plugins.problems.multizone.model import assessment, generator, records
from tabukit.routing import Route, routes_from_json
from tabukit.tools import suggest

FORMAT = "tabukit-multizone/1"
OPTIONS = ("capacity", "vehicle_cost", "max_wait", "station_surcharge")

# The first release's checkpoints know the problem by these fields, so they never change.
_RELEASED_FIELDS = {
    "": "capacity coordinates customers demands depots earliest ids kinds latest max_wait places "
    "service station_surcharge supply_points vehicle_cost waiting_stations zones"
}


class MultiZoneProblem(Problem):
    """Multi-zone multi-trip routing with time windows (Nguyen, Crainic and Toulouse, 2013).

    Every place is a mapping with `id`, `x` and `y`. A supply point also has `opens`, the time at
    which loading starts, and `loading`, how long it takes. A customer has its `supply_point`, and
    `demand`, `service`, `earliest` and `latest`. Travel takes as long as its Euclidean distance.

    A vehicle may reach a supply point at most `max_wait` before it opens, and never after. One
    that would be sooner goes by a waiting station, and those two arcs cost `station_surcharge`
    more, as a share.
    """

    kind = "multizone"
    default_recipe = "multizone"
    _released_fields = _RELEASED_FIELDS

    capacity: float
    vehicle_cost: float
    max_wait: float
    station_surcharge: float

    def __init__(
        self,
        *,
        garage: Mapping[str, Any],
        supply_points: Iterable[Mapping[str, Any]],
        customers: Iterable[Mapping[str, Any]],
        waiting_stations: Iterable[Mapping[str, Any]] = (),
        capacity: float = math.inf,
        vehicle_cost: float = 0.0,
        max_wait: float = math.inf,
        station_surcharge: float = 0.0,
        name: str = "problem",
    ) -> None:
        self.name = str(name)
        self._set(dict(zip(OPTIONS, (capacity, vehicle_cost, max_wait, station_surcharge))))
        self._overrides: dict[str, float] = {}
        groups = {
            "garage": [records.record(garage, "garage", "the garage")],
            "supply_point": records.records(supply_points, "supply point"),
            "waiting_station": records.records(waiting_stations, "waiting station"),
            "customer": records.records(customers, "customer"),
        }
        if not groups["supply_point"]:
            raise InputError("a multi-zone problem needs a supply point")
        self._rows = rows = [row for group in groups.values() for row in group]
        self.ids = records.identifiers(rows)
        self.places = {id: place for place, id in enumerate(self.ids)}
        self.kinds = tuple(kind for kind, group in groups.items() for _ in group)
        self.depots, self.supply_points, self.waiting_stations, self.customers = (
            tuple(self.places[row["id"]] for row in group) for group in groups.values()
        )
        self.coordinates = records.read_only([(row["x"], row["y"]) for row in rows])
        # A supply point's window is the moment at which it opens, and its service is the loading.
        self.demands = self._column(0.0, "demand")  # by place
        self.service = self._column(0.0, "service", "loading")
        self.earliest = self._column(0.0, "earliest", "opens")
        self.latest = self._column(math.inf, "latest", "opens")
        self.zones = tuple(map(self._zone, rows))  # a customer's supply point; -1 for the others

    def _set(self, options: Mapping[str, Any]) -> None:
        for name, value in options.items():
            setattr(
                self, name, records.number(value, name, endless=name in ("capacity", "max_wait"))
            )

    def _column(self, default: float, key: str, other_key: str = "") -> Floats:
        values = [row.get(key, row.get(other_key, default)) for row in self._rows]
        return records.read_only(values)

    def _zone(self, row: records.Record) -> int:
        if (id := row.get("supply_point")) is None:
            return -1
        if id not in self.places or self.kinds[self.places[id]] != "supply_point":
            known = [self.ids[place] for place in self.supply_points]
            raise InputError(f"customer {row['id']} has no supply point {id}. {suggest(id, known)}")
        return self.places[id]

    @classmethod
    def generate(cls, customers: int, zones: int, *, side: int = 100, seed: int = 0) -> Self:
        """A random problem in a square, by the recipe of Nguyen, Crainic and Toulouse."""
        return cls(**generator.city(customers, zones, side, seed))

    @classmethod
    def examples(cls, seed: int) -> Iterator[Self]:
        return (cls(**generator.village(stations, seed)) for stations in (2, 0))

    def __repr__(self) -> str:
        zones = len(self.supply_points)
        return f"<MultiZoneProblem {self.name}: {self.size} customers in {zones} zones>"

    @property
    def size(self) -> int:
        return len(self.customers)

    def distance(self, origin: int, target: int) -> float:
        """Between two places, by their positions in the arrays."""
        one = self._rows[origin]
        other = self._rows[target]
        return math.hypot(one["x"] - other["x"], one["y"] - other["y"])

    def to_dict(self) -> dict[str, Any]:
        """The problem as its JSON file holds it."""

        def bounded(row: Mapping[str, Any]) -> dict[str, Any]:
            return {key: value for key, value in row.items() if value != math.inf}

        head = {"format": FORMAT, "problem": self.kind, "name": self.name}
        head |= bounded({name: getattr(self, name) for name in OPTIONS})
        return head | {
            "garage": dict(self._rows[0]),
            **{
                group: [bounded(self._rows[place]) for place in getattr(self, group)]
                for group in ("supply_points", "waiting_stations", "customers")
            },
        }

    def configure(self, **options: Any) -> Self:
        """A copy with another `capacity`, `vehicle_cost`, `max_wait` or `station_surcharge`."""
        if options.pop("rounding", "exact") != "exact":
            raise InputError("the distances of a multi-zone problem cannot be rounded")
        for name in options:
            if name not in OPTIONS:
                hint = suggest(name, OPTIONS)
                raise InputError(f"a multi-zone problem has no option {name!r}. {hint}")
        changed = copy.copy(self)
        changed._set(options)
        changed._overrides = self._overrides | {name: getattr(changed, name) for name in options}
        return changed

    def options(self) -> dict[str, Any]:
        return dict(self._overrides)

    def validate(self) -> None:
        for place in self.customers:
            id, point = self.ids[place], self.zones[place]
            if self.demands[place] > self.capacity + TOLERANCE:
                raise InputError(
                    f"customer {id} has a demand of {self.demands[place]:g}, and a vehicle "
                    f"carries {self.capacity:g}"
                )
            soonest = self.earliest[point] + self.service[point] + self.distance(point, place)
            if soonest > self.latest[place] + TOLERANCE:
                raise InputError(
                    f"customer {id} cannot be reached from {self.ids[point]} before "
                    f"{soonest:g}, and its window closes at {self.latest[place]:g}"
                )

    def assess(self, solution: Any) -> Assessment:
        return assessment.assess(self, assessment.paths(self, solution))

    def decode(self, document: Mapping[str, Any]) -> tuple[Route, ...]:
        return routes_from_json(document)
