"""The same command with `checkpoint`, given again."""

import json
import os
import signal

import pytest

import tabukit
from tabukit import InputError, Recipe
from tabukit.engine.saving import revisions
from tests.engine.runs import ending, signaling
from tests.support import ROOT, scattered

RUN = {"recipe": "granular", "iterations": 60, "seed": 3}


@pytest.fixture
def unfinished(tmp_path, interruptible):
    path = tmp_path / "run.json"
    tabukit.solve(scattered(20), checkpoint=path, observers=[signaling(signal.SIGINT, 20)], **RUN)
    return path


def first_iteration(problem, **options):
    """Where the search stands after its first step."""
    return tabukit.solve(problem, observers=[signaling(signal.SIGINT)], **options).iterations


def test_an_unfinished_run_continues_on_its_path(unfinished, caplog):
    assert first_iteration(scattered(20), checkpoint=unfinished, **RUN) > 20
    assert ending(scattered(20), checkpoint=unfinished, **RUN) == ending(scattered(20), **RUN)
    assert os.listdir(unfinished.parent) == ["run.json"]
    assert "continuing this unfinished run" in caplog.text


def test_it_continues_with_another_number_of_workers(unfinished, caplog):
    assert first_iteration(scattered(20), checkpoint=unfinished, workers=2, **RUN) >= 20
    assert "another number of workers" in caplog.text


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"problem": scattered(20, seed=1)}, "for another problem"),
        ({"recipe": "default"}, "for the recipe granular"),
        ({"set": {"memory.tenure": 3}}, "made with memory"),
        ({"iterations": 61}, "made with iterations = 60"),
        ({"seed": 4}, "made with seed = 3"),
    ],
)
def test_the_checkpoint_of_another_run_is_set_aside(unfinished, change, reason, caplog):
    before = unfinished.read_bytes()
    assert (
        first_iteration(**{"problem": scattered(20), **RUN, **change}, checkpoint=unfinished) == 0
    )
    assert unfinished.with_name("run.old-1.json").read_bytes() == before
    assert reason in caplog.text
    assert "run.old-1.json" in caplog.text


def test_any_other_file_is_set_aside_and_none_of_those_is_overwritten(unfinished):
    contents = [unfinished.read_bytes()[:-99], b"", b"\xff my notes", b'{"routes": []}']
    for content in contents:
        unfinished.write_bytes(content)
        tabukit.solve(scattered(20), checkpoint=unfinished, **RUN)
    contents.append(unfinished.read_bytes())  # of a run that has finished
    assert first_iteration(scattered(20), checkpoint=unfinished, **RUN) == 0
    assert [path.read_bytes() for path in sorted(unfinished.parent.glob("*old*"))] == contents


def test_a_run_that_cannot_begin_leaves_the_file_where_it_is(unfinished):
    with pytest.raises(InputError, match="demand"):
        tabukit.solve(scattered(20, demands=99), checkpoint=unfinished, **RUN)
    assert os.listdir(unfinished.parent) == ["run.json"]


def test_a_restarted_resume_continues_its_own_later_checkpoint(unfinished):
    options = {"resume": unfinished, "checkpoint": unfinished.with_name("later.json")}
    reached = first_iteration(scattered(20), **options)
    assert first_iteration(scattered(20), **options) > reached


@pytest.fixture
def revised(monkeypatch, tmp_path):
    """A later release, whose recipe `granular` has another tenure."""
    text = Recipe.load("granular").set({"memory.tenure": 31}).to_toml()
    (tmp_path / "granular.toml").write_text(text)
    released = ROOT / "tabukit" / "plugins" / "recipes" / "first-release.json"
    (tmp_path / released.name).write_bytes(released.read_bytes())
    monkeypatch.setattr(tabukit.Registry, "recipe", lambda *_: tmp_path / "granular.toml")


def test_a_recipe_whose_defaults_were_revised_is_still_the_same(unfinished, revised):
    stored = json.loads(unfinished.read_text())["recipe"]
    with pytest.raises(InputError, match="made with memory"):
        tabukit.solve(scattered(20), resume=unfinished, set={"memory.spread": 0.1}, **RUN)
    result = tabukit.solve(scattered(20), checkpoint=unfinished, **RUN)
    assert revisions.settings_of(result.recipe) == stored
    assert not list(unfinished.parent.glob("*old*"))


def test_so_it_is_for_the_first_release_whose_user_had_a_setting(revised):
    from tests.released.test_checkpoints import checkpoint, plain_stops

    options = {"recipe": "granular", "resume": checkpoint("granular")}
    assert tabukit.solve(plain_stops(), set={"memory.tenure": 9}, **options).iterations == 300
    with pytest.raises(InputError, match=r"made with .*memory = "):
        tabukit.solve(plain_stops(), **options)
