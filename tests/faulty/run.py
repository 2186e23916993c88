"""Solves with faulty variants of the example plugins: `python -m tests.faulty.run [COUNT] [SEED]`.

It prints each variant before it runs, and then its outcome, so a crash leaves its culprit last.
"""

import faulthandler
import random
import runpy
import sys
import tempfile
from pathlib import Path

import tabukit
from tabukit.engine.native import request_stop
from tabukit.testing import _placed
from tests.faulty.variants import variants
from tests.support import problem_with, scattered

PATIENCE = 120  # seconds for one variant, compiling included


def outcome(module, name, problems):
    part = module[name]
    recipe = tabukit.Recipe.load("default").set({"memory": "recency"})
    if owners := [one for one in module.values() if getattr(one, "rule", None) is part]:
        problems = owners[0].contract_problems()[:2]
    else:
        recipe = recipe.set(_placed(part, recipe))
    if part.kind == "move":  # so that whatever it offers is made
        recipe = recipe.replace(selection="best")
    try:
        for problem in problems:
            tabukit.solve(problem, recipe, iterations=200, seed=1)
    except tabukit.PluginError as error:
        return f"refused: {str(error).splitlines()[0]}"
    except KeyboardInterrupt as interrupt:
        if not hasattr(interrupt, "_source"):
            raise
        return f"endless, and broken off: {interrupt._source}"
    return "ran"


def main(count=sys.maxsize, seed=0, first=0):
    chosen = list(variants())
    random.Random(seed).shuffle(chosen)
    problems = [scattered(30), problem_with({"windows", "duration", "depots", "types"}, 2, 15)]
    request_stop()  # as after Ctrl-C, which an endless loop must heed
    with tempfile.TemporaryDirectory() as folder:
        for number, (label, name, source) in list(enumerate(chosen))[first:count]:
            print(f"{number} of {len(chosen)}. {label}", flush=True)
            (path := Path(folder, f"variant_{number}.py")).write_text(source)
            faulthandler.dump_traceback_later(PATIENCE, exit=True)
            print("   ", outcome(runpy.run_path(str(path)), name, problems), flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
