"""`tabukit solve`."""

import argparse
import sys
import time
from pathlib import Path
from typing import Any

import tabukit
from tabukit.cli import problem_options, report, status
from tabukit.cli.progress import Progress


def register(commands: Any) -> None:
    parser = commands.add_parser("solve", help="search for the best solution of a problem")
    parser.set_defaults(run=run)
    add = parser.add_argument
    add("file", metavar="FILE", help="the problem; its format is recognized from the content")
    add("--recipe", default="default", metavar="NAME", help="a recipe's name, or a TOML file")
    add(
        "--set",
        action="append",
        default=[],
        type=_assignment,
        metavar="KEY=VALUE",
        help="swap a part or change a parameter, as in aspiration=never or penalty.factor=2",
    )
    add("--time-limit", type=float, metavar="SECONDS", help="for reading, set-up and search")
    add("--iterations", type=int, metavar="N", help="with a seed, this makes a run repeatable")
    add("--seed", type=int, default=0, metavar="N")
    add(
        "--out",
        action="append",
        default=[],
        metavar="FILE",
        help="write a .json or .sol; repeatable",
    )
    add("--start", metavar="PLAN", help="begin from an earlier plan")
    add("--check-moves", action="store_true", help="slow: check bounds, and recompute every move")
    add("--quiet", action="store_true", help="show no progress")
    problem_options.add(parser)


def _assignment(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} must have the form KEY=VALUE")
    return key.strip(), value.strip()


def run(options: argparse.Namespace) -> int:
    started, registry = time.perf_counter(), tabukit.Registry.discover()
    for failure in registry.failures:
        print(f"warning: a plugin is broken. {failure}", file=sys.stderr)
    problem = tabukit.read(options.file, registry=registry, **problem_options.given(options))
    name = problem.default_recipe if options.recipe == "default" else options.recipe
    recipe = tabukit.Recipe.load(name, registry)
    for key, value in options.set:
        recipe = recipe.set({key: value})
    for path in options.out:
        tabukit.writer_for(path, problem, registry)
        if Path(path).exists() and Path(path).samefile(options.file):
            raise tabukit.InputError(f"{path}: this is the problem's own file; name another")
    result = tabukit.solve(
        problem,
        recipe,
        iterations=options.iterations,
        time_limit=options.time_limit,
        seed=options.seed,
        start=options.start,
        check_moves=options.check_moves,
        observers=[] if options.quiet else [Progress()],
        spent=time.perf_counter() - started,
    )
    _deliver(result, options.out)
    if result.ended_by == "interrupt":
        return status.INTERRUPTED
    return status.FEASIBLE if result.feasible else status.INFEASIBLE


def _deliver(result: tabukit.Result, paths: list[str]) -> None:
    """A file that cannot be written costs neither the other files nor the printed result."""
    failures = []
    for path in paths:
        try:
            result.write(path)
        except tabukit.InputError as error:
            failures.append(str(error))
    figures = {"recipe": result.recipe.name, "seed": result.seed, "iterations": result.iterations}
    report.show(result.problem, result.assessment, figures | {"seconds": round(result.seconds, 2)})
    if failures:
        raise tabukit.InputError("\n".join(failures))
