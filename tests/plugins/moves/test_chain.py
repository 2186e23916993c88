"""Lin and Kernighan's chain, against enumeration and against the audit of each move."""

import itertools

import numpy as np
import pytest

import tabukit
from tabukit.routing import VehicleType
from tests.pinned import problems as p
from tests.support import scattered


def chained(problem, iterations, start=None, **parameters):
    changes = {
        "moves": [{"use": "chain", "shortest": 3, **parameters}],
        "phases": "search",
        "selection": "best",
    }
    return tabukit.solve(problem, iterations=iterations, set=changes, start=start, check_moves=True)


def in_input_order(problem):
    return [[problem.ids[place] for place in problem.customers]]


@pytest.mark.parametrize("seed", range(4))
def test_it_comes_within_a_percent_of_the_shortest_tour_of_a_few_cities(seed):
    problem = scattered(8, seed, fleet=VehicleType(count=1))
    distances = problem.distance_table(range(9), range(9))
    tours = np.array([(0, *order, 0) for order in itertools.permutations(range(1, 9))])
    shortest = distances[tours[:, :-1], tours[:, 1:]].sum(axis=1).min()
    assert chained(problem, 5, in_input_order(problem), kicks=50).cost < 1.01 * shortest


def test_depth_and_kicks_each_shorten_a_long_tour():
    problem = scattered(300, fleet=VehicleType(count=1))
    settings = [{"depth": 1, "kicks": 0}, {"kicks": 0}, {"kicks": 200}]
    shallow, deep, kicked = (
        chained(problem, 2, in_input_order(problem), **one).cost for one in settings
    )
    assert kicked < deep < 0.98 * shallow


@pytest.mark.parametrize("features", [(p.days, p.depots), (p.open_routes, p.types), (p.duration,)])
def test_its_moves_pass_the_audit(features):
    problem = p.routing(*features, customers=40)
    start = tabukit.solve(problem, iterations=0, set={"construction": "random_fill"})
    assert chained(problem, 30, start, kicks=5).cost < start.cost


def test_a_user_who_chose_it_is_told_where_it_cannot_work(caplog):
    chained(p.routing(p.windows, customers=20), 2)
    assert "cannot be reversed freely" in caplog.text
