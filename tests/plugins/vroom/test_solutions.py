import json

import numpy as np
import pytest

import tabukit
from tabukit import InputError, vroom
from tabukit.cli import main
from tabukit.constraints import Rests, Traffic
from tabukit.plugins.roads import store
from tabukit.plugins.vroom.polyline import encoded
from tests.plugins.roads.mock import Mock, corner, meters
from tests.plugins.vroom.requests import (
    DISTANCES,
    DURATIONS,
    column,
    job,
    plan,
    request,
    result_of,
    vehicle,
    written,
)
from tests.support import ROOT, rectangle, solve

EXAMPLE = ROOT / "examples" / "vroom_request.json"
LUNCH = {"id": 7, "service": 50, "time_windows": [[130, 140]]}


def faults(given, solution):
    problem = vroom.read(given)
    return problem.assess(problem.decode(solution)).faults


def test_the_published_example_is_answered_field_for_field(data):
    given, expected = (
        json.loads((data / "vroom" / f"example_2{end}.json").read_text()) for end in ("", "_sol")
    )
    solution = vroom.solve(given, iterations=200)
    assert solution["summary"].pop("computing_times").keys() == {"loading", "solving", "routing"}
    assert solution == expected


def test_the_command_line_writes_a_solution_that_it_checks_and_starts_from(tmp_path, capsys):
    answer, own = tmp_path / "my.plan.VROOM.json", tmp_path / "my.plan.json"
    solving = ["solve", str(EXAMPLE), "--iterations", "300", "--check-moves"]
    assert main([*solving, "--out", str(answer), "--out", str(own)]) == 0
    solution = json.loads(answer.read_text())
    assert solution["summary"]["cost"] == json.loads(own.read_text())["cost"] == 4800
    assert "left out: job 4, because it needs skill 2" in capsys.readouterr().out
    for path in (answer, own):
        assert main(["check", str(EXAMPLE), str(path)]) == 0
        assert main(["solve", str(EXAMPLE), "--iterations", "1", "--start", str(path)]) == 0
        assert capsys.readouterr().out.count("feasible, cost 4800,") == 2


def test_another_problem_has_no_such_solution(tmp_path):
    with pytest.raises(InputError, match="answers a request in VROOM's format"):
        solve(rectangle()).write(tmp_path / "plan.vroom.json")


def test_the_search_starts_from_the_steps():
    steps = [{"type": "start"}, *({"type": "job", "id": id} for id in (2, 1, 3))]
    given = request([job(1), job(2), job(3)], [vehicle(1), vehicle(2, steps=steps)])
    solution = vroom.solve(given, iterations=0)
    assert solution["routes"][0]["vehicle"] == 2
    assert column(solution, "id") == [None, 2, 1, 3, None]


def test_loads_follow_jobs_and_shipments_whose_ids_may_be_the_same():
    shipment = {"amount": [3, 0], "priority": 2, "pickup": job(1), "delivery": job(1, at=3)}
    jobs = [job(1, at=2, delivery=[1, 2], pickup=[0, 4], priority=5)]
    given = request(jobs, [vehicle(capacity=[4, 4])], shipments=[shipment])
    solution = written(given, (1, ("pickup", 1), 1, ("delivery", 1)))
    assert column(solution, "load") == [[1, 2], [4, 2], [3, 4], [0, 4], [0, 4]]
    totals = [solution["summary"][name] for name in ("delivery", "pickup", "priority")]
    assert totals == [[4, 2], [3, 4], 9]


def test_a_pickup_in_a_further_dimension_must_fit_on_every_leg():
    jobs = [job(1, pickup=[0, 3]), job(2, delivery=[0, 3], time_windows=[[250, 900]])]
    given = request(jobs, [vehicle(capacity=[9, 4], time_window=[0, 900])])
    assert "overloaded in amount[1] when it leaves 1" in faults(given, plan((1, 1, 2)))[0]
    assert column(vroom.solve(given, iterations=100, check_moves=True), "id")[1:3] == [2, 1]


