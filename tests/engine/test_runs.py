"""Whole runs, as the command line makes them: limits, Ctrl-C, starts, and files."""

import json
import os
import signal
import threading
import time

import pytest

import tabukit
from tabukit.cli import main
from tests.engine.runs import Watcher, signaling
from tests.support import EXAMPLE, RECTANGLE_FILE, scattered

psutil = pytest.importorskip("psutil")


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.vrp").write_text(RECTANGLE_FILE)
    (tmp_path / "big.vrp").write_bytes(EXAMPLE.read_bytes())
    return lambda command: (main(command.split()), *capsys.readouterr())


def written(name):
    with open(name) as file:
        return json.load(file)


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("limit", [0, 2])
def test_3000_customers_come_back_close_to_the_limit(limit, workers, monkeypatch):
    tabukit.solve(scattered(20), iterations=10)  # loading the compiled code is not at issue
    # Processor time, unlike the wall's, does not depend on what else the machine is doing.
    monkeypatch.setattr("tabukit.engine.running.clock._now", time.process_time)
    result = tabukit.solve(scattered(3000), time_limit=limit, workers=workers)
    assert (result.feasible, result.ended_by) == (True, "time")
    assert limit - 0.2 < result.seconds < limit + 1.5
    assert limit or not result.iterations


@pytest.mark.parametrize(
    "options", ["", "--workers 2", "--workers 2 --set representation.region=9"]
)
def test_ctrl_c_stops_at_once_writes_the_plan_and_leaves_nothing(
    run, options, monkeypatch, interruptible
):
    watcher = signaling(signal.SIGINT, at=1)
    monkeypatch.setattr("tabukit.cli.solve.Progress", lambda: watcher)
    before = threading.enumerate(), psutil.Process().children()
    assert run(f"solve big.vrp --time-limit 9999 --out a.json {options}")[0] == 130
    assert (written("a.json")["ended_by"], watcher.later) == ("interrupt", 0)
    assert run("check big.vrp a.json")[0] == 0
    assert (threading.enumerate(), psutil.Process().children()) == before


@pytest.mark.parametrize("workers", [1, 2])
def test_a_start_from_our_own_output_is_never_made_worse(run, workers):
    run("solve big.vrp --iterations 3000 --out a.json")
    run(f"solve big.vrp --iterations 20 --seed 1 --start a.json --out b.json --workers {workers}")
    assert written("b.json")["cost"] <= written("a.json")["cost"]


@pytest.mark.parametrize("stops", ["2234", "23", "2349"])
def test_a_start_with_a_wrong_id_is_repaired_or_refused_by_name(run, stops, tmp_path, caplog):
    plan = {"routes": [{"stops": [{"id": id} for id in stops]}]}
    (tmp_path / "a.json").write_text(json.dumps(plan))
    status, out, err = run("solve in.vrp --iterations 0 --start a.json --workers 2 --quiet")
    assert (status, "feasible, cost 14" in out) == (0, True) or (status, stops) == (2, "2349")
    assert ("9" in err + caplog.text) == ("9" in stops)


def test_resume_needs_no_option_of_the_first_run(run, monkeypatch):
    options = "--recipe granular --set memory.spread=0.2 --iterations 90 --seed 7 --workers 2"
    options += " --rounding up --vehicles 20"
    assert "workers 2" in run(f"solve big.vrp {options} --out whole.json")[1]
    monkeypatch.setattr("tabukit.cli.solve.Progress", lambda: signaling(signal.SIGTERM, 30))
    assert run(f"solve big.vrp {options} --checkpoint run.json")[0] == 130
    monkeypatch.setattr("tabukit.cli.solve.Progress", Watcher)
    os.rename("big.vrp", "renamed.vrp")
    for again in ("", f"{options} --checkpoint run.json"):
        assert run(f"solve renamed.vrp --resume run.json --out resumed.json {again}")[0] == 0
        blank = {"seconds": 0, "name": ""}
        assert written("resumed.json") | blank == written("whole.json") | blank
    assert run("check renamed.vrp run.json")[0] == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--checkpoint in.vrp", "the problem's own file"),
        ("--start a.json --out ./a.json", "the plan to start from"),
        ("--start a.json --checkpoint a.json", "the plan to start from"),
        ("--recipe mine.toml --checkpoint mine.toml", "the recipe's file"),
        ("--checkpoint new.json --out new.json", "this is the checkpoint"),
        ("--resume a.json --out a.json", "this is the checkpoint"),
        ("--checkpoint absent/run.json", "the folder absent does not exist"),
        ("--checkpoint run.json --checkpoint-every -1", "must be 0 or more"),
        ("--resume a.json", "this is not a checkpoint"),
        ("--resume absent.json", "cannot be read"),
    ],
)
def test_a_mistake_with_files_is_refused_before_anything_is_lost(run, tmp_path, options, message):
    (tmp_path / "a.json").write_text('{"routes": []}')
    (tmp_path / "mine.toml").write_text('base = "default"')
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    status, out, err = run(f"solve in.vrp --iterations 1 {options}")
    assert (status, out, message in err) == (2, "", True)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
