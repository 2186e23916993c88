"""Checkpoints that a release wrote in mid-run resume, whatever has become of the parts."""

import base64
import json
import math
import re
import shutil
from pathlib import Path

import attrs
import pytest

import tabukit
from tabukit import InputError
from tabukit.engine import solving
from tabukit.engine.saving.packing import pack, unpack
from tabukit.engine.saving.snapshots import Snapshots
from tabukit.routing import RoutingProblem, VehicleType
from tests.engine.test_checkpoints import rewrite
from tests.released.runs import RUNS, plain_stops, standing
from tests.released.test_formats import holds

FOLDER = Path(__file__).with_name("samples") / "449cb88"
STANDINGS = json.loads((FOLDER / "standings.json").read_text())


def checkpoint(name):
    return FOLDER / "checkpoints" / f"{name}.json"


@pytest.fixture
def restored(monkeypatch):
    """What a resumed run holds before its first step."""
    seen, drive = {}, solving.drive

    def spy(team, search, *others):
        seen.update(standing=standing(search), result=team.result())
        return drive(team, search, *others)

    monkeypatch.setattr(solving, "drive", spy)
    return seen


@pytest.fixture
def changed_parts(monkeypatch):
    """As if every class had other fields."""
    monkeypatch.setattr(Snapshots, "layout", lambda self: "of another release")


def test_every_released_recipe_has_a_checkpoint():
    assert {path.stem for path in FOLDER.glob("recipes/*.toml")} <= set(RUNS)


@pytest.mark.parametrize("migrated", [False, True])
@pytest.mark.parametrize("name", RUNS)
def test_it_goes_on_where_it_stood_with_its_limits_and_settings(
    name, migrated, restored, request, caplog
):
    if migrated:
        request.getfixturevalue("changed_parts")
    run, stored = RUNS[name], json.loads(checkpoint(name).read_text())
    result = tabukit.solve(run.problem(), run.own_recipe(), resume=checkpoint(name))

    assert restored["standing"] == STANDINGS[name]
    assert restored["result"].cost == pytest.approx(stored["cost"])
    assert restored["result"].iterations >= stored["iterations"] - run.iterations / 16
    assert restored["result"].seconds >= stored["seconds"] - 0.001
    assert restored["result"].history[0].iteration == 0 < len(restored["result"].history) - 1
    assert "its best and its present solution" in caplog.text or not migrated

    assert holds(result.recipe.to_dict(), stored["recipe"])
    assert (result.seed, result.workers) == (stored["seed"], stored["workers"])
    assert stored["iterations"] < result.iterations <= run.iterations * result.workers
    assert result.ended_by in ("iterations", "recipe")
    assert result.feasible
    assert result.cost <= stored["cost"] + tabukit.TOLERANCE


@pytest.mark.parametrize("name", ["default", "regions", "nguyen2013"])
def test_a_migration_needs_none_of_the_old_classes(name, restored, tmp_path, caplog):
    def moved(packed):
        snapshot = unpack(base64.b64decode(packed))
        tree = json.loads(re.sub(r'"tabukit[.\w]*:', '"gone:Old', json.dumps(snapshot.tree)))
        return base64.b64encode(pack(snapshot._replace(tree=tree))).decode()

    path = Path(shutil.copy(checkpoint(name), tmp_path))
    state = json.loads(path.read_text())["checkpoint"]["state"]
    rewrite(path, state=[one and moved(one) for one in state])
    assert tabukit.solve(RUNS[name].problem(), resume=path).feasible
    assert restored["standing"] == STANDINGS[name]
    assert "so it was migrated" in caplog.text


@attrs.frozen(kw_only=True)
class LaterVehicle(VehicleType):
    most_stops: float = math.inf
    skills: frozenset = attrs.Factory(frozenset)


@pytest.fixture(params=["released", "new"])
def stored(request, tmp_path):
    if request.param == "released":
        return checkpoint("granular")
    tabukit.solve(plain_stops(), "granular", iterations=5, checkpoint=tmp_path / "run.json")
    return tmp_path / "run.json"


@pytest.fixture
def later_problem(stored, monkeypatch):
    """Makes the same problem as a later release would, whose classes have more fields."""
    released = RoutingProblem.__init__

    def later(self, *, zones=None, tolls=0.0, **arguments):
        released(self, **arguments)
        self.zones = dict(zones or {})
        self.tolls = self.demands * 0 + tolls
        self.derived = len(self.ids)

    monkeypatch.setattr(RoutingProblem, "__init__", later)

    def make(vehicle=(), **arguments):
        old = plain_stops()
        fleet = LaterVehicle(count=8, capacity=30, **dict(vehicle))
        return RoutingProblem(
            coordinates=old.coordinates, demands=old.demands, fleet=fleet, **arguments
        )

    return make


def test_a_new_field_at_its_default_leaves_the_problem_the_same(stored, later_problem):
    assert tabukit.solve(later_problem(), resume=stored).feasible


@pytest.mark.parametrize(
    "change",
    [
        {"zones": {"1": "north"}},
        {"tolls": 2.0},
        {"vehicle": {"most_stops": 3}},
        {"vehicle": {"skills": frozenset(["ice"])}},
        {"service": 1},
    ],
)
def test_any_field_that_is_set_makes_it_another_problem(stored, later_problem, change):
    with pytest.raises(InputError, match="another problem"):
        tabukit.solve(later_problem(**change), resume=stored)
