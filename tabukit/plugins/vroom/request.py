"""A request, checked. Times are in seconds and distances in meters, as VROOM has them."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

import attrs

from tabukit.plugins.vroom.json_fields import Point, Window

TASKS = ("job", "pickup", "delivery")
PER_HOUR = 3600  # by default, a second of travel costs 1

Amount = tuple[int, ...]


class Key(NamedTuple):
    """The type and the id of a step. Ids are unique only within a type."""

    type: str
    id: int

    def __str__(self) -> str:
        return f"{self.type} {self.id}"

    @property
    def stop(self) -> str:
        """A task's id in the routing problem."""
        return str(self.id) if self.type == "job" else f"{self.id}-{self.type}"


class Location(NamedTuple):
    row: int | None  # its index in the matrices
    point: Point | None


@attrs.frozen(kw_only=True)
class Task:
    """A job, or one end of a shipment."""

    key: Key
    description: str
    location: Location
    setup: int
    service: int
    windows: tuple[Window, ...]  # empty if any time will do
    skills: frozenset[int]
    priority: int
    delivery: Amount = ()  # what is unloaded there; empty for nothing
    pickup: Amount = ()  # what is loaded there
    partner: Key | None = None  # the other end of its shipment


@attrs.frozen(kw_only=True)
class Break:
    id: int = attrs.field(eq=False)
    description: str = attrs.field(eq=False)
    service: int
    windows: tuple[Window, ...]
    max_load: Amount = attrs.field(eq=False)


@attrs.frozen(kw_only=True)
class Vehicle:
    """One vehicle. Two vehicles are equal if they can swap routes."""

    id: int = attrs.field(eq=False)
    description: str = attrs.field(eq=False)
    type: str = attrs.field(eq=False)
    profile: str
    start: Location | None
    end: Location | None
    capacity: Amount
    skills: frozenset[int]
    window: Window | None
    breaks: tuple[Break, ...]
    speed_factor: float
    fixed: int
    per_hour: int
    per_task_hour: int
    per_km: int
    max_tasks: int | None
    max_travel_time: int | None
    max_distance: int | None
    steps: tuple[Key, ...]  # the tasks of its route in the starting plan

    @property
    def name(self) -> str:
        return f"vehicle {self.id}"

    @property
    def break_names(self) -> Mapping[str, Break]:
        """Its breaks, by what a plan calls them."""
        return {f"{n}-break" if n > 1 else "break": pause for n, pause in enumerate(self.breaks, 1)}


@attrs.frozen(kw_only=True, slots=False, eq=False)
class Request:
    """A whole request, except for its matrices."""

    tasks: Mapping[Key, Task]
    vehicles: tuple[Vehicle, ...]
    wants_geometry: bool

    @property
    def dimensions(self) -> int:
        """The length of every amount."""
        return len(self.vehicles[0].capacity)

    @cached_property
    def by_stop(self) -> Mapping[str, Task]:
        return {key.stop: task for key, task in self.tasks.items()}

    @cached_property
    def kinds(self) -> list[list[Vehicle]]:
        """The vehicles of each type of the routing problem."""
        alike: dict[Vehicle, list[Vehicle]] = {}
        for vehicle in self.vehicles:
            alike.setdefault(vehicle, []).append(vehicle)
        return list(alike.values())

    @cached_property
    def is_timed(self) -> bool:
        """Whether there is any window or break. VROOM then rounds costs in another way."""
        of_vehicles = any(vehicle.window or vehicle.breaks for vehicle in self.vehicles)
        return of_vehicles or any(task.windows for task in self.tasks.values())

    def locations(self) -> Iterator[tuple[str, str, Location]]:
        """Each location, after the name of its vehicle or task and the name of its field."""
        for vehicle in self.vehicles:
            for field, location in (("start", vehicle.start), ("end", vehicle.end)):
                if location:
                    yield vehicle.name, field, location
        for key, task in self.tasks.items():
            yield str(key), "location", task.location
