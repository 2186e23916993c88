"""The benchmark formats for shipments, reloads, backhauls and groups, and their solutions."""

import pytest

import tabukit
from tabukit import InputError
from tabukit.cli import main
from tabukit.plugins.problems.routing.formats import pickup_delivery
from tabukit.routing import Route
from tests.plugins.reports.plans import result_of

NODES = """\
0 0 0 0 0 100 0 0 0
1 3 0 4 0 50 1 0 2
2 3 4 -4 10 60 1 1 0
"""
LI_LIM = f"2 10 0\n{NODES}"
SARTORI = f"""\
NAME: three
TYPE: PDPTW
SIZE: 3
ROUTE-TIME: 90
CAPACITY: 10
NODES
{NODES}EDGES
0 2 9
7 0 3
4 8 0
EOF
"""


def vrplib(kind, sections):
    return (
        f"NAME: four\nTYPE: {kind}\nDIMENSION: 4\nVEHICLES: 1\nCAPACITY: 4\n"
        "EDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 0\n3 3 4\n4 0 4\n"
        f"DEMAND_SECTION\n1 0\n2 2\n3 {0 if kind == 'VRPB' else 2}\n4 2\n"
        f"{sections}DEPOT_SECTION\n1\nEOF\n"
    )


RELOADS = vrplib(
    "MTVRP", "RELEASE_TIME_SECTION\n1 0\n2 0\n3 0\n4 30\nVEHICLES_RELOAD_DEPOT_SECTION\n1 1\n"
)
BACKHAULS = vrplib("VRPB", "BACKHAUL_SECTION\n1 0\n2 0\n3 3\n4 0\n")
GROUPS = vrplib("GVRP", "MUTUALLY_EXCLUSIVE_GROUP_SECTION\n1 2\n2 3 4\n")
# For each format: a route and its cost, and a route with its fault.
CASES = {
    "li-lim": (LI_LIM, "1 2", 12, "2 1", "delivers to 2 before it picks up at 1"),
    "sartori": (SARTORI, "1 2", 9, "1", "does not deliver to 2"),
    "reloads": (RELOADS, "1 2 0 3", 20, "1 2 3", "is overloaded"),
    "backhauls": (BACKHAULS, "1 3 2", 16, "1 2 3", "delivers to 4 after the pickup at 3"),
    "groups": (GROUPS, "1 3", 12, "1", "the group of 3, 4 is not visited"),
}


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(text, route=""):
        (tmp_path / "input").write_text(text)
        (tmp_path / "given.sol").write_text(f"Instance name : input\nSolution\nRoute 1 : {route}\n")
        return tabukit.read("input")

    return read


@pytest.mark.parametrize("name", CASES)
def test_a_solution_is_checked_and_survives_every_file(read, tmp_path, name):
    text, good, cost, bad, fault = CASES[name]
    assert fault in " ".join(tabukit.check(read(text, bad), "given.sol").faults)
    problem = read(text, good)
    assert problem.notes == ()
    stops = tabukit.check(problem, "given.sol").details["routes"][0]["stops"]
    result = result_of(problem, [Route([stop["id"] for stop in stops], vehicle_type=0)])
    for suffix in ("json", "csv", "xlsx", "sol"):
        result.write(f"plan.{suffix}")
        again = tabukit.check(problem, f"plan.{suffix}")
        assert (again.cost, again.faults, again.lines) == (cost, (), result.assessment.lines)
    assert (tmp_path / "plan.sol").read_text() == f"Route #1: {good}\nCost {cost}\n"


def test_the_files_give_the_fleet_the_objective_and_the_times(read):
    li_lim, sartori = read(LI_LIM), read(SARTORI)
    assert (li_lim.objective, li_lim.fleet[0].count, li_lim.fleet[0].capacity) == (
        "vehicles",
        2,
        10,
    )
    assert (sartori.objective, sartori.fleet[0].count, sartori.latest[0]) == ("vehicles", None, 90)
    assert sartori.coordinates[1].tolist() == [0, 3]  # longitude first
    assert (li_lim.earliest[2], li_lim.latest[2], li_lim.service[2]) == (10, 60, 1)
    assert read(RELOADS).structure.release.tolist() == [0, 0, 0, 30]


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (LI_LIM, "1 1 0\n", "1 0 0\n", "line 3: node 2 is not listed as the delivery of node 1"),
        (LI_LIM, "1 0 2\n", "1 2 2\n", "line 3: node 1 must name either its pickup or its"),
        (LI_LIM, "-4", "-5", "line 4: the demand must be the opposite of its pickup's, 4"),
        (LI_LIM, "4 0 50", "4 70 80", "line 4: the window closes before that of its pickup"),
        (LI_LIM, "\n2 3 4", "\n1 3 4", "line 4: the id 1 was already used on line 3"),
        (SARTORI, "SIZE: 3", "SIZE: 4", "line 3: there are 3 rows of NODES, not 4"),
        (SARTORI, "SIZE: 3", "SIZE: 10002", "line 3: the limit is 10,001 nodes"),
        (SARTORI, "7 0 3", "7 0", "line 12: a row of EDGES needs 3 values, not 2"),
        (SARTORI, "4 8 0\n", "", "EDGES needs 3 rows, and has 2"),
        (SARTORI, "EDGES\n", "", "the file ends without EDGES"),
        (SARTORI, "PDPTW", "DARP", "line 2: only PDPTW is supported"),
        (RELOADS, "DEPOT_SECTION\n1 1", "DEPOT_SECTION\n1 9", "a node must be from 1 to 4, not 9"),
        (RELOADS, "DEPOT_SECTION\n1 1", "DEPOT_SECTION\n1 2", "reload at 2, so it must be marked"),
        (RELOADS, "4 30\n", "", "the section ends after 3 rows"),
        (GROUPS, "2 3 4\nDEPOT", "2 3 2\nDEPOT", "line 19: node 2 is in .* 1 already"),
    ],
    ids=range(15),
)
def test_a_damaged_file_is_refused(read, text, old, new, message):
    with pytest.raises(InputError, match=message):
        read(text.replace(old, new))


def test_too_many_nodes_are_refused(read, monkeypatch):
    monkeypatch.setattr(pickup_delivery, "_MOST_NODES", 2)
    with pytest.raises(InputError, match="line 4: the limit is 2 nodes"):
        read(LI_LIM)


@pytest.mark.parametrize(
    ("kind", "switches", "status"),
    [
        ("CVRP", [], 0),
        ("CVRP", ["--backhauls"], 1),
        ("VRPB", [], 1),
        ("VRPB", ["--no-backhauls"], 0),
    ],
)
def test_a_constraint_s_yes_or_no_is_a_switch(read, kind, switches, status):
    read(BACKHAULS.replace("VRPB", kind).replace("CAPACITY: 4", "CAPACITY: 9"), "1 2 3")
    assert main(["check", *switches, "input", "given.sol"]) == status
