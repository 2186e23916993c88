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
    """Solve a request in VROOM's format. This is `read`, `tabukit.solve` and `solution_of` in one.

    Args:
        request: The request, as the dict that its JSON loads as.
        map: The path of an OpenStreetMap extract, or `Roads`, for travel that has no matrix.
        osrm: The address of an OSRM server, or `Roads`, in place of `map`.
        constraints: Further rules that the format lacks, such as `Traffic`. Times are in minutes.
        **settings: The arguments of `tabukit.solve`, such as `time_limit` and `seed`.

    Returns:
        The solution, as the dict that VROOM's answer loads as.

    Raises:
        InputError: If the request is invalid, or has a field that is not supported.
    """
    problem = read(request, map=map, osrm=osrm, constraints=constraints)
    return solution_of(tabukit.solve(problem, **settings))
