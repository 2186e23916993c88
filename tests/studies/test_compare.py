import contextlib
import csv
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import attrs
import pytest

import tabukit
from tabukit import InputError, PluginError, native
from tabukit.studies import compare, digests
from tests.support import rectangle
from tests.toy import Knapsack, toy_recipe


def costs(study):
    return [(run.instance, run.recipe, run.seed, run.cost) for run in study.runs]


def new_runs(instances, recipes="default", **options):
    done, options = [], {"seeds": 1, "iterations": 5, "folder": "s"} | options
    compare(instances, recipes, progress=lambda run, *_: done.append(run), **options)
    return len(done)


def test_each_run_is_the_one_that_solve_gives(files):
    study = compare(files[:2], ["default", "default memory=none"], seeds=[4, 7], iterations=30)
    assert len(study.runs) == 8
    for run in study.runs:
        changes = {"memory": "none"} if "none" in run.recipe else {}
        problem = tabukit.read(f"{run.instance}.dat")
        result = tabukit.solve(problem, iterations=30, seed=run.seed, set=changes)
        assert run.cost == run.trace[-1].cost == result.cost
        assert [point.cost for point in run.trace] == sorted({p.cost for p in run.trace})[::-1]


def test_the_command_makes_a_variant_of_each_set_and_writes_plans_that_check(cli):
    command = "compare q0.dat q1.dat --iterations 20 --seeds 2 --set memory=none --set"
    status, out, err = cli(command, "memory.tenure=2 aspiration=never")
    assert (status, "12/12" in err, "Holm" in out) == (0, True, True)
    folder = Path("tabukit-study")
    assert (folder / "report.md").read_text("utf-8") == out
    rows = list(csv.DictReader((folder / "runs.csv").read_text("utf-8-sig").splitlines()))
    labels = ["default", "default memory=none", "default memory.tenure=2 aspiration=never"]
    assert [row["recipe"] for row in rows[:3]] == labels
    recipe = json.loads((folder / rows[2]["plan"]).read_text())["recipe"]
    assert (recipe["memory"]["tenure"], recipe["aspiration"]) == (2, "never")
    assert cli(f"check q0.dat {folder / rows[2]['plan']}")[0] == 0
    assert (folder / "time-to-target.png").exists()


def test_a_variant_may_add_to_a_list(cli):
    move = tabukit.Recipe.load("taillard1991").moves[0].name
    status, _, errors = cli(f"compare q0.dat --iterations 5 --seeds 1 --set moves+={move}")
    assert status == 0, errors
    records = [json.loads(path.read_text()) for path in Path("tabukit-study/plans").iterdir()]
    assert sorted(len(record["recipe"]["moves"]) for record in records) == [1, 2]


def test_a_saved_run_is_used_only_for_the_same_problem_recipe_limit_and_seed(files):
    assert [new_runs(files[:2]), new_runs(files[:2]), new_runs(files[:3], seeds=2)] == [2, 0, 4]
    Path("q0.dat").rename("moved.dat")
    assert new_runs("moved.dat") == 0
    Path("q1.dat").write_text(Path("q4.dat").read_text())
    assert new_runs("q1.dat") == 1
    assert new_runs("q1.dat", iterations=6) == 1
    for tenure, expected in ((0, 0), (3, 1)):
        Path("mine.toml").write_text(f'base = "taillard1991"\nmemory = {{ tenure = {tenure} }}')
        assert new_runs("q1.dat", "mine.toml") == expected


def test_a_problems_options_and_a_parts_code_are_in_the_digests():
    changed = (
        rectangle().configure(rounding="nearest"),
        rectangle(capacity=9),
        rectangle(name="x"),
    )
    same = [digests.of_problem(one) == digests.of_problem(rectangle()) for one in changed]
    assert same == [False, False, True]

    def typed(limit, sign):
        cell = {"__name__": "notebook", "tabukit": tabukit, "LIMIT": limit}
        method = f"def reached(self) -> bool: return self.state.iteration {sign} LIMIT"
        exec(f"@tabukit.native\nclass Enough(tabukit.Stop):\n    {method}", cell)
        return digests.of_recipe(toy_recipe(stop=cell["Enough"]))

    assert typed(5, ">") == typed(5, ">")
    assert len({typed(5, ">"), typed(6, ">"), typed(5, "<")}) == 3


def test_a_damaged_record_is_done_again_and_a_later_format_is_refused(files, caplog):
    new_runs(files[0])
    (record,) = Path("s/runs").iterdir()
    text = record.read_text()
    for damaged in (text[:50], "[]", text.replace('"cost"', '"lost"')):
        record.write_text(damaged)
        assert new_runs(files[0]) == 1
    assert caplog.text.count("is damaged") == 3
    record.write_text(text.replace("tabukit-run/1", "tabukit-run/2"))
    with pytest.raises(InputError, match="tabukit-run/2"):
        new_runs(files[0])


def test_a_run_that_ctrl_c_cuts_short_is_not_saved(files, interruptible):
    @native
    class Interrupter(tabukit.Observer):
        def update(self, search):
            if search.seed == 2:
                signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        new_runs(Knapsack.example(), toy_recipe(observers=Interrupter), seeds=3)
    assert [json.loads(path.read_text())["seed"] for path in Path("s/runs").iterdir()] == [1]


def test_a_killed_study_leaves_no_worker_and_continues_to_the_same_results(files):
    command = [sys.executable, "-m", "tabukit", "compare", *files, "--iterations", "200"]
    command += ["--seeds", "200", "--workers", "2", "--folder", "s"]
    process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True)
    try:
        assert any(line.startswith("4/") for line in process.stderr)
        process.kill()
        process.communicate(timeout=60)  # the pipe closes only when the workers have gone too
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
    assert new_runs(files, seeds=2, iterations=200) <= 8
    resumed, unbroken = (compare(files, seeds=2, iterations=200, folder=f) for f in ("s", None))
    assert costs(resumed) == costs(unbroken)


