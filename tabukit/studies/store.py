"""A study's folder. Each run is a file of its own, so a kill at any moment loses no other."""

import json
import logging
from pathlib import Path
from typing import Any

from tabukit import InputError, tools
from tabukit.studies.instances import Location
from tabukit.studies.runs import Outcome, Point, Run, Task

FORMAT = "tabukit-run/1"


class Store:
    """Finished runs by their task's key. With no folder it keeps them in memory."""

    def __init__(self, folder: Location | None) -> None:
        self._folder = None if folder is None else Path(folder)
        self._records: dict[str, dict[str, Any]] = {}
        if self._folder:
            for inner in ("runs", "plans"):
                tools.require_writable(make_folder(self._folder / inner) / "run.json")

    def find(self, task: Task) -> Run | None:
        """A task's finished run; None if there is none, or if its file is damaged."""
        if record := self._records.get(task.key):
            return self._run(task, record)
        if not self._folder or not (path := self._folder / "runs" / f"{task.key}.json").exists():
            return None
        try:
            record = json.loads(path.read_bytes())
            if (version := record["format"]) == FORMAT:
                if record["key"] != task.key:
                    raise ValueError("it is another run's")
                return self._run(task, record)
        except (OSError, ValueError, LookupError, TypeError, RecursionError):
            logging.getLogger("tabukit").warning("%s is damaged, so that run is done again.", path)
            return None
        raise InputError(f"{path}: the format is {version!r}; this tabukit reads {FORMAT!r}")

    def add(self, task: Task, outcome: Outcome) -> None:
        self._records[task.key] = outcome.record
        if self._folder:
            names = {"instance": task.instance.name, "recipe": task.label, "seed": task.seed}
            record = {"format": FORMAT, "key": task.key} | names | outcome.record
            # The record comes last, since it is what says that the run is finished.
            save(self._folder / "plans" / f"{task.key}.json", outcome.plan)
            save(self._folder / "runs" / f"{task.key}.json", json.dumps(record).encode())

    def _run(self, task: Task, record: dict[str, Any]) -> Run:
        return Run(
            instance=task.instance.name,
            recipe=task.label,
            seed=task.seed,
            feasible={True: True, False: False}[record["feasible"]],
            cost=float(record["cost"]),
            rank=float(record["rank"]),
            iterations=int(record["iterations"]),
            seconds=float(record["seconds"]),
            trace=tuple(Point(int(at), *map(float, rest)) for at, *rest in record["trace"]),
            figures=dict(record["figures"]),
            plan=self._folder and self._folder / "plans" / f"{task.key}.json",
        )


def make_folder(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: this folder cannot be created: {error.strerror}") from None
    return folder


def save(path: Path, content: bytes) -> None:
    """Write a file atomically. A failure raises `InputError`."""
    try:
        tools.write_atomically(path, content)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
