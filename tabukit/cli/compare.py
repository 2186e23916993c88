"""`tabukit compare`: runs several recipes on several instances, and reports how they differ."""

import argparse
import re
import sys
from typing import TYPE_CHECKING, Any

from tabukit.cli import study_options

if TYPE_CHECKING:
    from tabukit.studies import Run


def register(commands: Any) -> None:
    parser = commands.add_parser("compare", help="run recipes on instances, and compare them")
    parser.set_defaults(run=run, variants=[])
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="the instances")
    add(
        "--recipe",
        action="append",
        dest="variants",
        type=lambda text: ("recipe", text),
        metavar="NAME",
        help="a recipe's name, or a TOML file; repeatable; the first is the baseline",
    )
    add(
        "--set",
        action="append",
        dest="variants",
        type=_changes,
        metavar="KEY=VALUE",
        help="adds a variant of the recipe before it; quote several changes to make one variant",
    )
    add(
        "--seeds",
        type=_seeds,
        default=3,
        metavar="N",
        help="runs of each recipe on each instance (default: 3), or the seeds, as in 4,7 or 11-20",
    )
    study_options.add(parser, "tabukit-study")


def _changes(text: str) -> tuple[str, str]:
    if not re.match(r"\s*[\w.]+\s*[+-]?=", text):
        raise argparse.ArgumentTypeError(f"{text!r} must have the form KEY=VALUE")
    return "set", text.strip()


def _seeds(text: str) -> int | list[int]:
    """The seeds that a text such as "5", "4,7" or "11-20" stands for."""
    if not re.fullmatch(r"\d{1,18}(-\d{1,18})?(,\d{1,18}(-\d{1,18})?)*,?", text):
        raise argparse.ArgumentTypeError(f"{text!r} must be a count, or seeds as in 4,7 or 11-20")
    ends = [[int(end) for end in one.split("-")] for one in text.rstrip(",").split(",")]
    spans = (
        [range(1, int(text) + 1)] if text.isdecimal() else [range(e[0], e[-1] + 1) for e in ends]
    )
    if not all(spans) or sum(map(len, spans)) > 100_000:
        raise argparse.ArgumentTypeError(f"{text!r} must come to between 1 and 100,000 seeds")
    return [seed for span in spans for seed in span]


def _recipes(variants: list[tuple[str, str]]) -> list[str]:
    """The recipes to compare, from the `--recipe` and `--set` options in their order.

    A `--set` changes the `--recipe` before it, or the first one if there is none before it.
    """
    base = next((text for kind, text in variants if kind == "recipe"), "default")
    recipes = [base]
    for kind, text in variants:
        base = text if kind == "recipe" else base
        recipes.append(text if kind == "recipe" else f"{base} {text}")
    return list(dict.fromkeys(recipes))


def run(options: argparse.Namespace) -> int:
    from tabukit.studies import compare  # the other commands need not wait for its imports

    try:
        comparison = compare(
            options.files,
            _recipes(options.variants),
            seeds=options.seeds,
            progress=None if options.quiet else _show,
            **study_options.given(options),
        )
    except KeyboardInterrupt:
        return study_options.interrupted(options)
    print(comparison)
    return study_options.deliver(comparison, options)


def _show(run: "Run", finished: int, total: int) -> None:
    outcome = f"cost {run.cost:.10g}" + f", rank {run.rank:g}" * bool(run.rank)
    what = repr(f"{run.instance}, {run.recipe}, seed {run.seed}")[1:-1]
    print(
        f"{finished}/{total} {what}: {outcome if run.feasible else 'infeasible'}", file=sys.stderr
    )
