"""The tables of flow shop, knapsack, job shop, QUBO and max-cut, each beside its peers.

Every run has one core and a process of its own. With --folder, finished runs are kept and reused.
Each solution is recomputed by `tabukit.check`, and by the script that TABUKIT_CHECKER names, which
takes an instance and a JSON solution, and prints its value as JSON.
"""

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path
from statistics import fmean
from typing import Any

import cost_functions
import numpy as np
from harness import Instance, in_parallel, instances, table

import tabukit
from tabukit.generic import BinaryProblem, PermutationProblem

Plan = dict[str, Any]


def read(instance: Instance) -> Any:
    return tabukit.read(instance.path, format=instance.path.parent.name)


def ours(problem: Any, seconds: float, seed: int) -> Plan:
    if isinstance(problem, PermutationProblem):
        problem = PermutationProblem(problem.size, cost_functions.makespan, problem.data)
    elif isinstance(problem, BinaryProblem):
        data = tuple(array.astype(np.int64) for array in problem.data)
        rules = {"constraints": [cost_functions.overweight], "maximize": True}
        problem = BinaryProblem(problem.size, cost_functions.profit, data, **rules)
    return dict(tabukit.solve(problem, time_limit=seconds, seed=seed).assessment.details)


def simanneal(problem: Any, seconds: float, seed: int) -> Plan:
    """It is given the move that suits a flow shop, and temperatures that suit the instance."""
    from simanneal import Annealer

    (times,) = problem.data

    class FlowShop(Annealer):
        copy_strategy = "slice"
        updates = 0
        Tmax = times.mean() / 5
        Tmin = times.mean() / 50

        def move(self) -> None:
            job = self.state.pop(random.randrange(len(times)))
            self.state.insert(random.randrange(len(times)), job)

        def energy(self) -> float:
            return cost_functions.makespan(self.state, times)

    def anneal(steps: int) -> list[int]:
        annealer = FlowShop(random.sample(range(len(times)), len(times)))
        annealer.steps = steps
        return annealer.anneal()[0]

    random.seed(seed)
    return {"permutation": [job + 1 for job in _filling(anneal, 1000, seconds)]}


def cp_sat(problem: Any, seconds: float, seed: int) -> Plan:
    from pyjobshop import Model

    model = Model()
    machines = {number: model.add_machine() for number, _ in sorted(problem.jobs[0])}
    for operations in problem.jobs:
        job = model.add_job()
        tasks = [model.add_task(job) for _ in operations]
        for task, (machine, duration) in zip(tasks, operations):
            model.add_mode(task, machines[machine], duration)
        for earlier, later in pairwise(tasks):
            model.add_end_before_start(earlier, later)
    found = model.solve(time_limit=seconds, display=False, num_workers=1, random_seed=seed)
    starts = iter(task.start for task in found.best.tasks)
    return {"starts": [[next(starts) for _ in job] for job in problem.jobs]}


def dwave_tabu(problem: Any, seconds: float, seed: int) -> Plan:
    from dwave.samplers import TabuSampler

    return _bits(TabuSampler().sample(_model(problem), timeout=int(1000 * seconds), seed=seed))


def dwave_annealing(problem: Any, seconds: float, seed: int) -> Plan:
    """Four reads, as long as the time allows."""
    from dwave.samplers import SimulatedAnnealingSampler

    sampler, model = SimulatedAnnealingSampler(), _model(problem)

    def anneal(sweeps: int) -> Any:
        return sampler.sample(model, num_reads=4, num_sweeps=sweeps, seed=seed)

    return _bits(_filling(anneal, 2000, seconds))


def _filling(run: Any, trial: int, seconds: float) -> Any:
    """A run of as many steps as fill the time. The trials that tell how many are not counted."""
    took = []
    for steps in (trial // 10, trial):
        began = time.perf_counter()
        run(steps)
        took.append(time.perf_counter() - began)
    return run(int(seconds * 0.9 * trial / (took[1] - took[0])))


def _model(problem: Any) -> Any:
    import dimod

    model = dimod.BinaryQuadraticModel(problem.size, "BINARY")
    for row, column, value in zip(*(array.tolist() for array in problem.terms())):
        if row == column:
            model.add_linear(row, -value)
        else:
            model.add_quadratic(row, column, -value)
    return model


def _bits(samples: Any) -> Plan:
    return {"bits": [int(bit) for _, bit in sorted(samples.first.sample.items())]}


SOLVERS = {
    "tabukit": ours,
    "simanneal": simanneal,
    "CP-SAT": cp_sat,
    "dwave-tabu": dwave_tabu,
    "dwave-annealing": dwave_annealing,
}
SETS = {  # the seconds for each instance, and the peers
    "flowshop": (5, ["simanneal"]),
    "knapsack": (5, []),
    "jobshop": (30, ["CP-SAT"]),
    "qubo": (2, ["dwave-tabu"]),
    "maxcut": (20, ["dwave-tabu", "dwave-annealing"]),
}


def gap(task: tuple[Instance, str, float, int, Path]) -> float:
    """In percent of the best known. The run is made unless the folder has it."""
    instance, solver, seconds, seed, folder = task
    problem = read(instance)
    path = folder / f"{instance.path.parent.name}-{instance.name}-{solver}-{seconds:g}-{seed}.json"
    if not path.exists():
        began = time.perf_counter()
        plan = SOLVERS[solver](problem, seconds, seed)
        path.write_text(json.dumps(plan | {"seconds": time.perf_counter() - began}))
    assessment = tabukit.check(problem, path)
    if not assessment.feasible:
        raise RuntimeError(f"{path}: {assessment.faults}")
    if checker := os.environ.get("TABUKIT_CHECKER"):
        printed = subprocess.check_output([sys.executable, checker, instance.path, path])
        if json.loads(printed)["value"] != abs(assessment.cost):
            raise RuntimeError(f"{path}: the checker has {printed!r}, not {assessment.cost}")
    return instance.gap(abs(assessment.cost)) * (-1 if problem.maximizes else 1)


def report(collection: str, options: argparse.Namespace, folder: Path) -> None:
    seconds, peers = SETS[collection]
    solvers = options.solver or ["tabukit", *peers]
    own = instances(collection)
    if options.instance:
        own = [one for one in own if one.name in options.instance]
    elif collection == "flowshop":
        own = [one for one in own if read(one).size <= 50]
    settings = options.seconds or seconds, options.seed, folder
    tasks = [(one, solver, *settings) for one in own for solver in solvers]
    gaps = np.reshape(list(in_parallel(gap, tasks, 1, fresh=True)), (len(own), len(solvers)))
    rows = [*zip([one.name for one in own], gaps), ("mean", list(map(fmean, gaps.T)))]
    cells = [(name, *(f"{one:.3f}" if one else "0" for one in row)) for name, row in rows]
    table((f"{collection}: gap, %", *solvers), cells)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", default=list(SETS))
    parser.add_argument("--instance", action="append", metavar="NAME")
    parser.add_argument("--solver", action="append", choices=SOLVERS)
    parser.add_argument("--seconds", type=float)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--folder", type=Path)
    arguments = parser.parse_args()
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    with tempfile.TemporaryDirectory() as scratch:
        for chosen in arguments.sets:
            report(chosen, arguments, arguments.folder or Path(scratch))
