"""The notes on a table that has been read: what was guessed, ignored, hidden or merged in it."""

import datetime
import re
from bisect import bisect_left
from collections.abc import Set

from tabukit.plugins.sheets.columns import loads
from tabukit.plugins.sheets.columns.headings import IGNORE, heading
from tabukit.plugins.sheets.columns.table import Table
from tabukit.plugins.sheets.files.grid import Grid, quoted, shown
from tabukit.tools import Findings, listed, ranges

# A heading with one of these words looks like a limit, a window, a cost or another rule.
_WORDS_OF_RULES = {
    *("max", "maximum", "min", "minimum", "limit", "range", "capacity", "capacities", "battery"),
    *("window", "windows", "tw", "time", "start", "end", "open", "opens", "close", "closes"),
    *("earliest", "latest", "deadline", "due", "before", "after", "until", "shift", "break"),
    *("lunch", "hours", "duration", "service", "setup", "release", "days", "overtime", "speed"),
    *("cost", "costs", "penalty", "fee", "rate", "wage", "profit", "prize", "priority", "optional"),
    *("skill", "skills", "requires", "required", "allowed", "forbidden", "incompatible", "only"),
    *("pickup", "pickups", "backhaul", "demand", "quantities", "depot", "reload", "trips"),
    *("lat", "latitude", "lon", "lng", "longitude", "active", "cancelled", "canceled"),
}
_UNITS_OF_RULES = ("s", "min", "h", "km", "mi")
# These fields do not constrain a plan, so an unused column for one of them needs no warning.
_DESCRIPTIVE = (
    *("id", "name", "type", "x", "y", "shipment"),
    *("pickup_name", "pickup_place", "delivery_name", "delivery_place"),
)
_WHY_UNUSED = {
    "vehicle": "it needs vehicles with names, from --fleet",
    "is_depot": "only a column of yes and no marks depots, and a column 'vehicle' pins stops",
}
_CLOCK = re.compile(r"\d\d?:\d\d")
Pairs = Set[frozenset[int]]  # the rows of each shipment, by their indexes
_MAX_EXAMINED = 100  # ignored columns that are each examined for a warning


def report(table: Table, role: str, summed: Set[int | None], pairs: Pairs = frozenset()) -> None:
    """Add the notes on a table to its findings.

    Args:
        table: A table whose columns have all been read.
        role: The kind of table, such as "stops".
        summed: The columns whose values add up. A cell of these that is merged over several rows is
            refused, since it may be meant for each row or for all together.
        pairs: The two rows of each shipment, which may share a merged cell.
    """
    guessed = [
        f"{table.title(index)!r} as {table.matches[index].field.replace('_', ' ')}"
        for index in sorted(table.used)
        if table.is_guessed(index)
    ]
    if guessed:
        table.note(
            f"columns are taken so: {listed(guessed)}", "--column HEADING=FIELD changes that"
        )
    _report_ignored(table, role)
    _report_hidden(table)
    _report_merged(table, summed, pairs)


def _report_ignored(table: Table, role: str) -> None:
    width = max((len(cells) for _, cells in table.rows), default=0)
    unused = set(range(width)) - table.used
    filled = unused and {
        index for _, row in table.rows for index, c in enumerate(row) if c is not None
    }
    titled = {index for index, cell in enumerate(table.header) if cell is not None}
    ignored = [
        index
        for index in sorted(unused & filled)
        if index not in titled or table.meaning(index) != IGNORE
    ]
    if not ignored:
        return
    names = [
        quoted(table.header[index]) if index in titled else f"column {index + 1} (no heading)"
        for index in ignored
    ]
    table.note(f"ignored columns: {listed(names, 100)}")
    harmless = loads.harmless(table, role) if role in ("stops", "fleet") else set()
    for index in ignored[:_MAX_EXAMINED]:
        if index in titled and (index not in harmless or table.is_chosen(index)):
            _warn_if_a_rule(table, index)


