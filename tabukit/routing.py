"""Vehicle routing: the problem and its solutions, and what routing plugins are written with."""

from tabukit.plugins.problems.routing.model.fleet import VehicleType
from tabukit.plugins.problems.routing.model.problem import RoutingProblem
from tabukit.plugins.problems.routing.model.route import Route
from tabukit.plugins.problems.routing.search.draft import Draft
from tabukit.plugins.problems.routing.search.evaluator import (
    DURATION,
    LOAD,
    UNSERVED,
    WINDOW,
    RouteEvaluator,
)
from tabukit.plugins.problems.routing.search.insertions import Insertions
from tabukit.plugins.problems.routing.search.move import RouteMove
from tabukit.plugins.problems.routing.search.neighbors import Neighbors
from tabukit.plugins.problems.routing.search.network import Network
from tabukit.plugins.problems.routing.search.pair_move import PairMove
from tabukit.plugins.problems.routing.search.plan import Plan
from tabukit.plugins.problems.routing.search.representation import Routes
from tabukit.plugins.problems.routing.search.terms import Term
from tabukit.plugins.problems.routing.timing import segments
from tabukit.plugins.problems.routing.timing.base import Timing
from tabukit.plugins.problems.routing.timing.segments import Segment

__all__ = [
    "DURATION",
    "LOAD",
    "UNSERVED",
    "WINDOW",
    "Draft",
    "Insertions",
    "Neighbors",
    "Network",
    "PairMove",
    "Plan",
    "Route",
    "RouteEvaluator",
    "RouteMove",
    "Routes",
    "RoutingProblem",
    "Segment",
    "Term",
    "Timing",
    "VehicleType",
    "segments",
]
