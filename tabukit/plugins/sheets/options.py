"""The options of `tabukit.read` that belong to tables."""

from numbers import Integral, Real
from typing import Any

import attrs

from tabukit import InputError
from tabukit.plugins.sheets.cells.times import UNITS
from tabukit.plugins.sheets.problem.travel import profiles, traffic
from tabukit.plugins.sheets.problem.visit_days import MAX_DAYS
from tabukit.routing import VehicleType
from tabukit.tools import suggest

_MARKS = {"point": ".", "comma": ","}


@attrs.frozen(kw_only=True)
class Options:
    """What `tabukit.read` was told about the tables. docs/spreadsheets.md explains each option."""

    fleet: Any = None  # a path, a table, or vehicle types
    depots: Any = None  # a path, a table, or the ids of stops
    vehicles: int | None = None
    capacity: float | None = None
    open_routes: bool = False
    speed: float | None = None  # km, or units of x and y, per hour
    distances: Any = None  # a path, a table with ids, or an array in the order of the stops
    durations: Any = None
    map: Any = None  # the path of an OpenStreetMap extract, or roads
    osrm: Any = None  # the address of a server, or roads
    profile_distances: Any = None  # {profile: matrix}, or one or more texts "PROFILE=FILE"
    profile_durations: Any = None
    traffic: Any = None  # a path, a table of speeds by hour, or {time of day: speed}
    days: int | None = None
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    column: Any = None  # {heading: field}, or one or more texts "HEADING=FIELD"
    time_unit: str | None = None  # of plain numbers in columns of times

    def __attrs_post_init__(self) -> None:
        speed = self.speed
        days = self.days
        if speed is not None and not (isinstance(speed, Real) and 1e-9 <= speed <= 1e15):
            raise InputError(f"the speed must be a number above 0, not {speed!r}")
        if days is not None and not (isinstance(days, Integral) and 1 <= days <= MAX_DAYS):
            raise InputError(f"days must be a whole number from 1 to {MAX_DAYS}, not {days!r}")
        if self.decimal not in (None, *_MARKS):
            raise InputError(f"decimal must be 'point' or 'comma', not {self.decimal!r}")
        if self.time_unit not in (None, *UNITS):
            hint = suggest(str(self.time_unit), UNITS)
            raise InputError(f"the time unit cannot be {self.time_unit!r}. {hint}")

    def tables(self) -> dict[str, Any]:
        """By role, the further tables that are given, each as a path or an object."""
        given = {
            role: getattr(self, role) for role in ("fleet", "depots", "distances", "durations")
        }
        given["traffic"] = traffic.as_columns(self.traffic)
        given.update(profiles.given("distances", self.profile_distances))
        given.update(profiles.given("durations", self.profile_durations))
        return {role: value for role, value in given.items() if value is not None}

    @property
    def fields_asked_for(self) -> set[str]:
        """The fields whose columns these options would be pointless without."""
        has_profiles = self.profile_distances is not None or self.profile_durations is not None
        return {"profile"} if has_profiles else set()

    @property
    def mark(self) -> str | None:
        """The decimal mark, if the user gave one."""
        return _MARKS.get(self.decimal or "")

    @property
    def types(self) -> list[VehicleType]:
        """The fleet, if it is given as objects."""
        given = self.fleet if isinstance(self.fleet, list | tuple) else [self.fleet]
        return list(given) if all(isinstance(item, VehicleType) for item in given) else []

    @property
    def fleet_overrides(self) -> dict[str, Any]:
        """The options `vehicles` and `capacity`, which the problem applies to any fleet."""
        given = {"vehicles": self.vehicles, "capacity": self.capacity}
        return {name: value for name, value in given.items() if value is not None}
