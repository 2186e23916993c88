"""An Excel workbook: a summary, the whole schedule, and a sheet to print for each driver."""

import contextlib
import io
import re
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

import tabukit
from tabukit import tools
from tabukit.plugins.reports import summary, tables
from tabukit.plugins.reports.tables import Cell, Column, Row
from tabukit.plugins.reports.view.model import Itinerary, PlanView
from tabukit.plugins.reports.wording import DAY, legible, sentence

MAX_ROUTE_SHEETS = 100  # with more routes, the filter of the Schedule sheet serves instead
# Excel's limits for a cell and for a sheet's name, in UTF-16 units.
_LONGEST_TEXT = 32_767
_LONGEST_NAME = 31


def render(result: tabukit.Result, view: PlanView) -> bytes:
    book = _Book(view)
    try:
        _fill(book, result, view)
        return book.content()
    except BaseException:
        book.discard()
        raise


def _fill(book: "_Book", result: tabukit.Result, view: PlanView) -> None:
    columns = tables.schedule_columns(view)
    schedules = {route: list(tables.schedule_with_pauses(view, route)) for route in view.routes}
    _summarize(book, result, view)
    book.add("Schedule", columns, list(chain(tables.faults(view), *schedules.values())))
    first = [tables.ID, tables.NAME, tables.NOTE]
    rest = [column for column in columns if column not in (*first, tables.TYPE)]
    for name, absent in (("Left out", tables.left_out), ("Not chosen", tables.not_chosen)):
        if rows := list(absent(view)):
            book.add(name, tables.filled(first + rest, rows), rows)
    if len(view.routes) <= MAX_ROUTE_SHEETS:
        for route, rows in schedules.items():
            route_columns = tables.filled(columns[columns.index(tables.STOP) :], rows)
            book.add(_sheet_name(route), route_columns, rows, _route_heading(view, route))


def _summarize(book: "_Book", result: tabukit.Result, view: PlanView) -> None:
    figures = summary.figures(result, view)
    lines = [(summary.title(result), "title")]
    lines += [(summary.verdict(result), "good" if result.feasible else "bad")]
    lines += [(sentence(fault), "bad") for fault in view.faults]
    lines += [(f"{name}: {value}", "plain") for name, value in figures.items()]
    lines += [(legible(note), "aside") for note in (*result.problem.notes, summary.run(result))]
    rows = [tables.route_row(view, route) for route in view.routes]
    book.add("Summary", tables.filled(list(rows[0]) if rows else [], rows), rows, lines)


def _route_heading(view: PlanView, route: Itinerary) -> list[tuple[str, str]]:
    warning = ["INFEASIBLE plan: see the Summary sheet"] * bool(view.faults)
    faults = [(sentence(fault), "bad") for fault in (*warning, *view.faults_of(route))]
    return [(summary.heading(route), "title"), *faults]


def _sheet_name(route: Itinerary) -> str:
    """A name that Excel allows for a sheet. The route's number keeps it unique."""
    name = re.sub(r"[\\/?*:\[\]']", " ", summary.heading(route).replace(" ·", ","))
    return _cut(name, _LONGEST_NAME).strip()


def _cut(text: str, units: int) -> str:
    """The text cut to so many UTF-16 units, as Excel counts them. An emoji is never cut in half."""
    if 2 * len(text) <= units:
        return text
    return text.encode("utf-16-le")[: 2 * units].decode("utf-16-le", errors="ignore")


