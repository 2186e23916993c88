"""Turns arguments that carry a unit or a mask into plain numbers. Times become minutes."""

import datetime
import math
import sys
from typing import Any, NamedTuple

import numpy as np

from tabukit import InputError

_DAY = 24 * 60  # minutes
_MINUTE = datetime.timedelta(minutes=1)
_TIME_TYPES = (datetime.date, datetime.time, datetime.timedelta, np.datetime64, np.timedelta64)


class WindowTimes(NamedTuple):
    """The problem's `earliest` and `latest` as numbers, and what they say about its clock."""

    earliest: Any
    latest: Any
    clock: bool  # whether any of them was a date or a time of day
    epoch: datetime.date | None


def is_masked_array(values: Any) -> bool:
    """Whether these are numpy's masked values. It does not import `numpy.ma`, which is slow."""
    return "numpy.ma" in sys.modules and isinstance(values, np.ma.MaskedArray)


def unmasked(values: Any, name: str, blank: float | None, notes: list[str]) -> Any:
    """The values without their mask. A masked value counts as not given, and becomes `blank`.

    If `blank` is None, a masked value is an error. A masked time becomes NaT.
    """
    if not is_masked_array(values):
        return values
    mask = np.ma.getmaskarray(values)
    if not mask.any():
        return values.data
    if blank is None:
        raise InputError(f"{name}: row {np.argwhere(mask)[0][0]} is masked, but a value is needed")
    meaning = "missing arcs" if mask.ndim == 2 else "not given"
    if count := int(mask.sum() - (mask.trace() if mask.ndim == 2 else 0)):
        notes.append(f"{name}: masked values, {count} in all, are taken as {meaning}")
    if values.dtype.kind in "mM":
        return np.where(mask, np.array("NaT", values.dtype), values.data)
    return np.where(mask, blank, values.data)


def require_plain(values: Any, name: str) -> None:
    """Refuse what numpy would turn into bare numbers by dropping its unit."""
    if _holds_times(values):
        raise InputError(f"{name} must be plain numbers, not times")


def spans_in_minutes(values: Any, name: str, blank: float) -> Any:
    """Lengths of time in minutes. Plain numbers stay as they are, and NaT becomes `blank`."""
    if not _holds_times(values):
        return values
    array = np.asarray(values)
    if array.dtype.kind == "m":
        return np.nan_to_num(_timedelta64_minutes(array, name), nan=blank, posinf=math.inf)
    cells = _cells(values)
    for index, cell in np.ndenumerate(cells):
        if cell is None:
            cells[index] = blank
        elif isinstance(cell, datetime.timedelta):
            cells[index] = cell / _MINUTE
        elif isinstance(cell, _TIME_TYPES):
            raise InputError(f"{name} must be a length of time, not the date or time {cell}")
    return cells


def to_minutes(value: Any) -> Any:
    """A `value` that is a time of day or a timedelta, as minutes. Anything else is unchanged.

    A time of day counts from midnight, and must have no time zone. A constraint that takes times
    outside its columns can use this to read them as the problem does.
    """
    if isinstance(value, np.timedelta64):
        return float(_timedelta64_minutes(value, "a time"))
    if isinstance(value, datetime.time) and value.tzinfo is None:
        return 60 * value.hour + value.minute + (value.second + value.microsecond / 1e6) / 60
    return value / _MINUTE if isinstance(value, datetime.timedelta) else value


