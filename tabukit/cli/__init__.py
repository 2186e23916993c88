"""The command line. It uses the public API only."""

import argparse
import gc
import logging
import traceback
from collections.abc import Sequence

from importlib_metadata import version

from tabukit import TabukitError
from tabukit.cli import (
    abbreviations,
    catalog,
    check,
    compare,
    compile,
    new,
    solve,
    status,
    terminal,
    tune,
)

_COMMANDS = (solve, check, compare, tune, catalog, new, compile)


def parser() -> argparse.ArgumentParser:
    """The parser of all commands."""
    root = abbreviations.Parser(
        prog="tabukit", description="Solve routing and other problems by tabu search."
    )
    root.add_argument("--version", action="version", version=f"tabukit {version('tabukit')}")
    commands = root.add_subparsers(required=True, metavar="COMMAND")
    for command in _COMMANDS:
        command.register(commands)
    return root


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command in `arguments`, by default the process's own, and return its exit status."""
    with terminal.guarded():
        options = parser().parse_args(arguments)
        logging.getLogger("tabukit.progress").disabled = getattr(options, "quiet", False)
        outcome = _run(options)
        failure = terminal.output_failure()
        if isinstance(failure, BrokenPipeError):  # the reader, such as `head`, has seen enough
            return status.BROKEN_PIPE if outcome in status.VERDICTS else outcome
        if isinstance(failure, OSError):
            terminal.say(f"error: standard output cannot be written: {failure.strerror}")
            return status.BAD_INPUT if outcome in status.VERDICTS else outcome
        return outcome


def run_process() -> int:
    """`main` for a process that ends with the command, as the program `tabukit` does.

    Starting makes many objects that stay, so the garbage collector is kept from looking them
    over again and again, and once more at the exit. That saves a tenth of a short run.
    """
    gc.freeze()
    gc.set_threshold(50_000)
    try:
        return main()
    finally:
        gc.freeze()


def _run(options: argparse.Namespace) -> int:
    """Run a command, and turn an exception into a message and an exit status."""
    try:
        outcome: int = options.run(options)
    except TabukitError as error:
        terminal.say(f"error: {error}")
        return status.BAD_INPUT
    except KeyboardInterrupt:
        terminal.say("Interrupted before there was a result.")
        return status.INTERRUPTED
    except (Exception, SystemExit):  # Python's own status would be 1, which means infeasible
        traceback.print_exc()
        terminal.say("error: tabukit or a plugin has crashed. Please report the lines above.")
        return status.CRASHED
    return outcome
