"""Guards the standard streams while a command runs.

Control characters are escaped. A stream that is closed or full raises no error, so that it cannot
end a search. The command decides afterwards what a lost output means.
"""

import contextlib
import os
import select
import shutil
import sys
from collections.abc import Callable, Iterator
from typing import Any, TextIO

from tabukit import tools

_CLEAR_LINE = "\r\x1b[K"


class Stream:
    """Stands in for standard output or standard error."""

    def __init__(self, original: TextIO | None) -> None:
        self._original = original
        self._has_status_line = False
        self.failure: Exception | None = None  # the first, after which nothing more is written

    def write(self, text: str) -> int:
        if text:
            self.clear_status()
            self._send(tools.printable(text, keep="\n\t"))
        return len(text)

    def flush(self) -> None:
        self._attempt(lambda stream: stream.flush())

    def isatty(self) -> bool:
        with contextlib.suppress(OSError, ValueError):
            return self._original is not None and self._original.isatty()
        return False

    def show_status(self, line: str) -> None:
        """Rewrite one line on a terminal, or else add a line. It is dropped if it would block."""
        if self._is_blocked():
            return
        line = tools.printable(line)
        if self.isatty():
            self._send(_CLEAR_LINE + line[: shutil.get_terminal_size().columns - 1])
            self._has_status_line = True
        else:
            self._send(line + "\n")
        self.flush()

    def clear_status(self) -> None:
        """Remove the line that `show_status` rewrites."""
        if self._has_status_line:
            self._has_status_line = False
            self._send(_CLEAR_LINE)
            self.flush()

    def _is_blocked(self) -> bool:
        with contextlib.suppress(OSError, ValueError, AttributeError):  # not every stream can tell
            return not select.select([], [self.fileno()], [], 0)[1]
        return False

    def _send(self, text: str) -> None:
        encoding = getattr(self._original, "encoding", None) or "utf-8"
        text = text.encode(encoding, "backslashreplace").decode(encoding)
        self._attempt(lambda stream: stream.write(text))

    def _attempt(self, action: Callable[[TextIO], object]) -> None:
        if self._original is None:
            self.failure = ValueError("it is closed")
        if self._original is None or self.failure:
            return
        try:
            action(self._original)
        except (OSError, ValueError) as error:
            self.failure = error
            # Python would fail on what is still buffered as it exits, and change the status.
            if self._original in (sys.__stdout__, sys.__stderr__):
                with contextlib.suppress(OSError, ValueError):
                    _discard(self.fileno())

    def __getattr__(self, name: str) -> Any:
        return getattr(self._original, name)


def _discard(descriptor: int) -> None:
    """Point a file descriptor to the null device."""
    nowhere = os.open(os.devnull, os.O_RDWR)
    if nowhere != descriptor:
        os.dup2(nowhere, descriptor)
        os.close(nowhere)


@contextlib.contextmanager
def guarded() -> Iterator[None]:
    """Within the block, standard output and standard error are each a `Stream`."""
    for descriptor in (1, 2):
        try:
            os.fstat(descriptor)
        except OSError:  # or the next file to be opened would get what libraries print
            _discard(descriptor)
    streams: Any = Stream(sys.stdout), Stream(sys.stderr)
    with contextlib.redirect_stdout(streams[0]), contextlib.redirect_stderr(streams[1]):
        try:
            yield
        finally:
            streams[1].clear_status()
            for stream in streams:
                stream.flush()


def errors() -> Stream:
    """Standard error."""
    return _as_stream(sys.stderr)


def output_failure() -> Exception | None:
    """Flush standard output, and return the reason if anything could not be written to it."""
    stream = _as_stream(sys.stdout)
    stream.flush()
    return stream.failure


def _as_stream(stream: Any) -> Stream:
    return stream if isinstance(stream, Stream) else Stream(stream)


def say(message: str) -> None:
    """Print on standard error. Further lines are indented, so that none can pass for a message."""
    first, *others = message.split("\n")
    indented = (line if line.startswith(" ") else f"  {line}" for line in others)
    print(first, *indented, sep="\n", file=errors())
