import json

import numpy as np
import pytest

import tabukit
from tabukit import InputError, vroom
from tests.damage import damaged_document, damaged_text, survives
from tests.plugins.vroom.requests import DURATIONS, job, plan, request, vehicle, written
from tests.support import ROOT

EXAMPLE = ROOT / "examples" / "vroom_request.json"
SHIPMENT = {"pickup": job(1), "delivery": job(2)}


def with_job(**fields):
    return request([job(1) | fields])


def with_vehicle(**fields):
    return request(vehicles=[vehicle() | fields])


def with_matrices(vehicles=None, **tables):
    return request(vehicles=vehicles, matrices={"car": tables})


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([], "a request is an object"),
        (request([]), "no jobs and no shipments"),
        (request() | {"vehicles": []}, "has no vehicles"),
        (request(zones=[]), "the field 'zones' is not supported"),
        (request(options={"c": True}), "options: c belongs to VROOM's plan mode"),
        (request(options={"g": True}), "g asks for streets"),
        (request([job(1), 7]), "jobs[1]: must be an object, not 7"),
        (request([{"location_index": 1}]), "jobs[0]: id is missing"),
        (request([job(1), job(1)]), "job 1: this id is used 2 times"),
        (request([{"id": 1}]), "job 1: needs a location or a location_index"),
        (request([{"id": 1, "location": [4, 45]}]), "job 1: location_index is missing"),
        (request([job(0)] * 5001), "5,001 tasks, and the limit is 5,000"),
        (request(shipments=[{"pickup": job(1)}]), "shipments[0]: delivery is missing"),
        (request(shipments=[SHIPMENT | {"priority": 101}]), "shipments[0]: priority must be"),
        (with_job(time_window=[0, 9]), "'time_window' is not supported. Did you mean 'time_wi"),
        (with_job(time_windows=[[9, 0]]), "job 1: time_windows must be"),
        (with_job(service=1.5), "job 1: service must be a whole number"),
        (with_job(service=True), "job 1: service must be a whole number"),
        (with_job(location_index=4), "job 1: location_index is 4, and the"),
        (with_job(delivery=[1]), "job 1: delivery has a length of 1, and the capacity of vehicle"),
        (request([job(1, amount=[1], pickup=[1])], [vehicle(capacity=[1])]), "job 1: amount is"),
        (request(vehicles=[vehicle(capacity=[1]), vehicle(2)]), "vehicle 2: capacity has a length"),
        (request(vehicles=[{"id": 1}]), "vehicle 1: needs a start or an end"),
        (with_vehicle(speed_factor=0), "vehicle 1: speed_factor must be a number from 0.01 to 5"),
        (with_vehicle(costs={"per_day": 1}), "vehicle 1, costs: the field 'per_day'"),
        (with_vehicle(breaks=[{"id": 1}, {"id": 1}]), "vehicle 1, break 1: this id is used 2"),
        (with_vehicle(profile="bike"), "'bike' has no matrix of durations. Give it in matrices"),
        (with_vehicle(steps=[{"type": "start", "service_at": 5}]), "service_at belongs to VROOM"),
        (with_vehicle(steps=[{"type": "job", "id": 9}]), "steps has job 9, which the request"),
        (with_vehicle(steps=[{"type": "job", "id": 1}], max_tasks=0), "vehicle 1 makes 1 stops"),
        (with_matrices(durations=[[0, 1], [1]]), "matrices, car: durations must be square"),
        (with_matrices(durations=[[0, 1], [None, 0]]), "durations[1][0] must be a whole number"),
        (with_matrices(durations=[[0, 0.5], [1, 0]]), "durations[0][1] must be a whole number"),
        (with_matrices(distances=DURATIONS), "distances need durations"),
        (with_matrices([vehicle(max_distance=5)], durations=DURATIONS), "1 has a max_distance"),
        (with_matrices([vehicle(costs={"per_km": 5})], durations=DURATIONS), "a cost per_km"),
        (
            with_matrices([vehicle(costs={"per_hour": 5})], durations=DURATIONS, costs=DURATIONS),
            "vehicle 1: per_hour cannot be combined",
        ),
    ],
)
def test_what_cannot_be_honored_is_refused_by_entry_and_field(given, message):
    with pytest.raises(InputError) as caught:
        vroom.read(given)
    assert message in str(caught.value)


