"""What becomes of a file that is already where a run is to keep its checkpoint.

A job that is restarted gives the same command again, and must not overwrite its own work.
"""

import logging
from pathlib import Path

from tabukit.engine.core.problem import Problem
from tabukit.engine.recipes.recipe import Recipe
from tabukit.engine.running.search import Search
from tabukit.engine.saving.checkpoints import START_ADVICE, Checkpoint
from tabukit.engine.support.errors import InputError
from tabukit.engine.support.files import set_aside

_log = logging.getLogger("tabukit")


class Leftover:
    """A file at a run's checkpoint path. It is continued if it can be, and otherwise set aside.

    Attributes:
        checkpoint: the file, if it is an unfinished run of this problem, recipe and seed.
        recipe: the recipe to go on with, which is the checkpoint's if there is one.
    """

    def __init__(
        self, path: Path, problem: Problem, recipe: Recipe, seed: int, resumed: Checkpoint | None
    ) -> None:
        """`resumed` is another checkpoint that the run was told to go on from."""
        self._path = path
        self._why_not_continued = ""
        self.checkpoint: Checkpoint | None = None
        self.recipe = recipe
        try:
            found = Checkpoint(path, problem)
            own = found.require(recipe, seed, found.workers)
        except InputError as error:
            self._why_not_continued = str(error)
            return
        if found.finished:
            self._why_not_continued = f"{path}: this checkpoint's run has finished"
        elif resumed and found.seconds < resumed.seconds:
            self._why_not_continued = f"{path}: this checkpoint is behind the one to resume"
        else:
            self.checkpoint = found
            self.recipe = own

    def settle(self, search: Search) -> Checkpoint | None:
        """Once the run is set up: return the checkpoint to continue, or set the file aside."""
        if self.checkpoint:
            try:
                self.checkpoint.require_same_costs(search)
            except InputError as error:
                self._why_not_continued = str(error)
            else:
                _log.warning(
                    "note: %s: continuing this unfinished run, after %.1f s of search. To start "
                    "afresh, remove the file.",
                    self._path,
                    self.checkpoint.seconds,
                )
                return self.checkpoint
        reason = self._why_not_continued.removesuffix(START_ADVICE).rstrip(".").replace("\n", " ")
        _log.warning("note: %s. The file is set aside as %s.", reason, set_aside(self._path))
        return None
