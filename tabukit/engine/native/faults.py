"""Turns a failure in compiled code into a Python exception that names the place.

Each thread has a record. As an error returns through compiled functions, they write notes into it:
the index that was out of range, each line of an author's code on the way, and each object whose
virtual method was left. Loops use the same record to check about once a second whether Ctrl-C was
pressed. `backend/runtime.ll` has the compiled code that writes the record.
"""

import ctypes
import pickle
import threading
import time
import traceback
from functools import cache
from types import CodeType
from typing import Any, NamedTuple

from tabukit.engine.native.values import instances
from tabukit.engine.native.variants import PACKAGE, is_own_class

RAISED_IN_PYTHON = -1  # the status that a callback returns after it has set `thread.pending`
_MOST_NOTES = 32  # as in runtime.ll
_GRACE = 1.0  # seconds that a call may go on after a request to stop

code_objects: dict[str, CodeType] = {}  # by the digest that a place in compiled code names
_stop_requested: float | None = None


class _Note(ctypes.Structure):
    """`site` is a text of three fields, separated by "|": the event, the place and a template."""

    _fields_ = (("site", ctypes.c_char_p), ("numbers", ctypes.c_int64 * 4))


class _Record(ctypes.Structure):
    """One thread's record. Its layout is `%record` in runtime.ll."""

    _fields_ = (
        ("count", ctypes.c_int64),
        ("polled_at", ctypes.c_int64),
        ("raised", ctypes.c_void_p * 3),  # by Python during a poll: type, value and traceback
        ("notes", _Note * _MOST_NOTES),
    )


class _Raised(ctypes.Structure):
    """numba's description of an exception."""

    _fields_ = (
        ("pickled", ctypes.c_void_p),
        ("size", ctypes.c_int32),
        ("values", ctypes.c_void_p),
        ("unwrap", ctypes.c_void_p),
        ("dynamic", ctypes.c_int32),
    )


class Note(NamedTuple):
    """A `_Note` as Python values, with the numbers filled into its text."""

    event: str  # "index", "raise", "line", "call" or "part"
    place: str
    text: str
    number: int


def _python(name: str, *signature: Any) -> Any:
    """A function of Python's C API, by its name, its result type and its argument types."""
    return ctypes.PYFUNCTYPE(*signature)((name, ctypes.pythonapi))


_key = _python("PyThread_tss_alloc", ctypes.c_void_p)()
_python("PyThread_tss_create", ctypes.c_int, ctypes.c_void_p)(_key)


class _Thread(threading.local):
    def __init__(self) -> None:
        self.record = _Record()
        self.pending: BaseException | None = None  # on its way out of a @plain method
        self.began = 0.0  # when Python last called into compiled code
        store = _python("PyThread_tss_set", ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p)
        store(_key, ctypes.addressof(self.record))


thread = _Thread()


def symbols() -> dict[str, int]:
    """The addresses that `runtime.ll` knows by name."""
    return {"tabukit.key": _key, "tabukit.on_poll": id(_on_poll)}


def request_stop(requested: bool = True) -> None:
    """Make checked code that stays in a loop for another second raise KeyboardInterrupt.

    It is for a handler of Ctrl-C that lets the current step finish, and it holds in every thread
    until it is withdrawn.
    """
    global _stop_requested
    _stop_requested = time.monotonic() if requested else None


def _on_poll() -> None:
    """Merely by running, this lets the interpreter call its signal handlers."""
    requested = _stop_requested
    if requested is not None and time.monotonic() > max(requested, thread.began) + _GRACE:
        raise KeyboardInterrupt


@cache
def source_of(place: str) -> str:
    """The file and the line, from a function's digest and a line counted from its first."""
    digest, _, offset = place.partition("+")
    if (code := code_objects.get(digest)) is None:
        return "in compiled code"
    return f"{code.co_filename}, line {code.co_firstlineno + int(offset)}"


def error_of(status: int, raised: int | None, instance: Any) -> BaseException:
    """The exception for a call that failed. `status` and `raised` are what numba returned.

    It is marked with `_blamed`, the innermost object whose method was running, and with `_source`,
    the author's line, where that is known and its message does not hold it.
    """
    notes = _take_notes()
    error = _take_python_error()
    from_python = error is not None
    if error is None:
        error = (
            _unpickled(raised) if status > 0 and raised else RuntimeError("compiled code failed")
        )
        if notes and notes[0].event == "index":
            error = IndexError(notes[0].text)
    # An author's part is to blame for what it asks of tabukit's, but not for what its caller did.
    running = {
        at: instances.get(note.number) for at, note in enumerate(notes) if note.event == "part"
    }
    suspects = [at for at, one in running.items() if not is_own_class(type(one))] or [*running]
    vars(error).setdefault("_blamed", running[suspects[0]] if suspects else instance)
    notes = notes[: suspects[0]] if suspects else notes
    if from_python and "_source" not in vars(error) and not isinstance(error, KeyboardInterrupt):
        frame = traceback.extract_tb(error.__traceback__)[-1]
        if not frame.filename.startswith(PACKAGE):
            vars(error)["_source"] = f"{frame.filename}, line {frame.lineno}"
    if not from_python or isinstance(error, KeyboardInterrupt):
        _locate(error, [note for note in notes if note.place])
    return error


def _locate(error: BaseException, notes: list[Note]) -> None:
    """Add the file and the line to an error: the author's if there is one, or else tabukit's."""
    authors = [note for note in notes if not source_of(note.place).startswith(PACKAGE)]
    if not notes:
        return
    note = (authors or notes)[0]
    source = source_of(note.place)
    has_plain_message = note.event != "raise" and [type(one) for one in error.args] == [str]
    if has_plain_message:
        call = f"{note.text}: " if note.event == "call" else ""
        error.args = (f"{call}{error.args[0]} ({source})",)
    else:
        vars(error)["_source"] = source
        error.add_note(f"In compiled code: {source}")


def _take_notes() -> list[Note]:
    record = thread.record
    notes = []
    for note in record.notes[: record.count]:
        event, place, text = note.site.decode().split("|")
        notes.append(Note(event.lstrip("!"), place, text.format(*note.numbers), note.numbers[0]))
    record.count = 0
    return notes


def _take_python_error() -> BaseException | None:
    """The exception that a plain method or a signal handler raised during the call, if any."""
    error = thread.pending
    thread.pending = None
    if thread.record.raised[0]:
        parts = list(thread.record.raised)
        thread.record.raised[0] = None
        try:
            _python("PyErr_Restore", None, *[ctypes.c_void_p] * 3)(*parts)
        except BaseException as restored:
            return restored
    return error


def _unpickled(address: int) -> BaseException:
    """The exception that numba describes at an address.

    Its pickle is a constant of the machine code that has just run, and so is no outside data.
    """
    raised = _Raised.from_address(address)
    cls, arguments, _ = pickle.loads(ctypes.string_at(raised.pickled, raised.size))
    if raised.dynamic:  # only an @njit helper can raise with values that it has computed
        values = iter(
            ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p)(raised.unwrap)(raised.values)
        )
        arguments = [
            next(values) if type(one).__module__.startswith("llvmlite") else one
            for one in arguments
        ]
    return (cls or RuntimeError)(*arguments)
