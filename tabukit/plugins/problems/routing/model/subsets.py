"""Cuts a routing problem's data down to some of its places and vehicles."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from tabukit import InputError
from tabukit.plugins.problems.routing.model.fleet import VehicleType

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.model.problem import RoutingProblem

_ARRAYS = ("coordinates", "demands", "service", "earliest", "latest", "prizes")
_SETTINGS = ("name", "days", "geographic", "speed", "clock", "epoch", "rounding", "objective")


def arguments_for(problem: "RoutingProblem", places: list[int]) -> dict[str, Any]:
    """The arguments of a problem with these places alone, without its fleet and constraints."""
    ids = [problem.ids[place] for place in places]
    arrays = {name: getattr(problem, name) for name in _ARRAYS}
    arrays |= attrs.asdict(problem.soft, recurse=False) if problem.soft else {}
    matrices = {"distances": problem.distances, "durations": problem.durations}
    cells = np.ix_(places, places)
    return {
        **{name: getattr(problem, name) for name in _SETTINGS},
        **{name: array[places] for name, array in arrays.items() if array is not None},
        **{name: matrix[cells] for name, matrix in matrices.items() if matrix is not None},
        "ids": ids,
        "labels": [problem.labels[place] for place in places],
        "skip_unservable": problem.skip_unservable,
        "depots": [problem.ids[place] for place in problem.depots],
        "loads": {name: amounts[places] for name, amounts in problem.loads.items()},
        "pins": {id: problem.pins[id] for id in ids if id in problem.pins},
        "profiles": {name: profile.subset(places) for name, profile in problem.profiles.items()},
        "patterns": [problem.patterns[place] for place in places] if problem.periodic else None,
    }


def positions_in_fleet(problem: "RoutingProblem", fleet: Sequence[VehicleType]) -> list[int]:
    """The position in the problem's fleet of each type in `fleet`, whatever its count."""
    uncounted = [attrs.evolve(vehicle, count=None) for vehicle in problem.fleet]
    positions = []
    for vehicle in fleet:
        found = [index for index, other in enumerate(problem.fleet) if other is vehicle]
        wanted = attrs.evolve(vehicle, count=None)
        found = found or [index for index, other in enumerate(uncounted) if other == wanted]
        if len(found) != 1:
            raise InputError(
                "the problem's constraints have data for each type of vehicle, so a subset needs "
                "`vehicles`: the position of each of its types in the whole fleet"
            )
        positions += found
    return positions
