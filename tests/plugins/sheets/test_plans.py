"""A plan means the same after the sheets are sorted, or rows are added or withdrawn."""

import csv
import json
import random
from pathlib import Path

import pytest

import tabukit
from tabukit import InputError
from tabukit.routing import RoutingProblem, VehicleType
from tests.support import rectangle

STOPS = "id,type,x,y,demand\nD,depot,0,0,\na,,10,0,9\nb,,-10,0,4\nc,,-10,2,1\n"
TRAITS = ["10,500", "10,20", "5,10"]
FLEETS = {
    "named": ["name,capacity,fixed cost", *map("{},{}".format, ["Spare", "Big", "Small"], TRAITS)],
    "twins": ["name,capacity,fixed cost", *(f"van,{traits}" for traits in TRAITS)],
    "unnamed": ["capacity,fixed cost", *TRAITS],
}
BEST = pytest.approx(72.198, abs=1e-3)
each_format = pytest.mark.parametrize("form", ["json", "csv", "xlsx", "result"])
each_fleet = pytest.mark.parametrize("fleet", FLEETS)


def lines(rows):
    return "\n".join(rows) + "\n"


def sheet(fleet, *order):
    header, *rows = FLEETS[fleet]
    return lines([header, *(rows[at] for at in order)])


def planned(problem, form):
    result = tabukit.solve(problem, iterations=300)
    if form == "result":
        return result
    result.write(f"plan.{form}")
    return f"plan.{form}"


def restarted(problem, plan):
    return tabukit.solve(problem, iterations=0, start=plan)


@each_format
@each_fleet
@pytest.mark.parametrize("order", [(0, 1, 2), (2, 1, 0), (1, 2)], ids=["same", "sorted", "less"])
def test_vehicles_are_found_in_a_fleet_that_has_changed(read, caplog, form, fleet, order):
    plan = planned(read(STOPS, fleet=sheet(fleet, 0, 1, 2)), form)
    problem = read(STOPS, fleet=sheet(fleet, *order))
    caplog.clear()
    assessment = tabukit.check(problem, plan)
    assert (assessment.faults, assessment.cost) == ((), BEST)
    assert restarted(problem, plan).cost == BEST
    assert "note" not in caplog.text


@each_format
@each_fleet
def test_the_stops_of_a_withdrawn_vehicle_are_planned_anew(read, caplog, form, fleet):
    plan = planned(read(STOPS, fleet=sheet(fleet, 1, 2, 0)), form)
    problem = read(STOPS, fleet=sheet(fleet, 2, 0))
    with pytest.raises(InputError, match="the fleet has no"):
        tabukit.check(problem, plan)
    result = restarted(problem, plan)
    assert (result.feasible, result.cost) == (True, pytest.approx(552.198, abs=1e-3))
    assert "planned anew" in caplog.text


def test_a_vehicle_with_a_count_of_zero_is_withdrawn(read, save):
    stops = "id,x,y,demand\nyard,0,0,0\na,10,0,1\nb,10,1,1\n"
    problem = read(stops, fleet="name,count,capacity,fixed cost\ndry,1,5,0\ncold,0,5,100\n")
    plan = save("plan.csv", "route,vehicle,id\n1,cold,yard\n1,cold,b\n1,cold,a\n1,cold,yard\n")
    assert restarted(problem, plan).cost == pytest.approx(21.05, abs=0.01)


def test_a_vehicle_that_only_its_row_names_is_noted_if_it_has_changed(read, caplog):
    plan = planned(read(STOPS, fleet=sheet("unnamed", 0, 1, 2)), "csv")
    problem = read(STOPS, fleet=sheet("unnamed", 0, 1, 2).replace("5,10", "6,10"))
    assert tabukit.check(problem, plan).cost == BEST
    assert "'capacity 5, fixed cost 10', and now has one with 'capacity 6" in caplog.text


def test_twins_are_shown_apart(read):
    result = planned(read(STOPS, fleet=sheet("twins", 0, 1, 2)), "result")
    assert [line.split(":")[0] for line in result.assessment.lines] == [
        "route 1 (van (2))",
        "route 2 (van (3))",
    ]


def test_twins_that_a_plan_does_not_tell_apart_take_routes_that_they_can_drive(read, save):
    problem = read(STOPS, fleet="name,capacity\nvan,5\nvan,9\n")
    plan = save("plan.csv", "route,vehicle,id\n1,van,b\n1,van,c\n2,van,a\n")
    assert tabukit.check(problem, plan).feasible


