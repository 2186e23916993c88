"""Tables in memory: data frames of pandas or Polars, a dict of columns, a list of dicts."""

import datetime
from collections.abc import Generator, Iterable, Mapping, Sized
from typing import Any

import numpy as np

from tabukit import InputError
from tabukit.plugins.sheets.files.grid import Cell, Grid, Row, cleaned, shown


def recognizes(source: Any) -> bool:
    if isinstance(source, list | tuple):
        return bool(source) and all(isinstance(record, Mapping) for record in source)
    return isinstance(source, Mapping) or hasattr(source, "columns")


def grid_of(source: Any) -> Grid:
    """The header is row 0, so that the first row of data is row 1."""
    columns = _columns(source)
    if not all(isinstance(v, Sized) and not isinstance(v, str) for _, v in columns):
        raise InputError("each column must be a list of values")
    if len({len(values) for _, values in columns}) > 1:
        raise InputError("the columns differ in length")

    def rows() -> Generator[Row, None, None]:
        yield 0, [_cell(name) for name, _ in columns]
        for number, values in enumerate(zip(*(values for _, values in columns)), 1):
            cells = [_cell(value) for value in values]
            if any(cell is not None for cell in cells):
                yield number, cells

    return Grid(rows)


def _columns(source: Any) -> list[tuple[Any, Any]]:
    """The name and the values of each column."""
    if isinstance(source, list | tuple):
        names: Iterable[Any] = dict.fromkeys(name for record in source for name in record)
        return [(name, [record.get(name) for record in source]) for name in names]
    if not hasattr(source, "items"):
        return [(name, list(source[name])) for name in source.columns]
    index = getattr(source, "index", None)
    if index is not None and index.nlevels > 1:
        levels = [name for name in index.names if name is not None and name not in source.columns]
        return [*((name, index.get_level_values(name)) for name in levels), *source.items()]
    # pandas: an index that has a name or holds text is data, and any other only counts rows.
    if index is not None and index.name is not None and index.name not in source.columns:
        return [(index.name, index), *source.items()]
    # The index of a matrix holds the same ids as its columns.
    if index is not None and (index.inferred_type == "string" or {*index} == {*source.columns}):
        return [("index", index), *source.items()]
    return list(source.items())


def _cell(value: Any) -> Cell:
    """A value of pandas, Polars or NumPy as a cell. A list becomes text, as in a sheet."""
    if type(value) in (int, float):
        return None if value != value else value  # NaN is blank
    if isinstance(value, np.datetime64 | np.timedelta64):
        value = value.astype(f"{value.dtype.kind}8[us]")
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, str):
        return cleaned(value)
    if value is None or type(value).__name__ in ("NAType", "NaTType", "MaskedConstant"):
        return None
    if isinstance(value, int | float | datetime.date | datetime.time | datetime.timedelta):
        return None if value != value else value
    if isinstance(value, list | tuple | np.ndarray):
        if len(value) and all(isinstance(v, list | tuple | np.ndarray) for v in value):  # windows
            return "; ".join(" to ".join(shown(_cell(end)) for end in span) for span in value)
        return " ".join(map(str, value)) or None  # visit days
    return cleaned(str(value))
