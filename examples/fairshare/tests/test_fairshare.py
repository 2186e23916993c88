import numpy as np
import pytest
from fairshare import Busiest, Eject, LateAcceptance, Stairs, Workload

import tabukit
from tabukit.routing import RoutingProblem, VehicleType
from tabukit.testing import check_constraint, check_part


@pytest.mark.parametrize("part", [Busiest, Eject, LateAcceptance, Workload])
def test_each_part_keeps_its_contract(part):
    check_part(part)


def test_workloads_come_out_closer():
    points = np.random.default_rng(1).uniform(0, 100, (25, 2))
    problem = RoutingProblem(coordinates=points, demands=1, fleet=VehicleType(capacity=7))

    def gap(*terms):
        result = tabukit.solve(problem, iterations=20_000, set={"evaluator.terms": terms})
        return np.ptp([route["duration"] for route in result.to_dict()["routes"]])

    assert gap(Workload(weight=3)) < gap() / 3


def test_the_constraint_keeps_its_contract():
    check_constraint(Stairs)


def with_stairs(most):
    random = np.random.default_rng(1)
    stairs = Stairs(floors=random.integers(0, 6, 25), max_floors=most)
    return RoutingProblem(coordinates=random.uniform(0, 100, (25, 2)), constraints=[stairs])


@pytest.mark.parametrize(
    ("recipe", "options"),
    [
        ("default", {"set": {"strings.removal": Busiest}}),
        ("default", {"workers": 2}),
        ("granular", {}),
        ("cordeau2001", {}),
    ],
)
def test_nobody_climbs_too_far(recipe, options):
    problem = with_stairs(15)
    result = tabukit.solve(problem, recipe, iterations=300, **options)
    floors = problem.constraints[0].floors
    assert result.feasible
    assert max(floors[route.places(problem)].sum() for route in result.solution) <= 15
    assert not tabukit.check(with_stairs(9), result).feasible


def test_a_checkpoint_knows_the_constraint(tmp_path):
    path = tmp_path / "run.json"
    first = tabukit.solve(with_stairs(15), iterations=300, checkpoint=path)
    assert tabukit.solve(with_stairs(15), resume=path).solution == first.solution
    with pytest.raises(tabukit.InputError, match="another problem"):
        tabukit.solve(with_stairs(16), resume=path)
