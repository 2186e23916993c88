"""Puts arguments that carry labels, such as data frames, in the order of the problem's places."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from tabukit import InputError

_MOST_NAMED = 10
_EAST = {"x", "lon", "lng", "long", "longitude", "easting"}
_NORTH = {"y", "lat", "latitude", "northing"}


class Alignment:
    """Puts labeled values in the order of the ids.

    Labels that are ids decide the order. Labels that only count rows leave the order as it is. Any
    other labels are refused if some of them are ids, and get a note if none is.
    """

    def __init__(self, ids: Sequence[Any], notes: list[str], given: Any = None) -> None:
        """`given` is the ids as the caller passed them: a column of a frame has an index too."""
        self._keys = [_key(id) for id in ids]
        if len(set(self._keys)) < len(ids):
            self._keys = [str(id) for id in ids]
        self._index = given.index if hasattr(given, "iloc") else None
        self._notes = notes

    def column(self, values: Any, name: str) -> Any:
        """The values in the order of the ids, if they have labels, or else unchanged."""
        values = _as_pandas(values)
        if not hasattr(values, "iloc"):
            return values
        index = values.index
        if self._index is not None and index.name == self._index.name and index.equals(self._index):
            return values  # it is from the same frame as the ids
        counts_rows = index.name is None and index.inferred_type == "integer"
        order = self._order(row_labels(values), name, "value", counts_rows)
        return values if order is None else values.iloc[order]

    def matrix(self, values: Any, name: str) -> Any:
        """A square table. If only one side has labels, the other is in the same order."""
        values = _as_pandas(values)
        if not hasattr(values, "columns"):
            return values
        rows, columns, cells = _labels_and_cells(values)
        row_order = self._order(rows or columns, name, "row")
        column_order = self._order(columns or rows, name, "column")
        if cells.shape[0] != cells.shape[1] and not (rows and columns):
            return cells  # `arrays.matrix` will refuse its shape
        cells = cells if row_order is None else cells[row_order]
        return cells if column_order is None else cells[:, column_order]

    def _order(
        self, labels: list[Any] | None, name: str, part: str, counts_rows: bool = False
    ) -> list[int] | None:
        """For each place, its position among the `labels`, or None to keep the order as it is.

        Messages call the argument `name`, and what a label stands for a `part`, such as "row".
        """
        if labels is None:
            return None
        keys = [str(label) for label in labels]
        if not set(keys) >= set(self._keys):
            keys = [_key(label) for label in labels]
        positions = {key: position for position, key in enumerate(keys)}
        rows_of_ids = [] if self._index is None else list(map(_key, self._index))
        for wanted in (self._keys, rows_of_ids if counts_rows else []):
            if wanted and len(positions.keys() & wanted) == len(wanted):
                counts = Counter(keys)
                if repeated := [key for key in wanted if counts[key] > 1]:
                    raise InputError(
                        f"{name}: there is more than one {part} for {_listed(repeated)}"
                    )
                return [positions[key] for key in wanted]
        missing = [key for key in self._keys if key not in positions]
        as_many = len(labels) == len(self._keys)
        if as_many and counts_rows:
            return None  # the row numbers of a frame that has been filtered
        if not as_many or len(missing) < len(self._keys):
            raise InputError(
                f"{name}: there is no {part} for {_listed(missing)}. Its labels must be the ids; "
                "to go by position, pass a plain array."
            )
        note = (
            f"{name}: labels such as {keys[0][:40]!r} are not ids, so the values are taken in "
            "the order of the ids"
        )
        if note not in self._notes:
            self._notes.append(note)
        return None


def east_first(points: Any, geographic: bool, notes: list[str]) -> Any:
    """Coordinates with east before north, whatever the order of their named columns."""
    headings = getattr(points, "columns", ())
    names = [str(name).lower().replace("_", " ").split() for name in headings]
    if len(names) != 2:
        return points
    if not geographic and any({"lat", "latitude"}.intersection(name) for name in names):
        notes.append(
            "latitudes and longitudes are taken as points on a plane; pass geographic=True for "
            "kilometers on the Earth"
        )
    swapped = _NORTH.intersection(names[0]) and _EAST.intersection(names[1])
    return np.asarray(points)[:, ::-1] if swapped else points


def row_labels(values: Any) -> list[Any] | None:
    """The row labels of a pandas object. None if it has none, or they just count from 0."""
    return _meaningful_labels(values.index) if hasattr(values, "iloc") else None


def own_labels(arguments: Iterable[Any], size: int) -> list[Any] | None:
    """The labels of the first argument that has one for each place, and no two alike."""
    for values in map(_as_pandas, arguments):
        labels = row_labels(values)
        if labels is None and hasattr(values, "columns") and len(values.columns) >= size > 2:
            rows, columns, _ = _labels_and_cells(values)
            labels = rows or columns
        if labels and len(labels) == len(set(map(_key, labels))) == size:
            return labels
    return None


def named_columns(values: Any) -> Mapping[Any, Any]:
    """A mapping, a labeled column or a data frame, as a dict."""
    if values is None:
        return {}
    if hasattr(values, "items"):
        return dict(values.items())
    return {name: values[name] for name in values.columns}


def _labels_and_cells(frame: Any) -> tuple[list[Any] | None, list[Any] | None, np.ndarray]:
    """A matrix's row labels, its column labels, and its cells."""
    rows = row_labels(frame)
    if rows is None and len(frame.columns) == len(frame) + 1:  # the first column names the rows
        first, *others = frame.columns
        return list(frame[first]), others, np.asarray(frame[others])
    return rows, _meaningful_labels(frame.columns), np.asarray(frame)


def _meaningful_labels(axis: Any) -> list[Any] | None:
    """The labels along an axis, or None if they are only the default ones."""
    labels = list(axis)
    counts = type(axis).__name__ == "RangeIndex" and axis.name is None
    if counts and labels == list(range(len(labels))):
        return None
    # These are the names that Polars gives to columns that have none.
    return None if labels == [f"column_{n}" for n in range(len(labels))] else labels


def _as_pandas(values: Any) -> Any:
    """An xarray object as a pandas one, which has the same labels. Anything else is unchanged."""
    return values.to_pandas() if hasattr(type(values), "dims") and values.ndim in (1, 2) else values


def _key(label: Any) -> str:
    """A label as text. 7.0 becomes "7", since pandas makes floats of a column that has a blank."""
    return str(int(label)) if isinstance(label, float) and label.is_integer() else str(label)


def _listed(keys: Sequence[str]) -> str:
    more = f" and {len(keys) - _MOST_NAMED} more" if len(keys) > _MOST_NAMED else ""
    return ", ".join(repr(key[:40]) for key in keys[:_MOST_NAMED]) + more
