"""The instances of a study, each read once and given a name of its own."""

import logging
import os
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import attrs

import tabukit
from tabukit import InputError, Problem
from tabukit.studies import digests

Location = str | os.PathLike[str]
Instances = Iterable[Problem | Location] | Mapping[str, Problem | Location]


@attrs.frozen(eq=False)
class Instance:
    """A problem with its name in the study, its digest, and its file if it has one."""

    name: str
    problem: Problem
    digest: str
    path: Path | None


def gather(given: Instances, options: Mapping[str, Any]) -> list[Instance]:
    """Read and validate all instances, so that a bad file is refused before the first run."""
    if isinstance(given, Problem | str | os.PathLike):
        given = [given]
    sources = list(given.values() if isinstance(given, Mapping) else given)
    if not sources:
        raise InputError("a study needs at least one instance")
    for source in sources:
        if not isinstance(source, Problem | str | os.PathLike):
            raise InputError(f"an instance is a problem or a file, not {source!r}")
    paths = [None if isinstance(one, Problem) else Path(os.path.abspath(one)) for one in sources]
    names = list(map(str, given)) if isinstance(given, Mapping) else _names(sources, paths)
    registry = tabukit.Registry.discover()
    instances = []
    for name, source, path in zip(names, sources, paths):
        if isinstance(source, Problem):
            problem = source.configure(**options)
        else:
            problem = tabukit.read(source, registry=registry, **options)
        for note in problem.notes:
            logging.getLogger("tabukit").warning("note: %s: %s", name, note)
        try:
            digest = digests.of_problem(problem)
            problem.validate()
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        instances.append(Instance(name, problem, digest, path))
    require_distinct(instances)
    return instances


def require_distinct(instances: Iterable[Instance]) -> None:
    """Refuse a problem that is given twice."""
    seen: dict[str, Instance] = {}
    for instance in instances:
        if (first := seen.setdefault(instance.digest, instance)) is not instance:
            raise InputError(
                f"{first.name} and {instance.name} are the same problem, which would count as two "
                "pieces of evidence. Leave one out."
            )


def _names(sources: list[Any], paths: list[Path | None]) -> list[str]:
    """A name for each instance: its file's stem, with folder, suffix and number where needed."""
    names = [path.stem if path else source.name for source, path in zip(sources, paths)]
    counts = Counter(names)
    names = [
        f"{path.parent.name}/{path.name}" if path and counts[name] > 1 else name
        for name, path in zip(names, paths)
    ]
    counts = Counter(names)
    return [f"{name} ({at})" if counts[name] > 1 else name for at, name in enumerate(names, 1)]
