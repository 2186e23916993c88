"""A real scheduler and two worker processes, on loopback."""

import contextlib
import json
import logging
import os
import signal
import socket
import subprocess
import sys
import time
import types

import pytest

import tabukit
from tabukit import InputError, PluginError, Recipe, tools
from tabukit.cli import main
from tests.engine.runs import Watcher, ending, problem_for, signaling
from tests.engine.test_checkpoints import Revisit
from tests.engine.test_workers import Unlucky
from tests.support import EXAMPLE, ROOT, scattered
from tests.toy import Knapsack, toy_recipe

distributed = pytest.importorskip("distributed")
REGIONS = {"iterations": 800, "set": {"representation.region": 20}}
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """The second worker has the package `demo`, in version 2."""
    folder = tmp_path_factory.mktemp("cluster")
    (folder / "demo-2.dist-info").mkdir()
    (folder / "demo-2.dist-info" / "METADATA").write_text("Name: demo\nVersion: 2\n")
    with contextlib.ExitStack() as stack:

        def start(*arguments, paths=()):
            command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
            environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, [ROOT, *paths]))}
            log = stack.enter_context((folder / "log").open("a"))
            process = subprocess.Popen(command, stderr=log, env=environment, cwd=folder / "empty")
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        (folder / "empty").mkdir()
        file = ("--scheduler-file", folder / "scheduler.json")
        scheduler = start("scheduler", "--port", "0", *file)
        options = ("--no-nanny", "--nthreads", "1", "--local-directory", folder, *file)
        workers = [start("worker", *options, paths=paths) for paths in ([], [folder])]
        while not file[1].exists():
            assert scheduler.poll() is None, (folder / "log").read_text()
            time.sleep(0.1)
        with distributed.Client(scheduler_file=str(file[1]), set_as_default=False) as client:
            client.wait_for_workers(2, timeout=300)
            address, names = client.scheduler.address, client.run(os.getpid)
        names = [next(name for name in names if names[name] == one.pid) for one in workers]
        yield types.SimpleNamespace(
            address=address,
            scheduler=scheduler,
            workers=workers,
            names=names,
            add_worker=lambda: start("worker", *options),
        )


@pytest.mark.parametrize(
    ("name", "workers"), [("default", 1), ("default", 3), ("cordeau2001", 2), ("taillard1991", 2)]
)
def test_threads_and_a_cluster_give_the_same_plan(cluster, name, workers):
    problem, options = problem_for(name), {"iterations": 80, "seed": 2, "workers": workers}
    on_cluster = ending(problem, name, scheduler=cluster.address, **options)
    assert on_cluster == ending(problem, name, **options)


def test_so_do_regions_in_many_legs_and_the_problem_is_sent_once(cluster, monkeypatch, caplog):
    monkeypatch.setattr("tabukit.engine.team.dask_backend._LEG_SECONDS", 0)
    options = REGIONS | {"iterations": 160}
    with caplog.at_level(logging.DEBUG, "tabukit"):
        on_cluster = ending(scattered(90), scheduler=cluster.address, **options)
    assert on_cluster == ending(scattered(90), workers=2, **options)
    assert caplog.text.count("sent the problem") == 1


def test_so_do_subproblems_in_regions(cluster):
    phase = {"use": "subproblems", "size": 12, "routes": 2, "effort": 10, "trials": 0.5}
    options = {"iterations": 800, "set": {"phases": [phase], "representation.region": 30}}
    on_cluster = ending(scattered(120), scheduler=cluster.address, **options)
    assert on_cluster == ending(scattered(120), workers=2, **options)


def test_so_does_a_third_partys_problem_with_its_parts(cluster):
    problem, recipe = Knapsack.example(), toy_recipe(phases=Revisit, iterations=50)
    assert ending(problem, recipe, scheduler=cluster.address) == ending(problem, recipe, workers=2)


