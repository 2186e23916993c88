"""What the benchmarks of the papers' recipes share: running a recipe with its departures undone.

Each script has a table `DEPARTURES`, from a row's name to the `--set` changes that take that one
departure back. The row `printed` takes all of them back, and the row `recipe` none.
"""

import argparse
from collections.abc import Mapping, Sequence

from harness import Instance, study_options


def paper_options(description: str | None, tables: Sequence[str]) -> argparse.ArgumentParser:
    parser = study_options(description)
    parser.add_argument("tables", nargs="*", default=tables, help=f"of {', '.join(tables)}")
    parser.add_argument("--rows", nargs="+", help="the variants to run; by default all")
    parser.add_argument("--only", nargs="+", help="the instances to run, by name")
    return parser


def variants(
    departures: Mapping[str, str],
    options: argparse.Namespace,
    others: Mapping[str, str] | None = None,
    default: Sequence[str] | None = None,
) -> dict[str, str]:
    """The changes of each row that `--rows` names, or else of the rows `default`, or else of all.

    `others` are further rows, which are no part of the printed algorithm.
    """
    rows = {"recipe": "", **departures, "printed": " ".join(departures.values()), **(others or {})}
    chosen = options.rows or default or rows
    if unknown := [name for name in chosen if name not in rows]:
        raise SystemExit(f"There is no row {unknown[0]}. The rows are: {', '.join(rows)}.")
    return {name: " ".join([*rows[name].split(), *options.set]) for name in chosen}


def changes_of(text: str) -> dict[str, str]:
    """Changes such as "a=1 b=2", as `Recipe.set` takes them."""
    return dict(change.split("=") for change in text.split())


def selected(own: Sequence[Instance], options: argparse.Namespace) -> list[Instance]:
    """The instances that `--only` names, or else all."""
    return [one for one in own if not options.only or one.name in options.only]
