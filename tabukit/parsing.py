"""Helpers for readers of problems and solutions: lines of numbers, and errors by line."""

import logging
import math
import re
from numbers import Real
from typing import Any, NamedTuple, cast

import numpy as np

from tabukit import InputError, Ints, Problem

__all__ = ["Row", "is_number", "listed_numbers", "note_wrong_cost", "rows_of", "whole_numbers"]

_LOG = logging.getLogger("tabukit")


class Row(NamedTuple):
    """A line of a text file. Its methods raise an `InputError` that names the line."""

    line: int
    """The line's number in the file, from 1."""
    words: list[str]
    """The line's text, split at white space."""
    section: str = ""
    """The part of the file that the line is in, which errors name; empty for none."""

    def error(self, message: str) -> InputError:
        """An `InputError` to raise, with the section and the line's number before the `message`."""
        section = f"{self.section}, " if self.section else ""
        return InputError(f"{section}line {self.line}: {message}")

    def number(self, index: int, what: str) -> float:
        """The word at `index` as a number, which may be infinite but not NaN.

        An error calls the value `what`, such as "the demand".
        """
        if index >= len(self.words):
            raise self.error(f"{what} is missing")
        try:
            value = float(self.words[index])
        except ValueError:
            value = math.nan
        if math.isnan(value):
            raise self.error(f"{what} must be a number, not {self.words[index][:40]!r}")
        return value

    def whole(self, index: int, what: str, least: int = 0) -> int:
        """The word at `index` as a whole number.

        Args:
            index: The word's index in `words`.
            what: What an error calls the value, such as "the number of jobs".
            least: The least value that is allowed.
        """
        value = self.number(index, what)
        if not least <= value < 2**62 or value % 1:
            raise self.error(f"{what} must be a whole number from {least}, not {self.words[index]}")
        word = self.words[index]
        return int(word) if word.isdecimal() and len(word) < 20 else int(value)

    def numbers(self, *names: str) -> list[float]:
        """All words as numbers. There must be one for each of the `names`, which errors use."""
        if len(self.words) != len(names):
            raise self.error(
                f"there must be {len(names)} values ({', '.join(names)}), not {len(self.words)}"
            )
        return [self.number(index, name) for index, name in enumerate(names)]


def rows_of(text: str, max_lines: int = -1) -> list[Row]:
    """A `Row` for each line of the `text` that is not blank.

    A `max_lines` of 0 or more reads only so many lines, to recognize a format quickly. Those lines
    are counted and numbered from the first that is not blank.
    """
    lines = text.split("\n") if max_lines < 0 else text.lstrip().split("\n", max_lines)[:max_lines]
    return [Row(line, words) for line, words in enumerate(map(str.split, lines), 1) if words]


def is_number(word: str) -> bool:
    """Whether `float` can read the `word`. That includes "inf" and "nan"."""
    try:
        float(word)
    except ValueError:
        return False
    return True


def listed_numbers(text: str) -> list[int]:
    """The whole numbers from 0 in a `text`, separated by white space or commas.

    Anything else raises an `InputError` that names the line.
    """
    rows = rows_of(text.replace(",", " "))
    return [row.whole(index, "a value") for row in rows for index in range(len(row.words))]


def whole_numbers(solution: Any, size: int) -> Ints | None:
    """A `solution` as a new array of integers; None unless it lists `size` whole numbers.

    It may be a list, a tuple, a range or an array. Shape: (size,).
    """
    if isinstance(solution, np.ndarray):
        solution = solution.tolist()
    if not isinstance(solution, list | tuple | range) or len(solution) != size:
        return None
    for value in solution:
        if not (
            isinstance(value, Real | np.bool_)
            and -(2**62) < cast(float, value) < 2**62
            and value % 1 == 0
        ):
            return None
    return np.array(solution, np.int64)


def note_wrong_cost(problem: Problem, solution: Any, stated: str) -> None:
    """Log a note if the cost that a solution file states is wrong in the digits that it gives.

    That is not a fault, since published files often state a cost under another rounding of
    distances.

    Args:
        problem: The problem that computes the true cost.
        solution: The solution that the file holds.
        stated: The cost as the file spells it, such as "828.94". Text that is no number is ignored.
    """
    found = re.fullmatch(r"[-+]?\d+(?:[.,](\d*))?(?:[eE]([-+]?\d{1,2}))?", stated)
    if not found:
        return
    try:
        cost = problem.assess(solution).cost
    except InputError:  # whoever uses the solution reports that
        return
    decimals = len(found[1] or "")
    # Decimals are sometimes cut off rather than rounded.
    slack = 10.0 ** (int(found[2] or 0) - decimals) * (1.0 if decimals else 0.5)
    if not math.isclose(float(stated.replace(",", ".")), cost, rel_tol=1e-9, abs_tol=slack):
        _LOG.warning("note: the file states a cost of %s, but it is %.10g", stated[:40], cost)
