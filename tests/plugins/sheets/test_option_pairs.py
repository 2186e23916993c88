"""Each option of a sheet has the same effect beside any other as it has alone."""

import itertools

import pytest

import tabukit
from tabukit import tools

STOPS = """id,type,x,y,demand,earliest,latest
yard,depot,0,0,0,0,500
a,,3,0,2,30,60
b,,3,4,2,0,200
c,,0,4.5,2,100,200
"""


def matrix(cell):
    ids = ["yard", *"abc"]
    return ",".join(["", *ids]) + "".join(f"\n{id}" + f",{cell}" * len(ids) for id in ids) + "\n"


def soft(name):
    return lambda problem: getattr(problem.soft, name)[problem.places["a"]]


def of_vehicles(name):
    return lambda problem: {getattr(vehicle, name) for vehicle in problem.fleet}


# By option: its value, where its effect shows, and that effect.
OPTIONS = {
    "rounding": ("up", lambda problem: problem.rounding, "up"),
    "objective": ("vehicles", lambda problem: problem.objective, "vehicles"),
    "skip_unservable": (True, lambda problem: problem.skip_unservable, True),
    "vehicles": (2, of_vehicles("count"), {2}),
    "capacity": (4, of_vehicles("capacity"), {4}),
    "early_cost": (0.5, soft("early_cost"), 0.5),
    "late_cost": (2, soft("late_cost"), 2),
    "max_early": (10, soft("max_early"), 10),
    "max_late": ("10%", soft("max_late"), 50),
    "max_wait": (70, soft("max_wait"), 70),
    "fleet": ("name,count,capacity,fixed cost\nvan,3,9,7\n", of_vehicles("fixed_cost"), {7}),
    "open_routes": (True, of_vehicles("returns"), {False}),
    "days": (2, lambda problem: problem.days, 2),
    "speed": (120, lambda problem: problem.speed, 2),  # km/h, and km a minute
    "distances": (matrix(6), lambda problem: problem.distance(1, 2), 6),
    "durations": (matrix(8), lambda problem: problem.duration(1, 2), 8),
}


RIVALS = ("speed", "durations")
PAIRS = [pair for pair in itertools.combinations(OPTIONS, 2) if pair != RIVALS]


def test_a_speed_gives_way_to_durations_with_a_note(read):
    problem = read(STOPS, **{name: OPTIONS[name][0] for name in RIVALS})
    assert problem.duration(1, 2) == 8
    assert any("speed" in note for note in problem.notes)


@pytest.mark.parametrize("pair", PAIRS, ids="+".join)
def test_two_options_mean_the_same_together_as_apart(read, pair):
    problem = read(STOPS, **{name: OPTIONS[name][0] for name in pair})
    for name in pair:
        _, effect, expected = OPTIONS[name]
        assert effect(problem) == expected, name
    result = tabukit.solve(problem, iterations=20)
    assert (result.feasible, result.assessment.details["unserved"]) == (True, [])
    result.write("plan.json")
    again = tabukit.read("stops.csv", **tools.recorded_options("plan.json"))
    assessment = tabukit.check(again, "plan.json")
    assert (assessment.faults, assessment.cost) == ((), pytest.approx(result.cost))
