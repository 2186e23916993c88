"""What each part did in a run: its calls, its moves and its share of the time.

Compiled code counts each call of a part's method, and marks the part while it runs. A thread
samples those marks a few hundred times a second, which gives the shares of the time.
"""

import contextlib
import os
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import attrs

from tabukit.engine.core.hooks import Attributes
from tabukit.engine.core.parts import Part
from tabukit.engine.core.stages import Phase
from tabukit.engine.native import compile_seconds, depth_of
from tabukit.engine.native.layout import is_abstract, typed_cache
from tabukit.engine.native.variants import INTERPRETED

if TYPE_CHECKING:
    from tabukit.engine.running.search import Search

_PERIOD = 0.004  # seconds between samples, and as much again for every ten running searches


@attrs.frozen(kw_only=True)
class Account:
    """What the parts of one kind and name did in a run, over all workers.

    The times are sampled, so they say little about a run of under a second.
    """

    kind: str
    """The kind of the parts, such as "move"."""
    name: str
    """The name of the parts, as a recipe spells it."""
    calls: int = 0
    """How often their abstract methods were called, such as a move's `scan`."""
    taken: int = 0
    """For a neighborhood, how many of its moves were made."""
    new_bests: int = 0
    """For a neighborhood, how many of its moves led to a new best solution."""
    seconds: float = 0.0
    """The seconds spent in the parts, without the time in other parts that they called."""
    share: float = 0.0
    """`seconds` as a fraction of the time in all parts, from 0 to 1."""


def accounts_of(search: "Search", reset: bool = False) -> tuple[Account, ...]:
    """The accounts of a search's parts. If `reset`, the parts then count from zero again."""
    accounts = []
    for part in () if INTERPRETED else search._assembly.parts:  # the interpreter counts nothing
        # A phase within another may be run by its compiled methods, which nothing counts.
        uncounted = (
            isinstance(part, Phase) and not part._abstract_calls and part not in search._stages
        )
        if uncounted or not _has_counted_method(type(part)) or part.name.startswith("_"):
            continue
        account = Account(
            kind=part.kind,
            name=part.name,
            # A solution's attributes may be asked for though no move's are.
            calls=part._abstract_calls + (part._other_calls if isinstance(part, Attributes) else 0),
            taken=part._moves_made,
            new_bests=part._new_bests,
            seconds=vars(part).get("_native_seconds", 0.0),
        )
        accounts.append(account)
        if reset:
            part._abstract_calls = part._other_calls = part._moves_made = part._new_bests = 0
            vars(part).pop("_native_seconds", None)
    return merged(accounts)


@typed_cache
def _has_counted_method(cls: type) -> bool:
    """Whether a part's base class has an abstract method. Calls of those are what is counted."""
    return any(is_abstract(member) for base in cls.__mro__ for member in vars(base).values())


def merged(accounts: Iterable[Account]) -> tuple[Account, ...]:
    """One account for each kind and name, with the shares worked out."""
    groups: dict[tuple[str, str], list[Account]] = {}
    for account in accounts:
        groups.setdefault((account.kind, account.name), []).append(account)
    total = sum(account.seconds for group in groups.values() for account in group)
    return tuple(
        Account(
            kind=kind,
            name=name,
            calls=sum(account.calls for account in group),
            taken=sum(account.taken for account in group),
            new_bests=sum(account.new_bests for account in group),
            seconds=(seconds := sum(account.seconds for account in group)),
            share=seconds / total if total else 0.0,
        )
        for (kind, name), group in groups.items()
    )


def idle_warnings(search: "Search", accounts: Sequence[Account]) -> list[str]:
    """A sentence about each part that the user chose, and that had no effect on the run."""
    calls = {(account.kind, account.name): account.calls for account in accounts}
    warnings = []
    for chosen in search.recipe.chosen_parts():
        working = [part for part in search._assembly.parts if type(part) is type(chosen)]
        reasons = [part.idle_reason(search) for part in working]
        label = f"the {chosen.kind} {chosen.name}"
        if reasons and all(reasons):
            warnings.append(f"{label} was never consulted in this run: {reasons[0]}")
        elif calls.get((chosen.kind, chosen.name)) == 0:
            warnings.append(f"{label} was never consulted in this run: {_why_idle(chosen, calls)}")
    return list(dict.fromkeys(warnings))


def _why_idle(part: Part, calls: dict[tuple[str, str], int]) -> str:
    if not any(count for (kind, _), count in calls.items() if kind == "selection"):
        return "no phase ran an iteration of the tabu search"
    if part.kind == "aspiration":
        return "no move was tabu, which takes a memory such as memory=recency"
    if part.kind == "attributes":
        return "no memory, aspiration or diversification asked for them"
    return "no other part of the recipe called for it"


class _Sampler:
    """One thread that samples all searches of a process. It runs while any of them does."""

    def __init__(self) -> None:
        self.stepping: dict[int, Any] = {}  # by id, the searches that are within a step
        self._lock = threading.Lock()
        self._users = 0  # how many `running` blocks are open
        self._thread = threading.Thread()
        self._done = threading.Event()

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        with self._lock:
            self._users += 1
            if not self._thread.is_alive():
                self._done = threading.Event()
                self._thread = threading.Thread(target=self._watch, args=[self._done], daemon=True)
                with contextlib.suppress(RuntimeError):  # no more threads: the shares stay zero
                    self._thread.start()
        try:
            yield
        finally:
            with self._lock:
                self._users -= 1
                if not self._users and self._thread.is_alive():
                    self._done.set()
                    self._thread.join()

    def _watch(self, done: threading.Event) -> None:
        before = time.perf_counter() - compile_seconds()
        while not done.wait(_PERIOD * (1 + len(self.stepping) // 10)):
            now = time.perf_counter() - compile_seconds()
            for search in list(self.stepping.values()):
                if part := _innermost(search._assembly.parts):
                    own = vars(part)
                    own["_native_seconds"] = own.get("_native_seconds", 0.0) + max(now - before, 0)
            before = now


def _innermost(parts: list[Part]) -> Part | None:
    """The part whose method is running and was called last, if any is running."""
    running = [(depth, index) for index, part in enumerate(parts) if (depth := depth_of(part))]
    return parts[min(running)[1]] if running else None


_sampler = _Sampler()
if hasattr(os, "register_at_fork"):  # a child has none of the threads
    os.register_at_fork(after_in_child=lambda: _Sampler.__init__(_sampler))
sampling = _sampler.running
"""Within this block, the time of each search that takes a step is shared out among its parts."""


@contextlib.contextmanager
def stepping(search: "Search") -> Iterator[None]:
    """Mark a search as taking a step, so that the sampler looks at its parts."""
    _sampler.stepping[id(search)] = search
    try:
        yield
    finally:
        _sampler.stepping.pop(id(search), None)
