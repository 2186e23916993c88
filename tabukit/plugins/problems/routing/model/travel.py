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
    """The matrices of one way to travel, such as by bike. All vehicles with the profile share them.

    In each matrix, a row is the origin, a column is the target, and infinity marks a missing arc.
    """

    distances: Any = None
    """The distances, or None for the problem's. Shape: (places, places)."""

    durations: Any = None
    """The travel times. If None, they are the profile's own `distances` at the problem's speed, or
    else the problem's travel times. Shape: (places, places)."""

    costs: Any = None
    """What each arc costs, in place of a vehicle's `distance_cost` and `driving_cost`; or None.
    Shape: (places, places)."""

    def subset(self, places: Sequence[int]) -> "Profile":
        """The profile of some of the places."""
        tables = attrs.asdict(self, recurse=False).items()
        return Profile(
            **{name: table[np.ix_(places, places)] for name, table in tables if table is not None}
        )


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
    """The distances, travel times and costs of one type of vehicle, when no traffic slows it.

    Get it from `RoutingProblem.travel`. The methods apply the vehicle's `speed_factor`, and the
    fields `durations` and `speed` do not.

    Args:
        places: The problem.
        profile: The vehicle's profile, or None if it has the problem's own matrices.
        vehicle: The type of vehicle.
    """

    vehicle: VehicleType
    """The type of vehicle."""

    costs: Array | None
    """What each arc costs, or None if the vehicle's profile has no costs.
    Shape: (places, places)."""

    def __init__(self, places: Places, profile: Profile | None, vehicle: VehicleType) -> None:
        shared = ("ids", "places", "coordinates", "geographic", "speed", "rounding")
        vars(self).update({name: getattr(places, name) for name in shared})
        profile = profile or Profile()
        self.distances = profile.distances
        self.durations = profile.durations
        if profile.distances is None:
            self.distances = places.distances
            self.durations = places.durations if profile.durations is None else profile.durations
        self.costs = profile.costs
        self.vehicle = vehicle

    def duration(self, origin: int, target: int) -> float:
        """The vehicle's travel time from the place `origin` to the place `target`."""
        return super().duration(origin, target) / self.vehicle.speed_factor

    def duration_table(self, origins: Any, targets: Any) -> Array:
        """The vehicle's travel time from each place in `origins` to each in `targets`. It is
        infinite for an arc that the distances or the durations lack. Shape: (origins, targets)."""
        return super().duration_table(origins, targets) / self.vehicle.speed_factor

    def lacks_arc(self, origin: int, target: int) -> bool:
        """Whether any matrix lacks the arc from the place `origin` to the place `target`."""
        tables = (self.distances, self.durations, self.costs)
        return any(table is not None and table[origin, target] == math.inf for table in tables)

    def length(self, path: Sequence[int]) -> float:
        """The distance along a `path`, which is a list of places."""
        return math.fsum(self.distance(*arc) for arc in pairwise(path))

    def driving_time(self, path: Sequence[int]) -> float:
        """The travel time along a `path`, which is a list of places, without service or waiting."""
        return math.fsum(self.duration(*arc) for arc in pairwise(path))

    def cost(self, path: Sequence[int]) -> float:
        """What the vehicle pays to drive along a `path` of places, without its fixed cost."""
        if self.costs is not None:
            return math.fsum(self.costs[arc] for arc in pairwise(path))
        cost = self.vehicle.distance_cost * self.length(path)
        if self.vehicle.driving_cost:
            cost += self.vehicle.driving_cost * self.driving_time(path)
        return cost
