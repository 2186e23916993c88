"""Reading text in whatever encoding it was saved, and writing files so that nothing is lost."""

import codecs
import errno
import os
import secrets
import stat
import time
from collections.abc import Callable
from functools import partial
from itertools import count
from pathlib import Path

from tabukit.engine.support.errors import InputError

MOST_BYTES = 500 * 10**6
_PIPE_TIMEOUT = 10.0  # seconds to wait for something to read from a pipe
# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path, encoding: str | None = None) -> str:
    """The text of the file at `path`, with every line ending as a plain newline.

    UTF-8, UTF-16 and UTF-32 are recognized. Any other file is read in `encoding`, by default
    Windows-1252. Raises `InputError` if the file is unreadable, empty, over 500 MB or not text.
    """
    text, _ = decode(path, read_bytes(path), encoding)
    if text is None:
        raise InputError(f"{path}: this is not a text file")
    return text


def read_bytes(path: Path) -> bytes:
    """The content of a file or a pipe, up to `MOST_BYTES`."""
    data = bytearray()
    try:
        with path.open("rb") as stream:
            size = os.fstat(stream.fileno()).st_size
            # A pipe states no size, so what arrives is counted too.
            while max(size, len(data)) <= MOST_BYTES and (chunk := stream.read(2**16)):
                data += chunk
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', error)}") from None
    if max(size, len(data)) > MOST_BYTES:
        raise InputError(f"{path}: the file is larger than the limit of {MOST_BYTES // 10**6} MB")
    return bytes(data)


def decode(path: Path, data: bytes, encoding: str | None = None) -> tuple[str | None, bool]:
    """Return the text, or None if the bytes are not text; and whether the encoding was guessed."""
    try:
        b"a".decode(encoding or "cp1252", errors="replace")
    except (LookupError, TypeError, ValueError):
        raise InputError(f"there is no encoding {encoding!r}. Try cp1252 or shift_jis.") from None
    try:
        text = data.decode(_encoding(data))
        guessed = False
    except UnicodeDecodeError:
        text = data.decode(encoding or "cp1252", errors="replace")
        guessed = not encoding
    text = text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a\0")
    if not text or text.isspace():
        raise InputError(f"{path}, line 1: the file is empty")
    return (None, False) if "\0" in text else (text, guessed)


def _encoding(data: bytes) -> str:
    """Which Unicode encoding to try. UTF-16 without a mark shows by its many zero bytes."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:200]
    if head[1::2].count(0) > len(head) / 4:
        return "utf-16-le"
    return "utf-16-be" if head[::2].count(0) > len(head) / 4 else "utf-8"


def write_atomically(path: Path, data: bytes) -> None:
    """Replace the file at `path` with `data` in one step, so that it is never half written.

    If the path is a pipe or a device, the data is written to it. A failure raises `OSError`.
    """
    if is_stream(path):
        _write_to_stream(path, data)
        return
    path = Path(os.path.realpath(path))
    scratch = _scratch_beside(path)
    try:
        with scratch.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if path.exists():
            scratch.chmod(path.stat().st_mode)
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def is_stream(path: Path) -> bool:
    """Whether the path leads to a pipe, a device or a socket."""
    return os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path))


def _write_to_stream(path: Path, data: bytes) -> None:
    """Write to a pipe or a device. It times out on a pipe that nobody opens or reads."""
    flags = os.O_WRONLY | getattr(os, "O_NONBLOCK", 0) | getattr(os, "O_BINARY", 0)
    descriptor = _retry(partial(os.open, path, flags), errno.ENXIO)
    try:
        left = memoryview(data)
        while left:
            left = left[_retry(partial(os.write, descriptor, left), errno.EAGAIN) :]
    finally:
        os.close(descriptor)


def _retry(attempt: Callable[[], int], not_yet: int) -> int:
    """Repeat an attempt for as long as it fails with the error number `not_yet`."""
    deadline = time.monotonic() + _PIPE_TIMEOUT
    while time.monotonic() < deadline:
        try:
            return attempt()
        except OSError as error:
            if error.errno != not_yet:
                raise
        time.sleep(0.002)
    raise TimeoutError(errno.ETIMEDOUT, f"nothing has read from it for {_PIPE_TIMEOUT:g} s")


def require_writable(path: Path) -> None:
    """Raise `InputError` if writing to `path` would fail, as far as that can be foreseen."""
    try:
        mode = path.stat().st_mode
    except (FileNotFoundError, NotADirectoryError):
        mode = 0
    except (OSError, ValueError) as error:
        raise InputError(
            f"{path}: cannot be written: {getattr(error, 'strerror', error)}"
        ) from None
    if stat.S_ISDIR(mode):
        raise InputError(f"{path}: this is a folder; name a file")
    if stat.S_ISSOCK(mode) or stat.S_ISBLK(mode):
        raise InputError(f"{path}: this is a socket or a disk; name a file")
    if stat.S_ISFIFO(mode) or stat.S_ISCHR(mode):
        if not os.access(path, os.W_OK):
            raise InputError(f"{path}: cannot be written: {os.strerror(errno.EACCES)}")
        return
    _require_room_beside(path)
    if mode:
        _require_unlocked(path)


def _require_room_beside(path: Path) -> None:
    scratch = _scratch_beside(Path(os.path.realpath(path)))
    if not scratch.parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist")
    try:
        scratch.touch(exist_ok=False)
        try:
            scratch.write_bytes(b"\n")  # a full disk still takes an empty file
        finally:
            scratch.unlink()
    except OSError as error:
        raise InputError(f"{path}: cannot write in {path.parent}: {error.strerror}") from None


def _require_unlocked(path: Path) -> None:
    """Refuse a file that cannot be replaced. Outside Windows, a read-only file can be."""
    try:
        os.close(os.open(path, os.O_WRONLY))
    except OSError as error:
        if os.name == "nt" or error.errno == errno.EPERM:
            raise InputError(
                f"{path}: cannot be replaced: {error.strerror}. If another program has it open, "
                "close it there."
            ) from None


def set_aside(path: Path) -> Path:
    """Rename a file to a free name, such as run.old-1.json for run.json. Returns the new path."""
    path = Path(os.path.realpath(path)) if path.is_symlink() else path
    names = (path.with_name(f"{path.stem}.old-{number}{path.suffix}") for number in count(1))
    free = next(name for name in names if not os.path.lexists(name))
    try:
        return path.rename(free)
    except OSError as error:
        raise InputError(f"{path}: cannot be set aside: {error.strerror}") from None


def _scratch_beside(path: Path) -> Path:
    return path.with_name(f".tabukit-{secrets.token_hex(6)}.tmp")
