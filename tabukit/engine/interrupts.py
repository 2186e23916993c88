"""Signals as requests to stop, which wait until the best solution is safe."""

import contextlib
import os
import signal
import threading
import time
from collections.abc import Iterable, Iterator
from typing import Any

from tabukit.engine.native import request_stop

# Those that end a process unless they are caught, except for the processor's own faults.
_NAMES = "INT TERM HUP QUIT ABRT USR1 USR2 XCPU ALRM VTALRM PROF POLL PWR STKFLT BREAK"
_REAL_TIME = range(getattr(signal, "SIGRTMIN", 0), getattr(signal, "SIGRTMAX", -1) + 1)
ENDING_SIGNALS: tuple[int, ...] = (
    *(getattr(signal, f"SIG{name}") for name in _NAMES.split() if hasattr(signal, f"SIG{name}")),
    *_REAL_TIME,
)
# Seconds before a further signal counts as insisting. A closed terminal sends two at once.
_GRACE = 3.0


class StopRequest:
    """Whether a signal has asked for the run to end."""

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
        """Around work that may be stuck: a further signal, some seconds after the first, raises
        KeyboardInterrupt in it."""
        before = self._abandonable
        self._abandonable = True
        try:
            yield
        finally:
            self._abandonable = before

    def _receive(self) -> None:
        now = time.monotonic()
        insists = self._received_at is not None and now - self._received_at >= _GRACE
        if self._received_at is None or (insists and self._abandonable):
            self._received_at = now
        if not self._deferring or (insists and self._abandonable):
            raise KeyboardInterrupt
        if self._abandonable:  # an author's loop may keep the step from ever ending
            request_stop()


_requests: list[StopRequest] = []  # of the main thread, the only one that gets signals


@contextlib.contextmanager
def deferred_signals() -> Iterator[StopRequest]:
    """For a program that solves a problem and then writes the result: no signal comes between.

    Until a search begins, any signal that would end the process raises KeyboardInterrupt. After
    that it only ends the search, and is noted in the request that this yields. A signal that is
    ignored or has a handler is left alone. Off the main thread this does nothing.
    """
    with _catching(ENDING_SIGNALS) as request:
        yield request


@contextlib.contextmanager
def deferred_interrupt(every_signal: bool) -> Iterator[StopRequest]:
    """Around a search. It takes Ctrl-C, and leaves the other signals to the host program unless
    there is something to save."""
    with _catching(ENDING_SIGNALS if every_signal else [signal.SIGINT]) as request:
        request._deferring = True
        try:
            yield request
        finally:
            if request.received:
                request_stop(False)


@contextlib.contextmanager
def _catching(numbers: Iterable[int]) -> Iterator[StopRequest]:
    """Within another such block, it shares that one's request."""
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
