"""Time to park and get ready, which is spent once at each location."""

from typing import Any

import numpy as np

from tabukit.routing import Constraint, Route, RoutingProblem, Setups, by_stop


class SetupTimes(Constraint):
    """A setup comes before a stop's service, unless the vehicle is already at its location.

    Places share a location if they have the same name for it, or else the same coordinates.
    Without coordinates, they do if they are no distance apart.
    """

    setup_time = by_stop(
        0.0,
        "the time before service, which is skipped where the vehicle already is",
        headings="setup, setup duration, set up time, parking time",
        holds="duration",
    )
    setup_site = by_stop("", "a name that stops at one location share")

    def setups(self, problem: RoutingProblem) -> Setups:
        times = self.setup_time.copy()
        times[list(problem.depots)] = 0.0
        keys = [name or key for name, key in zip(self.setup_site, _location_keys(problem))]
        numbers: dict[Any, int] = {}
        locations = [numbers.setdefault(key, len(numbers)) for key in keys]
        return Setups(times=times, locations=np.array(locations))

    def describe(self, problem: RoutingProblem, route: Route) -> str:
        return ""


def _location_keys(problem: RoutingProblem) -> list[Any]:
    """For each place, a value that is equal for places at one location."""
    if problem.coordinates is not None:
        return [tuple(point) for point in problem.coordinates.tolist()]
    assert problem.distances is not None
    return list(((problem.distances == 0) & (problem.distances.T == 0)).argmax(axis=1).tolist())
