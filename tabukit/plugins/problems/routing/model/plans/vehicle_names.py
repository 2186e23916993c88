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
from tabukit.plugins.problems.routing.model.route import Route, Stranded

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.model.problem import RoutingProblem

_LOG = logging.getLogger("tabukit")


class Mention(NamedTuple):
    """What a plan says of a route's vehicle, besides the route's own depot and vehicle type."""

    name: str = ""
    traits: str = ""


class Roster:
    """A fleet as plans name it. The lists are by position in the fleet, which is called a kind."""

    def __init__(self, problem: "RoutingProblem") -> None:
        self.problem = problem
        self.traits = [_traits(vehicle, problem.clock) for vehicle in problem.fleet]
        self._families: dict[str, list[int]] = defaultdict(list)
        self._variants: dict[tuple[str | None, str], dict[str, int]] = defaultdict(dict)
        taken = {vehicle.name for vehicle in problem.fleet}
        self.names = []
        for kind, vehicle in enumerate(problem.fleet):
            self._families[_family(vehicle.name)].append(kind)
            variants = self._variants[vehicle.depot, vehicle.name]
            if self.traits[kind] not in variants:
                number = max(variants.values(), default=0) + 1
                while number > 1 and f"{vehicle.name} ({number})" in taken:
                    number += 1
                variants[self.traits[kind]] = number
            number = variants[self.traits[kind]]
            numbered = number > 1 and vehicle.name
            self.names.append(f"{vehicle.name} ({number})" if numbered else vehicle.name)

    def mention(self, kind: int) -> Mention:
        """How a plan names a kind of vehicle. It has traits only if the name is not enough."""
        vehicle = self.problem.fleet[kind]
        counts_rows = vehicle.name and not _family(vehicle.name)
        in_doubt = counts_rows or len(self._variants[vehicle.depot, vehicle.name]) > 1
        return Mention(self.names[kind], self.traits[kind] if in_doubt else "")

    def bind(self, routes: Sequence[Route], mentions: Sequence[Mention]) -> tuple[Route, ...]:
        """The routes, each with the vehicle type that its mention means in this fleet.

        One whose vehicle is gone is `Stranded`. One that could mean several is left as it is.
        """
        by_traits = [self._with_traits(*pair) for pair in zip(routes, mentions)]
        claimed = {kind for kinds in by_traits for kind in kinds}
        options = [
            kinds or self._by_name(route, mention, claimed)
            for kinds, route, mention in zip(by_traits, routes, mentions)
        ]
        bound = list(routes)
        used: Counter[tuple[int, int | None]] = Counter()
        # Routes with little choice choose first.
        for index in sorted(range(len(routes)), key=lambda index: len(options[index])):
            route = routes[index]
            kinds = options[index]
            if kinds:
                free = [k for k in kinds if used[k, route.day] < self.problem.fleet[k].available]
                kind = (free or kinds)[0]
                used[kind, route.day] += 1
                bound[index] = attrs.evolve(route, vehicle_type=kind)
                self._note_doubt(index + 1, mentions[index], kind, kinds)
            elif any(mentions[index]):
                reason = _absence(route, mentions[index])
                bound[index] = Stranded(route.stops, route.depot, route.day, reason=reason)
        return tuple(bound)

    def _at_depot(self, route: Route, kinds: Sequence[int]) -> list[int]:
        return [kind for kind in kinds if route.depot in (None, self.problem.fleet[kind].depot)]

    def _with_traits(self, route: Route, mention: Mention) -> list[int]:
        if not mention.traits:
            return []
        family = self._at_depot(route, self._families[_family(mention.name)])
        alike = [kind for kind in family if _plain(self.traits[kind]) == _plain(mention.traits)]
        return sorted(alike, key=lambda kind: (self.names[kind] != mention.name, kind))

    def _by_name(self, route: Route, mention: Mention, claimed: set[int]) -> list[int]:
        """The kinds that a name may mean, the likeliest first."""
        fleet = self.problem.fleet
        family = self._at_depot(route, self._families[_family(mention.name)])
        kinds = [kind for kind in family if mention.name in (self.names[kind], fleet[kind].name)]
        kinds = kinds or [
            kind
            for kind in family
            if _plain(mention.name) in (_plain(self.names[kind]), _plain(fleet[kind].name))
        ]
        positional = route.vehicle_type is not None and not any(one.name for one in fleet)
        if not kinds and (positional or not mention.name):
            kinds = self._at_depot(route, range(len(fleet)))
        if mention.traits:
            # No vehicle has these traits. It has changed, unless the name has passed to another.
            kinds = [k for k in kinds if k not in claimed and self.names[k] == mention.name]
        if route.vehicle_type in kinds:
            return [route.vehicle_type]
        if not mention.name and route.vehicle_type is not None and route.depot is None:
            return []
        if len({(fleet[kind].depot, self.traits[kind]) for kind in kinds}) <= 1:
            return kinds
        twins = mention.name and len({fleet[kind].depot for kind in kinds}) == 1
        return self._able(route, kinds) if twins else []

    def _able(self, route: Route, kinds: list[int]) -> list[int]:
        """Those of the kinds that can drive a route, or else all of them."""
        problem = self.problem
        known = [id for id in route.stops if id in problem.places]

        def can_drive(kind: int) -> bool:
            trial = Route(known, vehicle_type=kind)
            times = schedule.of_route(problem, problem.fleet[kind], trial.places(problem), None)
            return not any(faults.of_route(problem, trial, times))

        return [kind for kind in kinds if known and can_drive(kind)] or kinds

    def _note_doubt(self, number: int, mention: Mention, kind: int, kinds: list[int]) -> None:
        traits = self.traits[kind]
        if mention.traits and _plain(mention.traits) != _plain(traits):
            _LOG.warning(
                "note: route %d was planned for a vehicle with %r, and now has one with %r",
                *(number, mention.traits[:200], traits),
            )
        elif len({self.traits[other] for other in kinds}) > 1:
            _LOG.warning(
                "note: route %d does not say which %r it uses, and takes the one with %r",
                *(number, mention.name[:40], traits),
            )


def _absence(route: Route, mention: Mention) -> str:
    name = repr(mention.name[:40]) if mention.name else "vehicle"
    traits = f" with {mention.traits[:200]!r}" if mention.traits else ""
    home = "" if route.depot is None else f" at {route.depot[:40]!r}"
    return f"the fleet has no {name}{traits}{home}"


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
def _plain(text: str) -> str:
    """Without what a spreadsheet or a report may change: case, spaces, how accents are encoded, a
    guarding apostrophe, and characters that cannot be printed."""
    text = unicodedata.normalize("NFC", text)
    printable = "".join(c for c in text if c.isprintable() and c not in " \ufffd")
    return printable.casefold().removeprefix("'").replace(";'", ";")


def _family(name: str) -> str:
    """A name without the number that goes by row: `van (2)` is a `van`, and `Type 2` has none."""
    return re.sub(r"^type\d+$|\(\d+\)$", "", _plain(name))
