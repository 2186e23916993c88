"""How a user's function is compiled, and what happens when it cannot be or goes wrong."""

import logging
import math
from collections import namedtuple

import numpy as np
import pytest

import tabukit
from tabukit import InputError, tools
from tabukit.engine.native.foreign import building
from tabukit.engine.native.foreign.contents import Contents
from tabukit.generic import BinaryProblem, PermutationProblem
from tabukit.plugins.problems.generic import samples
from tabukit.tools import Callback

Shop = namedtuple("Shop", "table rate")
OFFSETS = [[1, 2], [3, 4]]
LENGTHS = np.add.outer(np.arange(6) ** 2, np.arange(6) ** 2) % 11


def helper(value):
    return OFFSETS[1][value % 2]


def test_data_globals_closures_and_helpers_reach_the_machine_code():
    scale = np.array([0.5])

    def mixed(values, one, shop, flag, listed):
        row = shop.table @ values
        return row[one] * shop.rate + flag + np.dot(listed, values) + helper(one) * scale[0]

    for rate in (1.5, -2.0):
        data = Shop(np.arange(6, dtype=np.int32).reshape(2, 3), rate), True, [0.5, 1.0, 2.0]
        callback, values = Callback.compiled(mixed, 1, data), np.array([4, 1, 2])
        assert callback(values, 1) == mixed(values, 1, *data)
        assert math.isnan(callback(values, 2))  # an index past the end


def test_code_comes_from_the_disk_until_what_it_reads_changes(monkeypatch):
    scope = {"FACTOR": 2}
    exec("def typed(values): return FACTOR * values[0]", scope)  # as at the prompt
    assert Callback.compiled(scope["typed"], 0, ())([5]) == 10
    with monkeypatch.context() as patch:
        patch.setattr(building, "_built", {})
        patch.setattr(building, "_compile", None)
        assert Callback.compiled(scope["typed"], 0, ())([6]) == 12
    scope["FACTOR"] = 3
    assert Callback.compiled(scope["typed"], 0, ())([5]) == 15


def test_a_digest_follows_code_closures_and_helpers(monkeypatch):
    def scaled(factor):
        return lambda values: factor[0] * helper(values[0])

    before = tools.content_digest(scaled([1]))
    assert before == tools.content_digest(scaled([1])) != tools.content_digest(scaled([2]))
    monkeypatch.setitem(globals(), "OFFSETS", [[1, 2], [3, 5]])
    assert tools.content_digest(scaled([1])) != before


def test_a_library_counts_by_name_wherever_it_is_installed():
    contents = Contents(lambda values: np.roll(values, 1) @ np.zeros(3))
    assert contents.complete
    assert not contents.is_own(np)


def by_generator(order, lengths):
    size = len(order)
    return sum(lengths[order[at - 1], order[at]] for at in range(size))


def test_what_cannot_be_compiled_takes_the_same_path_after_one_warning(caplog):
    with caplog.at_level(logging.WARNING, "tabukit"):
        results = [
            tabukit.solve(PermutationProblem(6, cost, (LENGTHS,)), iterations=200)
            for cost in (samples.tour, by_generator, by_generator)
        ]
    assert results[0].history[-1].cost == results[1].history[-1].cost
    assert results[0].solution == results[1].solution
    [warning] = [line for line in caplog.messages if "interpreter" in line]
    assert "generator expression" in warning
    assert f"line {by_generator.__code__.co_firstlineno + 2}: return sum(" in warning


def test_data_that_cannot_be_passed_and_results_that_differ_are_left_to_the_interpreter(caplog):
    def by_name(bits, prices):
        return prices["a"] * bits[0]

    def joined(bits, listed):
        return len(listed + listed) + bits[0]

    assert tabukit.solve(BinaryProblem(2, by_name, ({"a": -3},)), iterations=20).cost == -3
    assert tabukit.solve(BinaryProblem(2, joined, ([1, 2],)), iterations=20).cost == 4
    assert "data[0] holds a dict" in caplog.text
    assert "where the interpreter returns" in caplog.text


def goes_wrong(values, how):
    """Only once the search has come far."""
    if values.sum() < len(values):
        return float(len(values) - values.sum())
    if how == 0:
        raise ValueError("all set")
    if how == 1:
        return float(values[len(values)])
    return (math.nan, -math.inf, -1.0)[how - 2]


@pytest.mark.parametrize(
    ("how", "message"),
    [
        (0, r"raised ValueError on line \d+: all set"),
        (1, r"raised IndexError on line \d+: index 30 is out of bounds"),
        (2, "returned NaN"),
        (3, "returned -inf"),
    ],
)
def test_a_compiled_cost_that_goes_wrong_is_named_with_its_argument(how, message, caplog):
    with pytest.raises(InputError, match=rf"cost function goes_wrong \(.*{message}.* \[1, 1, 1"):
        tabukit.solve(BinaryProblem(30, goes_wrong, (how,)), iterations=9000)
    assert "interpreter" not in caplog.text


def test_a_negative_violation_is_refused():
    problem = BinaryProblem(30, goes_wrong, (4,), constraints=[goes_wrong])
    with pytest.raises(InputError, match="zero or more, and returned -1"):
        tabukit.solve(problem, iterations=9000)


def sorts_at_last(order):
    if order[0] == 19 and order[1] == 18:
        order.sort()
    return -20.0 * order[0] - order[1]


def writes_to_data(order, scratch):
    scratch[0] = 1


@pytest.mark.parametrize(
    ("cost", "data", "message"),
    [
        (sorts_at_last, (), "changes its argument on line"),
        (writes_to_data, (np.zeros(1),), "changes its argument on line"),
        (lambda order: None, (), "must return one number, and returned None"),
        (lambda order: order, (), "must return one number, and returned a ndarray"),
        (lambda order, times: 0, (), "missing 1 required positional argument"),
    ],
)
def test_other_mistakes_are_named(cost, data, message):
    with pytest.raises(InputError, match=message):
        tabukit.solve(PermutationProblem(20, cost, data), iterations=9000)
