"""`tabukit compile`: fills the cache of machine code."""

import argparse
from typing import Any

from tabukit import tools


def register(commands: Any) -> None:
    parser = commands.add_parser("compile", help="fill the cache of machine code now")
    parser.set_defaults(run=run)
    parser.add_argument(
        "recipes",
        nargs="*",
        metavar="RECIPE",
        help="a recipe's name, or a TOML file; default: every installed part",
    )


def run(options: argparse.Namespace) -> int:
    count = tools.precompile(options.recipes)
    print(f"The machine code of {count:,} functions is ready.")
    return 0
