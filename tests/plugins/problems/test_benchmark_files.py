"""Ordinary files in the benchmark formats read, and nothing in them is dropped in silence."""

import pytest

import tabukit
from tabukit import InputError
from tabukit.plugins.problems.qap import qaplib
from tests.support import RECTANGLE_FILE

MATRICES = "\n0 1\n1 0\n\n0 7\n7 0\n"


@pytest.fixture(scope="module")
def registry():
    return tabukit.Registry.discover()


@pytest.fixture
def read(tmp_path, registry):
    def read(text):
        (tmp_path / "input").write_text(text)
        return tabukit.read(tmp_path / "input", registry=registry)

    return read


def with_key(line):
    return RECTANGLE_FILE.replace("NODE_COORD_SECTION", f"{line}\nNODE_COORD_SECTION")


@pytest.mark.parametrize(
    "line",
    ["COST_LIMIT : 9", "Max route length: 12", "SALESMEN 2", "SCALE: 100", "ENERGY_CAPACITY = 5"],
)
def test_a_key_that_states_a_rule_is_refused(read, line):
    with pytest.raises(InputError, match="line 6: this key is not supported"):
        read(with_key(line))


def test_a_limit_on_distance_is_never_ignored(read):
    (fault,) = tabukit.check(read(with_key("VEHICLES_MAX_DISTANCE: 12")), [[2, 3, 4]]).faults
    assert fault.startswith("route 1 is 14 long, over the limit of 12")


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (RECTANGLE_FILE.replace("CAPACITY", "CAPACTY"), "CAPACTY is ignored, so a plan may not"),
        (RECTANGLE_FILE.replace("CAPACITY", "CAPACTY"), "did you mean CAPACITY?"),
        (RECTANGLE_FILE.replace("CAPACITY : 10", ""), "no CAPACITY to limit the demands"),
        (with_key("AUTHOR: me\nBEST_COST: 14"), "ignored keys: AUTHOR, BEST_COST"),
        (with_key("5 9 9"), "belong to no key or section: 6"),
        (RECTANGLE_FILE + "PRIZE_SECTION\n1 0\n", "belong to no key or section"),
        (with_key("EDGE_WEIGHT_SECTION\n1 2 3"), "the EDGE_WEIGHT_SECTION is ignored"),
        (with_key("VEHICLES: 2").replace("-1", "2\n-1"), "each depot has the stated number"),
        ("2 1 1 2\n0 9\n0 9\n1 1 0 0 2 1 1 2\n2 0 0 0 0 0 0\n3 9 0 0 0 0 0\n", "any depot may"),
        ("p edge 4 4\ne 1 2\ne 2 3\n", "lists 2 edges, and its header says 4"),
        ("p edge 2 1\nn 1 5\ne 1 2\n", "whatever its weight in lines 2"),
    ],
    ids=range(11),
)
def test_what_has_no_effect_is_named(read, text, note):
    assert note in "\n".join(read(text).notes)


@pytest.mark.parametrize(
    "text",
    [RECTANGLE_FILE, with_key("SCALE: 1\nCOMMENT: 1\nCOMMENT: 2"), "p edge 2 1\ne 1 2\ne 2 1"],
)
def test_a_clean_file_has_no_notes(read, text):
    assert read(text).notes == ()


@pytest.mark.parametrize(
    ("kind", "reason"),
    [("SOP", "sequential ordering"), ("CCVRP", "arrival times"), ("TRP", "might break its rules")],
)
def test_a_type_that_is_another_problem_is_the_reason(read, kind, reason):
    with pytest.raises(InputError, match=f"TYPE, line 2: .*{kind}.* not supported.*{reason}"):
        read(RECTANGLE_FILE.replace("CVRP", kind).replace("4 0 4", "4 0"))


def test_what_the_header_says_is_honored(read):
    assert tabukit.check(read(RECTANGLE_FILE.replace("CVRP", "OVRP")), [[2, 3, 4]]).cost == 10
    assert read(with_key("DISTANCE: 90\nVEHICLES_MAX_DURATION: 20")).fleet[0].max_duration == 20
    rest = RECTANGLE_FILE.partition("DEPOT_SECTION")[0]
    assert read(rest + "DEPOT_SECTION 3 -1").depots == read(rest + "DEPOT: 3").depots == (2,)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (with_key("CAPACITY: 3"), "line 6: line . gives this key another value"),
        (RECTANGLE_FILE.replace(": 10", ": 10 5"), "there must be one value"),
        ("2\n" + MATRICES + "1 2\n3 4\n", "there is a third matrix"),
    ],
    ids=range(3),
)
def test_a_second_value_is_not_dropped(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("rule", "distance"),
    [
        *{"MAN_2D": 8, "MAX_2D": 5, "FLOOR_2D": 5}.items(),  # of 3.3 and 4.6, or 5.66 in a line
        *{"EUC_3D": 13, "CEIL_3D": 14, "FLOOR_3D": 13, "MAN_3D": 20, "MAX_3D": 12}.items(),
    ],
)
def test_each_metric(read, rule, distance):
    points = "1 0 0 0\n2 3.3 -4.6 12" if "3D" in rule else "1 0 0\n2 3.3 -4.6"
    problem = read(f"DIMENSION: 2\nEDGE_WEIGHT_TYPE: {rule}\nNODE_COORD_SECTION\n{points}\n")
    assert problem.distance(0, 1) == problem.distance(1, 0) == distance


@pytest.mark.parametrize(
    "text", ["2 14\n" + MATRICES, "2 2" + MATRICES, "2 12 14" + MATRICES, "2 0 1 1 0 0 7 7 0"]
)
def test_qaplib_with_more_than_the_size_on_its_first_line(read, text):
    assert tabukit.check(read(text), [1, 2]).cost == 14


def test_qaplib_does_not_claim_a_square_shop():
    assert not qaplib.recognizes("2 2\n0 5 1 3\n1 4 0 2\n")


def test_a_loop_is_dropped_with_a_note(read):
    problem = read("p edge 3 3\ne 1 2\ne 2 2\ne 2 3\n")
    assert problem.edges.tolist() == [[1, 2], [2, 3]]
    assert "edges from a vertex to itself, at: 2" in problem.notes[0]
