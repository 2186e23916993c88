"""Once a table is read: what was guessed, ignored, hidden or merged in it."""

import datetime
import re
from bisect import bisect_left
from collections.abc import Set

from tabukit.plugins.sheets import loads
from tabukit.plugins.sheets.grid import Grid, quoted, shown
from tabukit.plugins.sheets.headings import IGNORE, heading
from tabukit.plugins.sheets.table import Table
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
# A spare column of these binds no plan.
_DESCRIPTIVE = (
    *("id", "name", "type", "x", "y", "shipment"),
    *("pickup_name", "pickup_place", "delivery_name", "delivery_place"),
)
_WHY_UNUSED = {
    "vehicle": "it needs vehicles with names, from --fleet",
    "is_depot": "only a column of yes and no marks depots, and a column 'vehicle' pins stops",
}
_CLOCK = re.compile(r"\d\d?:\d\d")
Pairs = Set[frozenset[int]]  # the rows of each shipment, by their positions
_MOST_JUDGED = 100  # ignored columns that are looked at one by one


def report(table: Table, role: str, summed: Set[int | None], pairs: Pairs = frozenset()) -> None:
    """`summed` are the columns whose values add up, so that a merged cell has two meanings,
    unless it covers just the two rows of one of the `pairs`."""
    guessed = [
        f"{table.title(at)!r} as {table.matches[at].field.replace('_', ' ')}"
        for at in sorted(table.used)
        if table.is_guessed(at)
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
    filled = unused and {at for _, row in table.rows for at, c in enumerate(row) if c is not None}
    titled = {at for at, cell in enumerate(table.header) if cell is not None}
    ignored = [
        at for at in sorted(unused & filled) if at not in titled or table.meaning(at) != IGNORE
    ]
    if not ignored:
        return
    names = [
        quoted(table.header[at]) if at in titled else f"column {at + 1} (no heading)"
        for at in ignored
    ]
    table.note(f"ignored columns: {listed(names, 100)}")
    harmless = loads.harmless(table, role) if role in ("stops", "fleet") else set()
    for at in ignored[:_MOST_JUDGED]:
        if at in titled and (at not in harmless or table.is_chosen(at)):
            _warn_if_a_rule(table, at)


def _warn_if_a_rule(table: Table, at: int) -> None:
    what = f"the column {table.title(at)!r}"
    silence = f"{table.option(at, IGNORE)} if it is no rule"
    field = table.matches[at].field if at in table.matches else None
    if field in _DESCRIPTIVE:
        return
    if field is not None and (field in _WHY_UNUSED or table.is_chosen(at)):
        reason = _WHY_UNUSED.get(field, "another column says the same")
        table.findings.warn(table.where, f"{what} is ignored: {reason}", f"give {silence}")
        return
    parsed = heading(shown(table.header[at]))
    fields = table.vocabulary.fields
    known = [name for one, names in fields.items() if one not in _DESCRIPTIVE for name in names]
    known += ["demand", "quantity", *sorted(loads.USUAL)]
    words = {word.rstrip("0123456789") for word in parsed.words}
    is_rule = (
        field is not None
        or table.is_chosen(at)
        or bool(words & _WORDS_OF_RULES)
        or parsed.unit in _UNITS_OF_RULES
        or _holds_times(table, at, dated="date" in words)
    )
    if is_rule and parsed.words[:1] in (("max",), ("maximum",)):  # the nearest is another limit
        known = [name for name in known if name.startswith("max")] or known
    remedy = (
        f"the nearest field is 'NEAREST'. Give {table.option(at, 'FIELD')} to use it, or {silence}"
    )
    table.findings.unknown(table.where, what, " ".join(parsed.words), known, remedy, is_rule)


def _holds_times(table: Table, at: int, dated: bool) -> bool:
    """Whether it holds clock times, or dates that differ."""
    cells = [cell for cell in table.peek(at) if cell is not None]
    if dated:
        return len(set(map(shown, cells))) > 1
    return all(isinstance(c, datetime.time) or _CLOCK.match(shown(c)) for c in cells[:20])


def _report_hidden(table: Table) -> None:
    grid = table.grid
    if grid.hidden_rows and (rows := [n for n, _ in table.rows if n in grid.hidden_rows]):
        done = f"hidden rows are planned like the others: {ranges(rows)}"
        table.note(done, "delete them to leave them out")
    if hidden := sorted(table.used & grid.hidden_columns):
        done = f"hidden columns are used: {listed([repr(table.title(at)) for at in hidden])}"
        table.note(done, f"{table.option(hidden[0], IGNORE)} leaves one out")


def report_matrix(grid: Grid, where: str, findings: Findings) -> None:
    """What is hidden or merged in a table of distances or durations."""
    if grid.hidden_rows or grid.hidden_columns:
        findings.note(where, "hidden rows and columns are read like the others")
    if merged := [one.name for one in grid.merged if len(one.rows) > 1]:
        findings.note(where, f"merged cells count for each of their rows: {listed(merged)}")


def _report_merged(table: Table, summed: Set[int | None], pairs: Pairs) -> None:
    numbers = [number for number, _ in table.rows] if table.grid.merged else []
    down = []
    across = []
    for merge in table.grid.merged:
        first, stop = (bisect_left(numbers, edge) for edge in (merge.rows.start, merge.rows.stop))
        at = merge.columns.start
        if first == stop or not (table.rows[first][1][at : at + 1] or [None])[0]:
            continue
        several = stop - first > 2 or (stop - first == 2 and {first, first + 1} not in pairs)
        if several and at in summed:
            message = (
                f"the cells {merge.name} are merged, so {quoted(table.rows[first][1][at])} may be "
                "meant for each row or for all together; unmerge them, and fill in each"
            )
            table.error(first, at, message)
        elif several and at in table.used:
            down.append(merge.name)
        if any(column in merge.columns[1:] for column in table.used):
            across.append(merge.name)
    if down:
        done = f"merged cells count for each of their rows: {listed(down)}"
        table.note(done, "unmerge them to give each row its own value")
    if across:
        done = (
            f"merged cells count for their first column, and the rest are blank: {listed(across)}"
        )
        table.note(done, "unmerge them to give each column its own value")
