"""Windows beyond a row's first: a stop's further windows, and the spans of constraints."""

import math
from collections import defaultdict
from collections.abc import Iterable

import attrs

from tabukit.plugins.sheets.columns.table import Table

Listed = dict[int, list[tuple[float, float]]]  # by row


@attrs.define
class Window:
    """One such window, in the timeline's minutes. Its opening is NaN where none is given."""

    table: Table
    row: int  # its index in the table
    constraint_field: str  # empty for a stop's own windows
    opens: float = math.nan
    closes: float = math.inf


def by_row(windows: Iterable[Window], table: Table, constraint_field: str) -> Listed:
    """A table's windows for one constraint's field, or its own further windows for the field ""."""
    listed: Listed = defaultdict(list)
    for window in windows:
        if window.table is table and window.constraint_field == constraint_field:
            listed[window.row].append(
                (0.0 if math.isnan(window.opens) else window.opens, window.closes)
            )
    return listed
