"""A linker for the object files that LLVM makes on x86-64 Linux.

LLVM's own costs a warm run 50 MB and a tenth of its time. In the large code model that is used
here, an object file needs little: its sections are copied, and 64-bit addresses are written into
them. One that needs more is left to LLVM. The format is that of the System V ABI and of its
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
_PROGRAM, _SYMBOLS, _RELOCATIONS, _UNWINDING = 1, 2, 4, 0x70000001  # types of section
_WRITABLE, _LOADED = 1, 2  # its flags
_ABSOLUTE_64 = 1  # the one type of relocation
_LINE = 64  # bytes of a cache line, at which each object begins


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
    """None unless this linker can load it."""
    if not code.startswith(_MAGIC) or struct.unpack_from("<H", code, 18)[0] != _X86_64:
        return None
    (table,), (count,) = struct.unpack_from("<Q", code, 40), struct.unpack_from("<H", code, 60)
    rows = _SECTION.iter_unpack(code[table : table + count * _SECTION.size])
    sections = [_Section(*row) for row in rows]

    def content(section: _Section) -> bytes:
        return code[section.offset : section.offset + section.size]

    image, places = bytearray(), {}
    for index, section in enumerate(sections):
        # Errors are returned, so nothing unwinds through this code.
        if section.flags & _LOADED and section.type != _UNWINDING:
            if section.type != _PROGRAM or section.flags & _WRITABLE or section.alignment > _LINE:
                return None
            image += bytes(-len(image) % max(section.alignment, 1))
            places[index] = len(image)
            image += content(section)
    listed = next(section for section in sections if section.type == _SYMBOLS)
    names = content(sections[listed.link])
    symbols = [
        (names[at : names.index(0, at)].decode(), home, value)
        for at, _, _, home, value, _ in _SYMBOL.iter_unpack(content(listed))
    ]
    patches: list[tuple[int, str | None, int]] = []
    for section in sections:
        if section.type == _RELOCATIONS and section.info in places:
            for offset, kind, number, addend in _RELOCATION.iter_unpack(content(section)):
                name, home, value = symbols[number]
                if kind != _ABSOLUTE_64 or (home and home not in places):
                    return None
                target = (None, places[home] + value + addend) if home else (name, addend)
                patches.append((places[section.info] + offset, *target))
    start = next(places[home] + value for name, home, value in symbols if name == symbol)
    return Object(image + bytes(-len(image) % _LINE), start, patches)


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
        protect = ctypes.CDLL(None, use_errno=True).mprotect
        protect.argtypes = ctypes.c_void_p, ctypes.c_size_t, ctypes.c_int
        if protect(self._base, len(self._map), mmap.PROT_READ | mmap.PROT_EXEC):
            raise OSError(ctypes.get_errno(), "this system does not let memory be made executable")
