"""Windows beyond a row's first: the further ones of a stop, and those that constraints list."""

import math
from collections import defaultdict
from collections.abc import Iterable

import attrs

from tabukit.plugins.sheets.table import Table

Listed = dict[int, list[tuple[float, float]]]  # by row


@attrs.define
class Window:
    """One of those, on the timeline. Its opening is NaN where none is given."""

    table: Table
    row: int  # its position in the table
    listing: str  # the field of a constraint; empty for a stop's own windows
    opens: float = math.nan
    closes: float = math.inf


def by_row(windows: Iterable[Window], table: Table, listing: str) -> Listed:
    listed: Listed = defaultdict(list)
    for one in windows:
        if one.table is table and one.listing == listing:
            listed[one.row].append((0.0 if math.isnan(one.opens) else one.opens, one.closes))
    return listed
