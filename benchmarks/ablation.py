"""What each ingredient of `default` is worth: the recipe without it, or with another added.

Runs are kept in --folder, so an interrupted command continues, and a later one adds to it.
"""

import argparse
import sys
from pathlib import Path

from harness import instances, study

from tabukit import Recipe

SETS = {
    "x": ("x", "distance"),
    "cmt": ("cmt", "distance"),
    "gh1000": ("gh1000", "distance"),
    "gh1000-wide": ("gh1000-wide", "distance"),
    "solomon": ("solomon", "distance"),
    "solomon-vehicles": ("solomon", "vehicles"),
    "homberger": ("homberger", "vehicles"),
    "mdvrptw": ("cordeau/mdvrptw", "distance"),
    "pvrptw": ("cordeau/pvrptw", "distance"),
    "mixed-fleet": ("mixed-fleet", "distance"),
}


def variants() -> dict[str, Recipe]:
    """What a search cannot do without is replaced by the plainest thing that does its job."""
    full = Recipe.load("default")
    small = [{"use": name, "sample": 1} for name in ("relocate", "swap", "two_opt")]
    shrink, prelude, _, subproblems = full.phases
    sampled = [{"use": name, "sample": 1} for name in ("relocate", "swap", "two_opt", "swap_star")]
    granular = Recipe.load("granular")
    changes = {
        "no savings": {"construction": "sweep"},
        "no split strings": {"moves.strings.split": 0},
        "no widening": {"moves.strings.widens": False},
        "no annealing": {"selection.hot": 1e-9, "selection.cold": 1e-9},
        "no steering": {"selection.hot": 0.7, "selection.cold": 0.02},
        "no balancing": {"penalty": "fixed"},
        "no hardening": {"penalty.hardens": False},
        "no infeasible plans": {"penalty": {"use": "fixed", "level": 1e6}},
        "no shrink": {"phases": full.phases[1:]},
        "no subproblems": {
            "phases": [shrink, prelude, {"use": "recombine", "effort": 3.5, "largest": 400}]
        },
        "no fleet trials": {"recombine.trials": 0, "subproblems.trials": 0},
        "no prelude": {"phases-": "prelude"},
        "no rounds": {"phases": [shrink, prelude, {"use": "search", "portion": 0.6}, subproblems]},
        "no partitioning": {"recombine.columns": 0},
        "with blinks": {"moves.strings.blink": 100},
        "with repair": {"intensification": "repair"},
        "with descent": {"moves.strings.descent": 1},
        "with steered ruin": {"moves.strings.removed": "auto"},
        "with small moves": {
            "moves+": sampled,
            "selection.shares": [*full.selection.shares, 0.2, 0.2, 0.2, 0.005],
        },
        "with granular descent": {
            "intensification": {"use": "descent", "moves": granular.moves, "period": 1000}
        },
        "with tabu": {"memory": {"use": "recency", "spread": 0.5}, "aspiration": "best"},
    }
    moves = {
        f"no {move.name}": _moves(full, move.name, small * (move.name == "strings"))
        for move in full.moves
    }
    return {"default": full} | {label: full.set(one) for label, one in (moves | changes).items()}


def _moves(full: Recipe, name: str, others: list[object]) -> dict[str, object]:
    """The shares go by position, so they are edited along with the moves."""
    pairs = [
        (new, share)
        for old, share in zip(full.moves, full.selection.shares, strict=True)
        for new in (others if old.name == name else [old])
    ]
    return dict(zip(("moves", "selection.shares"), zip(*pairs)))


if __name__ == "__main__":
    every = variants()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+", choices=SETS)
    parser.add_argument(
        "--only", nargs="+", choices=every, metavar="VARIANT", help=", ".join(every)
    )
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take each Nth instance")
    limit = parser.add_mutually_exclusive_group()
    limit.add_argument("--seconds", type=float, default=5)
    limit.add_argument("--iterations", type=int, help="repeatable, but blind to what a part costs")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--folder", type=Path, default=Path("tabukit-study"))
    options = parser.parse_args()
    for chosen in options.sets:
        comparison = study(
            instances(*SETS[chosen])[:: options.every],
            {label: every[label] for label in ("default", *(options.only or every))},
            options.folder / chosen,
            seeds=options.seeds,
            iterations=options.iterations,
            time_limit=None if options.iterations is not None else options.seconds,
            workers=options.workers,
            progress=lambda run, done, total: print(f"{done}/{total}", end="\r", file=sys.stderr),
        )
        print(f"\n## {chosen}\n\n{comparison}", flush=True)
        comparison.write(options.folder / chosen)