def windows_in_minutes(earliest: Any, latest: Any, epoch: Any) -> WindowTimes:
    """Dates and times as minutes from midnight of `epoch`, or else of the first of the dates.

    Times with UTC offsets are instants, and are all converted to the offset of the earliest one.
    """
    if isinstance(epoch, np.datetime64):
        epoch = epoch.astype("M8[D]").item()
    if not (_holds_times(earliest) or _holds_times(latest)):
        return WindowTimes(earliest, latest, False, epoch)
    sides = [_cells(earliest), _cells(latest)]
    dated = [cell for side in sides for cell in side.flat if isinstance(cell, datetime.date)]
    zone = _common_zone([cell for cell in dated if isinstance(cell, datetime.datetime)])
    days = {_local_time(cell, zone).date() for cell in dated}
    first_day: Any = min(days, default=None) if epoch is None else epoch
    for is_latest, (side, name) in enumerate(zip(sides, ("the earliest time", "the latest time"))):
        for index, cell in np.ndenumerate(side):
            if cell is None:
                side[index] = math.inf if is_latest else 0.0
            elif isinstance(cell, datetime.date):
                midnight = datetime.datetime.fromordinal(first_day.toordinal())
                whole_day = is_latest and not isinstance(cell, datetime.datetime)
                side[index] = (_local_time(cell, zone) - midnight) / _MINUTE + _DAY * whole_day
            elif isinstance(cell, datetime.time):
                if cell.tzinfo or len(days) > 1:
                    raise InputError(f"{name} {cell} needs a date, for its offset or its day")
                side[index] = to_minutes(cell) or (_DAY if is_latest else 0.0)
            elif isinstance(cell, datetime.timedelta):
                side[index] = cell / _MINUTE
            elif dated and epoch is None and cell not in (0, math.inf):
                raise InputError(
                    f"{name} {cell!r} is a plain number among dates. Give it as a date and time, "
                    "or give the epoch that it counts minutes from."
                )
    return WindowTimes(sides[0], sides[1], True, first_day)


def _common_zone(moments: list[datetime.datetime]) -> datetime.tzinfo | None:
    """The UTC offset of the earliest moment, or None if no moment has one."""
    zoned = [moment for moment in moments if moment.utcoffset() is not None]
    if 0 < len(zoned) < len(moments):
        raise InputError(f"some times have an offset, as {zoned[0]} does, and others have none")
    return datetime.timezone(min(zoned).utcoffset() or datetime.timedelta()) if zoned else None


def _local_time(cell: datetime.date, zone: datetime.tzinfo | None) -> datetime.datetime:
    if not isinstance(cell, datetime.datetime):
        return datetime.datetime.fromordinal(cell.toordinal())
    return cell.astimezone(zone).replace(tzinfo=None) if zone else cell


def _timedelta64_minutes(spans: Any, name: str) -> Any:
    if np.datetime_data(spans.dtype)[0] in ("Y", "M", "generic") and not np.isnat(spans).all():
        raise InputError(f"{name} is in a unit that has no length in minutes: {spans.dtype}")
    return spans.astype("m8[us]") / np.timedelta64(1, "m")


def _holds_times(values: Any) -> bool:
    if isinstance(values, list | tuple):
        kinds = set(map(type, values))
        if any(issubclass(kind, list | tuple | np.ndarray) for kind in kinds):
            return any(map(_holds_times, values))
        return any(issubclass(kind, _TIME_TYPES) for kind in kinds)
    if not hasattr(values, "__array__"):
        return isinstance(values, _TIME_TYPES)
    array = np.asarray(values)
    return array.dtype.kind in "mM" or (array.dtype == object and _holds_times(array.tolist()))


def _cells(values: Any) -> np.ndarray:
    """An array of Python's own numbers and times, with None for what is not given."""
    if hasattr(values, "to_list"):  # as an array, a Polars column loses its time zone
        values = values.to_list()
    if isinstance(values, list | tuple):
        cells = np.array(values, object)
    else:
        array = np.asarray(values)
        cells = np.empty(array.shape, object)
        for index, cell in np.ndenumerate(array):
            cells[index] = cell
    for index, cell in np.ndenumerate(cells):
        if isinstance(cell, np.timedelta64):
            span = float(_timedelta64_minutes(cell, "a time"))
            cell = None if math.isnan(span) else span * _MINUTE
        elif isinstance(cell, np.datetime64):
            dates_only = np.datetime_data(cell.dtype)[0] == "D"
            cell = (cell if dates_only else cell.astype("M8[us]")).item()
        missing = type(cell).__name__ in ("NaTType", "NAType") or cell != cell
        cells[index] = None if missing else cell
    return cells


def require_no_unit(values: Any, name: str) -> None:
    """Refuse a quantity of a library of units, such as Pint's or Astropy's."""
    if any(base.__name__ == "Quantity" for base in type(values).__mro__):
        raise InputError(
            f"{name} has a unit, which would be lost. Convert it, and pass the numbers."
        )
