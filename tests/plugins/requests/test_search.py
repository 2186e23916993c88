"""Shipments, groups and reloads in the search: by eye, and move by move against the check."""

import numpy as np
import pytest

import tabukit
from tabukit import Choice, native
from tabukit.constraints import Backhauls, Groups, Pickups, ReleaseTimes, Reloads, Shipments, Skills
from tabukit.plugins.problems.routing.constraints.contract import _Trial
from tabukit.plugins.problems.routing.constraints.implied.cargo import Cargo
from tabukit.plugins.problems.routing.constraints.implied.holding import Holding
from tabukit.plugins.problems.routing.model.examples import settings
from tabukit.plugins.ruin_recreate.requests import ChangeCalls, ReinsertRequest
from tabukit.routing import RouteMove, RoutingProblem, VehicleType
from tests.support import rectangle

BOTH = pytest.mark.parametrize("recipe", ["default", "granular"])


def best(problem, recipe):
    result = tabukit.solve(problem, recipe, iterations=300, seed=1)
    assert result.assessment.faults == ()
    return result.cost, [" ".join(route.stops) for route in result.solution]


@BOTH
def test_a_delivery_follows_its_pickup_even_the_long_way_round(recipe):
    distances = [[0, 1, 5, 9], [9, 0, 1, 5], [5, 9, 0, 1], [1, 5, 9, 0]]
    shipment = Shipments(delivers_to={"c": "a"})
    problem = rectangle(1, coordinates=None, distances=distances, constraints=[shipment])
    assert best(problem, recipe) == (20, ["b c a"]) or best(problem, recipe) == (20, ["c a b"])


@BOTH
def test_a_shipment_takes_room_only_between_its_stops(recipe):
    shipment = Shipments(delivers_to={"a": "c"})
    problem = rectangle(1, 5, demands=[0, 4, 4, 0], constraints=[shipment])
    assert best(problem, recipe) == (18, ["b a c"])


@BOTH
@pytest.mark.parametrize(("prize", "outcome"), [(3, (13, ["b"])), (5, (14, ["a b c"]))])
def test_a_shipment_with_a_prize_is_served_whole_or_not_at_all(recipe, prize, outcome):
    prizes = [np.inf, np.inf, np.inf, prize]
    problem = rectangle(prizes=prizes, constraints=[Shipments(delivers_to={"a": "c"})])
    assert best(problem, recipe) == outcome


def test_a_pickup_waits_so_that_its_ride_is_short_enough():
    shipment = Shipments(delivers_to={"b": "c"}, max_ride={"b": 5})
    problem = rectangle(1, earliest=[0, 0, 0, 50], latest=[99, 3, 99, 99], constraints=[shipment])
    route = tabukit.check(problem, [["a", "b", "c"]]).details["routes"][0]
    assert [stop["start"] for stop in route["stops"]] == [3, 45, 50]
    assert best(problem, "default") == (14, ["a b c"])
    closing = rectangle(1, earliest=[0, 0, 0, 50], latest=[99, 3, 40, 99], constraints=[shipment])
    assert not tabukit.solve(closing, iterations=100).feasible


@BOTH
def test_one_stop_of_a_group_is_served(recipe):
    problem = rectangle(constraints=[Groups(one_of={"a": "parcel", "b": "parcel"})])
    cost, (route,) = best(problem, recipe)
    assert (cost, len(route.split())) == (12, 2)
    details = tabukit.check(problem, [["a", "c"]]).details
    assert (details["unserved"], details["not_chosen"]) == ([], ["b"])


@BOTH
def test_a_vehicle_reloads_and_waits_for_goods(recipe):
    releases = ReleaseTimes(release={"a": 30})
    latest = [99, 99, 20, 20]
    problem = rectangle(1, 4, latest=latest, constraints=[Reloads(reload_time=2), releases])
    cost, (route,) = best(problem, recipe)
    assert (cost, route[3:]) == (18, " depot a")
    stops = tabukit.check(problem, [route.split()]).details["routes"][0]["stops"]
    assert (stops[2]["kind"], stops[2]["start"], stops[3]["arrival"]) == ("reload", 30, 35)


@BOTH
def test_a_reload_before_the_first_stop_stays_where_it_is_quicker_than_the_loading(recipe):
    given = [Reloads(reload_time=0), ReleaseTimes(release={"a": 30})]
    problem = rectangle(1, service=[8, 0, 0, 0], latest=[99, 33, 99, 99], constraints=given)
    assert best(problem, recipe) == (14, ["depot a b c"])


