"""Clock rules and travel by vehicle: worked schedules, and the search against the check."""

import datetime

import numpy as np
import pytest

import tabukit
from tabukit.constraints import (
    Breaks,
    MaxDistance,
    MaxDriving,
    ReleaseTimes,
    Reloads,
    Rests,
    SetupTimes,
    Shipments,
    Traffic,
    Windows,
)
from tabukit.routing import Profile, Route, RoutingProblem, VehicleType


def line(*constraints, at=(0, 10, 30), vehicle=None, **given):
    """A depot and the stops a and b on a line."""
    return RoutingProblem(
        ids=["depot", "a", "b"],
        coordinates=[(x, 0) for x in at],
        fleet=VehicleType(count=1, **vehicle or {}),
        constraints=constraints,
        **given,
    )


def day(problem, departure=None):
    assessment = problem.assess([Route("ab", departure=departure)])
    route = assessment.details["routes"][0]
    starts = [(stop["id"], pytest.approx(stop["start"])) for stop in route["stops"]]
    return assessment, route, starts


def test_a_vehicle_that_misses_a_window_leaves_in_time_for_the_next():
    _, route, starts = day(line(Windows(windows={"b": [(0, 25), (50, 60)]})))
    assert starts == [("a", 30), ("b", 50)]
    assert (route["departure"], route["duration"]) == (20, 60)


def test_a_later_window_is_chosen_where_it_saves_waiting():
    windows = Windows(windows={"a": [(10, 12), (70, 75)], "b": (100, 110)})
    assert day(line(windows))[2] == [("a", 75), ("b", 100)]


def test_a_break_falls_in_mid_leg():
    lunch = Breaks(break_length=5, break_window=(20, 22))
    _, route, starts = day(line(lunch, latest=[np.inf, 10, np.inf]))
    assert starts == [("a", 10), ("break", 20), ("b", 35)]
    assert route["stops"][1]["kind"] == "break"


@pytest.mark.parametrize(("always", "duration"), [(False, 60), (True, 105)])
def test_a_route_that_ends_before_a_break_needs_none_unless_told(always, duration):
    lunch = Breaks(break_length=5, break_window=(100, 120), break_always=always)
    assert day(line(lunch, latest=[np.inf, 10, np.inf]))[1]["duration"] == duration


def test_a_break_that_cannot_be_taken_is_a_fault():
    lunch = Breaks(break_length=5, break_window=(3, 4), break_always=True)
    assessment = day(line(lunch, vehicle={"earliest": 8}))[0]
    assert assessment.faults == (
        "route 1 cannot start its break before 8, and must by 4: 4 too late",
    )


def test_a_rest_is_taken_when_due_or_while_waiting():
    rests = Rests(rest_after=35, rest_length=7)
    assert day(line(rests))[1]["duration"] == 67
    waiting = line(rests, earliest=[0, 0, 40], latest=[np.inf, 10, np.inf])
    assert day(waiting)[2] == [("a", 10), ("rest", 30), ("b", 40)]
    assert day(waiting)[1]["duration"] == 70


@pytest.mark.parametrize(("at", "duration"), [((0, 10, 30), 68), ((0, 10, 10), 24)])
def test_a_setup_is_skipped_where_the_vehicle_already_is(at, duration):
    assert day(line(SetupTimes(setup_time=4), at=at))[1]["duration"] == duration


def test_the_speed_changes_in_mid_arc():
    problem = line(Traffic({20: 0.5, 40: 1}), latest=[np.inf, 10, np.inf])
    assert day(problem)[2] == [("a", 10), ("b", 40)]


def test_the_departure_avoids_the_rush_hour():
    assessment, route, _ = day(line(Traffic({20: 0.5, 40: 1}), vehicle={"time_cost": 2}))
    assert (route["departure"], assessment.cost) == (pytest.approx(40), pytest.approx(180))


def test_two_kinds_of_traffic_multiply():
    problem = line(Traffic({0: 0.5}), Traffic({0: [1, 0.5]}, roads=np.triu(np.ones((3, 3)))))
    assert day(problem)[1]["duration"] == 4 * 30 + 2 * 30


def test_leaving_later_never_means_arriving_sooner():
    problem = line(Traffic({5: 0.1, 25: 1, 35: 0.3}), Rests(rest_after=100, rest_length=3))
    routes = [day(problem, departure)[1] for departure in range(60)]
    ends = [route["departure"] + route["duration"] for route in routes]
    assert (np.diff(ends) > -1e-6).all()