def test_a_run_that_is_stopped_on_a_cluster_resumes_on_threads(cluster, tmp_path, interruptible):
    path, stop = tmp_path / "run.json", [signaling(signal.SIGINT, 100)]
    first = ending(scattered(90), None, stop, scheduler=cluster.address, checkpoint=path, **REGIONS)
    assert first[2] == "interrupt"
    assert ending(scattered(90), resume=path) == ending(scattered(90), workers=2, **REGIONS)


def test_a_failing_part_is_named_with_its_worker(cluster):
    recipe = toy_recipe(penalty=Unlucky, iterations=99)
    with pytest.raises(PluginError, match=r"on the worker tcp://127.*the penalty unlucky failed"):
        tabukit.solve(Knapsack.example(), recipe, scheduler=cluster.address)


def test_a_worker_that_lacks_a_plugin_or_has_another_version_is_named(cluster):
    registry = tabukit.Registry.discover()
    registry.add(types.new_class("Plugin", exec_body=lambda own: own.update(PLUGIN)), "demo")
    registry.versions["demo"] = "1"
    recipe = Recipe.load("default", registry)
    with tools.connect(cluster.address, [recipe]) as client:  # it does not use the plugin
        assert len(client.nthreads()) == 2
    with pytest.raises(PluginError) as refusal:
        tabukit.solve(scattered(5), recipe, set={"phases": "revisit"}, scheduler=cluster.address)
    assert f"the worker {cluster.names[0]} lacks demo 1" in str(refusal.value)
    assert f"the worker {cluster.names[1]} has demo 2, and this run needs 1" in str(refusal.value)


PLUGIN = {"tabukit_parts": staticmethod(tabukit.hookimpl(lambda: [Revisit]))}