def test_all_errors_come_at_once():
    with pytest.raises(InputError, match=r"(?s)2 errors.*job 1: setup.*job 2: skills"):
        vroom.read(request([job(1, setup=-1), job(2, skills=["crane"])]))


@pytest.mark.parametrize(
    ("capacity", "load", "binds"), [(5, 9, False), (9, 5, False), (6, 6, True)]
)
def test_max_load_is_refused_only_if_it_could_bind(capacity, load, binds):
    van = vehicle(capacity=[capacity], breaks=[{"id": 4, "max_load": [5]}])
    given = request([job(1, pickup=[load])], [van])
    if binds:
        with pytest.raises(InputError, match="vehicle 1, break 4: max_load is not supported"):
            vroom.read(given)
    else:
        assert vroom.read(given).size == 1


def test_a_time_by_type_is_refused_only_if_it_depends_on_the_vehicle():
    fleet = [vehicle(1, type="van", skills=[1]), vehicle(2, type="bike")]
    slow = job(1, service=10, service_per_type={"van": 70})
    assert written(request([slow | {"skills": [1]}], fleet), (1, 1))["summary"]["service"] == 70
    with pytest.raises(InputError, match="job 1: service_per_type is not supported"):
        vroom.read(request([slow], fleet))


def test_old_names_nulls_and_arrays_are_read():
    given = {
        "vehicles": [vehicle(capacity=(3,), time_window=None)],
        "jobs": [job(1, amount=np.array([2]), service=60.0)],
        "matrix": np.array(DURATIONS),
    }
    summary = written(given, (1, 1))["summary"]
    assert (summary["cost"], summary["delivery"], summary["service"]) == (200, [2], 60)
    assert "distance" not in summary


def test_a_file_is_recognized_and_a_repeated_field_refused(tmp_path):
    assert tabukit.read(EXAMPLE).size == 6
    (path := tmp_path / "request").write_text(
        EXAMPLE.read_text().replace('"id": 3,', '"id": 3, "service": 1,')
    )
    with pytest.raises(InputError, match="with the id 3 has the field 'service' twice"):
        tabukit.read(path)


def test_vehicles_that_differ_only_in_ids_are_one_type():
    lunches = ([{"id": id, "service": 60}] for id in (1, 2))
    fleet = [vehicle(1, breaks=next(lunches)), vehicle(2), vehicle(3, breaks=next(lunches))]
    assert [one.count for one in vroom.read(request(vehicles=fleet)).fleet] == [2, 1]
    (route,) = written(request(vehicles=fleet), (3, 1, ("break", 2)))["routes"]
    assert route["vehicle"] == 3
    assert [step["id"] for step in route["steps"] if step["type"] == "break"] == [2]


def test_plans_rank_by_priority_then_tasks_then_cost():
    jobs = [job(1), job(2, at=1), job(3, priority=1)]
    problem = vroom.read(request(jobs, [vehicle(costs={"fixed": 5000})]))
    plans = [plan((1, 3, 1)), plan((1, 3)), plan((1, 1, 2)), plan((1, 1)), plan()]
    assessments = [problem.assess(problem.decode(one)) for one in plans]
    assert [one.cost for one in assessments] == [5600, 5600, 5200, 5200, 0]
    for order in ([one.cost + one.surcharge for one in assessments], [a.rank for a in assessments]):
        assert order == sorted(set(order))


@pytest.mark.parametrize("options", [{"vehicles": 3}, {"objective": "vehicles"}])
def test_options_that_would_undo_the_request_are_refused(options):
    with pytest.raises(InputError, match="VROOM's format"):
        tabukit.read(EXAMPLE, **options)


def test_no_damaged_request_or_solution_crashes(tmp_path):
    good, path = json.loads(EXAMPLE.read_text()), tmp_path / "request"
    answer = written(good, (1, 1, ("break", 1), 2), (2, 3))
    problem, registry = vroom.read(good), tabukit.Registry.discover()

    def read_text(random):
        path.write_text(damaged_text(EXAMPLE.read_text(), random), "utf-8")
        tabukit.read(path, registry=registry).assess([])

    survives(read_text, 60)
    survives(lambda random: vroom.read(damaged_document(good, random)).assess([]), 150)
    survives(lambda random: problem.assess(problem.decode(damaged_document(answer, random))), 100)
