"""How long people wait: for a first run, for a later one, and for a new plugin's tests.

Each figure is a whole process, of a copy of tabukit that is installed in a temporary folder. The
peers are PyVRP and the first release, which is installed from this repository's history. The parts
`wheel` and `shipped` need the wheel that `make wheel` leaves in dist/.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import NamedTuple

from harness import data_folder, table

ROOT = Path(__file__).resolve().parent.parent
RELEASE = "449cb88"
PYVRP = """
import sys, pyvrp, pyvrp.stop
print(pyvrp.solve(pyvrp.read(sys.argv[1], round_func="round"), pyvrp.stop.MaxIterations(1)).cost())
"""
# Prints the seconds of each search that it is asked for, without set-up and construction.
SEARCHER = """
import sys, time, tabukit
from tabukit.routing import PairMove

@tabukit.native
class OneForTwo(PairMove):
    def pair(self, visit: int, after: int, choice: tabukit.Choice) -> None:
        plan = self.plan
        if plan.size(plan.route_of[after]) - plan.position[after] >= 2:
            self.exchange(plan.previous[visit], visit, after, plan.next[plan.next[after]], choice)

if "unchecked" in sys.argv:
    tabukit.unchecked(OneForTwo)
granular = tabukit.Recipe.load("granular").replace(memory="reactive")
recipes = {
    "default": tabukit.Recipe.load("default"),
    "granular": tabukit.Recipe.load("granular"),
    "readme": granular.replace(moves=["relocate", "tail_swap", OneForTwo]),
    "alone": granular.replace(moves=[OneForTwo]),
}
for line in sys.stdin:
    recipe, iterations, path = line.strip().split(" ", 2)
    recipe = recipes[recipe].replace(iterations=int(iterations), time_limit=None)
    search = tabukit.Search(tabukit.read(path), recipe, seed=1)
    while not search.constructed:
        search.step()
    started = time.process_time()
    cost = search.run().cost
    print(time.process_time() - started, cost, flush=True)
"""


class Usage(NamedTuple):
    seconds: float
    megabytes: float


class Installation:
    """A copy of tabukit in a folder, over this environment's other packages."""

    def __init__(self, source: str | Path, folder: Path) -> None:
        self.folder = folder
        pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps"]
        if not (folder / "packages").exists():
            subprocess.run([*pip, "--target", folder / "packages", source], check=True)
        self.environment = os.environ | {"PYTHONPATH": str(folder / "packages")}
        self.use_cache(folder / "cache")

    def use_cache(self, path: Path | None = None) -> None:
        """An empty one, unless one is given."""
        self.environment["TABUKIT_CACHE_DIR"] = str(path or tempfile.mkdtemp(dir=self.folder))

    def run(self, *arguments: object, within: Path | None = None) -> Usage:
        started = time.perf_counter()
        with tempfile.TemporaryFile("w+") as output:
            process = subprocess.Popen(
                [sys.executable, *map(str, arguments)],
                cwd=within or self.folder,
                env=self.environment,
                stdout=output,
                stderr=output,
            )
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - started
            if status:
                output.seek(0)
                sys.exit(output.read())
        return Usage(seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6)

    def solve(self) -> Usage:
        return self.run("-m", "tabukit", "solve", small_instance(), "--iterations", 1)

    def searcher(self, *arguments: str) -> "subprocess.Popen[str]":
        (self.folder / "searcher.py").write_text(SEARCHER)
        command = [sys.executable, self.folder / "searcher.py", *arguments]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        return subprocess.Popen(command, env=self.environment, text=True, **pipes)


def small_instance() -> Path:
    return data_folder().resolve() / "formats/A-n32-k5.vrp"


def from_wheel(scratch: Path) -> Installation:
    if not (wheels := sorted((ROOT / "dist").glob("tabukit-*.whl"))):
        sys.exit("Run `make wheel` first.")
    return Installation(wheels[-1], scratch / "wheel")


