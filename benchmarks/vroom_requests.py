"""`default` against VROOM, on generated requests in VROOM's format.

Three variables name the scripts that it runs:

    TABUKIT_VROOM_GENERATOR   KIND SIZE --seed N; prints a request
    TABUKIT_VROOM_RUNNER      REQUEST SOLUTION; runs VROOM, and prints its CPU seconds
    TABUKIT_VROOM_CHECKER     REQUEST SOLUTION; prints the figures as JSON, and fails on a fault

VROOM runs once for each request. The folder keeps the request as KIND-SIZE.json, and VROOM's
solution and seconds as .vroom and .seconds. A seed other than 1 adds -SEED to the name.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from itertools import product
from pathlib import Path
from statistics import fmean
from typing import Any

from harness import table

import tabukit

KINDS = ("parcels", "technicians", "couriers", "mixed")


def script(role: str, *arguments: Any) -> str:
    """What one of the three scripts prints."""
    variable = f"TABUKIT_VROOM_{role}"
    if variable not in os.environ:
        sys.exit(f"Set {variable} to the script; --help says what it does.")
    command = [sys.executable, os.environ[variable], *map(str, arguments)]
    outcome = subprocess.run(command, capture_output=True, text=True)
    if outcome.returncode:
        sys.exit(f"{' '.join(command)} failed: {outcome.stdout}{outcome.stderr}")
    return outcome.stdout


def kept(path: Path, role: str, *arguments: Any) -> str:
    """The same, from a file if it has been run before."""
    if not path.exists() or not path.stat().st_size:
        path.write_text(script(role, *arguments))
    return path.read_text()


def compare(kind: str, size: int, seed: int, options: argparse.Namespace) -> list[Any]:
    name = f"{kind}-{size}" + f"-{seed}" * (seed != 1)
    request, answer = options.folder / f"{name}.json", options.folder / f"{name}.vroom"
    kept(request, "GENERATOR", kind, size, "--seed", seed)
    peer_seconds = float(kept(options.folder / f"{name}.seconds", "RUNNER", request, answer))
    peer = json.loads(script("CHECKER", request, answer))
    seconds = options.seconds or (peer_seconds if options.equal else max(2.0, peer_seconds / 5))
    problem, changes = tabukit.read(request), [one.split("=", 1) for one in options.set]
    result = tabukit.solve(problem, time_limit=seconds, seed=options.search_seed, set=changes)
    with tempfile.TemporaryDirectory() as scratch:
        result.write(plan := Path(scratch, "plan.vroom.json"))
        own = json.loads(script("CHECKER", request, plan))
    ranks = [(one["priority"], one["assigned"], -one["cost"]) for one in (own, peer)]
    verdict = "better" if ranks[0] > ranks[1] else "same" if ranks[0] == ranks[1] else "WORSE"
    figures = [f"{own[key]:,} / {peer[key]:,}" for key in ("priority", "assigned", "cost")]
    saving = 100 * (1 - own["cost"] / peer["cost"])
    times = f"{seconds:.1f} / {peer_seconds:.1f}"
    return [name, times, f"{result.iterations:,}", *figures, saving, verdict]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path, help="keeps the requests, and VROOM's answers")
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=KINDS)
    parser.add_argument("--sizes", nargs="+", type=int, default=[200, 400])
    parser.add_argument("--seeds", nargs="+", type=int, default=[1], help="of the requests")
    parser.add_argument("--search-seed", type=int, default=0)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    limit = parser.add_mutually_exclusive_group()
    limit.add_argument("--equal", action="store_true", help="take as long as VROOM did")
    limit.add_argument("--seconds", type=float, help="default: a fifth of VROOM's, and at least 2")
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    rows: list[list[Any]] = []

    def run(size: int, kind: str, seed: int) -> list[Any]:
        rows.append(compare(kind, size, seed, options))
        return rows[-1]

    print("Each pair is tabukit's figure, and then VROOM's.")
    header = ["request", "seconds", "iterations", "priority", "tasks", "cost", "cheaper, %", "rank"]
    table(header, (run(*one) for one in product(options.sizes, options.kinds, options.seeds)))
    print(f"\nRanked below VROOM: {sum(row[-1] == 'WORSE' for row in rows)} of {len(rows)}.")
    level = [row[-2] for row in rows if all(len({*one.split(" / ")}) == 1 for one in row[3:5])]
    if level:
        print(f"With as many tasks and priorities ({len(level)}): {fmean(level):.2f}% cheaper.")


if __name__ == "__main__":
    main()
