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
from tabukit.plugins.sheets import archive
from tabukit.plugins.sheets.grid import (
    HEAD,
    MOST_CELLS,
    MOST_ROWS,
    Cell,
    Grid,
    Row,
    Unreadable,
    cleaned,
)
from tabukit.tools import optional

_LAST_ROW = 1_048_576
_OLD = b"\xd0\xcf\x11\xe0"  # .xls, and also a workbook with a password
MARKS = (b"PK\x03\x04", _OLD)
_UNCOMPUTED = Unreadable("a formula has no saved value; open the workbook and save it")


def recognizes(data: bytes) -> bool:
    if data.startswith(MARKS[0]):
        return any(mark in data for mark in (b"xl/", b"[Content_Types]", b"opendocument.spread"))
    return data.startswith(_OLD)


def grids_of(data: bytes, hidden: bool = False) -> list[Grid]:
    """The sheets, with or without the `hidden` ones."""
    if data.startswith(_OLD):
        raise InputError("this is an .xls workbook, or has a password. Save it as plain .xlsx.")
    with _guarded():
        data = archive.vetted(data)
        packed = ZipFile(io.BytesIO(data))
        if {"content.xml", "xl/workbook.bin"} & set(packed.namelist()):
            raise InputError("this is an .ods or .xlsb workbook. Save it as .xlsx or CSV.")
        with warnings.catch_warnings(action="ignore"):  # about features that hold no data
            book = optional("openpyxl", "excel").load_workbook(
                io.BytesIO(data), read_only=True, data_only=True, keep_links=False
            )
        sheets = [one for one in book.worksheets if hidden or one.sheet_state == "visible"]
        return [_grid(packed, sheet) for sheet in sheets]


def _grid(packed: ZipFile, sheet: Any) -> Grid:
    # openpyxl offers no public way from a sheet to its part of the archive.
    survey = archive.Survey(packed, sheet._worksheet_path)
    return Grid(
        partial(_rows, sheet, survey),
        _unescaped(sheet.title),
        long=survey.rows > MOST_ROWS + HEAD,
        hidden=sheet.sheet_state != "visible",
        hidden_rows=survey.hidden_rows,
        hidden_columns=survey.hidden_columns,
        merged=list(survey.merged.values()),
    )


def _unescaped(text: str) -> str:
    """The text as Excel shows it. It saves what XML cannot hold as _xHHHH_, in UTF-16."""
    if "_x" not in text:
        return text
    text = re.sub(r"_x([0-9A-Fa-f]{4})_", lambda found: chr(int(found[1], 16)), text)
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


@contextmanager
def _guarded() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # zipfile, the XML parser and openpyxl raise a dozen kinds
        cause = repr(str(error.__cause__ or error)[:100])
        raise InputError(
            f"the workbook is damaged or cut short ({cause}). Save it again."
        ) from None


def _rows(sheet: Any, survey: archive.Survey) -> Generator[Row, None, None]:
    sheet.reset_dimensions()  # the stated ones may be far too large, or too small
    merged = survey.merged
    uncomputed = survey.uncomputed
    rows = enumerate(sheet.iter_rows(), 1)
    count = 0
    carried: dict[int, tuple[Cell, int]] = {}  # by column: a merged cell's value, and its last row
    while True:
        with _guarded(), warnings.catch_warnings(action="ignore"):
            for number, row in rows:
                if number > _LAST_ROW or (count := count + len(row)) > MOST_CELLS:
                    limit = f"{_LAST_ROW:,} rows and {MOST_CELLS:,} cells"
                    raise InputError(f"the sheet {sheet.title!r} is past the limit of {limit}")
                if row:
                    break
            else:
                return
            cells = [None if cell.value is None else _value(cell) for cell in row]
            for cell in row if merged or uncomputed else ():
                if (at := getattr(cell, "coordinate", "")) in uncomputed:
                    cells[cell.column - 1] = _UNCOMPUTED
                if at in merged:
                    carried[cell.column - 1] = cells[cell.column - 1], merged[at].rows.stop - 1
        if cells.count(None) < len(cells):
            carried = {column: span for column, span in carried.items() if span[1] >= number}
            for column, (value, _) in carried.items():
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
