"""Vehicle routing: the problem and its solutions, and what routing plugins are written with."""

from tabukit.plugins.problems.routing.constraints.base import Constraint
from tabukit.plugins.problems.routing.constraints.columns import (
    Column,
    by_stop,
    by_vehicle,
    setting,
)
from tabukit.plugins.problems.routing.model.arguments.units import to_minutes
from tabukit.plugins.problems.routing.model.clock_rules import (
    Break,
    ClockRules,
    Rest,
    Setups,
    Speeds,
)
from tabukit.plugins.problems.routing.model.errors import EntryError
from tabukit.plugins.problems.routing.model.fleet import VehicleType
from tabukit.plugins.problems.routing.model.locks import Lock, Locks
from tabukit.plugins.problems.routing.model.obstacle import Obstacle
from tabukit.plugins.problems.routing.model.plans.results import routes_from_json
from tabukit.plugins.problems.routing.model.problem import RoutingProblem
from tabukit.plugins.problems.routing.model.route import Route
from tabukit.plugins.problems.routing.model.structure import (
    Group,
    Pair,
    Request,
    Station,
    Structure,
)
from tabukit.plugins.problems.routing.model.travel import Profile, Travel
from tabukit.plugins.problems.routing.replanning.done import Done
from tabukit.plugins.problems.routing.replanning.from_plan import replan
from tabukit.plugins.problems.routing.rules.assignment import AssignmentRule
from tabukit.plugins.problems.routing.rules.base import Rule
from tabukit.plugins.problems.routing.rules.pricing import Rules
from tabukit.plugins.problems.routing.rules.review import review_terms
from tabukit.plugins.problems.routing.rules.segment import SegmentRule
from tabukit.plugins.problems.routing.rules.terms import Term
from tabukit.plugins.problems.routing.search.draft import Draft
from tabukit.plugins.problems.routing.search.evaluator import (
    DURATION,
    LOAD,
    UNSERVED,
    WINDOW,
    RouteEvaluator,
)
from tabukit.plugins.problems.routing.search.focus import Focus
from tabukit.plugins.problems.routing.search.insertions import Insertions
from tabukit.plugins.problems.routing.search.move import RouteMove
from tabukit.plugins.problems.routing.search.neighbors import Neighbors
from tabukit.plugins.problems.routing.search.network import Network
from tabukit.plugins.problems.routing.search.pair_move import PairMove
from tabukit.plugins.problems.routing.search.placement import Placement, Requests
from tabukit.plugins.problems.routing.search.plan import Plan
from tabukit.plugins.problems.routing.search.representation import Routes
from tabukit.plugins.problems.routing.sketch.parts import (
    ACCEPTED,
    IMPROVED,
    NEW_BEST,
    REJECTED,
    Insertion,
    Ordering,
    Removal,
)
from tabukit.plugins.problems.routing.sketch.sketch import Sketch
from tabukit.plugins.problems.routing.sketch.waiting import Waiting
from tabukit.plugins.problems.routing.timing import segments, windows
from tabukit.plugins.problems.routing.timing.base import Timing
from tabukit.plugins.problems.routing.timing.segments import Segment

__all__ = [
    "ACCEPTED",
    "DURATION",
    "IMPROVED",
    "LOAD",
    "NEW_BEST",
    "REJECTED",
    "UNSERVED",
    "WINDOW",
    "AssignmentRule",
    "Break",
    "ClockRules",
    "Column",
    "Constraint",
    "Done",
    "Draft",
    "EntryError",
    "Focus",
    "Group",
    "Insertion",
    "Insertions",
    "Lock",
    "Locks",
    "Neighbors",
    "Network",
    "Obstacle",
    "Ordering",
    "Pair",
    "PairMove",
    "Placement",
    "Plan",
    "Profile",
    "Removal",
    "Request",
    "Requests",
    "Rest",
    "Route",
    "RouteEvaluator",
    "RouteMove",
    "Routes",
    "RoutingProblem",
    "Rule",
    "Rules",
    "Segment",
    "SegmentRule",
    "Setups",
    "Sketch",
    "Speeds",
    "Station",
    "Structure",
    "Term",
    "Timing",
    "Travel",
    "VehicleType",
    "Waiting",
    "by_stop",
    "by_vehicle",
    "replan",
    "review_terms",
    "routes_from_json",
    "segments",
    "setting",
    "to_minutes",
    "windows",
]
