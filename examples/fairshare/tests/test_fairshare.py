import numpy as np
import pytest
from fairshare import Eject, LateAcceptance, Workload

import tabukit
from tabukit.routing import RoutingProblem, VehicleType
from tabukit.testing import check_part


@pytest.mark.parametrize("part", [Eject, LateAcceptance, Workload])
def test_each_part_keeps_its_contract(part):
    check_part(part)


def test_workloads_come_out_closer():
    points = np.random.default_rng(1).uniform(0, 100, (25, 2))
    problem = RoutingProblem(coordinates=points, demands=1, fleet=VehicleType(capacity=7))

    def gap(*terms):
        result = tabukit.solve(problem, iterations=20_000, set={"evaluator.terms": terms})
        return np.ptp([route["duration"] for route in result.to_dict()["routes"]])

    assert gap(Workload(weight=3)) < gap() / 3
