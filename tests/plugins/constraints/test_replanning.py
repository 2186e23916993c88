"""Planning again during the day: what is done stays, and the rest starts from there and now."""

import datetime
import itertools
import json
import math

import numpy as np
import pytest

import tabukit
from tabukit.cli import main
from tabukit.constraints import Breaks, Done, Groups, Reloads, Shipments, Skills
from tabukit.routing import Route, RoutingProblem, VehicleType, replan
from tests.plugins.constraints.test_clock import FEATURES, town
from tests.support import ROOT


def street(*constraints, van=None, **given):
    """A depot and the stops a to d, 10 apart on a line. There is a van and a spare."""
    return RoutingProblem(
        ids=["depot", *"abcd"],
        coordinates=[(x, 0) for x in range(0, 50, 10)],
        fleet=[VehicleType(name="van", count=1, **van or {}), VehicleType(name="spare", count=1)],
        constraints=constraints,
        **given,
    )


def done(now=None, *, at, **columns):
    return Done(done_by=dict.fromkeys(at, "van"), done_at=at, now=now, **columns)


def plan(van, spare=""):
    return [Route(van, vehicle_type=0), Route(spare, vehicle_type=1)]


def starts(assessment):
    routes = assessment.details["routes"]
    return {stop["id"]: stop["start"] for route in routes for stop in route["stops"]}


def test_the_rest_starts_from_the_last_stop_and_from_now():
    problem = street(done(100, at={"b": 45}), service=5, latest=[np.inf, np.inf, 10, 200, 200])
    assessment = problem.assess(plan("bcd", "a"))
    assert assessment.faults == ()  # though b was served after its window
    assert starts(assessment) == {"b": 40, "c": 110, "d": 125, "a": 110}
    van = assessment.details["routes"][0]
    assert (van["departure"], [one.get("done") for one in van["stops"]]) == (20, [True, None, None])


def test_a_vehicle_that_was_quicker_than_the_travel_times_goes_on_from_now():
    problem = street(done(at={"a": 60, "c": 65}), service=5, van={"earliest": 50})
    assert starts(problem.assess(plan("acdb")))["d"] == 75


def test_the_past_counts_toward_the_longest_route():
    problem = street(done(50, at={"a": 10}), van={"max_duration": 100})
    assert "lasts 120, over the limit of 100" in problem.assess(plan("abcd")).faults[0]


def test_a_vehicle_whose_shift_is_over_makes_no_further_stop():
    problem = street(done(300, at={"a": 95}), van={"latest": 100})
    assert problem.assess(plan("a", "bcd")).faults == ()
    assert "van has finished for the day" in problem.assess(plan("ab", "cd")).faults[0]
    assert "warning: van ends its day 5 late, with no further stop" in problem.notes


@pytest.mark.parametrize(
    ("window", "now", "is_owed"),
    [((20, 30), 40, False), ((40, 60), 40, True), ((40, 60), 55, False)],
)
def test_a_break_is_owed_unless_it_is_behind_the_driver(window, now, is_owed):
    lunch = Breaks(break_length=8, break_window=window, break_always=True)
    assessment = street(done(now, at={"d": 40}), lunch).assess(plan("dcba"))
    assert (assessment.faults, "break" in starts(assessment)) == ((), is_owed)


@pytest.mark.parametrize(
    ("routes", "fault"),
    [
        (plan("ab", "cd"), "must begin with b, which van has done"),
        (plan("", "abcd"), "may not serve b, because van has served it already"),
        (plan("b", "acd"), "may not serve c, because its goods are on van"),
        (plan("bcd", "a"), "may not serve d, because van has left without its goods"),
        (plan("c", "ad"), "customer b is not visited, though it is done"),
    ],
)
def test_the_check_holds_a_plan_to_the_past(routes, fault):
    past = done(at={"b": 20}, loaded_on={"c": "van"})
    problem = street(past, demands=1, prizes=5, skip_unservable=True)
    assert problem.assess(plan("bc", "ad")).faults == ()
    assert any(fault in one for one in problem.assess(routes).faults)


def test_other_goods_need_a_reload_or_must_be_common():
    past = done(at={"a": 10}, loaded_on={"b": "van"})
    problem = street(past, Reloads(max_trips=2), demands=1)
    assert problem.assess(plan(["a", "b", "depot", "c", "d"])).faults == ()
    assert problem.assess(plan(["a", "c", "depot", "b", "d"])).faults == (
        "route 1 delivers to c before it has reloaded for those goods",
        "route 1 reloads before it delivers to b, whose goods are on board",
    )
    assert problem.configure(common_goods=True).assess(plan("acbd")).faults == ()


