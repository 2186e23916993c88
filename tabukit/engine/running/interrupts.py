"""Signals as requests to stop, which wait until the best solution is safe."""

import contextlib
import os
import signal
import threading
import time
from collections.abc import Iterable, Iterator
from typing import Any

from tabukit.engine.native import request_stop

# The signals that end a process unless they are caught, except for the processor's own faults.
_NAMES = "INT TERM HUP QUIT ABRT USR1 USR2 XCPU ALRM VTALRM PROF POLL PWR STKFLT BREAK"
_REAL_TIME = range(getattr(signal, "SIGRTMIN", 0), getattr(signal, "SIGRTMAX", -1) + 1)
ENDING_SIGNALS: tuple[int, ...] = (
    *(getattr(signal, f"SIG{name}") for name in _NAMES.split() if hasattr(signal, f"SIG{name}")),
    *_REAL_TIME,
)
# Seconds before a further signal abandons the work. A closed terminal sends two signals at once.
_GRACE = 3.0


class StopRequest:
    """Records whether a signal has asked for the run to end. `deferred_signals` yields one."""

    def __init__(self) -> None:
        self._received_at: float | None = None
        self._deferring = False
        self._abandonable = False

    @property
    def received(self) -> bool:
        """Whether a signal has come."""
        return self._received_at is not None

    @contextlib.contextmanager
    def abandonable(self) -> Iterator[None]:
        """A context manager for work that may get stuck.

        Within it, a further signal, at least three seconds after the first, raises
        `KeyboardInterrupt`.
        """
        before = self._abandonable
        self._abandonable = True
        try:
            yield
        finally:
            self._abandonable = before

    def _receive(self) -> None:
        now = time.monotonic()
        is_repeated = self._received_at is not None and now - self._received_at >= _GRACE
        if self._received_at is None or (is_repeated and self._abandonable):
            self._received_at = now
        if not self._deferring or (is_repeated and self._abandonable):
            raise KeyboardInterrupt
        if self._abandonable:  # an author's loop may keep the step from ever ending
            request_stop()


_requests: list[StopRequest] = []  # of the main thread, the only one that gets signals


@contextlib.contextmanager
def deferred_signals() -> Iterator[StopRequest]:
    """A context manager that keeps signals from coming between a search and writing its result.

    Until a search begins, any signal that would end the process raises `KeyboardInterrupt`. After
    that, a signal only ends the search, and is recorded in the `StopRequest` that is yielded. A
    signal that is ignored or has a handler is left alone. Off the main thread, this does nothing.
    """
    with _catching(ENDING_SIGNALS) as request:
        yield request


@contextlib.contextmanager
def deferred_interrupt(every_signal: bool) -> Iterator[StopRequest]:
    """Within this block, Ctrl-C only requests a stop. With `every_signal`, so do the others."""
    with _catching(ENDING_SIGNALS if every_signal else [signal.SIGINT]) as request:
        request._deferring = True
        try:
            yield request
        finally:
            if request.received:
                request_stop(False)


@contextlib.contextmanager
def _catching(numbers: Iterable[int]) -> Iterator[StopRequest]:
    """Send these signals to a request. A nested block shares the outer block's request."""
    if threading.current_thread() is not threading.main_thread():
        yield StopRequest()
        return
    request = _requests[-1] if _requests else StopRequest()
    process = os.getpid()
    handlers: dict[int, Any] = {number: signal.getsignal(number) for number in numbers}
    usual = {
        number: handler
        for number, handler in handlers.items()
        if handler in (signal.SIG_DFL, signal.default_int_handler)
    }

    def handle(number: int, _: object) -> None:
        if os.getpid() == process:
            request._receive()
        else:  # a child that was forked meanwhile
            signal.signal(number, usual[number])
            signal.raise_signal(number)

    _requests.append(request)
    try:
        for number in usual:
            with contextlib.suppress(OSError, ValueError):  # an embedded interpreter may refuse
                signal.signal(number, handle)
        yield request
    finally:
        _requests.remove(request)
        for number, handler in usual.items():
            if signal.getsignal(number) is handle:
                signal.signal(number, handler)
