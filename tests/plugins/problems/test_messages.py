"""What a refusal blames, who is named as left out, and costs that a file gets wrong."""

import pytest

import tabukit
from tabukit import InputError
from tabukit.qap import AssignmentProblem
from tests.support import rectangle, solve

INF = float("inf")


@pytest.mark.parametrize(
    ("vehicle", "closes", "reason"),
    [
        ({"returns": False, "latest": 4}, 3, "can finish there before 5, and the shift ends at 4"),
        ({"latest": 9}, 20, "can be back before 10, and the shift ends at 9"),
        ({"latest": 20}, 9, "can be back before 10, and the depot closes at 9"),
    ],
)
def test_a_refusal_names_what_ends_the_day(vehicle, closes, reason):
    with pytest.raises(InputError, match=f"customer b cannot be served: no vehicle {reason}"):
        solve(rectangle(vehicle=vehicle, latest=[closes, INF, INF, INF]))


def test_optional_stops_that_are_left_out_are_named():
    problem = rectangle(prizes=[0, INF, 1, 2])
    assert tabukit.check(problem, ["a"]).lines[-1] == (
        "left out as optional (at a cost of 3 in prizes): b c"
    )
    fewest = problem.configure(objective="vehicles")
    assert "fewer vehicles come before any cost" in tabukit.check(fewest, ["a"]).lines[-1]


ROUTING = rectangle(ids=range(4), coordinates=[(0, 0), (3, 0), (3, 4), (0, 4.5)])  # 14.5414
ASSIGNMENT = AssignmentProblem([[0, 1], [2, 0]], [[0, 3], [4, 0]])  # 11


@pytest.mark.parametrize(
    ("problem", "text", "note"),
    [
        (ROUTING, "Route #1: 1 2 3\nCost 12\n", "states a cost of 12, but it is 14.54"),
        (ROUTING, "Route #1: 1 2 3\ncost: 14.52\n", "states a cost of 14.52, but it is 14.54"),
        (ROUTING, "20.0\n1 1 0 6 0 1 2 3 0\n", "states a cost of 20.0, but it is 14.54"),
        (ASSIGNMENT, "2 12\n1 2\n", "states a cost of 12, but it is 11"),
        (ROUTING, "Route #1: 1 2 3\nCost 14.54\n", None),
        (ROUTING, "Route #1: 1 2 3\nCost 15\n", None),
        (ROUTING, "Route #1: 1 2 3\n", None),
        (ASSIGNMENT, "2 11\n1 2\n", None),
    ],
)
def test_a_stated_cost_that_is_wrong_gets_a_note(tmp_path, caplog, problem, text, note):
    (tmp_path / "plan").write_text(text)
    assert tabukit.check(problem, tmp_path / "plan").feasible
    assert note in caplog.text if note else not caplog.text
