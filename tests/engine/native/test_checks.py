"""An author's compiled code means what it means in Python, and its errors name its line."""

import inspect
import math
import re
import signal
import threading

import numba
import numpy as np
import pytest

from tabukit import (
    CHECKING,
    FloatMatrix,
    Ints,
    Native,
    Random,
    compiled,
    native,
    unchecked,
)
from tabukit.engine.native import link, request_stop


def line_with(text):
    """How an error names the first line of this file that holds a text."""
    lines = inspect.getsource(inspect.getmodule(line_with)).splitlines()
    number = next(n for n, line in enumerate(lines, 1) if text in line and "line_with" not in line)
    return re.escape(f"{__file__}, line {number}") + r"\b"


@native
class Table(Native):
    numbers: Ints
    grid: FloatMatrix
    random: Random

    def before(self, index: int) -> int:
        return self.numbers[index - 1]

    def cell(self, row: int, column: int) -> float:
        return self.grid[row, column]

    def in_row(self, row: int, column: int) -> float:
        return self.grid[row][column]

    def in_part_of_row(self, row: int, column: int) -> float:
        return self.grid[row, :][column]

    def put(self, index: int) -> None:
        self.numbers[index] += 100

    def last_of_first(self, count: int) -> int:
        return self.numbers[:count][-1]

    def pick(self, index: int) -> int:
        return (10, 20)[index]

    def or_zero(self, index: int) -> int:
        try:
            return self.numbers[index]
        except Exception:
            return 0

    def refuse(self) -> None:
        raise ValueError("not today")

    def spin(self, node: int) -> int:
        while node >= 0:
            node = self.numbers[node] % 5
        return node


def table():
    return Table(numbers=np.arange(5), grid=np.arange(6.0).reshape(2, 3), random=Random.seeded(0))


@pytest.mark.parametrize("method", ["cell", "in_row", "in_part_of_row"])
def test_every_index_does_what_it_does_in_python(method):
    subject = table()
    for row in range(-4, 4):
        for column in range(-5, 5):
            if -2 <= row < 2 and -3 <= column < 3:
                assert getattr(subject, method)(row, column) == subject.grid[row, column]
            else:
                with pytest.raises(IndexError, match="is out of range for length"):
                    getattr(subject, method)(row, column)


def test_a_computed_negative_index_counts_from_the_end():
    subject = table()
    subject.put(-2)
    assert (subject.before(0), subject.numbers.tolist()) == (4, [0, 1, 2, 103, 4])


@pytest.mark.parametrize(
    ("call", "message", "line"),
    [
        (lambda t: t.before(6), "index 5 is out of range for length 5", "numbers[index - 1]"),
        (lambda t: t.put(-6), "index -6 is out of range for length 5", "+= 100"),
        (lambda t: t.put(2**62), f"index {2**62} is", "+= 100"),
        (lambda t: t.cell(1, 3), "index 3 is out of range for length 3 on axis 1", "[row, column]"),
        (lambda t: t.last_of_first(0), "index -1 is out of range for length 0", "[:count][-1]"),
        (lambda t: t.pick(2), "tuple index out of range", "(10, 20)"),
    ],
)
def test_an_index_out_of_range_is_named_with_its_length_and_line(call, message, line):
    with pytest.raises(IndexError, match=f"{message}.*{line_with(line)}"):
        call(table())


def test_an_index_error_can_be_caught_and_leaves_no_trace():
    subject = table()
    assert (subject.or_zero(3), subject.or_zero(9)) == (3, 0)
    with pytest.raises(ValueError, match=f"not today\n.*{line_with('not today')}") as caught:
        subject.refuse()
    assert caught.value.args == ("not today",)


@unchecked
@native
class Hasty(Native):
    numbers: Ints

    def at(self, index: int) -> int:
        return self.numbers[index] + self.numbers[-1]

    def is_checked(self) -> bool:
        return CHECKING


@native
class Careful(Hasty):
    pass


def test_checking_holds_unchecked_code_to_its_rule_and_subclasses_do_not_inherit_the_mark():
    link(hasty := Hasty(numbers=np.arange(5)), checked=True)
    assert (hasty.at(1), hasty.is_checked()) == (5, True)
    with pytest.raises(IndexError, match="@unchecked code cannot count from the end"):
        hasty.at(-1)
    assert Careful(numbers=np.arange(5)).at(-1) == 8


@compiled
def doubled(value: int) -> int:
    return 2 * value


def test_compiled_code_can_print_and_call_numbas_functions_which_call_ours(capsys):
    @numba.njit("int64(int64)")
    def allocating(count):
        if count < 0:
            raise ValueError("no such count", count)
        return doubled(np.arange(count).sum()) + int(math.gamma(count))

    @compiled
    def through_numba(count: int) -> int:
        print("count", count)
        return allocating(count)

    assert through_numba(4) == 12 + 6
    assert capsys.readouterr().out == "count 4\n"
    with pytest.raises(ValueError, match="no such count") as caught:
        through_numba(-3)
    assert caught.value.args == ("no such count", -3)


def test_ctrl_c_stops_an_endless_loop_and_names_it(interruptible):
    subject = table()
    assert subject.spin(-1) == -1  # so that the signal does not come while it compiles
    main = threading.main_thread().ident
    threading.Timer(0.5, signal.pthread_kill, (main, signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt, match=f"{re.escape(__file__)}, line"):
        subject.spin(0)


def test_a_request_to_stop_reaches_an_endless_loop_in_another_thread():
    caught = []

    def spin():
        try:
            table().spin(0)
        except KeyboardInterrupt as error:
            caught.extend(error.__notes__)

    worker = threading.Thread(target=spin, daemon=True)
    request_stop()
    try:
        worker.start()
        worker.join(60)
    finally:
        request_stop(False)
    assert len(caught) == 1
    assert f"{__file__}, line" in caught[0]
