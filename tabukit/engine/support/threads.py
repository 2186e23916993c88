"""A call in a thread of its own."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

T = TypeVar("T")


class Call(Future[T]):
    """Starts a function in a new thread at once, and is the future of its result.

    Unlike a pool's threads, this thread never keeps the process from ending, and can be started
    after the program's main thread has ended.
    """

    def __init__(self, function: Callable[..., T], *arguments: Any) -> None:
        super().__init__()
        self._thread = threading.Thread(
            target=self._run, args=(function, arguments), name="tabukit", daemon=True
        )
        self._thread.start()

    def _run(self, function: Callable[..., T], arguments: tuple[Any, ...]) -> None:
        try:
            self.set_result(function(*arguments))
        except BaseException as error:
            self.set_exception(error)

    def join(self, seconds: float | None = None) -> bool:
        """Wait for the thread to end. Returns whether the call has returned without an error."""
        self._thread.join(seconds)
        return self.done() and self.exception() is None
