"""`tabukit tune`: searches for a recipe's best parameters, and writes the tuned recipe."""

import argparse
import sys
from pathlib import Path
from typing import Any

import tabukit
from tabukit import tools
from tabukit.cli import study_options


def register(commands: Any) -> None:
    parser = commands.add_parser("tune", help="search a recipe's parameters, and write the best")
    parser.set_defaults(run=run)
    add = parser.add_argument
    add(
        "files", nargs="+", metavar="FILE", help="the instances; a third is held out, unless --test"
    )
    add("--test", nargs="+", action="extend", metavar="FILE", help="the instances to report on")
    add("--recipe", default="default", metavar="NAME", help="a recipe's name, or a TOML file")
    add("--set", action="append", default=[], metavar="KEY=VALUE", help="change the recipe first")
    add(
        "--vary",
        action="append",
        metavar="KEY[=RANGE]",
        help="a parameter or a part, with LOW..HIGH or 'A|B' if wanted; repeatable (default: all)",
    )
    add("--trials", type=int, default=50, metavar="N", help="settings to try (default: 50)")
    add("--seeds", type=int, default=1, metavar="N", help="runs on each instance in a trial")
    add("--test-seeds", type=int, default=5, metavar="N", help="runs on each test instance")
    add("--seed", type=int, default=0, metavar="N", help="the seed of the sampler and the split")
    add("--out", default="tuned.toml", metavar="FILE", help="the recipe (default: tuned.toml)")
    study_options.add(parser, "tabukit-tuning")


def run(options: argparse.Namespace) -> int:
    from tabukit.studies import tune  # the other commands need not wait for its imports

    out = Path(options.out)
    if out.suffix.lower() != ".toml":
        raise tabukit.InputError(f"{out}: a recipe's file must end in .toml")
    if out.resolve() == Path(options.recipe).resolve():
        raise tabukit.InputError(f"{out}: this is the untuned recipe; name another file with --out")
    tools.require_writable(out)
    for change in options.set:
        if "=" not in change:
            raise tabukit.InputError(f"--set {change!r} must have the form KEY=VALUE")
    ranges = [text.partition("=") for text in options.vary or ()]

    def show(trial: Any, best: Any) -> None:
        line = f"trial {trial.number}/{options.trials}: {trial.score}; best so far: {best.score}"
        print(line, file=sys.stderr)

    try:
        tuning = tune(
            options.files,
            " ".join([options.recipe, *options.set]),
            space={key.strip(): text if equals else None for key, equals, text in ranges} or None,
            progress=None if options.quiet else show,
            **{n: getattr(options, n) for n in ("test", "trials", "seeds", "test_seeds", "seed")},
            **study_options.given(options),
        )
    except KeyboardInterrupt:
        return study_options.interrupted(options)
    print(tuning)
    tuning.write(out)
    print(f"\nThe recipe is in {out}.")
    return study_options.deliver(tuning.comparison, options)
