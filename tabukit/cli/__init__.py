"""The command line. It uses the public API only."""

import argparse
import io
import logging
import os
import sys
from collections.abc import Sequence
from importlib.metadata import version

from tabukit import TabukitError
from tabukit.cli import abbreviations, catalog, check, compare, new, solve, tune
from tabukit.cli.status import BAD_INPUT, INTERRUPTED

_COMMANDS = (solve, check, compare, tune, catalog, new)


def parser() -> argparse.ArgumentParser:
    root = abbreviations.Parser(
        prog="tabukit", description="Solve routing and other problems by tabu search."
    )
    root.add_argument("--version", action="version", version=f"tabukit {version('tabukit')}")
    commands = root.add_subparsers(required=True, metavar="COMMAND")
    for command in _COMMANDS:
        command.register(commands)
    return root


def main(arguments: Sequence[str] | None = None) -> int:
    options = parser().parse_args(arguments)
    logging.basicConfig(format="%(message)s")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        status: int = options.run(options)
        sys.stdout.flush()
    except TabukitError as error:
        print(f"error: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("Interrupted before there was a result.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return status
