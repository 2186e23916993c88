"""Checkpoint files. Each is a JSON result with two more keys, "checkpoint" and "checksum".

So whatever reads a result reads the best solution in a checkpoint, whether or not the state of the
search still fits the parts.
"""

import base64
import contextlib
import hashlib
import json
import logging
import math
import time
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs

from tabukit.engine.core.parts import Part
from tabukit.engine.core.problem import Problem
from tabukit.engine.recipes.first_release_keys import first_settings_of
from tabukit.engine.recipes.recipe import Recipe
from tabukit.engine.recipes.registry import Registry
from tabukit.engine.recipes.versions import packages_of
from tabukit.engine.running.result import Result
from tabukit.engine.running.search import Search
from tabukit.engine.saving import revisions
from tabukit.engine.saving.digest import identify, is_same_problem
from tabukit.engine.saving.inspection import contents
from tabukit.engine.saving.migration import Position, history, present_solution
from tabukit.engine.saving.packing import pack, unpack
from tabukit.engine.support.errors import InputError, RecipeError
from tabukit.engine.support.files import write_atomically

if TYPE_CHECKING:
    from tabukit.engine.team.team import Team

FORMAT = "tabukit-checkpoint/1"
START_ADVICE = " To begin a new run from its best solution, give it as the start."
# What is raised when a stored state does not fit the present classes.
_MISMATCH_ERRORS = (ValueError, TypeError, LookupError, AttributeError, zlib.error)
_LEADER = 1  # the position of the leader's search in `Team.snapshots`
_log = logging.getLogger("tabukit")


class Saver:
    """Writes a team's checkpoint when it is first called, then at intervals, and at the end."""

    def __init__(self, path: Path, interval: float, team: "Team") -> None:
        self._path = path
        self._interval = interval
        self._team = team
        self._due = 0.0
        recipe = team.search.recipe
        digest, fields = identify(team.search.problem)
        self._heading = {
            "format": FORMAT,
            "problem": digest,
            "fields": fields,
            "packages": packages_of([recipe]),
            "defaults": revisions.defaults_of(recipe.name, recipe.registry),
            "layout": team.leader.layout(),
            "workers": team.size,
        }

    def __call__(self, result: Result | None) -> None:
        if result is None and time.monotonic() < self._due:
            return
        self._due = time.monotonic() + self._interval
        result = result or self._team.result()
        state = [one and base64.b64encode(pack(one)).decode() for one in self._team.snapshots()]
        own = self._heading | {
            "seconds": result.seconds,
            "position": attrs.asdict(Position.of(self._team.concluded)),
            "present": _present(self._team.concluded),
            "state": state,
        }
        text = json.dumps(result.to_dict() | {"checkpoint": own})
        document = json.loads(text, parse_constant=lambda _: None)  # JSON has no infinity
        document["checksum"] = _checksum(document)
        try:
            write_atomically(self._path, json.dumps(document).encode() + b"\n")
        except OSError as error:  # a full disk must not cost the run as well
            _log.warning("%s: the checkpoint cannot be written: %s", self._path, error.strerror)


def _present(search: Search) -> dict[str, Any] | None:
    """The current solution as a result file would hold it, if the problem can assess it."""
    try:
        return dict(search.problem.assess(search.representation.export(best=False)).details)
    except Exception:  # a phase may be halfway through building it
        return None