def from_git(scratch: Path, revision: str = "HEAD") -> Installation:
    commit = subprocess.check_output(["git", "rev-parse", revision], cwd=ROOT, text=True).strip()
    return Installation(f"git+{ROOT.as_uri()}@{commit}", scratch / commit)


def wheel(scratch: Path) -> None:
    """A first and a later run from the wheel, and PyVRP's, taking turns."""
    ours, rounds = from_wheel(scratch), []
    for _ in range(12):
        ours.use_cache()
        rounds.append((ours.solve(), ours.solve(), ours.run("-c", PYVRP, small_instance())))
    # The first round only brings the files into memory.
    first, later, peer = (Usage(*map(median, zip(*runs))) for runs in zip(*rounds[1:]))
    rows = [
        ("first run", *first, f"{first.seconds / later.seconds:.2f} of a later run"),
        ("later run", *later, f"{later.seconds / peer.seconds:.2f} of PyVRP's"),
        ("PyVRP", *peer, ""),
    ]
    table(("one iteration, from the wheel", "seconds", "MB", "ratio"), rows)


def source(scratch: Path) -> None:
    """The first run from a git URL, and then a new plugin's tests."""
    solves, tests = [], []
    for installation in (from_git(scratch), from_git(scratch, RELEASE)):
        shutil.rmtree(installation.folder / "cache", ignore_errors=True)
        solves.append(installation.solve().seconds)
        folder = Path(tempfile.mkdtemp(dir=scratch))
        made = installation.run("-m", "tabukit", "new", "my-moves", within=folder)
        tested = installation.run("-m", "pytest", within=folder / "my-moves")
        tests.append(made.seconds + tested.seconds)
    rows = [("the first solve", *solves), ("then `tabukit new`, and its tests", *tests)]
    table(("from source, s", "now", RELEASE, "ratio"), [(*row, row[1] / row[2]) for row in rows])


def race(one: "subprocess.Popen[str]", other: "subprocess.Popen[str]", work: list[str]) -> None:
    """The time of the first searcher over that of the second, which take turns on one path."""

    def ratio(line: str) -> float:
        answers = []
        for process in (one, other):
            print(line, file=process.stdin, flush=True)
            answers.append(process.stdout.readline().split())
        (seconds, cost), (other_seconds, other_cost) = answers
        if cost != other_cost:
            raise RuntimeError(f"the two take different paths on {line}")
        return float(seconds) / float(other_seconds)

    with one, other:
        ratios = [median([ratio(line) for line in [line] * 22][1:]) for line in work]
    rows = [(line.split()[0], Path(line).stem, value) for line, value in zip(work, ratios)]
    table(("recipe", "instance", "ratio"), rows)


def shipped(scratch: Path) -> None:
    """The wheel's code over code that is compiled for this very processor."""
    cvrp, windows = data_folder() / "x/X-n200-k36.vrp", data_folder() / "gh1000/RC1_10_1.vrp"
    work = [f"default 30000 {cvrp}", f"default 15000 {windows}", f"granular 500 {cvrp}"]
    race(from_wheel(scratch).searcher(), from_git(scratch).searcher(), work)


def checks(scratch: Path) -> None:
    """The README's move with its checks over the same without: in its recipe, and alone."""
    ours = from_git(scratch)
    paths = [ROOT / "examples/bakery.vrp", data_folder() / "x/X-n200-k36.vrp"]
    work = [f"{recipe} 1000 {path}" for recipe in ("readme", "alone") for path in paths]
    race(ours.searcher(), ours.searcher("unchecked"), work)


if __name__ == "__main__":
    parts = {"wheel": wheel, "source": source, "shipped": shipped, "checks": checks}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--folder", type=Path, help="keep the installations here, to use again")
    options = parser.parse_args()
    os.environ["TABUKIT_DATA"] = str(data_folder().resolve())
    with tempfile.TemporaryDirectory() as temporary:
        for chosen in options.parts:
            print(f"\n{parts[chosen].__doc__}")
            parts[chosen]((options.folder or Path(temporary)).resolve())
