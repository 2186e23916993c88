"""Files that releases have written. The samples are never rewritten."""

import json
import shutil
import tomllib
from pathlib import Path
from types import SimpleNamespace

import pytest

import tabukit
from tabukit.studies.store import Store
from tests.released import runs

SAMPLES = Path(__file__).with_name("samples")
PROBLEMS = {
    "sheets": runs.sheets,
    "three_days": runs.three_days,
    "soft_windows": runs.soft_windows,
    "zones": runs.file("zones.json"),
    "graph": runs.file("graph.col"),
    "halls": runs.file("halls.dat"),
}


def samples(*patterns):
    found = [sorted(SAMPLES.glob(pattern)) for pattern in patterns]
    assert all(found)
    paths = [path for some in found for path in some]
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.name)


def holds(new, old):
    """Whether all of `old` is in `new`, which may have more keys, and say more about why
    an optional stop is left out."""
    if isinstance(old, str) and old.startswith("it is optional"):
        return new.startswith(old)
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == (pytest.approx(old) if isinstance(old, float) else old)


@pytest.fixture
def problem():
    return tabukit.read(SAMPLES / "stops.csv", capacity=10)


@samples("recipe-*.toml", "*/recipes/*.toml")
def test_a_stored_recipe_keeps_every_setting(path):
    loaded = tomllib.loads(tabukit.Recipe.load(path).to_toml())
    assert holds(loaded, tomllib.loads(path.read_text()))


@samples("result-*.json")
def test_a_stored_result_is_read_whole_and_written_with_every_key(path, problem):
    stored = json.loads(path.read_text())
    assert tabukit.check(problem, path).cost == pytest.approx(stored["cost"])
    again = json.loads(tabukit.solve(problem, start=path, iterations=0).render(".json"))
    assert set(stored) <= set(again)
    assert holds(again["routes"], stored["routes"])


@samples("checkpoint-*.json")
def test_a_stored_checkpoint_resumes(path, problem):
    stored = json.loads(path.read_text())
    assert tabukit.check(problem, path).cost == pytest.approx(stored["cost"])
    result = tabukit.solve(problem, resume=path)
    assert result.feasible
    assert result.cost <= stored["cost"] + tabukit.TOLERANCE
    assert result.iterations == stored["recipe"]["iterations"] > stored["iterations"]


@samples("multizone-*.json", "inputs/zones.json")
def test_a_stored_multizone_problem_is_read_whole(path):
    assert holds(tabukit.read(path).to_dict(), json.loads(path.read_text()))


@samples("*/plans/*.json", "*/plans/*.csv", "*/plans/*.xlsx", "*/plans/*.sol")
def test_a_stored_plan_is_checked_at_its_cost_in_every_format(path):
    stored = json.loads(path.with_suffix(".json").read_text())
    found = tabukit.check(PROBLEMS[path.stem](), path)
    assert (found.feasible, found.cost) == (True, pytest.approx(stored["cost"]))


@samples("*/plans/*.geojson")
def test_geojson_keeps_its_fields(path):
    plan = path.with_suffix(".json")
    result = tabukit.solve(PROBLEMS[path.stem](), start=plan, iterations=0)
    assert holds(json.loads(result.render(".geojson")), json.loads(path.read_text()))


@samples("*/study")
def test_a_stored_study_opens_and_stays_whole_when_it_is_run_again(path, tmp_path, caplog):
    folder = shutil.copytree(path, tmp_path / "study")
    stored = {file: file.read_bytes() for file in folder.glob("*/*.json")}
    records = [json.loads(file.read_text()) for file in folder.glob("runs/*.json")]
    assert len(records) == 2
    for record in records:
        instance = SimpleNamespace(name=record["instance"])
        task = SimpleNamespace(key=record["key"], instance=instance, label="", seed=record["seed"])
        run = Store(folder).find(task)
        assert (run.cost, list(map(list, run.trace))) == (record["cost"], record["trace"])
        assert tabukit.check(PROBLEMS["halls"](), run.plan).cost == run.cost
    assert len(runs.study(folder).runs) == 2
    assert {file: file.read_bytes() for file in stored} == stored
    assert "damaged" not in caplog.text
