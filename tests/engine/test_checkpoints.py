import json
import os
import signal

import pytest

import tabukit
from tabukit import InputError, Phase, plain
from tabukit.engine import solving
from tabukit.engine.saving import checkpoints
from tests.engine.runs import RECIPES, ending, problem_for, signaling
from tests.released.runs import Interrupter, standing
from tests.support import rectangle, scattered
from tests.toy import Knapsack, toy_recipe

REGIONS = {"representation.region": 20}


def killed_and_resumed(path, problem, recipe, at, **options):
    if (child := os.fork()) == 0:
        try:
            options |= {"checkpoint": path, "checkpoint_every": 0}
            ending(problem, recipe, [signaling(signal.SIGKILL, at)], **options)
        finally:
            os._exit(1)
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == -signal.SIGKILL
    saved = json.loads(path.read_text())
    assert (saved["iterations"] > 0, saved["ended_by"]) == (True, "interrupt")
    return ending(problem, resume=path)


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("name", RECIPES)
def test_a_killed_run_resumes_to_the_same_plan(name, workers, tmp_path):
    options = {"iterations": 120, "seed": 3, "workers": workers}
    problem, at = problem_for(name), 30 // workers
    resumed = killed_and_resumed(tmp_path / "run.json", problem, name, at, **options)
    assert resumed == ending(problem, name, **options)


def test_a_run_killed_within_its_regions_resumes_to_the_same_plan(tmp_path, monkeypatch):
    monkeypatch.setattr(
        "tabukit.engine.team.backends._LEG_SECONDS", 0
    )  # so that a round has many legs
    problem, path = scattered(90), tmp_path / "run.json"
    options = {"iterations": 320, "workers": 3, "set": REGIONS}
    assert killed_and_resumed(path, problem, None, 15, **options) == ending(problem, **options)
    assert len(json.loads(path.read_text())["checkpoint"]["state"]) == 2 + 3


@plain
class Revisit(Phase):
    """A third party's phase, with its state in plain Python objects."""

    visited: list

    def setup(self, search):
        self.visited = []

    def step(self, search):
        if search.advance(iteration=7 * len(self.visited) + 7):
            self.visited.append({"items": search.representation.export(best=False)})
            search.load(self.visited[search.random.below(len(self.visited))]["items"])
        return search.exhausted


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_saves_parts_that_know_nothing_of_checkpoints(number, tmp_path, interruptible):
    problem, recipe, path = Knapsack.example(), toy_recipe(phases=Revisit), tmp_path / "run.json"
    first = ending(problem, recipe, [signaling(number, 40)], iterations=100, checkpoint=path)
    assert (first[2], 40 <= first[1] < 60) == ("interrupt", True)
    assert json.loads(path.read_text())["iterations"] == first[1]
    assert signal.getsignal(signal.SIGTERM) is signal.SIG_DFL
    assert ending(problem, recipe, resume=path) == ending(problem, recipe, iterations=100)
    with pytest.raises(InputError, match="pass the recipe itself"):
        tabukit.solve(problem, resume=path)


def test_a_resumed_run_has_only_the_time_that_was_left(tmp_path):
    first = tabukit.solve(rectangle(), time_limit=0.05, checkpoint=tmp_path / "run.json")
    again = tabukit.solve(rectangle(), resume=tmp_path / "run.json")
    assert (again.ended_by, again.iterations) == ("time", first.iterations)
    assert again.seconds >= first.seconds


@pytest.fixture
def saved(tmp_path):
    tabukit.solve(rectangle(), iterations=10, seed=1, checkpoint=tmp_path / "run.json")
    return tmp_path / "run.json"


@pytest.mark.parametrize(
    ("problem", "options", "reason"),
    [
        (rectangle(demands=3), {}, "for another problem, 'problem': its data differ"),
        (rectangle(rounding="nearest"), {}, "for another problem.*the options were.*exact"),
        (rectangle(), {"recipe": "granular"}, "for the recipe default, not granular"),
        (rectangle(), {"set": {"penalty.factor": 2}}, "made with penalty = .*, not .*'factor': 2"),
        (rectangle(), {"iterations": 20}, "made with iterations = 10, not 20"),
        (rectangle(), {"seed": 0}, "made with seed = 1, not 0"),
        (rectangle(), {"workers": 2}, "made with workers = 1, not 2"),
    ],
)
def test_a_checkpoint_of_another_run_is_refused_with_the_reason(saved, problem, options, reason):
    with pytest.raises(InputError, match=reason):
        tabukit.solve(problem, resume=saved, **options)


