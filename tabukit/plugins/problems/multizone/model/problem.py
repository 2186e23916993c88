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

    Vehicles leave one garage, load at a supply point when it opens, and deliver to customers of
    its zone. Then they drive to a later supply point, or home. The cost is the distance plus
    `vehicle_cost` for each vehicle. Travel takes as long as its Euclidean distance, so times and
    distances have one unit.

    The places are numbered from 0: the garage, the supply points, the waiting stations and then
    the customers, each in the order given.

    Args:
        garage: A mapping with `id`, `x` and `y`, which every other place has too.
        supply_points: Each also has `opens`, the time at which loading starts, and optionally
            `loading`, how long that takes.
        customers: Each also has `supply_point`, an id, and optionally `demand`, `service`,
            `earliest` and `latest`.
        waiting_stations: Where a vehicle may wait for its next supply point to open.
        capacity: The most demand that one trip may deliver.
        vehicle_cost: The fixed cost of each vehicle in use.
        max_wait: How long before a supply point opens a vehicle may arrive there. One that would
            be sooner goes by a waiting station. No vehicle may arrive after the opening.
        station_surcharge: The share by which the two arcs through a waiting station cost more.
        name: What results and reports call the problem.

    Raises:
        InputError: A field is missing, unknown or out of range, or an id is used twice.
    """

    kind = "multizone"
    default_recipe = "multizone"
    _released_fields = _RELEASED_FIELDS

    capacity: float
    """The most demand that one trip may deliver."""
    vehicle_cost: float
    """The fixed cost of each vehicle in use, in units of distance."""
    max_wait: float
    """How long before a supply point opens a vehicle may arrive there."""
    station_surcharge: float
    """The share by which the two arcs through a waiting station cost more than their length."""
    ids: tuple[str, ...]
    """The id of each place."""
    places: dict[str, int]
    """The number of the place that has each id."""
    kinds: tuple[str, ...]
    """What each place is: `garage`, `supply_point`, `waiting_station` or `customer`."""
    coordinates: Floats
    """The x and y of each place. Shape: (places, 2)."""
    demands: Floats
    """Each customer's demand, and 0 for the other places. Shape: (places,)."""
    service: Floats
    """A customer's service time, a supply point's loading time, or 0. Shape: (places,)."""
    earliest: Floats
    """When a customer's window or a supply point opens; otherwise 0. Shape: (places,)."""
    latest: Floats
    """When a customer's window closes, or when a supply point opens; otherwise infinity.
    Shape: (places,)."""
    zones: tuple[int, ...]
    """For each place, the number of its supply point if it is a customer; otherwise -1."""
    depots: tuple[int, ...]
    """The garage's number, which is 0, alone in a tuple."""
    supply_points: tuple[int, ...]
    """The numbers of the places that are supply points."""
    waiting_stations: tuple[int, ...]
    """The numbers of the places that are waiting stations."""
    customers: tuple[int, ...]
    """The numbers of the places that are customers."""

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
        self.demands = self._column(0.0, "demand")
        self.service = self._column(0.0, "service", "loading")
        self.earliest = self._column(0.0, "earliest", "opens")
        self.latest = self._column(math.inf, "latest", "opens")
        self.zones = tuple(map(self._zone, rows))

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
        """A random problem, after the description of Nguyen, Crainic and Toulouse.

        Args:
            customers: How many customers. They are dealt to the zones in turn, wherever they lie.
                There is a waiting station for each 100 of them, and at least one.
            zones: How many supply points. Each opens at a random time from 0 to 14,400.
            side: The side of the square in which the places lie.
            seed: The seed of the random draws.
        """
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
        """The distance, and so the travel time, from place number `origin` to number `target`."""
        one = self._rows[origin]
        other = self._rows[target]
        return math.hypot(one["x"] - other["x"], one["y"] - other["y"])

    def to_dict(self) -> dict[str, Any]:
        """The problem as its JSON file holds it. Limits that are infinite are left out."""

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
            id = self.ids[place]
            point = self.zones[place]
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
