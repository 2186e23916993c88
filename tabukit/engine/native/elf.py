"""A linker for the object files that LLVM makes on x86-64 Linux.

LLVM's own linker costs a warm run 50 MB and a tenth of its time. In the large code model that is
used here, an object file needs little: its sections are copied, and 64-bit addresses are written
into them. A file that needs more is left to LLVM. The format is that of the System V ABI and of its
AMD64 supplement.
"""

import ctypes
import mmap
import struct
from collections.abc import Callable
from typing import NamedTuple

_MAGIC = b"\x7fELF\x02\x01"  # 64 bits, little-endian
_X86_64 = 62
_SECTION = struct.Struct("<IIQQQQIIQQ")
_SYMBOL = struct.Struct("<IBBHQQ")
_RELOCATION = struct.Struct("<QIIq")
_ADDRESS = struct.Struct("<Q")
# Offsets in the file's header.
_MACHINE_AT = 18
_SECTION_TABLE_AT = 40
_SECTION_COUNT_AT = 60
# Types of section.
_PROGRAM = 1
_SYMBOLS = 2
_RELOCATIONS = 4
_UNWINDING = 0x70000001
# Flags of a section.
_WRITABLE = 1
_LOADED = 2
_ABSOLUTE_64 = 1  # the only type of relocation that this linker handles
_CACHE_LINE = 64  # bytes; each object begins at a multiple of this


class _Section(NamedTuple):
    name: int
    type: int
    flags: int
    address: int
    offset: int
    size: int
    link: int
    info: int
    alignment: int
    entry_size: int


class Object(NamedTuple):
    """An object file, laid out. A place in it counts from the start of its image."""

    image: bytearray
    start: int  # the place of its function
    patches: list[tuple[int, str | None, int]]  # where, a symbol or else the image, and an addend


def read(code: bytes, symbol: str) -> Object | None:
    """Lay out an object file whose function is `symbol`. None if this linker cannot load it."""
    if not code.startswith(_MAGIC) or struct.unpack_from("<H", code, _MACHINE_AT)[0] != _X86_64:
        return None
    (table,) = struct.unpack_from("<Q", code, _SECTION_TABLE_AT)
    (count,) = struct.unpack_from("<H", code, _SECTION_COUNT_AT)
    rows = _SECTION.iter_unpack(code[table : table + count * _SECTION.size])
    sections = [_Section(*row) for row in rows]

    def content(section: _Section) -> bytes:
        return code[section.offset : section.offset + section.size]

    image = bytearray()
    places = {}
    for index, section in enumerate(sections):
        # Errors are returned, so nothing unwinds through this code.
        if section.flags & _LOADED and section.type != _UNWINDING:
            if (
                section.type != _PROGRAM
                or section.flags & _WRITABLE
                or section.alignment > _CACHE_LINE
            ):
                return None
            image += bytes(-len(image) % max(section.alignment, 1))
            places[index] = len(image)
            image += content(section)
    listed = next(section for section in sections if section.type == _SYMBOLS)
    names = content(sections[listed.link])
    symbols = [
        (names[at : names.index(0, at)].decode(), section_index, value)
        for at, _, _, section_index, value, _ in _SYMBOL.iter_unpack(content(listed))
    ]
    patches: list[tuple[int, str | None, int]] = []
    for section in sections:
        if section.type == _RELOCATIONS and section.info in places:
            for offset, kind, number, addend in _RELOCATION.iter_unpack(content(section)):
                name, section_index, value = symbols[number]
                if kind != _ABSOLUTE_64 or (section_index and section_index not in places):
                    return None
                target = (
                    (None, places[section_index] + value + addend)
                    if section_index
                    else (name, addend)
                )
                patches.append((places[section.info] + offset, *target))
    start = next(
        places[section_index] + value for name, section_index, value in symbols if name == symbol
    )
    return Object(image + bytes(-len(image) % _CACHE_LINE), start, patches)


class Memory:
    """Room for some objects, which is writable until it is sealed, and executable afterwards."""

    def __init__(self, objects: list[Object]) -> None:
        size = sum(len(one.image) for one in objects)
        self._map = mmap.mmap(-1, size, flags=mmap.MAP_PRIVATE)
        self._base = ctypes.addressof(ctypes.c_char.from_buffer(self._map))
        # Never unmapped, since a thread may be in this code while the interpreter shuts down.
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(self._map))

    def place(self, one: Object, find: Callable[[str], int | None]) -> int | None:
        """Copy an object in, and return its function's address. None if a symbol is not found."""
        base = self._base + self._map.tell()
        for offset, name, addend in one.patches:
            if (target := base if name is None else find(name)) is None:
                return None
            _ADDRESS.pack_into(one.image, offset, (target + addend) % 2**64)
        self._map.write(one.image)
        return base + one.start

    def seal(self) -> None:
        """Make the memory executable, and no longer writable."""
        protect = ctypes.CDLL(None, use_errno=True).mprotect
        protect.argtypes = ctypes.c_void_p, ctypes.c_size_t, ctypes.c_int
        if protect(self._base, len(self._map), mmap.PROT_READ | mmap.PROT_EXEC):
            raise OSError(ctypes.get_errno(), "this system does not let memory be made executable")