def _warn_if_a_rule(table: Table, index: int) -> None:
    """Warn of an ignored column if its heading or its cells suggest that it constrains the plan."""
    what = f"the column {table.title(index)!r}"
    silence = f"{table.option(index, IGNORE)} if it is no rule"
    field = table.matches[index].field if index in table.matches else None
    if field in _DESCRIPTIVE:
        return
    if field is not None and (field in _WHY_UNUSED or table.is_chosen(index)):
        reason = _WHY_UNUSED.get(field, "another column says the same")
        table.findings.warn(table.where, f"{what} is ignored: {reason}", f"give {silence}")
        return
    parsed = heading(shown(table.header[index]))
    fields = table.vocabulary.fields
    known = [name for key, names in fields.items() if key not in _DESCRIPTIVE for name in names]
    known += ["demand", "quantity", *sorted(loads.USUAL_LOADS)]
    words = {word.rstrip("0123456789") for word in parsed.words}
    is_rule = (
        field is not None
        or table.is_chosen(index)
        or bool(words & _WORDS_OF_RULES)
        or parsed.unit in _UNITS_OF_RULES
        or _holds_times(table, index, dated="date" in words)
    )
    if is_rule and parsed.words[:1] in (("max",), ("maximum",)):  # suggest another limit
        known = [name for name in known if name.startswith("max")] or known
    option = table.option(index, "FIELD")
    remedy = f"the nearest field is 'NEAREST'. Give {option} to use it, or {silence}"
    table.findings.unknown(table.where, what, " ".join(parsed.words), known, remedy, is_rule)


def _holds_times(table: Table, index: int, dated: bool) -> bool:
    """Whether a column holds clock times or, if it is `dated`, dates that differ."""
    cells = [cell for cell in table.cells(index) if cell is not None]
    if dated:
        return len(set(map(shown, cells))) > 1
    return all(isinstance(c, datetime.time) or _CLOCK.match(shown(c)) for c in cells[:20])


def _report_hidden(table: Table) -> None:
    grid = table.grid
    if grid.hidden_rows and (rows := [n for n, _ in table.rows if n in grid.hidden_rows]):
        done = f"hidden rows are planned like the others: {ranges(rows)}"
        table.note(done, "delete them to leave them out")
    if hidden := sorted(table.used & grid.hidden_columns):
        done = f"hidden columns are used: {listed([repr(table.title(index)) for index in hidden])}"
        table.note(done, f"{table.option(hidden[0], IGNORE)} leaves one out")


def report_matrix(grid: Grid, where: str, findings: Findings) -> None:
    """Note what is hidden or merged in a table of distances or durations."""
    if grid.hidden_rows or grid.hidden_columns:
        findings.note(where, "hidden rows and columns are read like the others")
    if merged := [merge.name for merge in grid.merged if len(merge.rows) > 1]:
        findings.note(where, f"merged cells count for each of their rows: {listed(merged)}")


def _report_merged(table: Table, summed: Set[int | None], pairs: Pairs) -> None:
    numbers = [number for number, _ in table.rows] if table.grid.merged else []
    merged_down = []
    merged_across = []
    for merge in table.grid.merged:
        first, stop = (bisect_left(numbers, edge) for edge in (merge.rows.start, merge.rows.stop))
        index = merge.columns.start
        if first == stop or not (table.rows[first][1][index : index + 1] or [None])[0]:
            continue
        several = stop - first > 2 or (stop - first == 2 and {first, first + 1} not in pairs)
        if several and index in summed:
            message = (
                f"the cells {merge.name} are merged, so {quoted(table.rows[first][1][index])} "
                "may be meant for each row or for all together; unmerge them, and fill in each"
            )
            table.error(first, index, message)
        elif several and index in table.used:
            merged_down.append(merge.name)
        if any(column in merge.columns[1:] for column in table.used):
            merged_across.append(merge.name)
    if merged_down:
        done = f"merged cells count for each of their rows: {listed(merged_down)}"
        table.note(done, "unmerge them to give each row its own value")
    if merged_across:
        names = listed(merged_across)
        done = f"merged cells count for their first column, and the rest are blank: {names}"
        table.note(done, "unmerge them to give each column its own value")
