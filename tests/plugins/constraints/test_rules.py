"""Each constraint's rule agrees with its faults, and every recipe honors it."""

import math

import numpy as np
import pytest

import tabukit
from tabukit import Floats, constraints, native
from tabukit.constraints import (
    AllowedVehicles,
    IncompatibleGoods,
    MaxDistance,
    MaxDriving,
    MaxStops,
    Pickups,
    Skills,
)
from tabukit.plugins.problems.routing.constraints.implied.further_load import FurtherLoad
from tabukit.plugins.problems.routing.constraints.implied.pins import Pins
from tabukit.routing import Constraint, SegmentRule, VehicleType, by_stop, by_vehicle
from tabukit.testing import check_constraint
from tests.support import problem_with, rectangle, scattered

RECIPES = ("default", "granular", "cordeau2001", "gendreau1994", "fu2008", "liu1999", "ropke2006")


@pytest.mark.parametrize("name", constraints.__all__)
def test_a_built_in_constraint_keeps_its_contract(name):
    check_constraint(getattr(constraints, name), trials=40, iterations=20)


@pytest.mark.parametrize(("cls", "feature"), [(Pins, "pins"), (FurtherLoad, "loads")])
def test_pins_and_further_loads_keep_the_same_contract(cls, feature):
    check_constraint(cls, [problem_with({feature, "types"}, seed) for seed in (1, 2)])


def with_every_constraint(customers=24):
    random = np.random.default_rng(5)
    ids = range(1, customers + 1)
    return scattered(
        customers,
        fleet=[VehicleType(name=name, capacity=30, count=12) for name in ("van", "lift", "bike")],
        constraints=[
            Skills(needs=dict.fromkeys(ids[::5], "lift"), skills={"lift": "Lift"}),
            AllowedVehicles(allowed_vehicles=dict.fromkeys(ids[::4], "bike, lift")),
            MaxDistance(max_distance=[230, 260, 200]),
            MaxDriving(max_driving={"van": 210}),
            MaxStops(max_stops={"van": 5, "bike": 3}),
            Pickups(pickup=[0, *random.integers(0, 10, customers)]),
            IncompatibleGoods(
                goods={id: ("food", "soap")[id % 2] for id in ids[::3]}, incompatible="food:soap"
            ),
        ],
    )


@pytest.mark.parametrize("recipe", RECIPES)
def test_every_recipe_honors_the_constraints_in_construction_and_in_search(recipe):
    problem = with_every_constraint()
    search = tabukit.Search(
        problem,
        tabukit.Recipe.load(recipe).replace(iterations=30, time_limit=None),
        seed=1,
        check_moves=True,
    )
    while not search.constructed:
        search.step()
    first = search.result()
    assert first.assessment.faults == ()
    result = search.run()
    assert (result.feasible, search.moves_made > 0) == (True, True)


def test_regions_keep_the_constraints():
    problem = with_every_constraint(120).configure(vehicles=40)
    changes = {"representation.region": 30}
    search = tabukit.Search(problem, tabukit.Recipe.load("default").set(changes))
    while not search.constructed:
        search.step()
    regions = search.representation.split(search, 2)
    assert len(regions) == 2
    for region in regions:
        part = region.pose(problem)
        assert part.assess(region.solution).feasible
        for own, whole in zip(part.constraints, problem.constraints, strict=True):
            assert type(own) is type(whole)
        places = [problem.places[id] for id in part.ids]
        assert part.constraints[5].pickup.tolist() == problem.constraints[5].pickup[places].tolist()


@pytest.mark.parametrize(
    ("constraint", "fault", "cost"),
    [
        (MaxStops(max_stops=2), "makes 3 stops, over the limit of 2", 18),
        (MaxDistance(max_distance=13), "is 14 long, over the limit of 13, so 1 too far", 18),
        (MaxDriving(max_driving=12), "drives for 14, over the limit of 12, so 2 too long", 18),
        (Pickups(pickup={"a": 7}), "is overloaded after the pickup at a: it carries 11", 14),
        (
            IncompatibleGoods(goods={"a": "Soap", "b": "food"}, incompatible=[("food", "soap")]),
            "serves b, which may not travel with the soap for a",
            18,
        ),
    ],
)
def test_a_fault_says_what_is_wrong_and_the_search_finds_the_way_round(constraint, fault, cost):
    problem = rectangle(constraints=[constraint])
    (found,) = tabukit.check(problem, [["a", "b", "c"]]).faults
    assert found.startswith(f"route 1 {fault}")
    result = tabukit.solve(problem, iterations=300)
    assert (result.feasible, result.cost) == (True, cost)


@pytest.mark.parametrize(
    ("constraint", "reason"),
    [
        (Skills(needs={"b": "crane"}), "b cannot be served: it needs crane, and no vehicle has"),
        (AllowedVehicles(allowed_stops={"a", "c"}), "b cannot be served: no vehicle is allowed"),
        (MaxDistance(max_distance=9), "b cannot be served: the trip is 10 long, over the limit"),
        (Pickups(pickup={"b": 11}), "b cannot be served: it has a pickup of 11"),
        (MaxStops(max_stops=1), "too small: a number of stops of 3 is needed, and 2 is available"),
    ],
)
def test_what_cannot_be_served_is_refused_or_skipped_with_its_reason(constraint, reason):
    problem = rectangle(constraints=[constraint])
    with pytest.raises(tabukit.InputError, match=reason):
        tabukit.solve(problem, iterations=10)
    result = tabukit.solve(problem.configure(skip_unservable=True), iterations=300)
    assert (result.feasible, result.assessment.details["unserved"]) == (True, ["b"])


