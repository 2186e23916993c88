from itertools import combinations

import pytest

import tabukit
from tabukit import InputError
from tabukit.coloring import ColoringProblem

FILE = "c a triangle with a tail\np edge 4 4\ne 1 2\ne 2 3\ne 3 1\ne 3 4\n"


def queens(side):
    squares = [(row, column) for row in range(side) for column in range(side)]
    edges = [
        (one, other)
        for (one, (a, b)), (other, (c, d)) in combinations(enumerate(squares, 1), 2)
        if a == c or b == d or abs(a - c) == abs(b - d)
    ]
    return ColoringProblem(side * side, edges)


@pytest.mark.parametrize("memory", ["recency", "reactive"])
def test_the_search_beats_the_greedy_coloring(memory):
    greedy, searched = (
        tabukit.solve(queens(6), iterations=n, set={"memory": memory}) for n in (0, 20_000)
    )
    assert (greedy.feasible, searched.feasible, searched.cost) == (True, True, 7)
    assert greedy.cost > 7


@pytest.mark.parametrize(("edges", "colors"), [([], 1), ([(1, 2), (2, 1), (2, 3)], 2)])
def test_a_coloring_that_cannot_be_bettered_ends_the_run(edges, colors):
    result = tabukit.solve(ColoringProblem(3, edges), iterations=10**9)
    assert (result.cost, result.iterations) == (colors, 0)


@pytest.mark.parametrize("start", [list(range(1, 26)), [1] * 25])
def test_a_wasteful_or_conflicting_start_is_repaired(start):
    result = tabukit.solve(queens(5), iterations=3000, start=start, check_moves=True)
    assert (result.feasible, result.cost) == (True, 5)


def test_files_go_in_and_out(tmp_path):
    (tmp_path / "in.col").write_text(FILE)
    problem = tabukit.read(tmp_path / "in.col")
    tabukit.solve(problem, iterations=20).write(tmp_path / "out.json")
    assert tabukit.check(problem, tmp_path / "out.json").cost == 3
    assert tabukit.check(problem, [1, 2, 3, 3]).faults == (
        "the neighbors 3 and 4 both have color 3",
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FILE[:-6], "line 5: the file ends after 3 of 4 edges"),
        (FILE.replace("3 4", "3 5"), "line 6: there is no vertex 5"),
        (FILE.replace("3 4", "3 4 2"), "line 6: edges with weights"),
        (FILE.replace("edge 4", "edge 2000000000"), "from 1 to 1000000 vertices"),
    ],
)
def test_a_damaged_file_is_refused(tmp_path, text, message):
    (tmp_path / "in.col").write_text(text)
    with pytest.raises(InputError, match=message):
        tabukit.read(tmp_path / "in.col")


def test_a_file_of_comments_alone_is_refused(tmp_path):
    (tmp_path / "in.col").write_text("c no graph follows\n")
    with pytest.raises(InputError, match="only comments"):
        tabukit.read(tmp_path / "in.col", format="DIMACS graph")


def test_edges_that_are_listed_twice_count_once(data):
    assert len(tabukit.read(data / "coloring" / "queen8_8.col").edges) == 728
