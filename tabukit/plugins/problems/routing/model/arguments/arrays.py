"""Turns what a caller passes for a problem into checked, read-only arrays."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from tabukit import InputError
from tabukit.plugins.problems.routing.model.geometry import Array

LARGEST = 1e15  # a double holds whole numbers exactly only up to about 9e15
MOST_DAYS = 62  # a visit pattern is a bit mask
Patterns = tuple[tuple[tuple[int, ...], ...], ...]


def numbers(values: Any, name: str) -> Array:
    try:
        array = np.array(values, dtype=np.float64, order="C")
    except (ValueError, TypeError, OverflowError) as error:
        raise InputError(f"{name} must be an array of numbers: {error}") from None
    return array


def identifiers(ids: Iterable[Any] | None, places: int) -> tuple[str, ...]:
    names = tuple(map(str, range(places) if ids is None else ids))
    if len(names) != places:
        raise InputError(f"there are {len(names)} ids for {places} places")
    for name, times in Counter(names).items():
        if times > 1:
            raise InputError(f"the id {name} is used {times} times")
    return names


def labels(given: Iterable[Any] | None, ids: Sequence[str]) -> tuple[str, ...]:
    names = ("",) * len(ids) if given is None else tuple(map(str, given))
    if len(names) != len(ids):
        raise InputError(f"there are {len(names)} labels for {len(ids)} places")
    return names


def column(values: Any, name: str, ids: Sequence[str], may_be_infinite: bool = False) -> Array:
    """A number from 0 for each place. A single number applies to all."""
    array = numbers(values, name)
    if array.shape not in ((), (len(ids),)):
        raise InputError(f"{name} needs one value for each of {len(ids)} places, not {array.shape}")
    array = np.broadcast_to(array, len(ids)).copy()
    is_too_large = (array > LARGEST) & (not may_be_infinite)
    for place in np.flatnonzero(~(array >= 0) | is_too_large).tolist():
        raise InputError(f"{name} of {ids[place]} must be from 0 to 1e15, not {array[place]:g}")
    return _read_only(array)


def points(values: Any, ids: Sequence[str], geographic: bool) -> Array:
    array = numbers(values, "coordinates")
    if array.shape != (len(ids), 2):
        raise InputError(f"coordinates must have the shape ({len(ids)}, 2), not {array.shape}")
    for place in np.flatnonzero(~(np.abs(array) <= LARGEST).all(axis=1)).tolist():
        raise InputError(
            f"the coordinates of {ids[place]} must be within ±1e15, not {array[place].tolist()}"
        )
    for place in np.flatnonzero(geographic & (np.abs(array) > (360, 90)).any(axis=1)).tolist():
        east, north = array[place].tolist()
        hint = " Are they swapped?" if abs(east) <= 90 and abs(north) <= 180 else ""
        raise InputError(
            f"{ids[place]} is not on the Earth: longitude {east:g}, latitude {north:g}.{hint}"
        )
    return _read_only(array)


def matrix(values: Any, name: str, ids: Sequence[str]) -> Array:
    """A square table. Infinity, or anything past 1e15, marks a missing arc.

    The diagonal is ignored.
    """
    array = numbers(values, name)
    if array.shape != (len(ids), len(ids)):
        raise InputError(f"{name} must have the shape {(len(ids), len(ids))}, not {array.shape}")
    np.fill_diagonal(array, 0)
    array[array > LARGEST] = np.inf
    for row, cell in np.argwhere(~(array >= 0)):
        raise InputError(
            f"{name}, from {ids[row]} to {ids[cell]}: {array[row, cell]:g} is not a number "
            "from 0. Use infinity for an arc that does not exist."
        )
    return _read_only(array)


def patterns(given: Any, days: int, ids: Sequence[str], customers: Iterable[int]) -> Patterns:
    """For each place, the sets of days that it may be visited on. A depot has none."""
    if days % 1 or not 1 <= days <= MOST_DAYS:
        raise InputError(f"days must be a whole number from 1 to {MOST_DAYS}, not {days}")
    any_day = tuple((day,) for day in range(1, days + 1))
    if given is not None and len(given) != len(ids):
        raise InputError(f"patterns needs one entry for each of {len(ids)} places")
    result: list[tuple[tuple[int, ...], ...]] = [()] * len(ids)
    for place in customers:
        if given is None:
            result[place] = any_day
            continue
        try:
            own = tuple(dict.fromkeys(tuple(sorted({*map(int, one)})) for one in given[place]))
        except (TypeError, ValueError):
            raise InputError(f"the patterns of {ids[place]} must be lists of days") from None
        if not own or not all(one and one[0] >= 1 and one[-1] <= days for one in own):
            raise InputError(
                f"{ids[place]} needs at least one visit pattern, each with days from 1 to {days}, "
                f"not {[list(one) for one in own]}"
            )
        result[place] = own
    return tuple(result)


def _read_only(array: Array) -> Array:
    array.flags.writeable = False
    return array