def test_a_stop_that_no_route_may_take_is_explained_by_the_constraint():
    problem = rectangle(1, constraints=[MaxStops(max_stops=2)])
    reason = tabukit.check(problem, [["a", "c"]]).details["reasons"]["b"]
    assert reason.endswith("with it route 1, the likeliest, makes 3 stops, over the limit of 2")


def test_a_detour_that_is_a_shortcut_keeps_a_stop_in_range():
    distances = [[0, 1, 50], [1, 0, 1], [1, 1, 0]]
    problem = tabukit.routing.RoutingProblem(
        distances=distances, constraints=[MaxDistance(max_distance=3)]
    )
    assert tabukit.solve(problem, iterations=200).cost == 3


def test_an_option_adds_its_constraint_and_a_result_records_it(tmp_path):
    result = tabukit.solve(rectangle().configure(max_stops="2"), iterations=200)
    result.write(tmp_path / "plan.json")
    assert result.cost == 18
    assert tabukit.tools.recorded_options(tmp_path / "plan.json")["max_stops"] == 2
    assert result.to_dict()["routes"][0]["constraints"]["max_stops"].endswith("of 2 stops")


def test_a_type_that_stands_at_each_depot_has_its_value_at_each():
    fleet = [VehicleType(name="van"), VehicleType(name="bike", depot="c")]
    limits = MaxStops(max_stops=[2, 1])
    problem = rectangle(fleet=fleet, depots=["depot", "c"], constraints=[limits])
    assert problem.constraints[0].max_stops.tolist() == [2, 2, 1]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: MaxStops(max_stop=3), "no column 'max_stop'. Did you mean"),
        (lambda: MaxStops(max_stops=2.5), "must be a whole number"),
        (lambda: MaxStops(max_stops=[1, 2]), "one value for each of 1 types of vehicle"),
        (lambda: Pickups(pickup=[1, 2, 3]), "one value for each of 4 places, depots included"),
        (lambda: Pickups(pickup={"d": 1}), "given for 'd', which is no stop's id"),
        (lambda: Pickups(pickup={"a": -1}), "the pickup of a must be a number from 0"),
        (lambda: AllowedVehicles(allowed_vehicles={"a": "van"}), "no vehicle's name"),
        (lambda: IncompatibleGoods(incompatible="food"), "come in pairs such as food:soap"),
        (lambda: MaxStops, "is not a constraint with its data"),
    ],
)
def test_bad_data_are_refused_with_the_cause(make, message):
    with pytest.raises(tabukit.InputError, match=message):
        rectangle(constraints=[make()])


def test_a_series_is_aligned_by_its_labels():
    import pandas as pd

    pickup = pd.Series({"c": 3.0, "b": None, "a": 1.0})
    (bound,) = rectangle(constraints=[Pickups(pickup=pickup)]).constraints
    assert bound.pickup.tolist() == [0, 1, 0, 3]


@native
class SumRule(SegmentRule):
    amount: Floats
    most: Floats

    def alone(self, node: int) -> float:
        return self.amount[node]

    def join(self, first: float, second: float) -> float:
        return first + second

    def excess(self, route: int, whole: float) -> float:
        return whole - self.most[route]


@native
class DecayingRule(SumRule):
    def join(self, first: float, second: float) -> float:
        return 1.3 * first + second


class Sum(Constraint):
    rule = SumRule
    amount = by_stop(0.0)
    most = by_vehicle(math.inf)


class Lenient(Sum):
    def faults(self, problem, route):
        if self.amount[route.places(problem)].sum() > self.most[route.vehicle_type] + 2:
            yield "has too much"


class Decaying(Sum):
    rule = DecayingRule


class Hasty(Sum):
    def obstacle(self, problem, vehicle, place):
        return "it is too much" if self.amount[place] > 3 else None


class Vacuous(Sum):
    @classmethod
    def example(cls, problem, random):
        return cls()


@pytest.mark.parametrize(
    ("constraint", "message"),
    [
        (Lenient, r"its rule gives \d and its faults are \[\]"),
        (Decaying, "`join` must be associative"),
        (Hasty, "meet it, but its obstacle to"),
        (Vacuous, "every route met the constraint vacuous"),
    ],
)
def test_the_contract_check_catches_a_bad_constraint(constraint, message):
    with pytest.raises(AssertionError, match=message):
        check_constraint(constraint)


def test_data_and_a_rule_are_enough_for_the_check():
    problem = rectangle(constraints=[Sum(amount=2, most=5)])
    assessment = tabukit.check(problem, [["a", "b", "c"]])
    assert assessment.faults == ("route 1 breaks the constraint sum by 1",)
    assert assessment.details["routes"][0]["constraints"] == {"sum": "amount 6, most 5"}
