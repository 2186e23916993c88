"""The options that change a problem, which `solve` and `check` share."""

import argparse
from typing import Any

_OPTIONS: dict[str, dict[str, Any]] = {
    "rounding": {
        "choices": ("exact", "nearest", "dimacs", "up"),
        "help": "of Euclidean distances (default: the format's own)",
    },
    "objective": {
        "choices": ("distance", "vehicles"),
        "help": "vehicles: the fewest vehicles first, then cost",
    },
    "vehicles": {"type": int, "metavar": "N", "help": "the number of vehicles at each depot"},
    "capacity": {"type": float, "metavar": "Q", "help": "the capacity of each vehicle"},
}


def add(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the problem")
    for name, settings in _OPTIONS.items():
        group.add_argument(f"--{name}", **settings)


def given(options: argparse.Namespace) -> dict[str, Any]:
    return {name: value for name in _OPTIONS if (value := getattr(options, name)) is not None}
