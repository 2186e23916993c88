"""Writes a result to the files that were asked for, and shows it in the terminal.

If one output fails, the others are still written, and the result is saved somewhere else.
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
    """Write and show a result.

    Returns a message for each file that failed, and then one that says where the result is. The
    list is empty if all files were written.
    """
    written: list[Path] = []
    errors: list[str] = []
    for path in sorted(map(Path, paths), key=_is_stream):  # a pipe may keep us waiting
        if error := _write(result, path, request, options):
            errors.append(error)
        else:
            written.append(path)
    if errors:
        failed = next(path for path in map(Path, paths) if path not in written)
        errors.append(_ensure_saved(result, written, failed))
    _show(result)
    output_error = terminal.output_failure()
    # A reader such as `head` leaves on purpose, but a signal ends a whole pipeline at once.
    reader_left = isinstance(output_error, BrokenPipeError) and not request.received
    if output_error and not reader_left and not paths:
        terminal.say(_ensure_saved(result, written, Path("tabukit")))
    return errors


def _is_stream(path: Path) -> bool:
    return os.path.exists(path) and not os.path.isfile(path)


def _write(
    result: Result, path: Path, request: tools.StopRequest, options: dict[str, str]
) -> str | None:
    """Write one file. Returns the error's message if that fails."""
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


def _ensure_saved(result: Result, written: list[Path], beside: Path) -> str:
    """Make sure that the result is in a JSON file, and say which."""
    for path in written:
        if path.suffix.lower() == ".json" and not _is_stream(path):
            return f"The plan is in {path}."
    for folder in _fallback_folders(beside):
        names = (folder / f"{beside.stem[:40]}.rescued-{number}.json" for number in count(1))
        free = next(name for name in names if not os.path.lexists(name))
        with contextlib.suppress(Exception):
            result.write(free)
            return f"The plan is saved as {free}. Give that as --start to write it again."
    return "No folder had room for the plan, so it is only on standard output."


def _fallback_folders(beside: Path) -> Iterator[Path]:
    """Folders in the order in which a user would look, which may be on different disks."""
    if not _is_stream(beside):
        yield beside.parent
    yield Path()
    with contextlib.suppress(OSError):
        yield Path(tempfile.gettempdir())
    with contextlib.suppress(RuntimeError):
        yield Path.home()
