"""Checks a workbook's zip file before openpyxl opens it, and scans its sheets' XML."""

import copy
import io
import re
from collections.abc import Iterator
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile, ZipInfo

from tabukit import InputError
from tabukit.plugins.sheets.files.grid import MAX_COLUMNS, Merge

MAX_UNPACKED = 250 * 10**6  # bytes
MAX_RATIO = 100  # real workbooks unpack to about ten times their size
_ALWAYS_ALLOWED = 10 * 10**6  # bytes unpacked, whatever the ratio
_OVERLAP = 400  # bytes that consecutive chunks share, so that each tag is whole in one of them
_DOCTYPES = [b"<!DOCTYPE", "<!DOCTYPE".encode("utf-16-le")[:-1]]
_MERGED = re.compile(rb"""mergeCell ref=["'](([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7}))["']""")
_HIDDEN = re.compile(rb"""(?: hidden=["'](?:1|true)| (?:ht|width)=["']0(?:\.0+)?)["']""")
_ROW_OR_COLUMNS = re.compile(rb"<(?:\w{1,20}:)?(row|col)( [^<>]{1,380})>")
_EXTENT = re.compile(rb""" (r|min|max)=["'](\d{1,7})["']""")
_STRICT = b"http://purl.oclc.org/ooxml/"
_TRANSLATIONS = {
    _STRICT + b"spreadsheetml/": b"http://schemas.openxmlformats.org/spreadsheetml/2006/",
    _STRICT + b"officeDocument/": b"http://schemas.openxmlformats.org/officeDocument/2006/",
    # An escaped underscore. In capitals, openpyxl would undo this escape and none of the others.
    b"_x005F_": b"_x005f_",
}
_FILLED = re.compile(rb"</(?<!<v></)(?:v|is)></c>(?:<c [^<>]*/>)*</row>")
# A formula whose result is text has the type "str", and that text may rightly be empty.
_UNCOMPUTED = re.compile(
    rb'<c r="([A-Z]{1,3}\d{1,7})"(?: s="\d{1,9}")?(?: t="n")?>'
    rb"<f[^<>]{0,200}(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>"
)


def checked(data: bytes) -> bytes:
    """The workbook in a form that openpyxl reads. Strict Open XML is translated.

    A file that unpacks to too much is refused, whether or not it states its true size.
    """
    archive = ZipFile(io.BytesIO(data))
    size = len(data)
    needs_translation = False
    stated = sum(member.file_size for member in archive.infolist())
    if stated > min(MAX_UNPACKED, max(_ALWAYS_ALLOWED, MAX_RATIO * size)):
        raise InputError(
            f"the workbook unpacks to {stated / 1e6:,.0f} MB. The limit is "
            f"{MAX_UNPACKED // 10**6} MB, and {MAX_RATIO} times the size of the file."
        )
    for member in archive.infolist():
        if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
            raise InputError("the workbook is packed in a way that no spreadsheet uses")
        for chunk in _chunks(archive, member):
            if member.filename.endswith((".xml", ".rels")) and any(d in chunk for d in _DOCTYPES):
                raise InputError("the workbook declares XML entities, which no spreadsheet does")
            needs_translation = needs_translation or any(text in chunk for text in _TRANSLATIONS)
    return _translated(archive) if needs_translation else data


def _translated(archive: ZipFile) -> bytes:
    packed = io.BytesIO()
    with ZipFile(packed, "w") as translated:
        for name in dict.fromkeys(archive.namelist()):
            content = archive.read(name)
            for old, new in _TRANSLATIONS.items():
                content = content.replace(old, new)
            translated.writestr(name, content)
    return packed.getvalue()


class SheetScan:
    """What openpyxl's streaming mode does not tell about a sheet, or tells only at its end."""

    def __init__(self, archive: ZipFile, sheet: str) -> None:
        self.merged: dict[str, Merge] = {}  # by the name of the first cell, such as D3
        self.hidden_rows: set[int] = set()
        self.hidden_columns: set[int] = set()  # from 0
        self.uncomputed: set[str] = set()  # cells whose formula has no saved value
        self.rows = 0  # a lower bound on the number of rows that are not empty
        for index, chunk in enumerate(_chunks(archive, archive.getinfo(sheet))):
            for name, left, top, right, bottom in _MERGED.findall(chunk):
                rows = range(int(top), int(bottom) + 1)
                columns = range(_column(left), _column(right) + 1)
                self.merged[(left + top).decode()] = Merge(name.decode(), rows, columns)
            if any(mark in chunk for mark in (b" hidden=", b" ht=", b" width=")):
                self._find_hidden(chunk)
            if b"<f" in chunk:
                self.uncomputed |= {cell.decode() for cell in _UNCOMPUTED.findall(chunk)}
            self.rows += len(_FILLED.findall(chunk, _OVERLAP * bool(index)))

    def _find_hidden(self, chunk: bytes) -> None:
        for tag, attributes in _ROW_OR_COLUMNS.findall(chunk):
            if _HIDDEN.search(attributes):
                extent = {name: int(number) for name, number in _EXTENT.findall(attributes)}
                if tag == b"row":
                    self.hidden_rows.add(extent.get(b"r", 0))
                elif (first := extent.get(b"min", 1) - 1) not in self.hidden_columns:
                    last = min(extent.get(b"max", 0), MAX_COLUMNS)
                    self.hidden_columns.update(range(first, last))


def _column(letters: bytes) -> int:
    """The position of a column such as AB, from 0."""
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number - 1


def _chunks(archive: ZipFile, member: ZipInfo) -> Iterator[bytes]:
    """A member's content in overlapping chunks. More content than it states is refused."""
    unbounded = copy.copy(member)
    size = 0
    tail = b""
    unbounded.file_size += 2**22  # or zipfile would stop at the stated size, and hide the rest
    with archive.open(unbounded) as stream:
        while chunk := stream.read(2**20):
            if (size := size + len(chunk)) > member.file_size:
                raise InputError("the workbook unpacks to more than it states")
            yield tail + chunk
            tail = chunk[-_OVERLAP:]
