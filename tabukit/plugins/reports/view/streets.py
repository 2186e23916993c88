"""Puts the streets that each route takes into a view, for the writers that draw maps."""

import logging
from itertools import pairwise
from typing import TYPE_CHECKING

import attrs

from tabukit import InputError, Problem
from tabukit.plugins.reports.view.model import Itinerary, PlanView
from tabukit.plugins.reports.wording import counted

if TYPE_CHECKING:
    from tabukit.roads import Roads


def along_streets(problem: Problem, view: PlanView) -> PlanView:
    """The view with each route's streets, if the problem has roads.

    A route whose streets cannot be fetched stays straight, so that the plan is still written.
    """
    roads: Roads | None = getattr(problem, "roads", None)
    if roads is None or not view.geographic:
        return view
    routes = []
    failures = []
    for route in view.routes:
        try:
            routes.append(_with_streets(route, roads))
        except InputError as error:
            routes.append(route)
            failures.append(error)
    remark = ""
    if failures:
        remark = f"Straight lines stand in for the streets of {counted(len(failures), 'route')}."
        logging.getLogger("tabukit").warning("warning: %s %s", remark, failures[0])
    return attrs.evolve(view, routes=tuple(routes), credit=roads.attribution, map_remark=remark)


def _with_streets(route: Itinerary, roads: "Roads") -> Itinerary:
    stops = list(route.stops)
    points = {index: stop.place.point for index, stop in enumerate(stops) if stop.place.point}
    moves = [index for before, index in pairwise(points) if points[before] != points[index]]
    for index, leg in zip(moves, roads.legs([points[index] for index in (0, *moves)])):
        # A stop that is off the map has no trips, though OSRM would drive to the map's edge.
        if leg is not None and stops[index].leg is not None:
            way = tuple((lon, lat) for lon, lat in leg.points.tolist())
            stops[index] = attrs.evolve(stops[index], way=way)
    return attrs.evolve(route, stops=tuple(stops))
