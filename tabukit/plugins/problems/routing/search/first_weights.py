"""What violations, vehicles and absent customers cost when a search of routes begins."""

import math
from typing import TYPE_CHECKING

import numpy as np

from tabukit import Search

if TYPE_CHECKING:
    from tabukit.plugins.problems.routing.search.evaluator import RouteEvaluator

_NEGLIGIBLE = 1e-100  # a weight that prices nothing, but tells strategies that vehicles rank


def price_vehicles(evaluator: "RouteEvaluator") -> None:
    """Under the objective `vehicles`, give the rank a weight."""
    network = evaluator.network
    problem = network.problem
    evaluator.counts_vehicles = problem.objective == "vehicles"
    if evaluator.counts_vehicles:
        cost = evaluator.vehicle_weight
        usual = 2 * network.typical_reach + network.route_prizes()
        evaluator.state.rank_weight = usual if cost is None else cost
        evaluator.state.rank_weight += evaluator.vehicle_delay * _cost_of_a_day_late(evaluator)


def price_absence(evaluator: "RouteEvaluator") -> None:
    """Where leaving a customer out is dear, raise the weights of the violations to match."""
    network = evaluator.network
    problem = network.problem
    if problem.skip_unservable:
        _rank_skipping_first(evaluator)
    elif network.prizes_outweigh_travel:
        prizes = network.prize[network.customers]
        _raise_weights_to(evaluator, float(np.median(prizes[(prizes > 0) & (prizes < math.inf)])))


def declare_constraints(evaluator: "RouteEvaluator", search: Search) -> None:
    """Add the four constraints of every routing problem, in the order of their indexes."""
    network = evaluator.network
    pace = network.pace * network.rate
    evaluator.state.step = network.spacing
    search.add_constraint("load", network.price_of_load(network.demand))
    search.add_constraint("duration", pace)
    soft = network.problem.soft
    search.add_constraint("window", pace + (2 * soft.late_cost.max() if soft else 0.0))
    search.add_constraint("unserved", 1000 * network.typical_trip())


def _rank_skipping_first(evaluator: "RouteEvaluator") -> None:
    """Make the rank count skipped customers, and only then vehicles.

    One weight cannot price both. So the rank gets next to none, and the search pays for both in
    cost.
    """
    network, state = evaluator.network, evaluator.state
    if evaluator.counts_vehicles:
        evaluator.skip_rank = 10 ** len(str(len(network.group)))
        evaluator.vehicle_surcharge = min(state.rank_weight, network.skip_cost / (4 * network.days))
        network.fixed_cost += evaluator.vehicle_surcharge
        state.rank_weight = _NEGLIGIBLE
    _raise_weights_to(evaluator, network.skip_cost)


def _raise_weights_to(evaluator: "RouteEvaluator", prize: float) -> None:
    """Breaking a limit must not start out cheaper than leaving a customer out."""
    evaluator.state.scales *= max(1.0, prize / evaluator.network.typical_reach)
    evaluator.state.weights[:] = evaluator.state.scales


def _cost_of_a_day_late(evaluator: "RouteEvaluator") -> float:
    """What a full route pays if each stop misses its window by the whole day."""
    network, soft = evaluator.network, evaluator.network.problem.soft
    if soft is None:
        return 0.0
    times = np.concatenate([network.problem.earliest, network.problem.latest])
    day = np.ptp(times[np.isfinite(times)])
    rates = np.maximum(soft.early_cost, soft.late_cost)[network.customers]
    return day * rates.sum() * network.days / max(1, network.fewest_routes)