@BOTH
def test_backhauls_come_last(recipe):
    given = [Pickups(pickup={"b": 1}), Backhauls(backhauls=True)]
    assert best(rectangle(1, demands=[0, 2, 0, 2], constraints=given), recipe) == (16, ["a c b"])


@pytest.mark.parametrize(
    ("constraints", "plan", "fault"),
    [
        ([Shipments(delivers_to={"a": "c"})], ["c b a"], "delivers to c before it picks up at a"),
        ([Shipments(delivers_to={"a": "c"})], ["a b", "c"], "does not deliver to c"),
        ([Shipments(delivers_to={"a": "c"})], ["b"], "the shipment from a to c is not visited"),
        ([Shipments(delivers_to={"a": "c"}, max_ride=6)], ["a b c"], "over the longest ride of 6"),
        ([Shipments(delivers_to={"a": "c"}), Reloads(max_trips=2)], ["a b depot c"], "reloads bet"),
        ([Groups(one_of={"a": 1, "b": 1})], ["a b c"], "a, b are all visited"),
        ([Groups(one_of={"a": 1, "b": 1})], ["c"], "the group of a, b is not visited"),
        ([Reloads(max_trips=2)], ["a depot b depot c"], "makes 3 trips, over the limit of 2"),
        ([Reloads(max_trips=2)], ["a b c", "depot"], "route 2 serves no customer"),
    ],
)
def test_the_check_names_what_is_broken(constraints, plan, fault):
    faults = tabukit.check(rectangle(constraints=constraints), [one.split() for one in plan]).faults
    assert any(fault in one for one in faults), faults


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"demands": [0, 1, 1, 2]}, "has a demand of 1 and of 2; give one"),
        ({"prizes": [0, 1, 1, 2]}, "they need one prize, not 1 and 2"),
        ({"earliest": [0, 9, 0, 0], "latest": [99, 99, 99, 8]}, "closes at 8, before that of its"),
        (
            {"latest": [99, 99, 99, 7]},
            "from a to c cannot be served: it cannot be delivered before",
        ),
        ({"demands": [0, 11, 1, 0]}, "as for a, it has a demand of 11"),
        ({"days": 2}, "shipments cannot be planned over several days"),
    ],
)
def test_a_shipment_that_makes_no_sense_is_refused(changes, message):
    with pytest.raises(tabukit.InputError, match=message):
        best(rectangle(constraints=[Shipments(delivers_to={"a": "c"})], **changes), "default")


def mixed(seed, features, customers=14, rides=True, released=False):
    """Three shipments, one of them in a group, another group, reloads, pickups and skills."""
    random = np.random.default_rng(seed)
    given = settings(features, seed, customers)
    first = len(given["demands"]) - customers
    ids = (
        first
        + np.argsort(
            np.broadcast_to(given.get("earliest", 0), first + customers)[first:], kind="stable"
        )
    ).tolist()
    deliveries = dict(zip(ids[:3], ids[-3:]))
    given["demands"][ids[-3:]] = 0
    if "loads" in given:
        given["loads"]["volume"][ids[-3:]] = 0
    if "prizes" in given:
        given["prizes"][ids[-3:] + ids[3:6]] = np.inf
    hard = "soft" not in features
    release = {ids[8]: random.uniform(0, 30)}
    if released:
        release = {id: random.uniform(0, given["earliest"][id]) for id in ids}
    given["constraints"] = [
        Shipments(delivers_to=deliveries, max_ride={ids[0]: 120} if hard and rides else None),
        Groups(one_of={ids[2]: "x", ids[3]: "x", ids[4]: "y", ids[5]: "y"}),
        Reloads(max_trips=3, reload_time=4),
        Pickups(pickup={ids[6]: 5, ids[7]: 4}),
        ReleaseTimes(release=release if hard else None),
        Skills(needs={ids[1]: "lift"}, skills=["lift"] * len(given["fleet"])),
    ]
    return RoutingProblem(**given)


MIXES = [
    (1, ()),
    (2, ("windows", "duration", "depots", "types")),
    (3, ("windows", "prizes", "asymmetric", "loads", "open")),
    (4, ("soft", "prizes", "pins")),
]


