import csv
import json
import re
import tracemalloc

import pytest

import tabukit
from tabukit import InputError
from tests.support import RECTANGLE_FILE, problem_with, python, solve

SOLOMON = """tiny

VEHICLE
NUMBER     CAPACITY
  2         10

CUSTOMER
CUST NO.  XCOORD.  YCOORD.  DEMAND  READY TIME  DUE DATE  SERVICE TIME

  0  0 0  0   0 100 0
  1  3 0  2  20  30 1
  2  3 4  2  10  15 1
"""
PERIODIC = (
    "5 1 2 3\n0 10\n0 10\n0 10\n0 0 0 0 0 0 0 0 99\n1 3 0 1 2 1 1 4 0 50\n2 3 4 1 2 2 2 3 5 5 60\n"
)
TWO_DEPOTS = (
    "2 1 2 2\n0 10\n30 5\n1 1 0 0 2 1 2 1 2\n2 9 0 0 2 1 2 1 2\n3 0 0 0 0 0 0\n4 10 0 0 0 0 0\n"
)


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "input"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return tabukit.read(path, **options)

    return read


@pytest.mark.parametrize(
    "content",
    [
        RECTANGLE_FILE.encode("utf-8-sig"),
        RECTANGLE_FILE.encode("utf-16"),
        RECTANGLE_FILE.encode("utf-16-be"),
        RECTANGLE_FILE.replace("\n", "\r\n"),
        RECTANGLE_FILE.replace(" ", "\t"),
        RECTANGLE_FILE.lower(),
        RECTANGLE_FILE.replace("TYPE : CVRP", "AUTHOR: Zoë\nSome remark").encode("cp1252"),
        RECTANGLE_FILE.replace("-1\nEOF\n", ""),
        RECTANGLE_FILE.replace("2 3 0\n3 3 4", "3 3 4\n2 3 0"),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(read, content):
    problem = read(content)
    assert problem.coordinates.tolist() == [[0, 0], [3, 0], [3, 4], [0, 4]]
    assert (problem.demands.tolist(), problem.fleet[0].capacity) == ([0, 2, 2, 2], 10)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (RECTANGLE_FILE.replace(": 4", ": 5"), "NODE_COORD_SECTION, line 10: .* DIMENSION is 5"),
        (RECTANGLE_FILE.replace("3 3 4", "2 3 4"), "NODE_COORD_SECTION, line 9: the id 2 was"),
        (RECTANGLE_FILE.split("3 2")[0], "DEMAND_SECTION, line 13: the section ends after 2 rows"),
        (RECTANGLE_FILE.split("DEMAND")[0], "line 10: the file ends without a DEMAND_SECTION"),
        (RECTANGLE_FILE.replace("4 0 4", "4 0 four"), "line 10: y must be a number, not 'four'"),
        (
            RECTANGLE_FILE.replace("DEPOT_", "STATION_"),
            "STATION_SECTION, line 16: .* not supported",
        ),
        (
            RECTANGLE_FILE.replace("EUC_2D", "GEO").replace("4 0 4", "4 inf 4"),
            "line 6: the coordinates of 4 must be within",
        ),
        (SOLOMON.replace("15 1", "15"), "CUSTOMER, line 12: there must be 7 values"),
        (PERIODIC.replace("5 1 2 3", "2 1 2 3"), "is the type 1 or 5"),
        (PERIODIC.replace("1 1 4", "1 1 8"), "line 6: the visit pattern 8 has more than 3 days"),
        ("", "line 1: the file is empty"),
        ("hello", "the format is not recognized"),
    ],
)
def test_a_damaged_file_is_refused_with_its_line(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize("weights", ["EUC_2D", "EXPLICIT\nEDGE_WEIGHT_SECTION\n1 2 3"])
def test_a_false_dimension_allocates_nothing(read, weights):
    read(RECTANGLE_FILE)
    tracemalloc.start()
    with pytest.raises(InputError, match="2000000000"):
        read(RECTANGLE_FILE.replace(": 4", ": 2000000000").replace("EUC_2D", weights))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 10e6


@pytest.mark.parametrize(
    ("layout", "values"),
    [
        ("FULL_MATRIX", "9 1 2 1\n9 3 2 3 9"),
        ("LOWER_ROW", "1 2 3"),
        ("UPPER_ROW", "1 2\n3"),
        ("LOWER_DIAG_ROW", "0 1 0 2 3 0"),
        ("UPPER_DIAG_ROW", "0 1 2 0 3 0"),
    ],
)
def test_each_layout_of_a_matrix(read, layout, values):
    header = f"TYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\n"
    problem = read(f"{header}EDGE_WEIGHT_SECTION\n{values}")
    assert problem.distances.tolist() == [[0, 1, 2], [1, 0, 3], [2, 3, 0]]


def test_solomon_windows_decide_the_order(read):
    assert [route.stops for route in solve(read(SOLOMON)).solution] == [("2", "1")]


def test_a_capacity_past_the_range_of_a_double_is_refused(read):
    with pytest.raises(InputError, match="capacity has too many digits"):
        read(RECTANGLE_FILE).configure(capacity=10**400)


def test_day_one_is_the_highest_bit(read):
    assert read(PERIODIC).patterns == ((), ((1,),), ((2, 3), (1, 3)))


def test_each_depot_has_its_own_limits(read):
    result = solve(read(TWO_DEPOTS))
    assert [(one.depot, one.capacity) for one in result.problem.fleet] == [("3", 10), ("4", 5)]
    assert [(route.depot, route.stops) for route in result.solution] == [
        ("3", ("1",)),
        ("4", ("2",)),
    ]


def test_options_override_the_file(read):
    problem = read(RECTANGLE_FILE, capacity=4, vehicles=2, rounding="exact")
    assert problem.options() == {
        "rounding": "exact",
        "objective": "distance",
        "capacity": 4,
        "vehicles": 2,
    }
    assert solve(problem).cost == 18


@pytest.mark.parametrize(
    ("suffix", "features"),
    [(".json", {"days", "depots", "windows"}), (".sol", {"depots", "types"})],
)
def test_a_written_plan_reads_back(tmp_path, suffix, features):
    result, path = solve(problem_with(features, 1)), tmp_path / f"plan{suffix}"
    result.write(path)
    assert tabukit.check(result.problem, path) == result.assessment


def test_a_misstated_cost_is_a_fault(read, tmp_path):
    result, path = solve(read(RECTANGLE_FILE)), tmp_path / "plan.json"
    path.write_text(json.dumps(result.to_dict() | {"cost": 13}))
    assert tabukit.check(result.problem, path).faults == (
        "the file states a cost of 13, but it is 14",
    )


def test_days_are_not_lost_in_a_sol_file(read, tmp_path):
    with pytest.raises(InputError, match="cannot hold days"):
        solve(read(PERIODIC)).write(tmp_path / "plan.sol")


def published(data):
    with (data / "best_known.csv").open(encoding="utf-8") as file:
        return [row for row in csv.DictReader(file) if row["rounding"]]


def test_published_solutions_recompute_to_their_values(data):
    rows = [row for row in published(data) if row["recomputed"] == "yes" and row["solution"]]
    rows = [row for row in rows if row["set"] != "dabia"]  # one file holds all their solutions
    assert len(rows) > 200
    for row in rows:
        problem = tabukit.read(data / row["file"], rounding=row["rounding"])
        assessment = tabukit.check(problem, data / row["solution"])
        if row["set"] == "tsp":  # the values are optima, and some tours are a little longer
            assert 0 <= assessment.cost / float(row["cost"]) - 1 < 0.002, row["file"]
            continue
        scale = 100 if row["set"] == "mixed-fleet" else 1
        assert assessment.faults == (), row["file"]
        assert assessment.cost / scale == pytest.approx(float(row["cost"]), abs=0.011), row["file"]


def test_the_oddities_of_the_public_files(data):
    for row in published(data):
        if row["recomputed"] != "yes":
            assert tabukit.read(data / row["file"]).size > 0
    with pytest.raises(InputError, match="is the type 1 or 5"):
        tabukit.read(data / "formats/cordeau-pr08-wrong-type")
    dummy = tabukit.check(tabukit.read(data / "cordeau/pvrp/p01"), data / "cordeau/pvrp/p01.res")
    assert [fault.partition(":")[0] for fault in dummy.faults] == ["customer 51 is not visited"]
    assert solve(tabukit.read(data / "formats/br17.atsp"), iterations=2000).cost == 39


@pytest.mark.parametrize(
    "name", ["solomon/RC201.txt", "cordeau/pvrptw/pr11", "cordeau/mdvrptw/pr01"]
)
def test_the_independent_checker_accepts_our_plans(data, tmp_path, name):
    checker = data.parent / "tools" / "check_plan.py"
    if not checker.exists():
        pytest.skip("there is no tools/check_plan.py beside the data")
    solve(tabukit.read(data / name), iterations=2000).write(tmp_path / "plan.json")
    outcome = python(checker, data / name, tmp_path / "plan.json")
    assert re.search(r'"faults": \[\]', outcome.stdout), outcome
