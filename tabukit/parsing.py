"""For whoever reads problems or solutions: lines of numbers, and errors that say where they are."""

import logging
import math
import re
from numbers import Real
from typing import Any, NamedTuple, cast

import numpy as np

from tabukit import InputError, Ints, Problem

__all__ = ["Row", "is_number", "listed_numbers", "note_if_wrong", "rows_of", "whole_numbers"]

_LOG = logging.getLogger("tabukit")


class Row(NamedTuple):
    """A line of a text file. Its methods raise an `InputError` that names the line."""

    line: int  # its number, from 1
    words: list[str]  # what stands between its spaces
    section: str = ""  # the part of the file that it is in, for errors to name

    def error(self, message: str) -> InputError:
        """An error to raise, with the section and the line before the message."""
        return InputError(f"{self.section + ', ' * bool(self.section)}line {self.line}: {message}")

    def number(self, index: int, what: str) -> float:
        """The word at this index as a number. An error calls it `what`, such as "the demand"."""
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
        """Like `number`, for a whole number that is at least `least`."""
        value = self.number(index, what)
        if not least <= value < 2**62 or value % 1:
            raise self.error(f"{what} must be a whole number from {least}, not {self.words[index]}")
        word = self.words[index]
        return int(word) if word.isdecimal() and len(word) < 20 else int(value)

    def numbers(self, *names: str) -> list[float]:
        """The whole row, which must hold one number for each of these names."""
        if len(self.words) != len(names):
            raise self.error(
                f"there must be {len(names)} values ({', '.join(names)}), not {len(self.words)}"
            )
        return [self.number(index, name) for index, name in enumerate(names)]


def rows_of(text: str, most: int = -1) -> list[Row]:
    """A `Row` for each line that is not blank, or for those among the first `most`."""
    lines = text.split("\n") if most < 0 else text.lstrip().split("\n", most)[:most]
    return [Row(line, words) for line, words in enumerate(map(str.split, lines), 1) if words]


def is_number(word: str) -> bool:
    """Whether `float` can read the word."""
    try:
        float(word)
    except ValueError:
        return False
    return True


def listed_numbers(text: str) -> list[int]:
    """The whole numbers of a text, between spaces or commas."""
    rows = rows_of(text.replace(",", " "))
    return [row.whole(at, "a value") for row in rows for at in range(len(row.words))]


def whole_numbers(solution: Any, size: int) -> Ints | None:
    """A solution as a new array; None unless it is a list of `size` whole numbers."""
    if isinstance(solution, np.ndarray):
        solution = solution.tolist()
    if not isinstance(solution, list | tuple | range) or len(solution) != size:
        return None
    for one in solution:
        if not (
            isinstance(one, Real | np.bool_)
            and -(2**62) < cast(float, one) < 2**62
            and one % 1 == 0
        ):
            return None
    return np.array(solution, np.int64)


def note_if_wrong(problem: Problem, solution: Any, stated: str) -> None:
    """Log a note if the cost that a solution file states is wrong in the digits that it gives.

    It is no fault, since published files often state a cost under another rounding of distances.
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
