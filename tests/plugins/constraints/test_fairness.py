"""Fair workloads, and constraints that are costs."""

import itertools
import math

import numpy as np
import pytest

import tabukit
from tabukit.constraints import Fairness
from tabukit.routing import Constraint, Route, RoutingProblem, VehicleType
from tests.plugins.constraints.test_clock import FEATURES, town
from tests.plugins.constraints.test_forgotten import Lonely
from tests.support import rectangle


def village(customers=24, vehicles=4, **given):
    points = np.random.default_rng(1).integers(0, 50, (customers + 1, 2))
    return RoutingProblem(coordinates=points, service=5, fleet=VehicleType(count=vehicles), **given)


def test_a_route_pays_the_square_of_what_is_over_its_share():
    problem = village(6, 3).configure(fair_by="stops", fair_price=10)
    assessment = problem.assess([Route("12345"), Route("6")])
    assert assessment.figures["fairness"] == 10 * (5 - 2) ** 2
    assert assessment.cost == pytest.approx(assessment.figures["distance"] + 90)
    line = assessment.details["routes"][0]["constraints"]["fairness"]
    assert line == "workload 5 stops, fair share 2 stops, at a cost of 90.00"


def test_a_workload_by_duration_is_the_duration_with_its_waits():
    windows = {"earliest": [0, 0, 150, 0], "latest": [np.inf, 60, np.inf, np.inf]}
    problem = village(3, 1, **windows).configure(fair_price=0.5, fair_share=100)
    route = problem.assess([Route("123")]).details["routes"][0]
    assert route["duration"] > max(100, route["distance"] + 15)
    assert route["costs"] == {"fairness": pytest.approx(0.5 * (route["duration"] - 100) ** 2)}


def test_vehicles_without_a_share_divide_what_the_others_leave():
    fleet = [VehicleType(name="half day", count=1), VehicleType(name="van", count=2)]
    fairness = Fairness(fair_price=1, fair_by="stops", fair_share={"half day": 2})
    problem = RoutingProblem(coordinates=np.ones((13, 2)), fleet=fleet, constraints=[fairness])
    assert problem.constraints[0].shares(problem).tolist() == [2, 5]


@pytest.mark.parametrize(("by", "prices"), [("stops", (0, 0.5, 50)), ("duration", (0, 0.002, 1))])
def test_a_higher_price_evens_the_routes_and_employs_idle_vehicles(by, prices):
    spreads = []
    for price in prices:
        result = tabukit.solve(village().configure(fair_by=by, fair_price=price), iterations=3000)
        routes = result.assessment.details["routes"]
        loads = [len(one["stops"]) if by == "stops" else one["duration"] for one in routes]
        spreads.append(np.ptp(loads + [0] * (4 - len(loads))))
    assert spreads[0] > spreads[1] > spreads[2]
    assert spreads[2] <= (0 if by == "stops" else 0.2 * max(loads))


def test_the_search_finds_the_best_trade():
    problem = village(6, 2).configure(fair_by="stops", fair_price=4)

    def cost(stops):
        path = problem.coordinates[[0, *stops, 0]]
        return sum(map(math.dist, path, path[1:])) + 4 * max(0, len(stops) - 3) ** 2

    orders = itertools.permutations(range(1, 7))
    best = min(cost(order[:cut]) + cost(order[cut:]) for order in orders for cut in range(4))
    assert tabukit.solve(problem, iterations=500).cost == pytest.approx(best)


@pytest.mark.parametrize("by", ["stops", "duration"])
def test_every_move_is_priced_as_the_check_finds_it_and_the_file_keeps_the_price(by, tmp_path):
    problem = town(4, FEATURES).configure(fair_by=by, fair_price=0.1)
    result = tabukit.solve(problem, iterations=100, check_moves=True)
    assert result.feasible
    assert result.assessment.figures["fairness"] > 0
    result.write(tmp_path / "plan.json")
    options = tabukit.tools.recorded_options(tmp_path / "plan.json")
    assert tabukit.check(town(4, FEATURES).configure(**options), tmp_path / "plan.json").feasible


def test_no_stop_is_skipped_for_the_sake_of_fairness():
    problem = village(12, 2).configure(skip_unservable=True, fair_price=1000, fair_share=40)
    assert tabukit.solve(problem, iterations=300).assessment.details["unserved"] == []


@pytest.mark.parametrize(
    ("options", "message"),
    [({"fair_by": "stop"}, "by duration or stops"), ({"fair_price": 1}, "a number of vehicles")],
)
def test_what_makes_no_sense_is_refused(options, message):
    with pytest.raises(tabukit.InputError, match=message):
        village(vehicles=None).configure(**options)


class Crowding(Constraint):
    """Each stop after a route's first costs 1."""

    rule = Lonely
    is_cost = True


def test_any_rule_can_be_a_cost():
    plain = tabukit.solve(rectangle(), iterations=100)
    result = tabukit.solve(rectangle(constraints=[Crowding()]), iterations=100, check_moves=True)
    assert result.feasible
    assert result.cost == plain.cost + 3 - len(plain.solution)
