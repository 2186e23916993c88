"""The benchmark formats with several windows, and with speeds by hour."""

import json

import pytest

import tabukit
from tabukit.routing import Route

WINDOWS = """4 1 2 1
0 50
0 0 0 0 0 0 0 0 200
1 10 0 0 5 1 1 2 0 5 40 50
2 30 0 0 5 1 1 1 2 60 70 90 95
"""
SPEEDS = {
    "capacity": 9,
    "vehicle_count": 1,
    "start_depot": 0,
    "end_depot": 2,
    "demands": [0, 1, 0],
    "service_times": [0, 5, 0],
    "time_windows": [[0, 100], [0, 10], [0, 100]],
    "distances": [[0, 20, 0], [99, 0, 30], [0, 0, 0]],
    "clusters": [[0, 0, 0], [0, 0, 1], [0, 0, 0]],
    "speed_zones": [[0, 25], [25, 100]],
    "cluster_speeds": [[2, 2], [1, 4]],
}


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "problem").write_text(text)
        return tabukit.read(tmp_path / "problem")

    return read


def test_a_vehicle_costs_its_capacity_and_any_window_will_do(read):
    problem = read(WINDOWS)
    assert problem.clock_rules.windows == {1: ((0, 5), (40, 50)), 2: ((60, 70), (90, 95))}
    assessment = problem.assess([Route("12")])
    assert (assessment.cost, assessment.faults) == (110, ())
    assert "too late" in problem.assess([Route("21")]).faults[0]


def test_a_route_costs_its_duration_at_the_speeds_of_its_hours(read):
    assert read(json.dumps(SPEEDS)).assess([Route("1")]).cost == pytest.approx(10 + 5 + 10 + 5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (WINDOWS.replace("1 1 2 0", "1 1 3 0"), "line 4: with 3 windows this row needs 14"),
        (WINDOWS.replace("4 1 2", "4 1 3"), "there are 2 customers, not 3"),
        (WINDOWS.replace("40 50", "50 40"), "windows of 1 must each open"),
        (json.dumps(SPEEDS)[:-2], "not valid JSON"),
        (json.dumps(SPEEDS | {"capacity": None}), "capacity is missing"),
        (json.dumps(SPEEDS | {"clusters": [[0]]}), "clusters must hold 3 by 3 numbers"),
        (json.dumps(SPEEDS | {"cluster_speeds": [[2, 0], [1, 1]]}), "must be above 0"),
        (json.dumps(SPEEDS | {"speed_zones": [[0, 9], [25, 99]]}), "where the one before ends"),
    ],
)
def test_a_faulty_file_is_refused(read, text, message):
    with pytest.raises(tabukit.InputError, match=message):
        read(text)


def test_the_published_routes_have_their_durations_at_the_departures_that_we_choose(data):
    solutions = json.loads((data / "dabia" / "solutions.json").read_text())
    assert len(solutions) == 10
    for solution in solutions:
        problem = tabukit.read(data / "dabia" / f"{solution['instance_name']}.json")
        assessment = problem.assess([route["path"][1:-1] for route in solution["routes"]])
        assert assessment.faults == ()
        assert assessment.cost == pytest.approx(solution["value"], abs=0.02)