@pytest.mark.parametrize(
    ("damage", "reason"),
    [
        (lambda data: data[:-200], "damaged or cut short"),
        (lambda data: b"", "damaged or cut short"),
        (lambda data: data[:-200] + data[-199:], "checksum does not match"),
        (lambda data: data.replace(b'"seed": 1', b'"seed": 2'), "checksum does not match"),
        (lambda data: data.replace(b"checkpoint/1", b"checkpoint/9"), "resumes 'tabukit-checkp"),
        (lambda data: b'{"format": "tabukit-result/1"}', "not a checkpoint"),
        (lambda data: b"\x80\x04 no JSON", "not a checkpoint"),
    ],
)
def test_a_damaged_checkpoint_is_refused_with_the_reason(saved, damage, reason):
    saved.write_bytes(damage(saved.read_bytes()))
    with pytest.raises(InputError, match=reason):
        tabukit.solve(rectangle(), resume=saved)


def rewrite(path, **changes):
    document = json.loads(path.read_text())
    del document["checksum"]
    document["checkpoint"] |= changes
    path.write_text(json.dumps(document | {"checksum": checkpoints._checksum(document)}))


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize(
    ("change", "warning"),
    [
        ({"layout": "of other fields", "state": ["AAAA"]}, "so it was migrated"),
        ({"packages": {"tabukit": "0.0.1"}}, "made with tabukit 0.0.1"),
    ],
)
def test_a_checkpoint_of_another_release_goes_on(change, warning, workers, tmp_path, caplog):
    problem, path = scattered(40), tmp_path / "run.json"
    good = tabukit.solve(problem, iterations=2000)
    assert tabukit.solve(problem, iterations=2, workers=workers).cost > good.cost
    first = tabukit.solve(problem, iterations=2, workers=workers, start=good, checkpoint=path)
    rewrite(path, **change)
    assert tabukit.solve(problem, resume=path).cost <= first.cost
    assert warning in caplog.text


def test_the_best_solution_outlives_a_state_that_does_not_fit(saved, caplog):
    rewrite(saved, state=["AAAA", "AAAA"])
    assert tabukit.solve(rectangle(), resume=saved).iterations == 10
    assert "so it was migrated" in caplog.text
    assert tabukit.check(rectangle(), saved).feasible
    assert tabukit.solve(rectangle(), "granular", iterations=0, start=saved).cost == 14


def test_a_failed_write_keeps_the_last_checkpoint_and_the_run(saved, monkeypatch, caplog):
    def refuse(_):
        raise OSError(28, "No space left on device")

    before = saved.read_bytes()
    monkeypatch.setattr(os, "fsync", refuse)
    assert tabukit.solve(rectangle(), resume=saved, checkpoint=saved).cost == 14
    assert (saved.read_bytes(), list(saved.parent.iterdir())) == (before, [saved])
    assert "the checkpoint cannot be written: No space" in caplog.text


@pytest.mark.parametrize("workers", [1, 2])
def test_a_migration_needs_nothing_of_the_old_state(workers, tmp_path, interruptible, monkeypatch):
    problem, path, interrupter = scattered(40), tmp_path / "run.json", Interrupter(at=100)
    options = {"iterations": 300, "workers": workers, "set": {"memory.tenure": 9}}
    first = tabukit.solve(problem, "granular", checkpoint=path, observers=[interrupter], **options)
    rewrite(path, layout="of other fields", state=["AAAA"])
    monkeypatch.setattr(solving, "drive", lambda team, search, *_: (team.result(), search))
    result, search = tabukit.solve(problem, resume=path)
    assert (result.cost, result.iterations) == (first.cost, first.iterations)
    assert search.recipe.to_dict() == first.recipe.to_dict()
    assert search.state.cost != search.state.best_cost
    assert workers > 1 or standing(search) == interrupter.seen