def test_a_result_file_of_the_first_release_is_bound_by_name(read, save):
    routes = [
        {"depot": "D", "vehicle_type": kind, "vehicle": name, "stops": [{"id": id} for id in ids]}
        for kind, name, ids in ((1, "Big", "a"), (2, "Small", "bc"))
    ]
    plan = save("plan.json", json.dumps({"format": "tabukit-result/1", "routes": routes}))
    assert tabukit.check(read(STOPS, fleet=sheet("named", 2, 1, 0)), plan).cost == BEST


def test_a_result_file_that_another_program_has_saved_means_the_same(read, save):
    problem = read("id,x,y\n0,0,0\n7,3,0\nCaf\u00e9,3,4\n", fleet="name,count\nL\u00f6we,1\n")
    stops = [{"id": 7.0}, {"id": "Cafe\u0301"}]
    route = {"depot": 0.0, "vehicle_type": 0.0, "vehicle": "LO\u0308WE", "stops": stops}
    assert tabukit.check(problem, save("plan.json", json.dumps({"routes": [route]}))).cost == 12


@pytest.mark.parametrize("form", ["json", "csv", "xlsx"])
def test_types_without_names_read_back(save, form):
    fleet = [VehicleType(count=1, capacity=2), VehicleType(count=1, capacity=4, returns=False)]
    problem = rectangle(fleet=fleet)
    assessment = tabukit.check(problem, planned(problem, form))
    assert (assessment.faults, assessment.cost) == ((), 13)


@each_format
def test_a_vehicle_at_each_depot_stays_at_its_own(save, form):
    def problem(depots):
        points = [(0, 0), (100, 0), (1, 0), (99, 0)]
        return RoutingProblem(ids=["west", "east", "a", "b"], coordinates=points, depots=depots)

    plan = planned(problem(["west", "east"]), form)
    assert tabukit.check(problem(["east", "west"]), plan).cost == 4


NO_IDS = ["depot,0,0,", ",10,0,9", ",-10,0,4", ",-10,2,1", ",-10,2,2"]


def without_ids(*order):
    return lines(["type,x,y,demand", *(NO_IDS[at] for at in order)])


@each_format
def test_stops_that_go_by_their_rows_are_found_after_sorting(read, caplog, form):
    problem = read(without_ids(0, 1, 2, 3, 4), capacity=9)
    plan = planned(problem, form)
    cost = tabukit.check(problem, plan).cost
    assert "other rows" not in caplog.text
    assessment = tabukit.check(read(without_ids(4, 2, 0, 3, 1), capacity=9), plan)
    assert (assessment.faults, assessment.cost) == ((), pytest.approx(cost))
    assert "found by name and position" in caplog.text


@each_format
def test_a_withdrawn_row_does_not_pass_its_number_to_another_stop(read, form):
    plan = planned(read(without_ids(0, 1, 2, 3), capacity=9), form)
    problem = read(without_ids(0, 2, 3), capacity=9)
    with pytest.raises(InputError, match=r"visits 3 \(at 10, 0\), which is not a customer"):
        tabukit.check(problem, plan)
    assert [sorted(route.stops) for route in restarted(problem, plan).solution] == [["3", "4"]]


@each_format
def test_stops_are_found_when_a_second_of_one_name_comes_or_goes(read, form):
    two = "name,x,y\nYard,0,0\nBob,3,0\nEve,3,4\n"
    few, many = read(two), read(two + "Bob,0,4\n")
    (fault,) = tabukit.check(many, planned(few, form)).faults[:1]
    assert fault.startswith("customer 5 is not visited")
    assert restarted(few, planned(many, form)).cost == 12


@pytest.mark.parametrize("column", ["id", "stop", "x", "type", None])
def test_a_schedule_that_has_been_sorted_keeps_its_order(read, column):
    dice = random.Random(1)
    rows = [f"s{number},{dice.randint(0, 50)},{dice.randint(0, 50)},1" for number in range(12)]
    problem = read(lines(["id,x,y,demand", "yard,25,25,0", *rows]), capacity=6)
    plan = Path(planned(problem, "csv"))
    cost = tabukit.check(problem, plan).cost
    header, *calls = csv.reader(plan.read_text("utf-8-sig").splitlines())
    calls.sort(key=lambda call: call[header.index(column)] if column else dice.random())
    plan.write_text(lines(map(",".join, [header, *calls])))
    assert tabukit.check(problem, plan).cost == pytest.approx(cost)


def test_a_row_that_a_planner_has_moved_is_followed(save, caplog):
    plan = save("plan.csv", "route,stop,id\n1,,depot\n1,2.0,b\n1,1.0,a\n1,3.0,c\n1,,depot\n")
    assert tabukit.check(rectangle(), plan).cost == 18
    assert "follows its rows" in caplog.text