def test_a_break_falls_in_the_middle_of_a_leg():
    van = vehicle(time_window=[0, 999], breaks=[LUNCH])
    solution = written(request([job(2, time_windows=[[0, 250]])], [van]), (1, 2))
    assert column(solution, "type", "arrival", "duration", "distance") == [
        ("start", 0, 0, 0),
        ("break", 130, 130, 1300),
        ("job", 250, 200, 2000),
        ("end", 450, 400, 4000),
    ]


def test_a_vehicle_waits_at_its_end_for_a_late_break():
    van = vehicle(breaks=[LUNCH | {"time_windows": [[600, 700]]}])
    solution = written(request([job(1, time_windows=[[0, 100]])], [van]), (1, 1))
    assert column(solution, "arrival", "waiting_time") == [(0, 0), (100, 0), (200, 400), (650, 0)]


@pytest.mark.parametrize(("start", "setups"), [(1, [0, 0, 9]), (0, [9, 0, 9]), (None, [9, 0, 9])])
def test_a_setup_is_skipped_where_the_vehicle_already_is(start, setups):
    jobs = [job(1, setup=9), job(2, at=1, setup=9), job(3, setup=9)]
    solution = written(request(jobs, [vehicle(start_index=start, end_index=1)]), (1, 1, 2, 3))
    assert column(solution, "setup")[1:-1] == setups


@pytest.mark.parametrize(
    ("ends", "steps"),
    [
        ({"start_index": None}, [(3, 0), (3, 0), (2, 100), (0, 300)]),
        ({"end_index": None}, [(0, 0), (3, 300), (2, 400), (2, 400)]),
    ],
)
def test_an_open_route_starts_or_ends_at_a_task(ends, steps):
    solution = written(request([job(2), job(3)], [vehicle(**ends)]), (1, 3, 2))
    assert column(solution, "location_index", "arrival") == steps


@pytest.mark.parametrize("origin", [0, 1_700_000_000])
def test_a_task_waits_for_its_next_window(origin):
    def spans(*times):
        return [[origin + opens, origin + closes] for opens, closes in times]

    jobs = [job(1, time_windows=spans((0, 100))), job(2, time_windows=spans((0, 199), (501, 600)))]
    solution = written(request(jobs, [vehicle(time_window=spans((0, 999))[0])]), (1, 1, 2))
    assert column(solution, "arrival") == [origin + time for time in (0, 100, 200, 701)]
    assert solution["summary"]["waiting_time"] == 301


@pytest.mark.parametrize(
    ("fields", "cost", "duration"),
    [
        ({"costs": {"fixed": 50, "per_hour": 1800, "per_km": 7}}, 50 + 100 + 14, 200),
        ({"costs": {"per_task_hour": 360}, "breaks": [LUNCH]}, 200 + 12, 200),
        ({"speed_factor": 0.3, "time_window": [0, 999]}, 666, 666),
        ({"profile": "bike", "speed_factor": 2, "costs": {"per_km": 7}}, 200, 1000),
    ],
)
def test_costs_are_counted_as_vroom_counts_them(fields, cost, duration):
    given = request([job(1, service=60, setup=15), job(2)], [vehicle(**fields), vehicle(2)])
    given["matrices"]["bike"] = {"durations": DISTANCES, "costs": DURATIONS}
    summary = written(given, (1, 1))["summary"]
    assert (summary["cost"], summary["duration"]) == (cost, duration)


def test_traffic_and_rests_show_in_the_steps():
    rules = [Traffic({0: 0.5}), Rests(rest_after=5, rest_length=1)]
    solution = written(request([job(2)], [vehicle(end_index=None)]), (1, 2), constraints=rules)
    assert column(solution, "type", "arrival", "duration")[-1] == ("end", 460, 400)
    assert ("break", 1, 60) in column(solution, "type", "id", "service")


def test_lateness_under_soft_windows_is_a_violation():
    problem = vroom.read(request([job(2, time_windows=[[0, 170]])])).configure(late_cost=1)
    summary = vroom.solution_of(result_of(problem, (1, 2)))["summary"]
    assert summary["violations"] == [{"cause": "delay", "duration": 30}]


def test_a_plan_that_breaks_a_rule_is_an_error():
    solution = written(request([job(1, skills=[1])]), (1, 1))
    assert (solution["code"], "lacks the skill 1" in solution["error"]) == (1, True)


