"""The rows below a header that hold data. Totals, comments and damaged rows do not."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from tabukit import InputError
from tabukit.plugins.sheets.cells import numbers
from tabukit.plugins.sheets.columns.fields import TEXT_FIELDS
from tabukit.plugins.sheets.columns.headings import (
    heading,
)
from tabukit.plugins.sheets.files.grid import MAX_ROWS, Cell, Row, shown
from tabukit.tools import ranges

if TYPE_CHECKING:
    from tabukit.plugins.sheets.columns.table import Table

_TOTALS = {"total", "totals", "grand total", "sum", "subtotal", "summe", "gesamt"}


def rows_of(table: "Table") -> list[Row]:
    """The rows below the header, without totals, comments and repeated headers."""
    rows: list[Row] = []
    skipped = []
    for number, cells in table.grid.below(table.header_row):
        if table.grid.long or len(rows) == MAX_ROWS:
            raise InputError(f"the table is longer than the limit of {MAX_ROWS:,} rows")
        if not rows and _states_units(table, cells):
            message = "this looks like a row of units; move them up, as in 'service (min)'"
            table.findings.error(table.where, number, "", message)
        elif _is_remark(table, list(cells)):
            skipped.append(number)
        else:
            rows.append((number, cells))
    if _ends_in_sums(table, rows):
        skipped = sorted([*skipped, rows.pop()[0]])
    if skipped:
        table.note(f"skipped as totals, comments or headers: rows {ranges(skipped)}")
    return _aligned(table, rows) if table.grid.separator else rows


def _states_units(table: "Table", cells: Sequence[Cell]) -> bool:
    """Whether a row has a unit where numbers belong, and no number, id or name."""
    texts = {table.columns.get(field) for field in TEXT_FIELDS}
    if any(cell is not None and index in texts for index, cell in enumerate(cells)):
        return False
    headings = [heading(shown(cell)) for cell in cells]
    has_number = any(shown(cell)[:1].isdigit() for cell in cells)
    return not has_number and any(parsed.unit and not parsed.words for parsed in headings)


def _is_remark(table: "Table", cells: list[Cell]) -> bool:
    """Whether a row is a comment, a repeated header or a total."""
    first = next(cell for cell in cells if cell is not None)
    if not isinstance(first, str):
        return False
    is_alone = len(cells) - cells.count(None) == 1
    if first.startswith(("#", "```")) and is_alone and len(table.columns) > 1:
        return True
    # A stop may be called Total, but then it has a position.
    positions = (table.columns[field] for axis in ("lat", "x") for field in table.variants(axis))
    return cells == table.header or (
        _says_total(cells)
        and all(index >= len(cells) or cells[index] is None for index in positions)
    )


def _ends_in_sums(table: "Table", rows: list[Row]) -> bool:
    """Whether the last row is a total that sums even the positions."""
    if len(rows) < 3 or not _says_total(rows[-1][1]):
        return False
    positions = [*table.variants("lat"), *table.variants("x")]
    if not positions:
        return False
    try:
        cells = [cells[table.columns[positions[0]]] for _, cells in rows]
        cells = [*(cell for cell in cells[:-1] if cell is not None), cells[-1]]
        *values, total = (numbers.number(c, "," if "," in str(c) else ".") for c in cells)
    except (ValueError, IndexError):
        return False
    return math.isclose(sum(values), total, rel_tol=1e-5)


def _aligned(table: "Table", rows: list[Row]) -> list[Row]:
    """Refuse rows of the wrong length, in which a separator inside a value has shifted cells."""
    width = len(table.header)
    widths = Counter(len(cells) for _, cells in rows)
    kept = []
    for number, cells in rows:
        unusual = 2 * widths[len(cells)] <= len(rows)
        last = table.grid.open_ended and number == rows[-1][0]
        if len(cells) > width and (unusual or any(cells[width:])):
            fault = f"put quotes around any value that holds {table.grid.separator!r}"
        elif last and len(cells) < width and widths[width] == len(rows) - 1 > 1:
            fault = "is the file cut short?"
        else:
            kept.append((number, cells))
            continue
        message = f"there are {len(cells)} values under {width} headings; {fault}"
        table.findings.error(table.where, number, "", message)
    return kept


def _says_total(cells: Sequence[Cell]) -> bool:
    first = next(cell for cell in cells if cell is not None)
    return isinstance(first, str) and first.lower().rstrip(":") in _TOTALS
