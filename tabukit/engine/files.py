"""Reading text however it was saved, and writing files so that nothing is lost."""

import codecs
import os
import secrets
from pathlib import Path

from tabukit.engine.errors import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    """The file's text with plain newlines, whatever its encoding."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file")
    if not text.strip():
        raise InputError(f"{path}, line 1: the file is empty")
    return text


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:200]
    if head[1::2].count(0) > len(head) / 4:
        return "utf-16-le"
    return "utf-16-be" if head[::2].count(0) > len(head) / 4 else "utf-8-sig"


def write_atomically(path: Path, data: bytes) -> None:
    """Replace the file in one step: a reader sees the old content or all of the new."""
    path = path.resolve()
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


def require_writable(path: Path) -> None:
    """Refuse a path that `write_atomically` would fail on."""
    if path.is_dir():
        raise InputError(f"{path}: this is a folder; name a file")
    if not path.resolve().parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist")
    scratch = _scratch_beside(path.resolve())
    try:
        scratch.touch(exist_ok=False)
        scratch.unlink()
    except OSError as error:
        raise InputError(f"{path}: cannot write in {path.parent}: {error.strerror}") from None


def _scratch_beside(path: Path) -> Path:
    return path.with_name(f".tabukit-{secrets.token_hex(6)}.tmp")
