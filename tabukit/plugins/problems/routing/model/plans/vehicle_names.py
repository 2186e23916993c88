"""How a plan names its vehicles, and which vehicles of a fleet those names mean.

A plan may be read against a fleet whose rows have since been sorted, added or withdrawn. So a
vehicle goes by its name and depot. Where the name only counts rows, as `Type 2` does, or where
unlike vehicles share it, the plan also states the vehicle's traits, and those decide.
"""

import logging
import math
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import attrs

from tabukit.plugins.problems.routing.model import time_format
from tabukit.plugins.problems.routing.model.check import faults, schedule
from tabukit.plugins.problems.routing.model.fleet import VehicleType
from tabukit.plugins.problems.routing.model.route import OrphanedRoute, Route

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.model.problem import RoutingProblem

_LOG = logging.getLogger("tabukit")


class StatedVehicle(NamedTuple):
    """What a plan says of a route's vehicle, besides the route's own depot and vehicle type."""

    name: str = ""
    traits: str = ""


class FleetNames:
    """A fleet as plans name it. `names` and `traits` have an entry for each type of vehicle."""

    def __init__(self, problem: "RoutingProblem") -> None:
        self.problem = problem
        self.traits = [_traits(vehicle, problem.clock) for vehicle in problem.fleet]
        # By a name without its number, the types that have it.
        self._families: dict[str, list[int]] = defaultdict(list)
        # By depot and name, and then by traits, the number that tells `van (2)` from `van`.
        self._variants: dict[tuple[str | None, str], dict[str, int]] = defaultdict(dict)
        taken = {vehicle.name for vehicle in problem.fleet}
        self.names = []
        for vehicle_type, vehicle in enumerate(problem.fleet):
            self._families[_family(vehicle.name)].append(vehicle_type)
            variants = self._variants[vehicle.depot, vehicle.name]
            if self.traits[vehicle_type] not in variants:
                number = max(variants.values(), default=0) + 1
                while number > 1 and f"{vehicle.name} ({number})" in taken:
                    number += 1
                variants[self.traits[vehicle_type]] = number
            number = variants[self.traits[vehicle_type]]
            numbered = number > 1 and vehicle.name
            self.names.append(f"{vehicle.name} ({number})" if numbered else vehicle.name)

    def stated(self, vehicle_type: int) -> StatedVehicle:
        """What a plan says of a type of vehicle. It has traits only if the name is not enough."""
        vehicle = self.problem.fleet[vehicle_type]
        counts_rows = vehicle.name and not _family(vehicle.name)
        in_doubt = counts_rows or len(self._variants[vehicle.depot, vehicle.name]) > 1
        return StatedVehicle(
            self.names[vehicle_type], self.traits[vehicle_type] if in_doubt else ""
        )

    def bind(self, routes: Sequence[Route], vehicles: Sequence[StatedVehicle]) -> tuple[Route, ...]:
        """The routes, each with the type in this fleet that its entry in `vehicles` means.

        A route whose vehicle is gone becomes an `OrphanedRoute`. One that names no vehicle and
        could have any of several is left as it is.
        """
        by_traits = [self._with_traits(*pair) for pair in zip(routes, vehicles)]
        claimed = {vehicle_type for candidates in by_traits for vehicle_type in candidates}
        options = [
            candidates or self._by_name(route, stated, claimed)
            for candidates, route, stated in zip(by_traits, routes, vehicles)
        ]
        bound = list(routes)
        used: Counter[tuple[int, int | None]] = Counter()
        # Routes with little choice choose first.
        for index in sorted(range(len(routes)), key=lambda index: len(options[index])):
            route = routes[index]
            candidates = options[index]
            if candidates:
                free = [
                    one
                    for one in candidates
                    if used[one, route.day] < self.problem.fleet[one].available
                ]
                vehicle_type = (free or candidates)[0]
                used[vehicle_type, route.day] += 1
                bound[index] = attrs.evolve(route, vehicle_type=vehicle_type)
                self._warn_if_unsure(index + 1, vehicles[index], vehicle_type, candidates)
            elif any(vehicles[index]):
                reason = _why_missing(route, vehicles[index])
                bound[index] = OrphanedRoute(route.stops, route.depot, route.day, reason=reason)
        return tuple(bound)

    def _at_depot(self, route: Route, candidates: Sequence[int]) -> list[int]:
        return [
            index for index in candidates if route.depot in (None, self.problem.fleet[index].depot)
        ]

    def _with_traits(self, route: Route, stated: StatedVehicle) -> list[int]:
        """The types that have the stated traits, those with the very name first."""
        if not stated.traits:
            return []
        family = self._at_depot(route, self._families[_family(stated.name)])
        alike = [
            index
            for index in family
            if _normalized(self.traits[index]) == _normalized(stated.traits)
        ]
        return sorted(alike, key=lambda index: (self.names[index] != stated.name, index))

    def _by_name(self, route: Route, stated: StatedVehicle, claimed: set[int]) -> list[int]:
        """The types that a name may mean, the likeliest first. Other routes have `claimed` some
        types by their traits."""
        fleet = self.problem.fleet
        family = self._at_depot(route, self._families[_family(stated.name)])
        candidates = [
            index for index in family if stated.name in (self.names[index], fleet[index].name)
        ]
        candidates = candidates or [
            index
            for index in family
            if _normalized(stated.name)
            in (_normalized(self.names[index]), _normalized(fleet[index].name))
        ]
        positional = route.vehicle_type is not None and not any(one.name for one in fleet)
        if not candidates and (positional or not stated.name):
            candidates = self._at_depot(route, range(len(fleet)))
        if stated.traits:
            # No vehicle has these traits. It has changed, unless the name has passed to another.
            candidates = [
                one for one in candidates if one not in claimed and self.names[one] == stated.name
            ]
        if route.vehicle_type in candidates:
            return [route.vehicle_type]
        if not stated.name and route.vehicle_type is not None and route.depot is None:
            return []
        depots = {fleet[index].depot for index in candidates}
        if len({(fleet[index].depot, self.traits[index]) for index in candidates}) <= 1:
            return candidates
        are_namesakes = stated.name and len(depots) == 1
        return self._able_to_drive(route, candidates) if are_namesakes else []

    def _able_to_drive(self, route: Route, candidates: list[int]) -> list[int]:
        """The candidates that can drive a route without a fault, or all of them if none can."""
        problem = self.problem
        known = [id for id in route.stops if id in problem.places]

        def can_drive(vehicle_type: int) -> bool:
            trial = Route(known, vehicle_type=vehicle_type)
            times = schedule.of_route(
                problem, problem.fleet[vehicle_type], trial.places(problem), None
            )
            return not any(faults.of_route(problem, trial, times))

        return [
            vehicle_type for vehicle_type in candidates if known and can_drive(vehicle_type)
        ] or candidates

    def _warn_if_unsure(
        self, number: int, stated: StatedVehicle, vehicle_type: int, candidates: list[int]
    ) -> None:
        traits = self.traits[vehicle_type]
        if stated.traits and _normalized(stated.traits) != _normalized(traits):
            _LOG.warning(
                "note: route %d was planned for a vehicle with %r, and now has one with %r",
                *(number, stated.traits[:200], traits),
            )
        elif len({self.traits[other] for other in candidates}) > 1:
            _LOG.warning(
                "note: route %d does not say which %r it uses, and takes the one with %r",
                *(number, stated.name[:40], traits),
            )