@pytest.mark.parametrize("recipe", ["default", "granular", "ropke2006"])
@pytest.mark.parametrize(("seed", "features"), MIXES)
def test_every_move_is_priced_as_the_check_finds_it(recipe, seed, features):
    problem = mixed(seed, features).configure(skip_unservable=seed == 2)
    result = tabukit.solve(problem, recipe, iterations=120, seed=1, check_moves=True)
    assert result.assessment.faults == ()


@pytest.mark.parametrize("rides", [False, True])
@pytest.mark.parametrize("implied", [Cargo, Holding])
def test_the_tables_of_a_rule_give_what_a_walk_along_the_route_does(implied, rides):
    problem = mixed(3, ("windows",), rides=rides, released=True)
    problem = problem.configure(capacity=12, skip_unservable=True)
    trial = _Trial(
        problem, next(one for one in problem.all_constraints if isinstance(one, implied))
    )
    for _ in range(150):
        trial.check_random_edit()  # it raises where the two disagree
    assert trial.evaluator.plan.clock > 100


@pytest.mark.parametrize("move", [ReinsertRequest, ChangeCalls])
def test_each_new_move_makes_moves_at_their_price(move):
    problem = mixed(1, ()).configure(capacity=7, vehicles=3)
    moves = [move, "reinsert_request"]
    recipe = tabukit.Recipe.load("granular").replace(moves=moves, iterations=60, time_limit=None)
    search = tabukit.Search(problem, recipe, check_moves=True)
    assert search.run().feasible
    assert sum(one.taken for one in search.accounts() if one.name == move.name) > 0


def test_a_start_keeps_its_reloads_and_its_broken_shipments_are_planned_anew():
    given = [Shipments(delivers_to={"a": "b"}), Reloads(max_trips=3)]
    problem = rectangle(1, 2, constraints=given)
    kept = tabukit.solve(problem, iterations=0, start=[["c", "depot", "a", "b"]])
    assert kept.solution[0].stops == ("c", "depot", "a", "b")
    assert tabukit.solve(problem, iterations=0, start=[["b", "a", "c"]]).feasible


def test_regions_keep_requests_together_and_their_reloads():
    random = np.random.default_rng(0)
    given = [
        Shipments(delivers_to={one: one + 1 for one in range(1, 41, 2)}),
        Groups(one_of={one: one // 2 for one in range(42, 62)}),
        Reloads(max_trips=2),
    ]
    problem = RoutingProblem(
        coordinates=random.uniform(0, 100, (121, 2)),
        demands=1,
        fleet=VehicleType(capacity=2, max_duration=420, fixed_cost=50),
        constraints=given,
    )
    changes = {"representation.region": 30}
    start = tabukit.solve(problem, iterations=500).solution
    search = tabukit.Search(problem, tabukit.Recipe.load("default").set(changes), start=start)
    regions = search.representation.split(search, 2)
    assert [one.pose(problem).assess(one.solution).faults for one in regions] == [(), ()]
    result = tabukit.solve(problem, iterations=3000, workers=2, set=changes)
    assert result.feasible
    assert any("0" in route.stops for route in result.solution)


@native
class Older(RouteMove):
    """Sends a route's first visit to the end of the last route, and knows nothing of pairs."""

    def scan(self, choice: Choice) -> None:
        routes = self.plan.routes_on(0)
        visit, after = self.plan.first(routes[0]), self.plan.last(routes[-1])
        if self.network.is_visit(visit) and visit != after:
            self.draft.begin(visit)
            self.draft.relocate(visit, visit, after)
            self.evaluator.offer(choice)


def test_an_older_move_cannot_break_a_pair_and_is_refused_where_vehicles_reload():
    changes = {"moves": [Older, "reinsert_request"]}
    paired = rectangle(constraints=[Shipments(delivers_to={"a": "c"})])
    result = tabukit.solve(paired, "granular", iterations=30, set=changes, check_moves=True)
    assert (result.feasible, result.cost) == (True, 14)
    with pytest.raises(tabukit.RecipeError, match="older takes every visit for a customer"):
        tabukit.solve(rectangle(constraints=[Reloads(max_trips=2)]), "granular", set=changes)


@pytest.mark.parametrize("recipe", ["cordeau2001", "gendreau1994", "fu2008", "liu1999"])
def test_a_paper_s_recipe_is_refused_with_the_reason(recipe):
    with pytest.raises(tabukit.RecipeError, match="was not written for shipments"):
        tabukit.solve(rectangle(constraints=[Shipments(delivers_to={"a": "c"})]), recipe)
