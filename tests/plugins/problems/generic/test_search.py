import math
import pickle
from itertools import permutations, product

import numpy as np
import pytest

import tabukit
from tabukit import InputError
from tabukit.cli import main
from tabukit.generic import BinaryProblem, IntegerProblem, PermutationProblem
from tabukit.plugins.problems.generic import samples
from tabukit.plugins.problems.generic.edits import ASSIGN, INSERT, REVERSE, SWAP, edit
from tabukit.studies import compare, tune

LENGTHS = np.random.default_rng(1).integers(1, 50, (6, 6))
LENGTHS = LENGTHS + LENGTHS.T
TABU = {"selection": "best", "memory": "recency", "memory.tenure": 2, "memory.jitter": 3}
RELINKING = {"phases": [{"use": "path_relinking", "episodes": 20, "size": 3}]}
KNAPSACK = "1\n4 2 0\n10 7 6 3\n5 4 3 1\n1 5 2\n2\n8 6\n"


def profit(bits, profits, weights, capacity):
    return profits @ bits


def overweight(bits, profits, weights, capacity):
    return max(0.0, weights @ bits - capacity)


def flip(bits, item, profits, weights, capacity):
    return profits[item] * (1 - 2 * bits[item])


def knapsack(seed=1, profit_unit=1.0, weight_unit=1.0, **options):
    profits, weights = np.random.default_rng(seed).integers(10, 99, (2, 14))
    data = profits * profit_unit, weights * weight_unit, (weights.sum() // 3 + 0.5) * weight_unit
    return BinaryProblem(14, profit, data, constraints=[overweight], maximize=True, **options)


def richest(problem):
    profits, weights, capacity = problem.data
    every = np.array(list(product((0, 1), repeat=14)))
    return (every @ profits)[every @ weights <= capacity].max()


def test_each_edit_does_what_a_list_would():
    for one, other in permutations(range(5), 2):
        expected = {kind: list(range(5)) for kind in (ASSIGN, SWAP, INSERT, REVERSE)}
        expected[ASSIGN][one] = other
        expected[SWAP][one], expected[SWAP][other] = other, one
        expected[INSERT].insert(other, expected[INSERT].pop(one))
        expected[REVERSE][one : other + 1] = expected[REVERSE][one : other + 1][::-1]
        for kind, listed in expected.items():
            edit(values := np.arange(5), kind, one, other)
            assert values.tolist() == listed


@pytest.mark.parametrize("changes", [{}, TABU, RELINKING], ids=["default", "tabu", "relinking"])
def test_the_constrained_optimum_is_found(changes):
    choices, rules = [3, 6, 2, 1, 5, 4], {"constraints": [samples.order_violation]}
    for problem, every in (
        (PermutationProblem(6, samples.tour, (LENGTHS,), **rules), permutations(range(6))),
        (IntegerProblem(choices, samples.tour, (LENGTHS,), **rules), product(*map(range, choices))),
    ):
        optimum = min(samples.tour(one, LENGTHS) for one in every if one[1] <= one[-1])
        result = tabukit.solve(problem, iterations=20_000, set=changes)
        assert (result.feasible, result.cost) == (True, optimum)


@pytest.mark.parametrize("units", [(1.0, 1.0), (1e-9, 1e6), (1e12, 1e-3)])
@pytest.mark.parametrize("deltas", [{}, {"flip": flip}], ids=["plain", "delta"])
def test_the_default_needs_no_settings_at_any_scale(units, deltas):
    problem = knapsack(1, *units, deltas=deltas)
    result = tabukit.solve(problem, iterations=30_000)
    assert result.feasible
    assert (
        result.to_dict()["value"]
        == -result.cost
        == pytest.approx(richest(problem), abs=0, rel=1e-9)
    )


def test_right_deltas_pass_check_mode_and_a_wrong_one_is_named():
    tour = PermutationProblem(6, samples.tour, (LENGTHS,), deltas={"reverse": samples.reversal})
    for problem in (tour, knapsack(deltas={"flip": flip})):
        assert tabukit.solve(problem, iterations=300, check_moves=True).feasible
    wrong = PermutationProblem(6, samples.tour, (LENGTHS,), deltas={"swap": samples.reversal})
    with pytest.raises(InputError, match=r"delta function reversal .* but the cost goes from"):
        tabukit.solve(wrong, iterations=300, check_moves=True)


def unless_first(order, lowest):
    return math.inf if order[0] < lowest else float(order[0] + abs(order[1] - 2))


def test_an_infinite_cost_rules_a_solution_out():
    problem = PermutationProblem(8, unless_first, (6,))
    for changes in ({}, RELINKING):
        assert tabukit.solve(problem, iterations=3000, set=changes).solution[:2] == [6, 2]
    assert not tabukit.check(problem, range(8)).feasible
    with pytest.raises(InputError, match="the start has an infinite cost"):
        tabukit.solve(problem, iterations=10, start=range(8))
    with pytest.raises(InputError, match="Give a start, or"):
        tabukit.solve(PermutationProblem(8, unless_first, (8,)), iterations=10)


@pytest.mark.parametrize("changes", [{}, TABU, RELINKING], ids=["default", "tabu", "relinking"])
def test_a_problem_with_one_solution_is_solved(changes):
    data = (LENGTHS,)
    for problem in (
        PermutationProblem(1, samples.tour, data),
        IntegerProblem([1], samples.tour, data),
    ):
        assert tabukit.solve(problem, iterations=100, set=changes).solution == [0]


def test_a_start_is_kept_and_files_count_a_permutation_from_one(tmp_path):
    problem = PermutationProblem(6, samples.tour, (LENGTHS,))
    result = tabukit.solve(problem, iterations=0, start=np.array([5, 0, 1, 2, 3, 4]))
    result.write(tmp_path / "out.json")
    assert result.to_dict()["permutation"] == [6, 1, 2, 3, 4, 5]
    again = tabukit.solve(problem, iterations=0, start=tmp_path / "out.json")
    assert again.solution == [5, 0, 1, 2, 3, 4]


def test_a_checkpoint_knows_its_function_and_its_data(tmp_path):
    path = tmp_path / "run.json"
    result = tabukit.solve(knapsack(), iterations=500, workers=2, checkpoint=path)
    assert tabukit.solve(knapsack(), resume=path).solution == result.solution
    for other in (knapsack(2), knapsack(deltas={"flip": flip})):
        with pytest.raises(InputError, match="for another problem"):
            tabukit.solve(other, resume=path)


def test_a_lambda_can_be_sent_to_another_process():
    problem = BinaryProblem(2, lambda bits: bits @ LENGTHS[0, :2])
    assert pickle.loads(pickle.dumps(problem)).assess([1, 1]).cost == LENGTHS[0, :2].sum()


def test_studies_take_any_cost_function():
    problems = {str(seed): knapsack(seed) for seed in (1, 2)}
    outcome = compare(
        problems,
        ["default", "default selection=best"],
        seeds=1,
        iterations=300,
        best_known={"1": richest(problems["1"])},
    )
    assert 0 <= outcome.gap(outcome.runs[0]) < 20
    assert [run.feasible for run in outcome.runs] == [True] * 4
    pytest.importorskip("optuna")
    tuned = tune(problems, trials=2, test=[knapsack(3)], test_seeds=1, iterations=300)
    assert tuned.recipe.evaluator.name == "function_cost"


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: PermutationProblem(0, sum), "size must be a whole number from 1"),
        (lambda: PermutationProblem(3, 7), "is a function, not 7"),
        (lambda: PermutationProblem(3, sum, LENGTHS), r"as in \(times,\)"),
        (lambda: PermutationProblem(3, sum, deltas={"revers": sum}), "Did you mean 'reverse'"),
        (lambda: BinaryProblem(3, sum, constraints=sum), "must be a list of functions"),
        (lambda: IntegerProblem(3, sum), "each variable's number of values"),
        (lambda: IntegerProblem([2, 0], sum), "each variable's number of values"),
        (lambda: IntegerProblem([2, 3], sum).assess([0, 3]), "variable 1 must be from 0 to 2"),
        (lambda: PermutationProblem(2, sum).assess([1, 2]), "each number from 0 to 1 once"),
    ],
)
def test_bad_arguments_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()


@pytest.mark.parametrize(
    ("text", "options", "shown"),
    [
        ("2 2\n0 3 1 2\n0 1 1 4\n", ["--format", "flowshop"], ["permutation: 2 1", "cost 7"]),
        (KNAPSACK, [], ["bits: 1 0 1 0", "value 16"]),
    ],
)
def test_the_two_examples_are_solved_and_checked_from_files(tmp_path, capsys, text, options, shown):
    source, plan = str(tmp_path / "in.txt"), str(tmp_path / "out.json")
    (tmp_path / "in.txt").write_text(text)
    assert main(["solve", source, *options, "--iterations", "2000", "--out", plan]) == 0
    assert main(["check", source, plan]) == 0
    printed = capsys.readouterr().out
    assert [printed.count(words) for words in shown] == [2, 2]
