"""VROOM's format from Python: a request as a dict, and its solution as a dict."""

from collections.abc import Iterable, Mapping
from typing import Any

import tabukit
from tabukit.plugins.vroom.solution import solution_of
from tabukit.plugins.vroom.translation import read
from tabukit.routing import Constraint

__all__ = ["read", "solution_of", "solve"]


def solve(
    request: Mapping[str, Any],
    *,
    map: Any = None,
    osrm: Any = None,
    constraints: Iterable[Constraint] = (),
    **settings: Any,
) -> dict[str, Any]:
    """`read`, `tabukit.solve` and `solution_of` in one. The `settings` are those of the second,
    such as `time_limit`. A bad request raises an `InputError`."""
    problem = read(request, map=map, osrm=osrm, constraints=constraints)
    return solution_of(tabukit.solve(problem, **settings))
