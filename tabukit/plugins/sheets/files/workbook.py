"""Excel workbooks, read as a stream. Formulas give the value that was saved with them."""

import datetime
import io
import re
import warnings
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any
from zipfile import ZipFile

from tabukit import InputError
from tabukit.plugins.sheets.files import workbook_archive
from tabukit.plugins.sheets.files.grid import (
    HEAD_ROWS,
    MAX_CELLS,
    MAX_ROWS,
    Cell,
    Grid,
    Row,
    Unreadable,
    cleaned,
)
from tabukit.tools import optional

_LAST_ROW = 1_048_576  # Excel's limit
_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"  # .xls, and also a workbook with a password
_ZIP_SIGNATURE = b"PK\x03\x04"
SIGNATURES = (_ZIP_SIGNATURE, _XLS_SIGNATURE)
_UNCOMPUTED = Unreadable("a formula has no saved value; open the workbook and save it")


def recognizes(data: bytes) -> bool:
    if data.startswith(_ZIP_SIGNATURE):
        return any(mark in data for mark in (b"xl/", b"[Content_Types]", b"opendocument.spread"))
    return data.startswith(_XLS_SIGNATURE)


def grids_of(data: bytes, hidden: bool = False) -> list[Grid]:
    """The sheets, with or without the `hidden` ones."""
    if data.startswith(_XLS_SIGNATURE):
        raise InputError("this is an .xls workbook, or has a password. Save it as plain .xlsx.")
    with _damage_as_input_error():
        data = workbook_archive.checked(data)
        packed = ZipFile(io.BytesIO(data))
        if {"content.xml", "xl/workbook.bin"} & set(packed.namelist()):
            raise InputError("this is an .ods or .xlsb workbook. Save it as .xlsx or CSV.")
        with warnings.catch_warnings(action="ignore"):  # about features that hold no data
            book = optional("openpyxl", "excel").load_workbook(
                io.BytesIO(data), read_only=True, data_only=True, keep_links=False
            )
        sheets = [sheet for sheet in book.worksheets if hidden or sheet.sheet_state == "visible"]
        return [_grid(packed, sheet) for sheet in sheets]


def _grid(packed: ZipFile, sheet: Any) -> Grid:
    # openpyxl offers no public way from a sheet to its part of the archive.
    scan = workbook_archive.SheetScan(packed, sheet._worksheet_path)
    return Grid(
        partial(_rows, sheet, scan),
        _unescaped(sheet.title),
        long=scan.rows > MAX_ROWS + HEAD_ROWS,
        hidden=sheet.sheet_state != "visible",
        hidden_rows=scan.hidden_rows,
        hidden_columns=scan.hidden_columns,
        merged=list(scan.merged.values()),
    )


def _unescaped(text: str) -> str:
    """The text as Excel shows it. It saves what XML cannot hold as _xHHHH_, in UTF-16."""
    if "_x" not in text:
        return text
    text = re.sub(r"_x([0-9A-Fa-f]{4})_", lambda found: chr(int(found[1], 16)), text)
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


@contextmanager
def _damage_as_input_error() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # zipfile, the XML parser and openpyxl raise a dozen kinds
        cause = repr(str(error.__cause__ or error)[:100])
        raise InputError(
            f"the workbook is damaged or cut short ({cause}). Save it again."
        ) from None


def _rows(sheet: Any, scan: workbook_archive.SheetScan) -> Generator[Row, None, None]:
    """The rows that are not empty. A cell that is merged down is repeated in each of its rows."""
    sheet.reset_dimensions()  # the stated ones may be far too large, or too small
    merged = scan.merged
    uncomputed = scan.uncomputed
    rows = enumerate(sheet.iter_rows(), 1)
    count = 0
    merged_values: dict[int, tuple[Cell, int]] = {}  # by column: the value and its last row
    while True:
        with _damage_as_input_error(), warnings.catch_warnings(action="ignore"):
            for number, row in rows:
                if number > _LAST_ROW or (count := count + len(row)) > MAX_CELLS:
                    limit = f"{_LAST_ROW:,} rows and {MAX_CELLS:,} cells"
                    raise InputError(f"the sheet {sheet.title!r} is past the limit of {limit}")
                if row:
                    break
            else:
                return
            cells = [None if cell.value is None else _value(cell) for cell in row]
            if merged or uncomputed:
                for cell in row:
                    if (name := getattr(cell, "coordinate", "")) in uncomputed:
                        cells[cell.column - 1] = _UNCOMPUTED
                    if name in merged:
                        merged_values[cell.column - 1] = (
                            cells[cell.column - 1],
                            merged[name].rows.stop - 1,
                        )
        if cells.count(None) < len(cells):
            merged_values = {
                column: span for column, span in merged_values.items() if span[1] >= number
            }
            for column, (value, _) in merged_values.items():
                cells += [None] * (column + 1 - len(cells))
                cells[column] = value
            yield number, cells


def _value(cell: Any) -> Cell:
    """The value, with what only its format says: leading zeros, a percentage, a whole day."""
    value = cell.value
    if isinstance(value, str):
        return (
            Unreadable(f"the cell shows {value[:20]!r}")
            if cell.data_type == "e"
            else cleaned(_unescaped(value))
        )
    form = cell.number_format
    if isinstance(value, datetime.datetime):
        if value.year < 1905:  # a time past 24:00, which counts days from the calendar's start
            first = (
                datetime.datetime(1904, 1, 1)
                if value.year == 1904
                else datetime.datetime(1899, 12, 31)
            )
            return value - first
        return value if "h" in form.lower() or value.time() != datetime.time() else value.date()
    if type(value) is int and value >= 0 and re.fullmatch("0{2,30}", form):
        return str(value).zfill(len(form))
    if type(value) in (int, float) and form.endswith("%"):
        return f"{100 * value:.10g}%"
    return value
