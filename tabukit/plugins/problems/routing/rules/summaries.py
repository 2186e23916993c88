"""How a segment rule keeps its summaries in a table, for each size that a summary may have.

Compiled code needs a tuple's length in the source, so each length has its own few lines.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

from tabukit import FloatMatrix, inline

Two: TypeAlias = tuple[float, float]
Three: TypeAlias = tuple[float, float, float]
Four: TypeAlias = tuple[float, float, float, float]


class _OfOne:
    @inline
    def _load(self, table: FloatMatrix, row: int) -> float:
        return table[row, 0]

    @inline
    def _store(self, table: FloatMatrix, row: int, summary: float) -> None:
        table[row, 0] = summary

    @inline
    def drive(self, summary: float, route: int, origin: int, target: int) -> float:
        return summary


class _OfTwo:
    @inline
    def _load(self, table: FloatMatrix, row: int) -> Two:
        return table[row, 0], table[row, 1]

    @inline
    def _store(self, table: FloatMatrix, row: int, summary: Two) -> None:
        table[row, 0], table[row, 1] = summary

    @inline
    def drive(self, summary: Two, route: int, origin: int, target: int) -> Two:
        return summary


class _OfThree:
    @inline
    def _load(self, table: FloatMatrix, row: int) -> Three:
        return table[row, 0], table[row, 1], table[row, 2]

    @inline
    def _store(self, table: FloatMatrix, row: int, summary: Three) -> None:
        table[row, 0], table[row, 1], table[row, 2] = summary

    @inline
    def drive(self, summary: Three, route: int, origin: int, target: int) -> Three:
        return summary


class _OfFour:
    @inline
    def _load(self, table: FloatMatrix, row: int) -> Four:
        return table[row, 0], table[row, 1], table[row, 2], table[row, 3]

    @inline
    def _store(self, table: FloatMatrix, row: int, summary: Four) -> None:
        table[row, 0], table[row, 1], table[row, 2], table[row, 3] = summary

    @inline
    def drive(self, summary: Four, route: int, origin: int, target: int) -> Four:
        return summary


WIDTHS: dict[Any, int] = {float: 1, Two: 2, Three: 3, Four: 4}


def methods_for(width: int) -> dict[str, Callable[..., Any]]:
    """`_load`, `_store` and the default `drive`, for summaries of so many numbers."""
    holder = (_OfOne, _OfTwo, _OfThree, _OfFour)[width - 1]
    return {name: vars(holder)[name] for name in ("_load", "_store", "drive")}
