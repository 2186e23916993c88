"""Travel that depends on the vehicle."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any

import attrs
import numpy as np

from tabukit import InputError
from tabukit.plugins.problems.routing.model.arguments import arrays
from tabukit.plugins.problems.routing.model.arguments.conversion import Arguments
from tabukit.plugins.problems.routing.model.errors import EntryError
from tabukit.plugins.problems.routing.model.fleet import VehicleType
from tabukit.plugins.problems.routing.model.geometry import Array
from tabukit.plugins.problems.routing.model.places import Places
from tabukit.tools import suggest


@attrs.frozen(kw_only=True, eq=False)
class Profile:
    """The matrices of one way to travel, such as by bike. Each has a row and a column for each
    place, and all vehicles with the profile share it."""

    distances: Any = None  # None: the problem's
    durations: Any = None  # None: its own distances at the problem's speed, or else the problem's
    costs: Any = None  # of each arc, in place of a vehicle's `distance_cost` and `driving_cost`

    def subset(self, places: Sequence[int]) -> "Profile":
        """The profile of some of the places."""
        tables = attrs.asdict(self, recurse=False).items()
        return Profile(**{n: one[np.ix_(places, places)] for n, one in tables if one is not None})


def checked_profiles(
    profiles: Mapping[str, Profile], given: Arguments, ids: Sequence[str], fleet: Iterable[Any]
) -> dict[str, Profile]:
    """The profiles that some vehicle has, with their matrices as read-only arrays."""
    checked = {}
    for vehicle in fleet:
        name = vehicle.profile
        if name in checked or not (name or name in profiles):
            continue
        if name not in profiles:
            message = f"there are no matrices for the profile {name!r}. {suggest(name, profiles)}"
            raise EntryError(message, vehicle=vehicle.name)
        if not isinstance(profile := profiles[name], Profile):
            raise InputError(
                f"the profile {name!r} must be a Profile, such as Profile(durations=m)"
            )
        tables = {
            "distances": given.distances(profile.distances),
            "durations": given.durations(profile.durations),
            "costs": given.distances(profile.costs),
        }
        checked[name] = Profile(
            **{
                label: arrays.matrix(table, f"the {label} of the profile {name}", ids)
                for label, table in tables.items()
                if table is not None
            }
        )
    return checked


class Travel(Places):
    """The places as one type of vehicle finds them, when no traffic slows it."""

    def __init__(self, places: Places, profile: Profile | None, vehicle: VehicleType) -> None:
        shared = ("ids", "places", "coordinates", "geographic", "speed", "rounding")
        vars(self).update({name: getattr(places, name) for name in shared})
        profile = profile or Profile()
        self.distances = profile.distances
        self.durations = profile.durations
        if profile.distances is None:
            self.distances = places.distances
            self.durations = places.durations if profile.durations is None else profile.durations
        self.costs: Array | None = profile.costs  # of each arc, if the profile has them
        self.vehicle = vehicle

    def duration(self, origin: int, target: int) -> float:
        return super().duration(origin, target) / self.vehicle.speed_factor

    def duration_table(self, origins: Any, targets: Any) -> Array:
        return super().duration_table(origins, targets) / self.vehicle.speed_factor

    def lacks_arc(self, origin: int, target: int) -> bool:
        """Whether an arc is missing from any of the matrices."""
        tables = (self.distances, self.durations, self.costs)
        return any(table is not None and table[origin, target] == math.inf for table in tables)

    def length(self, path: Sequence[int]) -> float:
        """The distance along some places."""
        return math.fsum(self.distance(*arc) for arc in pairwise(path))

    def driving_time(self, path: Sequence[int]) -> float:
        """The travel time along some places."""
        return math.fsum(self.duration(*arc) for arc in pairwise(path))

    def cost(self, path: Sequence[int]) -> float:
        """What the vehicle pays for travel along some places."""
        if self.costs is not None:
            return math.fsum(self.costs[arc] for arc in pairwise(path))
        cost = self.vehicle.distance_cost * self.length(path)
        if self.vehicle.driving_cost:
            cost += self.vehicle.driving_cost * self.driving_time(path)
        return cost
