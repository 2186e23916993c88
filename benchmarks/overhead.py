"""What the engine costs: returning to Python, and being a plugin from outside."""

import argparse
import cProfile
import importlib
import inspect
import pstats
import sys
import tempfile
from pathlib import Path
from statistics import median

from fused import race
from harness import data_folder, table

import tabukit


def profile() -> None:
    problem, rows = tabukit.read(data_folder() / "cordeau/mdvrptw/pr04"), []
    for recipe in ("cordeau2001", "default"):
        tabukit.solve(problem, recipe, iterations=10)
        with cProfile.Profile() as profiler:
            tabukit.solve(problem, recipe, time_limit=10)
        stats = pstats.Stats(profiler)
        # The profiler does not see into ctypes, so compiled code counts as its caller's own time.
        inside = sum(
            own_time
            for (file, _, name), (_, _, own_time, *_) in stats.stats.items()
            if (Path(file).name, name) == ("calls.py", "call")
        )
        rows.append((recipe, 100 * inside / stats.total_tt))
    table(("ten seconds", "% in compiled code"), rows)


def outside() -> None:
    """Built-in moves, and copies of their files in another package, on the same search path."""
    problem, rows = tabukit.read(data_folder() / "x/X-n200-k36.vrp"), []
    with tempfile.TemporaryDirectory() as folder:
        sys.path.insert(0, folder)
        for own in tabukit.Recipe.load("granular").set({"moves": "relocate,two_opt"}).moves:
            Path(folder, f"copied_{own.name}.py").write_text(
                inspect.getsource(inspect.getmodule(own))
            )
            importlib.invalidate_caches()
            copy = getattr(importlib.import_module(f"copied_{own.name}"), type(own).__name__)
            tabukit.unchecked(copy)  # as the original is; start.py measures the checks
            runs = [
                [
                    tabukit.solve(problem, "granular", iterations=10_000, set={"moves": [move]})
                    for move in (type(own), copy)
                ]
                for _ in range(9)
            ]
            if len({result.cost for pair in runs for result in pair}) > 1:
                raise RuntimeError(f"the copy of {own.name} takes another path")
            rows.append((own.name, median(theirs.seconds / ours.seconds for ours, theirs in runs)))
    table(("move", "time of the copy ÷ the original"), rows)


def composed() -> None:
    """A search made of plugins, beside the same search written as one function."""
    rows, lengths = [], (20_000, 200_000)  # the fixed cost of returns to Python shows in the first
    for name in ("X-n101-k25", "X-n298-k31", "X-n701-k44"):
        problem = tabukit.read(data_folder() / f"x/{name}.vrp")
        rows.append((name, *(median(race(problem, n) for _ in range(5)) for n in lengths)))
    table(("time composed ÷ fused", *(f"{n:,} iterations" for n in lengths)), rows)


if __name__ == "__main__":
    parts = {"profile": profile, "outside": outside, "composed": composed}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    for chosen in parser.parse_args().parts:
        parts[chosen]()
