"""Hands over a result: to the files that were asked for, and to the terminal.

If one of those fails, the others are still served, and the result is saved somewhere else.
"""

import contextlib
import os
import tempfile
from collections.abc import Iterator
from itertools import count
from pathlib import Path

from tabukit import InputError, Result, tools
from tabukit.cli import report, terminal


def deliver(
    result: Result, paths: list[str], request: tools.StopRequest, options: dict[str, str]
) -> list[str]:
    """Returns a line for each file that failed, and then one that says where the result is."""
    written: list[Path] = []
    errors: list[str] = []
    for path in sorted(map(Path, paths), key=_is_stream):  # a pipe may keep us waiting
        if error := _write(result, path, request, options):
            errors.append(error)
        else:
            written.append(path)
    if errors:
        failed = next(path for path in map(Path, paths) if path not in written)
        errors.append(_secure(result, written, failed))
    _show(result)
    unseen = terminal.output_failure()
    # A reader such as `head` leaves on purpose, but a signal ends a whole pipeline at once.
    is_declined = isinstance(unseen, BrokenPipeError) and not request.received
    if unseen and not is_declined and not paths:
        terminal.say(_secure(result, written, Path("tabukit")))
    return errors


def _is_stream(path: Path) -> bool:
    return os.path.exists(path) and not os.path.isfile(path)


def _write(
    result: Result, path: Path, request: tools.StopRequest, options: dict[str, str]
) -> str | None:
    """Returns the error, if there is one."""
    try:
        with request.abandonable():
            result.write(path, **options)
    except InputError as error:
        return str(error)
    except KeyboardInterrupt:
        return f"{path}: was not written, because of a repeated interrupt"
    except Exception as error:  # a writer's own fault, or its library's
        return f"{path}: cannot be written: {type(error).__name__}: {error}"
    return None


def _show(result: Result) -> None:
    figures = {"recipe": result.recipe.name, "seed": result.seed, "iterations": result.iterations}
    if result.workers > 1:
        figures["workers"] = result.workers
    report.show(result.problem, result.assessment, figures | {"seconds": round(result.seconds, 2)})


def _secure(result: Result, written: list[Path], beside: Path) -> str:
    """Make sure that the result is in a JSON file, and say which."""
    for path in written:
        if path.suffix.lower() == ".json" and not _is_stream(path):
            return f"The plan is in {path}."
    for folder in _refuges(beside):
        names = (folder / f"{beside.stem[:40]}.rescued-{number}.json" for number in count(1))
        free = next(name for name in names if not os.path.lexists(name))
        with contextlib.suppress(Exception):
            result.write(free)
            return f"The plan is saved as {free}. Give that as --start to write it again."
    return "No folder had room for the plan, so it is only on standard output."


def _refuges(beside: Path) -> Iterator[Path]:
    """Folders in the order in which a user would look, which may be on different disks."""
    if not _is_stream(beside):
        yield beside.parent
    yield Path()
    with contextlib.suppress(OSError):
        yield Path(tempfile.gettempdir())
    with contextlib.suppress(RuntimeError):
        yield Path.home()
