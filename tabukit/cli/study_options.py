"""The options and the output that `compare` and `tune` share."""

import argparse
import importlib.util
import math
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tabukit.cli import problem_options, status

if TYPE_CHECKING:
    from tabukit.studies import Comparison


def add(parser: argparse.ArgumentParser, folder: str) -> None:
    """Add the shared options to a parser. `folder` is the default of `--folder`."""
    add = parser.add_argument_group("the runs").add_argument
    add("--time-limit", type=float, metavar="SECONDS", help="for each run's set-up and search")
    add("--iterations", type=int, metavar="N", help="for each run; this makes a study repeatable")
    add("--workers", type=int, default=1, metavar="N", help="runs at once, each in a process")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add(
        "--folder",
        default=folder,
        metavar="FOLDER",
        help=f"for runs, tables and plots; runs found there are kept (default: {folder})",
    )
    add("--best-known", metavar="CSV", help="a table of instance and cost, to measure gaps from")
    add(
        "--target",
        type=_percent,
        default=1.0,
        metavar="PERCENT",
        help="the gap to reach in the time-to-target plot (default: 1)",
    )
    add("--quiet", action="store_true", help="show no progress")
    problem_options.add(parser)


def _percent(text: str) -> float:
    try:
        if math.isfinite(value := float(text.removesuffix("%"))):
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a percentage")


def given(options: argparse.Namespace) -> dict[str, Any]:
    """The shared options, as keywords for `compare` and `tune`."""
    names = ("time_limit", "iterations", "workers", "scheduler", "folder", "best_known")
    shared = {name: getattr(options, name) for name in names}
    return shared | {"options": problem_options.given(options)}


def interrupted(options: argparse.Namespace) -> int:
    """Say how to continue an interrupted study, and return the exit status."""
    print(
        f"Interrupted. The finished runs are in {options.folder}; the same command continues.",
        file=sys.stderr,
    )
    return status.INTERRUPTED


def deliver(comparison: "Comparison", options: argparse.Namespace) -> int:
    """Write a comparison's tables and plots, and return the exit status."""
    sys.stdout.flush()
    plot = importlib.util.find_spec("matplotlib") is not None
    paths = comparison.write(options.folder, target=options.target, plot=plot)
    if not plot:
        print("No plots were drawn. For them: pip install 'tabukit[plots]'", file=sys.stderr)
    if not options.quiet:
        names = ", ".join(path.name for path in paths)
        print(f"\nWrote {names} in {Path(options.folder)}", file=sys.stderr)
    return status.FEASIBLE if any(run.feasible for run in comparison.runs) else status.INFEASIBLE