def test_a_stop_that_is_out_of_reach_by_now_is_refused_or_skipped_with_its_reason():
    past = done(50, at={"b": 20}, loaded_on={"d": "van"})
    problem = street(past, latest=[np.inf] * 4 + [65])
    reason = "no vehicle can arrive before 70, and its window closes at 65"
    with pytest.raises(tabukit.InputError, match=reason):
        problem.validate()
    result = tabukit.solve(problem.configure(skip_unservable=True), iterations=50)
    assert (result.feasible, result.assessment.details["reasons"]) == (True, {"d": reason})


def test_the_longest_ride_of_a_shipment_on_board_runs_from_its_pickup():
    shipment = Shipments(delivers_to={"b": "a"}, max_ride={"b": 30})
    problem = street(done(30, at={"b": 20}), shipment)
    assert problem.assess(plan("bacd")).faults == ()
    assert "its window closes at 50" in problem.assess(plan("bcad")).faults[0]
    assert "its goods are on van" in problem.assess(plan("bcd", "a")).faults[0]


def test_what_is_wrong_with_the_past_is_said_at_once():
    problem = street(done(at={"a": 10}), Skills(needs={"a": "lift"}, skills={"spare": "lift"}))
    assert any(note.startswith("warning: with what it has done alone") for note in problem.notes)


@pytest.mark.parametrize("now", ["1:30", "01:30:00", 90, datetime.time(1, 30), "2026-03-02 1:30"])
def test_now_is_a_time_or_a_number(now):
    assert street().configure(now=now).locks.now == 90


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: street(Done(done_by={"a": "van"})), "a is done by van; say when"),
        (lambda: street(Done(done_at={"a": 5})), "name its vehicle"),
        (lambda: street(Done(loaded_on={"a": "vna"})), "no vehicle's name"),
        (lambda: street(done(at={"a": 10})).configure(vehicles=2), "there are several"),
        (lambda: street(done(at={"a": 10}, reloaded_at={"a": "depot"})), "no vehicle may reload"),
        (lambda: street(done(at={"a": 10}), Shipments(delivers_to={"b": "a"})), "not picked up"),
        (lambda: street(done(at={"a": 10, "b": 20}), Groups(one_of="x")), "are both done"),
        (lambda: street(Done(now="noon")), "now cannot be 'noon'"),
        (lambda: street(Done(now=5), days=2), "several days"),
        (lambda: street(Done(under_way='{"routes": 1}')), "not in the format"),
    ],
)
def test_what_cannot_have_happened_is_refused(make, message):
    with pytest.raises(tabukit.InputError, match=message):
        make()


def best_by_trying_all(points, demands, closes, now):
    """The van has done 1 and then 2, has the goods of 3, and waits at 2. Plain arithmetic."""

    def cost(here, stops):
        time, length = now, 0.0
        for stop in [*stops, 0]:
            length += math.dist(points[here], points[stop])
            time += math.dist(points[here], points[stop]) + 2 * bool(stop)
            if stop and time - 2 > closes[stop]:
                return math.inf
            here = stop
        return length

    best = math.inf
    for order in itertools.permutations(range(3, 8)):
        for cut in range(6):
            van, spare = order[:cut], order[cut:]
            if 3 in van and not any(demands[stop] for stop in van if stop != 3):
                best = min(best, cost(2, van) + cost(0, spare))
    return best + math.dist(points[0], points[1]) + math.dist(points[1], points[2])


@pytest.mark.parametrize("seed", range(4))
def test_the_search_finds_the_best_rest_of_the_day(seed):
    random = np.random.default_rng(seed)
    points, demands = random.integers(0, 40, (8, 2)), [0, 1, 1, 1, 1, 0, 0, 0]
    closes = [np.inf, 1, 1, *random.integers(260, 330, 5)]
    problem = RoutingProblem(
        coordinates=points,
        demands=demands,
        service=2,
        latest=closes,
        fleet=[VehicleType(name="van", count=1), VehicleType(name="spare", count=1)],
        constraints=[done(200, at={"2": 150, "1": 70}, loaded_on={"3": "van"})],
    )
    result = tabukit.solve(problem, iterations=300, check_moves=True)
    assert result.feasible
    assert result.cost == pytest.approx(best_by_trying_all(points, demands, closes, 200))