class Checkpoint:
    """A checkpoint file that has been read, is undamaged, and is for this problem."""

    def __init__(self, path: Path, problem: Problem) -> None:
        self._path = path
        self._document = _read(path)
        self._checkpoint: dict[str, Any] = self._document["checkpoint"]
        if not is_same_problem(
            problem, self._checkpoint["problem"], self._checkpoint.get("fields")
        ):
            given = problem.options()
            options = {key: self._document["options"].get(key) for key in given}
            how = (
                f"the options were {options}, not {given}"
                if options != given
                else "its data differ"
            )
            name = self._document["name"]
            raise InputError(f"{path}: this checkpoint is for another problem, {name!r}: {how}")
        self.seed: int = self._document["seed"]
        self.workers: int = self._checkpoint["workers"]
        self.seconds: float = self._checkpoint["seconds"]
        self.finished = self._document["ended_by"] not in ("interrupt", "cluster")
        self._recipe: dict[str, Any] = self._document["recipe"]
        self.limits = {key: self._recipe.get(key) for key in ("iterations", "time_limit")}

    def recipe(self, registry: Registry | None = None, parts: Iterable[Part] = ()) -> Recipe:
        """The saved recipe. A part that is not installed is looked for among `parts`."""
        installed = {entry.name for entry in registry or ()} if parts else set()
        classes = {part.name: type(part) for part in parts if part.name not in installed}
        try:
            values = {key: _with_classes(value, classes) for key, value in self._recipe.items()}
            values |= {key: self._recipe[key] for key in ("name", "description")}
            del values["format"]
            return Recipe(registry, **values)
        except RecipeError as error:
            raise self._refusal(
                f"its recipe cannot be loaded: {error}\nIf it has parts that are not installed, "
                "pass the recipe itself"
            ) from None

    def require(self, recipe: Recipe, seed: int, workers: int) -> Recipe:
        """Refuse anything but the run that was saved. Returns the recipe to go on with."""
        saved = self._recipe
        with contextlib.suppress(InputError):
            own = self.recipe(recipe.registry, list(recipe.parts()))
            saved = revisions.settings_of(own)  # with the parameters that parts have gained
            recipe = own if self._is_revised_as(recipe) else recipe
        saved = saved | {"seed": self.seed, "workers": self.workers}
        given = revisions.settings_of(recipe) | {"seed": seed, "workers": workers}
        keys = [key for key in saved | given if saved.get(key) != given.get(key)]
        if keys := [key for key in keys if key not in ("name", "description")]:
            if saved["name"] != given["name"]:
                raise self._refusal(f"it is for the recipe {saved['name']}, not {given['name']}")
            pairs = (f"{key} = {saved.get(key)}, not {given.get(key)}" for key in keys)
            raise self._refusal(f"it was made with {'; '.join(pairs)}")
        return recipe

    def _is_revised_as(self, recipe: Recipe) -> bool:
        """Whether `recipe` is the saved recipe, except for defaults that have changed since."""
        if recipe.name != self._recipe["name"]:
            return False
        old = self._checkpoint.get("defaults") or first_settings_of(recipe.name, recipe.registry)
        new = revisions.defaults_of(recipe.name, recipe.registry)
        if old is None or new is None or old == new:
            return False
        return revisions.same_choices(self._recipe, old, revisions.settings_of(recipe), new)

    def _warn_of_other_versions(self, recipe: Recipe) -> None:
        for package, version in packages_of([recipe]).items():
            if (other := self._checkpoint["packages"].get(package, version)) != version:
                _log.warning(
                    "%s: it was made with %s %s, and this is %s; the run may take another path",
                    *(self._path, package, other, version),
                )

    def require_same_costs(self, search: Search) -> None:
        """Refuse a problem on which the saved solution has another cost.

        The digest cannot tell, because it does not cover a problem's private fields.
        """
        cost = search.assess(search.problem.decode(self._document)).cost
        if not math.isclose(cost, self._document["cost"] or cost, rel_tol=1e-9):
            raise InputError(f"{self._path}: this checkpoint is for another problem: costs differ")

    def restore(self, team: "Team") -> None:
        """Put a team that has just been set up where the saved one was."""
        self._warn_of_other_versions(team.search.recipe)
        best = team.search.problem.decode(self._document)
        if team.size != self.workers:
            self._migrate(team, best, f"it was made with another number of workers, {self.workers}")
        elif self._checkpoint["layout"] != team.leader.layout() or not self._restore_state(
            team, best
        ):
            self._migrate(team, best, "the recipe's parts have changed since it was made")
        team.search.clock.set(self.seconds)

    def _restore_state(self, team: "Team", best: Any) -> bool:
        """Restore the exact state. Returns False, with the team unchanged, if it does not fit."""
        fresh = [one and one.copy() for one in team.snapshots()]
        try:
            state = [one and unpack(base64.b64decode(one)) for one in self._checkpoint["state"]]
            team.restore(state, best)
        except _MISMATCH_ERRORS:
            team.restore(fresh)
            return False
        return True

    def _migrate(self, team: "Team", best: Any, reason: str) -> None:
        """Go on from the saved solutions and position alone, and warn with the `reason`."""
        search = team.search
        search.load(best)
        # The construction has nothing to add, but may derive values as it ends.
        while not search.constructed:
            search.step()
        position = Position(state={"iteration": self._document["iterations"] // self.workers})
        present = None
        with contextlib.suppress(*_MISMATCH_ERRORS):
            stored = contents(unpack(base64.b64decode(self._checkpoint["state"][_LEADER])))
            search.history.samples = history(stored, search.constraints)
            search.history.stride = stored["history"]["stride"]
            if "position" not in self._checkpoint:  # the first release did not write it
                position = Position.stored(stored)
                present = present_solution(team.duplicate(), stored, team.leader.packages)
        if "position" in self._checkpoint:
            position = Position(**self._checkpoint["position"])
            with contextlib.suppress(InputError):  # it is too incomplete to be read
                present = self._checkpoint["present"] and search.problem.decode(
                    self._checkpoint["present"]
                )
        if present is not None:
            search.load(present)
        position.impose(search)
        team.count_from(self._document["iterations"])
        _log.warning(
            "%s: %s, so it was migrated: the run goes on from iteration %d with %s, and with its "
            "limits and settings, on another path",
            self._path,
            reason,
            search.state.iteration,
            "its best solution" if present is None else "its best and its present solution",
        )

    def _refusal(self, reason: str) -> InputError:
        return InputError(
            f"{self._path}: this checkpoint cannot be resumed: {reason}.{START_ADVICE}"
        )


def _read(path: Path) -> dict[str, Any]:
    """The file's JSON document, once its format and its checksum are verified."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    try:
        document = json.loads(data)
    except (ValueError, RecursionError) as error:
        if data.strip() and not data.lstrip().startswith(b"{"):
            raise InputError(f"{path}: this is not a checkpoint") from None
        raise InputError(f"{path}: this checkpoint is damaged or cut short: {error}") from None
    if not isinstance(document, dict) or not isinstance(own := document.get("checkpoint"), dict):
        raise InputError(f"{path}: this is not a checkpoint. A result can be given as the start.")
    if own.get("format") != FORMAT:
        raise InputError(
            f"{path}: the format is {own.get('format')!r}; this tabukit resumes {FORMAT!r}."
            + START_ADVICE
        )
    if document.pop("checksum", None) != _checksum(document):
        raise InputError(f"{path}: this checkpoint is damaged: its checksum does not match")
    return document


def _with_classes(value: Any, classes: dict[str, type[Part]]) -> Any:
    """A recipe's setting, with these classes in place of their names."""
    if isinstance(value, list):
        return [_with_classes(item, classes) for item in value]
    if isinstance(value, dict):
        return {key: _with_classes(item, classes) for key, item in value.items()}
    return classes.get(value, value) if isinstance(value, str) else value


def _checksum(document: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest()