def test_a_cluster_gives_the_same_results_though_a_worker_is_lost(files, monkeypatch):
    from distributed import LocalCluster

    options = {"seeds": 2, "iterations": 30}
    expected = costs(compare(files, **options))
    with LocalCluster(
        n_workers=2, threads_per_worker=1, processes=False, host="127.0.0.1", protocol="tcp://",
        dashboard_address=None,
    ) as cluster:  # fmt: skip

        def lose_one(run, finished, total):
            if finished == 1:
                cluster.sync(cluster.workers[0].close)

        options["scheduler"] = cluster.scheduler_address
        assert costs(compare(files, progress=lose_one, **options)) == expected
        with pytest.raises(tabukit.RecipeError, match="granular on q0, seed 1"):
            compare(files[0], "granular", **options)

        def lose_the_last(run, finished, total):
            if finished == 1:
                cluster.sync(cluster.workers[1].close)

        monkeypatch.setattr("tabukit.studies.cluster._NO_WORKER_TIMEOUT", 0.5)
        with pytest.raises(tabukit.TabukitError, match="has no workers left"):
            compare(files, progress=lose_the_last, **options | {"seeds": 30})


def test_a_part_that_cannot_travel_is_refused_with_the_remedy():
    @native
    class Local(tabukit.Observer):
        pass

    with pytest.raises(InputError, match="Define its classes in a module"):
        compare(Knapsack.example(), toy_recipe(observers=Local), iterations=5, workers=2)


def test_a_worker_with_other_code_is_refused():
    from tabukit.studies.runs import Order, perform

    with pytest.raises(PluginError, match="other code for tabukit"):
        perform(Knapsack.example(), Order("", toy_recipe(), 1, {"tabukit": "another digest"}))


def test_vehicles_are_the_rank_and_infeasible_runs_are_kept():
    problems = {"roomy": rectangle(), "tight": rectangle(capacity=3)}
    study = compare(problems, seeds=1, iterations=20, options={"objective": "vehicles"})
    assert [(run.feasible, run.rank, study.gap(run)) for run in study.runs] == [
        (True, 1, 0),
        (False, 0, None),
    ]


def test_it_works_on_a_problem_of_the_users_own_with_a_recipe_for_each():
    problems = [attrs.evolve(Knapsack.example(), capacity=size) for size in (10, 15)]
    recipes = {"sized": lambda problem: toy_recipe(iterations=int(problem.capacity))}
    study = compare(problems, recipes, seeds=1)
    assert study.instances == ("knapsack (1)", "knapsack (2)")
    assert [run.iterations for run in study.runs] == [10, 15]


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("instance,cost\nq0,50.5\nq9,1", 50.5),
        ("Results\n\nName;Best known;Note\n Q0.dat ;50,5;x\n", 50.5),
        ("file\tbks\nelsewhere/q0.dat\t1\nFOLDER/q0.dat\t2", 2),
        ('instance,cost\nq0,"1,234"', "line 2: the cost must be a number"),
        ("instance,cost\nq0,1,234", "line 2: there are more cells"),
        ("instance,cost\nq0,nan", "line 2: the cost must be a number"),
        ("instance,cost\nq0,1\nq0.dat,2", "lines 2 and 3 give different"),
        ("instance,cost\nq9,1", "name no instance"),
        ("q0,1", "must be a header"),
    ],
)
def test_the_table_of_best_known_values(files, tmp_path, table, expected):
    Path("known.csv").write_text(table.replace("FOLDER", tmp_path.name), "utf-16")
    refused = isinstance(expected, str)
    with pytest.raises(InputError, match=expected) if refused else contextlib.nullcontext():
        study = compare(files[0], seeds=1, iterations=0, best_known="known.csv")
        assert study.references["q0"].cost == expected


def test_a_best_known_value_applies_only_under_its_own_options(tmp_path):
    (path := tmp_path / "known.csv").write_text("name,cost,rounding\nr,10,exact\nr,7,nearest")
    options = {"seeds": 1, "iterations": 20, "best_known": path}
    assert compare({"r": rectangle()}, **options).summaries["default"].gap.mean == 40
    with pytest.raises(InputError, match="for the rounding exact, but the problem's is up"):
        compare({"r": rectangle(rounding="up")}, **options)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("q0.dat missing.dat", "missing.dat: cannot be read"),
        ("q0.dat ./q0.dat", "the same problem"),
        ("q0.dat --set memry=none", "Did you mean 'memory'"),
        ("q0.dat --set memory", "KEY=VALUE"),
        ("q0.dat --recipe default --recipe granular", "granular on q0"),
        ("q0.dat --seeds 0", "between 1 and"),
        ("q0.dat --seeds 2,2", "none twice"),
        ("q0.dat --workers 0", "workers must be a whole number"),
        ("q0.dat --workers 2 --scheduler tcp://127.0.0.1:1", "not both"),
        ("q0.dat --folder q1.dat", "cannot be created"),
        ("q0.dat --target nan", "not a percentage"),
        ("q0.dat --rounding exact", "no option 'rounding'"),
    ],
)
def test_a_mistake_is_refused_before_any_run(cli, arguments, message):
    status, out, err = cli(f"compare {arguments} --iterations 5")
    assert (status, out, message in err) == (2, "", True)
    assert not list(Path().glob("*/runs/*"))