def test_a_profile_and_a_speed_factor_set_the_times_and_the_cost():
    bike = Profile(distances=np.full((3, 3), 4), durations=np.full((3, 3), 10))
    vehicle = {"profile": "bike", "speed_factor": 0.5, "driving_cost": 2, "work_cost": 3}
    assessment, route, _ = day(line(vehicle=vehicle, profiles={"bike": bike}, service=1))
    assert (route["distance"], route["duration"], assessment.cost) == (12, 62, 12 + 120 + 6)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: line(Windows(windows={"a": [(5, 1)]})), "windows of a must each open"),
        (lambda: line(Windows(windows={"a": "noon"})), "must be pairs of times"),
        (lambda: line(Windows(windows=(50, 60)), latest=40), "for a have no time in common"),
        (lambda: line(Breaks(break_length=5)), "a length and no window"),
        (lambda: line(Rests(rest_after=0, rest_length=1)), "too often"),
        (lambda: line(Traffic({0: 1.2})), "from 0.001 to 1, not 1.2"),
        (lambda: line(Traffic({0: [1, 0.5]})), "needs `roads`"),
        (lambda: line(vehicle={"profile": "bike"}), "no matrices for the profile 'bike'"),
        (lambda: line(vehicle={"speed_factor": 0}), "a speed factor must be"),
        (lambda: line(SetupTimes(setup_time=1), latest=50, late_cost=1), "with soft windows"),
    ],
)
def test_what_makes_no_sense_is_refused(make, message):
    with pytest.raises(tabukit.InputError, match=message):
        make()


FEATURES = ("windows", "break", "rest", "setup", "traffic", "time", "profiles", "factor", "trips")


def town(seed, features, customers=12):
    random = np.random.default_rng(seed)
    points = random.integers(0, 40, (customers + 1, 2))
    points[2] = points[1]
    given, constraints, kinds = {}, [], [{"max_duration": 260}, {"returns": False, "earliest": 15}]
    if "windows" in features:
        opens = {str(id): random.integers(0, 70) + np.arange(0, 240, 80) for id in range(1, 9)}
        constraints.append(Windows(windows={id: np.c_[at, at + 30] for id, at in opens.items()}))
    if "break" in features:
        constraints.append(Breaks(break_length=12, break_window=[(60, 65), (80, 90)]))
        constraints.append(Breaks(break_length=5, break_window=(130, 170), break_always=[0, 1]))
    if "rest" in features:
        constraints.append(Rests(rest_after=45, rest_length=10))
    if "setup" in features:
        constraints.append(SetupTimes(setup_time=3))
    if "traffic" in features:
        roads = random.integers(0, 2, (customers + 1,) * 2)
        constraints.append(Traffic({30: [0.5, 0.8], 70: [1, 0.6], 150: [0.7, 1]}, roads))
    if "time" in features:
        kinds[0]["time_cost"], kinds[1]["work_cost"], kinds[1]["time_cost"] = 1, 0.5, 0.3
    if "profiles" in features:
        lengths = np.abs(points[:, None] - points).sum(axis=2)
        durations = lengths * random.uniform(0.6, 0.9, lengths.shape)
        given["profiles"] = {"bike": Profile(distances=lengths, durations=durations)}
        kinds[1] |= {"profile": "bike", "distance_cost": 0.3, "driving_cost": 0.4}
        constraints += [MaxDistance(max_distance=190), MaxDriving(max_driving=180)]
    if "factor" in features:
        kinds[0] |= {"speed_factor": 1.3, "driving_cost": 0.2}
    if "trips" in features:
        constraints += [Reloads(max_trips=2, reload_time=4), ReleaseTimes(release={"3": 40})]
        constraints.append(Shipments(delivers_to={"9": "10", "11": "12"}))
    fleet = [VehicleType(count=3, capacity=4, latest=330, **kind) for kind in kinds]
    return RoutingProblem(
        coordinates=points, demands=1, service=5, fleet=fleet, constraints=constraints, **given
    )


MIXES = [*((one,) for one in FEATURES[:-1]), FEATURES[:-1], FEATURES, FEATURES[-3:]]


@pytest.mark.parametrize("features", MIXES, ids="+".join)
def test_every_move_is_priced_as_the_check_finds_it(features):
    result = tabukit.solve(town(len(features), features), iterations=150, check_moves=True)
    assert result.assessment.faults == ()


@pytest.mark.parametrize("recipe", ["granular", "cordeau2001"])
@pytest.mark.parametrize("features", [FEATURES[:-1], ("profiles", "factor")], ids="+".join)
def test_so_it_is_in_a_tabu_search(recipe, features):
    result = tabukit.solve(town(2, features), recipe, iterations=60, check_moves=True)
    assert result.assessment.faults == ()


def test_a_plan_with_breaks_reads_back_at_its_cost(tmp_path):
    problem = town(1, FEATURES)
    result = tabukit.solve(problem, iterations=100)
    result.write(tmp_path / "plan.json")
    assert '"kind": "break"' in (tmp_path / "plan.json").read_text()
    assert tabukit.check(problem, tmp_path / "plan.json").cost == pytest.approx(result.cost)


def test_a_range_binds_where_most_arcs_cost_nothing():
    costs = Profile(costs=[[0, 1, 1], [0, 0, 0], [0, 0, 0]])
    vehicle = VehicleType(profile="van", returns=False)
    problem = RoutingProblem(
        coordinates=[(0, 0), (10, 0), (-10, 0)],
        fleet=vehicle,
        profiles={"van": costs},
        constraints=[MaxDistance(max_distance=15)],
    )
    result = tabukit.solve(problem, iterations=50)
    assert (result.feasible, result.cost) == (True, 2)


@pytest.mark.parametrize(
    "time",
    [datetime.time(7), datetime.timedelta(hours=7), np.timedelta64(7, "h").astype("m8[ns]")],
)
def test_traffic_reads_its_times_as_the_problem_does(time):
    assert Traffic({time: 0.5}).starts.tolist() == [420]