def test_an_address_where_nothing_answers_is_refused(monkeypatch):
    monkeypatch.setattr("tabukit.engine.team.cluster._CONNECT_TIMEOUT", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no Dask scheduler answers at"):
            tabukit.solve(scattered(5), scheduler=f"127.0.0.1:{silent.getsockname()[1]}")


def test_the_same_command_continues_on_a_cluster_what_threads_began(
    cluster, tmp_path, interruptible
):
    options = REGIONS | {"workers": 2, "checkpoint": tmp_path / "run.json"}
    assert ending(scattered(90), None, [signaling(signal.SIGINT, 100)], **options)[2] == "interrupt"
    again = ending(scattered(90), scheduler=cluster.address, **options)
    assert again == ending(scattered(90), workers=2, **REGIONS)
    assert [path.name for path in tmp_path.iterdir()] == ["run.json"]


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr("tabukit.engine.team.dask_backend._LEG_SECONDS", 0.1)
    monkeypatch.setattr("tabukit.engine.team.dask_backend._TIMEOUT", 3)
    monkeypatch.setattr("tabukit.engine.team.dask_monitor.SILENCE", 1.5)


@pytest.fixture
def freezing():
    """Makes an observer that stops processes in mid-run. They go on after the test."""
    frozen = []

    def freeze(processes):
        frozen.extend(processes)
        for process in processes:
            process.send_signal(signal.SIGSTOP)

    yield lambda *processes: Watcher(action=lambda: freeze(processes), at=500)
    for process in frozen:
        process.send_signal(signal.SIGCONT)


def test_a_frozen_worker_changes_nothing(cluster, impatient, freezing, caplog):
    problem, options = tabukit.read(EXAMPLE), {"iterations": 2000, "workers": 2}
    freezer = [freezing(cluster.workers[1])]
    on_cluster = ending(problem, None, freezer, scheduler=cluster.address, **options)
    assert on_cluster == ending(problem, **options)
    assert f"The worker {cluster.names[1]} does not answer" in caplog.text


@pytest.mark.parametrize("before_connecting", [True, False])
def test_so_does_one_that_is_frozen_before_it_has_the_problem(
    cluster, before_connecting, impatient, freezing, monkeypatch
):
    monkeypatch.setattr("tabukit.engine.team.cluster._SLOW_WORKER_TIMEOUT", 0.5)
    monkeypatch.setattr("tabukit.engine.team.dask_backend._TIMEOUT", 999)
    holder = cluster.workers[cluster.names.index(min(cluster.names))]
    freezer = freezing(holder)
    freezer.at = 0
    if before_connecting:
        freezer.action()
    problem, options = tabukit.read(EXAMPLE), {"iterations": 160, "workers": 2}
    on_cluster = ending(problem, None, [freezer], scheduler=cluster.address, **options)
    assert on_cluster == ending(problem, **options)


@pytest.mark.parametrize(
    ("frozen", "limit", "reason"),
    [
        ("workers", {"time_limit": 2}, "No worker of the cluster answers"),
        ("scheduler", {"iterations": 20_000}, "The scheduler does not answer"),
    ],
)
def test_a_frozen_cluster_ends_the_run_with_its_best_plan(
    cluster, frozen, limit, reason, impatient, freezing, caplog
):
    freezer = freezing(*(cluster.workers if frozen == "workers" else [cluster.scheduler]))
    problem = tabukit.read(EXAMPLE)
    result = tabukit.solve(problem, scheduler=cluster.address, observers=[freezer], **limit)
    assert (result.ended_by, result.feasible, reason in caplog.text) == ("cluster", True, True)
    assert result.cost < tabukit.solve(problem, iterations=0).cost


# The rest take the cluster apart.


def test_a_killed_worker_changes_nothing(cluster, tmp_path):
    problem, options = tabukit.read(EXAMPLE), {"iterations": 2000, "workers": 2}
    killer = Watcher(action=cluster.workers[1].kill, at=500)
    result = tabukit.solve(problem, scheduler=cluster.address, observers=[killer], **options)
    assert (cluster.workers[1].wait(10), killer.later > 5) == (-signal.SIGKILL, True)
    result.write(tmp_path / "plan.json")
    assert tabukit.check(problem, tmp_path / "plan.json").feasible
    assert result.solution == tabukit.solve(problem, **options).solution


def test_with_no_worker_left_a_run_of_iterations_ends(cluster, impatient, caplog):
    for worker in cluster.workers[1:]:
        worker.kill()
    killer = [Watcher(action=cluster.workers[0].kill, at=500)]
    options = {"iterations": 2000, "workers": 2, "scheduler": cluster.address}
    result = tabukit.solve(tabukit.read(EXAMPLE), observers=killer, **options)
    assert (result.ended_by, result.feasible) == ("cluster", True)
    assert "The cluster has no workers left" in caplog.text


def test_a_lost_scheduler_is_no_interrupt_and_leaves_the_plan_and_a_checkpoint(
    cluster, tmp_path, caplog, capfd, monkeypatch
):
    cluster.add_worker()
    with distributed.Client(cluster.address, set_as_default=False) as client:
        client.wait_for_workers(1, timeout=300)
    killer = Watcher(action=cluster.scheduler.kill, at=500)
    monkeypatch.setattr("tabukit.cli.solve.Progress", lambda: killer)
    monkeypatch.chdir(tmp_path)
    options = [
        "--iterations",
        "2000",
        "--workers",
        "2",
        "--checkpoint",
        "run.json",
        "--out",
        "plan.json",
    ]
    assert main(["solve", str(EXAMPLE), *options, "--scheduler", cluster.address]) == 0
    assert "The connection to the scheduler is lost" in caplog.text
    assert "Traceback" not in caplog.text + capfd.readouterr().err
    assert json.loads((tmp_path / "plan.json").read_text())["ended_by"] == "cluster"
    problem, options = tabukit.read(EXAMPLE), {"iterations": 2000, "workers": 2}
    assert ending(problem, checkpoint="run.json", **options) == ending(problem, **options)
    assert "continuing this unfinished run" in caplog.text