def _why_missing(route: Route, stated: StatedVehicle) -> str:
    name = repr(stated.name[:40]) if stated.name else "vehicle"
    traits = f" with {stated.traits[:200]!r}" if stated.traits else ""
    at_depot = "" if route.depot is None else f" at {route.depot[:40]!r}"
    return f"the fleet has no {name}{traits}{at_depot}"


def _traits(vehicle: VehicleType, has_clock: bool) -> str:
    """All that sets a vehicle apart from others at its depot, as in `capacity 10, fixed cost 5`."""
    ordinary = VehicleType()
    words = []
    for field in attrs.fields(VehicleType):
        value = getattr(vehicle, field.name)
        if field.name in ("name", "count", "depot") or value == getattr(ordinary, field.name):
            continue
        if field.name == "capacities":
            limits = sorted(value.items())
            words += [f"{load} {most:.10g}" for load, most in limits if most < math.inf]
        elif field.name == "end":
            words += [f"ends at {value}"] * (value != vehicle.depot)
        elif field.name == "returns":
            words.append("does not return")
        elif field.name in ("earliest", "latest") and has_clock:
            words.append(f"{field.name} {time_format.time_of_day(value, None)}")
        else:
            shown = f"{value:.10g}" if isinstance(value, int | float) else value
            words.append(f"{field.name.replace('_', ' ')} {shown}")
    return ", ".join(words) or "no limits"


@lru_cache(maxsize=1 << 14)
def _normalized(text: str) -> str:
    """The text without what a spreadsheet or a report may change: case, spaces, how accents are
    encoded, an apostrophe that guards against formulas, and characters that cannot be printed."""
    text = unicodedata.normalize("NFC", text)
    printable = "".join(c for c in text if c.isprintable() and c not in " \ufffd")
    return printable.casefold().removeprefix("'").replace(";'", ";")


def _family(name: str) -> str:
    """A name without the number that depends on its row: `van` for `van (2)`, "" for `Type 2`."""
    return re.sub(r"^type\d+$|\(\d+\)$", "", _normalized(name))
