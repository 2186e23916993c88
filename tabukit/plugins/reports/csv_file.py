"""Every vehicle's schedule in one CSV file."""

import re

from tabukit import Result
from tabukit.plugins.reports import tables
from tabukit.plugins.reports.tables import Cell, Column
from tabukit.plugins.reports.view.model import PlanView

# Where a formula could begin: at the start of a field, or after a semicolon. A spreadsheet that
# splits on semicolons takes no notice of quotes that open in the middle of its own cell.
_BEFORE_FORMULA = re.compile(r'(?:^|(?<=;))(?=[\s"]*[=+@-])')


def render(result: Result, view: PlanView) -> bytes:
    rows = list(tables.faults(view))
    rows += [row for route in view.routes for row in tables.schedule_with_pauses(view, route)]
    rows += [*tables.left_out(view), *tables.not_chosen(view)]
    columns = tables.schedule_columns(view)
    lines = [[_without_formula(column.name) for column in columns]]
    lines += [[_field(view, column, row.get(column)) for column in columns] for row in rows]
    text = "".join(",".join(map(_quoted, fields)) + "\r\n" for fields in lines)
    # Without the byte-order mark, Excel reads UTF-8 as the system's code page.
    return text.encode("utf-8-sig")


def _field(view: PlanView, column: Column, value: Cell) -> str:
    if value is None or isinstance(value, str):
        return _without_formula(value or "")
    if column.holds == "span" and view.times.clock:
        value = round(value, 1) or value
    elif column == tables.DISTANCE and view.unit:
        value = round(value, 3)
    shown = view.times.full(value) if column.holds == "time" else value
    return shown if isinstance(shown, str) else f"{shown:.12g}"


def _without_formula(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would otherwise run as a formula."""
    return _BEFORE_FORMULA.sub("'", text)


def _quoted(field: str) -> str:
    """Quote a field if needed. Semicolons count too, since some spreadsheets split on them."""
    return '"' + field.replace('"', '""') + '"' if re.search('[,;"\r\n]', field) else field
