"""The base of routing moves."""

from typing import ClassVar

from tabukit import Neighborhood, interface
from tabukit.plugins.problems.routing.search.draft import Draft
from tabukit.plugins.problems.routing.search.evaluator import RouteEvaluator
from tabukit.plugins.problems.routing.search.network import Network
from tabukit.plugins.problems.routing.search.plan import Plan


@interface
class RouteMove(Neighborhood):
    """The base of routing moves. A subclass's `scan` reads `plan`, describes a move in `draft`, and
    calls `evaluator.offer`."""

    supports: ClassVar[tuple[str, ...]] = ("routes",)

    network: Network
    """The problem as arrays."""
    plan: Plan
    """The current plan."""
    draft: Draft
    """Where a move is described."""
    evaluator: RouteEvaluator
    """What prices the draft."""
