"""Brings a problem's locks into the search: into its network, and into any plan that it loads."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import attrs
import numpy as np

from tabukit.plugins.problems.routing.model.problem import RoutingProblem
from tabukit.plugins.problems.routing.model.route import Route

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.search.network import Network


def lock(network: "Network") -> None:
    """Set `locked`, and let nothing that is done be skipped."""
    problem, locks = network.problem, network.problem.locks
    network.locked = np.zeros(0, np.int64)
    if not locks.started:
        return
    kinds = network.vehicle_type
    network.locked = np.array([locks.locked_count(kind) for kind in kinds.tolist()], np.int64)
    network.max_duration = np.array([*map(locks.max_duration, problem.fleet)], float)[kinds]
    network.prize[_settled(problem)] = np.inf


def imposed(problem: RoutingProblem, routes: Sequence[Route]) -> tuple[Route, ...]:
    """The routes, each beginning with its lock, and without the stops that the locks rule out."""
    locks = problem.locks
    settled = set(_settled(problem))
    unplanned = {one.vehicle: one for one in locks.started}
    kept = []
    for route in routes:
        kind = route.vehicle_type or 0
        places = route.places(problem)
        if locks.locked_count(kind) and unplanned.pop(kind, None) is None:
            continue
        behind = max((at for at, place in enumerate(places) if place in locks.done), default=-1)
        rest = [
            place
            for at, place in enumerate(places)
            if (at > behind if place in problem.structure.stations else place not in settled)
            and (place in problem.structure.stations or not locks.obstacle(problem, kind, place))
        ]
        wrong = dict(locks.misplaced(problem, kind, rest))
        done = locks.by_vehicle[kind].places if locks.locked_count(kind) else ()
        places = [*done, *(place for at, place in enumerate(rest) if at not in wrong)]
        kept.append(attrs.evolve(route, stops=[problem.ids[place] for place in places]))
    for kind, one in unplanned.items():
        kept.append(Route([problem.ids[place] for place in one.places], vehicle_type=kind))
    return tuple(kept)


def _settled(problem: RoutingProblem) -> list[int]:
    """The customers that are done, and the other members of their groups."""
    requests = map(problem.structure.request, problem.locks.done)
    return [first for request in requests for first, *_ in request.options]