class _Book:
    """A workbook of tables, which is written row by row."""

    def __init__(self, view: PlanView) -> None:
        self.excel = tools.optional("openpyxl", "excel")
        self.book = self.excel.Workbook(write_only=True)
        self.times = view.times
        styles = self.excel.styles
        fonts: dict[str, dict[str, Any]] = {
            "plain": {},
            "title": {"size": 15, "bold": True},
            "header": {"color": "FFFFFF", "bold": True},
            "good": {"color": "166534", "bold": True},
            "bad": {"color": "C81E1E", "bold": True},
            "aside": {"color": "64748B"},
        }
        base = {"name": "Calibri", "size": 11}
        self.fonts = {name: styles.Font(**base | font) for name, font in fonts.items()}
        self.header_fill = styles.PatternFill("solid", fgColor="1E293B")
        shades = {"depot": "E8EDF4", "break": "FEF3C7", "rest": "FEF3C7"}
        self.shades: dict[Cell, Any] = {
            kind: styles.PatternFill("solid", fgColor=color) for kind, color in shades.items()
        }
        self.centered = styles.Alignment(horizontal="center")

    def add(
        self,
        name: str,
        columns: Sequence[Column],
        rows: Sequence[Row],
        heading: Sequence[tuple[str, str]] = (),
    ) -> None:
        """A sheet with a table, under lines that each have a text and a font."""
        sheet = self.book.create_sheet(name)
        self._lay_out(sheet, columns, rows)
        if heading:
            for text, font in heading:
                sheet.append([self._text(sheet, text, font)])
            sheet.append([])
        else:
            last = self.excel.utils.get_column_letter(len(columns))
            sheet.freeze_panes = "A2"
            sheet.print_title_rows = "1:1"
            sheet.auto_filter.ref = f"A1:{last}{len(rows) + 1}"
        sheet.append(list(self._header(sheet, columns)))
        for row in rows:
            cells = [self._cell(sheet, column, row.get(column)) for column in columns]
            shade = self.shades.get(row.get(tables.TYPE))
            sheet.append(self._shaded(sheet, cells, shade) if shade else cells)

    def content(self) -> bytes:
        stream = io.BytesIO()
        self.book.save(stream)
        return stream.getvalue()

    def discard(self) -> None:
        """Remove the temporary file of each sheet.

        Otherwise openpyxl keeps them until the process ends, and then prints a traceback for each.
        """
        steps = ("_rows", "close"), ("_writer", "close"), ("_writer", "cleanup")
        for sheet in self.book.worksheets:
            for member, action in steps:
                with contextlib.suppress(Exception):
                    getattr(getattr(sheet, member), action)()

    def _lay_out(self, sheet: Any, columns: Sequence[Column], rows: Sequence[Row]) -> None:
        for index, column in enumerate(columns, 1):
            width = 16 if column.holds == "time" and self.times.epoch else 7
            if column.holds == "text":
                width = max((len(str(row.get(column) or "")) for row in rows), default=0)
            letter = self.excel.utils.get_column_letter(index)
            sheet.column_dimensions[letter].width = min(90, max(width, len(column.name)) + 4)
        sheet.page_setup.orientation = "landscape"
        sheet.page_setup.fitToHeight = 0
        sheet.page_margins.left = sheet.page_margins.right = 0.4
        sheet.sheet_properties.pageSetUpPr.fitToPage = True

    def _header(self, sheet: Any, columns: Sequence[Column]) -> Iterable[Any]:
        for column in columns:
            cell = self._text(sheet, column.name, "header")
            cell.fill = self.header_fill
            if column.holds != "text":
                cell.alignment = self.centered
            yield cell

    def _shaded(self, sheet: Any, cells: list[Any], shade: Any) -> list[Any]:
        """A row's cells with a background, which sets depots and breaks apart from customers."""
        cells = [cell or self.excel.cell.WriteOnlyCell(sheet) for cell in cells]
        for cell in cells:
            cell.fill = shade
        return cells

    def _text(self, sheet: Any, text: str, font: str = "plain") -> Any:
        cell = self.excel.cell.WriteOnlyCell(sheet, _cut(text, _LONGEST_TEXT))
        # openpyxl takes =1+1 for a formula and #N/A for an error. The prefix survives an edit.
        cell.data_type = "s"
        cell.quotePrefix = True
        if font != "plain":
            cell.font = self.fonts[font]
        return cell

    def _cell(self, sheet: Any, column: Column, value: Cell) -> Any:
        if value is None:
            return None
        if isinstance(value, str):
            wrong = column.name == "faults" or value == tables.INFEASIBLE
            return self._text(sheet, value, "bad" if wrong else "plain")
        if column.holds == "time" and self.times.clock:
            moment = self.times.moment(round(value))
            cell = self.excel.cell.WriteOnlyCell(sheet, moment or round(value) / DAY)
            daily = "hh:mm" if round(value) < DAY else "[hh]:mm"
            cell.number_format = "yyyy-mm-dd hh:mm" if moment else daily
        else:
            cell = self.excel.cell.WriteOnlyCell(sheet, value)
            if column.holds == "span" and self.times.clock:
                cell.number_format = '0 "min"' if value >= 1 else '0.0 "min"'
            elif column.holds != "coordinate" and abs(value) >= 0.1 and value % 1:
                cell.number_format = "#,##0.00"
        cell.alignment = self.centered
        if column == tables.LATE:
            cell.font = self.fonts["bad"]
        return cell