@pytest.mark.parametrize(
    ("absent", "van", "reason"),
    [
        ({"skills": [4]}, {}, "it needs skill 4, and no vehicle has that"),
        ({"time_windows": [[0, 199]]}, {}, "before 00:03:20, and its window closes at 00:03:19"),
        ({"delivery": [3]}, {}, "demand of 3: vehicle 8 comes closest, and lacks 1"),
        ({}, {"max_tasks": 1}, "with it vehicle 8, the likeliest, makes 2 stops"),
        (
            {"setup": 50},
            {"time_window": [0, 500]},
            "the likeliest, the shift would overrun by 50 s",
        ),
        ({}, {}, "the plan omits it, though there is a place for it"),
    ],
)
def test_an_unassigned_job_has_its_reason(absent, van, reason):
    jobs = [job(1, delivery=[3], service=100), job(2, description="far", **absent)]
    (entry,) = written(request(jobs, [vehicle(8, capacity=[5], **van)]), (8, 1))["unassigned"]
    assert entry.pop("reason").count(reason) == 1
    assert entry == {"id": 2, "location_index": 2, "type": "job", "description": "far"}


def test_an_impossible_shipment_is_unassigned_and_no_error():
    ends = job(1, time_windows=[[600, 900]]), job(2, time_windows=[[0, 300]])
    given = request(shipments=[dict(zip(("pickup", "delivery"), ends))])
    unassigned = written(given, (1, 1))["unassigned"]
    assert [one["type"] for one in unassigned] == ["pickup", "delivery"]
    assert all("cannot be delivered before 00:11:40" in one["reason"] for one in unassigned)


@pytest.mark.parametrize(
    ("solution", "fault"),
    [
        (plan((1, ("break", 7), 2, 3), cost=600), None),
        (plan((1, ("break", 7), 2, 3), cost=590), "the file states a cost of 590, but it is 600"),
        (plan((1, 2, 3)), "vehicle 1 takes break 7 0 times"),
        (plan((1, 2, ("break", 7), 3)), "vehicle 1 is late for break 7"),
        (plan((1, ("break", 7), ("break", 8), 2, 3)), "break 8, which is not one of its breaks"),
        (plan((1, ("break", 7), 2)), "the list of unassigned tasks is wrong about job 3"),
        (plan((1, ("break", 7), 2), (1, ("break", 7), 3)), "vehicle 1 has 2 routes"),
    ],
)
def test_the_check_holds_a_solution_to_what_it_states(solution, fault):
    fleet = [vehicle(1, breaks=[LUNCH]), vehicle(2, breaks=[LUNCH])]
    found = faults(request([job(2), job(3)], fleet), solution)
    assert [fault in one for one in found] == [True] * bool(fault)


def test_a_result_keeps_its_vehicles_when_the_request_changes():
    before = vroom.read(request(vehicles=[vehicle(1), vehicle(2), vehicle(3)]))
    after = vroom.read(request(vehicles=[vehicle(9, max_tasks=0), vehicle(2), vehicle(3)]))
    assessment = tabukit.check(after, result_of(before, (3, 1)))
    assert (assessment.feasible, assessment.details["routes"][0]["vehicle"]) == (True, "vehicle 3")


def test_a_polyline_is_that_of_the_published_example():
    points = np.array([[-120.2, 38.5], [-120.95, 40.7], [-126.453, 43.252]])
    assert encoded(points) == "_p~iF~ps|U_ulLnnqC_mqNvxq`@"


def test_a_request_without_matrices_travels_on_roads(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "folder", lambda: tmp_path)
    yard, shop = (7.40, 43.70), (7.42, 43.71)
    given = {"vehicles": [{"id": 1, "start": yard}], "jobs": [{"id": 1, "location": shop}]}
    with pytest.raises(InputError, match="--osrm URL"):
        vroom.read(given)
    with Mock() as server:
        (route,) = written(given, (1, 1), osrm=server.url)["routes"]
        given["vehicles"].append({"id": 2, "start": yard, "profile": "bike"})
        with pytest.raises(InputError, match="'car', 'bike' all lack matrices"):
            vroom.read(given, osrm=server.url)
    assert (route["duration"], route["distance"]) == (400, meters(yard, shop))
    assert route["geometry"] == encoded(np.array([yard, corner(yard, shop), shop]))
