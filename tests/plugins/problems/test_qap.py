from itertools import combinations, permutations

import numpy as np
import pytest

import tabukit
from tabukit import InputError
from tabukit.qap import AssignmentProblem

FILE = "3\n\n0 5 0\n5 0 1\n0 1 0\n\n0 1 9 1 0 2\n9 2 0\n"


@pytest.mark.parametrize("symmetric", [(False, False), (True, False), (False, True), (True, True)])
def test_the_table_holds_the_value_of_every_swap(symmetric):
    matrices = np.random.default_rng(1).uniform(-3, 9, (2, 6, 6))
    problem = AssignmentProblem(*(m + m.T * mirror for m, mirror in zip(matrices, symmetric)))
    recipe = tabukit.Recipe.load("taillard1991").replace(iterations=15)
    search = tabukit.Search(problem, recipe, check_moves=True)
    while search.step():
        current = search.representation.export(best=False)
        for one, other in combinations(range(6), 2):
            swapped = current.copy()
            swapped[one], swapped[other] = current[other], current[one]
            delta = problem.assess(swapped).cost - problem.assess(current).cost
            assert search.evaluator.deltas[one, other] == pytest.approx(delta)


@pytest.mark.parametrize("memory", ["recency", "reactive"])
def test_the_optimum_is_found(memory):
    for problem in AssignmentProblem.examples(2):
        optimum = min(problem.assess(order).cost for order in permutations(range(1, 8)))
        assert tabukit.solve(problem, iterations=1000, set={"memory": memory}).cost == optimum


def test_files_go_in_and_out(tmp_path):
    (tmp_path / "in.dat").write_text(FILE)
    problem = tabukit.read(tmp_path / "in.dat")
    result = tabukit.solve(problem, iterations=20)
    result.write(tmp_path / "out.json")
    assert (
        result.to_dict()["permutation"],
        tabukit.check(problem, tmp_path / "out.json").cost,
    ) == ([1, 2, 3], 14)
    assert tabukit.solve(problem, iterations=0, start=tmp_path / "out.json", seed=3).cost == 14
    with pytest.raises(InputError, match="each location from 1 to 3 once"):
        tabukit.check(problem, [1, 1, 2])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FILE[:-3], "line 8: the file ends after 17 entries"),
        ("2000000000" + FILE[1:], "two matrices of size 2000000000"),
        (FILE.replace("9 2", "x 2"), "line 8: an entry must be a number"),
        (FILE.replace("9 2", "inf 2"), "distances, row 3, column 1"),
    ],
)
def test_a_damaged_file_is_refused(tmp_path, text, message):
    (tmp_path / "in.dat").write_text(text)
    with pytest.raises(InputError, match=message):
        tabukit.read(tmp_path / "in.dat")


def test_a_file_that_ends_after_the_size_is_refused(tmp_path):
    (tmp_path / "in.dat").write_text("3\n")
    with pytest.raises(InputError, match="line 1: the file ends after 0 entries"):
        tabukit.read(tmp_path / "in.dat", format="qaplib")


def test_published_solutions_recompute_however_they_are_listed(data):
    solutions = sorted((data / "qaplib").glob("*.sln"))
    assert len(solutions) == 21
    for path in solutions:
        cost = tabukit.check(tabukit.read(path.with_suffix(".dat")), path).cost
        assert cost == float(path.read_text().split()[1]), path.name