def require_same_past(before, later, after, now):
    was = starts(before.assessment)
    assert after.assessment.faults == ()
    for route in after.assessment.details["routes"]:
        for stop in (one for one in route["stops"] if one.get("kind") not in ("break", "reload")):
            if stop.get("done"):
                assert stop["start"] == pytest.approx(was[stop["id"]])
            else:
                assert min(stop["start"], was[stop["id"]]) >= now
    for route in before.solution:
        if lock := [one for one in route.customers(later) if one in later.locks.done]:
            assert any(one.customers(later)[: len(lock)] == lock for one in after.solution)


@pytest.mark.parametrize("features", [("windows", "break"), ("trips",), FEATURES], ids="+".join)
def test_a_plan_that_is_followed_stays_feasible_and_its_past_stays(features):
    problem = town(3, features)
    result = tabukit.solve(problem, iterations=100)
    first = min(starts(result.assessment).values())
    for now in (first + 20, first + 65):
        later = replan(problem, result, now)
        assert later.locks.done
        assert tabukit.check(later, result).faults == ()
        before, result = result, tabukit.solve(later, start=result, iterations=60, check_moves=True)
        require_same_past(before, later, result, now)


@pytest.mark.parametrize(
    "recipe",
    ["default", "granular", "cordeau2001", "gendreau1994", "fu2008", "liu1999", "ropke2006"],
)
def test_every_recipe_keeps_the_past_with_no_start(recipe):
    problem = town(2, ()).configure(common_goods=True)
    before = tabukit.solve(problem, iterations=50)
    later = replan(problem, before, 30)
    require_same_past(before, later, tabukit.solve(later, recipe, iterations=40), 30)


def test_a_group_keeps_the_member_that_is_done():
    problem = street(done(at={"d": 40}), Groups(one_of={"a": "x", "d": "x"}), prizes=500)
    result = tabukit.solve(problem, iterations=100, check_moves=True)
    assert [route.stops for route in result.solution] == [("d", "c", "b")]


def test_the_command_line_plans_again_and_its_files_stand_alone(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    sheet = [str(ROOT / "examples" / "stops.csv"), "--fleet", str(ROOT / "examples" / "fleet.csv")]
    solve = ["solve", *sheet, "--iterations", "300"]
    assert main([*solve, "--out", "morning.json"]) == 0
    files = ["--out", "noon.json", "--out", "noon.html", "--checkpoint", "noon.run"]
    assert main([*solve, "--start", "morning.json", "--now", "11:30", *files]) == 0
    assert "done or under way, and locked" in capsys.readouterr().err
    morning, noon = (json.loads((tmp_path / f"{n}.json").read_text()) for n in ("morning", "noon"))
    past = {s["id"] for route in morning["routes"] for s in route["stops"] if s["start"] < 690}
    assert past <= {s["id"] for route in noon["routes"] for s in route["stops"] if s.get("done")}
    (tmp_path / "morning.json").unlink()
    assert main(["check", sheet[0], "noon.json"]) == 0
    assert main(["solve", sheet[0], "--resume", "noon.run"]) == 0
    assert main([*solve, "--start", "noon.json", "--now", "13:00"]) == 0
    assert "done up to" in (tmp_path / "noon.html").read_text()


SHEET = """id,type,x,y,demand,done by,done at,loaded on
depot,depot,0,0,,,,
a,,5,0,1,Van,9:20,
b,,9,0,1,,,Van
c,,0,4,1,{},,
"""


def test_a_sheet_says_what_is_done_and_its_errors_name_their_rows(tmp_path):
    (tmp_path / "fleet.csv").write_text("name,count\nVan,1\nSpare,3\n")
    (tmp_path / "stops.csv").write_text(SHEET.format(""))
    problem = tabukit.read(tmp_path / "stops.csv", fleet=tmp_path / "fleet.csv", now="10:00")
    result = tabukit.solve(problem, iterations=50)
    assert [route.stops for route in result.solution] == [("a", "b"), ("c",)]
    assert starts(result.assessment) == {"a": 560, "b": 608, "c": 608}
    (tmp_path / "stops.csv").write_text(SHEET.format("Van"))
    with pytest.raises(tabukit.InputError, match=r"row 5.*c is done by Van; say when"):
        tabukit.read(tmp_path / "stops.csv", fleet=tmp_path / "fleet.csv", column="done by=done by")
