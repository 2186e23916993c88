"""`tabukit solve`: reads a problem, searches, and writes the result."""

import argparse
import os
import time
from pathlib import Path
from typing import Any

import tabukit
from tabukit import tools
from tabukit.cli import delivery, problem_options, report, status, terminal
from tabukit.cli.progress import Progress


def register(commands: Any) -> None:
    parser = commands.add_parser("solve", help="search for the best solution of a problem")
    parser.set_defaults(run=run)
    add = parser.add_argument
    add("file", metavar="FILE", help="the problem; its format is recognized from the content")
    add("--recipe", metavar="NAME", help="a recipe's name, or a TOML file")
    add(
        "--set",
        action="append",
        default=[],
        type=_assignment,
        metavar="KEY=VALUE",
        help="swap a part or change a parameter, as in aspiration=never, penalty.factor=2 or "
        "moves+=or_opt",
    )
    add("--time-limit", type=float, metavar="SECONDS", help="for reading, set-up and search")
    add("--iterations", type=int, metavar="N", help="with a seed, this makes a run repeatable")
    add("--seed", type=int, metavar="N", help="default: 0")
    add(
        "--out",
        action="append",
        default=[],
        metavar="FILE",
        help="write a .json, .sol, .csv, .xlsx, .geojson, .html, .png or .vroom.json; repeatable",
    )
    add("--tiles", metavar="URL", help="a base map for the .html report, with {z}, {x} and {y}")
    add(
        "--attribution",
        metavar="TEXT",
        help="the credit for those tiles (default: OpenStreetMap's)",
    )
    add("--start", metavar="PLAN", help="begin from an earlier plan")
    add("--check-moves", action="store_true", help="slow: recompute every move that is made")
    add(
        "--accounts",
        action="store_true",
        help="show each part's calls, moves and share of the time",
    )
    add("--quiet", action="store_true", help="show no progress")
    add = parser.add_argument_group("long runs").add_argument
    add(
        "--workers",
        type=int,
        metavar="N",
        help="cooperating searches (default: 1, or one for each thread of a cluster)",
    )
    add("--scheduler", metavar="ADDRESS", help="run them on a Dask cluster that you trust")
    add("--checkpoint", metavar="FILE", help="save the search as it goes; a rerun continues it")
    add(
        "--checkpoint-every",
        type=float,
        default=60.0,
        metavar="SECONDS",
        help="default: %(default)g",
    )
    add("--resume", metavar="FILE", help="continue from a checkpoint, with its own settings")
    problem_options.add(parser)


def _assignment(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} must have the form KEY=VALUE")
    return key.strip(), value.strip()


def run(options: argparse.Namespace) -> int:
    with tools.deferred_signals() as request:
        try:
            result = _solve(options)
        except BaseException as error:
            if isinstance(best_so_far := getattr(error, "result", None), tabukit.Result):
                errors = delivery.deliver(
                    best_so_far, options.out, request, _writer_options(options)
                )
                terminal.say("\n".join(["The search broke off. Its best plan was kept.", *errors]))
            raise
        errors = delivery.deliver(result, options.out, request, _writer_options(options))
        if options.accounts:
            report.show_accounts(result.accounts)
        if errors:
            raise tabukit.InputError("\n".join(errors))
    if request.received or result.ended_by == "interrupt":
        return status.INTERRUPTED
    return status.FEASIBLE if result.feasible else status.INFEASIBLE


def _writer_options(options: argparse.Namespace) -> dict[str, str]:
    """The options that the user gave for writers."""
    given = {"tiles": options.tiles, "attribution": options.attribution}
    return {name: value for name, value in given.items() if value is not None}


def _solve(options: argparse.Namespace) -> tabukit.Result:
    started = time.perf_counter()
    registry = tabukit.Registry.discover()
    for failure in registry.failures:
        terminal.say(f"warning: a plugin is broken. {failure}")
    recorded = tools.recorded_options(options.resume) if options.resume else {}
    problem = problem_options.read(options, registry, recorded)
    if options.start and getattr(options, "now", None) and not options.resume:
        problem = _replanned(problem, options)
    recipe = None
    changes = options.set
    if options.recipe or not options.resume:
        if options.recipe in (None, "default"):
            recipe = tabukit.Recipe.default_for(problem, registry)
        else:
            recipe = tabukit.Recipe.load(options.recipe, registry)
        recipe = recipe.set(changes)
        changes = []
    writer_options = _writer_options(options)
    writers = [tools.writer_for(path, problem, registry, **writer_options) for path in options.out]
    for name in writer_options:
        if not any(name in writer.options for writer in writers):
            terminal.say(f"warning: --{name} is ignored, since no --out is a report of routes")
    _protect_inputs(options, problem)
    # Fetching roads is slow only the first time, so like compiling it does not count.
    roads = getattr(problem, "roads", None)
    return tabukit.solve(
        problem,
        recipe,
        iterations=options.iterations,
        time_limit=options.time_limit,
        seed=options.seed,
        set=changes,
        start=options.start,
        workers=options.workers,
        scheduler=options.scheduler,
        checkpoint=options.checkpoint,
        checkpoint_every=options.checkpoint_every,
        resume=options.resume,
        check_moves=options.check_moves,
        observers=[] if options.quiet else [Progress()],
        spent=time.perf_counter() - started - (roads.seconds if roads else 0.0),
    )


def _replanned(problem: Any, options: argparse.Namespace) -> tabukit.Problem:
    """The problem at `--now`, with what the starting plan has done by then locked."""
    from tabukit.routing import replan  # other kinds of problem should not pay for this import

    later = replan(problem, options.start, options.now)
    problem_options.show_notes(note for note in later.notes if note not in problem.notes)
    return later


def _protect_inputs(options: argparse.Namespace, problem: tabukit.Problem) -> None:
    """Refuse an output that would overwrite an input.

    Only the checkpoint that is resumed may be written again, and only as a checkpoint.
    """
    sources = [*problem_options.inputs(options), *problem.read_with.values()]
    inputs = [(path, "the problem's own file") for path in sources if isinstance(path, str)]
    inputs += [(options.recipe, "the recipe's file"), (options.start, "the plan to start from")]
    saved = [(path, "the checkpoint") for path in (options.checkpoint, options.resume)]
    outputs = [(options.checkpoint, inputs), *((path, inputs + saved) for path in options.out)]
    for output, protected in outputs:
        for path, role in protected:
            if output and path and _same_file(Path(output), Path(path)):
                raise tabukit.InputError(f"{output}: this is {role}; name another")


def _same_file(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:  # it is yet to be written
        return os.path.realpath(one) == os.path.realpath(other)
