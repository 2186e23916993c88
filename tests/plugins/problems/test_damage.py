"""No problem file or solution file crashes its reader. TABUKIT_FUZZ multiplies the inputs."""

import json

import pytest

import tabukit
from tabukit import tools
from tests.damage import damaged_document, damaged_text, survives
from tests.support import RECTANGLE_FILE

RICH = RECTANGLE_FILE.replace("CAPACITY : 10", "VEHICLES : 2\nDISTANCE : 90").replace(
    "DEPOT_SECTION",
    "TIME_WINDOW_SECTION\n1 0 99\n2 0 50\n3 5 60\n4 0 70\nPRIZE_SECTION\n1 0\n2 5\n3 0\n4 9\n"
    "CAPACITY_SECTION\n1 4\n2 6\nVEHICLES_DEPOT_SECTION\n1 1\n2 1\nDEPOT_SECTION",
)
LISTED = "TYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n3 5 4\nEOF\n"
SOLOMON = "T\nVEHICLE\nNUMBER CAPACITY\n2 10\nCUSTOMER\n0 0 0 0 0 99 0\n1 3 0 2 20 30 1\n"
PERIODIC = "5 1 2 2\n0 10\n0 10\n0 0 0 0 0 0 0 0 99\n1 3 0 1 2 1 1 2 0 50\n2 3 4 1 2 1 2 1 2 5 60\n"
DEPOTS = "2 1 1 2\n0 10\n30 5\n1 1 0 0 2 1 2 1 2\n2 0 0 0 0 0 0\n3 9 0 0 0 0 0\n"
SOL = "Route #1: 1 2\nRoute #2: 3\nCost 20\n"
ROUTE = {"depot": "1", "day": None, "vehicle_type": 0, "departure": 0.0, "stops": [{"id": "2"}]}
CASES = {  # a problem, a solution in the field's format, and one as JSON
    "vrplib": (RECTANGLE_FILE, SOL, {"routes": [ROUTE]}),
    "rich": (RICH, SOL, {"routes": [ROUTE]}),
    "geo": (RECTANGLE_FILE.replace("EUC_2D", "GEO"), SOL, {"routes": [ROUTE]}),
    "att": (RECTANGLE_FILE.replace("EUC_2D", "ATT"), SOL, {"routes": [ROUTE]}),
    "listed": (LISTED, "TOUR_SECTION\n1\n3\n2\n-1\n", {"routes": [ROUTE]}),
    "solomon": (SOLOMON, "Route 1 : 1\n", {"routes": [{"stops": [{"id": 1}]}]}),
    "periodic": (PERIODIC, "12\n1 1 14 4 0 1 2 0\n", {"routes": [ROUTE | {"depot": 0, "day": 1}]}),
    "depots": (DEPOTS, "2\n1 1 2 2 0 1 0\n", {"routes": [{"depot": 2, "stops": [{"id": 1}]}]}),
    "qaplib": ("2\n0 1\n2 0\n0 3\n4 0\n", "2 11\n1 2\n", {"permutation": [1, 2]}),
    "dimacs": ("c path\np edge 3 2\ne 1 2\ne 2 3\n", "1 2 1\n", {"colors": [1, 2, 1]}),
    "jobshop": ("2 2\n0 3 1 2\n1 4 0 1\n", "", {"starts": [[0, 4], [0, 4]]}),
    "qubo": ("c bits\np qubo 0 3 1 2\n0 0 2\n0 1 3\n1 2 -4\n", "1 0 1\n", {"bits": [1, 0, 1]}),
    "maxcut": ("3 3\n1 2 5\n2 3 4\n3 1 1\n", "1 0 1\n", {"bits": [1, 0, 1]}),
    "knapsack": ("1\n3 2 0\n9 7 6\n5 4 3\n1 5 2\n8 6\n", "1 0 1\n", {"bits": [1, 0, 1]}),
}
OPTIONS = {"rounding": "exact", "objective": "distance", "vehicles": 2, "capacity": 9}
OPTIONS |= {"late_cost": 1, "max_late": 5, "skip_unservable": True, "encoding": "cp1252"}


@pytest.fixture(scope="module")
def registry():
    return tabukit.Registry.discover()


@pytest.fixture
def check(tmp_path, registry):
    """What `tabukit check` does, and the test for impossibilities that precedes a search."""

    def check(problem, solution):
        paths = tmp_path / "problem", tmp_path / "solution"
        for path, text in zip(paths, (problem, solution)):
            path.write_text(text, "utf-8")
        problem = tabukit.read(paths[0], registry=registry, **tools.recorded_options(paths[1]))
        tabukit.check(problem, paths[1])
        problem.validate()

    return check


@pytest.mark.parametrize("case", CASES)
def test_a_damaged_problem(check, case):
    problem, _, document = CASES[case]
    survives(lambda random: check(damaged_text(problem, random), json.dumps(document)), 40)


@pytest.mark.parametrize("case", ["rich", "listed", "periodic", "depots", "qaplib", "dimacs"])
def test_a_damaged_solution(check, case):
    problem, solution, _ = CASES[case]
    survives(lambda random: check(problem, damaged_text(solution, random)), 20)


@pytest.mark.parametrize(
    "case", ["rich", "periodic", "qaplib", "dimacs", "jobshop", "qubo", "knapsack"]
)
def test_a_damaged_result(check, case):
    problem, _, document = CASES[case]
    document = document | {"format": "tabukit-result/1", "cost": 12.5}
    document |= {"options": OPTIONS if "routes" in document else {}}
    survives(lambda random: check(problem, json.dumps(damaged_document(document, random))), 40)
